use crate::error::require;
use crate::{Channel, Error, Payload, Scrambling};

const PARAMETER: &str = "scrambling";
/// They serve any channel, in place of its own keys.
const GOLD_KEYS: [&str; 2] = ["c_init", "offset"];
const INTEGER_KEYS: [&str; 8] = ["c_init", "offset", "n_id", "n_rnti", "subframe", "cce", "n_acc", "ncce"];
/// The subframes of 1,024 frames.
const SUBFRAMES: u32 = 10240;

/// A scrambling given by name and value, as in the files of the `pdcch` command.
///
/// | Channel | Keys |
/// |---|---|
/// | `nr-pdcch` | `n_id`, `n_rnti` (default 0) |
/// | `nr-sci1` | None |
/// | `nr-sci2` | [`first_stage`](Self::first_stage) |
/// | `lte-pdcch` | `n_id`, `subframe`, `cce` |
/// | `epdcch` | `n_id`, `subframe` |
/// | `mpdcch` | `n_id`, `subframe` or [`subframes`](Self::subframes), `n_acc` (default 1) |
/// | `npdcch` | `n_id`, `subframe` or [`subframes`](Self::subframes); `ncce` for a candidate of one NCCE |
/// | Any, in place of those | `c_init`, `offset` (default 0) |
///
/// ```
/// use pdcch::{Channel, Scrambling, ScramblingKeys};
///
/// let keys = ScramblingKeys::new(Channel::NrPdcch).set("n_id", 500)?;
/// assert_eq!(keys.scramblings(432, 1)?, [Scrambling::nr_pdcch(500, 0)]);
/// # Ok::<(), pdcch::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct ScramblingKeys<'a> {
    channel: Channel,
    integers: [Option<u64>; INTEGER_KEYS.len()],
    subframes: Option<&'a [u32]>,
    first_stage: Option<Payload>,
}

impl<'a> ScramblingKeys<'a> {
    /// No keys yet.
    pub fn new(channel: Channel) -> Self {
        Self { channel, integers: Default::default(), subframes: None, first_stage: None }
    }

    /// Gives an integer key, in any letter case, its value.
    pub fn set(mut self, key: &str, value: u64) -> Result<Self, Error> {
        let index = INTEGER_KEYS.iter().position(|known| known.eq_ignore_ascii_case(key.trim()));
        self.integers[index.ok_or_else(|| self.unknown(key))?] = Some(value);
        Ok(self)
    }

    /// The subframes of repetitions that skip some. For the NPDCCH the list starts with the search
    /// space's first subframe, and ends with the candidate's last.
    pub fn subframes(self, subframes: &'a [u32]) -> Self {
        Self { subframes: Some(subframes), ..self }
    }

    /// The first stage of a second-stage SCI.
    pub fn first_stage(self, payload: Payload) -> Self {
        Self { first_stage: Some(payload), ..self }
    }

    /// A scrambling for each of `repetitions` of `coded_bits`. It fails if a key is missing, is out of
    /// range, or belongs to another channel.
    pub fn scramblings(&self, coded_bits: usize, repetitions: usize) -> Result<Vec<Scrambling>, Error> {
        self.channel.check_repetitions(repetitions)?;
        self.check_names()?;
        let (n_id, subframe) = (|| self.needed("n_id"), || self.needed("subframe"));
        let scrambling = match (self.get("c_init")?, self.channel) {
            (Some(c_init), _) => Scrambling::gold(c_init, self.get("offset")?.unwrap_or(0)),
            (_, Channel::NrPdcch) => Scrambling::nr_pdcch(n_id()?, self.get("n_rnti")?.unwrap_or(0)),
            (_, Channel::NrSci1) => Scrambling::nr_sci1(),
            (_, Channel::NrSci2) => {
                Scrambling::nr_sci2(&self.first_stage.ok_or_else(|| missing("first_stage"))?)
            }
            (_, Channel::LtePdcch) => Scrambling::lte_pdcch(n_id()?, subframe()?, self.needed("cce")?),
            (_, Channel::Epdcch) => Scrambling::epdcch(n_id()?, subframe()?),
            (_, Channel::Mpdcch | Channel::Npdcch) => return self.by_subframe(coded_bits, repetitions),
        };
        Ok(vec![scrambling; repetitions])
    }

    fn by_subframe(&self, coded_bits: usize, repetitions: usize) -> Result<Vec<Scrambling>, Error> {
        let n_id = self.needed("n_id")?;
        let subframes = match self.subframes {
            Some(subframes) => subframes.to_vec(),
            None => {
                let first = self.needed::<u32>("subframe")? % SUBFRAMES;
                (first..).take(repetitions).map(|subframe| subframe % SUBFRAMES).collect()
            }
        };
        require(subframes.len() >= repetitions, PARAMETER, || {
            format!("`subframes` has fewer than the {repetitions} repetitions")
        })?;
        let mut all: Vec<_> = if self.channel == Channel::Mpdcch {
            let n_acc = self.get("n_acc")?.unwrap_or(1);
            require([1, 4, 10].contains(&n_acc), PARAMETER, || {
                format!("`n_acc` is 1, 4 or 10, not {n_acc} (TS 36.211 6.8B.2)")
            })?;
            subframes.iter().map(|&subframe| Scrambling::mpdcch(n_id, subframe, n_acc)).collect()
        } else {
            // A longer codeword is refused when it is encoded or decoded.
            let (bits, ncce) = (coded_bits.min(1 << 13) as u16, self.get::<u16>("ncce")?);
            require(ncce.is_none_or(|ncce| ncce < 2), PARAMETER, || {
                "`ncce` is 0 or 1 (TS 36.211 10.2.5.1)".into()
            })?;
            let both = Scrambling::npdcch(n_id, &subframes, if ncce.is_some() { 2 * bits } else { bits });
            both.into_iter().map(|scrambling| scrambling.skip(ncce.unwrap_or(0) * bits)).collect()
        };
        Ok(all.split_off(all.len() - repetitions))
    }

    fn own_keys(&self) -> &'static [&'static str] {
        match self.channel {
            Channel::NrPdcch => &["n_id", "n_rnti"],
            Channel::NrSci1 => &[],
            Channel::NrSci2 => &["first_stage"],
            Channel::LtePdcch => &["n_id", "subframe", "cce"],
            Channel::Epdcch => &["n_id", "subframe"],
            Channel::Mpdcch => &["n_id", "subframe", "subframes", "n_acc"],
            Channel::Npdcch => &["n_id", "subframe", "subframes", "ncce"],
        }
    }

    fn check_names(&self) -> Result<(), Error> {
        let has_c_init = self.value("c_init").is_some();
        let allowed = if has_c_init { &GOLD_KEYS } else { self.own_keys() };
        let integers =
            INTEGER_KEYS.into_iter().zip(self.integers).filter_map(|(key, value)| value.and(Some(key)));
        let others = [self.subframes.and(Some("subframes")), self.first_stage.and(Some("first_stage"))];
        match integers.chain(others.into_iter().flatten()).find(|key| !allowed.contains(key)) {
            Some(key) if has_c_init => {
                Err(Error::parameter(PARAMETER, format!("`{key}` does not go with `c_init`")))
            }
            Some("offset") => Err(missing("c_init")),
            Some(key) => Err(self.unknown(key)),
            None => Ok(()),
        }
    }

    fn unknown(&self, key: &str) -> Error {
        let known = [self.own_keys(), &GOLD_KEYS].concat().join(", ");
        Error::parameter(PARAMETER, format!("`{key}` is none of the keys for {}: {known}", self.channel))
    }

    fn value(&self, key: &str) -> Option<u64> {
        self.integers[INTEGER_KEYS.iter().position(|&known| known == key)?]
    }

    fn get<T: TryFrom<u64>>(&self, key: &str) -> Result<Option<T>, Error> {
        let narrow = |value| {
            T::try_from(value)
                .map_err(|_| Error::parameter(PARAMETER, format!("`{key}` is too large: {value}")))
        };
        self.value(key).map(narrow).transpose()
    }

    fn needed<T: TryFrom<u64>>(&self, key: &str) -> Result<T, Error> {
        self.get(key)?.ok_or_else(|| missing(key))
    }
}

fn missing(key: &str) -> Error {
    Error::parameter(PARAMETER, format!("the key `{key}` is missing"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keys(channel: Channel, values: &[(&str, u64)]) -> Result<ScramblingKeys<'static>, Error> {
        values.iter().try_fold(ScramblingKeys::new(channel), |keys, &(key, value)| keys.set(key, value))
    }

    #[test]
    fn repetitions_follow_their_subframes() {
        let wrapping = keys(Channel::Mpdcch, &[("N_ID", 9), ("subframe", 10239)]).unwrap();
        assert_eq!(
            wrapping.scramblings(144, 2).unwrap(),
            [9 * 512 + 9, 9].map(|seed| Scrambling::gold(seed, 0))
        );

        // The fourth and fifth subframe of a search space, on the second of two NCCEs of 160 bits.
        let late = keys(Channel::Npdcch, &[("n_id", 9), ("ncce", 1)]).unwrap().subframes(&[1, 2, 3, 4, 6]);
        let expected = [Scrambling::gold(512 + 9, 3 * 320 + 160), Scrambling::gold(6 * 512 + 9, 160)];
        assert_eq!(late.scramblings(160, 2).unwrap(), expected);
    }

    #[test]
    fn a_bad_key_is_named() {
        for (values, cause) in [
            (&[("nid", 1)][..], "`nid` is none of the keys for nr-pdcch: n_id, n_rnti, c_init, offset"),
            (&[("n_id", 1), ("cce", 1)], "`cce` is none of"),
            (&[("n_id", 1), ("c_init", 1)], "`n_id` does not go with `c_init`"),
            (&[("offset", 1)], "`c_init` is missing"),
            (&[("n_rnti", 1)], "`n_id` is missing"),
            (&[("n_id", 65536)], "`n_id` is too large: 65536"),
        ] {
            let error = keys(Channel::NrPdcch, values).and_then(|keys| keys.scramblings(108, 1)).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}
