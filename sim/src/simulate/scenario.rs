//! The settings of a simulation.

use pdcch_dci::lenient;
use pdcch_radio::Rat;
use serde::{Deserialize, Deserializer, Serialize, de};
use serde_json::Value;

use crate::Propagation;

/// What the UEs of a cell receive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Reception {
    /// All read one grid, as in a load tester.
    #[default]
    Shared,
    /// Each has its own fading and its own noise, at its own SNR.
    Own,
}

/// Cells and their UEs. By default: 1,000 UEs with 44 blind decodes each, on an NR CORESET of 135 CCEs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Scenario {
    /// NR or LTE.
    #[serde(deserialize_with = "rat_by_name")]
    pub rat: Rat,
    /// Decides the UEs, their traffic, the fading and the noise.
    pub seed: u64,
    /// The slots or subframes to simulate.
    pub slots: u64,
    /// Whether all threads work on one slot at a time, for the lowest latency. By default each takes
    /// slots of its own, for the highest throughput. The results are the same.
    pub slot_by_slot: bool,
    /// The number of cells. They do not interfere.
    pub cells: usize,
    /// The UEs in each cell.
    pub ues: usize,
    /// The share of the CCEs that grants ask for in each slot.
    pub load: f64,
    /// Whether the UEs share a grid.
    pub reception: Reception,
    /// The UEs' mean SNRs per resource element and antenna are spread evenly between these, in dB.
    /// In a file, one number stands for both.
    #[serde(deserialize_with = "range_or_value")]
    pub snr_db: (f64, f64),
    /// The SNR of a shared grid; by default the highest of `snr_db`.
    pub shared_snr_db: Option<f64>,
    /// A grant takes the lowest level that leaves its UE this much over the SNR for 1% errors in white
    /// noise; by default 1 dB, and 8 dB with fading.
    pub margin_db: Option<f64>,
    /// The fading.
    pub propagation: Propagation,
    /// The receive antennas of a UE.
    pub antennas: usize,
    /// The size of the control region; by default 135 for NR and 84 for LTE.
    pub cces: Option<usize>,
    /// The sizes of the grants, which UE-specific search spaces look for; by default 44 and 56 for NR,
    /// 28 and 51 for LTE.
    pub payload_bits: Vec<usize>,
    /// NR: the subcarrier spacing in kHz.
    pub subcarrier_spacing_khz: u32,
    /// NR: the duration of the CORESET.
    pub coreset_symbols: usize,
    /// NR: whether the CORESET is interleaved.
    pub interleaved: bool,
    /// NR: `pdcch-DMRS-ScramblingID`, with which the scrambling depends on the RNTI.
    pub scrambling_id: Option<u16>,
    /// NR: the candidates of a UE-specific search space at the levels 1 to 16; by default 6, 6, 3, 2
    /// and 1, as far as they fit.
    pub candidates: Option<[usize; 5]>,
    /// NR: whether UEs keep to the limits of TS 38.213 10.1, which the default candidates exceed.
    pub ue_limits: bool,
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            rat: Rat::Nr,
            seed: 1,
            slots: 1000,
            slot_by_slot: false,
            cells: 1,
            ues: 1000,
            load: 0.7,
            reception: Reception::Shared,
            snr_db: (-6.0, 14.0),
            shared_snr_db: None,
            margin_db: None,
            propagation: Propagation::default(),
            antennas: 1,
            cces: None,
            payload_bits: Vec::new(),
            subcarrier_spacing_khz: 30,
            coreset_symbols: 3,
            interleaved: false,
            scrambling_id: None,
            candidates: None,
            ue_limits: false,
        }
    }
}

fn range_or_value<'de, D: Deserializer<'de>>(deserializer: D) -> Result<(f64, f64), D::Error> {
    let range = match Value::deserialize(deserializer)? {
        range @ Value::Array(_) => range,
        value => Value::Array(vec![value; 2]),
    };
    lenient::read(&range, |text| text.parse().ok()).map_err(de::Error::custom)
}

fn rat_by_name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Rat, D::Error> {
    String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
}
