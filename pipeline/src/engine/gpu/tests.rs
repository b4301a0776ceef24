//! Real failures of a real device, which may be a software one: these tests open it in the engine's place.

use std::cell::RefCell;
use std::io::{Write, stderr};
use std::{env, thread};

use pdcch_kernels::{Code, Cpu, Fault, Finding, Group, Job, ListSize, RntiFilter, Work};

use super::*;
use crate::{Batch, Candidate, Channel, Decoder};

const JOBS: u32 = 500;
const CODED_BITS: usize = 72;
/// Large enough to go to a GPU at once.
const PATHS: usize = 1 << 40;

thread_local!(static WARNINGS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.target().starts_with("pdcch")
    }

    fn log(&self, record: &log::Record<'_>) {
        if self.enabled(record.metadata()) {
            WARNINGS.with_borrow_mut(|warnings| warnings.push(record.args().to_string()));
        }
    }

    fn flush(&self) {}
}

/// Runs `test`, or says that it is left out.
fn with_adapter(test: impl FnOnce(&'static Adapter)) {
    if log::set_logger(&Logger).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
    match Adapter::all().last() {
        Some(adapter) => test(adapter),
        None if env::var_os("CI").is_some() => panic!("CI needs a GPU adapter; a software one will do"),
        None => drop(writeln!(stderr(), "no GPU adapter: left out {}", thread::current().name().unwrap())),
    }
}

fn soft_bits() -> Vec<i8> {
    (0..JOBS as usize + CODED_BITS).map(|index| (index * index % 251) as i8).collect()
}

/// Without a known RNTI, each of these LTE candidates gives a finding.
fn decode(backend: &dyn pdcch_kernels::Backend) -> Outcome<Vec<Finding>> {
    let starts: Vec<usize> = (0..JOBS as usize).collect();
    let soft_bits = soft_bits();
    let job = |tag| Job { tag, source: tag, scrambling: None, rntis: RntiFilter::Any };
    let groups = [Group { code: Code::tail_biting(27, CODED_BITS)?, jobs: (0..JOBS).map(job).collect() }];
    let work =
        Work { soft_bits: &soft_bits, starts: &starts, groups: &groups, rnti_sets: &[], list: ListSize::One };
    let findings = Mutex::new(Vec::new());
    backend.decode(&work, &|_, run| lock(&findings).extend_from_slice(run))?;
    let mut findings = findings.into_inner().unwrap();
    findings.sort_by_key(|finding| finding.tag);
    assert_eq!(findings.len(), JOBS as usize);
    Ok(findings)
}

fn open(adapter: &'static Adapter, fault: Option<Fault>) -> impl Fn() -> Outcome<Option<Gpu>> {
    move || Ok(Some(Gpu::open_with_fault(adapter, fault)?.with_chunk_size(100)))
}

#[test]
fn auto_finishes_on_the_cpu_with_one_warning() {
    with_adapter(|adapter| {
        let size = Size::if_large(PATHS, 1).unwrap();
        for (fault, cause) in [
            (Fault::LostDevice, "lost"),
            (Fault::Allocation, "allocat"),
            (Fault::WrongAnswer, "known answer"),
        ] {
            let shared = Shared::default();
            for _ in 0..3 {
                let findings = Engine::default().run_large(&shared, size, open(adapter, Some(fault)), decode);
                assert_eq!(findings, decode(&Cpu::new()));
            }
            let warnings = WARNINGS.take();
            assert!(matches!(&warnings[..], [only] if only.contains(cause)), "{fault:?}: {warnings:?}");
        }
    });
}

#[test]
fn auto_runs_a_large_batch_on_a_sound_gpu() {
    with_adapter(|adapter| {
        let size = Size::if_large(PATHS, 1).unwrap();
        let run = |engine: Engine| engine.run_large(&Shared::default(), size, open(adapter, None), decode);
        let (findings, profile) = Engine::default().profile(run);
        assert_eq!(findings, decode(&Cpu::new()));
        assert!(profile.is_some() && WARNINGS.take().is_empty());
    });
}

#[test]
fn auto_takes_an_adapter_only_if_it_is_hardware() {
    with_adapter(|adapter| {
        let (findings, profile) =
            Engine::default().adapter(adapter).profile(|engine| engine.run(PATHS, decode));
        assert_eq!(findings.ok(), decode(&Cpu::new()).ok());
        assert_eq!(profile.is_some(), adapter.is_hardware());
        assert_eq!(WARNINGS.take().is_empty(), adapter.is_hardware());
    });
}

#[test]
fn gpu_gives_an_error_and_opens_the_device_again() {
    with_adapter(|adapter| {
        let engine = Engine::new(Backend::Gpu).adapter(adapter);
        *lock(&engine.shared().gpu) = open(adapter, Some(Fault::LostDevice))().unwrap();
        let error = engine.run(0, decode).unwrap_err().to_string();
        assert_eq!(error, format!("the GPU {adapter} has failed: the device was lost"));
        assert_eq!(engine.run(0, decode).ok(), decode(&Cpu::new()).ok());
        assert!(WARNINGS.take().is_empty());
    });
}

#[test]
fn a_stream_keeps_its_order_while_batches_overlap() {
    with_adapter(|_| {
        // Long batches alternate with short ones, which finish first.
        let slots = (0..20).map(|slot| {
            let mut batch = Batch::new();
            for start in 0..if slot % 2 == 0 { 200 } else { 1 } {
                batch.push(Candidate::new(Channel::LtePdcch, start..start + CODED_BITS, 27)).unwrap();
            }
            (slot, soft_bits()[slot..].to_vec(), batch)
        });
        let on = |backend| {
            let (input, output) = Decoder::new().engine(backend).min_confidence(0.0).stream(20);
            slots.clone().for_each(|(slot, soft_bits, batch)| input.send(slot, soft_bits, batch).unwrap());
            drop(input);
            output.map(|(slot, hits)| (slot, hits.unwrap())).collect::<Vec<_>>()
        };
        let expected = on(Backend::Cpu);
        assert!(expected.len() == 20 && !expected[0].1.is_empty());
        assert_eq!(on(Backend::Gpu), expected);
    });
}
