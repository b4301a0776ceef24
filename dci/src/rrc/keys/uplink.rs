//! The keys of the PUSCH and of random access.

use serde_json::{Value, json};

use super::writer::Rule::*;
use super::writer::{PLAIN, Suffix, Writer, agreed, largest};
use super::{Active, srs, time_domain};
use crate::Format::*;
use crate::Result;
use crate::rrc::node::Node;

pub const DCI_0_2: Suffix = ("DCI-0-2", "_dci_0_2");

pub fn write(keys: &mut Writer, active: &Active) -> Result<()> {
    let part = active.uplink;
    let common = part.common.get("pusch-ConfigCommon.pusch-TimeDomainAllocationList");
    let common_rows = match part.common.exists() {
        true => time_domain::write(keys, "pusch_time_domain_allocation_list_common", &common)?,
        false => None,
    };
    keys.set("pusch_time_domain_allocation_list_size", common_rows);
    let msg3_precoder = write_random_access(keys, active)?;
    let pusch = part.dedicated.get("pusch-Config");
    keys.set("transform_precoder", pusch.get("transformPrecoder").word()?.or(msg3_precoder));
    if !active.cell.dedicated.exists() {
        return Ok(());
    }

    let mut list = |name: &str, key_suffix: &str| {
        let key = ["pusch_time_domain_allocation_list", key_suffix].concat();
        time_domain::write(keys, &key, &pusch.get(&["pusch-TimeDomainAllocationList", name].concat()))
    };
    let (shared, of_0_1, of_0_2) = (list("", "")?, list("DCI-0-1", "_dci_0_1")?, list(DCI_0_2.0, DCI_0_2.1)?);
    let rows = shared.or(common_rows);
    keys.set("pusch_time_domain_allocation_list_size", of_0_1.or(rows));
    // Format 0_2 does not inherit a list that is 0_1's alone.
    keys.set("pusch_time_domain_allocation_list_size_dci_0_2", of_0_2.or(of_0_1.map(|_| rows.unwrap_or(16))));
    time_domain::write_multi(keys, "pusch", &pusch.get("pusch-TimeDomainAllocationListForMultiPUSCH"))?;

    write_shared(keys, active, &pusch)?;
    write_format(keys, active, &pusch, PLAIN)?;
    write_format_0_1(keys, active, &pusch)?;
    if active.control.has_ue_specific(Nr0_2) {
        write_format(keys, active, &pusch, DCI_0_2)?;
        write_format_0_2(keys, active, &pusch)?;
    }
    write_configured_grants(keys, &part.dedicated, msg3_precoder)
}

/// Returns the waveform of Msg3, if the messages have the common configuration.
fn write_random_access(keys: &mut Writer, active: &Active) -> Result<Option<&'static str>> {
    let part =
        [active.uplink, active.initial_uplink].into_iter().find(|part| part.common.has("rach-ConfigCommon"));
    let part = part.unwrap_or(active.initial_uplink);
    let rach = part.common.get("rach-ConfigCommon");
    let precoder = part
        .common
        .exists()
        .then(|| if rach.get("msg3-transformPrecoder").is_set() { "enabled" } else { "disabled" });
    keys.set("msg3_transform_precoder", precoder);
    let repetitions = part.common.get("numberOfMsg3-RepetitionsList").items()?;
    keys.set(
        "number_of_msg3_repetitions_list",
        repetitions.iter().map(Node::number).collect::<Result<Value>>()?,
    );
    keys.copy(&part.common, PLAIN, &[List("mcs-Msg3-Repetitions", "mcs_msg3_repetitions")])?;

    let slots_in_10ms = active.initial_downlink.spacing_khz.map(|khz| 10 * khz / 15);
    let two_step =
        part.common.get("msgA-ConfigCommon.rach-ConfigCommonTwoStepRA.rach-ConfigGenericTwoStepRA");
    for (key, window) in [
        ("ra_response_window_above_10ms", rach.latest("rach-ConfigGeneric.ra-ResponseWindow")),
        ("msgb_response_window_above_10ms", two_step.latest("msgB-ResponseWindow")),
    ] {
        keys.set(key, slots_in_10ms.is_some() && window.number()? > slots_in_10ms);
    }
    Ok(precoder)
}

/// What all formats share.
fn write_shared(keys: &mut Writer, active: &Active, pusch: &Node) -> Result<()> {
    keys.copy(
        pusch,
        PLAIN,
        &[
            Word("txConfig", "tx_config"),
            Word("ul-FullPowerTransmission", "ul_full_power_transmission"),
            Flag("tp-pi2BPSK", "tp_pi2_bpsk"),
            Flag("minimumSchedulingOffsetK2", "minimum_scheduling_offset_k2"),
            Number("pusch-AggregationFactor", "pusch_aggregation_factor"),
        ],
    )?;
    keys.copy(
        &active.pusch_serving_cell(),
        PLAIN,
        &[
            NumberOr("xOverhead", "pusch_x_overhead", 0),
            Number(
                "codeBlockGroupTransmission.maxCodeBlockGroupsPerTransportBlock",
                "pusch_max_code_block_groups_per_transport_block",
            ),
        ],
    )?;
    keys.set("pusch_tpc_accumulation", !pusch.get("pusch-PowerControl.tpc-Accumulation").exists());
    keys.set(
        "two_pusch_pc_adjustment_states",
        pusch.get("pusch-PowerControl.twoPUSCH-PC-AdjustmentStates").exists(),
    );
    keys.set("p0_pusch_set_list", pusch.get("pusch-PowerControl-v1610.p0-PUSCH-SetList").exists());
    keys.set("sidelink_harq_ack", active.downlink.dedicated.get("sl-PDCCH-Config").exists());
    let codebook = match pusch.get("codebookTypeUL").choice() {
        Some(("codebook1", layout)) => layout.word()?,
        choice => choice.map(|(name, _)| name),
    };
    keys.set("codebook_type_ul", codebook);
    keys.set("multipanel_scheme", multipanel_scheme(pusch));

    let dmrs = ["A", "B", "A-DCI-0-2", "B-DCI-0-2"]
        .map(|name| pusch.get(&format!("dmrs-UplinkForPUSCH-MappingType{name}")));
    let own_sequences =
        dmrs.iter().any(|dmrs| dmrs.get("transformPrecodingEnabled.dmrs-UplinkTransformPrecoding").exists());
    keys.set("dmrs_uplink_transform_precoding", own_sequences);
    keys.set("ptrs_max_nrof_ports_sdm", largest(&dmrs, "phaseTrackingRS.maxNrofPorts-SDM")?);
    Ok(())
}

fn multipanel_scheme(pusch: &Node) -> Option<&'static str> {
    ["sdm", "sfn"].into_iter().find(|scheme| pusch.has(&["multipanelScheme", scheme].concat()))
}

/// What formats 0_1 and 0_2 each have their own of, under names that differ by the suffix alone.
fn write_format(keys: &mut Writer, active: &Active, pusch: &Node, suffix: Suffix) -> Result<()> {
    let key = |name: &str| [name, suffix.1].concat();
    keys.copy(
        pusch,
        suffix,
        &[
            Word("resourceAllocation", "pusch_resource_allocation"),
            Number("maxRank", "max_rank"),
            Word("codebookSubset", "codebook_subset"),
            WordOr("mcs-Table", "pusch_mcs_table", "qam64"),
            WordOr("mcs-TableTransformPrecoder", "pusch_mcs_table_transform_precoder", "qam64"),
            List("frequencyHoppingOffsetLists", "frequency_hopping_offset_lists"),
        ],
    )?;
    keys.set(key("pusch_rbg_size"), pusch.get("rbg-Size").word()?);
    let serving = active.pusch_serving_cell();
    keys.copy(&serving, suffix, &[Number("maxMIMO-Layers", "pusch_max_mimo_layers")])?;
    keys.copy(
        &active.cell.dedicated.get("csi-MeasConfig"),
        suffix,
        &[Number("reportTriggerSize", "report_trigger_size")],
    )?;
    if let Some(scheme) = multipanel_scheme(pusch) {
        let layers = match pusch.get("txConfig").is("nonCodebook") {
            true => serving.get(&["maxMIMO-Layersfor", scheme, suffix.0].concat()),
            false => pusch.get(&["multipanelScheme", scheme, ".maxRank", scheme, suffix.0].concat()),
        };
        keys.set(key("multipanel_max_layers"), layers.number()?);
    }

    let mut ptrs_ports = None;
    for letter in ["a", "b"] {
        let dmrs = pusch.get(&["dmrs-UplinkForPUSCH-MappingType", letter, suffix.0].concat());
        super::write_dmrs(keys, &dmrs, |name| key(&format!("pusch_mapping_type_{letter}_{name}")))?;
        let ptrs = dmrs.get("phaseTrackingRS");
        let ports = ptrs.get("transformPrecoderDisabled.maxNrofPorts").number()?;
        ptrs_ports = ptrs_ports.max(ptrs.exists().then_some(ports.unwrap_or(1)));
    }
    keys.set(key("ptrs_max_nrof_ports"), ptrs_ports);
    srs::write_sets(keys, active, pusch, suffix)
}

fn write_format_0_1(keys: &mut Writer, active: &Active, pusch: &Node) -> Result<()> {
    keys.copy(
        pusch,
        PLAIN,
        &[
            Number("harq-ProcessNumberSizeDCI-0-1", "pusch_harq_process_number_size"),
            Flag("dynamicTransformPrecoderFieldPresenceDCI-0-1", "dynamic_transform_precoder_field_presence"),
            Number(
                "pusch-PowerControl-v1610.olpc-ParameterSet.olpc-ParameterSetDCI-0-1",
                "olpc_parameter_set",
            ),
        ],
    )?;
    write_switches(keys, pusch, ("DCI-0-1", "_dci_0_1"))?;
    let is_type_b = pusch.get("pusch-RepTypeIndicatorDCI-0-1").is("pusch-RepTypeB");
    write_hopping(
        keys,
        &pusch.get(if is_type_b { "frequencyHoppingDCI-0-1" } else { "frequencyHopping" }),
        "",
    )?;
    let uci = active.by_priority(&pusch.get("uci-OnPUSCH-ListDCI-0-1"), pusch.get("uci-OnPUSCH"))?;
    keys.set("beta_offsets", beta_offsets(&uci));
    Ok(())
}

fn write_format_0_2(keys: &mut Writer, active: &Active, pusch: &Node) -> Result<()> {
    keys.copy(
        pusch,
        DCI_0_2,
        &[
            Number("harq-ProcessNumberSize", "pusch_harq_process_number_size"),
            Flag("dynamicTransformPrecoderFieldPresence", "dynamic_transform_precoder_field_presence"),
            Number("pusch-PowerControl-v1610.olpc-ParameterSet.olpc-ParameterSet", "olpc_parameter_set"),
            Number("resourceAllocationType1Granularity", "resource_allocation_type1_granularity"),
            Number("numberOfBitsForRV", "number_of_bits_for_rv"),
            Flag("antennaPortsFieldPresence", "antenna_ports_field_presence"),
            Flag("dmrs-SequenceInitialization", "dmrs_sequence_initialization"),
        ],
    )?;
    write_switches(keys, pusch, DCI_0_2)?;
    if let Some((_, mode)) = pusch.get("frequencyHoppingDCI-0-2").choice() {
        write_hopping(keys, &mode, DCI_0_2.1)?;
    }
    let uci = pusch.get("uci-OnPUSCH-ListDCI-0-2").items()?;
    let has = |width| uci.iter().any(|uci| uci.get("betaOffsetsDCI-0-2.dynamicDCI-0-2").has(width));
    keys.set("beta_offsets_dci_0_2", if has("oneBit") || has("twoBits") { "dynamic" } else { "semiStatic" });
    keys.set("nrof_beta_offsets_dci_0_2", (has("oneBit") && !has("twoBits")).then_some(2));
    keys.copy(&active.uplink.dedicated.get("srs-Config"), DCI_0_2, &[Number("srs-Request", "srs_request")])
}

/// The fields that both formats spell with their own number.
fn write_switches(keys: &mut Writer, pusch: &Node, suffix: Suffix) -> Result<()> {
    keys.copy(
        pusch,
        suffix,
        &[
            Flag("secondTPCField", "second_tpc_field"),
            Flag("priorityIndicator", "priority_indicator"),
            Flag("invalidSymbolPatternIndicator", "invalid_symbol_pattern_indicator"),
            Length("ul-AccessConfigList", "ul_access_config_list_size"),
        ],
    )
}

fn write_hopping(keys: &mut Writer, mode: &Node, suffix: &str) -> Result<()> {
    keys.set(["frequency_hopping", suffix].concat(), mode.exists());
    keys.set(["frequency_hopping_mode", suffix].concat(), mode.word()?);
    Ok(())
}

/// The wider choice among several `UCI-OnPUSCH`.
pub fn beta_offsets(uci: &[Node]) -> &'static str {
    if uci.iter().any(|uci| uci.get("betaOffsets").has("dynamic")) { "dynamic" } else { "semiStatic" }
}

/// With several grants, the DCI's HARQ process number picks one; their keys count where they agree.
fn write_configured_grants(keys: &mut Writer, dedicated: &Node, msg3_precoder: Option<&str>) -> Result<()> {
    let mut grants = dedicated.versions("configuredGrantConfig");
    grants.extend(dedicated.get("configuredGrantConfigToAddModList").items()?);
    keys.set("cg_retransmission_timer", grants.iter().any(|grant| grant.has("cg-RetransmissionTimer")));
    keys.set("cg_nrof_harq_processes", largest(&grants, "nrofHARQ-Processes")?);
    let tables = [
        WordOr("mcs-Table", "cg_mcs_table", "qam64"),
        WordOr("mcs-TableTransformPrecoder", "cg_mcs_table_transform_precoder", "qam64"),
    ];
    keys.0.extend(agreed(&grants, |own, grant| own.copy(grant, PLAIN, &tables))?.unwrap_or_default().0);

    grants.retain(|grant| !grant.has("rrc-ConfiguredUplinkGrant"));
    let activated = agreed(&grants, |own, grant| {
        own.set("transform_precoder", grant.get("transformPrecoder").word()?.or(msg3_precoder));
        own.copy(
            grant,
            PLAIN,
            &[Number("repK", "pusch_aggregation_factor"), Word("frequencyHopping", "frequency_hopping_mode")],
        )?;
        for suffix in ["", DCI_0_2.1] {
            let rules =
                [Word("resourceAllocation", "pusch_resource_allocation"), Word("rbg-Size", "pusch_rbg_size")];
            own.copy(grant, ("", suffix), &rules)?;
            for letter in ["a", "b"] {
                let key = |name: &str| format!("pusch_mapping_type_{letter}_{name}{suffix}");
                super::write_dmrs(own, &grant.get("cg-DMRS-Configuration"), key)?;
            }
        }
        Ok(())
    })?;
    keys.set("configured_grant", activated.map(|own| json!(own.0)));
    Ok(())
}
