//! Taking a sequence of chunks through the device.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::chunk::Chunk;
use super::slot::Slot;
use super::{Adapter, Gpu};
use crate::Error;

/// Where the time of a GPU back end goes, by the host's clock, when each step waits for the one before.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct GpuProfile {
    /// The adapter that did the work.
    pub adapter: &'static Adapter,
    /// Copying the input to the device.
    pub upload: Duration,
    /// Running the shaders.
    pub compute: Duration,
    /// Copying the results to the host.
    pub read_back: Duration,
    /// The size of the input.
    pub uploaded_bytes: u64,
    /// The size of the results.
    pub read_back_bytes: u64,
}

impl GpuProfile {
    fn new(adapter: &'static Adapter) -> Self {
        let zero = Duration::ZERO;
        Self { adapter, upload: zero, compute: zero, read_back: zero, uploaded_bytes: 0, read_back_bytes: 0 }
    }
}

impl Gpu {
    /// Runs each chunk, and hands its output, if there is any, to `deliver` with the chunk's context.
    pub(super) fn run<'a, T>(
        &self,
        chunks: impl Iterator<Item = (Chunk<'a>, T)>,
        deliver: impl FnMut(T, &[u32]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.device.check()?;
        let idle_slots = || self.device.idle_slots.lock().unwrap_or_else(PoisonError::into_inner);
        let mut slots = idle_slots().pop().unwrap_or_default();
        let chunks = chunks.enumerate().map(|(index, chunk)| {
            self.fault.inspect(|fault| fault.before_chunk(index, &self.device));
            chunk
        });
        match &self.profile {
            None => self.run_overlapped(&mut slots, chunks, deliver)?,
            Some(profile) => self.run_timed(&mut slots[0], chunks, deliver, profile)?,
        }
        idle_slots().push(slots);
        Ok(())
    }

    /// While the device computes one chunk, the host delivers the last and builds and uploads the next.
    fn run_overlapped<'a, T>(
        &self,
        slots: &mut [Slot; 2],
        mut chunks: impl Iterator<Item = (Chunk<'a>, T)>,
        mut deliver: impl FnMut(T, &[u32]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let device = &*self.device;
        let mut in_flight = None;
        loop {
            let [free, busy] = slots;
            let next = chunks.next();
            if let Some((chunk, _)) = &next {
                free.upload(device, chunk)?;
            }
            // The queue keeps its order, so the download must go in before the next chunk's shaders.
            let finished = match in_flight.take() {
                Some((output, computing, context)) => {
                    busy.download(device, output, &computing)?.zip(Some(context))
                }
                None => None,
            };
            if let Some((chunk, context)) = next {
                in_flight = Some((chunk.output, free.compute(device, &chunk)?, context));
            }
            if let Some((download, context)) = finished {
                busy.read(device, &download, |words| deliver(context, words))??;
            }
            if in_flight.is_none() {
                return Ok(());
            }
            slots.reverse();
        }
    }

    fn run_timed<'a, T>(
        &self,
        slot: &mut Slot,
        chunks: impl Iterator<Item = (Chunk<'a>, T)>,
        mut deliver: impl FnMut(T, &[u32]) -> Result<(), Error>,
        profile: &Mutex<Option<GpuProfile>>,
    ) -> Result<(), Error> {
        let device = &*self.device;
        for (chunk, context) in chunks {
            let started = Instant::now();
            let (uploading, uploaded_bytes) = slot.upload(device, &chunk)?;
            device.wait(&uploading)?;
            let uploaded = Instant::now();
            let computing = slot.compute(device, &chunk)?;
            device.wait(&computing)?;
            let computed = Instant::now();
            let words = match slot.download(device, chunk.output, &computing)? {
                Some(download) => slot.read(device, &download, <[u32]>::to_vec)?,
                None => Vec::new(),
            };
            let mut guard = profile.lock().unwrap_or_else(PoisonError::into_inner);
            let profile = guard.get_or_insert_with(|| GpuProfile::new(device.adapter));
            profile.read_back += computed.elapsed();
            profile.compute += computed - uploaded;
            profile.upload += uploaded - started;
            profile.uploaded_bytes += uploaded_bytes;
            profile.read_back_bytes += size_of_val(&words[..]) as u64;
            drop(guard);
            deliver(context, &words)?;
        }
        Ok(())
    }
}
