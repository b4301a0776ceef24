//! The load of a generated cell and the contents of its grants.

use std::ops::Range;

use pdcch::Payload;
use pdcch_dci::{Field, FieldKind, Layout, RntiType};
use pdcch_radio::Rat;
use rand::{RngExt, seq::IndexedRandom};
use serde::{Deserialize, Serialize};

use super::SentDci;
use crate::{
    Error,
    error::{ensure, ensure_among},
    population::{Population, Request},
    random::{Random, Seed},
};

pub(super) const SI_RNTI: u16 = 0xffff;
pub(super) const P_RNTI: u16 = 0xfffe;

/// What a generated cell sends. By default 16 UEs ask for 60% of the CCEs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Traffic {
    /// The number of UEs. Each gets at most one downlink and one uplink grant in a slot.
    pub ues: usize,
    /// The share of the CCEs that their grants ask for. Those that find no free candidate are not sent.
    pub load: f64,
    /// The aggregation levels of their grants, each as likely as the others.
    pub aggregation_levels: Vec<u8>,
    /// Whether random symbols take the place of user data outside the control region.
    pub user_data: bool,
}

impl Default for Traffic {
    fn default() -> Self {
        Self { ues: 16, load: 0.6, aggregation_levels: vec![1, 2, 4, 8], user_data: true }
    }
}

impl Traffic {
    pub(super) fn population(&self, allowed_levels: &[u8], seed: Seed) -> Result<Population, Error> {
        ensure!(!self.aggregation_levels.is_empty(), "aggregation_levels is empty");
        for &level in &self.aggregation_levels {
            ensure_among("an aggregation level", level, allowed_levels)?;
        }
        Population::new(self.ues, self.load, seed)
    }

    /// The requests for a control region of `cces`. Their kind is 0 for the downlink and 1 for the uplink.
    pub(super) fn requests(&self, population: &Population, random: &mut Random, cces: usize) -> Vec<Request> {
        population.requests(random, (cces, 2), |random, _, _| {
            self.aggregation_levels.choose(random).map_or(1, |&level| level.into())
        })
    }
}

/// Makes DCIs of one format with random, valid contents.
pub(super) struct Grants {
    rat: Rat,
    layout: Layout,
    /// A grant whose fields are all 0.
    blank: Payload,
    /// The offset, the width and the values of each field that varies.
    fields: Vec<(usize, usize, Range<u64>)>,
}

impl Grants {
    pub fn new(rat: Rat, layout: Layout) -> Result<Self, Error> {
        let blank = layout.pack_partial([])?;
        let is_unicast = layout.rnti_type() == Some(RntiType::C);
        let varying =
            |(field, _): (&Field, u64)| Some((field.offset(), field.width(), values(field, is_unicast)?));
        let fields = layout.split(&blank)?.fields().filter_map(varying).collect();
        Ok(Self { rat, layout, blank, fields })
    }

    pub fn size(&self) -> usize {
        self.layout.size()
    }

    /// A grant. Its cell and its time are left to be filled in.
    pub fn draw(&self, rnti: u16, level: usize, cce: usize, random: &mut Random) -> SentDci {
        let mut words = self.blank.words();
        for (offset, width, values) in &self.fields {
            let value = random.random_range(values.clone());
            for (bit, place) in (*offset..offset + width).rev().enumerate() {
                words[place / 64] |= (value >> bit & 1) << (63 - place % 64);
            }
        }
        let payload = Payload::from_words(words, self.blank.len());
        SentDci {
            rat: self.rat,
            pci: 0,
            sfn: 0,
            slot: None,
            subframe: None,
            time: 0.0,
            rnti,
            rnti_type: self.layout.rnti_type().unwrap_or(RntiType::C),
            format: self.layout.format(),
            coreset: None,
            symbol: None,
            aggregation_level: level as u8,
            cce: cce as u16,
            payload,
            fields: serde_json::json!(self.layout.split(&payload).ok()),
        }
    }
}

/// The values that `field` takes, unless it stays 0.
fn values(field: &Field, is_unicast: bool) -> Option<Range<u64>> {
    let count = 1 << field.width().min(63);
    let is = |starts: &[&str]| starts.iter().any(|start| field.name().starts_with(start));
    let values = if is(&["frequency_domain", "resource_block_assignment"]) {
        // The lower half of the values are all valid, as bitmaps and as start and length.
        1..count / 2
    } else if is(&["modulation_and_coding"]) {
        0..if is_unicast { 28 } else { 10 }
    } else if is(&["short_messages_indicator"]) {
        1..2
    } else if is_unicast && is(&["harq_process"]) {
        0..4
    } else if is_unicast && is(&["new_data", "redundancy", "tpc_command", "pucch_resource", "pdsch_to_harq"])
    {
        0..count
    } else {
        return None;
    };
    (field.kind() == FieldKind::Value && !values.is_empty()).then_some(values.start..values.end.min(count))
}
