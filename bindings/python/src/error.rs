//! The library's errors as Python's built-in exceptions.

use std::convert::Infallible;
use std::fmt::Display;
use std::io;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pub type Result<T> = std::result::Result<T, Error>;

/// It needs no interpreter until it is raised, unless it came from one.
pub enum Error {
    Value(String),
    Os(io::Error),
    Runtime(String),
    Python(PyErr),
}

impl Error {
    pub fn value(message: impl Display) -> Self {
        Self::Value(message.to_string())
    }

    pub fn in_row(self, row: usize) -> Self {
        match self {
            Self::Value(message) => Self::Value(format!("row {row}: {message}")),
            other => other,
        }
    }
}

/// Fails with a `ValueError` unless `valid`.
pub fn require(valid: bool, message: impl FnOnce() -> String) -> Result<()> {
    if valid { Ok(()) } else { Err(Error::Value(message())) }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Value(message) => PyValueError::new_err(message),
            Error::Os(error) => error.into(),
            Error::Runtime(message) => PyRuntimeError::new_err(message),
            Error::Python(error) => error,
        }
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Infallible> for Error {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}

impl From<pythonize::PythonizeError> for Error {
    fn from(error: pythonize::PythonizeError) -> Self {
        Self::Python(error.into())
    }
}

impl From<pdcch::Error> for Error {
    fn from(error: pdcch::Error) -> Self {
        match error {
            pdcch::Error::Backend(message) => Self::Runtime(message),
            other => Self::value(other),
        }
    }
}

impl From<pdcch::dci::Error> for Error {
    fn from(error: pdcch::dci::Error) -> Self {
        Self::value(error)
    }
}

impl From<pdcch_radio::Error> for Error {
    fn from(error: pdcch_radio::Error) -> Self {
        match &error {
            pdcch_radio::Error::Io { cause, .. } => Self::Os(io::Error::new(cause.kind(), error.to_string())),
            pdcch_radio::Error::Decoder(_) => Self::Runtime(error.to_string()),
            _ => Self::value(error),
        }
    }
}

impl From<pdcch_sim::Error> for Error {
    fn from(error: pdcch_sim::Error) -> Self {
        match error {
            pdcch_sim::Error::Coding(error) => error.into(),
            pdcch_sim::Error::Radio(error) => error.into(),
            other => Self::value(other),
        }
    }
}
