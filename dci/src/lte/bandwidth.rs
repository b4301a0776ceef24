//! The units into which a carrier's resource blocks are divided.

use crate::math::{binomial, ceil_log2, riv_bits};

/// The resource blocks of a narrowband.
pub const NARROWBAND: usize = 6;
/// The narrowbands of a wideband.
pub const WIDEBAND: usize = 4;

/// A downlink or uplink bandwidth in resource blocks.
#[derive(Clone, Copy, Debug)]
pub struct Bandwidth(pub usize);

impl Bandwidth {
    /// P of TS 36.213 table 7.1.6.1-1.
    pub fn rbg_size(self) -> usize {
        match self.0 {
            ..=10 => 1,
            11..=26 => 2,
            27..=63 => 3,
            _ => 4,
        }
    }

    pub fn rbg_count(self) -> usize {
        self.0.div_ceil(self.rbg_size())
    }

    /// The bits of an uplink allocation of two clusters (TS 36.213 8.1.2).
    pub fn cluster_bits(self) -> usize {
        ceil_log2(binomial(self.rbg_count() + 1, 4))
    }

    /// The bits of a run of resource blocks.
    pub fn run_bits(self) -> usize {
        riv_bits(self.0)
    }

    pub fn has_second_gap(self) -> bool {
        self.0 >= 50
    }

    /// N_gap of TS 36.211 table 6.2.3.2-1.
    pub fn gap(self, second: bool) -> usize {
        match (self.0, second) {
            (..=10, _) => self.0.div_ceil(2),
            (11, _) => 4,
            (12..=19, _) => 8,
            (20..=26, _) => 12,
            (27..=44, _) => 18,
            (45..=63, false) => 27,
            (45..=63, true) => 9,
            (64..=79, false) => 32,
            (_, false) => 48,
            (_, true) => 16,
        }
    }

    /// N_VRB of TS 36.211 6.2.3.2: the number of distributed virtual resource blocks.
    pub fn distributed_count(self, second_gap: bool) -> usize {
        let gap = self.gap(second_gap);
        if second_gap { self.0 / (2 * gap) * 2 * gap } else { 2 * gap.min(self.0 - gap) }
    }

    /// The resource blocks that format 1C allocates at a time (TS 36.213 table 7.1.6.3-1).
    pub fn step(self) -> usize {
        if self.has_second_gap() { 4 } else { 2 }
    }

    pub fn narrowbands(self) -> usize {
        self.0 / NARROWBAND
    }

    pub fn narrowband_bits(self) -> usize {
        ceil_log2(self.narrowbands())
    }

    pub fn wideband_bits(self) -> usize {
        ceil_log2(self.narrowbands() / WIDEBAND)
    }
}
