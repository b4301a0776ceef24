//! `pdcch encode`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use pdcch::{Encoder, Message, Payload};
use serde::Serialize;

use crate::input::{Id, JsonLines, Object};
use crate::options::Options;
use crate::transmission::Transmission;

/// Bounds the memory that repeated codewords take.
const BATCH_BITS: usize = 1 << 24;

#[derive(clap::Args)]
pub struct Args {
    /// JSON Lines with `channel`, `payload`, `rnti`, `aggregation_level` and perhaps `scrambling`; - for
    /// standard input
    input: PathBuf,
}

#[derive(Serialize)]
struct Record<'a> {
    id: &'a Id,
    codeword: String,
}

pub fn run(args: &Args, options: &Options) -> Result<()> {
    let lines = JsonLines::open(&args.input)?;
    let mut output = options.open_output(&[&args.input])?.columns(&["id", "codeword"]);
    let encoder = options.encoder();
    lines.process(
        |lines| lines.read_all(Request::read),
        |(requests, read)| {
            for batch in batches(&requests) {
                for (codeword, Request { id, .. }) in encode(&encoder, batch)?.into_iter().zip(batch) {
                    output.write(&Record { id, codeword })?;
                }
            }
            output.flush().and(read)
        },
    )?;
    output.finish()
}

/// A line that can be encoded.
pub struct Request {
    id: Id,
    payload: Payload,
    transmission: Transmission,
}

impl Request {
    pub fn read(line: &Object<'_>) -> Result<Self> {
        let transmission = Transmission::read(line, None)?;
        if transmission.channel.has_rnti() {
            transmission.rnti.context("the key `rnti` is missing")?;
        }
        let request = Self { id: line.id()?, payload: line.require("payload")?, transmission };
        request.message().check()?;
        Ok(request)
    }

    fn message(&self) -> Message<'_> {
        let Transmission { channel, rnti, coded_bits, scramblings } = &self.transmission;
        Message::new(*channel, self.payload, *coded_bits).rnti(rnti.unwrap_or(0)).repetitions(scramblings)
    }
}

/// `requests` in parts whose codewords fit into memory.
pub fn batches(requests: &[Request]) -> impl Iterator<Item = &[Request]> {
    let longest =
        requests.iter().map(|Request { transmission: t, .. }| t.coded_bits * t.scramblings.len()).max();
    requests.chunks(BATCH_BITS.div_ceil(longest.unwrap_or(1)))
}

/// The codewords as text.
pub fn encode(encoder: &Encoder, requests: &[Request]) -> Result<Vec<String>> {
    let messages: Vec<Message<'_>> = requests.iter().map(Request::message).collect();
    Ok(encoder.encode(&messages)?.iter().map(|codeword| codeword.to_string()).collect())
}
