//! The multipath fading of TS 38.101-4 B.2 and TS 36.101 B.2.

mod correlation;
mod fading;
mod profile;
#[cfg(test)]
mod tests;

use std::{fmt, str::FromStr};

pub(crate) use correlation::Correlation;
pub(crate) use fading::{Fading, Link};
use profile::{PROFILES, Profile};
use serde::{Deserialize, Serialize};

use crate::Error;

const MAX_DOPPLER_HZ: f64 = 5000.0;

/// A propagation condition, spelt as 3GPP does: a delay profile and its greatest Doppler shift in Hz.
///
/// The profiles are TDLA30, TDLB100, TDLC300, EPA, EVA and ETU. `AWGN`, the default, does not fade.
///
/// ```
/// use pdcch_sim::Propagation;
///
/// assert_eq!("tdlc300-100".parse::<Propagation>()?.to_string(), "TDLC300-100");
/// assert_eq!("EVA70".parse::<Propagation>()?.to_string(), "EVA70");
/// # Ok::<(), pdcch_sim::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Propagation {
    profile: Option<&'static Profile>,
    doppler_hz: f64,
}

impl Propagation {
    pub(crate) fn fades(self) -> bool {
        self.profile.is_some()
    }
}

impl FromStr for Propagation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let upper = text.trim().to_ascii_uppercase();
        let with_profile = |profile: &'static Profile| {
            let doppler = upper.strip_prefix(profile.name)?;
            let doppler = doppler.strip_prefix('-').or(separator(profile).is_empty().then_some(doppler))?;
            let doppler_hz = doppler.parse().ok().filter(|hz| (0.0..=MAX_DOPPLER_HZ).contains(hz))?;
            Some(Self { profile: Some(profile), doppler_hz })
        };
        PROFILES.iter().find_map(with_profile).or((upper == "AWGN").then(Self::default)).ok_or_else(|| {
            let names = PROFILES.each_ref().map(|profile| profile.name).join(", ");
            Error::Setting(format!(
                "unknown channel {text:?}: expected AWGN, or one of {names} with a Doppler shift of up to \
                 {MAX_DOPPLER_HZ} Hz, as in TDLC300-100 or EVA70"
            ))
        })
    }
}

/// A name that ends in a digit needs a dash before the Doppler shift.
fn separator(profile: &Profile) -> &'static str {
    if profile.name.ends_with(|last: char| last.is_ascii_digit()) { "-" } else { "" }
}

impl fmt::Display for Propagation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.profile {
            Some(profile) => write!(f, "{}{}{}", profile.name, separator(profile), self.doppler_hz),
            None => f.write_str("AWGN"),
        }
    }
}

impl TryFrom<String> for Propagation {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<Propagation> for String {
    fn from(propagation: Propagation) -> Self {
        propagation.to_string()
    }
}
