//! The options that say how to read a recording, and which part of it.

use std::{io, path::Path};

use anyhow::{Context, Result};
use pdcch_radio::{Config, Datatype, Error, Metadata, Rat, Receiver, Recording, parse_hertz};

use crate::{
    diagnostics::Usage,
    input::{is_stdio, name_of, read_settings},
    options::Options,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Recordings")]
pub struct Samples {
    /// The format of raw samples, as in SigMF: cf32_le, ci16_le, ci8, cu8, ...
    #[arg(long, value_name = "TYPE")]
    datatype: Option<Datatype>,
    /// Samples per second, such as 23.04e6 or 23.04M
    #[arg(long, value_name = "RATE", value_parser = parse_hertz)]
    sample_rate: Option<f64>,
    /// The frequency at the centre of the recording, such as 1842.5M
    #[arg(long, value_name = "HZ", value_parser = parse_hertz)]
    frequency: Option<f64>,
    /// The number of receive antennas whose raw samples alternate [default: 1]
    #[arg(long, value_name = "N")]
    antennas: Option<usize>,
    /// The technology: nr, lte or nbiot [default: whichever is found]
    #[arg(long)]
    rat: Option<Rat>,
    /// Starts this many seconds into the recording
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    start: Option<f64>,
    /// Ends this many seconds into the recording
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    end: Option<f64>,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..1e9).contains(seconds));
    seconds.ok_or("expected a number of seconds from 0 on")
}

impl Samples {
    /// Whether the user has given any of these options.
    pub fn any(&self) -> bool {
        let numbers = [self.sample_rate, self.frequency, self.start, self.end];
        self.datatype.is_some()
            || self.antennas.is_some()
            || self.rat.is_some()
            || numbers.iter().any(Option::is_some)
    }

    pub fn start(&self) -> f64 {
        self.start.unwrap_or(0.0)
    }

    /// The seconds of `recording` that are asked for, unless it is a stream without an end.
    pub fn length(&self, recording: &Recording) -> Option<f64> {
        let end = recording.duration().into_iter().chain(self.end).reduce(f64::min)?;
        Some((end - self.start()).max(0.0))
    }

    pub fn open(&self, path: &Path) -> Result<Recording> {
        let metadata = Metadata::new()
            .datatype(self.datatype)
            .sample_rate(self.sample_rate)
            .frequency(self.frequency)
            .antennas(self.antennas);
        let recording = match is_stdio(path) {
            true => Recording::from_reader(io::stdin(), &metadata),
            false => Recording::open(path, &metadata),
        };
        recording.map_err(|error| match error {
            Error::Missing { datatype, sample_rate, .. } => {
                let options = [
                    (datatype, "--datatype (such as ci16_le)"),
                    (sample_rate, "--sample-rate (such as 23.04M)"),
                ];
                let needed: Vec<_> =
                    options.into_iter().filter(|option| option.0).map(|option| option.1).collect();
                let name = name_of(path);
                Usage(format!("{name} does not say how to read its samples: give {}", needed.join(" and ")))
                    .into()
            }
            other => other.into(),
        })
    }

    pub fn receiver(&self, options: &Options) -> Result<Receiver> {
        let range = self.start()..self.end.unwrap_or(f64::INFINITY);
        if range.is_empty() {
            return Err(Usage("--end must be later than --start".into()).into());
        }
        let config = match options.config.as_deref() {
            Some(path) => Config::parse(&read_settings(path)?).with_context(|| name_of(path))?,
            None => Config::default(),
        };
        Ok(Receiver::new().rat(self.rat).config(config).decoder(options.decoder()).time_range(range))
    }
}

/// What must not be overwritten when `recording` has been opened from `path`.
pub fn inputs<'a>(path: &'a Path, recording: &'a Recording) -> Vec<&'a Path> {
    let files = recording.files().iter().map(AsRef::as_ref);
    files.chain([path]).collect()
}
