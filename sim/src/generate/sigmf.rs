//! Writes a generated recording as SigMF, with its truth and its configuration beside it.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use pdcch_radio::Datatype;
use serde_json::json;

use super::{Block, Generator};
use crate::Error;

/// Full scale over the RMS of I or Q: OFDM peaks in a strong fade still fit.
const HEADROOM: f64 = 8.0;

/// The files of a generated recording.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Files {
    /// `NAME.sigmf-meta`. It is written last, so a recording that has one is complete.
    pub meta: PathBuf,
    /// `NAME.sigmf-data`.
    pub data: PathBuf,
    /// `NAME.truth.jsonl`: a line for each DCI that was sent.
    pub truth: PathBuf,
    /// `NAME.config.toml`: the configuration with which all of them can be found.
    pub config: PathBuf,
    /// The number of those DCIs.
    pub dcis: u64,
}

impl Generator {
    /// Writes the recording in constant memory. `name` may end in `.sigmf-meta` or `.sigmf-data`.
    ///
    /// `progress` is told the samples per antenna that are written so far.
    pub fn write_sigmf(
        &self,
        name: impl AsRef<Path>,
        datatype: Datatype,
        mut progress: impl FnMut(u64),
    ) -> Result<Files, Error> {
        let mut files = Files::named(name.as_ref());
        if files.meta.exists() {
            fs::remove_file(&files.meta).map_err(failed(&files.meta))?;
        }
        let mut data = File::create(&files.data).map_err(failed(&files.data))?;
        let mut truth = File::create(&files.truth).map_err(failed(&files.truth))?;
        let gain = (2.0 / self.mean_power()).sqrt() / HEADROOM;
        let mut written = 0;
        for block in self.blocks() {
            let Block { samples, dcis } = block?;
            let bytes = encode(bytemuck::cast_slice(&samples), gain as f32, datatype);
            data.write_all(&bytes).map_err(failed(&files.data))?;
            // One write for all, so that an interrupted run leaves whole lines.
            let lines: String = dcis.iter().map(|dci| json!(dci).to_string() + "\n").collect();
            truth.write_all(lines.as_bytes()).map_err(failed(&files.truth))?;
            files.dcis += dcis.len() as u64;
            written += (samples.len() / self.capture.antennas) as u64;
            progress(written);
        }
        fs::write(&files.config, self.config()).map_err(failed(&files.config))?;
        let meta = json!({
            "global": {
                "core:version": "1.2.5",
                "core:datatype": datatype.to_string(),
                "core:sample_rate": self.sample_rate,
                "core:num_channels": self.capture.antennas,
                "core:recorder": "pdcch generate",
                "core:description": self.description(),
            },
            "captures": [{ "core:sample_start": 0, "core:frequency": self.frequency() }],
            "annotations": [],
        });
        fs::write(&files.meta, format!("{meta:#}\n")).map_err(failed(&files.meta))?;
        Ok(files)
    }
}

impl Files {
    /// The files that [`Generator::write_sigmf`] writes for `name`.
    pub fn named(name: &Path) -> Self {
        let is_sigmf = name.extension().is_some_and(|end| end == "sigmf-meta" || end == "sigmf-data");
        let stem = if is_sigmf { name.with_extension("") } else { name.to_owned() };
        let [meta, data, truth, config] = ["sigmf-meta", "sigmf-data", "truth.jsonl", "config.toml"]
            .map(|end| stem.with_added_extension(end));
        Self { meta, data, truth, config, dcis: 0 }
    }
}

fn failed(path: &Path) -> impl FnOnce(io::Error) -> Error {
    |source| Error::Write { path: path.to_owned(), source }
}

/// `values` times `gain` in `datatype`, whose full scale is 1. Integers saturate.
fn encode(values: &[f32], gain: f32, datatype: Datatype) -> Vec<u8> {
    fn each<const N: usize>(values: &[f32], encode: impl Fn(f32) -> [u8; N]) -> Vec<u8> {
        values.iter().map(|&value| encode(value)).collect::<Vec<_>>().into_flattened()
    }
    let (name, width) = (datatype.to_string(), datatype.bytes() / 2);
    let full_scale = 2f32.powi(8 * width as i32 - 1);
    let mut bytes = match (name.starts_with("cf"), width) {
        (true, 4) => each(values, |value| (value * gain).to_le_bytes()),
        (true, _) => each(values, |value| f64::from(value * gain).to_le_bytes()),
        (false, 1) => each(values, move |value| (rounded(value * gain, 128.0) as i8).to_le_bytes()),
        (false, 2) => each(values, move |value| (rounded(value * gain, 32_768.0) as i16).to_le_bytes()),
        (false, _) => each(values, |value| ((value * gain * full_scale).round() as i32).to_le_bytes()),
    };
    if name.starts_with("cu") {
        bytes.chunks_exact_mut(width).for_each(|value| value[width - 1] ^= 0x80);
    }
    if name.ends_with("_be") {
        bytes.chunks_exact_mut(width).for_each(<[u8]>::reverse);
    }
    bytes
}

/// The nearest integer to `value * full_scale`, saturated, in the low bits. Unlike a cast, adding
/// 1.5·2²³ vectorises.
#[inline(always)]
fn rounded(value: f32, full_scale: f32) -> u32 {
    ((value * full_scale).clamp(-full_scale, full_scale - 1.0) + 12_582_912.0).to_bits()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn datatypes_have_their_sign_order_and_limits() {
        let bytes = |name: &str| encode(&[0.5, -4.0], 0.5, name.parse().unwrap());
        assert_eq!(bytes("ci8"), [0x20, 0x80]);
        assert_eq!(bytes("cu8"), [0xa0, 0x00]);
        assert_eq!(bytes("ci16_le"), [0x00, 0x20, 0x00, 0x80]);
        assert_eq!(bytes("cu16_be"), [0xa0, 0x00, 0x00, 0x00]);
        assert_eq!(bytes("cf32_be"), [0x3e, 0x80, 0, 0, 0xc0, 0, 0, 0]);
    }
}
