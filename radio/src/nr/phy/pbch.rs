//! The MIB (TS 38.331) and the broadcast channel's coding (TS 38.212 7.1, TS 38.211 7.3.3.1).

use std::sync::LazyLock;

use pdcch_crc::{Crc, Gold};
use polar_codes::PolarCode;

/// The number of coded bits, E.
pub const PBCH_BITS: usize = 864;
const A: usize = 32;
const CRC: Crc = Crc::CRC24C;
const LIST: usize = 8;
static CODE: LazyLock<PolarCode> =
    LazyLock::new(|| PolarCode::new(A + CRC.parity_bits(), PBCH_BITS).expect("the PBCH's code is valid"));

/// Table 7.1.1-1. In its order the bits are: ten of the SFN, the half frame, three that extend the
/// block index or k_SSB, and the rest of the message.
const G: [usize; A] = [
    16, 23, 18, 17, 8, 30, 10, 6, 24, 7, 0, 5, 3, 2, 1, 4, 9, 11, 12, 13, 14, 15, 19, 20, 21, 22, 25, 26, 27,
    28, 29, 31,
];
const J_HALF_FRAME: usize = 10;
const J_OTHER: usize = 14;

/// What a MIB says, apart from the frame number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mib {
    /// `subCarrierSpacingCommon` is `scs30or120` rather than `scs15or60`.
    pub scs30or120: bool,
    /// `ssb-SubcarrierOffset`, in FR1 with a fifth bit from the PBCH.
    pub k_ssb: u8,
    /// `dmrs-TypeA-Position` is `pos3` rather than `pos2`.
    pub dmrs_pos3: bool,
    /// `controlResourceSetZero`.
    pub coreset_zero: u8,
    /// `searchSpaceZero`.
    pub search_space_zero: u8,
    /// `cellBarred` is `barred`.
    pub cell_barred: bool,
    /// `intraFreqReselection` is `allowed`.
    pub intra_freq_reselection: bool,
}

/// What one SS/PBCH block tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pbch {
    /// The MIB.
    pub mib: Mib,
    /// The frame number.
    pub sfn: u16,
    /// Whether the block is in the second half of its frame.
    pub half_frame: bool,
    /// The index of the candidate block.
    pub index: u8,
    /// The number of candidate blocks: 4, 8 or 64, or in shared spectrum 10 or 20.
    pub max_blocks: u8,
}

impl Pbch {
    /// ī_SSB, which selects the DM-RS.
    pub fn dmrs_index(&self) -> u8 {
        if self.max_blocks == 4 { self.index % 4 + 4 * u8::from(self.half_frame) } else { self.index % 8 }
    }

    /// The scrambled codeword.
    pub fn encode(&self, pci: u16) -> Vec<bool> {
        let mut block = vec![false; A];
        let word = self.pack();
        for (j, position) in G.into_iter().enumerate() {
            block[position] = word >> (A - 1 - j) & 1 == 1;
        }
        scramble_payload(&mut block, pci, self.max_blocks);
        let parity = CRC.parity(block.iter().copied());
        block.extend((0..CRC.parity_bits()).rev().map(|bit| parity >> bit & 1 == 1));
        let codeword = CODE.encode(&block).expect("the block has the code's length");
        let scrambling = codeword_scrambling(pci, self.dmrs_index(), self.max_blocks);
        codeword.into_iter().zip(scrambling).map(|(bit, c)| bit ^ c).collect()
    }

    /// Decodes the scrambled soft bits of a block whose DM-RS has index `dmrs_index`.
    pub fn decode(soft_bits: &[f32], pci: u16, dmrs_index: u8, max_blocks: u8) -> Option<Self> {
        let scrambling = codeword_scrambling(pci, dmrs_index, max_blocks);
        let descrambled: Vec<f32> =
            soft_bits.iter().zip(scrambling).map(|(&soft, c)| if c { -soft } else { soft }).collect();
        // The all-zero block passes the CRC, and silence would decode to it.
        let passes = |block: &Vec<bool>| block.contains(&true) && CRC.parity(block.iter().copied()) == 0;
        let mut block =
            CODE.decode(&descrambled, LIST).ok()?.into_iter().map(|path| path.block).find(passes)?;
        scramble_payload(&mut block[..A], pci, max_blocks);
        let word = G.into_iter().fold(0, |word, position| word << 1 | u32::from(block[position]));
        Self::unpack(word, dmrs_index, max_blocks)
    }

    /// The payload in the order of `G`, first bit highest.
    fn pack(&self) -> u32 {
        let Self { mib, sfn, half_frame, index, max_blocks } = *self;
        let k_ssb_high = if max_blocks == 64 { 0 } else { mib.k_ssb >> 4 << 2 };
        let fields: [(u32, u32); 12] = [
            (sfn.into(), 10),
            (half_frame.into(), 1),
            ((k_ssb_high | index >> 3).into(), 3),
            (0, 1), // The message is a MIB.
            (mib.scs30or120.into(), 1),
            (mib.k_ssb.into(), 4),
            (mib.dmrs_pos3.into(), 1),
            (mib.coreset_zero.into(), 4),
            (mib.search_space_zero.into(), 4),
            ((!mib.cell_barred).into(), 1),
            ((!mib.intra_freq_reselection).into(), 1),
            (0, 1),
        ];
        fields.into_iter().fold(0, |word, (value, width)| word << width | value & ((1 << width) - 1))
    }

    fn unpack(mut word: u32, dmrs_index: u8, max_blocks: u8) -> Option<Self> {
        let mut take = |width: u32| {
            word = word.rotate_left(width);
            (word & ((1 << width) - 1)) as u16
        };
        let (sfn, half_frame, extension, is_mib) = (take(10), take(1) == 1, take(3) as u8, take(1) == 0);
        let k_ssb_high = if max_blocks == 64 { 0 } else { extension >> 2 << 4 };
        let mib = Mib {
            scs30or120: take(1) == 1,
            k_ssb: take(4) as u8 | k_ssb_high,
            dmrs_pos3: take(1) == 1,
            coreset_zero: take(4) as u8,
            search_space_zero: take(4) as u8,
            cell_barred: take(1) == 0,
            intra_freq_reselection: take(1) == 0,
        };
        let index_high = extension & ((1 << index_bits_in_payload(max_blocks)) - 1);
        let index = (dmrs_index % max_blocks.min(8)) | index_high << 3;
        let pbch = Self { mib, sfn, half_frame, index, max_blocks };
        (is_mib && index < max_blocks && pbch.dmrs_index() == dmrs_index).then_some(pbch)
    }
}

fn index_bits_in_payload(max_blocks: u8) -> usize {
    usize::from(max_blocks).next_power_of_two().ilog2().saturating_sub(3) as usize
}

/// TS 38.212 7.1.2, which is its own inverse.
fn scramble_payload(block: &mut [bool], pci: u16, max_blocks: u8) {
    let sfn_bits = [G[7], G[8]];
    let index_bits = &G[J_OTHER - index_bits_in_payload(max_blocks)..J_OTHER];
    let is_clear = |i: usize| sfn_bits.contains(&i) || i == G[J_HALF_FRAME] || index_bits.contains(&i);
    let v = 2 * usize::from(block[sfn_bits[0]]) + usize::from(block[sfn_bits[1]]);
    let sequence = Gold::new(pci.into()).skipping(v * (A - 3 - index_bits.len()));
    for (i, c) in (0..A).filter(|&i| !is_clear(i)).zip(sequence) {
        block[i] ^= c;
    }
}

fn codeword_scrambling(pci: u16, dmrs_index: u8, max_blocks: u8) -> Gold {
    Gold::new(pci.into()).skipping(usize::from(dmrs_index % max_blocks.min(8)) * PBCH_BITS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_field_survives_coding_for_every_number_of_blocks() {
        for (max_blocks, index, k_ssb) in [(4, 3, 23), (8, 6, 17), (10, 9, 16), (20, 19, 2), (64, 45, 11)] {
            let mib =
                Mib { k_ssb, coreset_zero: 13, search_space_zero: 2, dmrs_pos3: true, ..Mib::default() };
            let pbch = Pbch { mib, sfn: 1000 + u16::from(k_ssb), half_frame: true, index, max_blocks };
            let soft: Vec<f32> =
                pbch.encode(77).into_iter().map(|bit| if bit { -1.0 } else { 1.0 }).collect();
            assert_eq!(Pbch::decode(&soft, 77, pbch.dmrs_index(), max_blocks), Some(pbch));
            assert_eq!(Pbch::decode(&soft, 78, pbch.dmrs_index(), max_blocks), None);
        }
    }

    #[test]
    fn silence_is_no_mib() {
        assert!((0..30).all(|pci| Pbch::decode(&[0.0; PBCH_BITS], pci, 0, 8).is_none()));
    }
}
