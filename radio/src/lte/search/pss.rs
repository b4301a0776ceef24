//! Finds the timing and the frequency of primary synchronisation signals.

use rayon::prelude::*;

use super::HALF_FRAME;
use crate::dsp::{Baseband, Correlator, Spectrogram, above, accumulate, sort_falling, waveform};
use crate::lte::phy::SPACING;
use crate::lte::phy::sync::{self, SECTORS, SYNC_LEN};

/// Samples in a symbol at the rate of the search, which has room for the PSS and a frequency error.
const SYMBOL_LEN: usize = 96;
/// Hz between frequency hypotheses. The worst miss costs 0.9 dB.
const FREQUENCY_STEP: f64 = SPACING / 2.0;
/// A Zadoff-Chu sequence also matches whole subcarriers away at other times, so the best peak may be wrong.
const PEAKS_PER_SECTOR: usize = 8;
/// Samples within which peaks at neighbouring frequencies are one.
const PEAK_WIDTH: usize = 4;

/// Where a PSS may be, every half-frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct PssPeak {
    pub sector: u16,
    /// The end of the cyclic prefix of the first one.
    pub position: f64,
    pub frequency: f64,
    /// The sum of the correlator's metrics.
    pub strength: f32,
}

/// The peaks within `tolerance` Hz of `centre`, the strongest first.
pub(super) fn peaks(spectrogram: &Spectrogram, centre: f64, tolerance: f64) -> Vec<PssPeak> {
    let baseband = spectrogram.baseband(centre, SYMBOL_LEN as f64 * SPACING);
    let steps = (tolerance / FREQUENCY_STEP).ceil() as i32;
    let offsets: Vec<f64> = (-steps..=steps).map(|step| f64::from(step) * FREQUENCY_STEP).collect();
    let of_sector = |sector| {
        let folded = Folded::new(&baseband, sector, &offsets);
        let locate = |(row, index)| PssPeak {
            sector,
            position: baseband.position(index as f64 + vertex(folded.along_time(row, index))),
            frequency: centre + offsets[row] + FREQUENCY_STEP * vertex(folded.along_frequency(row, index)),
            strength: folded.rows[row][index],
        };
        folded.maxima().into_iter().map(locate).collect::<Vec<_>>()
    };
    let mut peaks: Vec<PssPeak> = (0..SECTORS).into_par_iter().flat_map_iter(of_sector).collect();
    sort_falling(&mut peaks, |peak| peak.strength);
    peaks
}

/// The correlator's metrics, summed over the half-frames.
struct Folded {
    /// For each frequency, the sum at each sample of a half-frame.
    rows: Vec<Vec<f32>>,
    half_frames: usize,
}

impl Folded {
    fn new(baseband: &Baseband, sector: u16, offsets: &[f64]) -> Self {
        let half = SYNC_LEN as i32 / 2;
        let template = waveform(SYMBOL_LEN, (-half..0).chain(1..=half).zip(sync::pss(sector)));
        let correlator = Correlator::new(&[template], baseband.rate, offsets);
        let period = HALF_FRAME * baseband.rate;
        let half_frames = (baseband.samples.len() as f64 / period - 0.01).ceil() as usize;
        let mut rows = vec![vec![0.0; period.ceil() as usize]; offsets.len()];
        for half_frame in 0..half_frames {
            let samples = &baseband.samples[(half_frame as f64 * period).round() as usize..];
            let samples = &samples[..samples.len().min(rows[0].len() + SYMBOL_LEN - 1)];
            correlator.scan(samples, 0.0, &mut |stretch| {
                accumulate(&mut rows[stretch.hypothesis][stretch.first..], stretch.metrics, 1.0);
            });
        }
        Self { rows, half_frames }
    }

    /// The row and the index of the highest peaks.
    fn maxima(&self) -> Vec<(usize, usize)> {
        // White noise passes about once in a million places.
        let threshold = (12.0 + 2.4 * self.half_frames as f32) / SYMBOL_LEN as f32;
        let mut places = Vec::new();
        for (row, sums) in self.rows.iter().enumerate() {
            places.extend(above(sums, threshold).map(|index| (row, index)));
        }
        sort_falling(&mut places, |&(row, index)| self.rows[row][index]);
        let mut kept: Vec<(usize, usize)> = Vec::new();
        for (row, index) in places {
            let near =
                |other: &(usize, usize)| row.abs_diff(other.0) <= 1 && index.abs_diff(other.1) <= PEAK_WIDTH;
            if kept.len() < PEAKS_PER_SECTOR && !kept.iter().any(near) {
                kept.push((row, index));
            }
        }
        kept
    }

    fn along_time(&self, row: usize, index: usize) -> Option<[f32; 3]> {
        self.rows[row].get(index.checked_sub(1)?..)?.first_chunk().copied()
    }

    fn along_frequency(&self, row: usize, index: usize) -> Option<[f32; 3]> {
        Some(self.rows.get(row.checked_sub(1)?..)?.first_chunk::<3>()?.each_ref().map(|sums| sums[index]))
    }
}

/// How far from the middle one of three powers their amplitude peaks, in steps.
fn vertex(powers: Option<[f32; 3]>) -> f64 {
    let Some([before, at, after]) = powers.map(|powers| powers.map(f32::sqrt)) else { return 0.0 };
    let curvature = 2.0 * at - before - after;
    if curvature > 0.0 { f64::from((after - before) / (2.0 * curvature)).clamp(-0.5, 0.5) } else { 0.0 }
}
