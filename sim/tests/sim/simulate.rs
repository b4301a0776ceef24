//! Cells with many UEs.

use pdcch::{Backend, Channel, Decoder, ListSize};
use pdcch_radio::Rat;
use pdcch_sim::{ErrorCurve, Reception, Report, Scenario, Simulation, Timing};

use crate::support::{on_threads, with};

fn run_with(decoder: &Decoder, change: impl FnOnce(&mut Scenario)) -> Report {
    let mut simulation = Simulation::new(&with(change), decoder).unwrap();
    while simulation.step().unwrap() {}
    let mut report = simulation.report();
    report.timing = Timing::default();
    report
}

fn run(change: impl FnOnce(&mut Scenario)) -> Report {
    run_with(&Decoder::new(), change)
}

#[test]
fn on_a_clean_shared_grid_every_ue_gets_its_dcis() {
    for (rat, scrambling_id, ues) in
        [(Rat::Nr, None, 10_000), (Rat::Nr, Some(9), 100), (Rat::Lte, None, 2000)]
    {
        let report =
            run(|s| (s.rat, s.scrambling_id, s.ues, s.cells, s.slots) = (rat, scrambling_id, ues, 2, 20));
        assert!(report.missed.trials() > 400 && report.missed.events() == 0, "{rat}: {}", report.missed);
        assert_eq!(report.missed.trials() + report.blocked.events(), report.blocked.trials());
        assert_eq!(report.false_dcis.trials(), 40 * ues as u64);
        assert!((0.4..0.75).contains(&report.cce_use) && report.blind_decodes > 42.0, "{report:?}");
    }
}

#[test]
fn blocking_is_that_of_the_urn_model() {
    // With one candidate each, 24 grants of level 1 fall at random on 48 CCEs.
    let report = run(|s| {
        (s.cces, s.candidates, s.load, s.slots) = (Some(48), Some([1, 0, 0, 0, 0]), 0.5, 500);
        (s.ues, s.payload_bits) = (40_000, vec![40]);
    });
    let used = 1.0 - (47.0_f64 / 48.0).powi(24);
    assert!((report.cce_use - used).abs() < 0.006, "{}", report.cce_use);
    assert!((report.blocked.value() - (1.0 - used / 0.5)).abs() < 0.012, "{}", report.blocked);
}

#[test]
fn own_channels_miss_as_often_as_the_error_curve_says() {
    let mut curve = ErrorCurve::new(Channel::NrPdcch, 40, 2);
    (curve.snr_db, curve.errors, curve.max_blocks) = (vec![-2.5], 2000, 10_000);
    let expected = curve.measure(&Decoder::new()).unwrap()[0].missed.value();
    // Two antennas gain 3 dB.
    for (antennas, snr_db) in [(1, -2.5), (2, -5.51)] {
        let report = run(|s| {
            (s.reception, s.antennas, s.snr_db, s.ues, s.slots) =
                (Reception::Own, antennas, (snr_db, snr_db), 12, 300);
            (s.cces, s.candidates, s.payload_bits, s.load) = (Some(24), Some([0, 6, 0, 0, 0]), vec![40], 1.0);
        });
        assert!((report.missed.value() / expected - 1.0).abs() < 0.15, "{} for {expected}", report.missed);
    }
}

#[test]
fn levels_follow_the_snr_and_keep_misses_rare() {
    for (rat, propagation, snr_db, limit) in [
        (Rat::Nr, "AWGN", (-8.0, 10.0), 0.01),
        (Rat::Lte, "AWGN", (-2.0, 12.0), 0.01),
        (Rat::Nr, "TDLC300-100", (-1.0, 17.0), 0.05),
        (Rat::Lte, "EVA70", (5.0, 19.0), 0.02),
    ] {
        let report = run(|s| {
            (s.rat, s.reception, s.propagation) = (rat, Reception::Own, propagation.parse().unwrap());
            (s.snr_db, s.ues, s.slots) = (snr_db, 40, 100);
        });
        assert_eq!(report.levels.len(), if rat == Rat::Nr { 5 } else { 4 }, "{rat} {propagation}");
        assert!(report.missed.value() < limit, "{rat} {propagation}: {}", report.missed);
    }
}

#[test]
fn one_seed_gives_one_result_on_any_threads_and_back_end() {
    for (rat, reception) in
        [(Rat::Nr, Reception::Shared), (Rat::Nr, Reception::Own), (Rat::Lte, Reception::Own)]
    {
        let on = |threads, backend, seed| {
            let change = |s: &mut Scenario| {
                (s.rat, s.reception, s.seed, s.propagation) =
                    (rat, reception, seed, "EVA70".parse().unwrap());
                (s.cells, s.ues, s.slots, s.cces) = (2, 35, 3, Some(24));
                (s.margin_db, s.shared_snr_db, s.slot_by_slot) = (Some(-3.0), Some(2.0), threads == 2);
            };
            on_threads(threads, || run_with(&Decoder::new().list(ListSize::Two).engine(backend), change))
        };
        let report = on(1, Backend::Cpu, 1);
        assert!(report.missed.events() > 0);
        assert_eq!(report, on(3, Backend::Scalar, 1));
        assert_eq!(report, on(2, Backend::Cpu, 1));
        assert_ne!(report, on(1, Backend::Cpu, 2));
    }
}

#[test]
fn a_ue_over_its_limits_drops_its_search_space() {
    let with_candidates =
        |candidates| run(|s| (s.ue_limits, s.candidates, s.cces, s.slots) = (true, candidates, Some(48), 2));
    assert_eq!(with_candidates(None).blocked.value(), 1.0);
    assert!(with_candidates(Some([4, 4, 2, 2, 1])).blocked.value() < 0.5);
}

#[test]
fn bad_scenarios_are_named() {
    let message = |change: fn(&mut Scenario)| {
        Simulation::new(&with(change), &Decoder::new()).err().unwrap().to_string()
    };
    for (message, cause) in [
        (message(|s| s.cces = Some(100)), "a multiple of 3"),
        (message(|s| s.ues = 0), "cells times ues is 0"),
        (message(|s| s.snr_db = (5.0, 1.0)), "the highest snr_db is 1"),
        (
            message(|s| (s.cces, s.candidates) = (Some(12), Some([0, 0, 0, 0, 1]))),
            "level 16, which does not fit",
        ),
        (message(|s| (s.rat, s.scrambling_id) = (Rat::Lte, Some(1))), "NR only"),
        (message(|s| s.subcarrier_spacing_khz = 0), "subcarrierSpacing"),
    ] {
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_scenario_is_read_as_people_write_it() {
    let read = |text| pdcch_radio::parse_settings::<Scenario>(text).map_err(|error| error.to_string());
    let clean = read("reception = 'own'\nues = 10000\nsnr_db = [5, 5]\nscrambling_id = 17921").unwrap();
    assert_eq!(read("Reception = 'OWN'\nUEs = '10k'\nSNR-dB = 5\nscramblingId = '0x4601'").unwrap(), clean);
    assert_eq!(read("lod = 0.5").unwrap_err(), "unknown key `lod`; did you mean `load`?");
}
