//! The higher-layer parameters behind formats 2_0 to 2_9.

use serde::{Deserialize, Serialize};

use crate::keys::config_keys;

config_keys! {
    /// The parameters of formats 2_0 to 2_9. A format with a size is monitored, and counts in size alignment.
    pub struct GroupConfig: "TS 38.331 6.3.2" {
        /// The `dci-PayloadSize` of `SlotFormatIndicator`.
        size_dci_2_0: Option<usize> => 1..=128,
        /// Each cell's slot format indicator.
        slot_format_indicators: Vec<CombinationField>,
        /// Each cell's indicator of available RB sets.
        available_rb_sets: Vec<RbSetField>,
        /// Each cell's indicator of the channel occupancy duration.
        co_durations: Vec<DurationField>,
        /// The `positionInDCI` of each `SearchSpaceSwitchTrigger`.
        switch_trigger_positions: Vec<usize> => 0..=127,
        /// The `dci-PayloadSize` of `DownlinkPreemption`.
        size_dci_2_1: Option<usize> => 14..=126,
        /// The known `tpc-Index` values, where 1 is the first bit. Without any, blocks fill format 2_2.
        tpc_indexes: Vec<usize> => 1..=15,
        /// Whether `twoPUSCH-PC-AdjustmentStates` is configured.
        two_pusch_pc_adjustment_states: bool,
        /// Whether `twoPUCCH-PC-AdjustmentStates` is configured.
        two_pucch_pc_adjustment_states: bool,
        /// The known blocks of format 2_3.
        srs_tpc_blocks: Vec<SrsTpcBlock>,
        /// `dci-PayloadSizeForCI`
        size_dci_2_4: Option<usize> => 1..=126,
        /// Each uplink carrier's cancellation indication.
        cancellation_indications: Vec<CancellationField>,
        /// `dci-PayloadSizeAI`
        size_dci_2_5: Option<usize> => 1..=128,
        /// Each IAB-DU cell's availability indicator.
        availability_indicators: Vec<CombinationField>,
        /// `sizeDCI-2-6`
        size_dci_2_6: Option<usize> => 1..=140,
        /// The known blocks of format 2_6.
        wake_up_blocks: Vec<WakeUpBlock>,
        /// `payloadSizeDCI-2-7`
        size_dci_2_7: Option<usize> => 1..=43,
        /// The paging occasions that one format 2_7 covers.
        po_num_per_pei: usize = 1 => [1, 2, 4, 8],
        /// The subgroups of a paging occasion.
        subgroups_num_per_po: usize = 1 => 1..=8,
        /// `numberOfFields`: the beams that one format 2_8 indicates.
        ncr_number_of_fields: Option<usize> => 1..=32,
        /// The bits of a beam index.
        aperiodic_beam_field_width: Option<usize> => 1..=6,
        /// The number of time resources in `aperiodicFwdConfig`.
        nrof_aperiodic_fwd_time_resources: usize = 1 => 1..=112,
        /// `sizeDCI-2-9`
        size_dci_2_9: Option<usize> => 1..=140,
        /// Each cell's block of format 2_9.
        cell_dtrx_blocks: Vec<CellDtrxBlock>,
    }
}

config_keys! {
    /// A field of format 2_0 or 2_5 that picks a slot format or availability combination.
    pub struct CombinationField: "TS 38.331 6.3.2" {
        /// Where it starts; the payload's first bit is 0.
        position_in_dci: usize => 0..=127,
        /// The highest ID of a combination.
        max_combination_id: usize => 0..=511,
    }
}

config_keys! {
    /// A bitmap of available RB sets in format 2_0.
    pub struct RbSetField: "TS 38.331 6.3.2" {
        /// Where it starts; the payload's first bit is 0.
        position_in_dci: usize => 0..=127,
        /// The cell's number of RB sets.
        nrof_rb_sets: usize = 1 => 1..=5,
    }
}

config_keys! {
    /// A channel occupancy duration in format 2_0.
    pub struct DurationField: "TS 38.331 6.3.2" {
        /// Where it starts; the payload's first bit is 0.
        position_in_dci: usize => 0..=127,
        /// The entries of `co-DurationList`.
        co_duration_list_size: usize = 1 => 1..=64,
    }
}

config_keys! {
    /// A block of format 2_3.
    pub struct SrsTpcBlock: "TS 38.331 6.3.2" {
        /// `startingBitOfFormat2-3`: the payload's first bit is 1.
        starting_bit: usize = 1 => 1..=31,
        /// `fieldTypeFormat2-3`: 1 adds an SRS request.
        field_type: usize => 0..=1,
        /// For `typeA`, the number of carriers in the largest set. Absent for `typeB`.
        nrof_cells_in_set: Option<usize> => 1..=8,
    }
}

config_keys! {
    /// A field of format 2_4.
    pub struct CancellationField: "TS 38.331 6.3.2" {
        /// Where it starts; the payload's first bit is 0.
        position_in_dci: usize => 0..=125,
        /// Its bits.
        ci_payload_size: usize = 1 => [1, 2, 4, 5, 7, 8, 10, 14, 16, 20, 28, 32, 35, 42, 56, 112],
    }
}

config_keys! {
    /// A block of format 2_6.
    pub struct WakeUpBlock: "TS 38.331 6.3.2" {
        /// `ps-PositionDCI-2-6`: the payload's first bit is 0.
        position_in_dci: usize => 0..=139,
        /// The different values of `dormancyGroupOutsideActiveTime`.
        nrof_dormancy_groups: usize => 0..=5,
    }
}

config_keys! {
    /// A block of format 2_9.
    pub struct CellDtrxBlock: "TS 38.331 6.3.2" {
        /// `positionInDCI-cellDTRX`: the payload's first bit is 0.
        position_in_dci: usize => 0..=139,
        /// What the DCI switches. Absent without `cellDTX-DRX-L1activation`.
        config_type: Option<CellDtrxType>,
        /// Whether the cell is the primary one and `nesEvent` is configured.
        nes_event: bool,
    }
}

/// `cellDTX-DRX-ConfigType`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CellDtrxType {
    /// Discontinuous transmission.
    Dtx,
    /// Discontinuous reception.
    Drx,
    /// Both.
    DtxDrx,
}
