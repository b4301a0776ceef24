//! NB-IoT recordings.

use pdcch_radio::{Config, NoticeKind, Rat, Receiver, RntiType, Stage};

use crate::{
    nbiot_cell::{Cell, Dci, FIRST},
    reference::Capture,
};

#[test]
fn every_kind_of_candidate_on_one_and_two_ports() {
    let dcis = vec![
        Dci::new(3, 1, 0x1001),
        Dci { ncces: 0..1, ..Dci::new(9, 1, 0x1002) },
        Dci { ncces: 1..2, rnti: 0x1003, ..Dci::new(9, 1, 0) },
        Dci { ncces: 1..2, search_space: (FIRST + 14, 1), ..Dci::new(14, 1, 0x1004) },
        Dci { search_space: (FIRST + 20, 3), ..Dci::new(20, 1, 0x1005) },
        Dci { search_space: (FIRST + 29, 2), ..Dci::new(29, 2, 0x0042) },
        Dci { payload: "100010100110010".parse().unwrap(), ..Dci::new(40, 4, 0xfffe) },
        Dci { search_space: (FIRST + 50, 16), ..Dci::new(50, 16, 0x1006) },
        Dci::new(101, 8, 0x1007),
    ];
    for (pci, ports, rate, frequency) in
        [(1, 1, 240e3, -17e3), (129, 2, 1e6, 331e3), (257, 2, 333_333.0, 41e3)]
    {
        let cell = Cell { pci, ports, rate, frequency, dcis: dcis.clone(), ..Cell::default() };
        let (records, summary) = Receiver::new().decode_all(cell.recording(cell.samples(0.13))).unwrap();
        cell.assert_decoded(&records);
        let [found] = &summary.cells[..] else { panic!("{summary:?}") };
        assert_eq!(
            (found.rat, usize::from(found.pci), &found.details["nrs_ports"]),
            (Rat::Nbiot, pci, &ports.into())
        );
        assert!((found.offset_hz + found.cfo_hz - frequency).abs() < 30.0, "{found:?}");
        assert_eq!(
            (records[5].rnti_type, records[6].rnti_type, records[6].format),
            (RntiType::Ra, RntiType::P, "N2")
        );
        assert_eq!(summary.notices, []);
    }
}

#[test]
fn repetitions_carry_a_dci_through_noise_that_hides_a_single_subframe() {
    let dcis = vec![Dci::new(130, 64, 0x2001), Dci::new(300, 128, 0x2002)];
    let cell = Cell { snr_db: -8.0, dcis, ..Cell::default() };
    let (records, _) = Receiver::new().rat(Rat::Nbiot).decode_all(cell.recording(cell.samples(0.6))).unwrap();
    let found: Vec<_> =
        records.iter().map(|record| (record.rnti, record.payload, record.repetitions)).collect();
    let sent: Vec<_> =
        cell.dcis.iter().map(|dci| (dci.rnti, dci.payload, Some(dci.repetitions as u16))).collect();
    assert_eq!(found, sent);
    assert!(records.iter().all(|record| (record.snr_db + 8.0).abs() < 2.5), "{records:?}");
}

#[test]
fn a_cell_full_of_user_data_gives_no_dci() {
    for snr_db in [0.0, 40.0] {
        let cell = Cell { snr_db, rate: 240e3, ..Cell::default() };
        let (records, summary) = Receiver::new().decode_all(cell.recording(cell.samples(1.0))).unwrap();
        assert_eq!((records, summary.cells.len()), (vec![], 1));
        assert_eq!(summary.notices[0].kind, NoticeKind::Failed(Stage::Pdcch));
    }
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn reference_cuts_give_their_dcis() {
    for name in ["nbiot-srs4g-n0", "nbiot-srs4g-n1"] {
        let capture = Capture::named(name);
        let dci = &capture.truth["dcis"][0];
        let config = format!(
            "[nbiot]\nphysCellId = 0\nfirst_sfn = {}\nfirst_subframe = {}",
            dci["sfn"], dci["subframe"]
        );
        let (records, _) =
            Receiver::new().config(Config::parse(&config).unwrap()).decode_all(capture.open()).unwrap();
        let [record] = &records[..] else { panic!("{name}: {records:?}") };
        let record = serde_json::to_value(record).unwrap();
        for key in ["sfn", "subframe", "rnti", "format", "aggregation_level", "cce", "payload"] {
            assert_eq!(record[key], dci[key], "{name}: {key}");
        }
    }
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn reference_idle_cell_is_found_unaided() {
    let capture = Capture::named("nbiot-srs4g-no-dci");
    let (records, summary) = Receiver::new().decode_all(capture.open()).unwrap();
    let [cell] = &summary.cells[..] else { panic!("{summary:?}") };
    assert_eq!((cell.rat, cell.pci, cell.sfn), (Rat::Nbiot, 0, Some(514)));
    assert_eq!(cell.details["operationModeInfo"], capture.truth["cell"]["operationModeInfo"]);
    assert_eq!(records, []);
}
