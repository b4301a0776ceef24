//! Finds a weak PSS near a given frequency, by correlation in time.

use std::ops::Range;

use crate::{
    dsp::{C32, Correlator, Spectrogram, waveform},
    nr::{
        phy::{Numerology, pss},
        sync::Proposal,
    },
    window::Window,
};

/// Samples in a symbol of the narrow band.
const SYMBOL_LEN: usize = 192;
/// The widest carrier offset, in subcarriers, that keeps a PSS inside that band.
const MAX_OFFSET: f64 = 24.0;
/// Noise exceeds this once in e^13 trials.
const THRESHOLD: f32 = 13.0;

/// The spectra that hold the PSSs which start in `span`.
pub fn spectrogram(window: &Window, antenna: usize, span: &Range<i64>) -> Spectrogram {
    let longest_symbol = window.samples_in(Numerology::new(0).symbol_period());
    Spectrogram::new(window, antenna, span.start..window.range().end.min(span.end + longest_symbol))
}

/// Looks for the three PSSs at carrier offsets half a subcarrier apart.
pub struct NarrowSearch {
    rate: f64,
    correlator: Correlator,
}

impl NarrowSearch {
    /// Allows for an offset of `tolerance` Hz either way.
    pub fn new(numerology: Numerology, tolerance: f64) -> Self {
        let (spacing, rate) = (numerology.spacing(), SYMBOL_LEN as f64 * numerology.spacing());
        let templates = [0, 1, 2].map(|n_id_2| waveform(SYMBOL_LEN, (-64..).zip(pss(n_id_2).map(C32::from))));
        let steps = (2.0 * (tolerance / spacing).min(MAX_OFFSET)).round() as i32;
        let offsets: Vec<f64> = (-steps..=steps).map(|step| f64::from(step) * spacing / 2.0).collect();
        Self { rate, correlator: Correlator::new(&templates, rate, &offsets) }
    }

    pub fn propose(&self, spectrogram: &Spectrogram, frequency: f64) -> Vec<Proposal> {
        let band = spectrogram.baseband(frequency, self.rate);
        let peaks = self.correlator.peaks(&band.samples, THRESHOLD / SYMBOL_LEN as f32, SYMBOL_LEN / 8);
        let proposals = peaks.into_iter().map(|peak| Proposal {
            position: band.position(peak.index as f64),
            frequency: frequency + peak.frequency,
            n_id_2: peak.template as u16,
            strength: peak.metric * SYMBOL_LEN as f32,
        });
        proposals.collect()
    }
}
