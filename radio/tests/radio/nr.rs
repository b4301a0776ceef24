//! NR recordings made by others.

mod cases;
mod config;

use std::{collections::BTreeSet, fs::File};

use pdcch_radio::{Config, NoticeKind, Receiver, Record, Recording, Stage, Summary};
use serde_json::{Value, json};

use crate::reference::Capture;

const GENERATED: [&str; 3] =
    ["nr-gen-n3-15k-fdd", "nr-gen-n78-30k-tdd-scrambled", "nr-gen-n78-30k-25msps-multipath"];

/// What a record and a DCI of the truth must agree in.
fn key(dci: &Value) -> String {
    ["sfn", "slot", "rnti", "format", "coreset", "aggregation_level", "cce", "payload"]
        .map(|key| dci[key].to_string())
        .join(" ")
}

fn keys_of(records: &[Record]) -> BTreeSet<String> {
    let keys: BTreeSet<String> = records.iter().map(|record| key(&json!(record))).collect();
    assert_eq!(keys.len(), records.len(), "a DCI is reported twice");
    keys
}

fn sent(capture: &Capture, wanted: impl Fn(&Value) -> bool) -> BTreeSet<String> {
    capture.truth["dcis"].as_array().unwrap().iter().filter(|dci| wanted(dci)).map(key).collect()
}

/// Decodes with the truth's description of the cell, less its RNTIs and the keys in `withheld`.
fn decode_configured(capture: &Capture, withheld: &[&str]) -> (Vec<Record>, Summary) {
    let mut cell = capture.truth["cell"].clone();
    cell.as_object_mut().unwrap().retain(|key, _| key != "ue_rntis" && !withheld.contains(&key.as_str()));
    let config = Config::parse(&json!({ "nr": cell }).to_string()).unwrap();
    Receiver::new().config(config).decode_all(capture.open()).unwrap()
}

/// Opens the samples as a raw file, away from any SigMF metadata.
fn open_without_frequency(capture: &Capture) -> Recording {
    let metadata = capture.metadata().frequency(None);
    Recording::from_reader(File::open(&capture.path).unwrap(), &metadata).unwrap()
}

fn assert_finds_nearly_all(name: &str, capture: &Capture, records: &[Record]) {
    let (found, sent) = (keys_of(records), sent(capture, |_| true));
    println!("{name}: {} of {}", found.len(), sent.len());
    assert_eq!(found.difference(&sent).collect::<Vec<_>>(), [""; 0], "{name}: not sent");
    let share = if name.ends_with("multipath") { 0.97 } else { 0.99 };
    assert!(found.len() as f64 >= share * sent.len() as f64, "{name}: missed {:#?}", sent.difference(&found));
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn every_dci_of_the_lab_cuts_is_found_with_its_rnti_type_and_fields() {
    let cuts = ["crnti", "ra7f", "rar", "si-idx6", "si-idx7"].map(String::from);
    for name in cuts.into_iter().chain((0..10).map(|slot| format!("rb25-n{slot}"))) {
        let capture = Capture::named(&format!("nr-srs4g-{name}"));
        let (records, summary) = decode_configured(&capture, &[]);
        assert_eq!(keys_of(&records), sent(&capture, |_| true), "{name}: {:?}", summary.notices);
        let (record, truth) = (json!(records[0]), &capture.truth["dcis"][0]);
        assert_eq!(
            record["rnti_type"].as_str().unwrap().trim_end_matches("-rnti"),
            truth["rnti_type"],
            "{name}"
        );
        assert_eq!(
            record["fields"]["frequency_domain_resource_assignment"], truth["fields"]["f_alloc"],
            "{name}"
        );
        assert_eq!(record["fields"]["modulation_and_coding_scheme"], truth["fields"]["mcs"], "{name}");
    }
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn an_ssb_is_enough_for_coreset_zero_with_or_without_the_frequency() {
    for name in GENERATED.into_iter().chain(["nr-srs4g-si-idx6", "nr-srs4g-si-idx7"]) {
        let capture = Capture::named(name);
        for recording in [capture.open(), open_without_frequency(&capture)] {
            let (records, summary) = Receiver::new().decode_all(recording).unwrap();
            assert_eq!(keys_of(&records), sent(&capture, |dci| dci["rnti"] == 0xffff), "{name}: {summary:?}");
            assert!(
                records.iter().all(|record| record.fields.is_some()
                    && record.meaning.as_ref().is_some_and(|meaning| meaning.get().iter().count() > 0)),
                "{name}"
            );
        }
    }
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn a_scan_describes_the_generated_cells() {
    for name in GENERATED {
        let capture = Capture::named(name);
        let (truth, cells) = (&capture.truth["cell"], Receiver::new().scan(capture.open()).unwrap().cells);
        let [cell] = &cells[..] else { panic!("{name}: {cells:?}") };
        assert_eq!(cell.pci, truth["physCellId"], "{name}");
        assert_eq!(cell.frequency_hz, truth["ssb_frequency"].as_f64(), "{name}");
        assert!(
            (cell.cfo_hz - capture.truth["impairments"]["cfo_hz"].as_f64().unwrap()).abs() < 250.0,
            "{cell:?}"
        );
        for key in ["gscn", "ssb_pattern", "ssb-PositionsInBurst"] {
            assert_eq!(cell.details[key], truth[key], "{name}: {key}");
        }
        for key in ["subCarrierSpacingCommon", "k_ssb", "dmrs-TypeA-Position", "intraFreqReselection"] {
            assert_eq!(cell.details[key], truth["mib"][key], "{name}: {key}");
        }
    }
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn a_configuration_without_rntis_gives_nearly_all_dcis_with_their_fields() {
    for name in GENERATED {
        let capture = Capture::named(name);
        let (records, summary) = decode_configured(&capture, &[]);
        assert_finds_nearly_all(name, &capture, &records);
        assert!(records.iter().all(|record| record.fields.is_some()), "{name}: {:?}", summary.notices);
    }
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn dci_sizes_that_are_not_configured_are_found() {
    for name in GENERATED {
        let capture = Capture::named(name);
        assert_finds_nearly_all(name, &capture, &decode_configured(&capture, &["dci_sizes", "rrc"]).0);
    }
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn an_rrc_message_without_sib1_is_enough() {
    let coreset = json!({
        "controlResourceSetId": 1,
        "frequencyDomainResources": format!("{:0<45}", "11111111"),
        "duration": 2,
        "cce-REG-MappingType": {"interleaved": {"reg-BundleSize": "n2", "interleaverSize": "n3", "shiftIndex": 137}},
        "precoderGranularity": "sameAsREG-bundle",
        "pdcch-DMRS-ScramblingID": 40961,
    });
    let space = |id: usize, formats: &str, counts: [usize; 5]| {
        let levels = [1, 2, 4, 8, 16].into_iter().zip(counts);
        let candidates =
            levels.map(|(level, count)| (format!("aggregationLevel{level}"), format!("n{count}")));
        json!({
            "searchSpaceId": id,
            "controlResourceSetId": 1,
            "monitoringSlotPeriodicityAndOffset": {"sl1": null},
            "monitoringSymbolsWithinSlot": "10000000000000",
            "nrofCandidates": Value::from_iter(candidates),
            "searchSpaceType": {"ue-Specific": {"dci-Formats": formats}},
        })
    };
    let spaces =
        [space(2, "formats0-0-And-1-0", [2, 2, 1, 1, 1]), space(3, "formats0-1-And-1-1", [3, 3, 2, 1, 1])];
    let control = json!({"controlResourceSetToAddModList": [coreset], "searchSpacesToAddModList": spaces});
    let dedicated = json!({"initialDownlinkBWP": {"pdcch-Config": {"setup": control}}});
    let message = json!({"cellGroupId": 0, "spCellConfig": {"spCellConfigDedicated": dedicated}});

    let capture = Capture::named(GENERATED[1]);
    let receiver = Receiver::new().config(Config::parse(&message.to_string()).unwrap());
    let (records, summary) = receiver.decode_all(capture.open()).unwrap();
    assert_finds_nearly_all(GENERATED[1], &capture, &records);
    assert!(summary.notices.iter().any(|notice| notice.message.ends_with("offsetToPointA is 10")));
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn a_cell_without_coreset_zero_says_so() {
    let (records, summary) =
        Receiver::new().decode_all(Capture::named("nr-srs4g-n78-ssb-only").open()).unwrap();
    assert_eq!(records, []);
    let [cell] = &summary.cells[..] else { panic!("{summary:?}") };
    assert_eq!((cell.pci, cell.sfn, cell.frequency_hz), (500, Some(978), Some(3_512_640_000.0)));
    assert_eq!(cell.details["cellBarred"], "barred");
    let [notice] = &summary.notices[..] else { panic!("{summary:?}") };
    assert_eq!(notice.kind, NoticeKind::Failed(Stage::ControlRegion));
    assert!(notice.message.contains("has no CORESET 0"), "{notice}");
}
