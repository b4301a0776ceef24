//! What can go wrong with a name, a configuration or a payload.

use crate::Format;
use crate::spelling::hint;

/// The result of this crate's fallible calls.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A bad name, configuration, payload or field value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields are")]
pub enum Error {
    /// A format, RNTI type, search space, configuration key or field that does not exist.
    #[error("unknown {kind} `{name}`{hint}")]
    #[non_exhaustive]
    UnknownName { kind: &'static str, name: String, hint: String },

    /// A configuration value of the wrong type or shape.
    #[error("configuration key `{key}`: {reason}")]
    #[non_exhaustive]
    InvalidKey { key: String, reason: String },

    /// A parameter without which the format has no size.
    #[error("configuration key `{key}` is needed ({clause})")]
    #[non_exhaustive]
    MissingKey { key: String, clause: &'static str },

    /// A configuration, RNTI type or search space that the specification rules out.
    #[error("`{parameter}` {reason} ({clause})")]
    #[non_exhaustive]
    Forbidden { parameter: String, reason: String, clause: &'static str },

    /// A configuration for another radio technology than the format's.
    #[error("format {format} needs {} configuration", .format.family().with_article())]
    #[non_exhaustive]
    WrongFamily { format: Format },

    /// A payload that is longer or shorter than its format.
    #[error("the payload has {actual} bits, but format {format} has {expected} bits in this configuration")]
    #[non_exhaustive]
    WrongLength { format: Format, expected: usize, actual: usize },

    /// A payload whose flag says that it has another format.
    #[error("`{field}` is {actual}, but it is {expected} in format {format}")]
    #[non_exhaustive]
    WrongFlag { format: Format, field: String, expected: u64, actual: u64 },

    /// A field to pack without a value.
    #[error("field `{field}` of format {format} has no value")]
    #[non_exhaustive]
    MissingField { format: Format, field: String },

    /// A value to pack that does not fit into its field.
    #[error("{value} does not fit into the {width} bits of field `{field}`")]
    #[non_exhaustive]
    ValueTooLarge { field: String, value: u64, width: usize },

    /// Values to pack that select another layout than the one they belong to.
    #[error("the field values fit no layout of format {format}")]
    #[non_exhaustive]
    NoVariant { format: Format },
}

impl Error {
    pub(crate) fn forbidden(
        parameter: impl Into<String>,
        reason: impl Into<String>,
        clause: &'static str,
    ) -> Self {
        Self::Forbidden { parameter: parameter.into(), reason: reason.into(), clause }
    }

    pub(crate) fn missing(key: impl Into<String>, clause: &'static str) -> Self {
        Self::MissingKey { key: key.into(), clause }
    }

    /// Suggests the closest of the `known` names, or lists them if they are few.
    pub(crate) fn unknown(kind: &'static str, name: &str, known: &[impl AsRef<str>]) -> Self {
        let hint = hint(name, &Vec::from_iter(known.iter().map(AsRef::as_ref)), "expected one of");
        Self::UnknownName { kind, name: name.to_owned(), hint }
    }
}

/// Fails with [`Error::Forbidden`] unless the configuration is `allowed`.
pub(crate) fn require(allowed: bool, parameter: &str, reason: &str, clause: &'static str) -> Result<()> {
    if allowed { Ok(()) } else { Err(Error::forbidden(parameter, reason, clause)) }
}
