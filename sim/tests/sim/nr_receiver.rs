//! The NR receiver on generated cells.

use pdcch_radio::{Config, Metadata, NoticeKind, Rat, Receiver, Recording, Stage};
use pdcch_sim::{Capture, Generator, NrCell, Traffic};
use serde_json::{Value, from_value, json};

use crate::support::{Outcome, on_threads};

/// A cell of 10 MHz, which is quick to make, with some settings changed.
fn generator(mut cell: Value, capture: Value) -> Generator {
    for (key, default) in [("bandwidth_mhz", 10), ("coreset_symbols", 3)] {
        cell.as_object_mut().unwrap().entry(key).or_insert(default.into());
    }
    let (cell, capture): (NrCell, Capture) = (from_value(cell).unwrap(), from_value(capture).unwrap());
    Generator::nr(&cell, &Traffic::default(), &capture).unwrap()
}

fn configured(generator: &Generator) -> Receiver {
    Receiver::new().config(Config::parse(&generator.config()).unwrap())
}

/// The generator's configuration with some keys of its `nr` section replaced.
fn reconfigured(generator: &Generator, changes: Value) -> Receiver {
    let mut config: Value = toml::from_str(&generator.config()).unwrap();
    config["nr"].as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    Receiver::new().config(Config::parse(&config.to_string()).unwrap())
}

fn decode(generator: &Generator) -> Outcome {
    Outcome::of(generator, &configured(generator))
}

/// Decodes with metadata other than the true one.
fn decode_as(generator: &Generator, receiver: &Receiver, frequency: Option<f64>) -> Outcome {
    let block = generator.generate().unwrap();
    let metadata = Metadata::new().sample_rate(generator.sample_rate()).frequency(frequency);
    let (records, summary) =
        receiver.decode_all(Recording::from_samples(block.samples, &metadata).unwrap()).unwrap();
    Outcome { sent: block.dcis, records, summary }
}

#[track_caller]
fn assert_exact(outcome: &Outcome) {
    let notices = &outcome.summary.notices;
    assert!(outcome.sent.len() > 5);
    assert_eq!((outcome.missed().len(), outcome.records.len()), (0, outcome.sent.len()), "{notices:?}");
    for dci in &outcome.sent {
        let record = outcome.records.iter().find(|record| dci.matches(record)).unwrap();
        let [sent, found] = [json!(dci), json!(record)];
        for key in ["rnti_type", "format", "coreset", "symbol", "aggregation_level", "cce"] {
            assert_eq!(sent[key], found[key], "{key} of {sent}");
        }
        // To within a cyclic prefix at 30 kHz.
        assert!((dci.time - record.time).abs() < 2.4e-6, "{sent} {found}");
    }
}

fn count(outcome: &Outcome, kind: NoticeKind) -> usize {
    outcome.summary.notices.iter().filter(|notice| notice.kind == kind).count()
}

#[test]
fn every_numerology_gives_every_dci_with_its_fields() {
    let cells = [
        json!({"subcarrier_spacing_khz": 15, "ssb_subcarrier_offset": 5, "ssb_indices": [1, 3], "search_space_zero": 3}),
        json!({"ssb_indices": [6], "first_sfn": 1022, "interleaved": true, "fallback_formats": true, "scrambling_id": 7}),
        json!({"subcarrier_spacing_khz": 120, "bandwidth_mhz": 50, "ssb_indices": [0, 21], "coreset_symbols": 1}),
    ];
    for cell in cells {
        let outcome = decode(&generator(cell, json!({"duration": 0.03, "start_sample": 12345})));
        assert_exact(&outcome);
        for (dci, record) in outcome
            .sent
            .iter()
            .filter_map(|dci| Some((dci, outcome.records.iter().find(|r| dci.matches(r))?)))
        {
            assert_eq!(json!(dci.fields), json!(record.fields), "{dci:?}");
        }
    }
}

#[test]
fn the_mib_alone_gives_all_of_coreset_zero() {
    let generator =
        generator(json!({"coreset_symbols": 0, "ssb_indices": [0, 1, 2]}), json!({"duration": 0.1}));
    assert_exact(&Outcome::of(&generator, &Receiver::new()));
}

#[test]
fn a_poor_radio_loses_nothing() {
    let capture = json!({
        "duration": 0.1, "sample_rate": 12.5e6, "tuning_offset_hz": -777e3, "cfo_hz": 69e3, "clock_ppm": -20,
        "dc_spur_db": 0, "swap_iq": true, "start_sample": 100_000,
    });
    let outcome = decode(&generator(json!({}), capture));
    assert_exact(&outcome);
    let cell = &outcome.summary.cells[0];
    assert!((cell.cfo_hz - 69e3).abs() < 200.0 && (cell.clock_ppm + 20.0).abs() < 1.0, "{cell:?}");
    assert_eq!(cell.details["ssb-periodicityServingCell"], "ms20");
}

#[test]
fn an_unknown_or_wrong_frequency_is_made_up_for() {
    let generator = generator(json!({}), json!({"tuning_offset_hz": 1.234e6, "cfo_hz": -9e3}));
    for frequency in [None, Some(2_400_007e3)] {
        assert_exact(&decode_as(&generator, &configured(&generator), frequency));
    }
}

#[test]
fn the_table_of_a_wide_band_is_recognised_without_the_frequency() {
    let cell =
        json!({"frequency": 4.7e9, "bandwidth_mhz": 40, "coreset_symbols": 0, "ssb_indices": [0, 1, 2, 3]});
    assert_exact(&decode_as(&generator(cell, json!({})), &Receiver::new().rat(Rat::Nr), None));
}

#[test]
fn slots_long_before_a_rare_ssb_are_decoded() {
    let capture = json!({"duration": 0.3, "start_sample": 1_000_000, "clock_ppm": 8});
    let outcome = decode(&generator(json!({"ssb_period_ms": 160}), capture));
    assert_exact(&outcome);
    assert_eq!(count(&outcome, NoticeKind::SyncLost), 0);
}

#[test]
fn dropped_samples_are_reported_and_cost_only_the_slots_they_cut() {
    // A few samples, most of a slot, and some frames.
    let dropped = json!([[300_000, 25], [800_000, 7_001], [1_300_000, 1_000_003]]);
    let outcome = decode(&generator(json!({}), json!({"duration": 0.15, "dropped": dropped})));
    assert_exact(&outcome);
    assert_eq!(count(&outcome, NoticeKind::Resynchronised), 3, "{:?}", outcome.summary.notices);
}

#[test]
fn a_dropped_frame_gives_no_wrong_frame_number() {
    let outcome = decode(&generator(json!({}), json!({"duration": 0.08, "dropped": [[300_000, 115_200]]})));
    assert_eq!(outcome.records.len(), outcome.sent.len());
    assert!(outcome.false_records().iter().all(|record| record.sfn.is_none()));
    assert!(outcome.records.last().unwrap().sfn.is_some());
}

#[test]
fn a_dci_that_two_coresets_have_in_common_is_reported_once() {
    // Both CORESETs have the same 24 blocks and two symbols, and so the same DM-RS.
    let outcome = decode(&generator(json!({"coreset_symbols": 2}), json!({"duration": 0.1})));
    assert_eq!((outcome.missed().len(), outcome.records.len()), (0, outcome.sent.len()));
    assert_eq!(outcome.summary.notices, []);
}

#[test]
fn point_a_is_found_from_the_dmrs() {
    let generator =
        generator(json!({"bandwidth_mhz": 20, "coreset_zero_block": 2}), json!({"tuning_offset_hz": 1e6}));
    assert_exact(&Outcome::of(&generator, &reconfigured(&generator, json!({"offsetToPointA": null}))));
}

#[test]
fn two_cells_side_by_side_and_a_weak_one_beneath_are_all_found() {
    let part = |pci: u16, offset: f64, snr_db: f64, start: u64| {
        let capture = json!({"seed": pci, "sample_rate": 23.04e6, "tuning_offset_hz": offset, "snr_db": snr_db, "start_sample": start});
        generator(json!({"pci": pci, "coreset_symbols": 0, "search_space_zero": pci % 2 * 2}), capture)
            .generate()
            .unwrap()
    };
    let (mut sum, beside, beneath) =
        (part(1, 5.04e6, 25.0, 0), part(2, -5.04e6, 200.0, 54_321), part(4, 5.04e6, 200.0, 3));
    for ((sum, beside), beneath) in sum.samples.iter_mut().zip(&beside.samples).zip(&beneath.samples) {
        *sum += beside + beneath * 0.25;
    }
    let recording = Recording::from_samples(sum.samples, &Metadata::new().sample_rate(23.04e6)).unwrap();
    let (records, summary) = Receiver::new().rat(Rat::Nr).decode_all(recording).unwrap();
    let mut pcis: Vec<u16> = summary.cells.iter().map(|cell| cell.pci).collect();
    pcis.sort_unstable();
    assert_eq!(pcis, [1, 2, 4]);
    assert!(beside.dcis.iter().all(|dci| records.iter().any(|record| dci.matches(record))));
}

#[test]
fn a_cell_below_the_noise_is_found_on_the_raster() {
    let generator = generator(json!({}), json!({"snr_db": -5, "cfo_hz": 40e3}));
    assert_eq!(decode(&generator).summary.cells[0].pci, 500);
}

#[test]
fn a_second_antenna_gains_in_fading() {
    let missed = |antennas: usize| {
        let capture =
            json!({"duration": 0.1, "snr_db": 8, "propagation": "TDLC300-100", "antennas": antennas});
        let generator = generator(json!({}), capture);
        let block = generator.generate().unwrap();
        let metadata = Metadata::new().sample_rate(generator.sample_rate()).antennas(antennas);
        let recording = Recording::from_samples(block.samples, &metadata).unwrap();
        let (records, summary) = configured(&generator).decode_all(recording).unwrap();
        Outcome { sent: block.dcis, records, summary }.missed().len()
    };
    assert!(3 * missed(2) < missed(1));
}

#[test]
fn fewer_than_one_dci_in_a_thousand_is_false_from_0_to_20_db() {
    for scrambling_id in [None, Some(1234)] {
        let (mut reported, mut wrong) = (0, 0);
        for snr_db in [0, 2, 4, 7, 20] {
            let capture = json!({"seed": snr_db, "duration": 0.2, "snr_db": snr_db});
            let outcome = decode(&generator(json!({"scrambling_id": scrambling_id}), capture));
            assert!(2 * outcome.missed().len() < outcome.sent.len() || snr_db == 0, "{snr_db} dB");
            reported += outcome.records.len();
            wrong += outcome.false_records().len();
        }
        assert!(reported > 2000 && 1000 * wrong < reported, "{wrong} of {reported}");
    }
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let generator = generator(json!({"scrambling_id": 9}), json!({"snr_db": 2}));
    assert_eq!(on_threads(1, || decode(&generator).records), on_threads(3, || decode(&generator).records));
}

#[test]
fn a_configured_timing_is_kept_without_an_ssb() {
    // The only SSB is before the recording starts.
    let capture = json!({"duration": 0.14, "start_sample": 3 * 5760 - 100, "clock_ppm": 10, "cfo_hz": 3e3});
    let generator = generator(json!({"ssb_period_ms": 160}), capture);
    let timing =
        json!({"subcarrierSpacing": 30, "first_sfn": 0, "first_slot": 3, "first_slot_start_sample": 100});
    let outcome = Outcome::of(&generator, &reconfigured(&generator, timing));
    assert!(outcome.records.len() > 300 && outcome.false_records().is_empty());
    // Only the MIB would tell of CORESET 0.
    assert!(outcome.missed().iter().all(|dci| dci.coreset == Some(0)));
}

#[test]
fn a_coreset_outside_the_recorded_band_is_named() {
    let generator = generator(json!({}), json!({}));
    let coresets = json!([{"controlResourceSetId": 1, "first_prb": 120, "n_prb": 24, "duration": 2}]);
    let notices =
        Outcome::of(&generator, &reconfigured(&generator, json!({"coresets": coresets}))).summary.notices;
    assert!(
        notices.iter().any(|notice| notice.message.starts_with("CORESET 1 of NR cell 500 lies outside")),
        "{notices:?}"
    );
}

#[test]
fn ten_seconds_of_noise_give_no_cell() {
    use rand::{Rng, SeedableRng};
    let mut bytes = vec![0; 2 * 76_800_000];
    rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1).fill_bytes(&mut bytes);
    let metadata = Metadata::new().datatype("ci8".parse().ok()).sample_rate(7.68e6).frequency(1842.5e6);
    let recording = Recording::from_reader(std::io::Cursor::new(bytes), &metadata).unwrap();
    let (records, summary) = Receiver::new().rat(Rat::Nr).decode_all(recording).unwrap();
    assert_eq!((records.len(), summary.cells.len(), summary.seconds.round()), (0, 0, 10.0));
    assert_eq!(summary.notices[0].kind, NoticeKind::Failed(Stage::Pss));
}
