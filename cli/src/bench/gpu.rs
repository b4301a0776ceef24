//! What `pdcch bench` tells of a GPU.

use std::sync::Once;
use std::time::Duration;

use anyhow::Result;
use pdcch::{Decoder, Engine};
use pdcch_sim::Workload;
use serde::Serialize;

/// The steps of one batch, each waiting for the one before.
#[derive(Serialize)]
pub struct Steps {
    adapter: String,
    upload_ms: f64,
    compute_ms: f64,
    read_back_ms: f64,
    uploaded_bytes: u64,
    read_back_bytes: u64,
}

/// Decodes the batch once. There are no steps if `engine` keeps it on the CPU.
pub fn steps(workload: &Workload, decoder: &Decoder, engine: &Engine) -> Result<Option<Steps>> {
    static CAVEAT: Once = Once::new();

    let (hits, profile) = engine.profile(|engine| workload.decode(&decoder.clone().engine(engine)));
    hits?;
    let Some(profile) = profile else { return Ok(None) };
    if !profile.adapter.is_hardware() {
        CAVEAT
            .call_once(|| log::warn!("{} is no hardware GPU: its times say nothing of one", profile.adapter));
    }
    let milliseconds = |time: Duration| time.as_micros() as f64 / 1e3;
    Ok(Some(Steps {
        adapter: profile.adapter.to_string(),
        upload_ms: milliseconds(profile.upload),
        compute_ms: milliseconds(profile.compute),
        read_back_ms: milliseconds(profile.read_back),
        uploaded_bytes: profile.uploaded_bytes,
        read_back_bytes: profile.read_back_bytes,
    }))
}
