//! The parameters of the formats that schedule a PDSCH.

use super::{HarqAckCodebook, PrbBundling, RbgSize, ResourceAllocation};
use crate::keys::config_keys;

config_keys! {
    /// The parameters that formats 1_1, 1_2 and 4_2 each have their own of.
    pub struct Downlink: "TS 38.331 6.3.2, PDSCH-Config" {
        /// The resource allocation type.
        pdsch_resource_allocation: ResourceAllocation,
        /// The size of a resource block group.
        pdsch_rbg_size: Option<RbgSize>,
        /// The number of resource block groups. It follows from the BWP and the group size.
        pdsch_n_rbg: Option<usize> => 1..=19,
        /// The rows of the time domain table. Format 1_2 falls back on 1_1's, and all on the default 16.
        pdsch_time_domain_allocation_list_size: Option<usize> => 1..=16,
        /// The bits of the HARQ process number.
        pdsch_harq_process_number_size: usize = 4 => 0..=5,
        /// The DM-RS type of mapping type A.
        pdsch_mapping_type_a_dmrs_type: Option<usize> => 1..=2,
        /// The most front-loaded DM-RS symbols of mapping type A.
        pdsch_mapping_type_a_max_length: Option<usize> => 1..=2,
        /// Whether mapping type A has the DM-RS ports of Release 18.
        pdsch_mapping_type_a_dmrs_type_enh: bool,
        /// The DM-RS type of mapping type B.
        pdsch_mapping_type_b_dmrs_type: Option<usize> => 1..=2,
        /// The most front-loaded DM-RS symbols of mapping type B.
        pdsch_mapping_type_b_max_length: Option<usize> => 1..=2,
        /// Whether mapping type B has the DM-RS ports of Release 18.
        pdsch_mapping_type_b_dmrs_type_enh: bool,
        /// Whether interleaved mapping is configured.
        vrb_to_prb_interleaver: bool,
        /// Who sets the PRB bundle size.
        prb_bundling_type: PrbBundling,
        /// Whether the first group of rate matching patterns is configured.
        rate_match_pattern_group1: bool,
        /// Whether the second group of rate matching patterns is configured.
        rate_match_pattern_group2: bool,
        /// The number of aperiodic ZP CSI-RS resource sets.
        nrof_aperiodic_zp_csi_rs_resource_sets: usize => 0..=3,
        /// The most transport blocks of a PDSCH.
        max_nrof_code_words_scheduled_by_dci: usize = 1 => 1..=2,
        /// The entries of `dl-DataToUL-ACK`. Format 4_2 falls back on 1_1's, and all on 8.
        dl_data_to_ul_ack_size: Option<usize> => 1..=8,
    }
}

config_keys! {
    /// The other parameters of formats 1_1 and 1_2.
    pub struct DownlinkExtras: "TS 38.331 6.3.2" {
        /// For each row of `pdsch-TimeDomainAllocationListForMultiPDSCH`, the number of its PDSCHs.
        multi_pdsch_counts: Vec<usize> => 1..=8,
        /// Whether the CORESET has `tci-PresentInDCI`.
        tci_present_in_dci: bool,
        /// Whether formats 1_1 and 1_2 select among the indicated TCI states.
        tci_selection_present_in_dci: bool,
        /// The code block groups of a transport block.
        pdsch_max_code_block_groups_per_transport_block: Option<usize> => [2, 4, 6, 8],
        /// Whether format 1_1 can flush code block groups.
        code_block_group_flush_indicator: bool,
        /// Whether format 1_1 has a second TPC command.
        second_tpc_field_dci_1_1: bool,
        /// Whether format 1_1 has a priority indicator.
        priority_indicator_dci_1_1: bool,
        /// Whether format 1_1 tells of co-scheduled UEs.
        adv_receiver_mu_mimo_dci_1_1: bool,
        /// The bits of format 1_2's carrier indicator.
        carrier_indicator_size_dci_1_2: usize => 0..=3,
        /// The resource blocks in a unit of format 1_2's allocation type 1.
        resource_allocation_type1_granularity_dci_1_2: usize = 1 => [1, 2, 4, 8, 16],
        /// The bits of format 1_2's redundancy version.
        number_of_bits_for_rv_dci_1_2: usize = 2 => 0..=2,
        /// The bits of format 1_2's downlink assignment index.
        downlink_assignment_index_dci_1_2: usize => [0, 1, 2, 4],
        /// Whether format 1_2 has a second TPC command.
        second_tpc_field_dci_1_2: bool,
        /// The bits of format 1_2's PUCCH resource indicator.
        number_of_bits_for_pucch_resource_indicator_dci_1_2: usize = 3 => 0..=3,
        /// Whether format 1_2 names antenna ports.
        antenna_ports_field_presence_dci_1_2: bool,
        /// The bits of format 1_2's transmission configuration indication.
        tci_present_dci_1_2: usize => 0..=3,
        /// The bits of format 1_2's SRS request, without the one for the supplementary uplink.
        srs_request_dci_1_2: usize => 0..=2,
        /// Whether format 1_2 has a DM-RS sequence initialization.
        dmrs_sequence_initialization_dci_1_2: bool,
        /// Whether format 1_2 has a priority indicator.
        priority_indicator_dci_1_2: bool,
    }
}

config_keys! {
    /// The other parameters of format 4_2.
    pub struct Multicast: "TS 38.331 6.3.2, CFR-ConfigMulticast" {
        /// The size of the common frequency resource, if it is not the active BWP.
        cfr_size_rb: Option<usize> => 1..=275,
        /// The first common resource block of the common frequency resource, if it is not the active BWP.
        cfr_start_rb: Option<usize> => 0..=2473,
        /// The HARQ-ACK codebook for multicast.
        pdsch_harq_ack_codebook_multicast: Option<HarqAckCodebook>,
        /// Whether unicast and multicast PDSCHs may overlap in time.
        fdmed_reception_multicast: bool,
        /// Whether the multicast CORESET has `tci-PresentInDCI`.
        tci_present_in_dci_4_2: bool,
        /// Whether format 4_2 has a priority indicator.
        priority_indicator_dci_4_2: bool,
        /// Whether `harq-FeedbackEnablerMulticast` is `dci-enabler`.
        harq_feedback_dci_enabler_multicast: bool,
        /// The size of format 4_2.
        size_dci_4_2: Option<usize> => 20..=140,
    }
}

impl Downlink {
    pub(crate) fn rate_match_groups(&self) -> usize {
        usize::from(self.rate_match_pattern_group1) + usize::from(self.rate_match_pattern_group2)
    }
}
