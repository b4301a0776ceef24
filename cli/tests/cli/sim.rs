//! `pdcch generate`, `simulate`, `bler` and `conformance`.

use std::{collections::BTreeSet, fs, path::Path};

use serde_json::Value;

use crate::support::{Run, pdcch, repository, run_in};

/// Checks that `decoded` has exactly the DCIs of a truth file, each with the same value in every key but `time`.
#[track_caller]
fn assert_is_truth(decoded: &Run, truth: &Path) {
    let truth = fs::read_to_string(truth).unwrap();
    let sent: Vec<Value> = truth.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let keys: Vec<&String> = sent[0].as_object().unwrap().keys().filter(|&key| key != "time").collect();
    let lines = |dcis: &[Value]| -> BTreeSet<String> {
        // The MIB does not tell the size of the uplink, which the fields of 0_0 depend on.
        let line = |dci: &Value| {
            let known = keys.iter().filter(|&&key| key != "fields" || dci["format"] != "0_0");
            known.map(|&key| format!("{} ", dci[key])).collect()
        };
        dcis.iter().map(line).collect()
    };
    let (sent, found) = (lines(&sent), lines(&decoded.records()));
    let (missed, extra): (Vec<_>, Vec<_>) =
        (sent.difference(&found).collect(), found.difference(&sent).collect());
    assert!(missed.is_empty() && extra.is_empty(), "missed {missed:#?}, extra {extra:#?}");
}

#[test]
fn the_shipped_recording_decodes_with_no_option() {
    let decoded = pdcch(["decode", "testvectors/nr-cell.sigmf-meta"]);
    assert_is_truth(&decoded, &repository().join("testvectors/nr-cell.truth.jsonl"));
}

#[test]
fn a_generated_cell_decodes_with_its_configuration() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line| run_in(folder.path(), line);
    run("generate @/cell --ues 6 --bandwidth-mhz 10 --sample-rate 12.5M --cfo-hz -9k --antennas 2 --datatype cu8")
        .records();
    let decoded = run("decode @/cell.sigmf-meta --config @/cell.config.toml");
    assert_is_truth(&decoded, &folder.path().join("cell.truth.jsonl"));
}

#[test]
fn scenarios_are_checked_and_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line| run_in(folder.path(), line);
    fs::write(folder.path().join("a.config.toml"), "[lte]\nbandwith_mhz = 5").unwrap();
    run("generate @/a --scenario @/a.config.toml").assert_fails(2, &["is an input"]);
    run("generate @/b --scenario @/a.config.toml").assert_fails(1, &["lte.bandwith_mhz", "`bandwidth_mhz`?"]);
    run("generate @/b --rat lte --scrambling-id 4").assert_fails(2, &["--rat nr"]);
    run("generate @/no/folder").assert_fails(1, &["cannot write", "folder.sigmf-data"]);
    run("simulate --scenario @/a.config.toml --plot @/a.config.toml").assert_fails(2, &["is an input"]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_simulation_reports_its_scenario_which_repeats_it() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line| run_in(folder.path(), line).records().remove(0);
    let mut first = run(
        "simulate --rat lte --reception own --ues 20 --slots 10 --snr-db -8:3 --threads 1 --plot @/a.svg",
    );
    assert!(
        first["missed"]["events"].as_u64() > Some(0)
            && first["timing"]["real_time_factor"].as_f64() > Some(0.0)
    );
    assert!(fs::read_to_string(folder.path().join("a.svg")).unwrap().contains("times real time"));

    fs::write(folder.path().join("a.json"), first["scenario"].to_string()).unwrap();
    let second = run("simulate --scenario @/a.json --threads 3");
    first["timing"] = second["timing"].clone();
    assert_eq!(first, second);
}

#[test]
fn bler_writes_a_row_for_each_point_and_a_plot() {
    let folder = tempfile::tempdir().unwrap();
    let line =
        "bler --aggregation-level 2,4 --lists 1,8 --snr-db -9:9:9 --max-blocks 500 -o @/a.csv --plot @/a.svg";
    run_in(folder.path(), line).records();
    let csv = fs::read_to_string(folder.path().join("a.csv")).unwrap();
    let rows: Vec<&str> = csv.lines().collect();
    assert_eq!(rows.len(), 1 + 2 * 2 * 3);
    assert!(rows[0].starts_with("channel,payload_bits,aggregation_level,list,snr_db,blocks,errors,"));
    assert!(
        rows[1].starts_with("nr-pdcch,40,2,1,-9.0,500,500,")
            && rows[12].starts_with("nr-pdcch,40,4,8,9.0,500,0,")
    );
    assert!(fs::read_to_string(folder.path().join("a.svg")).unwrap().contains("40 bits, level 4, list 8"));
}

#[test]
fn conformance_fails_unless_a_test_is_shown_to_pass() {
    let passing = pdcch(["conformance", "nr-5.3.2.1.2-1", "--slots", "1000"]).records();
    assert!(passing.len() == 1 && passing[0]["margin_db"].as_f64() > Some(2.0));
    // Without a list, 1,000 slots do not settle this one.
    let failing = pdcch(["conformance", "nr-5.3.2.1.1-3", "--slots", "1000", "--list", "1"]);
    failing.assert_fails(1, &["nr-5.3.2.1.1-3"]);
    assert_eq!(failing.lines()[0]["passed"], false);
    pdcch(["conformance", "umts"]).assert_fails(2, &["lte-8.4.1.1"]);
}
