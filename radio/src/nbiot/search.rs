//! From a sighting of the NPSS to a cell with its frame number.

use std::{ops::Range, sync::LazyLock};

use rayon::prelude::*;

use super::{
    carrier::Carrier,
    mib::{Mib, REPEATS},
    npss::{self, Sighting},
    signals::{self, BROADCAST_SYMBOLS, CELL_IDS, Grid, NPSS_SUBFRAME, NSSS_SUBFRAME, SUBCARRIERS},
};
use crate::{
    Stage,
    dsp::{C32, Spectrogram, energy, sort_falling},
    receiver::SEARCH_SPAN,
    window::Window,
};

/// The frames that a search combines, where the window has them.
const FRAMES: i64 = 10;
/// Bounds the wideband work: beyond this many samples, only the span itself is searched.
const MAX_SAMPLES: i64 = 400_000;
/// The strongest sightings that are followed up.
const MAX_SIGHTINGS: usize = 6;
/// Multiples of the mean in noise that the best NSSS needs, and for each further one that is summed.
const NSSS_THRESHOLD: (f32, f32) = (13.0, 2.5);

static NSSS: LazyLock<Vec<[C32; 132]>> = LazyLock::new(|| (0..CELL_IDS).map(signals::nsss).collect());

pub struct Acquired {
    /// Its subframes are numbered from frame 0.
    pub carrier: Carrier,
    pub pci: u16,
    pub mib: Mib,
    /// The subframe of the first NPSS.
    pub subframe: i64,
    pub snr: f32,
}

/// The cells on the raster frequencies `offsets`, the strongest first, or the furthest stage reached.
pub fn search(window: &Window, span: &Range<i64>, offsets: &[f64]) -> Result<Vec<Acquired>, Stage> {
    let len = window.samples_in(FRAMES as f64 * 0.010).min(MAX_SAMPLES).max(window.samples_in(SEARCH_SPAN));
    let spectrogram = Spectrogram::new(window, 0, span.start..window.range().end.min(span.start + len));
    let mut sightings: Vec<_> =
        offsets.par_iter().filter_map(|&offset| npss::sight(&spectrogram, offset)).collect();
    sort_falling(&mut sightings, |sighting| sighting.strength);

    let (mut cells, mut furthest) = (Vec::<Acquired>::new(), Stage::Pss);
    for sighting in sightings.iter().take(MAX_SIGHTINGS) {
        // Neighbours on the raster see part of the same carrier.
        if cells.iter().all(|cell| (cell.carrier.offset - sighting.offset).abs() > 150e3) {
            match acquire(window, sighting) {
                Ok(cell) => cells.push(cell),
                Err(stage) => furthest = furthest.max(stage),
            }
        }
    }
    if cells.is_empty() { Err(furthest) } else { Ok(cells) }
}

fn acquire(window: &Window, sighting: &Sighting) -> Result<Acquired, Stage> {
    let rate = window.sample_rate();
    let (position, frequency_error) = sighting.confirm(rate).ok_or(Stage::Pss)?;
    let carrier_at =
        |subframe, position, error| Carrier::new(rate, sighting.offset, subframe, position, error);
    let (position, frequency_error, snr) =
        refine(window, &carrier_at(NPSS_SUBFRAME, position, frequency_error)).ok_or(Stage::Pss)?;
    let carrier = carrier_at(NPSS_SUBFRAME, position, frequency_error);

    let in_each_frame = |subframe| -> Vec<(i64, Vec<Grid>)> {
        (-1..FRAMES)
            .filter_map(|frame| Some((frame, carrier.grids(window, 10 * frame + subframe)?)))
            .collect()
    };
    let (pci, phase) = identify(&in_each_frame(NSSS_SUBFRAME)).ok_or(Stage::Sss)?;
    let mut frames = in_each_frame(0);
    frames.iter_mut().for_each(|(frame, _)| *frame += phase);
    let part_of = |frame: &(i64, Vec<Grid>)| frame.0.div_euclid(REPEATS);
    let mut parts: Vec<_> = frames.chunk_by(|a, b| part_of(a) == part_of(b)).collect();
    sort_falling(&mut parts, |frames| frames.len() as f64);
    let decoded = parts.iter().find_map(|frames| Some((Mib::decode(pci, frames)?, part_of(&frames[0]))));
    let (mib, part) = decoded.ok_or(Stage::Pbch)?;

    let subframe = 10 * (mib.first_frame - part * REPEATS + phase) + NPSS_SUBFRAME;
    Ok(Acquired { carrier: carrier_at(subframe, position, frequency_error), pci, mib, subframe, snr })
}

/// The position of the first NPSS's subframe, the frequency error and the SNR, from the mean of several.
/// Nothing if the cell starts only after the span.
fn refine(window: &Window, carrier: &Carrier) -> Option<(f64, f64, f32)> {
    let (mut delay, mut frequency_error, mut snr, mut count) = (0.0, 0.0, 0.0, 0.0);
    for subframe in (NPSS_SUBFRAME..10 * FRAMES).step_by(10) {
        let npss = carrier.grids(window, subframe).map(|grids| carrier.measure_npss(subframe, &grids));
        if let Some(npss) = npss.filter(|npss| npss.is_present()) {
            delay += npss.position - carrier.position(subframe);
            frequency_error += npss.frequency_error;
            snr += npss.snr();
            count += 1.0;
        } else if count == 0.0 && subframe > 10 {
            return None;
        }
    }
    let position = carrier.position(NPSS_SUBFRAME) + delay / count;
    (count > 0.0).then(|| (position, frequency_error / count, snr / count as f32))
}

/// The cell identity and the number modulo 8 of frame 0, from subframe 9 of `frames`.
fn identify(frames: &[(i64, Vec<Grid>)]) -> Option<(u16, i64)> {
    let mut scores = vec![[0.0; 8]; NSSS.len()];
    for (frame, grids) in frames {
        for (scores, sequence) in scores.iter_mut().zip(NSSS.iter()) {
            for (shift, metric) in (0..).zip(nsss_metrics(grids, sequence)) {
                scores[(2 * shift - frame).rem_euclid(8) as usize] += metric;
            }
        }
    }
    let (best, score) = scores.as_flattened().iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
    let summed = frames.len().div_ceil(2) as f32;
    (*score > NSSS_THRESHOLD.0 + NSSS_THRESHOLD.1 * summed).then_some(((best / 8) as u16, best as i64 % 8))
}

/// How well each of the four cyclic shifts of `sequence` matches: 1 on average in noise.
fn nsss_metrics(grids: &[Grid], sequence: &[C32; 132]) -> [f32; 4] {
    let (mut metrics, mut received) = ([0.0; 4], f32::MIN_POSITIVE);
    for grid in grids {
        let values = &grid[BROADCAST_SYMBOLS.start * SUBCARRIERS..];
        let mut sums = [C32::ZERO; 4];
        for (n, (value, sent)) in values.iter().zip(sequence).enumerate() {
            sums[n % 4] += value * sent.conj();
        }
        for (shift, metric) in metrics.iter_mut().enumerate() {
            let turned = sums.iter().enumerate().map(|(n, sum)| sum * C32::I.powu((shift * n % 4) as u32));
            *metric += turned.sum::<C32>().norm_sqr();
        }
        received += energy(values);
    }
    metrics.map(|metric| metric / received)
}
