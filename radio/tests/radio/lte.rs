//! LTE recordings.

use num_complex::Complex32;
use pdcch_radio::lte::phy::{Carrier, ControlDemodulator, PhichDuration, PhichResource, Subframe};
use pdcch_radio::{Config, Metadata, NoticeKind, Receiver, Record, Recording, Stage};
use serde_json::Value;

use crate::reference::Capture;

const CAPTURES: [&str; 6] = [
    "lte-hackrf-1815.3",
    "lte-hackrf-1815.3-2",
    "lte-hackrf-1852.5-home",
    "lte-hackrf-2360",
    "lte-hackrf-796",
    "lte-srs4g-amar",
];

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn number(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

/// The capture's cells, each with its `cell`, `dcis` and `probable_dcis`.
fn cells(capture: &Capture) -> impl Iterator<Item = &Value> {
    std::iter::once(&capture.truth).chain(list(&capture.truth["other_cells"]))
}

fn is_listed_as(record: &Record, dci: &Value) -> bool {
    (dci["sfn"] == record.sfn.unwrap() && dci["subframe"] == record.subframe.unwrap())
        && (dci["rnti"] == record.rnti && dci["payload"] == record.payload.to_string())
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn the_captures_give_their_cells_and_dcis() {
    for name in CAPTURES {
        let capture = Capture::named(name);
        let (records, summary) = Receiver::new().decode_all(capture.open()).unwrap();
        assert_eq!((summary.cells.len(), &summary.notices[..]), (cells(&capture).count(), &[][..]), "{name}");
        for (cell, truth) in summary.cells.iter().zip(cells(&capture)) {
            let expected = &truth["cell"];
            assert_eq!(expected["physCellId"], cell.pci, "{name}");
            assert!((cell.cfo_hz - expected["cfo_hz"].as_f64().unwrap()).abs() < 100.0, "{name}: {cell:?}");
            for (key, value) in cell.details.iter().filter(|(key, _)| expected.get(key).is_some()) {
                assert_eq!(value, &expected[key], "{name}: {key}");
            }

            let own: Vec<_> = records.iter().filter(|record| record.pci == cell.pci).collect();
            let find = |dci: &Value| own.iter().find(|record| is_listed_as(record, dci));
            let found = |key: &str| list(&truth[key]).iter().filter_map(find).count();
            let (listed, probable) = (found("dcis"), found("probable_dcis"));
            println!("{name}, cell {}: {listed} listed, {probable} probable, {} in all", cell.pci, own.len());
            assert!(100 * listed >= 98 * list(&truth["dcis"]).len(), "{name}: {listed}");
            for (dci, record) in list(&truth["dcis"]).iter().filter_map(|dci| Some((dci, find(dci)?))) {
                assert!(dci["format"] == record.format && dci["cce"] == record.cce, "{dci} {record:?}");
                // The lists also give format 2C the 43 bits of format 2 at 10 MHz, where TS 36.212 gives it 42.
                let same_size = list(&dci["same_size_as"]).iter().map(|format| format.as_str().unwrap());
                assert!(
                    same_size
                        .filter(|&format| format != "2C")
                        .all(|format| record.other_formats.contains(&format)),
                    "{record:?}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn the_number_of_cces_agrees() {
    for capture in CAPTURES.map(Capture::named) {
        let cell = &capture.truth["cell"];
        let [pci, n_rb, ports] =
            ["physCellId", "dl-Bandwidth", "antennaPortsCount"].map(|key| number(&cell[key]));
        let fdd = Carrier::new(pci as u16, n_rb, ports).unwrap();
        let carrier = cell["subframeAssignment"].as_u64().map_or(fdd, |tdd| fdd.with_tdd(tdd as u8).unwrap());
        for listed in list(&cell["subframes"]) {
            let subframe =
                Subframe::new(&carrier, 0, number(&listed["subframe"]), number(&listed["cfi"]) as u8);
            assert_eq!(listed["n_cce"], subframe.unwrap().n_cce(), "{listed}");
        }
    }
}

/// A channel that took another's resource element, or left one out, would change the total power.
#[test]
fn the_channels_tile_the_control_region() {
    for (pci, n_rb, ports) in [(0, 6, 4), (151, 15, 2), (503, 100, 4), (44, 75, 1)] {
        for duration in [PhichDuration::Normal, PhichDuration::Extended] {
            let carrier = Carrier::new(pci, n_rb, ports).unwrap().with_phich(duration, PhichResource::Two);
            let mut subframe = Subframe::new(&carrier, 0, 4, 3).unwrap();
            subframe.put_pdcch(0, &vec![false; 72 * subframe.n_cce()], 1.0).unwrap();
            subframe.fill(|| true);
            let region = (if n_rb == 6 { 4 } else { 3 }) * carrier.subcarriers();
            let power =
                |place: usize| subframe.grids().iter().map(|grid| grid[place].norm_sqr()).sum::<f32>();
            let used = (0..region).filter(|&place| (power(place) - 1.0).abs() < 1e-4).count();
            let idle_pilots = if ports == 1 { 2 * n_rb } else { 0 };
            assert!((0..9 * 4).contains(&(region - idle_pilots - used)), "{carrier:?}");
        }
    }
}

#[test]
fn the_grid_refuses_what_a_cell_cannot_send() {
    assert!(
        Carrier::new(504, 50, 2).is_err()
            && Carrier::new(1, 51, 2).is_err()
            && Carrier::new(1, 50, 3).is_err()
    );
    let carrier = Carrier::new(1, 25, 1).unwrap().with_tdd(1).unwrap();
    for (number, cfi) in [(2, 1), (6, 3), (0, 0), (10, 1)] {
        assert!(Subframe::new(&carrier, 0, number, cfi).is_err(), "subframe {number}, CFI {cfi}");
    }
    let mut subframe = Subframe::new(&carrier, 0, 0, 1).unwrap();
    assert!(subframe.put_pdcch(subframe.n_cce(), &[true; 72], 1.0).is_err());
    assert!(subframe.put_pdcch(0, &[true; 71], 1.0).is_err());

    let demodulator = ControlDemodulator::new(&carrier);
    assert!(demodulator.demodulate(2, subframe.grids()).is_err());
    assert!(demodulator.demodulate(0, &[&subframe.grids()[0][1..]]).is_err());
    let silence = demodulator.demodulate(0, &[vec![Complex32::ZERO; 14 * 300]]).unwrap();
    assert!(silence.soft_bits().iter().all(|&value| value == 0.0));
}

fn tone(sample_rate: f64) -> Recording {
    let samples: Vec<_> = (0..40_000).map(|n| Complex32::cis(0.01 * n as f32)).collect();
    Recording::from_samples(samples, &Metadata::new().sample_rate(sample_rate)).unwrap()
}

#[test]
fn bad_keys_are_named() {
    let cases = [
        ("physCellId = 504", "504"),
        ("subframeAssignment = 7", "subframeAssignment"),
        ("frequencyOffset = 2e6", "frequencyOffset"),
        ("minConfidence = 1.0", "minConfidence"),
        ("payloadSizes = [500]", "payloadSizes"),
        ("dl-Bandwidth = 50", "antennaPortsCount"),
        ("startSample = 3", "subframe"),
        ("dci = { transmision_mode = 3 }", "transmision_mode"),
        ("dci = { transmission_mode = 11 }", "transmission_mode"),
        ("payloadSize = [27]", "payloadSizes"),
    ];
    for (keys, named) in cases {
        let config = Config::parse(&format!("[lte]\n{keys}"));
        let error =
            config.and_then(|config| Receiver::new().config(config).decode_all(tone(1.92e6))).unwrap_err();
        assert!(error.to_string().contains(named), "{keys}: {error}");
    }
}

#[test]
fn an_empty_result_names_its_stage() {
    let given = "[lte]\nphysCellId = 1\ndl-Bandwidth = 100\nantennaPortsCount = 4\nsubframe = 0";
    for (sample_rate, keys, stage) in
        [(1.92e6, "[lte]", Stage::Pss), (0.5e6, "[lte]", Stage::Samples), (1.92e6, given, Stage::Pdcch)]
    {
        let receiver = Receiver::new().config(Config::parse(keys).unwrap());
        let (records, summary) = receiver.decode_all(tone(sample_rate)).unwrap();
        assert!(records.is_empty());
        assert!(summary.notices.iter().any(|notice| notice.kind == NoticeKind::Failed(stage)), "{summary:?}");
    }
}
