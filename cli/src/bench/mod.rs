//! `pdcch bench`.

#[cfg(feature = "gpu")]
mod gpu;

use std::time::{Duration, Instant};

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use pdcch::{Backend, Channel, Decoder, InstructionSet};
use pdcch_sim::{Mix, Workload};
use serde::Serialize;

use crate::decode::probability;
use crate::options::Options;

#[derive(clap::Args)]
pub struct Args {
    /// The channel
    #[arg(long, default_value = "nr-pdcch",
          value_parser = PossibleValuesParser::new(["nr-pdcch", "lte-pdcch"]).try_map(|name| name.parse::<Channel>()))]
    channel: Channel,
    /// The payload size [default: 40 for NR, 27 for LTE]
    #[arg(long, value_name = "BITS")]
    payload_bits: Option<usize>,
    /// The levels to time [default: all]
    #[arg(long, value_name = "LEVELS", value_delimiter = ',')]
    aggregation_level: Vec<usize>,
    /// Times the sizes and levels of a UE's 44 blind decodes in one batch, nine in ten of them empty
    #[arg(long, conflicts_with_all = ["payload_bits", "aggregation_level"])]
    blind_search: bool,
    /// The candidates of a batch
    #[arg(long, value_name = "N", default_value = "4096", value_parser = clap::value_parser!(u32).range(1..))]
    candidates: u32,
    /// The share of the candidates that is only noise
    #[arg(long, value_name = "SHARE", value_parser = probability)]
    empty: Option<f64>,
    /// The type of the soft bits
    #[arg(long, value_name = "TYPE", default_value = "i8", value_parser = ["i8", "f32"])]
    soft_bits: String,
    /// How long to repeat each batch; the fastest run counts
    #[arg(long, default_value = "0.3", value_parser = duration)]
    seconds: Duration,
}

#[derive(Serialize)]
struct Record {
    channel: &'static str,
    payload_bits: Option<usize>,
    aggregation_level: Option<usize>,
    list: usize,
    backend: &'static str,
    instruction_set: Option<&'static str>,
    threads: usize,
    candidates: usize,
    candidates_per_second: u64,
    bler: f64,
    #[cfg(feature = "gpu")]
    #[serde(flatten)]
    steps: Option<gpu::Steps>,
}

pub fn run(args: &Args, options: &Options) -> Result<()> {
    let mut output = options.open_output(&[])?;
    let is_nr = args.channel == Channel::NrPdcch;
    let payload_bits = args.payload_bits.unwrap_or(if is_nr { 40 } else { 27 });
    let codes: Vec<_> = match &args.aggregation_level[..] {
        _ if args.blind_search => vec![None],
        [] => [1, 2, 4, 8, 16][..if is_nr { 5 } else { 4 }]
            .iter()
            .map(|&level| Some((payload_bits, level)))
            .collect(),
        levels => levels.iter().map(|&level| Some((payload_bits, level))).collect(),
    };
    let decoder = options.decoder();
    for code in codes {
        let mut mix = Mix::default();
        mix.channel = args.channel;
        mix.code = code;
        mix.candidates = args.candidates as usize;
        mix.empty = args.empty.unwrap_or(if args.blind_search { 0.9 } else { 0.0 });
        mix.float = args.soft_bits == "f32";
        let workload = Workload::new(&mix)?;
        let bler = workload.block_error_rate(&workload.decode(&decoder)?);
        let backend = match options.backend {
            #[cfg(feature = "gpu")]
            Backend::Auto if gpu::steps(&workload, &decoder, &options.engine())?.is_some() => Backend::Gpu,
            Backend::Auto => Backend::Cpu,
            chosen => chosen,
        };
        // `auto` is held to its choice, so that the figure is that of one back end.
        let fastest =
            fastest_run(&workload, &decoder.clone().engine(options.engine_for(backend)), args.seconds)?;
        output.write(&Record {
            channel: args.channel.name(),
            payload_bits: code.map(|(bits, _)| bits),
            aggregation_level: code.map(|(_, level)| level),
            list: if is_nr { options.list.paths() } else { 1 },
            backend: backend.name(),
            instruction_set: (backend == Backend::Cpu)
                .then(|| options.instruction_set.unwrap_or_else(InstructionSet::best).name()),
            threads: rayon::current_num_threads(),
            candidates: mix.candidates,
            candidates_per_second: (mix.candidates as f64 / fastest.as_secs_f64()) as u64,
            bler,
            #[cfg(feature = "gpu")]
            steps: match options.backend {
                Backend::Gpu => gpu::steps(&workload, &decoder, &options.engine())?,
                _ => None,
            },
        })?;
    }
    output.finish()
}

fn fastest_run(workload: &Workload, decoder: &Decoder, budget: Duration) -> Result<Duration> {
    let (begin, mut fastest) = (Instant::now(), Duration::MAX);
    loop {
        let start = Instant::now();
        workload.decode(decoder)?;
        fastest = fastest.min(start.elapsed());
        if begin.elapsed() >= budget {
            return Ok(fastest);
        }
    }
}

fn duration(seconds: &str) -> Result<Duration> {
    Ok(Duration::try_from_secs_f64(seconds.parse()?)?)
}
