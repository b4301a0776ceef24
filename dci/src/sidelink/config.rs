//! The higher-layer parameters behind the SCI formats.

use serde::{Deserialize, Serialize};

use crate::keys::config_keys;

config_keys! {
    /// One resource pool with its sidelink BWP. A dedicated SL PRS pool has the same keys for its own parameters.
    pub struct SidelinkConfig: "TS 38.331 6.3.5" {
        /// The subcarrier spacing.
        subcarrier_spacing_khz: Option<usize> => [15, 30, 60, 120],
        /// The number of subchannels; with interlaces, in one RB set.
        sl_num_subchannel: Option<usize> => 1..=27,
        /// `sl-TransmissionStructureForPSCCHandPSSCH`, which only shared spectrum has.
        sl_transmission_structure: Option<TransmissionStructure>,
        /// The number of RB sets.
        nrof_rb_sets: usize = 1 => 1..=5,
        /// The most resources that one SCI names.
        sl_max_num_per_reserve: usize = 2 => [2, 3],
        /// The entries of `sl-ResourceReservePeriodList`; 0 without `sl-MultiReserveResource`.
        sl_resource_reserve_period_list_size: usize => 0..=16,
        /// The number of DM-RS symbols in each of up to three patterns.
        sl_pssch_dmrs_time_pattern_list: Vec<usize> => 2..=4,
        /// The MCS tables besides that for 64QAM.
        sl_additional_mcs_table: Option<AdditionalMcsTable>,
        /// The period of the PSFCH in slots, or 0.
        sl_psfch_period: usize => [0, 1, 2, 4],
        /// `sl-NumReservedBits` of format 1-A.
        sl_num_reserved_bits: usize = 2 => 2..=4,
        /// Whether `sl-IndicationUE-B` is enabled.
        sl_indication_ue_b: bool,
        /// Whether `sl-DetermineResourceType` is `ueb`.
        sl_determine_resource_type_ue_b: bool,
        /// Whether the first stage of a format 2-A has its COT sharing flag set.
        cot_sharing_flag: bool,
        /// The number of SL PRS resources in a slot.
        nrof_sl_prs_resources: Option<usize> => 1..=17,
        /// Whether format 1-B or 2-D can request an SL PRS.
        sl_sci_based_sl_prs_tx_trigger: bool,
        /// The bits of the source ID in format 1-B.
        sl_src_id_len: Option<usize> => [12, 24],
        /// The reserved bits of format 1-B.
        sl_num_reserved_bits_sci_1b: usize => 0..=20,
        /// The resource blocks of a subchannel.
        sl_subchannel_size: Option<usize> => [10, 12, 15, 20, 25, 50, 75, 100],
        /// With interlaces, the number in a subchannel.
        sl_num_interlace_per_subchannel: usize = 1 => [1, 2],
        /// With interlaces, the resource blocks that one counts for in an RB set.
        sl_num_reference_prbs_of_interlace: Option<usize> => [10, 11],
        /// The sidelink symbols of a slot; with two starting symbols, `sl-NumRefSymbolLength`.
        sl_length_symbols: usize = 14 => 7..=14,
        /// The symbols of a PSCCH.
        sl_time_resource_pscch: Option<usize> => [2, 3],
        /// The resource blocks of a PSCCH.
        sl_freq_resource_pscch: Option<usize> => [10, 12, 15, 20, 25],
        /// Four rows of TS 38.213 table 9.3-2.
        sl_beta_offsets_2nd_sci: Vec<usize> => 0..=18,
        /// `sl-Scaling`: the largest share of a PSSCH that the second stage takes.
        sl_scaling_percent: usize = 100 => [50, 65, 80, 100],
        /// The SL PRS symbols that the size of a format 2-D allows for.
        num_sym_sl_prs_2nd_stage_sci: Option<usize> => 1..=4,
    }
}

/// `sl-TransmissionStructureForPSCCHandPSSCH`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum TransmissionStructure {
    /// Adjacent resource blocks.
    // The ASN.1 lacks a letter.
    #[serde(rename = "contiguousRB", alias = "contigousRB")]
    Contiguous,
    /// Interlaces within RB sets.
    #[serde(rename = "interlaceRB")]
    Interlace,
}

/// `sl-Additional-MCS-Table`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum AdditionalMcsTable {
    /// TS 38.214 table 5.1.3.1-2.
    #[serde(rename = "qam256")]
    Qam256,
    /// TS 38.214 table 5.1.3.1-3.
    #[serde(rename = "qam64LowSE")]
    Qam64LowSe,
    /// Both, in that order.
    #[serde(rename = "qam256-qam64LowSE")]
    Both,
}
