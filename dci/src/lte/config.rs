//! The higher-layer parameters behind the LTE, LTE-M and NB-IoT formats.
//!
//! Keys are the names of TS 36.331 in snake case. A UE's own parameters act only in its own search space.

use serde::{Deserialize, Serialize};

use super::MeaningConfig;
use crate::keys::config_keys;

config_keys! {
    /// One serving cell as one UE sees it.
    pub struct LteConfig: "TS 36.331 6.3.2" {
        /// The downlink bandwidth in resource blocks. Only NB-IoT does without it.
        n_rb_dl: Option<usize> => 6..=110,
        /// The uplink bandwidth in resource blocks, if it is not that of the downlink.
        n_rb_ul: Option<usize> => 6..=110,
        /// The frame structure of the scheduled cell.
        duplex: Duplex,
        /// The frame structure of the primary cell, if it is not that of the scheduled cell.
        primary_cell_duplex: Option<Duplex>,
        /// The TDD uplink-downlink configuration.
        subframe_assignment: Option<usize> => 0..=6,
        /// The TDD special subframe configuration.
        special_subframe_patterns: Option<usize> => 0..=10,
        /// The number of antenna ports with cell-specific reference signals.
        antenna_ports_count: Option<usize> => [1, 2, 4],
        /// The downlink transmission mode.
        transmission_mode: Option<usize> => 1..=10,
        /// Whether the UE-specific search space is on the EPDCCH.
        epdcch: bool,
        /// Whether there is a carrier indicator.
        cif_presence: bool,
        /// Whether the scheduled cell is a secondary cell without an uplink.
        scell_without_uplink: bool,
        /// Whether aperiodic SRS is configured for formats 0, 1A, 2B, 2C and 2D.
        srs_request_configured: bool,
        /// Whether the UE has an EN-DC or NE-DC `tdm-PatternConfig`.
        tdm_pattern_config: bool,
        /// Whether the cell is a licensed-assisted secondary cell.
        laa_scell: bool,
    }
    parts {
        /// The PDSCH.
        downlink: Downlink,
        /// The PUSCH and SRS.
        uplink: Uplink,
        /// LTE-M.
        lte_m: LteM,
        /// NB-IoT.
        nb_iot: NbIot,
        /// What only the meaning of the fields depends on.
        meaning: MeaningConfig,
    }
}

config_keys! {
    /// The parameters of formats 1 to 2D.
    pub struct Downlink: "TS 36.331 6.3.2" {
        /// Whether `codebooksizeDetermination` is `dai`, which adds a total DAI.
        codebooksize_determination_dai: bool,
        /// Whether `dl-STTI-Length` is configured.
        dl_stti_length: bool,
        /// Whether `altMCS-Table`, with six bits, is configured.
        alt_mcs_table: bool,
        /// Whether `dmrs-tableAlt` is 1.
        dmrs_table_alt: bool,
        /// Whether `semiOpenLoop` is configured.
        semi_open_loop: bool,
        /// Whether `qcl-Operation` is `typeC`.
        qcl_operation_type_c: bool,
        /// Whether multiuser superposition transmission is configured.
        must_config: bool,
        /// `k-max`: the number of interfering layers that the DCI describes.
        k_max: usize = 1 => [1, 3],
        /// Whether `csi-RS-ConfigZP-ApList` is configured.
        csi_rs_config_zp_ap_list: bool,
        /// Whether `blindSubframePDSCH-Repetitions` is true.
        blind_subframe_pdsch_repetitions: bool,
        /// Whether the cell is MBMS-dedicated or mixes feMBMS and unicast.
        fembms_cell: bool,
        /// The size of format 0A or 0C, if the UE monitors one: format 1A is no smaller.
        format_0a_or_0c_size: Option<usize> => 1..=64,
    }
}

config_keys! {
    /// The parameters of formats 0, 3B and 4.
    pub struct Uplink: "TS 36.331 6.3.2" {
        /// Whether the UE has several downlink cells, CSI processes or CSI subframe sets.
        two_bit_csi_request: bool,
        /// Whether the UE has more than five downlink cells.
        more_than_five_dl_cells: bool,
        /// The largest `numberActivatedAperiodicCSI-RS-Resources` of a CSI process.
        number_activated_aperiodic_csi_rs_resources: usize => 0..=4,
        /// Whether `shortProcessingTime` is configured.
        short_processing_time: bool,
        /// Whether `ul-STTI-Length` is configured.
        ul_stti_length: bool,
        /// Whether `symPUSCH-UpPts` is configured.
        sym_pusch_up_pts: bool,
        /// Whether `ul-DMRS-IFDMA` is configured.
        ul_dmrs_ifdma: bool,
        /// Whether the UE sends on four antenna ports rather than two in uplink transmission mode 2.
        four_antenna_port_activated: bool,
        /// The known blocks of format 3B, in payload order.
        format_3b_blocks: Vec<SrsBlock>,
    }
}

config_keys! {
    /// A block of format 3B.
    pub struct SrsBlock: "TS 36.331 6.3.2" {
        /// `startingBitOfFormat3B`: the payload's first bit is 0.
        starting_bit: usize => 0..=31,
        /// `fieldTypeFormat3B`: 2 and 4 have two-bit commands; 3 and 4 have an SRS request.
        field_type: usize = 1 => 1..=4,
        /// Whether the UE has `srs-ConfigApDCI-Format4`.
        srs_config_ap_dci_format4: bool,
        /// If the UE has more than five cells without a PUSCH, the number in its largest set of them.
        nrof_cells_in_set: Option<usize> => 1..=8,
    }
}

config_keys! {
    /// The parameters of formats 6-0A to 6-2.
    pub struct LteM: "TS 36.331 6.3.2" {
        /// Whether the UE is a BL/CE UE, whose formats 3 and 3A have the size of format 6-0A.
        bl_ce_ue: bool,
        /// Whether `ce-PUSCH-SubPRB-Config` is configured.
        ce_pusch_sub_prb_config: bool,
        /// Whether the preconfigured uplink resource has a sub-PRB allocation.
        pur_sub_prb_allocation: bool,
        /// Whether `ce-PUSCH-FlexibleStartPRB-AllocConfig` is configured.
        ce_pusch_flexible_start_prb_alloc_config: bool,
        /// Whether `ce-pdsch-puschEnhancement-config` is configured.
        ce_pdsch_pusch_enhancement_config: bool,
        /// Whether `ce-PUSCH-MultiTB-Config` is enabled.
        ce_pusch_multi_tb_config: bool,
        /// Whether `ce-PDSCH-MultiTB-Config` is enabled.
        ce_pdsch_multi_tb_config: bool,
        /// Whether `ce-PDSCH-MultiTB-Config` has `harq-AckBundling`.
        multi_tb_harq_ack_bundling: bool,
        /// Whether `mpdcch-UL-HARQ-ACK-FeedbackConfig` is configured.
        mpdcch_ul_harq_ack_feedback_config: bool,
        /// `ce-PDSCH-MaxBandwidth` in MHz, if it is more than 1.4.
        ce_pdsch_max_bandwidth_mhz: Option<usize> => [5, 20],
        /// `mpdcch-PDSCH-MaxBandwidth-SC-MTCH` in resource blocks.
        sc_mtch_max_bandwidth_rb: usize = 6 => [6, 24],
        /// Whether `ce-PDSCH-TenProcesses` is configured.
        ce_pdsch_ten_processes: bool,
        /// The `ce-HARQ-AckDelay` of `ce-PDSCH-14HARQ-Config`, if that is configured.
        ce_pdsch_14_harq_config: Option<HarqAckDelay>,
        /// Whether `ce-HARQ-AckBundling` is configured.
        ce_harq_ack_bundling: bool,
        /// The range of `ce-SchedulingEnhancement`, if that is configured.
        ce_scheduling_enhancement_range: Option<usize> => [1, 2],
        /// `csi-NumRepetitionCE` in subframes.
        csi_num_repetition_ce: usize = 1 => [1, 2, 4, 8, 16, 32],
        /// Whether SC-MTCH, in LTE-M or NB-IoT, has several transport blocks to a DCI.
        sc_mtch_info_list_multi_tb: bool,
        /// Whether downlink resources are reserved, in LTE-M or NB-IoT.
        resource_reservation_config_dl: bool,
        /// Whether uplink resources are reserved, in LTE-M or NB-IoT.
        resource_reservation_config_ul: bool,
    }
}

config_keys! {
    /// The parameters of formats N0, N1 and N2.
    pub struct NbIot: "TS 36.331 6.7.3" {
        /// Whether `twoHARQ-ProcessesConfig` is configured.
        two_harq_processes_config: bool,
        /// Whether `npusch-MultiTB-Config` is enabled.
        npusch_multi_tb_config: bool,
        /// Whether `npdsch-MultiTB-Config` is enabled.
        npdsch_multi_tb_config: bool,
        /// Whether `nprach-ParametersListFmt2` is configured and the UE supports it.
        nprach_parameters_list_fmt2: bool,
        /// Whether `ul-ConfigList` is configured and the UE supports NPRACH on other carriers.
        multi_carrier_nprach: bool,
    }
}

/// The frame structure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Duplex {
    /// Type 1.
    #[default]
    Fdd,
    /// Type 2.
    Tdd,
}

/// `ce-HARQ-AckDelay`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum HarqAckDelay {
    /// Seven bits (TS 36.212 table 5.3.3.1.12-2).
    #[serde(rename = "alt-1")]
    Alt1,
    /// Five bits (TS 36.212 table 5.3.3.1.12-1).
    #[serde(rename = "alt-2e")]
    Alt2e,
}
