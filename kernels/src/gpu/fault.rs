//! Failures on demand, for testing what follows them.

use super::device::Device;

/// A way to make a real device fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The device is destroyed in the middle of a batch.
    LostDevice,
    /// An allocation is refused in the middle of a batch.
    Allocation,
    /// The device's copy of the Gold sequence is wiped before the known-answer test.
    WrongAnswer,
}

/// By the time of this chunk, the first one has been delivered and the second is in flight.
const MIDDLE_CHUNK: usize = 2;

impl Fault {
    pub(super) fn before_known_answer(self, device: &Device) {
        if self == Self::WrongAnswer {
            device.queue.write_buffer(&device.gold, 0, &vec![0; device.gold.size() as usize]);
        }
    }

    pub(super) fn before_chunk(self, index: usize, device: &Device) {
        match (self, index) {
            (Self::LostDevice, MIDDLE_CHUNK) => device.inner.destroy(),
            (Self::Allocation, MIDDLE_CHUNK) => drop(device.buffer(1 << 40, wgpu::BufferUsages::STORAGE)),
            _ => {}
        }
    }
}
