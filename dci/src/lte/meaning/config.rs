//! The parameters on which only the meaning of the fields depends.

use crate::keys::config_keys;

config_keys! {
    /// What only the meaning of the fields depends on.
    pub struct MeaningConfig: "TS 36.331 6.3.2" {
        /// The PDSCH MCS table: 6 by default, 8 with `altCQI-Table`, 10 with `altCQI-Table-1024QAM`.
        pdsch_max_modulation_order: Option<usize> => [6, 8, 10],
        /// The PUSCH: 2 with TTI bundling, 4 without 64QAM, 6 by default, 8 with `enable256QAM`.
        pusch_max_modulation_order: Option<usize> => [2, 4, 6, 8],
        /// The TBS index that `tbsIndexAlt` replaces for formats 2C and 2D.
        tbs_index_alt: Option<usize> => [26, 33],
        /// Whether `tbsIndexAlt2` is `b33`.
        tbs_index_alt2: bool,
        /// Whether `tbsIndexAlt3` is `a37`.
        tbs_index_alt3: bool,
        /// `altMCS-TableScalingConfig` in eighths.
        alt_mcs_table_scaling_eighths: Option<usize> => 4..=7,
        /// In TDD, whether the PDSCH is in a special subframe.
        special_subframe: Option<bool>,
        /// Whether the downlink has the extended cyclic prefix.
        extended_cyclic_prefix: bool,
        /// `maxNumber-SubframePDSCH-Repetitions`
        max_number_subframe_pdsch_repetitions: Option<usize> => [4, 6],
        /// `pusch-HoppingOffset`
        pusch_hopping_offset: Option<usize> => 0..=98,
        /// The physical cell identity, which places a π/2-BPSK sub-PRB allocation.
        phys_cell_id: Option<usize> => 0..=503,
        /// R_max of the MPDCCH or NPDCCH search space.
        r_max: Option<usize> => [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048],
        /// `pdsch-maxNumRepetitionCEmodeA`
        pdsch_max_num_repetition_ce_mode_a: Option<usize> => [16, 32],
        /// `pdsch-maxNumRepetitionCEmodeB`
        pdsch_max_num_repetition_ce_mode_b: Option<usize> => [192, 256, 384, 512, 768, 1024, 1536, 2048],
        /// `pusch-maxNumRepetitionCEmodeA`
        pusch_max_num_repetition_ce_mode_a: Option<usize> => [8, 16, 32],
        /// `pusch-maxNumRepetitionCEmodeB`
        pusch_max_num_repetition_ce_mode_b: Option<usize> => [192, 256, 384, 512, 768, 1024, 1536, 2048],
        /// Whether `mpdcch-pdsch-HoppingConfig` is on.
        mpdcch_pdsch_hopping_config: bool,
        /// Whether `pusch-HoppingConfig` is on.
        pusch_hopping_config: bool,
        /// Whether `ce-PDSCH-64QAM-Config` is configured.
        ce_pdsch_64qam_config: bool,
        /// Whether `ce-PDSCH-maxTBS` is configured.
        ce_pdsch_max_tbs: bool,
        /// Whether `ce-PDSCH-FlexibleStartPRB-AllocConfig` is configured.
        ce_pdsch_flexible_start_prb_alloc_config: bool,
        /// Whether `ce-PUSCH-NB-MaxTBS` is on.
        ce_pusch_nb_max_tbs: bool,
        /// Whether `ce-PUSCH-MaxBandwidth` is 5 MHz.
        ce_pusch_max_bandwidth_5_mhz: bool,
        /// `offsetCE-ModeB`, from -1 to 3.
        offset_ce_mode_b: i8,
        /// `locationCE-ModeB`
        location_ce_mode_b: Option<usize> => 0..=5,
        /// Whether `downlinkHARQ-FeedbackDisabledDCI` lets format 6-1B or N1 switch the HARQ-ACK off.
        downlink_harq_feedback_disabled_dci: bool,
        /// Whether the NB-IoT carrier lies within an LTE carrier.
        nb_iot_in_band: Option<bool>,
        /// The NPUSCH subcarrier spacing, which the random access response sets.
        npusch_subcarrier_spacing_hz: Option<usize> => [3750, 15000],
        /// Whether `npdsch-16QAM-Config`, or for the PUR-RNTI `pur-DL-16QAM-Config`, is configured.
        npdsch_16qam_config: bool,
        /// Whether `npusch-16QAM-Config` is configured.
        npusch_16qam_config: bool,
    }
}
