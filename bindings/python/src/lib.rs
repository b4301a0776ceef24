//! The native half of the Python package. The Python half shapes the arguments and documents them.

mod arrays;
mod cell;
mod coding;
mod engine;
mod error;
mod layout;
mod recording;
mod settings;
mod simulation;
mod transmissions;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        cell::Cell,
        coding::{Batch, decode, encode},
        engine::Engine,
        layout::Layout,
        recording::{describe, receive},
        settings::read_settings,
        simulation::{error_curve, generate, simulate},
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        crate::engine::remember_process();
        module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
        module.add("DEFAULT_MIN_CONFIDENCE", pdcch::Decoder::DEFAULT_MIN_CONFIDENCE)
    }
}
