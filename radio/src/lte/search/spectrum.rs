//! Finds carriers anywhere in a recording by their band edges.

use crate::dsp::{Spectrogram, sort_falling};
use crate::lte::phy::{BANDWIDTHS, SPACING};

/// Hz that are averaged on either side of an edge. The narrowest guard band has 160 kHz.
const EDGE_WIDTH: f64 = 135e3;
/// The least ratio of the power inside both edges to that outside.
const MIN_STEP: f32 = 1.5;
const MAX_CARRIERS: usize = 6;
/// Centres closer than this, in Hz, are one.
const SEPARATION: f64 = 300e3;

/// The centres, in Hz, of the bands that are as wide as an LTE carrier, the clearest first.
///
/// Even an idle cell has such edges, because its CRS spans the whole carrier.
pub(super) fn carrier_centres(spectrogram: &Spectrogram) -> Vec<f64> {
    let below = cumulative_power(spectrogram);
    let bins = |hertz: f64| (hertz / spectrogram.bin_width()).round() as usize;
    let (len, edge) = (below.len() - 1, bins(EDGE_WIDTH));
    // Keeps the depth of the stop band in a clean signal from deciding where the edge is.
    let floor = 1e-3 * below[len] * edge as f64 / len as f64 + f64::MIN_POSITIVE;
    let power = |from: usize| (below[from + edge] - below[from] + floor) as f32;

    let mut found = Vec::new();
    for n_rb in BANDWIDTHS {
        let width = bins((12 * n_rb + 1) as f64 * SPACING);
        for low in edge..len.saturating_sub(width + edge) {
            let steps = [power(low) / power(low - edge), power(low + width - edge) / power(low + width)];
            if steps.iter().all(|&step| step > MIN_STEP) {
                let centre = low as f64 + (width as f64 - 1.0) / 2.0 - (len / 2) as f64;
                found.push((steps[0] * steps[1], centre * spectrogram.bin_width()));
            }
        }
    }
    sort_falling(&mut found, |&(clarity, _)| clarity);
    let mut centres: Vec<f64> = Vec::new();
    for (_, centre) in found {
        if centres.len() < MAX_CARRIERS && centres.iter().all(|other| (other - centre).abs() > SEPARATION) {
            centres.push(centre);
        }
    }
    centres
}

/// The power below each bin, from the lowest frequency up.
fn cumulative_power(spectrogram: &Spectrogram) -> Vec<f64> {
    let mut power = vec![0.0; spectrogram.spectra().next().map_or(0, <[_]>::len)];
    for spectrum in spectrogram.spectra() {
        power.iter_mut().zip(spectrum).for_each(|(sum, bin)| *sum += bin.norm_sqr());
    }
    let half = power.len() / 2;
    power.rotate_right(half);
    let sums = power.into_iter().scan(0.0, |sum, bin: f32| {
        *sum += f64::from(bin);
        Some(*sum)
    });
    std::iter::once(0.0).chain(sums).collect()
}
