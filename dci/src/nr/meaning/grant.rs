//! A DCI with all that its explanation starts from.

use std::cell::RefCell;

use serde_json::Value;

use super::MeaningConfig;
use crate::Format::{self, *};
use crate::addressing::Context;
use crate::nr::{NrConfig, is_uplink};
use crate::{Dci, Meaning, RntiType, SearchSpace};

/// Why a quantity has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    /// The configuration does not determine it.
    Unknown,
    /// The DCI holds a reserved code point.
    Reserved,
}

pub type Lookup<T> = Result<T, Gap>;

/// Reports a reserved code point under `key`, and passes a value on.
pub fn settle<T>(out: &mut Meaning, key: &'static str, lookup: Lookup<T>) -> Option<T> {
    if matches!(lookup, Err(Gap::Reserved)) {
        out.set(key, Meaning::RESERVED);
    }
    lookup.ok()
}

/// Reports a value or a reserved code point.
pub fn report(out: &mut Meaning, key: &'static str, lookup: Lookup<impl Into<Value>>) {
    if let Some(value) = settle(out, key, lookup) {
        out.set(key, value);
    }
}

/// A DCI for one cell, one uplink and one bandwidth part.
pub struct Grant<'a> {
    pub dci: &'a Dci<'a>,
    pub format: Format,
    pub rnti_type: RntiType,
    pub search_space: SearchSpace,
    pub config: &'a NrConfig,
    pub keys: &'a MeaningConfig,
    assumed: RefCell<Vec<[&'static str; 2]>>,
}

impl<'a> Grant<'a> {
    pub fn new(dci: &'a Dci<'a>, context: Context, config: &'a NrConfig) -> Self {
        let Context { format, rnti_type, search_space } = context;
        Self {
            dci,
            format,
            rnti_type,
            search_space,
            config,
            keys: &config.meaning,
            assumed: RefCell::default(),
        }
    }

    /// The value and width of a field. One that the DCI lacks is 0.
    pub fn field(&self, name: &str) -> (usize, usize) {
        let read = |offset, width| (self.dci.payload().field(offset, width) as usize, width);
        self.dci.variant().field(name).map_or((0, 0), |field| read(field.offset(), field.width()))
    }

    pub fn value(&self, name: &str) -> usize {
        self.field(name).0
    }

    pub fn get(&self, name: &str) -> Option<usize> {
        self.dci.get(name).map(|value| value as usize)
    }

    pub fn is_uplink(&self) -> bool {
        is_uplink(self.format)
    }

    /// Whether the format has no fields for layers and ports.
    pub fn is_fallback(&self) -> bool {
        matches!(self.format, Nr0_0 | Nr1_0 | Nr4_0 | Nr4_1)
    }

    pub fn is_common(&self) -> bool {
        self.search_space == SearchSpace::Common
    }

    /// Whether it activates or releases a semi-persistent PDSCH or a configured grant (TS 38.213 10.2).
    pub fn is_semi_persistent(&self) -> bool {
        matches!(self.rnti_type, RntiType::Cs | RntiType::GCs)
            && super::blocks::enabled(self).all(|block| block.new_data(self) == 0)
            && !self.schedules_several()
    }

    pub fn schedules_several(&self) -> bool {
        self.dci.variant().is(if self.is_uplink() { "multi_pusch" } else { "multi_pdsch" })
    }

    /// The value of a key, or else the value that RRC has for an absent field. The key is a name and a suffix.
    pub fn or_assume<T>(&self, value: Option<T>, key: [&'static str; 2], default: T) -> T {
        value.unwrap_or_else(|| {
            let mut assumed = self.assumed.borrow_mut();
            if !assumed.contains(&key) {
                assumed.push(key);
            }
            default
        })
    }

    pub fn report_assumptions(self, out: &mut Meaning) {
        let assumed = self.assumed.into_inner();
        if !assumed.is_empty() {
            out.set("assumed", assumed.iter().map(|key| key.concat()).collect::<Value>());
        }
    }
}
