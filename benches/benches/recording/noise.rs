//! A search for all three technologies that finds nothing: noise at 30.72 Msps around 1842.5 MHz.

use std::{sync::Arc, time::Duration};

use criterion::{Criterion, SamplingMode};
use pdcch_radio::{Complex32, Metadata, Receiver, Recording};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

const SAMPLE_RATE: f64 = 30.72e6;

fn noise(seconds: f64) -> Arc<[Complex32]> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let sample = |_| Complex32::new(random.sample(StandardNormal), random.sample(StandardNormal));
    (0..(seconds * SAMPLE_RATE) as usize).map(sample).collect()
}

pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("noise");
    group.sampling_mode(SamplingMode::Flat).sample_size(10).warm_up_time(Duration::from_millis(1));
    let metadata = Metadata::new().sample_rate(SAMPLE_RATE).frequency(1842.5e6);
    for (name, seconds) in [("40_ms", 0.04), ("1_s", 1.0)] {
        let mut samples = None;
        group.bench_function(name, |bencher| {
            let samples = samples.get_or_insert_with(|| noise(seconds));
            let scan = || Receiver::new().scan(Recording::from_samples(samples.clone(), &metadata).unwrap());
            bencher.iter(|| assert!(scan().unwrap().cells.is_empty()));
        });
    }
    group.finish();
}
