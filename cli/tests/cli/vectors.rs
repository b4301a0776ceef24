//! Agreement with other people's implementations.

use std::fs;

use serde_json::Value;

use crate::support::*;

fn cases(records: &[Value], file: &str) -> u64 {
    let matching = records.iter().filter(|record| record["file"].as_str().unwrap().ends_with(file));
    matching.map(|record| record["cases"].as_u64().unwrap()).sum()
}

#[test]
fn the_built_in_vectors_agree_on_every_back_end_and_list() {
    for backend in ["cpu", "scalar"] {
        for list in ["1", "2", "4", "8"] {
            let records = pdcch(["verify", "--backend", backend, "--list", list]).records();
            assert_eq!((cases(&records, "encode.jsonl"), cases(&records, "candidates.jsonl")), (35, 14));
        }
    }
}

#[test]
fn a_vector_that_disagrees_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let vectors = fs::read_to_string(repository().join("testvectors/nr_encode.jsonl")).unwrap();
    fs::write(folder.path().join("wrong.jsonl"), vectors.replacen("\"n_rnti\":0", "\"n_rnti\":1", 1))
        .unwrap();
    pdcch(["verify", folder.path().to_str().unwrap()])
        .assert_fails(1, &["wrong.jsonl, line 1", "1 of 29 cases"]);
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn every_reference_vector_agrees() {
    for backend in ["cpu", "scalar"] {
        let records =
            pdcch(["verify", "--backend", backend, reference("vectors").to_str().unwrap()]).records();
        for entry in fs::read_dir(reference("vectors")).unwrap().map(Result::unwrap) {
            let name = entry.file_name().into_string().unwrap();
            if name.ends_with(".jsonl") && !name.contains("expected") {
                let lines = fs::read_to_string(entry.path()).unwrap().lines().count();
                assert_eq!(cases(&records, &name), lines as u64, "{name}");
            }
        }
    }
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn the_recorded_candidates_give_their_dcis_and_nothing_else() {
    let hit = |record: &Value| ["id", "rnti", "payload"].map(|key| record[key].clone());
    let mut found = 0;
    for folder in fs::read_dir(reference("captures")).unwrap().map(|entry| entry.unwrap().path()) {
        let Ok(expected) = fs::read_to_string(folder.join("candidates.expected.jsonl")) else { continue };
        let expected: Vec<_> =
            expected.lines().map(|line| hit(&serde_json::from_str(line).unwrap())).collect();
        let records = pdcch(["decode", folder.join("candidates.jsonl").to_str().unwrap()]).records();
        assert_eq!(records.iter().map(hit).collect::<Vec<_>>(), expected);
        found += records.len();
    }
    assert!(found >= 15);
}
