//! The batch decoder and encoder on one thread: stage by stage, and the whole chain.

use std::hint::black_box;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, Throughput, criterion_group, criterion_main};
use pdcch::{
    Backend, Batch, Candidate, Channel, Decoder, Encoder, Engine, ListSize, Message, Payload, Scrambling,
};
use pdcch_kernels::{Backend as _, Code, Cpu, Group, Job, RntiFilter, Sequence, Work, quantise};
use pdcch_sim::{Mix, Workload};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const COUNT: usize = 4096;
const E: usize = 432;

fn engine() -> Engine {
    Engine::new(Backend::Cpu).threads(1)
}

fn group<'a>(criterion: &'a mut Criterion, name: &str) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(COUNT as u64));
    group.warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1)).sample_size(20);
    group
}

/// A = 40 at level 4.
fn stages(criterion: &mut Criterion) {
    let mut group = group(criterion, "stage");
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let scrambling = |index: usize| Scrambling::nr_pdcch(500, index as u16);

    let mut batch = Batch::new();
    group.bench_function("batch", |bencher| {
        bencher.iter(|| {
            batch.clear();
            for index in 0..COUNT {
                let candidate = Candidate::new(Channel::NrPdcch, index * E..(index + 1) * E, 40);
                batch.push(candidate.rnti(index as u16).scrambling(scrambling(index))).unwrap();
            }
        });
    });

    let floats: Vec<f32> = (0..COUNT * E).map(|_| random.random_range(-1.0..1.0)).collect();
    let mut noise = vec![0; COUNT * E];
    let mut quantise_all =
        || floats.chunks(E).zip(noise.chunks_mut(E)).try_for_each(|(floats, out)| quantise(floats, out));
    quantise_all().unwrap();
    group.bench_function("quantise", |bencher| bencher.iter(&mut quantise_all));

    // Noise under a known RNTI has no findings, which leaves the kernels alone.
    let starts: Vec<usize> = (0..COUNT).map(|index| index * E).collect();
    let (polar, viterbi) = (Code::polar(40, E).unwrap(), Code::tail_biting(27, E).unwrap());
    for (name, code, list, scrambled) in [
        ("list 1", &polar, ListSize::One, false),
        ("descramble and list 1", &polar, ListSize::One, true),
        ("list 2", &polar, ListSize::Two, false),
        ("list 4", &polar, ListSize::Four, false),
        ("list 8", &polar, ListSize::Eight, false),
        ("Viterbi", &viterbi, ListSize::One, false),
    ] {
        let job = |tag| Job {
            tag,
            source: tag,
            scrambling: scrambled.then_some(Sequence { c_init: tag, offset: 0 }),
            rntis: RntiFilter::One(1),
        };
        let groups = [Group { code: code.clone(), jobs: (0..COUNT as u32).map(job).collect() }];
        let (work, cpu) = (
            Work { soft_bits: &noise, starts: &starts, groups: &groups, rnti_sets: &[], list },
            Cpu::new().with_threads(1),
        );
        group.bench_function(name, |bencher| {
            bencher.iter(|| cpu.decode(&work, &|_, findings| _ = black_box(findings)))
        });
    }

    let message = |index| {
        Message::new(Channel::NrPdcch, Payload::from_words(random.random(), 40), E)
            .rnti(7)
            .scrambling(scrambling(index))
    };
    let (messages, encoder) = ((0..COUNT).map(message).collect::<Vec<_>>(), Encoder::new().engine(engine()));
    group.bench_function("encode", |bencher| bencher.iter(|| encoder.encode(&messages)));
    group.finish();
}

/// From soft bits to hits, as `pdcch bench` times it.
fn chain(criterion: &mut Criterion) {
    let mut group = group(criterion, "chain");
    let levels = [1, 2, 4, 8, 16].map(|level| (format!("level {level}"), Some((40, level))));
    for (name, code) in levels.into_iter().chain([("blind search".into(), None)]) {
        let mut mix = Mix::default();
        (mix.code, mix.empty) = (code, if code.is_some() { 0.0 } else { 0.9 });
        let workload = Workload::new(&mix).unwrap();
        for list in [ListSize::One, ListSize::Eight] {
            let decoder = Decoder::new().engine(engine()).list(list);
            group.bench_function(format!("{name}, list {}", list.paths()), |bencher| {
                bencher.iter(|| workload.decode(&decoder))
            });
        }
    }
    group.finish();
}

criterion_group!(benches, stages, chain);
criterion_main!(benches);
