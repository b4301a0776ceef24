//! When [`Backend::Auto`](crate::Backend::Auto) takes the GPU.
//!
//! Only batches that keep the CPU busy for longer than a round trip to a GPU come into question. The GPU
//! is opened once they have cost as much time as opening it does, so a short job never waits for
//! that. From then on they go to whichever of the two has proved faster.

use std::time::Duration;

/// The paths of a polar decoder that one thread decodes in a second, roughly.
const NOMINAL_PATHS_PER_SECOND: f64 = 1e7;
/// A few round trips to a GPU.
const LARGE_BATCH: Duration = Duration::from_millis(4);
/// Loading the driver, compiling the shaders and decoding the known answer.
const START_UP: Duration = Duration::from_secs(1);
/// The first batches on a GPU allocate its buffers and wake its clocks, and do not show its speed.
const GPU_TRIALS: usize = 3;

/// The size of a large batch: the time that it should take on the CPU.
#[derive(Clone, Copy, Debug)]
pub(super) struct Size(Duration);

impl Size {
    /// `threads` is the engine's limit, or 0.
    pub(super) fn if_large(paths: usize, threads: usize) -> Option<Self> {
        let on = |threads: usize| {
            Duration::from_secs_f64(paths as f64 / NOMINAL_PATHS_PER_SECOND / threads as f64)
        };
        // A small batch does not even start rayon's pool.
        if on(1) < LARGE_BATCH {
            return None;
        }
        let pool = rayon::current_num_threads();
        let time = on(if threads == 0 { pool } else { threads.min(pool) });
        (time >= LARGE_BATCH).then_some(Self(time))
    }
}

/// What large batches have shown so far.
#[derive(Debug, Default)]
pub(super) struct Policy {
    cpu: Record,
    gpu: Record,
    has_given_up_gpu: bool,
}

#[derive(Debug, Default)]
struct Record {
    batches: usize,
    time: Duration,
    /// The highest ratio of a batch's size to its time.
    speed: f64,
}

impl Record {
    fn add(&mut self, size: Size, time: Duration) {
        self.batches += 1;
        self.time += time;
        self.speed = self.speed.max(size.0.div_duration_f64(time));
    }
}

impl Policy {
    pub(super) fn prefers_gpu(&self, size: Size) -> bool {
        let is_time_to_open = self.gpu.batches == 0 && self.cpu.time + size.0 >= START_UP;
        self.is_on_gpu() || is_time_to_open && !self.has_given_up_gpu
    }

    pub(super) fn is_on_gpu(&self) -> bool {
        let is_faster = self.cpu.batches > 0 && self.gpu.speed > self.cpu.speed;
        !self.has_given_up_gpu && ((1..GPU_TRIALS).contains(&self.gpu.batches) || is_faster)
    }

    pub(super) fn cpu_took(&mut self, size: Size, time: Duration) {
        self.cpu.add(size, time);
    }

    pub(super) fn gpu_took(&mut self, size: Size, time: Duration) {
        self.gpu.add(size, time);
    }

    /// Keeps to the CPU from now on. Only the first call returns `true`.
    pub(super) fn give_up_gpu(&mut self) -> bool {
        !std::mem::replace(&mut self.has_given_up_gpu, true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Where six batches go, on a machine whose GPU is `speed_up` times as fast as its CPU.
    fn choices(milliseconds: u64, speed_up: f64) -> String {
        let (mut policy, size) = (Policy::default(), Size(Duration::from_millis(milliseconds)));
        let mut choose = || {
            if policy.prefers_gpu(size) {
                policy.gpu_took(size, size.0.div_f64(speed_up));
                'g'
            } else {
                policy.cpu_took(size, size.0);
                'c'
            }
        };
        (0..6).map(|_| choose()).collect()
    }

    #[test]
    fn small_batches_do_not_come_into_question() {
        assert!(Size::if_large(4096 * 8, 1).is_none());
        assert!(Size::if_large(8192 * 8, 1).is_some());
    }

    #[test]
    fn a_short_job_does_not_open_the_gpu() {
        assert_eq!(choices(100, 10.0), "cccccc");
    }

    #[test]
    fn a_long_job_ends_up_on_the_faster_side() {
        assert_eq!(choices(500, 10.0), "cggggg");
        assert_eq!(choices(500, 0.5), "cgggcc");
        assert_eq!(choices(2000, 10.0), "gggcgg");
        assert_eq!(choices(2000, 0.5), "gggccc");
    }
}
