//! NR formats against other implementations.

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn every_vector_splits_and_packs() {
    assert!(crate::support::check_reference_file("nr_dci.jsonl") > 0);
}
