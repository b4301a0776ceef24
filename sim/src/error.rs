use std::{fmt::Display, io, ops::RangeInclusive, path::PathBuf};

/// Why a recording or a simulation could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range or contradicts another.
    #[error("{0}")]
    Setting(String),
    /// The encoder or the decoder refuses these settings.
    #[error(transparent)]
    Coding(#[from] pdcch::Error),
    /// The DCI formats cannot be laid out with these settings.
    #[error(transparent)]
    Dci(#[from] pdcch_dci::Error),
    /// The radio cannot have these settings.
    #[error(transparent)]
    Radio(#[from] pdcch_radio::Error),
    /// A file could not be written.
    #[error("cannot write {}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
}

/// Returns an [`Error::Setting`] with a formatted message unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Setting(format!($($message)+)));
        }
    };
}
pub(crate) use ensure;

pub(crate) fn ensure_within<T: PartialOrd + Display>(
    name: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), Error> {
    ensure!(
        range.contains(&value),
        "{name} is {value}, but must be from {} to {}",
        range.start(),
        range.end()
    );
    Ok(())
}

pub(crate) fn ensure_among<T: PartialEq + Display>(name: &str, value: T, allowed: &[T]) -> Result<(), Error> {
    let list = || allowed.iter().map(T::to_string).collect::<Vec<_>>().join(", ");
    ensure!(allowed.contains(&value), "{name} is {value}, but must be one of {}", list());
    Ok(())
}
