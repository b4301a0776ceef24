use std::collections::HashSet;

use pdcch::*;
use rand::RngExt;

use crate::signal::Air;

#[test]
fn a_mixed_batch_gives_its_hits_in_order_at_any_scale_on_any_engine() {
    let codes = [
        (Channel::NrPdcch, 40, 108),
        (Channel::LtePdcch, 27, 144),
        (Channel::NrPdcch, 140, 1728),
        (Channel::NrSci2, 35, 300),
        (Channel::Epdcch, 43, 250),
        (Channel::NrPdcch, 12, 432),
        (Channel::NrSci1, 26, 360),
    ];
    let (mut air, mut batch, mut pool, mut expected) = (Air::new(1), Batch::new(), Vec::new(), Vec::new());
    for (index, &(channel, bits, e)) in codes.iter().cycle().take(700).enumerate() {
        let rnti = if channel.has_rnti() { index as u16 + 1 } else { 0 };
        let (payload, scrambling) = (air.payload(bits), Scrambling::gold(index as u32, 5));
        let soft_bits =
            air.send(&[Message::new(channel, payload, e).rnti(rnti).scrambling(scrambling)], 12.0);
        let scale = [1e-12, 0.0, 0.3, 2400.0][index % 4];
        batch
            .push(Candidate::new(channel, pool.len()..pool.len() + e, bits).rnti(rnti).scrambling(scrambling))
            .unwrap();
        pool.extend(soft_bits.iter().map(|value| value * scale));
        expected.extend((scale > 0.0).then_some((index, rnti, payload)));
    }
    let hits = Decoder::new().decode(&pool, &batch).unwrap();
    assert_eq!(hits.iter().map(|hit| (hit.candidate, hit.rnti, hit.payload)).collect::<Vec<_>>(), expected);
    for engine in [Engine::new(Backend::Scalar), Engine::new(Backend::Cpu).threads(1)] {
        assert_eq!(Decoder::new().engine(engine).decode(&pool, &batch).unwrap(), hits);
    }
}

#[test]
fn eight_bit_soft_bits_may_have_any_scale() {
    let mut air = Air::new(2);
    let payload = air.payload(40);
    let soft_bits = air.send(&[Message::new(Channel::NrPdcch, payload, 1728).rnti(7)], -5.0);
    let mut batch = Batch::new();
    batch.push(Candidate::new(Channel::NrPdcch, 0..1728, 40)).unwrap();
    for scale in [0.5, 4.0, 40.0, 1e4] {
        let bytes: Vec<i8> = soft_bits.iter().map(|value| (value * scale).round() as i8).collect();
        let hits = Decoder::new().decode(&bytes, &batch).unwrap();
        assert_eq!((hits[0].rnti, hits[0].payload), (7, payload), "{scale}");
    }
}

#[test]
fn candidates_that_differ_only_in_their_rntis_share_a_decode() {
    let mut air = Air::new(3);
    let payload = air.payload(40);
    let soft_bits = air.send(&[Message::new(Channel::NrPdcch, payload, 216).rnti(700)], 6.0);
    let candidate = Candidate::new(Channel::NrPdcch, 0..216, 40);
    let mut batch = Batch::new();
    for rnti in 0..1000 {
        batch.push(candidate.clone().rnti(rnti)).unwrap();
    }
    let mut set: RntiSet = [1, 700].into_iter().collect();
    batch.push(candidate.clone().rntis(&set)).unwrap();
    set.remove(700);
    batch.push(candidate.clone().rntis(&set)).unwrap();
    batch.push(candidate).unwrap();
    assert_eq!((batch.len(), batch.decodes()), (1003, 1));
    let hits = Decoder::new().decode(&soft_bits, &batch).unwrap();
    assert_eq!(hits.iter().map(|hit| hit.candidate).collect::<Vec<_>>(), [700, 1000, 1002]);

    batch.clear();
    assert_eq!((batch.len(), Decoder::new().decode::<f32>(&[], &batch)), (0, Ok(Vec::new())));
}

#[test]
fn repetitions_are_combined() {
    let mut air = Air::new(4);
    let subframes: Vec<u32> = (0..64).collect();
    let of_mpdcch = subframes.iter().map(|&subframe| Scrambling::mpdcch(9, subframe, 4)).collect();
    for (channel, scramblings) in
        [(Channel::Npdcch, Scrambling::npdcch(9, &subframes, 320)), (Channel::Mpdcch, of_mpdcch)]
    {
        let payload = air.payload(23);
        let soft_bits =
            air.send(&[Message::new(channel, payload, 320).rnti(5).repetitions(&scramblings)], -17.0);
        let mut batch = Batch::new();
        for count in [1, 64] {
            batch
                .push(Candidate::new(channel, 0..320 * count, 23).rnti(5).repetitions(&scramblings[..count]))
                .unwrap();
        }
        let hits = Decoder::new().decode(&soft_bits, &batch).unwrap();
        assert_eq!(hits.iter().map(|hit| (hit.candidate, hit.payload)).collect::<Vec<_>>(), [(1, payload)]);
    }
}

#[test]
fn bad_candidates_and_pools_are_refused_with_their_cause() {
    let mut batch = Batch::new();
    let twice = [Scrambling::NONE; 2];
    for (candidate, cause) in [
        (Candidate::new(Channel::NrPdcch, 0..108, 85), "K = 109"),
        (Candidate::new(Channel::LtePdcch, 0..72, 57), "K = 73"),
        (Candidate::new(Channel::NrPdcch, 0..100, 40), "108, 216, 432, 864 or 1728, not 100"),
        (Candidate::new(Channel::NrPdcch, 0..108, 11), "12 to 140 bits, not 11"),
        (Candidate::new(Channel::NrSci1, 0..360, 30).rnti(1), "rnti: nr-sci1 has none"),
        (Candidate::new(Channel::NrPdcch, 0..216, 40).repetitions(&twice), "sent once"),
        (Candidate::new(Channel::Npdcch, 0..641, 23).repetitions(&twice), "do not divide"),
    ] {
        let message = batch.push(candidate).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(batch.push(Candidate::new(Channel::NrPdcch, 10..118, 40)), Ok(0));
    let mut pool = [1.0; 118];
    let short = Decoder::new().decode(&pool[1..], &batch);
    assert!(matches!(short, Err(Error::PoolTooShort { needed: 118, available: 117, .. })), "{short:?}");
    (pool[3], pool[50]) = (f32::NAN, f32::NAN);
    assert!(matches!(Decoder::new().decode(&pool, &batch), Err(Error::NotFinite { index: 50, .. })));
}

#[test]
fn equal_candidates_share_a_decode_in_whatever_order_they_come() {
    let mut air = Air::new(9);
    let payloads: Vec<Payload> = (0..30).map(|_| air.payload(40)).collect();
    let message = |&payload| Message::new(Channel::NrPdcch, payload, 216).rnti(7);
    let pool = air.send(&payloads.iter().map(message).collect::<Vec<_>>(), 9.0);
    let mut batch = Batch::new();
    for ascending in [0, 10, 30] {
        batch.clear();
        let places: Vec<usize> = (0..ascending).chain((0..300).map(|_| air.0.random_range(0..30))).collect();
        let (mut distinct, mut expected) = (HashSet::new(), Vec::new());
        for place in places {
            let (bits, seed) = (air.0.random_range(40..42), air.0.random_range(0..3));
            let scrambling = if seed == 0 { Scrambling::NONE } else { Scrambling::gold(seed, 0) };
            let candidate = Candidate::new(Channel::NrPdcch, 216 * place..216 * (place + 1), bits);
            let index = batch.push(candidate.scrambling(scrambling).rnti(7)).unwrap();
            distinct.insert((place, bits, seed));
            expected.extend(((bits, seed) == (40, 0)).then_some((index, payloads[place])));
        }
        assert_eq!(batch.decodes(), distinct.len());
        let hits = Decoder::new().decode(&pool, &batch).unwrap();
        assert_eq!(hits.iter().map(|hit| (hit.candidate, hit.payload)).collect::<Vec<_>>(), expected);
    }
}
