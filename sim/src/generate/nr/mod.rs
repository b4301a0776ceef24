//! A loaded NR cell.

mod config;
mod plan;
mod scheduler;
mod transmitter;

use serde::{Deserialize, Serialize};
pub(super) use transmitter::Transmitter;

/// An NR cell to generate. By default it is a TDD cell of 20 MHz near 3.5 GHz.
///
/// CORESET 0 carries system information, paging, random-access responses and some grants. CORESET 1
/// spans the carrier and has a UE-specific search space in every downlink slot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct NrCell {
    /// The physical cell identity.
    pub pci: u16,
    /// The channel bandwidth in MHz.
    pub bandwidth_mhz: f64,
    /// The subcarrier spacing in kHz: 15, 30 or 120, with SSB case A, C or D.
    pub subcarrier_spacing_khz: u32,
    /// The SSB is on the synchronisation raster nearest to this, in Hz. By default in band n3, n78 or
    /// n257, by the spacing.
    pub frequency: Option<f64>,
    /// Whether slots follow the TDD pattern DDDSU; by default above 15 kHz.
    pub tdd: Option<bool>,
    /// The number of the first frame.
    pub first_sfn: u16,
    /// The indices of the SSBs that are sent.
    pub ssb_indices: Vec<u8>,
    /// The period of the SSBs in ms.
    pub ssb_period_ms: u32,
    /// k_SSB.
    pub ssb_subcarrier_offset: u8,
    /// `controlResourceSetZero`; by default the largest that fits in two symbols and 48 blocks.
    pub coreset_zero: Option<u8>,
    /// The first resource block of CORESET 0, which also places the SSB; by default it is in the middle.
    pub coreset_zero_block: Option<usize>,
    /// `searchSpaceZero`.
    pub search_space_zero: u8,
    /// The duration of CORESET 1; 0 leaves it out.
    pub coreset_symbols: usize,
    /// Whether CORESET 1 is interleaved.
    pub interleaved: bool,
    /// CORESET 1's `pdcch-DMRS-ScramblingID`, with which its scrambling depends on the RNTI.
    pub scrambling_id: Option<u16>,
    /// Whether CORESET 1 has formats 0_0 and 1_0 rather than 0_1 and 1_1.
    pub fallback_formats: bool,
}

impl Default for NrCell {
    fn default() -> Self {
        Self {
            pci: 500,
            bandwidth_mhz: 20.0,
            subcarrier_spacing_khz: 30,
            frequency: None,
            tdd: None,
            first_sfn: 0,
            ssb_indices: vec![0],
            ssb_period_ms: 20,
            ssb_subcarrier_offset: 0,
            coreset_zero: None,
            coreset_zero_block: None,
            search_space_zero: 0,
            coreset_symbols: 2,
            interleaved: false,
            scrambling_id: None,
            fallback_formats: false,
        }
    }
}
