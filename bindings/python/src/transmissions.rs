//! How the rows of a batch are sent, which encoding and decoding share.

use pdcch::{Channel, Payload, Scrambling};
use pyo3::prelude::*;

use crate::arrays::{IntegerColumns, Integers, PayloadRows, check_rows, payloads};
use crate::error::{Error, Result, require};

/// The subframes of 1,024 frames.
const SUBFRAMES: u64 = 10240;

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
        transmissions.check_scrambling_keys()?;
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
            Some(keys)
                if matches!(self.channel, Channel::Mpdcch | Channel::Npdcch) && !self.has("c_init") =>
            {
                let all = self.by_subframe(keys, row, repetitions, coded_bits)?;
                // A list of subframes may start with those of the search space before the candidate.
                scramblings.extend(&all[all.len() - repetitions..]);
            }
            Some(keys) => scramblings.resize(scramblings.len() + repetitions, self.constant(keys, row)?),
            None => scramblings.resize(scramblings.len() + repetitions, Scrambling::NONE),
        }
        Ok(coded_bits)
    }

    fn scrambling_keys(&self) -> impl Iterator<Item = &str> {
        let others = [self.subframes.map(|_| "subframes"), self.first_stage.as_ref().map(|_| "first_stage")];
        let integers = self.scrambling.iter().flat_map(|keys| keys.names().map(|name| -> &str { name }));
        integers.chain(others.into_iter().flatten())
    }

    fn has(&self, key: &str) -> bool {
        self.scrambling_keys().any(|name| name == key)
    }

    fn check_scrambling_keys(&self) -> Result<()> {
        let known: &[&str] = match self.channel {
            _ if self.has("c_init") => &["c_init", "offset"],
            Channel::NrPdcch => &["n_id", "n_rnti"],
            Channel::NrSci2 => &["first_stage"],
            Channel::LtePdcch => &["n_id", "subframe", "cce"],
            Channel::Epdcch => &["n_id", "subframe"],
            Channel::Mpdcch => &["n_id", "subframe", "subframes", "n_acc"],
            Channel::Npdcch => &["n_id", "subframe", "subframes", "ncce"],
            _ => &[],
        };
        self.scrambling_keys().try_for_each(|key| {
            require(known.contains(&key), || {
                format!("`{key}` is none of the scrambling keys for {}: [{}]", self.channel, known.join(", "))
            })
        })
    }

    fn constant(&self, keys: &Integers<'_>, row: usize) -> Result<Scrambling> {
        if let Some(c_init) = keys.get("c_init", row)? {
            return Ok(Scrambling::gold(c_init, keys.get("offset", row)?.unwrap_or(0)));
        }
        let (n_id, subframe) = (|| keys.require("n_id", row), || keys.require("subframe", row));
        Ok(match (self.channel, &self.first_stage) {
            (Channel::NrPdcch, _) => Scrambling::nr_pdcch(n_id()?, keys.get("n_rnti", row)?.unwrap_or(0)),
            (Channel::NrSci1, _) => Scrambling::nr_sci1(),
            (Channel::NrSci2, Some(all)) => Scrambling::nr_sci2(&all[row.min(all.len() - 1)]),
            (Channel::NrSci2, None) => return Err(Error::value("`first_stage` is missing")),
            (Channel::LtePdcch, _) => Scrambling::lte_pdcch(n_id()?, subframe()?, keys.require("cce", row)?),
            (Channel::Epdcch, _) => Scrambling::epdcch(n_id()?, subframe()?),
            (channel, _) => return Err(Error::Value(format!("{channel} needs a `c_init`"))),
        })
    }

    fn by_subframe(
        &self,
        keys: &Integers<'_>,
        row: usize,
        repetitions: usize,
        bits: usize,
    ) -> Result<Vec<Scrambling>> {
        let n_id = keys.require("n_id", row)?;
        let subframes: Vec<u32> = match self.subframes {
            Some(subframes) => subframes.to_vec(),
            None => (keys.require::<u64>("subframe", row)?..)
                .take(repetitions)
                .map(|n| (n % SUBFRAMES) as u32)
                .collect(),
        };
        require(subframes.len() >= repetitions, || {
            format!("`subframes` has fewer than the {repetitions} repetitions")
        })?;
        if self.channel == Channel::Mpdcch {
            let n_acc = keys.get("n_acc", row)?.unwrap_or(1);
            require([1, 4, 10].contains(&n_acc), || {
                format!("`n_acc` is 1, 4 or 10, not {n_acc} (TS 36.211 6.8B.2)")
            })?;
            return Ok(subframes
                .into_iter()
                .map(|subframe| Scrambling::mpdcch(n_id, subframe, n_acc))
                .collect());
        }
        let (bits, ncce) = (bits.min(1 << 13) as u16, keys.optional::<u16>("ncce", row)?);
        require(ncce.is_none_or(|ncce| ncce < 2), || "`ncce` is 0 or 1 (TS 36.211 10.2.5.1)".into())?;
        let both = Scrambling::npdcch(n_id, &subframes, if ncce.is_some() { 2 * bits } else { bits });
        Ok(both.into_iter().map(|scrambling| scrambling.skip(ncce.unwrap_or(0) * bits)).collect())
    }
}
