//! Error curves in white noise.

use pdcch::{Backend, Channel, Decoder, ListSize};
use pdcch_sim::ErrorCurve;

#[test]
fn one_percent_points_are_near_those_of_another_decoder() {
    // Measured with srsRAN_4G 23.04. Its polar decoder has no list, and its Viterbi decoder is not the best possible.
    for (channel, bits, level, theirs_db, gain_db) in
        [(Channel::NrPdcch, 40, 2, 0.79, -0.2..0.2), (Channel::LtePdcch, 27, 4, -2.58, -0.05..0.6)]
    {
        let mut curve = ErrorCurve::new(channel, bits, level);
        curve.snr_db = vec![theirs_db + 0.3, theirs_db - 0.7];
        (curve.errors, curve.max_blocks) = (300, 30_000);
        let points = curve.measure(&Decoder::new().list(ListSize::One)).unwrap();
        let snr_db = ErrorCurve::snr_for(&points, 0.01).unwrap();
        assert!(gain_db.contains(&(theirs_db - snr_db)), "{channel}: {snr_db} dB");
        assert!(points[0].missed.trials() < points[1].missed.trials(), "a point stops at its errors");
    }
}

#[test]
fn an_unknown_rnti_costs_false_alarms() {
    let false_alarms = |rnti_known| {
        let mut curve = ErrorCurve::new(Channel::NrPdcch, 40, 1);
        (curve.snr_db, curve.rnti_known, curve.max_blocks) = (vec![0.0], rnti_known, 20_000);
        curve.measure(&Decoder::new()).unwrap()[0].false_alarms
    };
    assert_eq!((false_alarms(true).events(), false_alarms(true).trials()), (0, 20_000));
    // Eight paths against eight CRC bits would let through 1 in 32.
    assert!((1e-4..1.0 / 32.0).contains(&false_alarms(false).value()));
}

#[test]
fn threads_and_back_ends_change_nothing() {
    let mut curve = ErrorCurve::new(Channel::NrPdcch, 30, 1);
    (curve.snr_db, curve.errors, curve.max_blocks) = (vec![0.0], 400, 1500);
    let on = |threads, backend| {
        let decoder = Decoder::new().list(ListSize::Two).engine(backend);
        crate::support::on_threads(threads, || curve.measure(&decoder).unwrap())
    };
    assert_eq!(on(1, Backend::Cpu), on(3, Backend::Scalar));
}
