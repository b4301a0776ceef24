//! From DCIs to an occasion's coded bits.

use super::monitoring::{CceSet, Monitor, has_candidate};
use super::{BlindDecode, Cell, Occasion};
use crate::{Encoder, Error, Message, Payload};

/// A DCI to send to a UE.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Grant {
    rnti: u16,
    payload: Payload,
    aggregation_level: usize,
    search_space: Option<usize>,
}

impl Grant {
    /// A DCI for any of the UE's candidates of this level and size, UE-specific ones first.
    pub const fn new(rnti: u16, payload: Payload, aggregation_level: usize) -> Self {
        Self { rnti, payload, aggregation_level, search_space: None }
    }

    /// Uses only the candidates of this search space.
    pub const fn search_space(self, id: usize) -> Self {
        Self { search_space: Some(id), ..self }
    }
}

/// What became of a [`Grant`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Placement {
    /// It is sent on this candidate.
    Sent(BlindDecode),
    /// Earlier grants have taken CCEs of all its candidates.
    Blocked,
    /// The UE has no candidate of this level and size in the occasion.
    NotMonitored,
}

/// An occasion as the cell sends it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transmission {
    /// One for each grant.
    pub placements: Vec<Placement>,
    /// The coded and scrambled bits in the order that [`Cell::decode`] takes: 1 for a 0, −1 for a 1, and 0
    /// where nothing is sent.
    pub soft_bits: Vec<i8>,
}

impl Cell {
    /// Gives each grant in turn its UE's first free candidate, and encodes those that got one.
    pub fn encode(&self, occasion: Occasion, grants: &[Grant]) -> Result<Transmission, Error> {
        let placements = self.place(occasion, grants)?;
        let region = self.region(occasion)?;
        let sent = grants.iter().zip(&placements).filter_map(|(grant, placement)| match placement {
            Placement::Sent(candidate) => Some((grant, candidate)),
            _ => None,
        });
        let message = |(grant, at): (&Grant, &BlindDecode)| {
            let coded_bits = at.aggregation_level * region.cce_bits();
            Message::new(self.channel(), grant.payload, coded_bits).rnti(grant.rnti).scrambling(at.scrambling)
        };
        let messages: Vec<_> = sent.clone().map(message).collect();
        let codewords = Encoder::new().engine(self.decoder.engine.clone()).encode(&messages)?;
        let mut soft_bits = vec![0; region.grid_bits()];
        for ((_, at), codeword) in sent.zip(codewords.iter()) {
            let mut bits = codeword.bits();
            for stretch in region.positions(at.cce, at.aggregation_level) {
                soft_bits[stretch]
                    .iter_mut()
                    .zip(&mut bits)
                    .for_each(|(value, bit)| *value = 1 - 2 * i8::from(bit));
            }
        }
        Ok(Transmission { placements, soft_bits })
    }

    /// The placements of [`encode`](Self::encode), for studies of blocking that need no bits.
    pub fn place(&self, occasion: Occasion, grants: &[Grant]) -> Result<Vec<Placement>, Error> {
        let region = self.region(occasion)?;
        let (mut taken, mut monitor) = (CceSet::default(), Monitor::default());
        let place = |&Grant { rnti, payload, aggregation_level: level, search_space }: &Grant| {
            region.check_level(level)?;
            let config = self.ue(rnti)?;
            let is_common = |id| config.sets().iter().any(|set| set.id == id && set.common);
            let best = monitor
                .blind_decodes(region, rnti, config, Some((level, payload.len())))
                .filter(|at| {
                    search_space.is_none_or(|id| {
                        config.sets().iter().any(|set| set.id == id && has_candidate(set, region, rnti, at))
                    })
                })
                .min_by_key(|at| (taken.overlaps(at.cce, level), is_common(at.search_space)));
            Ok(match best {
                None => Placement::NotMonitored,
                Some(at) if taken.overlaps(at.cce, level) => Placement::Blocked,
                Some(at) => {
                    taken.insert(at.cce, level);
                    Placement::Sent(at)
                }
            })
        };
        grants.iter().map(place).collect()
    }
}
