use std::f64::consts::{PI, TAU};

use super::*;
use crate::{C32, random::Seed};

fn link(name: &str, correlation: Correlation, antennas: (usize, usize), subcarriers: &[f64]) -> Link {
    Link::new(name.parse().unwrap(), correlation, antennas, subcarriers)
}

/// The response of a link with one antenna on each side.
fn response(link: &Link, fading: &Fading, time: f64, subcarriers: usize) -> Vec<C32> {
    link.pass(fading, time, &[vec![C32::ONE; subcarriers]]).remove(0)
}

fn mean(values: impl ExactSizeIterator<Item = f32>) -> f64 {
    let count = values.len() as f64;
    values.map(f64::from).sum::<f64>() / count
}

#[test]
fn power_and_delay_spread_are_those_of_the_profile() {
    // TS 38.101-4 Table B.2.1.1-1 and TS 36.101 Table B.2.1-1.
    for (name, spread_ns) in [
        ("TDLA30-10", 30.0),
        ("TDLB100-400", 100.0),
        ("TDLC300-100", 300.0),
        ("EPA5", 43.0),
        ("EVA70", 357.0),
        ("ETU70", 991.0),
    ] {
        // Over a short step in frequency, the slope of the response gives the moments of the delay.
        let step = 0.002 / (spread_ns * 1e-9);
        let link = link(name, Correlation::Low, (1, 1), &[0.0, step]);
        let draws: Vec<_> = (0..8000).map(|n| response(&link, &link.draw(Seed(n)), 0.0, 2)).collect();
        let power = mean(draws.iter().map(|h| h[0].norm_sqr()));
        let delay = mean(draws.iter().map(|h| (h[0] * h[1].conj()).im)) / power / (TAU * step);
        let square = mean(draws.iter().map(|h| (h[1] - h[0]).norm_sqr())) / power / (TAU * step).powi(2);
        let measured_ns = (square - delay * delay).sqrt() * 1e9;
        assert!((power - 1.0).abs() < 0.04, "{name}: power {power}");
        assert!((measured_ns / spread_ns - 1.0).abs() < 0.03, "{name}: {measured_ns} ns");
        assert!(delay > 0.0, "{name}: echoes come late");
    }
}

#[test]
fn one_draw_has_the_classical_doppler_spectrum_and_rayleigh_fades() {
    let bessel_j0 =
        |x: f64| (0..500).map(|n| (x * (PI * f64::from(n) / 500.0).sin()).cos()).sum::<f64>() / 500.0;
    let (doppler, step) = (70.0, 1.7e-3);
    let link = link("EVA70", Correlation::Low, (1, 1), &[0.0]);
    let fading = link.draw(Seed(3));
    let course: Vec<C32> = (0..40_000).map(|n| response(&link, &fading, f64::from(n) * step, 1)[0]).collect();
    for lag in 0..25 {
        let measured = mean(course.iter().zip(&course[lag..]).map(|(a, b)| (a * b.conj()).re));
        let expected = bessel_j0(TAU * doppler * step * lag as f64);
        assert!((measured - expected).abs() < 0.04, "lag {lag}: {measured} for {expected}");
    }
    for level in [0.01, 0.1, 1.0] {
        let below = mean(course.iter().map(|h| f32::from(h.norm_sqr() < level)));
        assert!((below / f64::from(1.0 - (-level).exp()) - 1.0).abs() < 0.12, "{below} below {level}");
    }
}

#[test]
fn antennas_are_correlated_as_tabulated() {
    // The first rows of the 4x2 matrices in TS 36.101 B.2.3.2.
    for (correlation, first_row) in [
        (Correlation::Low, [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]),
        (Correlation::Medium, [1.0, 0.9, 0.8748, 0.7873, 0.5856, 0.5271, 0.3, 0.27]),
    ] {
        let link = link("EPA5", correlation, (4, 2), &[0.0]);
        let draws: Vec<_> = (0..1500).map(|n| link.gains(&link.draw(Seed(n)), 0.0)).collect();
        for (pair, expected) in first_row.into_iter().enumerate() {
            // The matrix is symmetric about both diagonals.
            for (a, b) in [(0, pair), (7, 7 - pair)] {
                let over_taps = |gains: &Vec<Vec<C32>>| {
                    mean(gains[a].iter().zip(&gains[b]).map(|(a, b)| (a * b.conj()).re)) as f32
                };
                let measured = mean(draws.iter().map(over_taps));
                assert!((measured - expected).abs() < 0.03, "{correlation:?} {a}, {b}: {measured}");
            }
        }
    }
}

#[test]
fn unknown_names_are_refused() {
    for name in ["TDLA30", "TDLA3010", "EVA", "EVA-1e9", "ETUnan", "rayleigh"] {
        assert!(name.parse::<Propagation>().unwrap_err().to_string().contains("TDLC300-100"), "{name}");
    }
}
