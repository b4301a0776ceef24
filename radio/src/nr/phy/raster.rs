//! The channel and synchronisation rasters (TS 38.104 5.4.2.1 and 5.4.3.1).

use std::ops::Range;

/// The frequency in Hz of an NR-ARFCN.
pub fn arfcn_frequency(arfcn: u32) -> Option<f64> {
    let n = f64::from(arfcn);
    match arfcn {
        0..600_000 => Some(n * 5e3),
        600_000..2_016_667 => Some(3e9 + (n - 600_000.0) * 15e3),
        2_016_667..=3_279_165 => Some(24_250.08e6 + (n - 2_016_667.0) * 60e3),
        _ => None,
    }
}

/// The frequency in Hz of the SSB's subcarrier 120 for a GSCN.
pub fn gscn_frequency(gscn: u32) -> Option<f64> {
    // Three entries in each step, for M = 1, 3 and 5.
    let in_threes =
        |index: u32, step: f64| f64::from((index + 1) / 3) * step + f64::from((index + 1) % 3 * 2 + 1) * 50e3;
    match gscn {
        2..=7498 => Some(in_threes(gscn, 1200e3)),
        7499..=22255 => Some(3e9 + f64::from(gscn - 7499) * 1.44e6),
        22256..=26639 => Some(24_250.08e6 + f64::from(gscn - 22256) * 17.28e6),
        26640..=31634 => Some(in_threes(gscn - 26638, 600e3) + 300e3),
        41637 => Some(920.73e6),
        41638 => Some(921.45e6),
        _ => None,
    }
}

/// The GSCNs in a range of frequencies, each with its frequency.
pub fn raster_points(frequencies: Range<f64>) -> impl Iterator<Item = (u32, f64)> {
    // Within each of these, the frequency rises.
    let [main, narrow] = [2..26640, 26640..31635]
        .map(|gscns| first_from(gscns.clone(), frequencies.start)..first_from(gscns, frequencies.end));
    main.chain(narrow)
        .chain([41637, 41638])
        .filter_map(|gscn| Some((gscn, gscn_frequency(gscn)?)))
        .filter(move |(_, frequency)| frequencies.contains(frequency))
}

/// The first of `gscns` that is at `frequency` or above it, or else their end.
fn first_from(mut gscns: Range<u32>, frequency: f64) -> u32 {
    while !gscns.is_empty() {
        let middle = gscns.start.midpoint(gscns.end);
        if gscn_frequency(middle) < Some(frequency) { gscns.start = middle + 1 } else { gscns.end = middle }
    }
    gscns.start
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_rasters_name_the_same_frequencies() {
        assert_eq!(gscn_frequency(2), Some(1.25e6));
        assert_eq!(gscn_frequency(5279), Some(2112.05e6));
        assert_eq!(gscn_frequency(5279), arfcn_frequency(422_410));
        assert_eq!(gscn_frequency(7711), arfcn_frequency(620_352));
        assert_eq!(gscn_frequency(22256), arfcn_frequency(2_016_667));
        assert!(raster_points(3499e6..3502e6).map(|(gscn, _)| gscn).eq([7846, 7847]));
        assert!(raster_points(0.0..1e12).map(|(gscn, _)| gscn).eq((2..=31634).chain([41637, 41638])));
    }
}
