//! One slot of a cell of 135 CCEs at 30 kHz whose UEs have 44 blind decodes each, with a list of 8:
//! scheduling, encoding, noise, and every UE's DCIs. Real time is 2,000 slots a second.

use std::time::Instant;

use criterion::{BenchmarkId, Criterion, Throughput};
use pdcch::Decoder;
use pdcch_sim::{Reception, Scenario, Simulation};

fn slots(criterion: &mut Criterion, name: &str, threads: usize, ues: &[usize], change: fn(&mut Scenario)) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let mut group = criterion.benchmark_group(format!("cell/{name}"));
    group.throughput(Throughput::Elements(1)).sample_size(20);
    for &ues in ues {
        let mut scenario = Scenario::default();
        (scenario.ues, scenario.slots) = (ues, u64::MAX);
        change(&mut scenario);
        let mut simulation = Simulation::new(&scenario, &Decoder::new()).unwrap();
        group.bench_function(BenchmarkId::from_parameter(ues), |bencher| {
            bencher.iter_custom(|slots| {
                let (first, start) = (simulation.slots(), Instant::now());
                pool.install(|| while simulation.step().unwrap() && simulation.slots() - first < slots {});
                start.elapsed().mul_f64(slots as f64 / (simulation.slots() - first) as f64)
            })
        });
        let report = simulation.report();
        assert!(report.blind_decodes == 44.0 && report.missed.value() < 0.01, "{report:?}");
    }
}

fn bench(criterion: &mut Criterion) {
    slots(criterion, "shared_grid/2_threads", 2, &[10_000, 1000], |_| {});
    slots(criterion, "shared_grid/2_threads_slot_by_slot", 2, &[10_000], |scenario| {
        scenario.slot_by_slot = true
    });
    slots(criterion, "shared_grid/1_thread", 1, &[10_000], |_| {});
    slots(criterion, "rnti_scrambling/1_thread", 1, &[100], |scenario| scenario.scrambling_id = Some(77));
    slots(criterion, "own_channels/1_thread", 1, &[100], |scenario| scenario.reception = Reception::Own);
}

criterion::criterion_group!(benches, bench);
criterion::criterion_main!(benches);
