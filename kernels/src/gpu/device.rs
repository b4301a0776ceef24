//! An open device with its pipelines, and what has gone wrong with it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, OnceLock, mpsc};
use std::time::Duration;

use rustc_hash::FxHashMap;
use wgpu::{Buffer, BufferUsages, ComputePipeline, ErrorFilter, SubmissionIndex};

use super::kernel::Kernel;
use super::slot::Slot;
use super::{Adapter, tables};
use crate::Error;

/// No chunk takes nearly this long, even on a software adapter.
const PATIENCE: Duration = Duration::from_secs(120);

pub(super) struct Device {
    pub(super) adapter: &'static Adapter,
    pub(super) inner: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) pipelines: FxHashMap<Kernel, ComputePipeline>,
    pub(super) gold: Buffer,
    /// Buffers that no call is using.
    pub(super) idle_slots: Mutex<Vec<[Slot; 2]>>,
    /// The first thing that went wrong. wgpu reports failures by callback, and what follows one is void.
    failure: Arc<OnceLock<String>>,
}

impl Device {
    /// Asks for no more than WebGPU's default limits, and for no optional feature.
    pub(super) fn open(adapter: &'static Adapter) -> Result<Self, Error> {
        let descriptor = wgpu::DeviceDescriptor { label: Some("pdcch"), ..Default::default() };
        let (inner, queue) = pollster::block_on(adapter.inner.request_device(&descriptor))
            .map_err(|error| Error::Gpu(format!("the GPU {adapter} cannot be opened: {error}")))?;

        let failure = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (Arc::clone(&failure), Arc::clone(&failure));
        inner.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            on_error.get_or_init(|| one_line(&error));
        }));
        inner.set_device_lost_callback(move |_, reason| {
            on_loss.get_or_init(|| format!("the device was lost {reason}").trim_end().to_owned());
        });

        let pipelines = Kernel::all().map(|kernel| (kernel, compile(&inner, kernel))).collect();
        let table = tables::gold();
        let gold = allocate(&inner, size_of_val(&table[..]) as u64, BufferUsages::STORAGE);
        queue.write_buffer(&gold, 0, bytemuck::cast_slice(&table));
        let device = Self { adapter, inner, queue, pipelines, gold, idle_slots: Mutex::default(), failure };
        device.check().map(|()| device)
    }

    /// Records a failure unless there is an earlier one, and returns the first as an error.
    pub(super) fn fail(&self, cause: impl ToString) -> Error {
        let cause = self.failure.get_or_init(|| cause.to_string());
        Error::Gpu(format!("the GPU {} has failed: {cause}", self.adapter))
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        self.failure.get().map_or(Ok(()), |cause| Err(self.fail(cause)))
    }

    /// A buffer that can be copied to, besides its other `usage`.
    pub(super) fn buffer(&self, bytes: u64, usage: BufferUsages) -> Result<Buffer, Error> {
        // A scope tells this thread's errors from those of others.
        let scopes =
            [ErrorFilter::OutOfMemory, ErrorFilter::Validation].map(|it| self.inner.push_error_scope(it));
        let buffer = allocate(&self.inner, bytes, usage);
        let errors: Vec<_> =
            scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())).collect();
        match errors.first() {
            Some(error) => Err(self.fail(format!("it cannot allocate {bytes} bytes ({})", one_line(error)))),
            None => Ok(buffer),
        }
    }

    pub(super) fn submit(
        &self,
        record: impl FnOnce(&mut wgpu::CommandEncoder),
    ) -> Result<SubmissionIndex, Error> {
        let mut encoder = self.inner.create_command_encoder(&Default::default());
        record(&mut encoder);
        let submission = self.queue.submit([encoder.finish()]).ok_or_else(|| self.refusal())?;
        self.check().map(|()| submission)
    }

    /// The error for a call that wgpu has refused. It reports a lost device only when it is polled.
    pub(super) fn refusal(&self) -> Error {
        self.poll(None).err().unwrap_or_else(|| self.fail("it takes no more work"))
    }

    pub(super) fn wait(&self, submission: &SubmissionIndex) -> Result<(), Error> {
        self.poll(Some(submission.clone()))
    }

    fn poll(&self, submission_index: Option<SubmissionIndex>) -> Result<(), Error> {
        let wait = wgpu::PollType::Wait { submission_index, timeout: Some(PATIENCE) };
        // wgpu panics if the driver loses the device during the wait.
        let polled = catch_unwind(AssertUnwindSafe(|| self.inner.poll(wait)));
        polled.map_err(|_| self.fail("the device was lost"))?.map_err(|error| self.fail(error))?;
        self.check()
    }

    /// Waits for `submission`, and shows `read` the first `bytes` that it has left in `buffer`.
    pub(super) fn read<T>(
        &self,
        buffer: &Buffer,
        bytes: u64,
        submission: &SubmissionIndex,
        read: impl FnOnce(&[u32]) -> T,
    ) -> Result<T, Error> {
        let (sender, receiver) = mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, ..bytes, move |result| drop(sender.send(result)));
        self.wait(submission)?;
        // Another thread's poll may be the one that runs the callback.
        receiver.recv_timeout(PATIENCE).map_err(|error| self.fail(error))?.map_err(|_| self.refusal())?;
        let view = buffer.get_mapped_range(..bytes).map_err(|error| self.fail(error))?;
        let result = read(bytemuck::cast_slice(&view));
        drop(view);
        buffer.unmap();
        Ok(result)
    }
}

fn one_line(error: &wgpu::Error) -> String {
    error.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
}

fn allocate(device: &wgpu::Device, size: u64, usage: BufferUsages) -> Buffer {
    let usage = usage | BufferUsages::COPY_DST;
    device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
}

fn compile(device: &wgpu::Device, kernel: Kernel) -> ComputePipeline {
    let label = Some(&*format!("{kernel:?}"));
    let source = wgpu::ShaderSource::Wgsl(kernel.source().into());
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label,
        layout: None,
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
        entry_point: None,
        // The shaders write all workgroup memory before they read it.
        compilation_options: wgpu::PipelineCompilationOptions {
            zero_initialize_workgroup_memory: false,
            ..Default::default()
        },
        cache: None,
    })
}
