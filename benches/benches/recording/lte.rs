//! A busy LTE cell of 20 MHz, from a ci16 file at 30.72 Msps to records, with no configuration.
//!
//! The throughput is in samples: real time is 30.72 Melem/s.

use std::{ops::ControlFlow, time::Duration};

use criterion::{Criterion, SamplingMode, Throughput};
use pdcch_radio::{Metadata, Receiver, Recording};
use pdcch_sim::{Capture, Files, Generator, LteCell, Traffic};
use tempfile::TempDir;

const SAMPLE_RATE: f64 = 30.72e6;
const SECONDS: f64 = 2.0;

/// 200 UEs with five formats ask for all 84 CCEs of every subframe.
fn record(folder: &TempDir, snr_db: f64, propagation: &str) -> Files {
    let (mut cell, mut traffic, mut capture) = (LteCell::default(), Traffic::default(), Capture::default());
    (cell.bandwidth_mhz, cell.cfi, traffic.ues, traffic.load) = (20.0, Some(3), 200, 1.0);
    (capture.duration, capture.sample_rate, capture.cfo_hz) = (SECONDS, Some(SAMPLE_RATE), 5e3);
    (capture.snr_db, capture.propagation) = (snr_db, propagation.parse().unwrap());
    let generator = Generator::lte(&cell, &traffic, &capture).unwrap();
    let files = generator.write_sigmf(folder.path().join("cell"), "ci16".parse().unwrap(), |_| {}).unwrap();
    println!("{} of {} DCIs are decoded", decode(&files), files.dcis);
    files
}

fn decode(files: &Files) -> u64 {
    let recording = Recording::open(&files.meta, &Metadata::new()).unwrap();
    Receiver::new().decode(recording, |_| ControlFlow::Continue(())).unwrap().dcis
}

pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("lte_20mhz");
    group.sampling_mode(SamplingMode::Flat).sample_size(10).warm_up_time(Duration::from_millis(1));
    group.throughput(Throughput::Elements((SECONDS * SAMPLE_RATE) as u64));
    for (name, snr_db, propagation) in [("clean_20db", 20.0, "AWGN"), ("fading_8db", 8.0, "EVA70")] {
        let (folder, mut files) = (TempDir::new().unwrap(), None);
        group.bench_function(name, |bencher| {
            let files = files.get_or_insert_with(|| record(&folder, snr_db, propagation));
            bencher.iter(|| decode(files));
        });
    }
    group.finish();
}
