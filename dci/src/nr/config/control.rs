//! The parameters of the procedures that ride on the scheduling formats.

use super::HarqAckCodebook;
use crate::Result;
use crate::error::require;
use crate::keys::config_keys;

config_keys! {
    /// HARQ-ACK feedback.
    pub struct Feedback: "TS 38.331 6.3.2, PhysicalCellGroupConfig" {
        /// The codebook.
        pdsch_harq_ack_codebook: HarqAckCodebook,
        /// Whether a dynamic codebook has two sub-codebooks.
        two_harq_ack_sub_codebooks: bool,
        /// The downlink serving cells of the PUCCH group.
        nrof_dl_serving_cells: usize = 1 => 1..=32,
        /// Whether two CORESET pools share their feedback: `ackNackFeedbackMode` is `joint`.
        joint_ack_nack_feedback: bool,
        /// Whether format 1_1 covers the other PDSCH group too.
        nfi_total_dai_included: bool,
        /// Whether format 0_1 covers both PDSCH groups.
        ul_total_dai_included: bool,
        /// The number of enhanced type 3 codebooks.
        nrof_enh_type3_codebooks: usize => 0..=8,
        /// Whether format 1_1 can ask for a type 3 codebook.
        pdsch_harq_ack_one_shot_feedback: bool,
        /// Whether format 1_1 names an enhanced type 3 codebook.
        pdsch_harq_ack_enh_type3_dci_field: bool,
        /// Whether format 1_1 can ask for feedback again.
        pdsch_harq_ack_retx: bool,
        /// Whether format 1_1 picks the PUCCH's cell.
        pucch_sscell_dyn: bool,
        /// Whether format 1_2 can ask for a type 3 codebook, plain or enhanced.
        pdsch_harq_ack_one_shot_feedback_dci_1_2: bool,
        /// Whether format 1_2 names an enhanced type 3 codebook.
        pdsch_harq_ack_enh_type3_dci_field_dci_1_2: bool,
        /// Whether format 1_2 can ask for feedback again.
        pdsch_harq_ack_retx_dci_1_2: bool,
        /// Whether format 1_2 picks the PUCCH's cell.
        pucch_sscell_dyn_dci_1_2: bool,
        /// Whether format 1_3 can ask for a type 3 codebook, plain or enhanced.
        pdsch_harq_ack_one_shot_feedback_dci_1_3: bool,
        /// Whether format 1_3 names an enhanced type 3 codebook.
        pdsch_harq_ack_enh_type3_dci_field_dci_1_3: bool,
        /// Whether format 1_3 can ask for feedback again.
        pdsch_harq_ack_retx_dci_1_3: bool,
        /// Whether format 1_3 picks the PUCCH's cell.
        pucch_sscell_dyn_dci_1_3: bool,
    }
}

config_keys! {
    /// Shared spectrum and frequency range 2-2.
    pub struct ChannelAccess: "TS 38.331 6.3.2" {
        /// Whether the cell is in shared spectrum of frequency range 1.
        shared_spectrum_channel_access: bool,
        /// Whether `channelAccessMode` is `semiStatic`.
        semi_static_channel_access: bool,
        /// Whether the cell is in frequency range 2-2.
        frequency_range_2_2: bool,
        /// Whether a cell in frequency range 2-2 listens before it talks.
        channel_access_mode2: bool,
        /// The entries of `ul-AccessConfigListDCI-0-1`.
        ul_access_config_list_size_dci_0_1: usize => 0..=64,
        /// The entries of `ul-AccessConfigListDCI-0-2`.
        ul_access_config_list_size_dci_0_2: usize => 0..=64,
        /// The entries of `ul-AccessConfigListDCI-1-1`.
        ul_access_config_list_size_dci_1_1: usize => 0..=16,
        /// The entries of `ul-AccessConfigListDCI-1-2`.
        ul_access_config_list_size_dci_1_2: usize => 0..=16,
        /// With `useInterlacePUCCH-PUSCH`, the subcarrier spacing of the uplink in kHz.
        interlace_subcarrier_spacing_khz: Option<usize> => [15, 30],
        /// The RB sets of the active uplink BWP.
        nrof_ul_rb_sets: usize = 1 => 1..=5,
        /// Whether a configured grant has `cg-RetransmissionTimer`, so that format 0_1 can carry CG-DFI.
        cg_retransmission_timer: bool,
        /// The HARQ processes of the configured grant.
        cg_nrof_harq_processes: usize = 16 => 1..=32,
    }
}

config_keys! {
    /// Dormancy and monitoring adaptation.
    pub struct PowerSaving: "TS 38.331 6.3.2" {
        /// Whether `minimumSchedulingOffsetK0` is configured.
        minimum_scheduling_offset_k0: bool,
        /// Whether `minimumSchedulingOffsetK2` is configured.
        minimum_scheduling_offset_k2: bool,
        /// The SCell groups for dormancy within active time, if the PDCCH is on the primary cell.
        nrof_dormancy_groups_within_active_time: usize => 0..=5,
        /// The indexes of the SCells, if the PDCCH is on the primary cell and one of them has a dormant BWP.
        scell_indexes: Vec<usize> => 1..=31,
        /// The entries of `pdcch-SkippingDurationList`.
        pdcch_skipping_duration_list_size: usize => 0..=3,
        /// The search space set groups of `searchSpaceGroupIdList-r17`.
        nrof_search_space_groups: usize => [0, 2, 3],
    }
}

config_keys! {
    /// Random access and paging.
    pub struct RandomAccess: "TS 38.331 6.3.2" {
        /// Whether `ra-ResponseWindow` is longer than 10 ms.
        ra_response_window_above_10ms: bool,
        /// Whether `msgB-ResponseWindow` is longer than 10 ms.
        msgb_response_window_above_10ms: bool,
        /// The LTM candidate cells with `EarlyUL-SyncConfig`.
        nrof_early_ul_sync_cells: usize => 0..=8,
        /// Whether the cell has `tag2-Id` and two CORESET pools.
        two_timing_advance_groups: bool,
        /// The highest `indBitID` of the TRS resource sets, if there are any.
        trs_highest_ind_bit_id: Option<usize> => 0..=5,
    }
}

impl ChannelAccess {
    /// Whether the DCI tells how to access the channel.
    pub(crate) fn listens(&self) -> bool {
        self.shared_spectrum_channel_access || self.channel_access_mode2
    }

    pub(crate) fn check_ranges(&self) -> Result<()> {
        let clause = "TS 38.212 7.3.1.1.1";
        let fits = !(self.shared_spectrum_channel_access && self.frequency_range_2_2);
        let reason = "is for frequency range 1; range 2-2 has `channel_access_mode2`";
        require(fits, "shared_spectrum_channel_access", reason, clause)?;
        let fits = !self.channel_access_mode2 || self.frequency_range_2_2;
        require(fits, "channel_access_mode2", "needs `frequency_range_2_2`", clause)?;
        let fits = !self.semi_static_channel_access || self.shared_spectrum_channel_access;
        require(fits, "semi_static_channel_access", "needs `shared_spectrum_channel_access`", clause)
    }
}
