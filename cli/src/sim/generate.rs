//! `pdcch generate`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use pdcch_radio::{Datatype, Rat, parse_hertz};
use pdcch_sim::{Capture, Files, Generator, LteCell, NrCell, Propagation, Traffic};
use serde::Deserialize;

use super::{progress_bar, rat_parser, read_scenario, set};
use crate::{diagnostics::Usage, input::is_stdio, options::Options, output::refuse_to_overwrite};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// Writes NAME.sigmf-meta, NAME.sigmf-data, NAME.truth.jsonl and NAME.config.toml
    #[arg(conflicts_with = "output")]
    name: Option<PathBuf>,
    /// A TOML or JSON file with the sections nr or lte, traffic and capture; options win over it
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    /// The technology [default: nr]
    #[arg(long, value_parser = rat_parser(), ignore_case = true)]
    rat: Option<Rat>,
    /// The physical cell identity [default: 500 for NR, 301 for LTE]
    #[arg(long)]
    pci: Option<u16>,
    /// The channel bandwidth [default: 20 for NR, 10 for LTE]
    #[arg(long, value_name = "MHZ")]
    bandwidth_mhz: Option<f64>,
    /// The cell's frequency, such as 1842.5M; NR goes to the nearest raster point
    #[arg(long, value_name = "HZ", value_parser = parse_hertz)]
    frequency: Option<f64>,
    /// NR: 15 (FDD), 30 or 120 (TDD) [default: 30]
    #[arg(long, value_name = "KHZ")]
    subcarrier_spacing_khz: Option<u32>,
    /// NR: pdcch-DMRS-ScramblingID, which makes the scrambling depend on the RNTI
    #[arg(long, value_name = "ID")]
    scrambling_id: Option<u16>,
    /// LTE: the antenna ports, 1, 2 or 4 [default: 2]
    #[arg(long, value_name = "N")]
    ports: Option<usize>,
    /// The number of UEs [default: 16]
    #[arg(long, value_name = "N")]
    ues: Option<usize>,
    /// The share of the CCEs that their grants ask for [default: 0.6]
    #[arg(long, value_name = "SHARE")]
    load: Option<f64>,
    /// The length of the recording [default: 0.04]
    #[arg(long, value_name = "SECONDS")]
    duration: Option<f64>,
    /// Samples per second, such as 25M [default: the usual rate for the bandwidth]
    #[arg(long, value_name = "RATE", value_parser = parse_hertz)]
    sample_rate: Option<f64>,
    /// The format of the samples, as in SigMF
    #[arg(long, value_name = "TYPE", default_value = "ci16_le")]
    datatype: Datatype,
    /// The SNR per resource element [default: 20]
    #[arg(long, value_name = "DB")]
    snr_db: Option<f64>,
    /// The fading, such as TDLC300-100 or EVA70 [default: AWGN]
    #[arg(long, value_name = "MODEL")]
    propagation: Option<Propagation>,
    /// The receive antennas [default: 1]
    #[arg(long, value_name = "N")]
    antennas: Option<usize>,
    /// The carrier frequency offset, such as -3.5k [default: 0]
    #[arg(long, value_name = "HZ", allow_hyphen_values = true, value_parser = parse_hertz)]
    cfo_hz: Option<f64>,
    /// By how much the sample clock is fast [default: 0]
    #[arg(long, value_name = "PPM")]
    clock_ppm: Option<f64>,
    /// Decides the UEs, the traffic, the fading and the noise [default: 1]
    #[arg(long)]
    seed: Option<u64>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Scenario {
    nr: Option<NrCell>,
    lte: Option<LteCell>,
    traffic: Traffic,
    capture: Capture,
}

pub fn run(args: &Args, options: &Options) -> Result<()> {
    let Some(name) = args.name.as_deref().or(options.output.as_deref()).filter(|name| !is_stdio(name)) else {
        bail!(Usage("give the recording's NAME: it is four files".into()));
    };
    let Files { meta, data, truth, config, .. } = Files::named(name);
    let inputs: Vec<&Path> = args.scenario.iter().map(AsRef::as_ref).collect();
    [meta, data, truth, config].iter().try_for_each(|path| refuse_to_overwrite(path, &inputs))?;

    let generator = args.generator(read_scenario(args.scenario.as_deref())?)?;
    let bar = progress_bar(generator.samples())?;
    let files = generator.write_sigmf(name, args.datatype, |written| bar.set_position(written))?;
    drop(bar);
    log::info!("{}", generator.description());
    log::info!(
        "{}: {} samples at {} Msps",
        files.meta.display(),
        generator.samples(),
        generator.sample_rate() / 1e6
    );
    log::info!("{}: {} DCIs", files.truth.display(), files.dcis);
    log::info!("{}: for `pdcch decode --config`", files.config.display());
    Ok(())
}

impl Args {
    fn generator(&self, Scenario { nr, lte, mut traffic, mut capture }: Scenario) -> Result<Generator> {
        set(&mut traffic.ues, self.ues);
        set(&mut traffic.load, self.load);
        set(&mut capture.duration, self.duration);
        set(&mut capture.sample_rate, self.sample_rate);
        set(&mut capture.snr_db, self.snr_db);
        set(&mut capture.propagation, self.propagation);
        set(&mut capture.antennas, self.antennas);
        set(&mut capture.cfo_hz, self.cfo_hz);
        set(&mut capture.clock_ppm, self.clock_ppm);
        set(&mut capture.seed, self.seed);
        Ok(match (self.rat, nr, lte) {
            (None | Some(Rat::Nr), cell, None) => {
                Generator::nr(&self.nr(cell.unwrap_or_default())?, &traffic, &capture)?
            }
            (None | Some(Rat::Lte), None, cell) => {
                Generator::lte(&self.lte(cell.unwrap_or_default())?, &traffic, &capture)?
            }
            _ => bail!(Usage("the scenario's section, nr or lte, and --rat must name one technology".into())),
        })
    }

    fn nr(&self, mut cell: NrCell) -> Result<NrCell> {
        if self.ports.is_some() {
            bail!(Usage("--ports is for --rat lte".into()));
        }
        set(&mut cell.pci, self.pci);
        set(&mut cell.bandwidth_mhz, self.bandwidth_mhz);
        set(&mut cell.frequency, self.frequency);
        set(&mut cell.subcarrier_spacing_khz, self.subcarrier_spacing_khz);
        set(&mut cell.scrambling_id, self.scrambling_id);
        Ok(cell)
    }

    fn lte(&self, mut cell: LteCell) -> Result<LteCell> {
        if self.subcarrier_spacing_khz.is_some() || self.scrambling_id.is_some() {
            bail!(Usage("--subcarrier-spacing-khz and --scrambling-id are for --rat nr".into()));
        }
        set(&mut cell.pci, self.pci);
        set(&mut cell.bandwidth_mhz, self.bandwidth_mhz);
        set(&mut cell.frequency, self.frequency);
        set(&mut cell.ports, self.ports);
        Ok(cell)
    }
}
