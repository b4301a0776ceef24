//! Error curves in white noise.

use pdcch::{Backend, Channel, Decoder, ListSize};
use pdcch_sim::ErrorCurve;

#[test]
fn one_percent_points_are_those_of_other_decoders() {
    // Measured with srsRAN_4G 23.04, whose polar decoder has no list.
    for (channel, bits, level, expected_db) in
        [(Channel::NrPdcch, 40, 2, 0.79), (Channel::LtePdcch, 27, 4, -2.58)]
    {
        let mut curve = ErrorCurve::new(channel, bits, level);
        (curve.snrs_db, curve.errors, curve.max_blocks) =
            (vec![expected_db + 0.4, expected_db - 0.4], 300, 30_000);
        let points = curve.measure(&Decoder::new().list(ListSize::One)).unwrap();
        let snr_db = ErrorCurve::snr_for(&points, 0.01).unwrap();
        assert!((snr_db - expected_db).abs() < 0.25, "{channel}: {snr_db} dB");
        assert!(
            points[0].missed.trials() < points[1].missed.trials(),
            "a point stops when it has errors enough"
        );
    }
}

#[test]
fn an_unknown_rnti_costs_false_alarms() {
    let mut curve = ErrorCurve::new(Channel::NrPdcch, 40, 1);
    (curve.snrs_db, curve.rnti_known, curve.errors) = (vec![0.0], false, 200);
    let rate =
        curve.measure(&Decoder::new().list(ListSize::One).min_confidence(0.0)).unwrap()[0].false_alarms;
    // Eight CRC bits are left.
    assert!((rate.value() * 256.0 - 1.0).abs() < 0.25, "{rate}");
}

#[test]
fn threads_and_back_ends_change_nothing() {
    let mut curve = ErrorCurve::new(Channel::NrPdcch, 30, 1);
    (curve.snrs_db, curve.errors, curve.max_blocks) = (vec![0.0], 400, 1500);
    let on = |threads, backend| {
        let decoder = Decoder::new().list(ListSize::Two).engine(backend);
        crate::support::on_threads(threads, || curve.measure(&decoder).unwrap())
    };
    assert_eq!(on(1, Backend::Cpu), on(3, Backend::Scalar));
}
