//! The complex sample formats of SigMF.

use std::{fmt, str::FromStr};

use crate::Error;

/// The number type of one component, I or Q.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    F64,
    F32,
    I32,
    U32,
    I16,
    U16,
    I8,
    U8,
}

const SCALARS: [(Scalar, &str); 8] = [
    (Scalar::F64, "f64"),
    (Scalar::F32, "f32"),
    (Scalar::I32, "i32"),
    (Scalar::U32, "u32"),
    (Scalar::I16, "i16"),
    (Scalar::U16, "u16"),
    (Scalar::I8, "i8"),
    (Scalar::U8, "u8"),
];

impl Scalar {
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::F64 => 8,
            Self::F32 | Self::I32 | Self::U32 => 4,
            Self::I16 | Self::U16 => 2,
            Self::I8 | Self::U8 => 1,
        }
    }
}

/// A complex sample format, spelt as in SigMF: `cf32_le`, `ci16_be`, `cu8` and so on.
///
/// Without `_le` or `_be` it is little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Datatype {
    pub(crate) scalar: Scalar,
    pub(crate) big_endian: bool,
}

impl Datatype {
    pub(crate) const NATIVE_CF32: Self =
        Self { scalar: Scalar::F32, big_endian: cfg!(target_endian = "big") };

    /// The size of one complex sample.
    pub fn bytes(self) -> usize {
        2 * self.scalar.bytes()
    }
}

impl FromStr for Datatype {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let lower = text.trim().to_ascii_lowercase();
        let big_endian = lower.ends_with("_be");
        let name = lower.strip_suffix("_be").or(lower.strip_suffix("_le")).unwrap_or(&lower);
        let scalar_after = |prefix| {
            let name = name.strip_prefix(prefix)?;
            SCALARS.iter().find(|(_, known)| *known == name).map(|&(scalar, _)| scalar)
        };
        if let Some(scalar) = scalar_after('c') {
            return Ok(Self { scalar, big_endian: big_endian && scalar.bytes() > 1 });
        }
        Err(Error::Recording(if scalar_after('r').is_some() {
            format!("the datatype {text:?} is real-valued, but complex (I and Q) samples are needed")
        } else {
            format!(
                "unknown datatype {text:?}: expected cf32, cf64, ci32, cu32, ci16 or cu16, \
                 each with _le or _be, or ci8 or cu8"
            )
        }))
    }
}

impl fmt::Display for Datatype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = SCALARS.iter().find(|(scalar, _)| *scalar == self.scalar).map_or("", |entry| entry.1);
        let order = match (self.scalar.bytes(), self.big_endian) {
            (1, _) => "",
            (_, false) => "_le",
            (_, true) => "_be",
        };
        write!(f, "c{name}{order}")
    }
}
