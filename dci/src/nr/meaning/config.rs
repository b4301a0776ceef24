//! The parameters that change what a field means, but not its width.
//!
//! An `Option` that is `None` is unknown. Where RRC has a rule for an absent field, the meaning follows that
//! rule and lists the key under `assumed`. An empty list says that RRC has none.

use serde::{Deserialize, Serialize};

use super::TimeAllocation;
use crate::keys::config_keys;
use crate::nr::TransformPrecoder;
use crate::{Format, Overrides};

config_keys! {
    /// The parameters that change what a field means, but not its width.
    pub struct MeaningConfig: "TS 38.331 6.3.2" {
        /// The subcarrier spacing of the active downlink BWP.
        subcarrier_spacing_khz: Option<usize> => [15, 30, 60, 120, 480, 960],
        /// The subcarrier spacing of the active uplink BWP, if it differs.
        ul_subcarrier_spacing_khz: Option<usize> => [15, 30, 60, 120, 480, 960],
        /// Whether the active downlink BWP has the extended cyclic prefix.
        extended_cyclic_prefix: bool,
        /// Whether the active uplink BWP has the extended cyclic prefix.
        ul_extended_cyclic_prefix: bool,
        /// The first DM-RS symbol of mapping type A.
        dmrs_type_a_position: Option<usize> => 2..=3,
        /// How the SSB and CORESET 0 are multiplexed.
        ssb_coreset_multiplexing_pattern: Option<usize> => 1..=3,
        /// The CORESET that carries the DCI.
        coreset_id: Option<usize> => 0..=15,
        /// The first common resource block of that CORESET.
        coreset_start_rb: Option<usize> => 0..=2473,
        /// Whether the UE has an MCS-C-RNTI.
        mcs_c_rnti: bool,

        /// The time domain rows of `PDSCH-ConfigCommon`.
        pdsch_time_domain_allocation_list_common: Option<Vec<TimeAllocation>>,
        /// The time domain rows of `pdsch-TimeDomainAllocationListForMultiPDSCH`.
        multi_pdsch_time_domain_allocation_list: Vec<Vec<TimeAllocation>>,
        /// Whether format 1_2 counts the symbols of mapping type B from its PDCCH.
        reference_of_sliv_dci_1_2: bool,
        /// The resource elements of a resource block that the size of a downlink transport block leaves out.
        pdsch_x_overhead: Option<usize> => [0, 6, 12, 18],
        /// The slots of a PDSCH.
        pdsch_aggregation_factor: Option<usize> => [1, 2, 4, 8],
        /// The MCS table of `SPS-Config`.
        sps_mcs_table: Option<McsTable>,
        /// The slots of a semi-persistent PDSCH.
        sps_aggregation_factor: Option<usize> => [1, 2, 4, 8],
        /// Whether a PDSCH can have two TCI states, which adds a row to the antenna port tables.
        two_tci_states: bool,
        /// Whether `repetitionScheme` is `fdmSchemeB`, under which a block's size depends on the TCI states.
        fdm_scheme_b: bool,

        /// The size of the common frequency resource for broadcast, if it is not CORESET 0.
        cfr_size_rb_dci_4_0: Option<usize> => 1..=275,
        /// The time domain rows for broadcast.
        pdsch_time_domain_allocation_list_dci_4_0: Option<Vec<TimeAllocation>>,
        /// The MCS table for broadcast.
        pdsch_mcs_table_dci_4_0: Option<McsTable>,
        /// The overhead for broadcast.
        pdsch_x_overhead_dci_4_0: Option<usize> => [0, 6, 12, 18],
        /// The overhead for multicast.
        pdsch_x_overhead_dci_4_2: Option<usize> => [0, 6, 12, 18],
        /// The feedback timings of format 4_1.
        dl_data_to_ul_ack_dci_4_1: Option<Vec<i16>>,

        /// The time domain rows of `PUSCH-ConfigCommon`.
        pusch_time_domain_allocation_list_common: Option<Vec<TimeAllocation>>,
        /// The time domain rows of formats 0_1 and 0_3 alone.
        pusch_time_domain_allocation_list_dci_0_1: Option<Vec<TimeAllocation>>,
        /// The time domain rows of `pusch-TimeDomainAllocationListForMultiPUSCH`.
        multi_pusch_time_domain_allocation_list: Vec<Vec<TimeAllocation>>,
        /// The resource elements of a resource block that the size of an uplink transport block leaves out.
        pusch_x_overhead: Option<usize> => [0, 6, 12, 18],
        /// The slots of a PUSCH.
        pusch_aggregation_factor: Option<usize> => 1..=32,
        /// Whether TPC commands for the PUSCH add up.
        pusch_tpc_accumulation: Option<bool>,
        /// The waveform of format 0_0.
        msg3_transform_precoder: Option<TransformPrecoder>,
        /// Whether the UE has asked to repeat Msg3, so that the MCS field also gives the repetitions.
        msg3_repetition_requested: bool,
        /// The repetitions of such a Msg3, if they are not 1 to 4.
        number_of_msg3_repetitions_list: Vec<usize> => 1..=16,
        /// The MCS indexes of such a Msg3, if they are not 0 to 7.
        mcs_msg3_repetitions: Vec<usize> => 0..=31,
        /// Whether the lowest MCS indexes of DFT-s-OFDM are π/2-BPSK.
        tp_pi2_bpsk: Option<bool>,
        /// Whether π/2-BPSK has DM-RS sequences of its own.
        dmrs_uplink_transform_precoding: bool,
        /// For interlaces, the first and last common resource block of each RB set of the active uplink BWP.
        ul_rb_sets: Vec<[usize; 2]>,
        /// The CP-OFDM MCS table of the configured grant.
        cg_mcs_table: Option<McsTable>,
        /// The DFT-s-OFDM MCS table of the configured grant.
        cg_mcs_table_transform_precoder: Option<McsTable>,
        /// The other keys that differ for the PUSCH of a configured grant.
        configured_grant: Option<Overrides>,
    }
    parts {
        /// The PDSCH of formats 1_0, 1_1 and 1_3.
        pdsch: PdschMeaning,
        /// The PDSCH of format 1_2. Its keys end in `_dci_1_2`.
        pdsch_1_2: PdschMeaning => "_dci_1_2",
        /// The PDSCH of formats 4_1 and 4_2. Its keys end in `_dci_4_2`.
        pdsch_4_2: PdschMeaning => "_dci_4_2",
        /// The PUSCH of formats 0_0, 0_1 and 0_3.
        pusch: PuschMeaning,
        /// The PUSCH of format 0_2. Its keys end in `_dci_0_2`.
        pusch_0_2: PuschMeaning => "_dci_0_2",
    }
}

config_keys! {
    /// The parameters that formats 1_1, 1_2 and 4_2 each have their own of.
    pub struct PdschMeaning: "TS 38.331 6.3.2, PDSCH-Config" {
        /// The time domain rows.
        pdsch_time_domain_allocation_list: Option<Vec<TimeAllocation>>,
        /// The MCS table.
        pdsch_mcs_table: Option<McsTable>,
        /// The most additional DM-RS positions of mapping type A.
        pdsch_mapping_type_a_additional_position: Option<usize> => 0..=3,
        /// The most additional DM-RS positions of mapping type B.
        pdsch_mapping_type_b_additional_position: Option<usize> => 0..=3,
        /// The resource blocks in a bundle of the interleaver.
        vrb_to_prb_bundle_size: Option<usize> => [2, 4],
        /// The slots from the PDSCH to its HARQ-ACK, for each code point. −1 leaves them open.
        dl_data_to_ul_ack: Option<Vec<i16>>,
    }
}

config_keys! {
    /// The parameters that formats 0_1 and 0_2 each have their own of.
    pub struct PuschMeaning: "TS 38.331 6.3.2, PUSCH-Config" {
        /// The time domain rows.
        pusch_time_domain_allocation_list: Option<Vec<TimeAllocation>>,
        /// The MCS table of CP-OFDM.
        pusch_mcs_table: Option<McsTable>,
        /// The MCS table of DFT-s-OFDM.
        pusch_mcs_table_transform_precoder: Option<McsTable>,
        /// The most additional DM-RS positions of mapping type A.
        pusch_mapping_type_a_additional_position: Option<usize> => 0..=3,
        /// The most additional DM-RS positions of mapping type B.
        pusch_mapping_type_b_additional_position: Option<usize> => 0..=3,
        /// When the PUSCH hops.
        frequency_hopping_mode: Option<HoppingMode>,
        /// The offsets of the second hop.
        frequency_hopping_offset_lists: Vec<usize> => 1..=274,
        /// In `fullpowerMode2`, the ports of each resource of the first and the second SRS resource set.
        srs_resource_ports: Vec<Vec<usize>> => [1, 2, 4, 8],
    }
}

/// `mcs-Table`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum McsTable {
    /// Up to 64QAM: the table of an absent `mcs-Table`.
    Qam64,
    /// Up to 256QAM.
    Qam256,
    /// Up to 64QAM, at lower rates.
    #[serde(rename = "qam64LowSE")]
    Qam64LowSe,
    /// Up to 1024QAM, for the downlink.
    Qam1024,
}

/// `frequencyHopping`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum HoppingMode {
    /// Half way through the symbols of a slot.
    IntraSlot,
    /// From slot to slot.
    InterSlot,
    /// From one repetition of type B to the next.
    InterRepetition,
}

impl MeaningConfig {
    /// The PDSCH parameters that `format` goes by, and the suffix of their keys.
    pub(super) fn pdsch_for(&self, format: Format) -> (&PdschMeaning, &'static str) {
        match format {
            Format::Nr1_2 => (&self.pdsch_1_2, "_dci_1_2"),
            Format::Nr4_1 | Format::Nr4_2 => (&self.pdsch_4_2, "_dci_4_2"),
            _ => (&self.pdsch, ""),
        }
    }

    /// The PUSCH parameters that `format` goes by, and the suffix of their keys.
    pub(super) fn pusch_for(&self, format: Format) -> (&PuschMeaning, &'static str) {
        if format == Format::Nr0_2 { (&self.pusch_0_2, "_dci_0_2") } else { (&self.pusch, "") }
    }

    pub(super) fn ul_spacing_khz(&self) -> Option<usize> {
        self.ul_subcarrier_spacing_khz.or(self.subcarrier_spacing_khz)
    }
}
