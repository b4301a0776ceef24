use std::ops::Range;

use crate::scrambling::Transmissions;
use crate::{Channel, RntiSet, Scrambling};

/// A place where a DCI may be, and what is expected of it.
///
/// Without [`rnti`](Self::rnti) or [`rntis`](Self::rntis), the RNTI is recovered from the CRC. That
/// leaves NR eight CRC bits and LTE none, so mind [`Hit::confidence`](crate::Hit::confidence).
#[derive(Clone, Debug)]
#[must_use]
pub struct Candidate<'a> {
    pub(crate) channel: Channel,
    pub(crate) soft_bits: Range<usize>,
    pub(crate) payload_bits: usize,
    pub(crate) transmissions: Transmissions<'a>,
    pub(crate) wanted: Wanted<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Wanted<'a> {
    Any,
    One(u16),
    Set(&'a RntiSet),
}

impl<'a> Candidate<'a> {
    /// A candidate for a payload of `payload_bits` in a range of the pool of soft bits. The length of
    /// the range gives the aggregation level.
    pub fn new(channel: Channel, soft_bits: Range<usize>, payload_bits: usize) -> Self {
        let transmissions = Transmissions::Once(Scrambling::NONE);
        Self { channel, soft_bits, payload_bits, transmissions, wanted: Wanted::Any }
    }

    /// The soft bits are still scrambled with this sequence.
    pub fn scrambling(self, scrambling: Scrambling) -> Self {
        Self { transmissions: Transmissions::Once(scrambling), ..self }
    }

    /// The range holds repetitions of an MPDCCH or NPDCCH end to end, each with its own scrambling.
    /// They are combined before decoding.
    pub fn repetitions(self, scramblings: &'a [Scrambling]) -> Self {
        Self { transmissions: Transmissions::Repeated(scramblings), ..self }
    }

    /// Only a DCI for this RNTI is a hit.
    pub fn rnti(self, rnti: u16) -> Self {
        Self { wanted: Wanted::One(rnti), ..self }
    }

    /// Only a DCI for one of these RNTIs is a hit.
    pub fn rntis(self, rntis: &'a RntiSet) -> Self {
        Self { wanted: Wanted::Set(rntis), ..self }
    }
}
