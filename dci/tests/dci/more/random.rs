//! Seeded random configurations and payloads.

use pdcch_dci::{Config, Error, Family, Format, RntiType};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use super::*;
use crate::support::check_round_trip;

/// Keys with the values to draw from. A key alone may be true, and one with `!` is always drawn.
const LTE: &str = r#"n_rb_ul=[6,7,15,25,50,75,100,110] primary_cell_duplex=["fdd","tdd"] antenna_ports_count!=[2,4]
    special_subframe_patterns=[4,7,10] epdcch cif_presence srs_request_configured tdm_pattern_config laa_scell
    codebooksize_determination_dai dl_stti_length alt_mcs_table dmrs_table_alt semi_open_loop qcl_operation_type_c
    must_config k_max=[3] csi_rs_config_zp_ap_list blind_subframe_pdsch_repetitions fembms_cell two_bit_csi_request
    more_than_five_dl_cells number_activated_aperiodic_csi_rs_resources=[2] short_processing_time ul_stti_length
    sym_pusch_up_pts ul_dmrs_ifdma four_antenna_port_activated transmission_mode=[1,3,4,5,6,6,8,9,9,10] bl_ce_ue
    format_3b_blocks=[[{"field_type":4,"nrof_cells_in_set":8}],[{"starting_bit":9,"field_type":3},{}]]
    ce_pusch_sub_prb_config pur_sub_prb_allocation ce_pusch_flexible_start_prb_alloc_config ce_pusch_multi_tb_config
    ce_pdsch_pusch_enhancement_config ce_pdsch_multi_tb_config multi_tb_harq_ack_bundling ce_pdsch_ten_processes
    mpdcch_ul_harq_ack_feedback_config ce_pdsch_max_bandwidth_mhz=[5,20] sc_mtch_max_bandwidth_rb=[24]
    ce_pdsch_14_harq_config=["alt-1","alt-2e"] ce_harq_ack_bundling ce_scheduling_enhancement_range=[1,2]
    csi_num_repetition_ce=[8] sc_mtch_info_list_multi_tb resource_reservation_config_dl resource_reservation_config_ul
    two_harq_processes_config npusch_multi_tb_config npdsch_multi_tb_config nprach_parameters_list_fmt2
    multi_carrier_nprach pdsch_max_modulation_order=[8,10] pusch_max_modulation_order=[2,4,8] tbs_index_alt=[26,33]
    tbs_index_alt2 tbs_index_alt3 alt_mcs_table_scaling_eighths=[4,7] special_subframe extended_cyclic_prefix
    pusch_hopping_offset=[0,5,98] phys_cell_id=[3] r_max=[1,4,16,64,256,2048] pdsch_max_num_repetition_ce_mode_a=[32]
    pusch_max_num_repetition_ce_mode_b=[192,2048] mpdcch_pdsch_hopping_config pusch_hopping_config
    ce_pdsch_64qam_config ce_pdsch_flexible_start_prb_alloc_config ce_pusch_nb_max_tbs ce_pusch_max_bandwidth_5_mhz
    offset_ce_mode_b=[-1,3] location_ce_mode_b=[0,5] nb_iot_in_band npusch_subcarrier_spacing_hz=[3750]
    npdsch_16qam_config npusch_16qam_config"#;

const POOL: &str = r#"subcarrier_spacing_khz!=[15,30,60,120] sl_num_subchannel!=[1,2,5,10,27] nrof_rb_sets=[2,5]
    sl_transmission_structure=["contiguousRB","interlaceRB"] sl_max_num_per_reserve=[3] sl_psfch_period=[1,2,4]
    sl_resource_reserve_period_list_size=[1,3,16] sl_pssch_dmrs_time_pattern_list!=[[2],[2,3],[4,3,2]]
    sl_additional_mcs_table=["qam256","qam64LowSE","qam256-qam64LowSE"] sl_num_reserved_bits=[3,4] sl_indication_ue_b
    sl_determine_resource_type_ue_b nrof_sl_prs_resources!=[1,3,12] sl_sci_based_sl_prs_tx_trigger
    sl_src_id_len!=[12,24] sl_num_reserved_bits_sci_1b=[1,20] sl_subchannel_size!=[10,25,100]
    sl_num_reference_prbs_of_interlace!=[10,11] sl_length_symbols=[7,10,12] sl_time_resource_pscch!=[2,3]
    sl_freq_resource_pscch!=[10,25] sl_beta_offsets_2nd_sci!=[[0,5,11,18]] sl_scaling_percent=[50,80]
    num_sym_sl_prs_2nd_stage_sci!=[1,4]"#;

const NR: &str = r#"coreset0_size_rb!=[24,48,96] size_dci_2_0!=[20,128] switch_trigger_positions=[[19],[0,100]]
    slot_format_indicators=[[{"position_in_dci":1,"max_combination_id":300}]] size_dci_2_1!=[14,30,126]
    available_rb_sets=[[{"position_in_dci":10,"nrof_rb_sets":3}]] co_durations=[[{"position_in_dci":14}]]
    tpc_indexes=[[15],[4,1]] two_pusch_pc_adjustment_states two_pucch_pc_adjustment_states size_dci_2_4!=[7,126]
    srs_tpc_blocks=[[{"starting_bit":9,"field_type":1,"nrof_cells_in_set":8}],[{},{"starting_bit":31}]]
    cancellation_indications=[[{"ci_payload_size":7}],[{"position_in_dci":9,"ci_payload_size":112}]]
    size_dci_2_5!=[1,50] availability_indicators=[[{}],[{"position_in_dci":40,"max_combination_id":511}]]
    size_dci_2_6!=[6,140] wake_up_blocks=[[{"nrof_dormancy_groups":5}],[{"position_in_dci":139},{}]]
    size_dci_2_7!=[9,43] po_num_per_pei=[2,8] subgroups_num_per_po=[3,8] trs_highest_ind_bit_id=[0,5]
    ncr_number_of_fields!=[1,7,32] aperiodic_beam_field_width!=[1,6] nrof_aperiodic_fwd_time_resources=[3,112]
    size_dci_2_9!=[3,140] cell_dtrx_blocks=[[{"config_type":"dtx"}],[{"config_type":"dtxdrx","nes_event":true}]]"#;

const GRANT: &str =
    "coreset0_size_rb=[48] other_dci_sizes=[[20,40,60]] sl_psfch_to_pucch_size=[3,8] sl_cs_rnti
    lte_num_subchannel=[1,8,20] sl_prs_cs_rnti";

fn draw(choices: &str, rng: &mut Rng) -> Map<String, Value> {
    let share = rng.random_range(0.1..0.6);
    let drawn = keys(choices).into_iter().filter_map(|(key, values)| {
        let value = values.as_array().map_or(&values, |values| values.choose(rng).unwrap()).clone();
        (key.ends_with('!') || rng.random_bool(share)).then(|| (key.replace('!', ""), value))
    });
    drawn.collect()
}

fn random_config(format: Format, rng: &mut Rng) -> Config {
    let keys = match format.family() {
        Family::Lte => {
            let mut keys = draw(LTE, rng);
            let usual = *[6, 15, 25, 50, 75, 100].choose(rng).unwrap();
            keys.insert(
                "n_rb_dl".into(),
                if rng.random() { usual } else { rng.random_range(6..=110) }.into(),
            );
            if rng.random() {
                keys.extend(super::keys(&format!(
                    "duplex=tdd subframe_assignment={}",
                    rng.random_range(0..7)
                )));
            }
            keys
        }
        Family::Sidelink => draw(&format!("{POOL} cot_sharing_flag"), rng),
        _ if format.name().starts_with('2') => draw(NR, rng),
        _ => {
            let mut keys = draw(GRANT, rng);
            for key in ["sl_tx_pool_scheduling", "sl_prs_tx_pool_scheduling"] {
                keys.insert(key.into(), (0..rng.random_range(0..4)).map(|_| draw(POOL, rng)).collect());
            }
            keys
        }
    };
    Config::from_json(format.family(), &keys.into()).unwrap()
}

#[test]
fn every_format_splits_explains_and_packs() {
    const CONFIGURATIONS: usize = 150;
    let is_ours = |format: &&Format| format.family() != Family::Nr || format.name().starts_with(['2', '3']);
    let mut rng = Rng::seed_from_u64(36_212);
    for &format in Format::ALL.iter().filter(is_ours) {
        let mut allowed = 0;
        for _ in 0..CONFIGURATIONS {
            let (rnti_type, config) =
                (format.rnti_types().choose(&mut rng).copied(), random_config(format, &mut rng));
            match Layout::new(format, rnti_type, None, &config) {
                Ok(layout) => {
                    allowed += 1;
                    (0..12).for_each(|_| check_round_trip(&layout, &mut rng));
                    let has_counterpart = layout.counterpart().is_some();
                    assert!(
                        has_counterpart
                            || !(rnti_type == Some(RntiType::C)
                                && matches!(format, Format::Lte0 | Format::N0 | Format::Lte6_0A))
                    );
                }
                Err(error) => {
                    assert!(matches!(error, Error::Forbidden { .. } | Error::MissingKey { .. }), "{error}")
                }
            }
        }
        assert!(allowed >= CONFIGURATIONS / 5, "format {format} is allowed in {allowed} configurations");
    }
}
