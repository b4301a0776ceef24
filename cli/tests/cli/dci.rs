//! `pdcch dci`.

use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Run, pdcch, pdcch_with_input, reference};

/// SIB1's DCI in a CORESET 0 of 48 resource blocks: 8 of them from the first, with MCS 5.
const SIB1: &str = "001010100000000000101000000000000000000";
const CELL: &str = "coreset0_size_rb = 48\ninitial_dl_bwp_size_rb = 106\ninitial_ul_bwp_size_rb = 106\n";

fn run(args: &[&str], lines: &[Value]) -> Run {
    let input: String = lines.iter().map(|line| format!("{line}\n")).collect();
    pdcch_with_input([&["dci"], args, &["-"]].concat(), input)
}

fn config_file(text: &str) -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("cell");
    std::fs::write(&path, text).unwrap();
    (folder, path)
}

fn sizes(config: &str, args: &[&str]) -> Run {
    pdcch_with_input([&["dci", "sizes", "--config", "-"], args].concat(), config)
}

fn sib1(payload: &str) -> Value {
    json!({"format": "1_0", "rnti_type": "si-rnti", "config": {"coreset0_size_rb": 48}, "payload": payload})
}

#[test]
fn split_gives_fields_and_meaning_that_pack_takes_back() {
    let records = run(&["split"], &[sib1(SIB1)]).records();
    assert_eq!(records[0]["fields"]["frequency_domain_resource_assignment"], 336);
    assert_eq!(records[0]["meaning"]["rb_count"], 8);
    assert_eq!(run(&["pack"], &records).records(), [json!({"id": 1, "payload": SIB1})]);
}

#[test]
fn split_follows_the_flag_bit_to_the_other_format() {
    let (_folder, path) = config_file(CELL);
    let lines = ["0", "1"].map(|bit| json!({"format": "1_0", "payload": bit.repeat(39)}));
    let records = run(&["split", "--config", path.to_str().unwrap()], &lines).records();
    assert_eq!(
        [&records[0]["format"], &records[1]["format"], &records[1]["variant"]],
        ["0_0", "1_0", "pdcch_order"]
    );
}

#[test]
fn the_keys_of_a_line_overrule_those_of_the_file() {
    let (_folder, path) = config_file(r#"{"coreset0_size_rb": 24}"#);
    let lines = [json!({"format": "1_0"}), sib1("")];
    let records = run(&["sizes", "--config", path.to_str().unwrap()], &lines).records();
    assert_eq!([&records[0]["payload_bits"], &records.last().unwrap()["payload_bits"]], [37, 39]);
}

#[test]
fn a_bad_line_is_named_and_the_lines_before_it_are_kept() {
    let cases = [
        (sib1(&SIB1[1..]), &["38 bits", "39 bits"][..]),
        (json!({"payload": SIB1}), &["`format`"]),
        (json!({"format": "1_9", "payload": SIB1}), &["unknown format `1_9`"]),
        (json!({"format": "1_0", "config": {"coreset_size_rb": 48}}), &["did you mean `coreset0_size_rb`"]),
        (json!({"format": "1_0", "config": {"coreset0_size_rb": 47}}), &["coreset0_size_rb", "TS 38.331"]),
    ];
    for (bad, words) in cases {
        let run = run(&["split"], &[sib1(SIB1), bad, sib1(SIB1)]);
        run.assert_fails(1, &[words, &["line 2"]].concat());
        assert_eq!(run.lines().len(), 1);
    }
}

#[test]
fn pack_needs_every_field_unless_it_is_told_otherwise() {
    let mut line = sib1("");
    line["fields"] =
        json!({"frequency_domain_resource_assignment": "0x150", "modulation_and_coding_scheme": 5});
    run(&["pack"], std::slice::from_ref(&line)).assert_fails(1, &["time_domain_resource_assignment"]);
    assert_eq!(run(&["pack", "--partial"], &[line]).records()[0]["payload"], SIB1);
}

#[test]
fn sizes_lists_the_monitored_formats() {
    let listed = |keys: &str| {
        let records = sizes(&[CELL, keys].concat(), &["--rnti-type", "mcs-c-rnti"]).records();
        let describe = |r: &Value| {
            format!("{} {} {}", r["format"], r["search_space"], r["payload_bits"]).replace('"', "")
        };
        records.iter().map(describe).collect::<Vec<_>>()
    };
    assert_eq!(listed(""), ["0_0 common 39", "0_1 ue 41", "1_0 common 39", "1_1 ue 47"]);
    assert_eq!(
        listed("ue_formats_0_0_and_1_0 = true"),
        ["0_0 ue 41", "0_0 common 39", "1_0 ue 41", "1_0 common 39"]
    );
}

#[test]
fn sizes_gives_the_cause_of_each_width_and_of_the_padding() {
    let rows = sizes(CELL, &["--dci", "0_0"]).records()[0]["rows"].take();
    let expected = json!({"field": "frequency_domain_resource_assignment", "offset": 1, "width": 13, "cause": "initial_ul_bwp_size_rb"});
    assert_eq!(rows[1], expected);
    assert_eq!(
        rows[9],
        json!({"field": "padding", "offset": 33, "width": 6, "cause": "size alignment step 0"})
    );

    let csv = sizes(CELL, &["--dci", "1_1", "--absent", "--format", "csv"]).stdout;
    assert!(csv.contains("1_1,c-rnti,ue,,47,1,0,carrier_indicator,cif_presence"), "{csv}");
}

#[test]
fn sizes_tells_lte_keys_from_nr_keys() {
    let records = sizes("n_rb_dl = 50", &[]).records();
    assert!(records.iter().any(|record| record["format"] == "1A" && record["payload_bits"] == 27));
    sizes("n_rb_dl = 50\nduplexx = 'tdd'", &[]).assert_fails(1, &["standard input", "did you mean `duplex`"]);
}

#[test]
fn sizes_takes_rrc_messages() {
    let log = r#"[RRC] [D] Content: { "downlinkConfigCommon": {
        "frequencyInfoDL": { "scs-SpecificCarrierList": [
            { "offsetToCarrier": 0, "subcarrierSpacing": "kHz30", "carrierBandwidth": 51 } ] },
        "initialDownlinkBWP": {
            "genericParameters": { "locationAndBandwidth": 13750, "subcarrierSpacing": "kHz30" },
            "pdcch-ConfigCommon": { { "controlResourceSetZero": 0 } } } },
        "ssbSubcarrierSpacing": "kHz30" }"#;
    // CORESET 0 has 24 resource blocks.
    assert_eq!(sizes(log, &["--dci", "1_0", "--rnti-type", "si-rnti"]).records()[0]["payload_bits"], 28 + 9);
}

#[test]
fn sizes_refuses_a_configuration_that_a_monitored_format_cannot_have() {
    let keys = "ue_formats_0_1_and_1_1 = true\npdsch_harq_process_number_size = 2";
    sizes(&[CELL, keys].concat(), &[]).assert_fails(1, &["pdsch_harq_process_number_size", "7.3.1.2.2"]);
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn the_reference_vectors_split_and_pack() {
    for name in ["vectors/nr_dci.jsonl", "vectors/lte_dci.jsonl"] {
        let path = reference(name);
        let text = std::fs::read_to_string(&path).unwrap();
        let lines: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        for (command, key) in [("split", "fields"), ("pack", "payload")] {
            let records = pdcch(["dci", command, path.to_str().unwrap()]).records();
            let in_order = |lines: &[Value]| {
                Vec::from_iter(lines.iter().map(|line| format!("{} {}", line["id"], line[key])))
            };
            assert_eq!(in_order(&records), in_order(&lines));
        }
    }
}
