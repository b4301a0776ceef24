//! The NPBCH (TS 36.211 10.2.4, TS 36.212 6.4.1) and the MIB-NB on it (TS 36.331 6.7.2).

use pdcch_crc::{DciCrc, Gold, Payload};
use pdcch_tbcc::TailBitingCode;

use super::{
    channel::Channel,
    signals::{self, Grid},
};
use crate::Cell;
use crate::dsp::sign;

const CODE_BLOCK_BITS: usize = 34 + 16;
const CODED_BITS: usize = 1600;
/// Each eighth of the coded bits is sent in this many frames on end.
pub const REPEATS: i64 = 8;
const PARTS: usize = 8;
const MODES: [&str; 4] = ["inband-SamePCI", "inband-DifferentPCI", "guardband", "standalone"];

#[derive(Clone, Copy)]
pub struct Mib {
    bits: Payload,
    pub ports: usize,
    /// The number of the first of the frames that repeat the part that was decoded.
    pub first_frame: i64,
}

impl Mib {
    /// Decodes subframe 0 of `frames` that carry one part, each given with its number modulo 8.
    pub fn decode(pci: u16, frames: &[(i64, Vec<Grid>)]) -> Option<Self> {
        let code = TailBitingCode::new(CODE_BLOCK_BITS, CODED_BITS).ok()?;
        // Early Release 13 cells do not rotate the symbols.
        let variants = [(1, true), (2, true), (1, false), (2, false)];
        variants.into_iter().find_map(|(ports, rotated)| {
            let received = combine(pci, ports, rotated, frames);
            (0..PARTS).find_map(|part| {
                let (mut soft_bits, first) = (vec![0.0; CODED_BITS], part * received.len());
                let scrambling = Gold::new(pci.into()).skipping(first);
                for ((soft, received), c) in soft_bits[first..].iter_mut().zip(&received).zip(scrambling) {
                    *soft = received * sign(c);
                }
                let (bits, mask) =
                    DciCrc::Lte.recover(&Payload::from_bits(code.decode(&soft_bits).ok()?).ok()?)?;
                let first_frame = (bits.field(0, 4) as i64 * PARTS as i64 + part as i64) * REPEATS;
                // Silence decodes to zeros, whose CRC holds.
                let valid = mask == [0, 0xffff][ports - 1] && bits.bits().any(|bit| bit);
                valid.then_some(Self { bits, ports, first_frame })
            })
        })
    }

    fn scheduling_info_sib1(&self) -> u64 {
        self.bits.field(6, 4)
    }

    fn mode(&self) -> &'static str {
        MODES[self.bits.field(16, 2) as usize]
    }

    fn additional_sib1(&self) -> bool {
        self.bits.bit(23)
    }

    pub fn is_inband(&self) -> bool {
        self.mode().starts_with("inband")
    }

    /// Whether `subframe` carries SIB1-NB (TS 36.213 16.4.1.3).
    pub fn is_sib1(&self, pci: u16, subframe: i64) -> bool {
        let (frame, pci) = (subframe.div_euclid(10), i64::from(pci));
        let (period, start) = match self.scheduling_info_sib1() {
            12.. => return false,
            info if info % 3 == 0 => (64, pci % 4 * 16),
            info if info % 3 == 1 => (32, pci % 2 * 16),
            _ => (16, pci % 2),
        };
        let since = (frame - start).rem_euclid(period);
        let in_frame = subframe.rem_euclid(10);
        since < 16 && since % 2 == 0 && (in_frame == 4 || in_frame == 3 && self.additional_sib1())
    }

    pub fn describe(&self, cell: Cell) -> Cell {
        cell.with_detail("operationModeInfo", self.mode())
            .with_detail("hyperSFN-LSB", self.bits.field(4, 2))
            .with_detail("schedulingInfoSIB1", self.scheduling_info_sib1())
            .with_detail("systemInfoValueTag", self.bits.field(10, 5))
            .with_detail("ab-Enabled", self.bits.bit(15))
            .with_detail("additionalTransmissionSIB1", self.additional_sib1())
    }
}

/// The scrambled soft bits of one part, summed over its frames.
fn combine(pci: u16, ports: usize, rotated: bool, frames: &[(i64, Vec<Grid>)]) -> Vec<f32> {
    let places = signals::npbch_places(pci);
    let mut sum = vec![0.0; CODED_BITS / PARTS];
    for (frame, grids) in frames {
        let mut channel = Channel::new(pci, ports);
        channel.update(0, grids);
        let mut grids = grids.clone();
        for grid in grids.iter_mut().filter(|_| rotated) {
            for (&place, rotation) in places.iter().zip(signals::npbch_rotations(pci, *frame)) {
                grid[place] *= rotation.conj();
            }
        }
        sum.iter_mut().zip(channel.soft_bits(&grids, &places)).for_each(|(sum, soft)| *sum += soft);
    }
    sum
}
