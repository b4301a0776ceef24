//! Reads the secondary synchronisation signal next to a PSS: identity, frame timing, prefix and duplex mode.

use std::{f64::consts::TAU, sync::OnceLock};

use super::{HALF_FRAME, pss::PssPeak};
use crate::dsp::{C32, SymbolAt, Tracker, energy, sort_falling};
use crate::lte::grid::GridReader;
use crate::lte::phy::sync::{self, GROUPS, SECTORS, SYNC_LEN};
use crate::lte::phy::{Carrier, CyclicPrefix};
use crate::window::Window;

/// Subcarriers on either side over which the channel is averaged.
const SMOOTHING: usize = 4;
/// In standard deviations. The best of the wrong hypotheses reaches about 2.7.
const MIN_SCORE: f32 = 3.0;
/// Cells of one network can share a sector and their timing.
const IDENTITIES_PER_PEAK: usize = 3;

type Signal = [C32; SYNC_LEN];

/// What the synchronisation signals say about a cell.
#[derive(Clone, Debug)]
pub(super) struct Identity {
    pub pci: u16,
    pub cyclic_prefix: CyclicPrefix,
    pub tdd: bool,
    /// Cell time 0 is the start of some frame.
    pub tracker: Tracker,
    /// The SSS's correlation, weighted by the PSS's: a side lobe of a clean PSS reads the SSS just as well.
    pub score: f32,
}

/// The likeliest identities behind the first `half_frames` repetitions of `peak`, the best first.
pub(super) fn identities(window: &Window, peak: &PssPeak, half_frames: usize) -> Vec<Identity> {
    let rate = window.sample_rate();
    let reader = GridReader::new(&Carrier::centre(0, CyclicPrefix::Normal), rate, peak.frequency);
    let read = |half_frame: usize, lead: f64| -> Signal {
        let start = peak.position + (half_frame as f64 * HALF_FRAME - lead) * rate;
        let mut row = [C32::ZERO; 72];
        reader.read_symbol(window, 0, SymbolAt::new(start, peak.frequency, rate), &mut row);
        std::array::from_fn(|n| row[n + (row.len() - SYNC_LEN) / 2])
    };
    let pss = sync::pss(peak.sector);
    let channels: Vec<Signal> =
        (0..half_frames).map(|half_frame| channel_of(&read(half_frame, 0.0), &pss)).collect();

    let mut found = Vec::new();
    for cyclic_prefix in [CyclicPrefix::Normal, CyclicPrefix::Extended] {
        for tdd in [false, true] {
            let [sss_time, pss_time] =
                sync::sync_symbols(cyclic_prefix, tdd).map(|l| cyclic_prefix.symbol_start(l));
            let lead = pss_time - sss_time;
            let mut equalised = [[C32::ZERO; SYNC_LEN]; 2];
            for (half_frame, channel) in channels.iter().enumerate() {
                for ((sum, value), h) in
                    equalised[half_frame % 2].iter_mut().zip(read(half_frame, lead)).zip(channel)
                {
                    *sum += value * h.conj();
                }
            }
            for (pci, first_half, correlation) in matches(peak.sector, &equalised) {
                let frequency = peak.frequency - f64::from(correlation.arg()) / TAU / lead;
                // The peak is the mean over the half-frames, so with a clock error it is true in their middle.
                let middle = (half_frames - 1) as f64 * HALF_FRAME / 2.0;
                let time = pss_time + first_half as f64 * HALF_FRAME + middle;
                let tracker = Tracker::new(rate, time, peak.position + middle * rate, frequency);
                found.push(Identity {
                    pci,
                    cyclic_prefix,
                    tdd,
                    tracker,
                    score: correlation.norm() * peak.strength,
                });
            }
        }
    }
    sort_falling(&mut found, |identity| identity.score);
    found.truncate(IDENTITIES_PER_PEAK);
    found
}

fn channel_of(received: &Signal, sent: &Signal) -> Signal {
    let raw: Signal = std::array::from_fn(|n| received[n] * sent[n].conj());
    std::array::from_fn(|n| raw[n.saturating_sub(SMOOTHING)..SYNC_LEN.min(n + SMOOTHING + 1)].iter().sum())
}

/// The identities that fit the sums over the even and the odd half-frames, each with the half of
/// the frame that the even ones are, and its correlation in standard deviations.
fn matches(sector: u16, equalised: &[Signal; 2]) -> impl Iterator<Item = (u16, usize, C32)> {
    static SEQUENCES: OnceLock<Vec<[[f32; SYNC_LEN]; 2]>> = OnceLock::new();
    let sequences = SEQUENCES.get_or_init(|| {
        (0..GROUPS * SECTORS).map(|pci| [false, true].map(|half| sync::sss(pci, half))).collect()
    });

    let deviation = energy(equalised.as_flattened()).sqrt();
    let correlate = move |pci: u16, first_half: usize| {
        let part = |parity: usize| {
            let sequence = &sequences[usize::from(pci)][first_half ^ parity];
            equalised[parity].iter().zip(sequence).map(|(value, sign)| value * sign).sum::<C32>()
        };
        (pci, first_half, (part(0) + part(1)) / deviation)
    };
    (0..GROUPS)
        .flat_map(move |group| [0, 1].map(|first_half| correlate(group * SECTORS + sector, first_half)))
        .filter(|(_, _, correlation)| correlation.norm() > MIN_SCORE)
}
