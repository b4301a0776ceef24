//! The parameters of the formats that schedule a PUSCH.

use super::{
    BetaOffsets, CodebookSubset, CodebookType, FullPower, MultipanelScheme, RbgSize, ResourceAllocation,
    TransformPrecoder, TxConfig,
};
use crate::keys::config_keys;

config_keys! {
    /// The parameters that formats 0_1 and 0_2 each have their own of.
    pub struct Uplink: "TS 38.331 6.3.2, PUSCH-Config" {
        /// The resource allocation type.
        pusch_resource_allocation: ResourceAllocation,
        /// The size of a resource block group.
        pusch_rbg_size: Option<RbgSize>,
        /// The number of resource block groups. It follows from the BWP and the group size.
        pusch_n_rbg: Option<usize> => 1..=19,
        /// The rows of the time domain table. Format 0_2 falls back on 0_1's, and both on the default 16.
        pusch_time_domain_allocation_list_size: Option<usize> => 1..=64,
        /// The bits of the HARQ process number.
        pusch_harq_process_number_size: usize = 4 => 0..=5,
        /// The DM-RS type of mapping type A.
        pusch_mapping_type_a_dmrs_type: Option<usize> => 1..=2,
        /// The most front-loaded DM-RS symbols of mapping type A.
        pusch_mapping_type_a_max_length: Option<usize> => 1..=2,
        /// Whether mapping type A has the DM-RS ports of Release 18.
        pusch_mapping_type_a_dmrs_type_enh: bool,
        /// The DM-RS type of mapping type B.
        pusch_mapping_type_b_dmrs_type: Option<usize> => 1..=2,
        /// The most front-loaded DM-RS symbols of mapping type B.
        pusch_mapping_type_b_max_length: Option<usize> => 1..=2,
        /// Whether mapping type B has the DM-RS ports of Release 18.
        pusch_mapping_type_b_dmrs_type_enh: bool,
        /// The most PT-RS ports, if PT-RS is configured.
        ptrs_max_nrof_ports: Option<usize> => 1..=2,
        /// Whether frequency hopping is configured.
        frequency_hopping: bool,
        /// Whether the DCI switches the transform precoder.
        dynamic_transform_precoder_field_presence: bool,
        /// The resources of the SRS resource set for `tx_config`.
        nrof_srs_resources: usize = 1 => 1..=8,
        /// The resources of a second such set, if the DCI chooses between the two.
        nrof_srs_resources_second_set: Option<usize> => 1..=4,
        /// The most layers of a codebook transmission; without it, one per SRS port.
        max_rank: Option<usize> => 1..=8,
        /// The precoders for two or four ports.
        codebook_subset: Option<CodebookSubset>,
        /// The most layers of a non-codebook transmission; without it, one per SRS resource.
        pusch_max_mimo_layers: Option<usize> => 1..=8,
        /// The most layers of one panel under `multipanel_scheme`.
        multipanel_max_layers: Option<usize> => 1..=2,
        /// The bits of the CSI request.
        report_trigger_size: usize => 0..=6,
        /// Who sets the offsets for UCI on the PUSCH.
        beta_offsets: BetaOffsets,
        /// The bits of the open-loop indication in a DCI without an SRS resource indicator.
        olpc_parameter_set: usize = 1 => 1..=2,
    }
}

config_keys! {
    /// The other parameters of formats 0_1 and 0_2.
    pub struct UplinkExtras: "TS 38.331 6.3.2" {
        /// The waveform.
        transform_precoder: TransformPrecoder,
        /// The transmission scheme; without it, one port.
        tx_config: Option<TxConfig>,
        /// The most ports of an SRS resource for codebook transmission.
        nrof_srs_ports: usize = 1 => [1, 2, 4, 8],
        /// The precoders for eight ports.
        codebook_type_ul: Option<CodebookType>,
        /// The full power mode.
        ul_full_power_transmission: Option<FullPower>,
        /// How two panels send at once.
        multipanel_scheme: Option<MultipanelScheme>,
        /// The most PT-RS ports while two panels send different layers.
        ptrs_max_nrof_ports_sdm: Option<usize> => 1..=2,
        /// For each row of `pusch-TimeDomainAllocationListForMultiPUSCH`, the number of its PUSCHs.
        multi_pusch_counts: Vec<usize> => 1..=8,
        /// The code block groups of a transport block.
        pusch_max_code_block_groups_per_transport_block: Option<usize> => [2, 4, 6, 8],
        /// Whether `p0-PUSCH-SetList` is configured.
        p0_pusch_set_list: bool,
        /// Whether the UE reports HARQ-ACK for sidelink grants.
        sidelink_harq_ack: bool,
        /// Whether format 0_1 has a second TPC command.
        second_tpc_field_dci_0_1: bool,
        /// Whether format 0_1 has a priority indicator.
        priority_indicator_dci_0_1: bool,
        /// Whether format 0_1 switches the pattern of invalid symbols.
        invalid_symbol_pattern_indicator_dci_0_1: bool,
        /// The bits of format 0_2's carrier indicator.
        carrier_indicator_size_dci_0_2: usize => 0..=3,
        /// The resource blocks in a unit of format 0_2's allocation type 1.
        resource_allocation_type1_granularity_dci_0_2: usize = 1 => [1, 2, 4, 8, 16],
        /// The bits of format 0_2's redundancy version.
        number_of_bits_for_rv_dci_0_2: usize = 2 => 0..=2,
        /// Whether format 0_2 has downlink assignment indexes.
        downlink_assignment_index_dci_0_2: bool,
        /// Whether format 0_2 has a second TPC command.
        second_tpc_field_dci_0_2: bool,
        /// Whether format 0_2 names antenna ports.
        antenna_ports_field_presence_dci_0_2: bool,
        /// The bits of format 0_2's SRS request, without the one for the supplementary uplink.
        srs_request_dci_0_2: usize => 0..=2,
        /// The sets of dynamic beta offsets that format 0_2 picks from.
        nrof_beta_offsets_dci_0_2: usize = 4 => [2, 4],
        /// Whether format 0_2 has a DM-RS sequence initialization.
        dmrs_sequence_initialization_dci_0_2: bool,
        /// Whether format 0_2 has a priority indicator.
        priority_indicator_dci_0_2: bool,
        /// Whether format 0_2 switches the pattern of invalid symbols.
        invalid_symbol_pattern_indicator_dci_0_2: bool,
    }
}
