//! The keys that tell how a codeword is sent, which `encode` and `decode` share.

use anyhow::{Context, Result, bail, ensure};
use pdcch::{Channel, Payload, Scrambling};

use crate::input::Object;

/// TS 36.213 16.6.
const MAX_REPETITIONS: u16 = 2048;

#[derive(Clone)]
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
            Some(keys) => scramblings(&keys, channel, repetitions, coded_bits).context("`scrambling`")?,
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
    let known: &[&str] = match channel {
        _ if keys.raw("c_init").is_some() => &["c_init", "offset"],
        Channel::NrPdcch => &["n_id", "n_rnti"],
        Channel::NrSci2 => &["first_stage"],
        Channel::LtePdcch => &["n_id", "subframe", "cce"],
        Channel::Epdcch => &["n_id", "subframe"],
        Channel::Mpdcch => &["n_id", "subframe", "subframes", "n_acc"],
        Channel::Npdcch => &["n_id", "subframe", "subframes", "ncce"],
        _ => &[],
    };
    if let Some(key) = keys.keys().find(|key| !known.iter().any(|known| known.eq_ignore_ascii_case(key))) {
        bail!("`{key}` is none of the keys for {channel}: [{}]", known.join(", "));
    }
    let n_id = || keys.require_integer("n_id");
    let subframe = || keys.require_integer("subframe");
    let subframes = || -> Result<Vec<u32>> {
        let subframes: Vec<u32> = match keys.get("subframes")? {
            Some(subframes) => subframes,
            None => (u64::from(subframe()?)..)
                .take(repetitions)
                .map(|subframe| (subframe % 10240) as u32)
                .collect(),
        };
        ensure!(subframes.len() >= repetitions, "`subframes` has fewer than the {repetitions} repetitions");
        Ok(subframes)
    };
    let mut all = match (keys.integer("c_init")?, channel) {
        (Some(c_init), _) => {
            vec![Scrambling::gold(c_init, keys.integer("offset")?.unwrap_or(0)); repetitions]
        }
        (_, Channel::NrPdcch) => {
            vec![Scrambling::nr_pdcch(n_id()?, keys.integer("n_rnti")?.unwrap_or(0)); repetitions]
        }
        (_, Channel::NrSci1) => vec![Scrambling::nr_sci1(); repetitions],
        (_, Channel::NrSci2) => {
            vec![Scrambling::nr_sci2(&keys.require::<Payload>("first_stage")?); repetitions]
        }
        (_, Channel::LtePdcch) => {
            vec![Scrambling::lte_pdcch(n_id()?, subframe()?, keys.require_integer("cce")?); repetitions]
        }
        (_, Channel::Epdcch) => vec![Scrambling::epdcch(n_id()?, subframe()?); repetitions],
        (_, Channel::Mpdcch) => {
            let (n_id, n_acc) = (n_id()?, keys.integer("n_acc")?.unwrap_or(1));
            ensure!([1, 4, 10].contains(&n_acc), "`n_acc` is 1, 4 or 10, not {n_acc} (TS 36.211 6.8B.2)");
            subframes()?.into_iter().map(|subframe| Scrambling::mpdcch(n_id, subframe, n_acc)).collect()
        }
        (_, Channel::Npdcch) => {
            let (bits, ncce) = (coded_bits.min(1 << 13) as u16, keys.integer::<u16>("ncce")?);
            ensure!(ncce.is_none_or(|ncce| ncce < 2), "`ncce` is 0 or 1 (TS 36.211 10.2.5.1)");
            let both =
                Scrambling::npdcch(n_id()?, &subframes()?, if ncce.is_some() { 2 * bits } else { bits });
            both.into_iter().map(|scrambling| scrambling.skip(ncce.unwrap_or(0) * bits)).collect()
        }
        _ => bail!("{channel} needs a `c_init`"),
    };
    // A list of subframes may start with those of the search space before the candidate.
    Ok(all.split_off(all.len() - repetitions))
}
