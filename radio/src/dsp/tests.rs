//! Every primitive against signals written straight from their formulas.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::window::Window;

const SPACING: f64 = 30e3;

fn qpsk(count: usize) -> Vec<C32> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(count as u64);
    (0..count).map(|_| phasor(0.125 + 0.25 * f64::from(rng.random_range(0..4)))).collect()
}

/// `values` on subcarriers centred on `at.frequency`, repeated without end.
fn tones(values: &[C32], at: SymbolAt, rate: f64, len: usize) -> Vec<C32> {
    let sample = |n: usize| {
        let time = (n as f64 - at.start) / rate;
        let tone = |(value, k): (&C32, i32)| {
            value * phasor(at.phase + (at.frequency + f64::from(k) * SPACING) * time)
        };
        values.iter().zip(-(values.len() as i32) / 2..).map(tone).sum::<C32>()
            / (rate / SPACING).sqrt() as f32
    };
    (0..len).map(sample).collect()
}

fn error_db(got: &[C32], expected: &[C32]) -> f32 {
    let errors: Vec<C32> = got.iter().zip(expected).map(|(a, b)| a - b).collect();
    decibels(energy(&errors) / energy(expected))
}

#[test]
fn vector_arithmetic_agrees_with_plain_at_every_length() {
    for len in (1..80).chain([100_003]) {
        let a: Vec<C32> = qpsk(len).iter().zip(0..).map(|(value, n)| value * (1 + n % 7) as f32).collect();
        let b: Vec<C32> = (0..len).map(|n| phasor(0.3 + 0.013 * n as f64)).collect();
        let products: Vec<C32> = a.iter().zip(&b).map(|(a, b)| a * b).collect();
        let (mut multiplied, mut rotated, mut restored) = (a.clone(), a.clone(), b.clone());
        multiply(&mut multiplied, &b);
        rotate(&mut rotated, 0.3, 0.013);
        conjugate_products(&products, &b, &mut restored);
        for (got, expected) in [(&multiplied, &products), (&rotated, &products), (&restored, &a)] {
            assert!(got.iter().zip(expected).all(|(got, expected)| (got - expected).norm() < 1e-5), "{len}");
        }
        assert!((dot(&products, &b) - a.iter().sum::<C32>()).norm() < 1e-5 * len as f32, "{len}");
        assert!((peak_power(&a) / a.iter().map(C32::norm_sqr).fold(0.0, f32::max) - 1.0).abs() < 1e-6);
    }
}

#[test]
fn sorting_keeps_the_order_of_equals() {
    let mut items = vec![(1.0, 'a'), (-2.0, 'b'), (3.0, 'c'), (1.0, 'd')];
    sort_falling(&mut items, |item| item.0);
    assert_eq!(items.iter().map(|item| item.1).collect::<String>(), "cadb");
}

#[test]
fn demodulates_at_any_rate_and_removes_a_spur() {
    let values = qpsk(240);
    for rate in [15.36e6, 19.5e6, 20e6, 25e6, 12_345_678.9] {
        let at = SymbolAt::new(3900.37, -1_234_567.0, rate).turned(0.3);
        let mut samples = tones(&values, at, rate, 20_000);
        samples.iter_mut().for_each(|sample| *sample += C32::new(3.0, -2.0));
        let mut got = vec![C32::ZERO; 240];
        let demodulator = Demodulator::new(rate, SPACING, -120..120, 1e-6);
        demodulator.demodulate(&Window::of(&samples, rate), 0, at, &mut got);
        assert!(error_db(&got, &values) < -28.0, "{rate}: {} dB", error_db(&got, &values));
    }
}

#[test]
fn baseband_keeps_phase_and_timing_and_rejects_other_bands() {
    let values = qpsk(40);
    for rate in [19.5e6, 25e6, 12_345_678.9] {
        let at = SymbolAt::new(0.0, 2_001_234.0, rate);
        let mut samples = tones(&values, at, rate, 40_000);
        samples.iter_mut().zip(0..).for_each(|(sample, n)| *sample += phasor(-0.2 * f64::from(n)));
        let band =
            Spectrogram::new(&Window::of(&samples, rate), 0, 2000..38_000).baseband(at.frequency, 1.92e6);
        let start = -band.position(0.0) * band.rate / rate;
        let mut expected =
            tones(&values, SymbolAt::new(start, 0.0, band.rate), band.rate, band.samples.len());
        expected.iter_mut().for_each(|sample| *sample *= (band.rate / rate).sqrt() as f32);
        assert!(error_db(&band.samples, &expected) < -30.0, "{rate}: {}", error_db(&band.samples, &expected));
    }
}

#[test]
fn correlator_finds_template_time_and_frequency() {
    let templates = [126, 127].map(|count| waveform(128, (-63..).zip(qpsk(count))));
    let mut samples: Vec<C32> = qpsk(5000).iter().map(|noise| noise * 0.5).collect();
    let mut sent = templates[1].clone();
    rotate(&mut sent, 0.2, 15e3 / 1.92e6);
    samples[850..].iter_mut().zip(sent).for_each(|(sample, sent)| *sample += sent);
    let peaks = Correlator::new(&templates, 1.92e6, &[-15e3, 0.0, 15e3]).peaks(&samples, 0.2, 4);
    assert_eq!(
        peaks.iter().map(|p| (p.template, p.frequency, p.index)).collect::<Vec<_>>(),
        [(1, 15e3, 850)]
    );
    assert!((peaks[0].metric - 0.8).abs() < 0.1);
}

#[test]
fn tracker_learns_clock_and_carrier_without_a_phase_step() {
    let (rate, mut rng) = (20e6, Xoshiro256PlusPlus::seed_from_u64(1));
    let truth = |time: f64| 1000.0 + time * rate * (1.0 - 20e-6);
    let mut tracker = Tracker::new(rate, 0.0, truth(0.0) + 3.0, 700.0);
    for time in (1..50).map(|burst| f64::from(burst) * 0.02) {
        let phase = tracker.symbol(time, 1e6).phase;
        tracker.observe_timing(time, truth(time) + rng.random_range(-1.0..1.0), 50e-9);
        tracker.observe_frequency(time, 1000.0 + rng.random_range(-50.0..50.0), 50.0);
        assert!((phasor(tracker.symbol(time, 1e6).phase) - phasor(phase)).norm() < 1e-4);
    }
    assert!((tracker.clock_ppm() + 20.0).abs() < 1.0);
    assert!((tracker.position(1.0) - truth(1.0)).abs() < 1.0);
    assert!((tracker.frequency_error() - 1000.0).abs() < 30.0);
}
