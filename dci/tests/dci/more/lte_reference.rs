//! LTE and NB-IoT layouts against those of srsRAN_4G.

use crate::support::check_reference_file;

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn every_reference_vector_splits_and_packs() {
    assert!(check_reference_file("lte_dci.jsonl") > 0);
}
