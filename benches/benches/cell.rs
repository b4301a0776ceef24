//! One slot of a cell of 135 CCEs at 30 kHz whose UEs have 44 blind decodes each, with a list of 8:
//! scheduling, encoding, noise, and every UE's DCIs. Real time is 2,000 slots a second.

use criterion::{BenchmarkId, Criterion, Throughput};
use pdcch::Decoder;
use pdcch_sim::{Reception, Scenario, Simulation};

fn slots(criterion: &mut Criterion, name: &str, threads: usize, ues: &[usize], change: fn(&mut Scenario)) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let mut group = criterion.benchmark_group(format!("cell/{name}"));
    group.throughput(Throughput::Elements(1)).sample_size(20);
    for &ues in ues {
        let mut scenario = Scenario::default();
        scenario.ues = ues;
        change(&mut scenario);
        let mut simulation = Simulation::new(&scenario, &Decoder::new()).unwrap();
        group.bench_function(BenchmarkId::from_parameter(ues), |bencher| {
            bencher.iter_custom(|slots| {
                let start = std::time::Instant::now();
                pool.install(|| (0..slots).try_for_each(|_| simulation.step().map(drop))).unwrap();
                start.elapsed()
            })
        });
        let report = simulation.report();
        assert!(report.blind_decodes == 44.0 && report.missed.interval().0 < 0.01, "{report:?}");
    }
}

fn bench(criterion: &mut Criterion) {
    slots(criterion, "shared_grid/2_threads", 2, &[10_000, 1000], |_| {});
    slots(criterion, "shared_grid/1_thread", 1, &[10_000], |_| {});
    slots(criterion, "rnti_scrambling/1_thread", 1, &[16, 1000], |scenario| {
        scenario.scrambling_id = Some(77)
    });
    slots(criterion, "own_channels/1_thread", 1, &[8, 1000], |scenario| scenario.reception = Reception::Own);
}

criterion::criterion_group!(benches, bench);
criterion::criterion_main!(benches);
