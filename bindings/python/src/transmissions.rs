//! How the rows of a batch are sent, which encoding and decoding share.

use pdcch::{Channel, Payload, Scrambling, ScramblingKeys};
use pyo3::prelude::*;

use crate::arrays::{IntegerColumns, Integers, PayloadRows, check_rows, payloads};
use crate::error::{Error, Result, require};

#[derive(FromPyObject)]
pub struct Arguments<'py> {
    channel: String,
    keys: IntegerColumns<'py>,
    scrambling: Option<IntegerColumns<'py>>,
    subframes: Option<Vec<u32>>,
    first_stage: Option<PayloadRows<'py>>,
}

pub struct Transmissions<'a> {
    pub channel: Channel,
    pub keys: Integers<'a>,
    scrambling: Option<Integers<'a>>,
    subframes: Option<&'a [u32]>,
    first_stage: Option<Vec<Payload>>,
}

impl<'a> Transmissions<'a> {
    pub fn new(arguments: &'a Arguments<'_>, rows: usize) -> Result<Self> {
        let transmissions = Self {
            channel: arguments.channel.parse()?,
            keys: Integers::new(&arguments.keys, rows)?,
            scrambling: arguments.scrambling.as_ref().map(|keys| Integers::new(keys, rows)).transpose()?,
            subframes: arguments.subframes.as_deref(),
            first_stage: arguments.first_stage.as_ref().map(payloads).transpose()?,
        };
        transmissions.first_stage.iter().try_for_each(|all| check_rows("first_stage", all.len(), rows))?;
        Ok(transmissions)
    }

    /// Appends a scrambling for each repetition of `row`, and returns the coded bits of one. Where no key
    /// tells them, the repetitions share `width`.
    pub fn read(&self, row: usize, width: Option<usize>, scramblings: &mut Vec<Scrambling>) -> Result<usize> {
        let repetitions = usize::from(self.keys.get::<u16>("repetitions", row)?.unwrap_or(1));
        require(repetitions > 0, || "`repetitions` cannot be 0".into())?;
        let stated = self.keys.get::<u32>("coded_bits", row)?;
        let coded_bits = match (stated, self.keys.get("aggregation_level", row)?, width) {
            (Some(bits), ..) => bits as usize,
            (_, Some(level), _) => self.channel.coded_bits(level)?,
            (.., Some(width)) if width.is_multiple_of(repetitions) => width / repetitions,
            (.., Some(width)) => {
                return Err(Error::Value(format!("{width} soft bits do not divide into {repetitions}")));
            }
            _ => return Err(Error::value("give `aggregation_level` or `coded_bits`")),
        };
        match &self.scrambling {
            Some(keys) => {
                scramblings.extend(self.scrambling_keys(keys, row)?.scramblings(coded_bits, repetitions)?)
            }
            None => scramblings.resize(scramblings.len() + repetitions, Scrambling::NONE),
        }
        Ok(coded_bits)
    }

    fn scrambling_keys(&self, integers: &Integers<'_>, row: usize) -> Result<ScramblingKeys<'a>> {
        let mut keys = ScramblingKeys::new(self.channel);
        for name in integers.names() {
            keys = integers.optional(name, row)?.map_or(Ok(keys), |value| keys.set(name, value))?;
        }
        keys = self.subframes.map_or(keys, |subframes| keys.subframes(subframes));
        Ok(self.first_stage.as_ref().map_or(keys, |all| keys.first_stage(all[row.min(all.len() - 1)])))
    }
}
