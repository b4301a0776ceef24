//! What the generator needs from a cell of any technology.

use pdcch::{Backend, Channel, Codewords, Encoder, Message, Payload, Scrambling};
use pdcch_dci::{Format, RntiType};
use pdcch_radio::{Rat, Record};
use serde::Serialize;
use serde_json::Value;

use crate::{C32, Error, error::ensure_among};

/// The OFDM parameters of a cell.
pub(super) struct Carrier {
    /// Of subcarrier 0, in Hz.
    pub frequency: f64,
    pub spacing: f64,
    /// The number of each subcarrier of a grid, counted from the centre.
    pub subcarriers: Vec<i32>,
    pub symbols_per_slot: usize,
    pub ports: usize,
}

impl Carrier {
    pub fn bandwidth(&self) -> f64 {
        (self.subcarriers.len() + 1) as f64 * self.spacing
    }

    /// The rate of the shortest usual transform that leaves a guard band.
    pub fn usual_sample_rate(&self) -> f64 {
        let least = self.subcarriers.len() * 9 / 8;
        let len = least.next_power_of_two();
        (if len >= 512 && len / 4 * 3 >= least { len / 4 * 3 } else { len }) as f64 * self.spacing
    }
}

/// A cell's transmitter. An LTE subframe counts as a slot; slots and symbols count from the first frame.
pub(super) trait Downlink: Send + Sync {
    fn carrier(&self) -> &Carrier;

    /// When a symbol's cyclic prefix starts, in seconds.
    fn symbol_start(&self, symbol: u64) -> f64;

    /// The turns by which the transmitter rotates a symbol.
    fn symbol_phase(&self, _symbol: u64) -> f64 {
        0.0
    }

    /// The DCIs of a slot, with their `time` left at 0.
    fn schedule(&self, slot: u64) -> Vec<SentDci>;

    /// The grid of each port: symbol after symbol, each from its lowest subcarrier up.
    fn transmit(&self, slot: u64, dcis: &[SentDci]) -> Result<Vec<Vec<C32>>, Error>;

    fn rntis(&self) -> Vec<u16>;

    /// The receiver's configuration.
    fn config(&self) -> Value;

    fn description(&self) -> String;
}

/// The resource blocks of a channel, from a table of MHz and blocks.
pub(super) fn blocks_of<T: Copy + Into<f64>>(
    name: &str,
    mhz: f64,
    table: &[(T, usize)],
) -> Result<usize, Error> {
    let allowed: Vec<f64> = table.iter().map(|&(mhz, _)| mhz.into()).collect();
    ensure_among(name, mhz, &allowed)?;
    Ok(table[allowed.partition_point(|&smaller| smaller < mhz)].1)
}

/// The frame number of `slot`, and its place in that frame.
pub(super) fn frame_and_slot(first_sfn: u16, per_frame: usize, slot: u64) -> (u16, usize) {
    let sfn = (u64::from(first_sfn) + slot / per_frame as u64) % 1024;
    (sfn as u16, (slot % per_frame as u64) as usize)
}

pub(super) fn encode(
    channel: Channel,
    dcis: &[SentDci],
    scrambling: impl Fn(&SentDci) -> Scrambling,
) -> Result<Codewords, Error> {
    let message = |dci: &SentDci| {
        let coded_bits = channel.coded_bits(dci.aggregation_level.into())?;
        Ok(Message::new(channel, dci.payload, coded_bits).rnti(dci.rnti).scrambling(scrambling(dci)))
    };
    let messages = dcis.iter().map(message).collect::<Result<Vec<_>, Error>>()?;
    Ok(Encoder::new().engine(Backend::Cpu).encode(&messages)?)
}

/// A DCI that a generated cell sent. Its keys are those of a decoded [`Record`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SentDci {
    /// The technology of the cell.
    pub rat: Rat,
    /// The physical identity of the cell.
    pub pci: u16,
    /// The frame number.
    pub sfn: u16,
    /// NR: the slot in the frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slot: Option<u16>,
    /// LTE: the subframe in the frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subframe: Option<u8>,
    /// Seconds from the start of the recording to that of the slot or subframe.
    pub time: f64,
    /// The RNTI that masks its CRC.
    pub rnti: u16,
    /// What that RNTI is used for.
    pub rnti_type: RntiType,
    /// The DCI format.
    pub format: Format,
    /// NR: the CORESET.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coreset: Option<u8>,
    /// NR: the first symbol of the CORESET in the slot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub symbol: Option<u8>,
    /// The number of CCEs.
    pub aggregation_level: u8,
    /// The first CCE.
    pub cce: u16,
    /// The payload, without the CRC.
    pub payload: Payload,
    /// The fields in payload order.
    pub fields: Value,
}

impl SentDci {
    /// Whether `record` has the same cell, frame, slot, RNTI and payload.
    pub fn matches(&self, record: &Record) -> bool {
        (self.pci, Some(self.sfn), self.slot, self.subframe, self.rnti, self.payload)
            == (record.pci, record.sfn, record.slot, record.subframe, record.rnti, record.payload)
    }
}
