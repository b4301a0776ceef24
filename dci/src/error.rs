//! What can go wrong with a name, a configuration or a payload.

use crate::Format;

/// The result of this crate's fallible calls.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A bad name, configuration, payload or field value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields are")]
pub enum Error {
    /// A format, RNTI type, search space, configuration key or field that does not exist.
    #[error("unknown {kind} `{name}`{hint}")]
    UnknownName { kind: &'static str, name: String, hint: String },

    /// A configuration value of the wrong type or shape.
    #[error("configuration key `{key}`: {reason}")]
    InvalidKey { key: String, reason: String },

    /// A parameter without which the format has no size.
    #[error("configuration key `{key}` is needed ({clause})")]
    MissingKey { key: String, clause: &'static str },

    /// A configuration, RNTI type or search space that the specification rules out.
    #[error("`{parameter}` {reason} ({clause})")]
    Forbidden { parameter: String, reason: String, clause: &'static str },

    /// A configuration for another radio technology than the format's.
    #[error("format {format} needs {} configuration", .format.family().with_article())]
    WrongFamily { format: Format },

    /// A payload that is longer or shorter than its format.
    #[error("the payload has {actual} bits, but format {format} has {expected} bits in this configuration")]
    WrongLength { format: Format, expected: usize, actual: usize },

    /// A payload whose flag says that it has another format.
    #[error("`{field}` is {actual}, but it is {expected} in format {format}")]
    WrongFlag { format: Format, field: String, expected: u64, actual: u64 },

    /// A field to pack without a value.
    #[error("field `{field}` of format {format} has no value")]
    MissingField { format: Format, field: String },

    /// A value to pack that does not fit into its field.
    #[error("{value} does not fit into the {width} bits of field `{field}`")]
    ValueTooLarge { field: String, value: u64, width: usize },

    /// Values to pack that select another layout than the one they belong to.
    #[error("the field values fit no layout of format {format}")]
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
        const LONGEST_LIST: usize = 400;
        let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
        let closest = known.iter().map(|k| (strsim::damerau_levenshtein(name, k), k)).min();
        let list = known.join(", ");
        let hint = match closest {
            Some((distance, closest)) if distance <= name.len() / 4 => format!("; did you mean `{closest}`?"),
            _ if list.len() <= LONGEST_LIST => format!("; expected one of {list}"),
            _ => String::new(),
        };
        Self::UnknownName { kind, name: name.to_owned(), hint }
    }
}

/// Fails with [`Error::Forbidden`] unless the configuration is `allowed`.
pub(crate) fn require(allowed: bool, parameter: &str, reason: &str, clause: &'static str) -> Result<()> {
    if allowed { Ok(()) } else { Err(Error::forbidden(parameter, reason, clause)) }
}
