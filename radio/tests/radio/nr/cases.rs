//! Every SSB case and every kind of CORESET 0, each in a cell that sends one block and one DCI.

use std::f64::consts::TAU;

use num_complex::Complex32 as C32;
use pdcch::{Channel, Encoder, Message, Payload, Scrambling, nr::Coreset};
use pdcch_dci::{Format, Layout, RntiType, nr::NrConfig};
use pdcch_radio::{
    Metadata, Rat, Receiver, Recording,
    nr::phy::{Mib, Numerology, Pbch, Spectrum, SsbCase, Type0, gscn_frequency, pdcch_dmrs, qpsk, ssb_grid},
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const PCI: u16 = 777;

/// Samples from the start of an even frame.
struct Air {
    samples: Vec<C32>,
    rate: f64,
    centre: f64,
}

impl Air {
    /// Adds one symbol whose first subcarrier is at the radio frequency `lowest` (TS 38.211 5.3.1 and 5.4).
    fn send(&mut self, numerology: Numerology, symbol: usize, lowest: f64, elements: &[C32]) {
        let len = (self.rate / numerology.spacing()) as usize;
        let mut period = elements.to_vec();
        period.resize(len, C32::ZERO);
        pdcch_radio::Fft::inverse(len).run(&mut period);
        let reset = numerology.prefix_end(symbol as i64);
        let [start, middle] =
            [numerology.symbol_start(symbol as i64), reset].map(|time| (time * self.rate).round() as usize);
        for n in start..middle + len {
            let turns = lowest * (n as f64 / self.rate - reset) - self.centre * n as f64 / self.rate;
            self.samples[n] += period[(n + len - middle) % len] * C32::cis((TAU * turns.fract()) as f32);
        }
    }

    /// Adds a DCI for the SI-RNTI on the first four CCEs.
    fn send_dci(&mut self, type0: &Type0, ssb: f64, index: u8, payload: Payload) {
        let mut coreset = Coreset::contiguous(type0.resource_blocks, type0.symbols).unwrap();
        if type0.interleaved {
            coreset = coreset.interleaved(6, 2, PCI.into()).unwrap();
        }
        let message = Message::new(Channel::NrPdcch, payload, 432)
            .rnti(0xffff)
            .scrambling(Scrambling::nr_pdcch(PCI, 0));
        let codewords = Encoder::new().encode(&[message]).unwrap();
        let (mut bits, occasion) = (codewords.get(0).unwrap().bits(), type0.occasions(index)[0]);
        for symbol in occasion.symbol..occasion.symbol + type0.symbols {
            let dmrs: Vec<C32> = pdcch_dmrs(PCI, type0.numerology, occasion.slot, symbol).take(288).collect();
            let mut elements = vec![C32::ZERO; 12 * type0.resource_blocks];
            for k in coreset.resource_blocks(0, 4).unwrap().flat_map(|block| 12 * block..12 * block + 12) {
                elements[k] =
                    if k % 4 == 1 { dmrs[k / 4] } else { qpsk(bits.next().unwrap(), bits.next().unwrap()) };
            }
            self.send(
                type0.numerology,
                14 * occasion.slot + symbol,
                ssb + type0.frequency,
                &elements[..12 * type0.sent_blocks],
            );
        }
    }
}

fn si_payload(type0: &Type0, spectrum: Spectrum) -> Payload {
    let mut config = NrConfig::default();
    (config.coreset0_size_rb, config.initial_ul_bwp_size_rb) = (Some(type0.sent_blocks), Some(24));
    config.channel_access.shared_spectrum_channel_access = spectrum == Spectrum::Fr1Shared;
    config.channel_access.frequency_range_2_2 = spectrum == Spectrum::Fr2_2;
    let layout = Layout::new(Format::Nr1_0, RntiType::Si, None, &config.into()).unwrap();
    layout
        .pack_partial([("frequency_domain_resource_assignment", 57), ("modulation_and_coding_scheme", 5)])
        .unwrap()
}

#[test]
fn every_case_and_table_leads_to_its_dci() {
    use {Spectrum::*, SsbCase::*};
    // The GSCN, L_max, the block, subCarrierSpacingCommon, controlResourceSetZero, Msps, and whether
    // the receiver knows the frequency.
    let cells = [
        (A, Fr1, 5279, 4, 3, true, 1, 15.36, true),
        (A, Fr1Narrow, 31240, 4, 1, false, 7, 7.68, true),
        (B, Fr1, 2200, 4, 3, false, 3, 15.36, true),
        (B, Fr1, 2200, 4, 0, true, 4, 15.36, false),
        (C, Fr1Wide, 8640, 8, 5, true, 3, 15.36, true),
        (C, Fr1Shared, 9100, 20, 9, true, 5, 30.72, true),
        (D, Fr2_1, 22400, 64, 10, false, 8, 122.88, true),
        (D, Fr2_1, 22400, 64, 17, true, 5, 122.88, false),
        (E, Fr2_1, 22400, 64, 12, true, 4, 122.88, true),
        (F, Fr2_2, 24162, 64, 9, true, 1, 245.76, true),
    ];
    for (case, spectrum, gscn, max_blocks, index, scs30or120, coreset_zero, msps, is_tuned) in cells {
        let mib = Mib { scs30or120, coreset_zero, k_ssb: 4, ..Mib::default() };
        let (type0, ssb) = (Type0::new(&mib, case, spectrum).unwrap(), gscn_frequency(gscn).unwrap());
        let (numerology, first_symbol, rate) = (case.numerology(), case.first_symbol(index), msps * 1e6);
        let lowest = ssb - 120.0 * numerology.spacing();
        let coreset_top = type0.frequency + 12.0 * type0.sent_blocks as f64 * type0.numerology.spacing();
        let centre = ssb + (type0.frequency.min(lowest - ssb) + coreset_top.max(ssb - lowest)) / 2.0;

        let end = numerology
            .symbol_start(first_symbol as i64 + 14)
            .max(type0.numerology.slot_start(i64::from(index) + 1));
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(gscn.into());
        let samples = (0..(end * rate) as usize)
            .map(|_| C32::new(rng.random_range(-2.0..2.0), rng.random_range(-2.0..2.0)));
        let mut air = Air { samples: samples.collect(), rate, centre };
        let grid = ssb_grid(PCI, &Pbch { mib, sfn: 642, half_frame: false, index, max_blocks });
        let sent = if spectrum == Fr1Narrow { 48..192 } else { 0..240 };
        for (symbol, elements) in (first_symbol..).zip(&grid) {
            air.send(
                numerology,
                symbol,
                lowest + sent.start as f64 * numerology.spacing(),
                &elements[sent.clone()],
            );
        }
        let payload = si_payload(&type0, spectrum);
        air.send_dci(&type0, ssb, index, payload);

        let metadata = Metadata::new().sample_rate(rate).frequency(is_tuned.then_some(centre));
        let recording = Recording::from_samples(air.samples, &metadata).unwrap();
        let (records, summary) = Receiver::new().rat(Rat::Nr).decode_all(recording).unwrap();
        let found: Vec<_> = records.iter().map(|record| (record.sfn, record.slot, record.payload)).collect();
        let slot = type0.occasions(index)[0].slot as u16;
        assert_eq!(found, [(Some(642), Some(slot), payload)], "case {case}, {spectrum:?}: {summary:?}");
        assert_eq!(summary.cells[0].details["ssb_pattern"], case.to_string());
    }
}
