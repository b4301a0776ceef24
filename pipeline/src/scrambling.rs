use std::iter::repeat;

use pdcch_crc::{DciCrc, Payload};
use pdcch_kernels::Sequence;

/// The pseudo-random sequence that a codeword is scrambled with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scrambling(pub(crate) Option<Sequence>);

impl Scrambling {
    /// Not scrambled, or already descrambled.
    pub const NONE: Self = Self(None);

    /// The Gold sequence with this `c_init`, from c(`offset`) on.
    pub const fn gold(c_init: u32, offset: u16) -> Self {
        Self(Some(Sequence { c_init: c_init & (u32::MAX >> 1), offset }))
    }

    /// TS 38.211 7.3.2.3. In a UE-specific search space of a CORESET with a `pdcch-DMRS-ScramblingID`,
    /// that and the C-RNTI; otherwise the physical cell ID and 0.
    pub const fn nr_pdcch(n_id: u16, n_rnti: u16) -> Self {
        Self::gold(((n_rnti as u32) << 16) + n_id as u32, 0)
    }

    /// TS 38.211 8.3.2.1.
    pub const fn nr_sci1() -> Self {
        Self::gold(1010, 0)
    }

    /// TS 38.211 8.3.1.1: the sequence comes from the CRC of the first stage.
    pub fn nr_sci2(first_stage: &Payload) -> Self {
        Self::gold(((DciCrc::Nr.parity(first_stage) & 0xFFFF) << 15) + 1010, 0)
    }

    /// TS 36.211 6.8.2: one sequence runs over all CCEs of a subframe.
    pub const fn lte_pdcch(pci: u16, subframe: u32, first_cce: u8) -> Self {
        Self::in_subframe(pci, subframe, 72 * first_cce as u16)
    }

    /// TS 36.211 6.8A.2, with the EPDCCH set's `dmrs-ScramblingSequenceInt`.
    pub const fn epdcch(n_id: u16, subframe: u32) -> Self {
        Self::in_subframe(n_id, subframe, 0)
    }

    /// TS 36.211 6.8B.2, for one repetition. `n_id` is the physical cell ID in the Type1 and Type2
    /// common search spaces, and the MPDCCH set's scrambling ID elsewhere. `absolute_subframe` is
    /// 10 × frame + subframe. The sequence holds for blocks of `n_acc` subframes: 1 in CE mode A; 4 (FDD)
    /// or 10 (TDD) in CE mode B and for the P-RNTI and SC-RNTI.
    pub const fn mpdcch(n_id: u16, absolute_subframe: u32, n_acc: u8) -> Self {
        // Blocks of ten all start from a multiple of ten, so their offset of eight has no effect.
        let n_acc = if n_acc == 0 { 1 } else { n_acc as u32 };
        Self::in_subframe(n_id, absolute_subframe - absolute_subframe % n_acc, 0)
    }

    /// TS 36.211 10.2.5.2: a sequence for each of a search space's NPDCCH `subframes`, from its first
    /// on. The generator restarts in every fourth; `subframe_bits` are the bits of both NCCEs. For
    /// NCCE 1 alone, [`skip`](Self::skip) those of NCCE 0.
    pub fn npdcch(pci: u16, subframes: &[u32], subframe_bits: u16) -> Vec<Self> {
        let block = |subframes: &[u32]| {
            let start = subframes[0];
            (0..subframes.len() as u16)
                .map(move |i| Self::in_subframe(pci, start, subframe_bits.saturating_mul(i)))
        };
        subframes.chunks(4).flat_map(block).collect()
    }

    /// The same sequence, `bits` further on.
    #[must_use]
    pub fn skip(self, bits: u16) -> Self {
        Self(self.0.map(|sequence| Sequence { offset: sequence.offset.saturating_add(bits), ..sequence }))
    }

    /// The arguments of [`gold`](Self::gold), unless this is [`NONE`](Self::NONE).
    pub fn c_init_and_offset(self) -> Option<(u32, u16)> {
        self.0.map(|sequence| (sequence.c_init, sequence.offset))
    }

    /// The bits to add to a codeword's, without end.
    pub fn bits(self) -> impl Iterator<Item = bool> {
        self.0.map(Sequence::bits).into_iter().flatten().chain(repeat(false))
    }

    const fn in_subframe(n_id: u16, subframe: u32, offset: u16) -> Self {
        Self::gold(((subframe % 10) << 9) + n_id as u32, offset)
    }
}

/// The scrambling of a codeword's one transmission, or of each of its repetitions.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Transmissions<'a> {
    Once(Scrambling),
    Repeated(&'a [Scrambling]),
}

impl Transmissions<'_> {
    pub(crate) fn as_slice(&self) -> &[Scrambling] {
        match self {
            Self::Once(scrambling) => std::slice::from_ref(scrambling),
            Self::Repeated(scramblings) => scramblings,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seeds_follow_the_clauses() {
        assert_eq!(Scrambling::nr_pdcch(500, 0xC601), Scrambling::gold(0x4601_01F4, 0));
        assert_eq!(Scrambling::lte_pdcch(301, 7, 4), Scrambling::gold(7 * 512 + 301, 288));
        assert_eq!(Scrambling::epdcch(11, 3), Scrambling::gold(3 * 512 + 11, 0));
        // Subframe 1,234 lies in block 308 of four, which starts in subframe 2 of its frame.
        assert_eq!(Scrambling::mpdcch(11, 1234, 4), Scrambling::gold(2 * 512 + 11, 0));
        assert_eq!(Scrambling::mpdcch(11, 1234, 10), Scrambling::gold(11, 0));
        assert_eq!(Scrambling::mpdcch(11, 1234, 1), Scrambling::gold(4 * 512 + 11, 0));
    }

    #[test]
    fn the_npdcch_sequence_restarts_in_every_fourth_subframe() {
        let expected = [(1, 0), (1, 320), (1, 640), (1, 960), (6, 0), (6, 320)];
        let expected = expected.map(|(subframe, offset)| Scrambling::gold(subframe * 512 + 9, offset));
        assert_eq!(Scrambling::npdcch(9, &[1, 2, 3, 4, 6, 7], 320), expected);
    }
}
