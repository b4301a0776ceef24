//! What a cell's frequency suggests about its SSB and how its MIB is to be read (TS 38.104 5.4.3.3).
//!
//! These are preferences only: laboratories use any frequency, and metadata can be wrong.

use std::ops::Range;

use super::phy::{Numerology, Spectrum, SsbCase, raster_points};
use crate::dsp::sort_falling;

/// Bands n5, n24 and n66.
const CASE_B: [Range<f64>; 3] = [869e6..894e6, 1525e6..1559e6, 2110e6..2200e6];
const N79: Range<f64> = 4.4e9..5e9;
/// Bands n46, n96 and n102. Band n104 lies within n96, on every seventh GSCN from 9882 on.
const SHARED: Range<f64> = 5.15e9..7.125e9;
const N104_FIRST_GSCN: u32 = 9882;
const NARROW_FIRST_GSCN: u32 = 26640;
const FR2_1: Range<f64> = 24.25e9..52.6e9;
/// The carrier offset that a search allows for, and a margin on it.
const CARRIER_TOLERANCE: f64 = 22e-6;

/// What is known of where a cell is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Band {
    /// Of the SSB, roughly.
    pub frequency: Option<f64>,
    /// The operating band, if the configuration names it.
    pub number: Option<usize>,
}

/// How far in Hz a carrier near `frequency` may be off.
pub fn carrier_tolerance(frequency: f64) -> f64 {
    CARRIER_TOLERANCE * frequency.abs()
}

/// The GSCN, and its frequency, of an SSB that was measured at `frequency`.
pub fn nearest_raster_point(frequency: f64) -> Option<(u32, f64)> {
    let tolerance = carrier_tolerance(frequency);
    let distance = |(_, point): &(u32, f64)| (point - frequency).abs();
    raster_points(frequency - tolerance..frequency + tolerance)
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

impl Band {
    /// The numerologies that SSBs are likely to have here, and the others.
    pub fn ssb_numerologies(self) -> [Vec<Numerology>; 2] {
        let likely: &[u8] = match self.frequency {
            Some(frequency) if frequency >= FR2_1.end => &[3, 5, 6],
            Some(frequency) if frequency >= FR2_1.start => &[3, 4],
            Some(frequency) if frequency > 3e9 => &[1],
            _ => &[0, 1],
        };
        let others = [0, 1, 3, 4, 5, 6].into_iter().filter(|mu| !likely.contains(mu));
        [likely.iter().copied().map(Numerology::new).collect(), others.map(Numerology::new).collect()]
    }

    /// The numbers of candidate blocks to decode a PBCH with, the likeliest first.
    pub fn max_blocks(self, numerology: Numerology) -> Vec<u8> {
        match (numerology.mu(), self.spectrum(numerology)) {
            (2.., _) => vec![64],
            (mu, Spectrum::Fr1Shared) => vec![10 << mu, 4],
            _ if self.frequency.is_some_and(|f| self.case(numerology).max_blocks(f, true) == 4) => vec![4, 8],
            _ => vec![8, 4],
        }
    }

    /// The ways to read an SSB with `max_blocks` candidates, the likeliest first.
    pub fn readings(self, numerology: Numerology, max_blocks: u8) -> Vec<(SsbCase, Spectrum)> {
        let mut spectra = match (numerology.mu(), max_blocks) {
            (_, 10 | 20) => vec![Spectrum::Fr1Shared],
            (0, _) => vec![Spectrum::Fr1, Spectrum::Fr1Narrow],
            (1, _) => vec![Spectrum::Fr1, Spectrum::Fr1Wide],
            (3, _) => vec![Spectrum::Fr2_1, Spectrum::Fr2_2],
            (4, _) => vec![Spectrum::Fr2_1],
            _ => vec![Spectrum::Fr2_2],
        };
        sort_falling(&mut spectra, |&spectrum| spectrum == self.spectrum(numerology));
        let mut cases: Vec<_> =
            SsbCase::ALL.into_iter().filter(|case| case.numerology() == numerology).collect();
        sort_falling(&mut cases, |&case| case == self.case(numerology));
        cases.into_iter().flat_map(|case| spectra.iter().map(move |&spectrum| (case, spectrum))).collect()
    }

    fn case(self, numerology: Numerology) -> SsbCase {
        let is_b = match self.number {
            Some(number) => [5, 24, 66].contains(&number),
            None => self.frequency.is_some_and(|f| CASE_B.iter().any(|band| band.contains(&f))),
        };
        let usual = SsbCase::ALL.into_iter().find(|case| case.numerology() == numerology);
        if is_b && numerology.mu() == 1 { SsbCase::B } else { usual.unwrap_or(SsbCase::A) }
    }

    fn spectrum(self, numerology: Numerology) -> Spectrum {
        let frequency = self.frequency.unwrap_or(0.0);
        let gscn = nearest_raster_point(frequency).map_or(0, |(gscn, _)| gscn);
        let is_n104 = gscn >= N104_FIRST_GSCN && (gscn - N104_FIRST_GSCN).is_multiple_of(7);
        match self.number {
            Some(263) => Spectrum::Fr2_2,
            _ if numerology.mu() >= 5 || frequency >= FR2_1.end => Spectrum::Fr2_2,
            _ if numerology.mu() >= 3 => Spectrum::Fr2_1,
            _ if gscn >= NARROW_FIRST_GSCN => Spectrum::Fr1Narrow,
            Some(79 | 104) => Spectrum::Fr1Wide,
            Some(46 | 96 | 102) => Spectrum::Fr1Shared,
            None if N79.contains(&frequency) || SHARED.contains(&frequency) && is_n104 => Spectrum::Fr1Wide,
            None if SHARED.contains(&frequency) => Spectrum::Fr1Shared,
            _ => Spectrum::Fr1,
        }
    }
}
