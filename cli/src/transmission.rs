//! The keys that tell how a codeword is sent, which `encode` and `decode` share.

use anyhow::{Result, bail, ensure};
use pdcch::{Channel, Scrambling, ScramblingKeys};

use crate::input::Object;

/// TS 36.213 16.6.
const MAX_REPETITIONS: u16 = 2048;

pub struct Transmission {
    pub channel: Channel,
    pub rnti: Option<u16>,
    /// Of one repetition.
    pub coded_bits: usize,
    /// One for each repetition.
    pub scramblings: Vec<Scrambling>,
}

impl Transmission {
    /// `soft_bits` is their number, where the line has them.
    pub fn read(line: &Object<'_>, soft_bits: Option<usize>) -> Result<Self> {
        let (channel, repetitions) = (channel(line)?, repetitions(line)?);
        let total = match (stated_soft_bits(line)?, soft_bits) {
            (Some(stated), Some(found)) if stated != found => {
                bail!("wrong number of soft bits: the line's sizes ask for {stated}, but it has {found}")
            }
            (Some(total), _) | (_, Some(total)) => total,
            _ if channel.coded_bits(1).is_ok() => bail!("the key `aggregation_level` is missing"),
            _ => bail!("the key `coded_bits` is missing"),
        };
        let coded_bits = total / repetitions;
        let scramblings = match line.object("scrambling")? {
            Some(keys) => scramblings(&keys, channel, repetitions, coded_bits)?,
            None => vec![Scrambling::NONE; repetitions],
        };
        Ok(Self { channel, rnti: line.integer("rnti")?, coded_bits, scramblings })
    }
}

fn channel(line: &Object<'_>) -> Result<Channel> {
    Ok(line.named("channel")?.unwrap_or(Channel::NrPdcch))
}

fn repetitions(line: &Object<'_>) -> Result<usize> {
    let count = line.integer::<u16>("repetitions")?.unwrap_or(1);
    ensure!((1..=MAX_REPETITIONS).contains(&count), "`repetitions` is 1 to {MAX_REPETITIONS}, not {count}");
    Ok(count.into())
}

/// The bits of all repetitions, if `coded_bits` or `aggregation_level` tell them.
pub fn stated_soft_bits(line: &Object<'_>) -> Result<Option<usize>> {
    let channel = channel(line)?;
    let level = line.integer("aggregation_level")?.filter(|_| channel.coded_bits(1).is_ok());
    let coded_bits =
        match (line.integer("coded_bits")?, level.map(|level| channel.coded_bits(level)).transpose()?) {
            (Some(bits), Some(of_level)) if bits != of_level => {
                bail!("`coded_bits` is {bits}, but `aggregation_level` gives {of_level}")
            }
            (Some(bits), _) | (_, Some(bits)) => bits,
            (None, None) => return Ok(None),
        };
    Ok(Some(coded_bits.saturating_mul(repetitions(line)?)))
}

fn scramblings(
    keys: &Object<'_>,
    channel: Channel,
    repetitions: usize,
    coded_bits: usize,
) -> Result<Vec<Scrambling>> {
    let mut all = ScramblingKeys::new(channel);
    let subframes: Option<Vec<u32>> = keys.get("subframes")?;
    for key in keys.keys() {
        all = match &subframes {
            Some(subframes) if key.eq_ignore_ascii_case("subframes") => all.subframes(subframes),
            _ if key.eq_ignore_ascii_case("first_stage") => all.first_stage(keys.require(key)?),
            _ => all.set(key, keys.require_integer(key)?)?,
        };
    }
    Ok(all.scramblings(coded_bits, repetitions)?)
}
