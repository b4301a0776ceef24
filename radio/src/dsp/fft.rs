//! FFTs with shared plans and per-thread scratch.

use std::{
    cell::RefCell,
    sync::{Arc, LazyLock, Mutex, PoisonError},
};

use rustfft::{FftDirection, FftPlanner};

use super::{Aligned, C32};

static PLANNER: LazyLock<Mutex<FftPlanner<f32>>> = LazyLock::new(|| Mutex::new(FftPlanner::new()));

thread_local! {
    static SCRATCH: RefCell<Aligned<C32>> = const { RefCell::new(Aligned::new()) };
}

/// An unnormalised FFT of any length.
#[derive(Clone)]
pub struct Fft(Arc<dyn rustfft::Fft<f32>>);

impl Fft {
    /// From time to frequency.
    pub fn forward(len: usize) -> Self {
        Self::plan(len, FftDirection::Forward)
    }

    /// From frequency to time.
    pub fn inverse(len: usize) -> Self {
        Self::plan(len, FftDirection::Inverse)
    }

    fn plan(len: usize, direction: FftDirection) -> Self {
        Self(PLANNER.lock().unwrap_or_else(PoisonError::into_inner).plan_fft(len, direction))
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// Transforms `data`, which has the length that was planned.
    pub fn run(&self, data: &mut [C32]) {
        SCRATCH.with_borrow_mut(|scratch| {
            scratch.set_len(self.0.get_inplace_scratch_len());
            self.0.process_with_scratch(data, scratch);
        });
    }
}

/// The first length from `len` on whose FFT is fast.
pub(crate) fn fast_len(len: usize) -> usize {
    [1, 3, 9, 27].map(|odd| odd * len.div_ceil(odd).next_power_of_two()).into_iter().min().unwrap_or(len)
}
