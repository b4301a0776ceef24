//! Recordings made by others, in the folder that `PDCCH_REFERENCE_DIR` names.

use std::path::PathBuf;

use pdcch_radio::{Metadata, Recording};
use serde_json::Value;

pub struct Capture {
    pub truth: Value,
    pub path: PathBuf,
}

impl Capture {
    pub fn named(name: &str) -> Self {
        let root = std::env::var_os("PDCCH_REFERENCE_DIR").expect("PDCCH_REFERENCE_DIR is not set");
        let folder = PathBuf::from(root).join("captures").join(name);
        let truth: Value =
            serde_json::from_slice(&std::fs::read(folder.join("truth.json")).unwrap()).unwrap();
        Self { path: folder.join(truth["file"].as_str().unwrap()), truth }
    }

    /// The datatype, the sample rate and the frequency, and nothing else of the truth.
    pub fn metadata(&self) -> Metadata {
        Metadata::new()
            .datatype(self.truth["datatype"].as_str().map(|datatype| datatype.parse().unwrap()))
            .sample_rate(self.truth["sample_rate"].as_f64())
            .frequency(self.truth["frequency"].as_f64())
    }

    pub fn open(&self) -> Recording {
        Recording::open(&self.path, &self.metadata()).unwrap()
    }
}
