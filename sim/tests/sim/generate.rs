//! The generator's samples, measured without a receiver.

use std::f64::consts::TAU;

use num_complex::Complex32;
use pdcch_sim::{Block, Capture, Generator, LteCell, NrCell, Traffic};

use crate::support::{on_threads, with};

/// 10 ms of a 5 MHz FDD cell at 5.76 Msps, without noise.
fn small_cell(change: impl FnOnce(&mut Capture)) -> Generator {
    let cell = with(|cell: &mut NrCell| (cell.bandwidth_mhz, cell.subcarrier_spacing_khz) = (5.0, 15));
    let mut capture = with(|capture: &mut Capture| (capture.duration, capture.snr_db) = (0.01, 200.0));
    change(&mut capture);
    Generator::nr(&cell, &Traffic::default(), &capture).unwrap()
}

fn record(change: impl FnOnce(&mut Capture)) -> Block {
    small_cell(change).generate().unwrap()
}

fn power(samples: impl ExactSizeIterator<Item = Complex32>) -> f32 {
    let count = samples.len() as f32;
    samples.map(|sample| sample.norm_sqr()).sum::<f32>() / count
}

fn difference(a: &[Complex32], b: &[Complex32]) -> f32 {
    power(a.iter().zip(b).map(|(a, b)| a - b))
}

#[test]
fn the_snr_is_that_of_a_resource_element_at_any_rate() {
    for rate in [5.76e6, 7e6, 30.72e6] {
        let at =
            |snr_db| record(|capture| (capture.sample_rate, capture.snr_db) = (Some(rate), snr_db)).samples;
        let (clean, noisy) = (at(200.0), at(7.0));
        // The second half of slot 3 is all user data, on 300 subcarriers.
        let signal = power(clean[(3.5e-3 * rate) as usize..(4e-3 * rate) as usize].iter().copied()) / 4.5e6;
        let snr_db = 10.0 * (signal / (difference(&clean, &noisy) / rate as f32)).log10();
        assert!((snr_db - 7.0).abs() < 0.2, "{snr_db} dB at {rate}");
    }
}

#[test]
fn a_late_start_and_dropped_samples_cut_the_same_signal() {
    let clock = |capture: &mut Capture| (capture.clock_ppm, capture.cfo_hz) = (17.0, 900.0);
    let whole = record(clock);
    let cut = record(|capture| {
        clock(capture);
        (capture.duration, capture.start_sample, capture.dropped) = (0.006, 7000, vec![(14_000, 9000)]);
    });
    // Slots 3 and 8 are cut short, and so have no DCIs.
    assert!(difference(&cut.samples[..10_000], &whole.samples[7000..]) < 1e-6);
    assert!(difference(&cut.samples[14_000..30_000], &whole.samples[30_000..]) < 1e-6);

    let mut times: Vec<_> =
        cut.dcis.iter().map(|dci| (dci.slot.unwrap(), (dci.time * 5.76e6).round())).collect();
    times.dedup();
    assert_eq!(times, [(2, 4520.0), (6, 18_561.0), (7, 24_321.0)]);
}

#[test]
fn the_radio_has_the_faults_it_is_given() {
    let at_rate = |change: fn(&mut Capture)| {
        let with_rate = |capture: &mut Capture| {
            capture.sample_rate = Some(11.52e6);
            change(capture);
        };
        record(with_rate).samples
    };
    let clean = at_rate(|_| {});
    let turned = |(n, sample): (usize, &Complex32)| {
        sample * Complex32::cis((TAU * (n as f64 * 7e3 / 11.52e6).fract()) as f32)
    };
    let expected: Vec<_> = clean.iter().enumerate().map(turned).collect();
    assert!(
        difference(&at_rate(|radio| (radio.cfo_hz, radio.tuning_offset_hz) = (2e3, -5e3)), &expected) < 1e-8
    );

    // After 8.68 ms, a clock that is 100 ppm fast has taken 10 samples more.
    let fast = at_rate(|radio| radio.clock_ppm = 100.0);
    assert!(difference(&fast[99_960..100_060], &clean[99_950..]) < 1e-3);

    let swapped = at_rate(|radio| radio.swap_iq = true);
    assert!(swapped.iter().zip(&clean).all(|(a, b)| (a.re, a.im) == (b.im, b.re)));

    let spur = difference(&at_rate(|radio| radio.dc_spur_db = Some(-10.0)), &clean);
    assert!((spur / (4.5 / 11.52) - 0.1).abs() < 0.002);
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let on = |threads| {
        on_threads(threads, || {
            record(|capture| {
                (capture.snr_db, capture.antennas, capture.propagation) = (5.0, 2, "ETU70".parse().unwrap());
                (capture.sample_rate, capture.duration) = (Some(6.25e6), 0.015);
            })
        })
    };
    let (one, three) = (on(1), on(3));
    assert!(one.samples == three.samples && one.dcis == three.dcis);
    assert_eq!(one.samples.len(), 2 * 93_750);
}

#[test]
fn the_files_hold_the_samples_and_the_truth() {
    let folder = tempfile::tempdir().unwrap();
    let generator = small_cell(|_| {});
    let files =
        generator.write_sigmf(folder.path().join("a cell v1.0"), "ci16".parse().unwrap(), |_| {}).unwrap();
    assert_eq!(files.meta, folder.path().join("a cell v1.0.sigmf-meta"));
    assert_eq!(files.data.metadata().unwrap().len(), 4 * generator.samples());
    let truth = std::fs::read_to_string(&files.truth).unwrap();
    let dcis = generator.generate().unwrap().dcis;
    assert!(truth.lines().eq(dcis.iter().map(|dci| serde_json::to_string(dci).unwrap())));
}

#[test]
fn every_nr_bandwidth_has_a_cell() {
    let capture = with(|capture: &mut Capture| capture.duration = 0.001);
    for (khz, mhz, blocks) in
        [(15, 5.0, 25), (15, 50.0, 270), (30, 10.0, 24), (30, 100.0, 273), (120, 50.0, 32)]
    {
        let cell = with(|cell: &mut NrCell| (cell.bandwidth_mhz, cell.subcarrier_spacing_khz) = (mhz, khz));
        let generator = Generator::nr(&cell, &Traffic::default(), &capture).unwrap();
        assert!(generator.config().contains(&format!("carrierBandwidth = {blocks}\n")));
        assert!(
            generator.generate().unwrap().dcis.iter().any(|dci| dci.rnti == 0xffff),
            "{khz} kHz, {mhz} MHz"
        );
    }
}

#[test]
fn bad_settings_are_named() {
    let (traffic, capture) = Default::default();
    let nr = |change: fn(&mut NrCell)| Generator::nr(&with(change), &traffic, &capture);
    let lte = |change: fn(&mut LteCell)| Generator::lte(&with(change), &traffic, &capture);
    for (result, cause) in [
        (nr(|cell| cell.bandwidth_mhz = 5.0), "bandwidth_mhz at 30 kHz is 5"),
        (nr(|cell| cell.ssb_indices = vec![7]), "SSB 7 is outside the downlink"),
        (nr(|cell| cell.coreset_zero_block = Some(50)), "do not fit in 51 resource blocks"),
        (nr(|cell| cell.frequency = Some(f64::NAN)), "frequency at 30 kHz is NaN"),
        (lte(|cell| cell.ports = 3), "antenna ports, not 3"),
        (
            Generator::nr(&NrCell::default(), &traffic, &with(|c: &mut Capture| c.duration = -1.0)),
            "duration is -1",
        ),
    ] {
        let message = result.err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
