//! Splitting and packing payloads of DCI format 1_1.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use pdcch_dci::{Columns, Config, Family, Format, Layout, Payload};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::json;

const BATCH: usize = 4096;

/// A 100 MHz cell with carrier aggregation and two codewords: 24 fields in 73 bits.
fn config(multi_pdsch_counts: &[usize]) -> Config {
    let keys = json!({
        "coreset0_size_rb": 48,
        "initial_dl_bwp_size_rb": 273,
        "initial_ul_bwp_size_rb": 273,
        "cif_presence": true,
        "n_bwp_rrc_dl": 2,
        "nrof_dl_serving_cells": 2,
        "vrb_to_prb_interleaver": true,
        "prb_bundling_type": "dynamicBundling",
        "rate_match_pattern_group1": true,
        "nrof_aperiodic_zp_csi_rs_resource_sets": 1,
        "max_nrof_code_words_scheduled_by_dci": 2,
        "pdsch_mapping_type_a_max_length": 2,
        "tci_present_in_dci": true,
        "multi_pdsch_counts": multi_pdsch_counts,
    });
    Config::from_json(Family::Nr, &keys).unwrap()
}

fn layout(config: &Config) -> Layout {
    Layout::new(Format::Nr1_1, None, None, config).unwrap()
}

fn payloads(layout: &Layout) -> Vec<Payload> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let downlink_flag = 1 << 63;
    let mut payload =
        || Payload::from_words([rng.random::<u64>() | downlink_flag, rng.random(), 0], layout.size());
    (0..BATCH).map(|_| payload()).collect()
}

fn columns(c: &mut Criterion) {
    let mut group = c.benchmark_group("dci/columns");
    group.throughput(Throughput::Elements(BATCH as u64));
    for (name, counts) in [("1_1", &[][..]), ("1_1_multi_pdsch", &[1, 1, 4, 8])] {
        let layout = layout(&config(counts));
        let (payloads, mut columns) = (payloads(&layout), Columns::new(&layout));
        group.bench_function(name, |b| {
            b.iter(|| {
                columns.clear();
                columns.extend(black_box(&payloads)).unwrap();
                black_box(&columns);
            });
        });
    }
}

fn one_by_one(c: &mut Criterion) {
    let config = config(&[]);
    let built = layout(&config);
    let payload = payloads(&built)[0];
    let dci = built.split(&payload).unwrap();
    let values: Vec<_> = dci.fields().map(|(field, value)| (field.name(), value)).collect();

    let mut group = c.benchmark_group("dci/single");
    group.throughput(Throughput::Elements(1));
    group.bench_function("layout", |b| b.iter(|| layout(black_box(&config))));
    group.bench_function("split", |b| {
        b.iter(|| built.split(black_box(&payload)).unwrap().fields().map(|(_, value)| value).sum::<u64>());
    });
    group.bench_function("pack", |b| b.iter(|| built.pack(black_box(&values).iter().copied())));
    group.bench_function("meaning", |b| b.iter(|| black_box(&dci).meaning()));
}

criterion_group!(benches, columns, one_by_one);
criterion_main!(benches);
