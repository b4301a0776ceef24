//! A DCI with its configuration, and the meaning found so far.

use serde_json::Value;

use super::MeaningConfig;
use crate::lte::scope::Scope;
use crate::math::ones;
use crate::nr::Mcs;
use crate::{Dci, Format, Meaning};

/// Ascending resource blocks; `None` if the field names no valid allocation.
pub type Blocks = Option<Vec<usize>>;

pub struct Grant<'a> {
    pub dci: &'a Dci<'a>,
    pub format: Format,
    pub scope: Scope<'a>,
    pub keys: &'a MeaningConfig,
    pub out: &'a mut Meaning,
    /// The absent keys whose default has shaped the meaning.
    pub assumed: Vec<&'static str>,
}

impl Grant<'_> {
    pub fn get(&self, name: &str) -> Option<usize> {
        self.dci.get(name).map(|value| value as usize)
    }

    /// An absent field holds 0.
    pub fn value(&self, name: &str) -> usize {
        self.get(name).unwrap_or(0)
    }

    pub fn width(&self, name: &str) -> usize {
        self.dci.variant().field(name).map_or(0, |field| field.width())
    }

    /// Whether there is a field `name`, and all its bits are set.
    pub fn is_full(&self, name: &str) -> bool {
        self.dci.get(name) == Some(ones(self.width(name)))
    }

    pub fn or_assume<T>(&mut self, value: Option<T>, key: &'static str, default: T) -> T {
        if value.is_none() && !self.assumed.contains(&key) {
            self.assumed.push(key);
        }
        value.unwrap_or(default)
    }

    /// Reports physical resource blocks, and returns their number.
    pub fn resource_blocks(&mut self, blocks: Blocks) -> Option<usize> {
        let Some(blocks) = blocks.filter(|blocks| !blocks.is_empty()) else {
            self.out.set("rb_count", Meaning::RESERVED);
            return None;
        };
        self.out.set("rb_start", blocks[0]);
        self.out.set("rb_count", blocks.len());
        self.out.set("prbs", runs(&blocks));
        Some(blocks.len())
    }

    /// Reports whether the highest value of the HARQ-ACK resource field `name` asks for no feedback.
    pub fn disables_feedback(&mut self, name: &str) -> bool {
        let is_disabled = self.scope.has(self.keys.downlink_harq_feedback_disabled_dci) && self.is_full(name);
        if is_disabled {
            self.out.set("harq_feedback_disabled", true);
        }
        is_disabled
    }

    pub fn modulation(&mut self, suffix: &str, order: usize) {
        self.out.set(["modulation", suffix].concat(), Mcs { order, rate: None }.modulation());
        self.out.set(["modulation_order", suffix].concat(), order);
    }
}

/// The first and the last of each run of ascending `blocks`.
pub fn runs(blocks: &[usize]) -> Value {
    blocks.chunk_by(|a, b| a + 1 == *b).map(|run| Value::from([run[0], run[run.len() - 1]])).collect()
}

/// Cuts `value` into what lies above its `low_bits` and these bits.
pub fn cut(value: usize, low_bits: usize) -> (usize, usize) {
    (value >> low_bits, value % (1 << low_bits))
}
