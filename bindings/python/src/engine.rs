//! Where work runs: without the GIL, on threads that exist in this process.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;
use std::{panic, process, thread};

use pdcch::{Decoder, ListSize};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result, require};

const MAX_THREADS: usize = 1024;
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

static IMPORTER: OnceLock<u32> = OnceLock::new();
static POOL_AFTER_FORK: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);

pub fn remember_process() {
    IMPORTER.get_or_init(process::id);
}

#[pyclass(frozen, module = "pdcch._native")]
pub struct Engine {
    pub engine: pdcch::Engine,
    pub decoder: Decoder,
    threads: Option<usize>,
}

#[pymethods]
impl Engine {
    #[new]
    fn new(backend: &str, list: usize, min_confidence: f64, threads: Option<usize>) -> Result<Self> {
        require((0.0..=1.0).contains(&min_confidence), || {
            format!("min_confidence is from 0 to 1, not {min_confidence}")
        })?;
        require(threads.is_none_or(|threads| (1..=MAX_THREADS).contains(&threads)), || {
            format!("threads is from 1 to {MAX_THREADS}, or None for all cores")
        })?;
        let engine = pdcch::Engine::new(backend.parse()?).threads(threads.unwrap_or(0));
        let list = ListSize::try_from(list).map_err(Error::value)?;
        let decoder = Decoder::new().engine(engine.clone()).list(list).min_confidence(min_confidence);
        Ok(Self { engine, decoder, threads })
    }
}

impl Engine {
    /// Runs a job that may be long. Ctrl-C sets the flag that it gets, and is raised once it has returned.
    pub fn run_long<T: Send>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&AtomicBool) -> Result<T> + Send,
    ) -> Result<T> {
        let interrupted = &AtomicBool::new(false);
        py.detach(|| {
            let pool = new_pool(self.threads.unwrap_or(0))?;
            thread::scope(|scope| {
                let (running, finished) = mpsc::channel::<()>();
                let worker = scope.spawn(move || {
                    let _running = running;
                    pool.install(|| job(interrupted))
                });
                let mut signals = Ok(());
                while signals.is_ok()
                    && finished.recv_timeout(SIGNAL_INTERVAL) == Err(RecvTimeoutError::Timeout)
                {
                    signals = Python::attach(|py| py.check_signals());
                }
                interrupted.store(signals.is_err(), Ordering::Relaxed);
                let outcome = worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
                signals?;
                outcome
            })
        })
    }
}

/// Runs one batch. A forked child, as of `multiprocessing`, inherits rayon's pool without its threads and
/// would wait for them for ever, so it gets a pool of its own.
pub fn run_batch<T: Send, E: Send>(
    py: Python<'_>,
    job: impl FnOnce() -> std::result::Result<T, E> + Send,
) -> Result<T>
where
    Error: From<E>,
{
    let process = process::id();
    if IMPORTER.get() == Some(&process) {
        return Ok(py.detach(job)?);
    }
    let pool = match &mut *POOL_AFTER_FORK.lock().unwrap_or_else(PoisonError::into_inner) {
        Some((owner, pool)) if *owner == process => *pool,
        stale => stale.insert((process, Box::leak(Box::new(new_pool(0)?)))).1,
    };
    Ok(py.detach(|| pool.install(job))?)
}

fn new_pool(threads: usize) -> Result<ThreadPool> {
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|cause| Error::Runtime(format!("cannot start the threads: {cause}")))
}
