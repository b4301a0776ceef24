//! The shaders against the CPU, on the best adapter there is: in CI, a software one.

use std::io::{Write, stderr};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex};
use std::{env, thread};

use pdcch_crc::Payload;
use pdcch_kernels::*;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::workload::*;

static GPU: LazyLock<Option<Gpu>> = LazyLock::new(|| Some(Gpu::open(Adapter::all().first()?).unwrap()));

/// Runs `test`, or says that it is left out.
fn on_gpu(test: impl FnOnce(&Gpu)) {
    match &*GPU {
        Some(gpu) => test(gpu),
        None if env::var_os("CI").is_some() => panic!("CI needs a GPU adapter; a software one will do"),
        // The test harness would swallow `eprintln!`.
        None => drop(writeln!(stderr(), "no GPU adapter: left out {}", thread::current().name().unwrap())),
    }
}

/// Returns the number of findings.
fn assert_identical(gpu: &Gpu, workload: &Workload, list: ListSize) -> usize {
    let expected = workload.findings(&Cpu::new(), list);
    assert_same(&workload.findings(gpu, list), &expected, &format!("{list:?}"));
    expected.len()
}

fn workload(seed: u64, codes: &[Arc<Code>], jobs_per_code: usize) -> Workload {
    let mut workload = Workload::new(seed);
    codes.iter().for_each(|code| workload.add(code, jobs_per_code));
    workload
}

fn mixed_codes() -> Vec<Arc<Code>> {
    [Code::polar(40, 108), Code::polar(57, 216), Code::tail_biting(27, 144)].map(Result::unwrap).into()
}

fn runner(cases: u32) -> TestRunner {
    TestRunner::new(ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    })
}

#[test]
fn a_hundred_thousand_candidates_of_every_size_level_and_list_are_bit_identical() {
    on_gpu(|gpu| {
        let (nr, lte) = (nr_codes(), lte_codes());
        let runs = LISTS.map(|list| (&nr, 40, list)).into_iter().chain([(&lte, 40, ListSize::Eight)]);
        let mut candidates = 0;
        for (seed, (codes, jobs_per_code, list)) in (10..).zip(runs) {
            let workload = workload(seed, codes, jobs_per_code);
            assert!(assert_identical(gpu, &workload, list) > workload.starts.len() / 4);
            candidates += workload.starts.len();
        }
        assert!(candidates >= 100_000);
    });
}

#[test]
fn ragged_batches_of_any_codes_equal_the_scalar_back_end() {
    on_gpu(|gpu| {
        let groups = prop::collection::vec((any_code(), 0..40_usize), 0..4);
        let cases = (groups, prop::sample::select(&LISTS[..]), 1..200_usize, any::<u64>());
        let outcome = runner(40).run(&cases, |(groups, list, chunk_size, seed)| {
            let mut workload = Workload::new(seed);
            groups.iter().for_each(|(code, count)| workload.add(code, *count));
            let found = workload.findings(&gpu.clone().with_chunk_size(chunk_size), list);
            assert_same(&found, &workload.findings(&Scalar::new(), list), "");
            Ok(())
        });
        outcome.unwrap();
    });
}

#[test]
fn the_far_end_of_a_scrambling_sequence_is_reached() {
    on_gpu(|gpu| {
        let code = Code::polar(40, Code::MAX_CODED_BITS).unwrap();
        let scrambling = Some(Sequence { c_init: u32::MAX, offset: u16::MAX });
        let messages = [Message { scrambling, ..Workload::new(1).message(&code) }];
        assert_eq!(codewords(gpu, &messages), codewords(&Scalar::new(), &messages));
    });
}

#[test]
fn only_the_soft_bits_in_use_go_up_and_only_findings_come_back() {
    on_gpu(|gpu| {
        let traffic = |workload: &Workload| {
            let profile = Arc::new(Mutex::new(None));
            let findings =
                assert_identical(&gpu.clone().with_profile(profile.clone()), workload, ListSize::Eight);
            let profile = profile.lock().unwrap().unwrap();
            assert_eq!(profile.read_back_bytes, 52 * findings as u64);
            profile.uploaded_bytes
        };
        let mut workload = workload(2, &[Code::polar(40, 432).unwrap()], 64);
        let apart = traffic(&workload);

        workload.soft_bits.splice(..0, [1; 100_001]);
        workload.starts.iter_mut().for_each(|start| *start += 100_001);
        assert_eq!(traffic(&workload), apart, "the start of the pool is not in use");

        // Every other job now reads the halves of its neighbours, and the last one nothing new.
        workload.starts.iter_mut().skip(1).step_by(2).for_each(|start| *start -= 216);
        assert_eq!(traffic(&workload), apart - 32 * 216);
    });
}

#[test]
fn a_batch_beyond_the_limits_of_a_dispatch_is_split() {
    on_gpu(|gpu| {
        let mut workload = workload(3, &[Code::polar(1, 32).unwrap()], 100);
        let jobs = &mut workload.groups[0].jobs;
        *jobs = (0..70_000).zip(jobs.iter().cycle()).map(|(tag, &job)| Job { tag, ..job }).collect();
        assert!(assert_identical(gpu, &workload, ListSize::One) > 10_000);
    });
}

#[test]
fn threads_share_a_device() {
    on_gpu(|gpu| {
        let gpu = &gpu.clone().with_chunk_size(32);
        thread::scope(|scope| {
            for (seed, list) in (0..).zip(LISTS) {
                scope.spawn(move || assert_identical(gpu, &workload(seed, &mixed_codes(), 100), list));
            }
        });
    });
}

#[test]
fn work_that_reads_past_the_pool_is_refused() {
    on_gpu(|gpu| {
        let mut workload = workload(4, &mixed_codes(), 3);
        workload.soft_bits.pop();
        assert!(matches!(gpu.decode(&workload.work(ListSize::One), &|_, _| ()), Err(Error::Inconsistent(_))));
    });
}

#[test]
fn codewords_of_every_size_and_level_are_bit_identical() {
    on_gpu(|gpu| {
        let codes = [nr_codes(), lte_codes()].concat();
        let mut workload = Workload::new(5);
        let messages: Vec<_> = codes.iter().cycle().take(5000).map(|code| workload.message(code)).collect();
        assert!(codewords(gpu, &messages) == codewords(&Cpu::new(), &messages));
    });
}

#[test]
fn codewords_of_any_codes_equal_the_scalar_back_end() {
    on_gpu(|gpu| {
        let cases = (prop::collection::vec(any_code(), 0..6), 1..30_usize, any::<u64>());
        let outcome = runner(30).run(&cases, |(codes, chunk_size, seed)| {
            let mut workload = Workload::new(seed);
            let messages: Vec<_> = codes.iter().cycle().take(21).map(|code| workload.message(code)).collect();
            let words = codewords(&gpu.clone().with_chunk_size(chunk_size), &messages);
            prop_assert_eq!(words, codewords(&Scalar::new(), &messages));
            Ok(())
        });
        outcome.unwrap();
    });
}

#[test]
fn fields_of_every_offset_and_width_are_split() {
    on_gpu(|gpu| {
        let payloads: Vec<_> = (1..=70_u64)
            .map(|seed| {
                [0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb]
                    .map(|odd: u64| odd.wrapping_mul(seed))
            })
            .map(|words| Payload::from_words(words, Payload::MAX_BITS))
            .collect();
        for width in 0..=64 {
            let fields: Vec<_> =
                (0..=Payload::MAX_BITS as u32 - width.max(1)).map(|offset| [offset, width]).collect();
            let mut values = vec![u64::MAX; fields.len() * payloads.len()];
            let mut columns: Vec<_> = values.chunks_mut(payloads.len()).collect();
            gpu.clone().with_chunk_size(65).split(&payloads, &fields, &mut columns).unwrap();
            for (&[offset, _], column) in fields.iter().zip(columns) {
                let expected: Vec<_> =
                    payloads.iter().map(|it| it.field(offset as usize, width as usize)).collect();
                assert_eq!(column, expected, "{width} bits from {offset}");
            }
        }
        for field in [[0, 65], [130, 63]] {
            assert!(matches!(
                gpu.split(&payloads[..1], &[field], &mut [&mut [0]]),
                Err(Error::Inconsistent(_))
            ));
        }
    });
}

#[test]
fn a_failure_in_mid_batch_is_an_error_that_names_its_cause() {
    on_gpu(|gpu| {
        let workload = workload(6, &mixed_codes(), 100);
        for (fault, cause) in
            [(Fault::LostDevice, "the device was lost"), (Fault::Allocation, "cannot allocate")]
        {
            let gpu = Gpu::open_with_fault(gpu.adapter(), Some(fault)).unwrap().with_chunk_size(32);
            let delivered = AtomicUsize::new(0);
            let sink = |_: &Code, run: &[Finding]| _ = delivered.fetch_add(run.len(), Ordering::Relaxed);
            let error = gpu.decode(&workload.work(ListSize::Eight), &sink).unwrap_err();
            assert!(matches!(&error, Error::Gpu(text) if text.contains(cause)), "{error}");
            assert!(delivered.into_inner() > 0);
            assert_eq!(gpu.encode(&[], &mut []), Err(error), "the device stays failed");
        }
    });
}

#[test]
fn a_device_that_gets_the_known_answer_wrong_does_not_open() {
    on_gpu(|gpu| {
        let error = Gpu::open_with_fault(gpu.adapter(), Some(Fault::WrongAnswer)).unwrap_err();
        assert!(error.to_string().contains("a wrong result when decoding the known answer"), "{error}");
    });
}
