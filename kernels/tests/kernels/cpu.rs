//! Every instruction set of this machine, with scratch memory left dirty by earlier cases.

use pdcch_kernels::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::workload::*;

/// Returns the number of findings.
fn assert_identical(workload: &Workload, list: ListSize) -> usize {
    let expected = workload.findings(&Scalar::new(), list);
    for set in InstructionSet::available() {
        let found = workload.findings(&Cpu::new().with_instruction_set(set), list);
        assert_same(&found, &expected, &format!("{set}, {list:?}"));
    }
    expected.len()
}

#[test]
fn every_nr_size_level_and_list_is_bit_identical() {
    let mut workload = Workload::new(1);
    nr_codes().iter().for_each(|code| workload.add(code, 5));
    for list in LISTS {
        assert!(assert_identical(&workload, list) > workload.starts.len() / 4);
    }
}

#[test]
fn every_lte_size_and_level_is_bit_identical() {
    let mut workload = Workload::new(2);
    lte_codes().iter().for_each(|code| workload.add(code, 10));
    assert!(assert_identical(&workload, ListSize::Eight) > workload.starts.len() / 2);
}

#[test]
fn work_that_reads_past_the_pool_is_refused() {
    let mut workload = Workload::new(3);
    workload.add(&Code::polar(40, 108).unwrap(), 3);
    workload.soft_bits.pop();
    for backend in [&Cpu::new() as &dyn Backend, &Scalar::new()] {
        assert!(matches!(
            backend.decode(&workload.work(ListSize::One), &|_, _| ()),
            Err(Error::Inconsistent(_))
        ));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(4), ..ProptestConfig::default() })]

    #[test]
    fn ragged_batches_of_any_codes_are_bit_identical(
        groups in prop::collection::vec((any_code(), 0..140_usize), 1..3),
        list in prop::sample::select(&LISTS[..]),
        seed: u64,
    ) {
        let mut workload = Workload::new(seed);
        groups.iter().for_each(|(code, count)| workload.add(code, *count));
        assert_identical(&workload, list);
    }

    #[test]
    fn codewords_are_bit_identical(codes in prop::collection::vec(any_code(), 0..8), seed: u64) {
        let mut workload = Workload::new(seed);
        let messages: Vec<_> = codes.iter().cycle().take(20).map(|code| workload.message(code)).collect();
        for set in InstructionSet::available() {
            let cpu = Cpu::new().with_instruction_set(set);
            prop_assert_eq!(codewords(&cpu, &messages), codewords(&Scalar::new(), &messages));
        }
    }
}
