//! The names of fields that several formats have.

pub const RBA: &str = "resource_block_assignment";
pub const RBA_AND_HOPPING: &str = "resource_block_assignment_and_hopping_resource_allocation";
pub const HOPPING: &str = "frequency_hopping_flag";
pub const DISTRIBUTED: &str = "localized_distributed_vrb_assignment_flag";
pub const MCS: &str = "modulation_and_coding_scheme";
pub const MCS_AND_RV: &str = "modulation_and_coding_scheme_and_redundancy_version";
pub const NDI: &str = "new_data_indicator";
pub const RV: &str = "redundancy_version";
pub const HARQ: &str = "harq_process_number";
pub const DAI: &str = "downlink_assignment_index";
pub const TPC_PUCCH: &str = "tpc_command_for_pucch";
pub const TPC_PUSCH: &str = "tpc_command_for_scheduled_pusch";
pub const SRS_REQUEST: &str = "srs_request";
pub const ACK_OFFSET: &str = "harq_ack_resource_offset";
pub const TPMI: &str = "tpmi_information_for_precoding";
pub const PMI_CONFIRMATION: &str = "pmi_confirmation_for_precoding";
pub const PORTS: &str = "antenna_ports_scrambling_identity_and_number_of_layers";
pub const REPETITIONS: &str = "repetition_number";
pub const DCI_REPETITIONS: &str = "dci_subframe_repetition_number";
pub const MULTI_TB: &str = "scheduling_tbs_for_unicast";
pub const SC_MCCH_CHANGE: &str = "information_for_sc_mcch_change_notification";
pub const SC_MTCH_BLOCKS: &str = "number_of_scheduled_tb_for_sc_mtch";
pub const UNICAST_BLOCKS: &str = "number_of_scheduled_tb_for_unicast";
pub const DIRECT_INDICATION: &str = "direct_indication_information";

/// What the fields of each of two transport blocks end in.
pub const TB_SUFFIXES: [&str; 2] = ["_tb1", "_tb2"];
