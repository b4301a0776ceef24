//! Buffers that start on a cache line.
//!
//! Vector loads then never span two lines. And AMD's Zen 3 copies five times slower to an address just
//! past its source's within a page, which is where `malloc` puts a large `Vec` for a file's data.

use std::{
    marker::PhantomData,
    ops::{Deref, DerefMut},
};

use bytemuck::{Pod, Zeroable};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([u8; 64]);

/// A vector of plain values that starts on a cache line.
#[derive(Clone)]
pub(crate) struct Aligned<T> {
    lines: Vec<Line>,
    bytes: usize,
    values: PhantomData<T>,
}

impl<T: Pod> Aligned<T> {
    pub const fn new() -> Self {
        Self { lines: Vec::new(), bytes: 0, values: PhantomData }
    }

    pub fn zeros(len: usize) -> Self {
        let mut this = Self::new();
        this.set_len(len);
        this
    }

    /// Keeps the memory and what it holds. Memory that is new holds zeros.
    pub fn set_len(&mut self, len: usize) {
        self.bytes = len * size_of::<T>();
        self.lines.resize(self.lines.len().max(self.bytes.div_ceil(size_of::<Line>())), Line::zeroed());
    }
}

impl<T: Pod> Deref for Aligned<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&bytemuck::cast_slice::<_, u8>(&self.lines)[..self.bytes])
    }
}

impl<T: Pod> DerefMut for Aligned<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut bytemuck::cast_slice_mut::<_, u8>(&mut self.lines)[..self.bytes])
    }
}
