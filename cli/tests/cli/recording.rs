//! `pdcch scan`, and `pdcch decode` for recordings.

use std::{fs, path::PathBuf};

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{pdcch, pdcch_with_input};

const RAW: [&str; 4] = ["--datatype", "ci16", "--sample-rate", "1.92M"];

/// A narrow LTE cell, generated into a folder of its own.
struct Generated {
    folder: TempDir,
    name: &'static str,
}

impl Generated {
    fn named(name: &'static str) -> Self {
        let this = Self { folder: tempfile::tempdir().unwrap(), name };
        let options = "generate --rat lte --bandwidth-mhz 1.4 --sample-rate 1.92M --ues 2 --duration 0.06";
        pdcch(options.split(' ').chain([this.path("").as_str()])).records();
        this
    }

    fn path(&self, ending: &str) -> String {
        let path: PathBuf = self.folder.path().join([self.name, ending].concat());
        path.to_str().unwrap().to_owned()
    }

    fn truth(&self) -> Vec<[Value; 4]> {
        let text = fs::read_to_string(self.path(".truth.jsonl")).unwrap();
        identities(&text.lines().map(|line| serde_json::from_str(line).unwrap()).collect::<Vec<_>>())
    }
}

fn identities(records: &[Value]) -> Vec<[Value; 4]> {
    let mut all: Vec<_> =
        records.iter().map(|r| ["sfn", "subframe", "rnti", "payload"].map(|key| r[key].clone())).collect();
    all.sort_by_key(|identity| format!("{identity:?}"));
    all
}

#[test]
fn a_pair_a_raw_file_and_standard_input_give_the_truth() {
    let cell = Generated::named("a cell");
    let run = pdcch(["decode", &cell.path(".sigmf-meta")]);
    assert_eq!(identities(&run.records()), cell.truth());
    assert!(run.stderr.contains(&format!("{} DCIs from 1 cell", cell.truth().len())), "{}", run.stderr);

    let samples = fs::read(cell.path(".sigmf-data")).unwrap();
    fs::write(cell.path(".bin"), &samples).unwrap();
    let from_file = pdcch(["decode", &cell.path(".bin")].iter().chain(&RAW));
    assert_eq!(identities(&from_file.records()), cell.truth());
    assert_eq!(pdcch_with_input(["decode", "-"].iter().chain(&RAW), samples).stdout, from_file.stdout);
}

#[test]
fn time_ranges_add_up() {
    let cell = Generated::named("cell");
    let part = |option| pdcch(["decode", &cell.path(".sigmf-meta"), option, "0.03"]).records();
    let (early, late) = (part("--end"), part("--start"));
    assert!(!early.is_empty() && !late.is_empty());
    assert_eq!(identities(&[early, late].concat()), cell.truth());
}

#[test]
fn scan_lists_the_cell() {
    let cell = Generated::named("cell");
    let cells = pdcch(["scan", &cell.path(".sigmf-data")]).records();
    assert_eq!((cells.len(), &cells[0]["rat"], &cells[0]["pci"]), (1, &"lte".into(), &301.into()));
}

#[test]
fn csv_has_a_column_for_every_key() {
    let cell = Generated::named("cell");
    for command in ["decode", "scan"] {
        let csv = pdcch([command, &cell.path(".sigmf-meta"), "--format", "csv"]).stdout;
        let columns: Vec<_> = csv.lines().next().unwrap().split(',').collect();
        for record in pdcch([command, &cell.path(".sigmf-meta")]).records() {
            assert!(
                record.as_object().unwrap().keys().all(|key| columns.contains(&key.as_str())),
                "{record}"
            );
        }
    }
}

#[test]
fn a_truncated_file_is_decoded_up_to_the_cut() {
    let cell = Generated::named("cell");
    let samples = fs::read(cell.path(".sigmf-data")).unwrap();
    fs::write(cell.path(".sigmf-data"), &samples[..samples.len() / 2 + 1]).unwrap();
    let run = pdcch(["decode", &cell.path(".sigmf-meta")]);
    let (found, truth) = (identities(&run.records()), cell.truth());
    assert!(found.len() > truth.len() / 3 && found.iter().all(|dci| truth.contains(dci)));
    assert!(run.stderr.contains("truncated"), "{}", run.stderr);
}

#[test]
#[cfg(unix)]
fn the_report_has_every_rnti_and_keeps_a_file_name_as_text() {
    let cell = Generated::named("<img src=x>&");
    let records = pdcch(["decode", &cell.path(".sigmf-meta"), "--report", &cell.path(".html")]).records();
    let page = fs::read_to_string(cell.path(".html")).unwrap();
    assert!(page.contains("&#60;img src=x&#62;&#38;") && !page.contains("<img") && !page.contains("http"));
    assert_eq!(page.matches("<svg").count(), 2);
    assert!(
        records.iter().all(|record| page.contains(&format!("0x{:04X}", record["rnti"].as_u64().unwrap())))
    );
}

#[test]
fn no_output_overwrites_either_file_of_a_pair() {
    let cell = Generated::named("cell");
    let before = fs::read(cell.path(".sigmf-data")).unwrap();
    for option in ["-o", "--report"] {
        pdcch(["decode", &cell.path(".sigmf-meta"), option, &cell.path(".sigmf-data")])
            .assert_fails(2, &["is an input"]);
    }
    assert!(fs::read(cell.path(".sigmf-data")).unwrap() == before);
}

#[test]
fn an_empty_result_is_explained() {
    let cell = Generated::named("cell");
    let run = pdcch(["decode", &cell.path(".sigmf-meta"), "--sample-rate", "2.5M"]);
    assert!(run.records().is_empty());
    assert!(
        ["contradicts", "stopped at the cell search"].iter().all(|words| run.stderr.contains(words)),
        "{run:?}"
    );
}

#[test]
fn bad_input_is_named() {
    pdcch_with_input(["scan", "-"], "").assert_fails(2, &["standard input", "--datatype", "--sample-rate"]);
    pdcch_with_input(["scan", "-", "--datatype", "rf32_le"], "").assert_fails(2, &["real-valued"]);
    pdcch_with_input(["decode", "-"].iter().chain(&RAW), "").assert_fails(1, &["no samples"]);
    pdcch(["decode", "missing.sigmf-meta"]).assert_fails(1, &["cannot read missing.sigmf-meta"]);
    let nans = f32::NAN.to_le_bytes().repeat(20_000);
    pdcch_with_input(["decode", "-", "--datatype", "cf32", "--sample-rate", "2M"], nans)
        .assert_fails(1, &["NaN"]);
}
