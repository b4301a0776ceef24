//! What is a hit, and what is not.

use pdcch::*;
use rand::RngExt;

use crate::signal::Air;

/// Sends `count` DCIs to random RNTIs, and looks for each under the RNTIs that `wanted` makes of its own.
/// Returns the right hits and all hits.
fn trial<const N: usize>(
    (channel, bits, e): (Channel, usize, usize),
    (snr_db, count): (f32, usize),
    fade: bool,
    wanted: impl Fn(u16) -> [Option<u16>; N],
) -> (usize, usize) {
    let mut air = Air::new((bits * e) as u64);
    let sent: Vec<(Payload, u16)> = (0..count).map(|_| (air.payload(bits), air.0.random())).collect();
    let messages: Vec<_> =
        sent.iter().map(|&(payload, rnti)| Message::new(channel, payload, e).rnti(rnti)).collect();
    let mut pool = air.send(&messages, snr_db);
    if fade {
        pool.iter_mut().for_each(|value| *value *= -air.0.random_range(0.001..1.0_f32).ln());
    }
    let mut batch = Batch::new();
    for (index, &(_, rnti)) in sent.iter().enumerate() {
        let candidate = Candidate::new(channel, index * e..(index + 1) * e, bits);
        for rnti in wanted(rnti) {
            batch.push(rnti.map_or(candidate.clone(), |rnti| candidate.clone().rnti(rnti))).unwrap();
        }
    }
    let hits = Decoder::new().decode(&pool, &batch).unwrap();
    (hits.iter().filter(|hit| sent[hit.candidate / N] == (hit.payload, hit.rnti)).count(), hits.len())
}

/// The points of a floating-point list of 8, and of srsRAN's Viterbi decoder, with their allowances.
#[test]
fn one_percent_of_blocks_fail_where_they_do_in_floating_point() {
    const COUNT: usize = 8000;
    // 80 errors are expected at most; 110 is three deviations more.
    let check = |code, snr_db, known: bool| {
        let errors = COUNT - trial(code, (snr_db, COUNT), false, |rnti| [known.then_some(rnti)]).0;
        assert!((10..110).contains(&errors), "{code:?}, RNTI known: {known}: {errors} errors");
    };
    let nr = [(3.07, 3.12), (-0.87, -0.63), (-4.25, -3.87), (-7.33, -6.92), (-10.36, -9.95)];
    for (level, (known, unknown)) in nr.into_iter().enumerate() {
        check((Channel::NrPdcch, 40, 108 << level), known + 0.1, true);
        check((Channel::NrPdcch, 40, 108 << level), unknown + 0.1, false);
    }
    for (level, snr_db) in [3.73, 0.49, -2.58, -5.59].into_iter().enumerate() {
        check((Channel::LtePdcch, 27, 72 << level), snr_db + 0.05, true);
    }
}

#[test]
fn a_strong_dci_is_no_hit_for_an_rnti_one_bit_away() {
    let neighbours = |rnti: u16| std::array::from_fn::<_, 16, _>(|bit| Some(rnti ^ 1 << bit));
    for bits in (12..=140).step_by(4) {
        for e in [108, 216, 432, 864, 1728].into_iter().filter(|e| bits + 24 <= *e) {
            // 13 dB for each bit of the block, and no noise to speak of.
            for snr_db in [13.0 + 10.0 * (2.0 * (bits + 24) as f32 / e as f32).log10(), 60.0] {
                assert_eq!(
                    trial((Channel::NrPdcch, bits, e), (snr_db, 30), false, neighbours).1,
                    0,
                    "A = {bits}, E = {e}"
                );
            }
        }
    }
}

#[test]
fn unequal_magnitudes_cost_a_clean_dci_no_confidence() {
    for code in [(Channel::NrPdcch, 40, 108), (Channel::LtePdcch, 27, 72)] {
        assert_eq!(trial(code, (30.0, 500), true, |_| [None]), (500, 500));
    }
}

#[test]
fn noise_is_no_more_confident_than_promised() {
    const COUNT: usize = 20_000;
    for (channel, bits, e) in
        [(Channel::NrPdcch, 40, 108), (Channel::NrPdcch, 40, 432), (Channel::LtePdcch, 27, 72)]
    {
        let pool = Air::new(5).add_noise(vec![0; COUNT + e], 0.0);
        let mut batch = Batch::new();
        for start in 0..COUNT {
            batch
                .push(
                    Candidate::new(channel, start..start + e, bits)
                        .scrambling(Scrambling::gold(start as u32, 0)),
                )
                .unwrap();
        }
        let hits = Decoder::new().min_confidence(0.0).decode(&pool, &batch).unwrap();
        assert!(!hits.is_empty());
        for level in [0.9, 0.99, 0.999] {
            let confident = hits.iter().filter(|hit| hit.confidence >= level).count();
            assert!(
                confident as f64 <= COUNT as f64 * (1.0 - level) / level,
                "{channel}, E = {e}: {confident} at {level}"
            );
        }
    }
}

#[test]
fn soft_bits_that_are_all_or_nearly_all_zero_are_no_hit() {
    let mut batch = Batch::new();
    for bits in 12..=56 {
        batch.push(Candidate::new(Channel::NrPdcch, 0..216, bits)).unwrap();
        batch.push(Candidate::new(Channel::LtePdcch, 0..144, bits).rnti(0)).unwrap();
    }
    for nonzero in 0..10 {
        let pool: Vec<i8> = (0..216).map(|i| if i < nonzero { 50 } else { 0 }).collect();
        assert_eq!(Decoder::new().decode(&pool, &batch).unwrap(), []);
    }
}
