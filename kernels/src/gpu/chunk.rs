//! The description of one submission to the device.

use bytemuck::{Pod, cast_vec};

use super::kernel::Kernel;
use super::layout::Binding;

/// Work is cut into chunks that keep within WebGPU's default limits, and that a slow GPU finishes
/// long before a watchdog of two seconds ends them.
#[derive(Default)]
pub(super) struct Chunk<'a> {
    pub(super) buffers: Vec<(Binding, Contents<'a>)>,
    pub(super) dispatches: Vec<(Kernel, Workgroups)>,
    pub(super) output: Output,
}

/// The most workgroups in a dispatch.
pub(super) const MAX_WORKGROUPS: usize = 1 << 15;
/// A chunk is closed when its soft bits, its tables or its output have grown to this size.
pub(super) const FULL_BYTES: usize = 8 << 20;

pub(super) enum Contents<'a> {
    Words(Vec<u32>),
    /// Pieces of the caller's pool, end to end.
    SoftBits(Vec<&'a [i8]>),
    /// So many bytes that the shaders write before they read them.
    Scratch(usize),
}

#[derive(Clone, Copy)]
pub(super) enum Workgroups {
    Exactly(usize),
    /// As many as [`Binding::Grid`] says.
    Indirect,
}

/// What to read back from [`Binding::Output`].
#[derive(Clone, Copy, Default)]
pub(super) struct Output {
    pub(super) item_bytes: usize,
    pub(super) capacity: usize,
    /// Whether only the first [`Binding::Count`] items are in use.
    pub(super) is_counted: bool,
}

impl Chunk<'_> {
    pub(super) fn upload<T: Pod>(&mut self, binding: Binding, items: Vec<T>) {
        self.buffers.push((binding, Contents::Words(cast_vec(items))));
    }

    pub(super) fn reserve<T>(&mut self, binding: Binding, items: usize) {
        self.buffers.push((binding, Contents::Scratch(items * size_of::<T>())));
    }

    pub(super) fn dispatch(&mut self, kernel: Kernel, workgroups: usize) {
        self.dispatches.push((kernel, Workgroups::Exactly(workgroups)));
    }

    /// The shaders write exactly so many items.
    pub(super) fn read_back<T>(&mut self, items: usize) {
        self.reserve::<T>(Binding::Output, items);
        self.output = Output { item_bytes: size_of::<T>(), capacity: items, is_counted: false };
    }

    /// The shaders write up to so many items, and count them.
    pub(super) fn read_back_counted<T>(&mut self, capacity: usize) {
        self.read_back::<T>(capacity);
        self.upload(Binding::Count, vec![0_u32]);
        self.output.is_counted = true;
    }
}

impl Contents<'_> {
    /// The size in the buffer, which is whole words.
    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Words(words) => size_of_val(&words[..]),
            Self::SoftBits(pieces) => {
                pieces.iter().map(|piece| piece.len()).sum::<usize>().next_multiple_of(4)
            }
            Self::Scratch(bytes) => *bytes,
        }
    }
}
