//! Formats 0_1 and 0_2 (TS 38.212 7.3.1.1.2 and 7.3.1.1.3).

use super::shared::{self, DEFAULT_TDRA_ROWS, IDENTIFIER, TDRA, is_dynamic, keys};
use crate::engine::Table;
use crate::math::ceil_log2;
use crate::nr::mimo::UplinkMimo;
use crate::nr::{BetaOffsets, HarqAckCodebook, NrConfig, meaning};
use crate::{Format, Result, RntiType};

pub(super) const SRI_KEYS: &str = "tx_config, nrof_srs_resources*, pusch_max_mimo_layers*";
pub(super) const PRECODING_KEYS: &str =
    "tx_config, nrof_srs_ports, max_rank*, codebook_subset*, transform_precoder, ul_full_power_transmission";
pub(super) const PORT_KEYS: &str = "transform_precoder, pusch_mapping_type_a_dmrs_type*, \
    pusch_mapping_type_a_max_length*, pusch_mapping_type_b_dmrs_type*, pusch_mapping_type_b_max_length*";
pub(super) const PTRS_KEYS: &str = "ptrs_max_nrof_ports*, transform_precoder, max_rank*";

/// `sul` is the configuration of the supplementary uplink, if both uplinks have a PUSCH.
pub fn format_0_1(
    t: &mut Table,
    config: &NrConfig,
    sul: Option<&NrConfig>,
    rnti_type: RntiType,
) -> Result<()> {
    let format = Format::Nr0_1;
    let access = &config.channel_access;
    t.flag(IDENTIFIER, 0);
    t.optional("carrier_indicator", 3, config.cif_presence, "cif_presence");
    let has_dfi = access.cg_retransmission_timer && access.listens();
    t.optional("dfi_flag", 1, has_dfi, "cg_retransmission_timer, shared_spectrum_channel_access");
    if rnti_type == RntiType::Cs && t.equals("dfi_flag", 1) {
        t.label("cg_dfi");
        t.sized(
            "harq_ack_bitmap",
            access.cg_nrof_harq_processes.next_multiple_of(16),
            "cg_nrof_harq_processes",
        );
        t.field("tpc_command_for_scheduled_pusch", 2);
        return Ok(());
    }

    let config = carrier(t, config, sul);
    let (own, extras) = (&config.uplink, &config.uplink_extras);
    let mimo = UplinkMimo::new(config, format)?;
    shared::bandwidth_part_indicator(t, config.n_bwp_rrc_ul, "n_bwp_rrc_ul");
    let allocation = shared::frequency_domain(t, config, format)?;
    let several = if extras.multi_pusch_counts.is_empty() {
        time_domain(t, config, format);
        None
    } else {
        shared::multi_time_domain(t, config, format)?
    };

    let hops = own.frequency_hopping && allocation.has_type1();
    t.optional("frequency_hopping_flag", 1, hops, "frequency_hopping, pusch_resource_allocation");
    shared::transport_block(t, "", several);
    if mimo.has_two_transport_blocks() {
        shared::transport_block(t, "_tb2", None);
    }
    transform_precoder_indicator(t, &mimo, format);
    shared::wide_harq_process_number(
        t,
        own.pusch_harq_process_number_size,
        "pusch_harq_process_number_size",
        format,
    )?;
    downlink_assignment_indexes(t, config, format);
    t.field("tpc_command_for_scheduled_pusch", 2);
    t.optional(
        "second_tpc_command_for_scheduled_pusch",
        2,
        extras.second_tpc_field_dci_0_1,
        "second_tpc_field_dci_0_1",
    );
    precoding(t, &mimo, format)?;
    t.sized("antenna_ports", mimo.antenna_ports_bits(), keys(format, PORT_KEYS));
    shared::srs_request(t, config, 2, "supplementary_uplink");
    t.sized("csi_request", own.report_trigger_size, "report_trigger_size");
    let cbg_key = "pusch_max_code_block_groups_per_transport_block";
    let blocks = 1 + usize::from(mimo.has_two_transport_blocks());
    let cbg_bits = shared::cbg_bits(
        extras.pusch_max_code_block_groups_per_transport_block,
        blocks,
        cbg_key,
        format.clause(),
    )?;
    t.optional("cbg_transmission_information", cbg_bits, several.is_none(), cbg_key);
    ptrs(t, &mimo, format);
    t.optional("beta_offset_indicator", 2, own.beta_offsets == BetaOffsets::Dynamic, "beta_offsets");
    t.optional("dmrs_sequence_initialization", 1, mimo.can_be_ofdm(), "transform_precoder");
    match several {
        None => t.field("ul_sch_indicator", 1),
        Some(_) => t.sized("ul_sch_indicator", 0, "multi_pusch_counts"),
    }
    access_and_open_loop(t, config, &mimo, format);
    t.optional("priority_indicator", 1, extras.priority_indicator_dci_0_1, "priority_indicator_dci_0_1");
    t.optional(
        "invalid_symbol_pattern_indicator",
        1,
        extras.invalid_symbol_pattern_indicator_dci_0_1,
        "invalid_symbol_pattern_indicator_dci_0_1",
    );
    t.optional(
        "minimum_applicable_scheduling_offset_indicator",
        1,
        config.power_saving.minimum_scheduling_offset_k2,
        "minimum_scheduling_offset_k2",
    );
    shared::scell_dormancy(t, config);
    t.optional(
        "sidelink_assignment_index",
        first_dai_bits(config),
        extras.sidelink_harq_ack,
        "sidelink_harq_ack, pdsch_harq_ack_codebook",
    );
    shared::monitoring_adaptation(t, config);
    Ok(())
}

pub fn format_0_2(t: &mut Table, config: &NrConfig, sul: Option<&NrConfig>) -> Result<()> {
    let format = Format::Nr0_2;
    t.flag(IDENTIFIER, 0);
    t.sized(
        "carrier_indicator",
        config.uplink_extras.carrier_indicator_size_dci_0_2,
        "carrier_indicator_size_dci_0_2",
    );

    let config = carrier(t, config, sul);
    let (own, extras) = (&config.uplink_0_2, &config.uplink_extras);
    let mimo = UplinkMimo::new(config, format)?;
    shared::bandwidth_part_indicator(t, config.n_bwp_rrc_ul, "n_bwp_rrc_ul");
    shared::frequency_domain(t, config, format)?;
    time_domain(t, config, format);
    t.optional("frequency_hopping_flag", 1, own.frequency_hopping, "frequency_hopping_dci_0_2");
    t.field("modulation_and_coding_scheme", 5);
    t.field("new_data_indicator", 1);
    t.sized("redundancy_version", extras.number_of_bits_for_rv_dci_0_2, "number_of_bits_for_rv_dci_0_2");
    transform_precoder_indicator(t, &mimo, format);
    t.sized(
        "harq_process_number",
        own.pusch_harq_process_number_size,
        "pusch_harq_process_number_size_dci_0_2",
    );
    if extras.downlink_assignment_index_dci_0_2 {
        downlink_assignment_indexes(t, config, format);
    } else {
        t.sized("first_downlink_assignment_index", 0, "downlink_assignment_index_dci_0_2");
    }
    t.field("tpc_command_for_scheduled_pusch", 2);
    t.optional(
        "second_tpc_command_for_scheduled_pusch",
        2,
        extras.second_tpc_field_dci_0_2,
        "second_tpc_field_dci_0_2",
    );
    precoding(t, &mimo, format)?;
    let cause = format!("antenna_ports_field_presence_dci_0_2, {}", keys(format, PORT_KEYS));
    t.optional(
        "antenna_ports",
        mimo.antenna_ports_bits(),
        extras.antenna_ports_field_presence_dci_0_2,
        cause,
    );
    shared::srs_request(t, config, extras.srs_request_dci_0_2, "srs_request_dci_0_2, supplementary_uplink");
    t.sized("csi_request", own.report_trigger_size, "report_trigger_size_dci_0_2");
    ptrs(t, &mimo, format);
    t.optional(
        "beta_offset_indicator",
        ceil_log2(extras.nrof_beta_offsets_dci_0_2),
        own.beta_offsets == BetaOffsets::Dynamic,
        "beta_offsets_dci_0_2, nrof_beta_offsets_dci_0_2",
    );
    t.optional(
        "dmrs_sequence_initialization",
        1,
        extras.dmrs_sequence_initialization_dci_0_2 && mimo.can_be_ofdm(),
        "dmrs_sequence_initialization_dci_0_2, transform_precoder",
    );
    t.field("ul_sch_indicator", 1);
    access_and_open_loop(t, config, &mimo, format);
    t.optional("priority_indicator", 1, extras.priority_indicator_dci_0_2, "priority_indicator_dci_0_2");
    t.optional(
        "invalid_symbol_pattern_indicator",
        1,
        extras.invalid_symbol_pattern_indicator_dci_0_2,
        "invalid_symbol_pattern_indicator_dci_0_2",
    );
    shared::monitoring_adaptation(t, config);
    Ok(())
}

/// The UL/SUL indicator. Returns the configuration of the uplink that it names.
fn carrier<'a>(t: &mut Table, normal: &'a NrConfig, sul: Option<&'a NrConfig>) -> &'a NrConfig {
    t.optional("ul_sul_indicator", 1, sul.is_some(), "sul_carrier");
    let named = sul.filter(|_| t.equals("ul_sul_indicator", 1));
    named.inspect(|_| t.label("sul")).unwrap_or(normal)
}

fn time_domain(t: &mut Table, config: &NrConfig, format: Format) {
    let rows = config
        .uplink_for(format)
        .pusch_time_domain_allocation_list_size
        .or_else(|| meaning::time_domain_rows(config, format));
    let rows = rows.or(config.uplink.pusch_time_domain_allocation_list_size).unwrap_or(DEFAULT_TDRA_ROWS);
    t.sized(TDRA, ceil_log2(rows), keys(format, "pusch_time_domain_allocation_list_size*"));
}

fn transform_precoder_indicator(t: &mut Table, mimo: &UplinkMimo, format: Format) {
    let cause = keys(format, "dynamic_transform_precoder_field_presence*");
    t.optional("transform_precoder_indicator", 1, mimo.has_transform_precoder_indicator(), cause);
}

fn first_dai_bits(config: &NrConfig) -> usize {
    if is_dynamic(config.feedback.pdsch_harq_ack_codebook) { 2 } else { 1 }
}

pub(super) fn downlink_assignment_indexes(t: &mut Table, config: &NrConfig, format: Format) {
    let feedback = &config.feedback;
    let codebook = feedback.pdsch_harq_ack_codebook;
    let both_groups = format == Format::Nr0_1
        && codebook == HarqAckCodebook::EnhancedDynamic
        && feedback.ul_total_dai_included;
    let (bits, cause) = match both_groups {
        true => (4, "pdsch_harq_ack_codebook, ul_total_dai_included"),
        false => (first_dai_bits(config), "pdsch_harq_ack_codebook"),
    };
    t.sized("first_downlink_assignment_index", bits, cause);
    let has_second = is_dynamic(codebook) && feedback.two_harq_ack_sub_codebooks;
    t.optional(
        "second_downlink_assignment_index",
        bits,
        has_second,
        format!("two_harq_ack_sub_codebooks, {cause}"),
    );
    if format != Format::Nr0_3 {
        let bits = match config.multicast.pdsch_harq_ack_codebook_multicast {
            Some(HarqAckCodebook::SemiStatic) => config.multicast.fdmed_reception_multicast.into(),
            Some(_) => 2,
            None => 0,
        };
        t.sized(
            "third_downlink_assignment_index",
            bits,
            "pdsch_harq_ack_codebook_multicast, fdmed_reception_multicast",
        );
    }
}

fn precoding(t: &mut Table, mimo: &UplinkMimo, format: Format) -> Result<()> {
    let second_set = || keys(format, "nrof_srs_resources_second_set*");
    t.optional("srs_resource_set_indicator", 2, mimo.second_set().is_some(), second_set());
    t.sized("srs_resource_indicator", mimo.sri_bits(), keys(format, SRI_KEYS));
    t.sized("second_srs_resource_indicator", mimo.second_sri_bits(), second_set());
    t.sized(
        "precoding_information_and_number_of_layers",
        mimo.precoding_bits()?,
        keys(format, PRECODING_KEYS),
    );
    t.sized("second_precoding_information", mimo.second_precoding_bits()?, second_set());
    Ok(())
}

fn ptrs(t: &mut Table, mimo: &UplinkMimo, format: Format) {
    t.sized("ptrs_dmrs_association", mimo.ptrs_bits(), keys(format, PTRS_KEYS));
    let cause = keys(format, "nrof_srs_resources_second_set*, ptrs_max_nrof_ports*, max_rank*");
    t.optional("second_ptrs_dmrs_association", 2, mimo.has_second_ptrs(), cause);
}

pub(super) fn open_loop_bits(config: &NrConfig, mimo: &UplinkMimo, format: Format) -> usize {
    match (config.uplink_extras.p0_pusch_set_list, mimo.sri_bits()) {
        (false, _) => 0,
        (true, 0) => config.uplink_for(format).olpc_parameter_set,
        (true, _) => 1,
    }
}

fn access_and_open_loop(t: &mut Table, config: &NrConfig, mimo: &UplinkMimo, format: Format) {
    let (bits, cause) = shared::channel_access(config, format);
    t.sized("channel_access_cpext_capc", bits, cause);
    let cause = keys(format, "p0_pusch_set_list, olpc_parameter_set*");
    t.sized("open_loop_power_control_parameter_set_indication", open_loop_bits(config, mimo, format), cause);
}
