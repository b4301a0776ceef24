use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::sync::Arc;

use pdcch_kernels::Code;

use crate::Error;
use crate::error::require;

pub(crate) const LEVELS: [usize; 5] = [1, 2, 4, 8, 16];
/// TS 38.212 8.4.4.
const MAX_SCI2_BITS: usize = 4096;
/// R_max of the NPDCCH, TS 36.213 16.6.
const MAX_REPETITIONS: usize = 2048;

/// A control channel, which fixes the CRC, the code and the sizes of a codeword.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Channel {
    /// `nr-pdcch`: TS 38.212 7.3. 108 coded bits a CCE.
    NrPdcch,
    /// `nr-sci1`: first-stage sidelink control information on the PSCCH, TS 38.212 8.3. It has no RNTI.
    NrSci1,
    /// `nr-sci2`: second-stage sidelink control information on the PSSCH, TS 38.212 8.4, without the
    /// copy for a second layer. It has no RNTI.
    NrSci2,
    /// `lte-pdcch`: TS 36.212 5.3.3. 72 coded bits a CCE.
    LtePdcch,
    /// `epdcch`: LTE's enhanced PDCCH.
    Epdcch,
    /// `mpdcch`: the control channel of LTE-M, with repetitions.
    Mpdcch,
    /// `npdcch`: the control channel of NB-IoT, with repetitions.
    Npdcch,
}

impl Channel {
    const ALL: [Self; 7] =
        [Self::NrPdcch, Self::NrSci1, Self::NrSci2, Self::LtePdcch, Self::Epdcch, Self::Mpdcch, Self::Npdcch];

    /// The name used in files and on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::NrPdcch => "nr-pdcch",
            Self::NrSci1 => "nr-sci1",
            Self::NrSci2 => "nr-sci2",
            Self::LtePdcch => "lte-pdcch",
            Self::Epdcch => "epdcch",
            Self::Mpdcch => "mpdcch",
            Self::Npdcch => "npdcch",
        }
    }

    /// The coded bits of a PDCCH with this aggregation level. On the other channels they depend on the
    /// resource elements that are free, so this is an error.
    pub fn coded_bits(self, aggregation_level: usize) -> Result<usize, Error> {
        let cce_bits = self.cce_bits().ok_or_else(|| {
            Error::parameter(
                "aggregation_level",
                format!("does not fix the coded bits of {self}: give their number"),
            )
        })?;
        check_level(aggregation_level)?;
        Ok(cce_bits * aggregation_level)
    }

    /// Whether the CRC is masked with an RNTI.
    pub const fn has_rnti(self) -> bool {
        !matches!(self, Self::NrSci1 | Self::NrSci2)
    }

    const fn cce_bits(self) -> Option<usize> {
        match self {
            Self::NrPdcch => Some(108),
            Self::LtePdcch => Some(72),
            _ => None,
        }
    }

    const fn max_coded_bits(self) -> usize {
        if matches!(self, Self::NrSci2) { MAX_SCI2_BITS } else { Code::MAX_CODED_BITS }
    }

    /// TS 38.212 7.3.1 pads a DCI to 12 bits.
    pub(crate) const fn payload_bits(self) -> RangeInclusive<usize> {
        (if matches!(self, Self::NrPdcch) { 12 } else { 1 })..=Code::MAX_PAYLOAD_BITS
    }

    pub(crate) fn codeword_sizes(self) -> String {
        match self.cce_bits().map(|bits| LEVELS.map(|level| level * bits)) {
            Some([a, b, c, d, e]) => format!("{a}, {b}, {c}, {d} or {e}"),
            None => format!("an even number up to {}", self.max_coded_bits()),
        }
    }

    /// The code for these sizes, if the channel has them.
    pub(crate) fn code(self, payload_bits: usize, coded_bits: usize) -> Result<Arc<Code>, Error> {
        if !self.payload_bits().contains(&payload_bits) {
            return Err(Error::PayloadSize { channel: self, bits: payload_bits });
        }
        let valid = match self.cce_bits() {
            Some(bits) => LEVELS.iter().any(|level| level * bits == coded_bits),
            None => coded_bits.is_multiple_of(2) && coded_bits <= self.max_coded_bits(),
        };
        if !valid {
            return Err(Error::CodewordSize { channel: self, bits: coded_bits });
        }
        let is_polar = matches!(self, Self::NrPdcch | Self::NrSci1 | Self::NrSci2);
        let build = if is_polar { Code::polar } else { Code::tail_biting };
        build(payload_bits, coded_bits).map_err(Error::from_kernels)
    }

    pub(crate) fn check_repetitions(self, count: usize) -> Result<(), Error> {
        let limit = if matches!(self, Self::Mpdcch | Self::Npdcch) { MAX_REPETITIONS } else { 1 };
        require((1..=limit).contains(&count), "repetitions", || match limit {
            1 => format!("{self} is sent once, not {count} times"),
            _ => format!("{self} is sent 1 to {limit} times, not {count}"),
        })
    }

    /// Sidelink's CRC is that of a DCI with the RNTI 0.
    pub(crate) fn check_rnti(self, is_absent_or_zero: bool) -> Result<(), Error> {
        require(self.has_rnti() || is_absent_or_zero, "rnti", || {
            format!("{self} has none (TS 38.212 8.3.2, 8.4.2)")
        })
    }
}

pub(crate) fn check_level(level: usize) -> Result<(), Error> {
    require(LEVELS.contains(&level), "aggregation_level", || format!("is 1, 2, 4, 8 or 16, not {level}"))
}

impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Channel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let wanted = name.trim().to_ascii_lowercase().replace('_', "-");
        Self::ALL.into_iter().find(|channel| channel.name() == wanted).ok_or_else(|| {
            Error::parameter(
                "channel",
                format!("{name:?} is none of {}", Self::ALL.map(Self::name).join(", ")),
            )
        })
    }
}
