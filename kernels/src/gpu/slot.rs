//! The buffers of one chunk in flight, and the steps that it goes through.

use bytemuck::cast_slice;
use rustc_hash::FxHashMap;
use wgpu::{Buffer, BufferSize, BufferUsages, SubmissionIndex};

use super::chunk::{Chunk, Contents, Output, Workgroups};
use super::device::Device;
use super::kernel::Kernel;
use super::layout::Binding;
use crate::Error;

const MIN_BUFFER_BYTES: u64 = 256;
const COUNT_BYTES: u64 = size_of::<u32>() as u64;

/// Buffers grow in powers of two, and are kept for the next chunk.
#[derive(Default)]
pub(super) struct Slot {
    buffers: FxHashMap<Binding, Buffer>,
    /// Where the host can read the count and the output.
    read_back: Option<Buffer>,
}

/// Output that is on its way to the host.
pub(super) struct Download {
    pub(super) bytes: u64,
    submission: SubmissionIndex,
}

impl Slot {
    /// Starts the upload of `chunk`, and returns its size as well.
    pub(super) fn upload(
        &mut self,
        device: &Device,
        chunk: &Chunk<'_>,
    ) -> Result<(SubmissionIndex, u64), Error> {
        let mut uploaded = 0;
        for (binding, contents) in &chunk.buffers {
            let bytes = contents.bytes() as u64;
            let buffer = grown(device, self.buffers.remove(binding), bytes, usage(*binding))?;
            let buffer = self.buffers.entry(*binding).or_insert(buffer);
            match contents {
                Contents::Words(words) => device.queue.write_buffer(buffer, 0, cast_slice(words)),
                Contents::SoftBits(pieces) => gather(device, buffer, bytes, pieces)?,
                Contents::Scratch(_) => continue,
            }
            uploaded += bytes;
        }
        let bytes = (chunk.output.capacity * chunk.output.item_bytes) as u64;
        self.read_back = Some(grown(device, self.read_back.take(), bytes, BufferUsages::MAP_READ)?);
        Ok((device.submit(|_| ())?, uploaded))
    }

    /// Starts the shaders of the chunk that was uploaded.
    pub(super) fn compute(&self, device: &Device, chunk: &Chunk<'_>) -> Result<SubmissionIndex, Error> {
        device.submit(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            for &(kernel, workgroups) in &chunk.dispatches {
                pass.set_pipeline(&device.pipelines[&kernel]);
                pass.set_bind_group(0, &self.bind(device, kernel), &[]);
                match workgroups {
                    Workgroups::Exactly(count) => pass.dispatch_workgroups(count as u32, 1, 1),
                    Workgroups::Indirect => {
                        pass.dispatch_workgroups_indirect(&self.buffers[&Binding::Grid], 0)
                    }
                }
            }
            drop(pass);
            if chunk.output.is_counted {
                encoder.copy_buffer_to_buffer(
                    &self.buffers[&Binding::Count],
                    0,
                    self.read_back(),
                    0,
                    COUNT_BYTES,
                );
            }
        })
    }

    /// Starts to copy the output, if there is any. For counted output it first waits for `computing`.
    pub(super) fn download(
        &self,
        device: &Device,
        output: Output,
        computing: &SubmissionIndex,
    ) -> Result<Option<Download>, Error> {
        let mut items = output.capacity;
        if output.is_counted {
            items = device.read(self.read_back(), COUNT_BYTES, computing, |words| words[0] as usize)?;
        }
        if items > output.capacity {
            return Err(device.fail("it has counted more results than there can be"));
        }
        if items == 0 {
            return Ok(None);
        }
        let bytes = (items * output.item_bytes) as u64;
        let submission = device.submit(|encoder| {
            encoder.copy_buffer_to_buffer(&self.buffers[&Binding::Output], 0, self.read_back(), 0, bytes);
        })?;
        Ok(Some(Download { bytes, submission }))
    }

    /// Waits for `download` and shows it to `read`.
    pub(super) fn read<T>(
        &self,
        device: &Device,
        download: &Download,
        read: impl FnOnce(&[u32]) -> T,
    ) -> Result<T, Error> {
        device.read(self.read_back(), download.bytes, &download.submission, read)
    }

    fn read_back(&self) -> &Buffer {
        self.read_back.as_ref().expect("a chunk has been uploaded")
    }

    fn bind(&self, device: &Device, kernel: Kernel) -> wgpu::BindGroup {
        let entry = |&binding: &Binding| {
            let buffer = if binding == Binding::Gold { &device.gold } else { &self.buffers[&binding] };
            wgpu::BindGroupEntry { binding: binding as u32, resource: buffer.as_entire_binding() }
        };
        device.inner.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &device.pipelines[&kernel].get_bind_group_layout(0),
            entries: &kernel.bindings().iter().map(entry).collect::<Vec<_>>(),
        })
    }
}

fn usage(binding: Binding) -> BufferUsages {
    match binding {
        Binding::Shape => BufferUsages::UNIFORM,
        Binding::Grid => BufferUsages::STORAGE | BufferUsages::INDIRECT,
        Binding::Count | Binding::Output => BufferUsages::STORAGE | BufferUsages::COPY_SRC,
        _ => BufferUsages::STORAGE,
    }
}

/// `buffer` if it has room for `bytes`, else a new one.
fn grown(device: &Device, buffer: Option<Buffer>, bytes: u64, usage: BufferUsages) -> Result<Buffer, Error> {
    let allocate = || device.buffer(bytes.next_power_of_two().max(MIN_BUFFER_BYTES), usage);
    buffer.filter(|buffer| buffer.size() >= bytes).map_or_else(allocate, Ok)
}

/// Copies the pieces straight into the memory that the device uploads from.
fn gather(device: &Device, buffer: &Buffer, bytes: u64, pieces: &[&[i8]]) -> Result<(), Error> {
    let staging = BufferSize::new(bytes).and_then(|size| device.queue.write_buffer_with(buffer, 0, size));
    let mut staging = staging.ok_or_else(|| device.refusal())?;
    let mut start = 0;
    for piece in pieces {
        staging.slice(start..start + piece.len()).copy_from_slice(cast_slice(piece));
        start += piece.len();
    }
    staging.slice(start..).fill(0);
    Ok(())
}
