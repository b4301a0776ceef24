//! The engine's way to a GPU, and back to the CPU when that fails.

mod auto;
#[cfg(test)]
mod tests;

use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use pdcch_kernels::{Adapter, Error, Gpu, GpuProfile};
use rustc_hash::FxHashMap;

use self::auto::{Policy, Size};
use super::{Backend, Engine, Outcome};
use crate::Payload;

#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    adapter: Option<&'static Adapter>,
    profile: Option<Arc<Mutex<Option<GpuProfile>>>>,
}

/// What all engines with the same back end and choice of adapter have in common.
#[derive(Default)]
struct Shared {
    gpu: Mutex<Option<Gpu>>,
    policy: Mutex<Policy>,
}

impl Engine {
    /// Uses this GPU, and not the most promising one. [`Backend::Auto`] takes it only if it is hardware.
    pub fn adapter(mut self, adapter: &'static Adapter) -> Self {
        self.gpu.adapter = Some(adapter);
        self
    }

    /// Hands `work` a copy of this engine whose upload, compute and read-back do not overlap, and times
    /// each of the three. There is no profile if nothing has run on a GPU.
    ///
    /// ```
    /// use pdcch::{Batch, Candidate, Channel, Decoder, Engine};
    ///
    /// let mut batch = Batch::new();
    /// batch.push(Candidate::new(Channel::NrPdcch, 0..216, 40))?;
    /// let decode = |engine: Engine| Decoder::new().engine(engine).decode(&[0_i8; 216], &batch);
    /// let (hits, profile) = Engine::default().profile(decode);
    /// assert!(hits?.is_empty() && profile.is_none(), "so small a batch stays on the CPU");
    /// # Ok::<(), pdcch::Error>(())
    /// ```
    #[doc(hidden)]
    pub fn profile<T>(&self, work: impl FnOnce(Self) -> T) -> (T, Option<GpuProfile>) {
        let profile = Arc::default();
        let mut engine = self.clone();
        engine.gpu.profile = Some(Arc::clone(&profile));
        (work(engine), lock(&profile).take())
    }

    /// Whether work goes to a GPU at present, where calls from two threads overlap.
    pub(crate) fn is_on_gpu(&self) -> bool {
        self.backend == Backend::Gpu
            || self.backend == Backend::Auto && lock(&self.shared().policy).is_on_gpu()
    }

    pub(super) fn run_on_gpu<T>(
        &self,
        work: impl FnOnce(&dyn pdcch_kernels::Backend) -> Outcome<T>,
    ) -> Outcome<T> {
        self.with_required_gpu(|gpu| work(gpu))
    }

    pub(crate) fn split_on_gpu(
        &self,
        payloads: &[Payload],
        fields: &[[u32; 2]],
        columns: &mut [&mut [u64]],
    ) -> Outcome<()> {
        self.with_required_gpu(|gpu| gpu.split(payloads, fields, columns))
    }

    pub(super) fn run_automatically<T>(
        &self,
        paths: usize,
        mut work: impl FnMut(&dyn pdcch_kernels::Backend) -> Outcome<T>,
    ) -> Outcome<T> {
        let Some(size) = Size::if_large(paths, self.threads) else { return work(&self.cpu) };
        self.run_large(&self.shared(), size, || self.open(Adapter::is_hardware), work)
    }

    fn run_large<T>(
        &self,
        shared: &Shared,
        size: Size,
        open: impl FnOnce() -> Outcome<Option<Gpu>>,
        mut work: impl FnMut(&dyn pdcch_kernels::Backend) -> Outcome<T>,
    ) -> Outcome<T> {
        let mut timed = |backend: &dyn pdcch_kernels::Backend| {
            let start = Instant::now();
            work(backend).map(|result| (result, start.elapsed()))
        };
        if lock(&shared.policy).prefers_gpu(size) {
            match self.with_gpu(shared, open, |gpu| timed(gpu)) {
                Ok(Some((result, time))) => {
                    lock(&shared.policy).gpu_took(size, time);
                    return Ok(result);
                }
                Ok(None) => {
                    let is_news = lock(&shared.policy).give_up_gpu();
                    if let Some(adapter) = self.gpu.adapter.filter(|_| is_news) {
                        log::warn!("{adapter} is no hardware GPU, so the back end auto leaves it unused");
                    }
                }
                Err(Error::Gpu(cause)) => {
                    if lock(&shared.policy).give_up_gpu() {
                        log::warn!("{cause}; going on with the CPU");
                    }
                }
                Err(other) => return Err(other),
            }
        }
        let (result, time) = timed(&self.cpu)?;
        lock(&shared.policy).cpu_took(size, time);
        Ok(result)
    }

    fn with_required_gpu<T>(&self, work: impl FnOnce(&Gpu) -> Outcome<T>) -> Outcome<T> {
        let missing = "no GPU adapter was found: the back end gpu needs a driver for Vulkan, Metal or DX12";
        self.with_gpu(&self.shared(), || self.open(|_| true), work)?.ok_or_else(|| Error::Gpu(missing.into()))
    }

    /// Does `work` on the shared GPU, which `open` supplies at first and after a failure.
    fn with_gpu<T>(
        &self,
        shared: &Shared,
        open: impl FnOnce() -> Outcome<Option<Gpu>>,
        work: impl FnOnce(&Gpu) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let mut opened = lock(&shared.gpu);
        if opened.is_none() {
            *opened = open()?;
        }
        let Some(mut gpu) = opened.clone() else { return Ok(None) };
        drop(opened);
        if let Some(profile) = &self.gpu.profile {
            gpu = gpu.with_profile(Arc::clone(profile));
        }
        let outcome = work(&gpu.with_threads(self.threads));
        if let Err(Error::Gpu(_)) = outcome {
            lock(&shared.gpu).take();
        }
        outcome.map(Some)
    }

    /// Opens the chosen or the most promising adapter, if it is `eligible`.
    fn open(&self, eligible: fn(&Adapter) -> bool) -> Outcome<Option<Gpu>> {
        let adapter = self.gpu.adapter.or_else(|| Adapter::all().first());
        adapter.filter(|adapter| eligible(adapter)).map(Gpu::open).transpose()
    }

    fn shared(&self) -> Arc<Shared> {
        type Registry = FxHashMap<(Backend, Option<usize>), Arc<Shared>>;
        static REGISTRY: LazyLock<Mutex<Registry>> = LazyLock::new(Mutex::default);

        Arc::clone(lock(&REGISTRY).entry((self.backend, self.gpu.adapter.map(Adapter::index))).or_default())
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
