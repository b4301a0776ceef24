//! Finds point A where the configuration does not give it.
//!
//! The DM-RS of every CORESET but 0 counts from point A, so only the right count of resource blocks
//! below the SSB makes the pilots of a block agree.

use crate::{
    dsp::{C32, Demodulator, energy},
    nr::{
        Config,
        phy::{Numerology, PDCCH_DMRS_SUBCARRIERS, pdcch_dmrs},
        plan::Beacon,
        sync::Clock,
    },
    window::Window,
};

/// The most resource blocks from point A to the SSB that are tried.
const MAX_BLOCKS: usize = 550;
const SLOTS: i64 = 80;
/// The standard deviations by which the right count must stand out.
const THRESHOLD: f32 = 8.0;

/// What is known of a CORESET without point A.
pub struct Probe {
    numerology: Numerology,
    /// Its resource blocks, counted from point A.
    blocks: Vec<usize>,
    dmrs_id: u16,
    symbol: usize,
    /// The frequency at which the resource block under the SSB's start begins.
    block_edge: f64,
    /// The unit of `offsetToPointA` in Hz.
    unit: f64,
}

impl Probe {
    /// Nothing if the configuration gives point A, or has no CORESET that would show it.
    pub fn of(config: &Config, pci: u16, beacon: &Beacon) -> Option<Self> {
        if config.offset_to_point_a.is_some() || config.point_a().ok()?.is_some() {
            return None;
        }
        let common = beacon.common_numerology();
        config.coresets().iter().filter(|coreset| coreset.control_resource_set_id != 0).find_map(|coreset| {
            let (numerology, blocks) =
                config.place_of(coreset, common).ok().filter(|place| place.0 == common)?;
            let mut spaces = config.search_spaces().iter();
            let space =
                spaces.rfind(|space| space.control_resource_set_id == coreset.control_resource_set_id);
            Some(Self {
                numerology,
                blocks,
                dmrs_id: coreset.scrambling_id.unwrap_or(pci),
                symbol: space
                    .and_then(|space| space.schedule().ok())
                    .map_or(0, |schedule| schedule.first_symbols[0] % 14),
                block_edge: beacon.common_block()?,
                unit: beacon.offset_unit(),
            })
        })
    }

    /// The frequency of point A and `offsetToPointA`, from the slots around cell time `time`.
    pub fn find(&self, window: &Window, clock: &Clock, time: f64) -> Option<(f64, usize)> {
        let Self { numerology, ref blocks, dmrs_id, symbol, block_edge, unit } = *self;
        let (width, half) = (12.0 * numerology.spacing(), window.sample_rate() / 2.0);
        let below = ((block_edge + half) / width).floor().max(0.0);
        let (lowest, recorded) =
            (block_edge - below * width, (below + ((half - block_edge) / width).floor()) as usize);
        let ofdm = Demodulator::new(
            2.0 * half,
            numerology.spacing(),
            0..12 * recorded as i32,
            numerology.short_prefix() / 2.0,
        );

        // By count: the coherent shares of the blocks' energies above the third that noise gives, and their number.
        let mut scores = vec![(0.0, 0.0); MAX_BLOCKS];
        let mut row = vec![C32::ZERO; ofdm.len()];
        let first = numerology.first_slot_from(time) - SLOTS / 2;
        for slot in first..first + SLOTS {
            let at =
                clock.symbol(numerology, slot * numerology.symbols_per_slot() as i64 + symbol as i64, lowest);
            if !ofdm.covers(window, at) {
                continue;
            }
            ofdm.demodulate(window, 0, at, &mut row);
            let in_frame = slot.rem_euclid(numerology.slots_per_frame() as i64) as usize;
            let sent: Vec<C32> =
                pdcch_dmrs(dmrs_id, numerology, in_frame, symbol).take(3 * (blocks.last()? + 1)).collect();
            for (index, elements) in row.chunks_exact(12).enumerate() {
                let pilots = PDCCH_DMRS_SUBCARRIERS.map(|k| elements[k]);
                let weight = (3.0 * energy(&pilots)).recip();
                for &block in blocks.iter().filter(|_| weight.is_finite()) {
                    let count = (block + below as usize).checked_sub(index);
                    if let Some((excess, terms)) = count.and_then(|count| scores.get_mut(count)) {
                        let sum: C32 = pilots
                            .iter()
                            .zip(&sent[3 * block..])
                            .map(|(pilot, sent)| pilot * sent.conj())
                            .sum();
                        *excess += sum.norm_sqr() * weight - 1.0 / 3.0;
                        *terms += 1.0;
                    }
                }
            }
        }
        // A share has a variance of 1/18 without DM-RS.
        let scores =
            scores.into_iter().map(|(excess, terms): (f32, f32)| excess / (terms.max(1.0) / 18.0).sqrt());
        let (count, score) = scores.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        (score > THRESHOLD).then_some((block_edge - count as f64 * width, count * (width / unit) as usize))
    }
}
