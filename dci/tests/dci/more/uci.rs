//! The joint sequence of TS 38.212 6.3.2.1.4.

use pdcch_dci::uci::JointUci;

use super::*;

fn joint(config: &str) -> Result<JointUci> {
    JointUci::new(&serde_json::from_value(keys(config).into()).unwrap())
}

#[test]
fn widths_follow_the_table_of_cg_uci() {
    for (config, expected) in [
        ("", &[4, 2, 1][..]),
        ("nrof_harq_processes_v1700 cg_cot_sharing_offset", &[5, 2, 1, 1]),
        ("cg_cot_sharing_list_size=1709 ul_to_dl_cot_sharing_ed_threshold", &[4, 2, 1, 11]),
        ("cg_cot_sharing_list_size=50722 frequency_range_2_2", &[4, 2, 1, 16]),
        ("cg_cot_sharing_list_size=5", &[4, 2, 1]),
        ("cg_cot_sharing_offset semi_static_channel_access_config_ue", &[4, 2, 1]),
        ("nrof_bits_in_uto_uci=8", &[8]),
    ] {
        let uci = joint(&format!("cg_uci_multiplexing {config}")).unwrap();
        assert_eq!(Vec::from_iter(uci.fields().iter().map(|field| field.1)), expected, "{config}");
    }
}

#[test]
fn harq_ack_comes_last() {
    let uci = joint("cg_uci_multiplexing").unwrap();
    let values =
        vec![("harq_process_number", 0b1010), ("redundancy_version", 0b01), ("new_data_indicator", 1)];
    let bits = uci.join(values.iter().rev().copied(), &[false, false, true]).unwrap();
    assert_eq!(bits, [1, 0, 1, 0, 0, 1, 1, 0, 0, 1].map(|bit| bit == 1));
    assert_eq!(uci.split(&bits).unwrap(), (values, &[false, false, true][..]));
}

#[test]
fn bad_input_is_named() {
    let uci = joint("nrof_bits_in_uto_uci=3").unwrap();
    for (error, cause) in [
        (joint("").unwrap_err(), "cg_uci_multiplexing"),
        (uci.join([], &[]).unwrap_err(), "`uto_uci` has no value"),
        (uci.join([("uto_uci", 8)], &[]).unwrap_err(), "3 bits"),
        (uci.join([("uto_uci", 0), ("cg_uci", 0)], &[]).unwrap_err(), "cg_uci"),
        (uci.split(&[true; 2]).unwrap_err(), "has 2 bits, but 3"),
    ] {
        assert!(error.to_string().contains(cause), "{error}");
    }
}
