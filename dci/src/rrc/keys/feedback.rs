//! The keys of HARQ-ACK feedback.

use super::Active;
use super::writer::Rule::*;
use super::writer::{PLAIN, Writer, length};
use crate::Format::*;
use crate::Result;
use crate::rrc::node::Node;
use crate::rrc::view::{Cell, Link};

pub fn write(keys: &mut Writer, active: &Active) -> Result<()> {
    let physical = active.group.physical();
    keys.copy(
        &physical,
        PLAIN,
        &[
            Flag("mcs-C-RNTI", "mcs_c_rnti"),
            Flag("nfi-TotalDAI-Included", "nfi_total_dai_included"),
            Flag("ul-TotalDAI-Included", "ul_total_dai_included"),
            Length("pdsch-HARQ-ACK-EnhType3ToAddModList", "nrof_enh_type3_codebooks"),
            Flag("pdsch-HARQ-ACK-OneShotFeedback", "pdsch_harq_ack_one_shot_feedback"),
            Flag("pdsch-HARQ-ACK-EnhType3DCI-Field", "pdsch_harq_ack_enh_type3_dci_field"),
            Flag("pdsch-HARQ-ACK-Retx", "pdsch_harq_ack_retx"),
            Flag("pucch-sSCellDyn", "pucch_sscell_dyn"),
            Flag("downlinkAssignmentIndexDCI-0-2", "downlink_assignment_index_dci_0_2"),
            Number("downlinkAssignmentIndexDCI-1-2", "downlink_assignment_index_dci_1_2"),
        ],
    )?;
    let codebooks = active.by_priority(
        &physical.get("pdsch-HARQ-ACK-CodebookList"),
        physical.latest("pdsch-HARQ-ACK-Codebook"),
    )?;
    keys.set("pdsch_harq_ack_codebook", widest(&codebooks)?);
    keys.set(
        "joint_ack_nack_feedback",
        physical.get("ackNackFeedbackMode").is("joint") && active.control.has_two_pools(),
    );

    // The cells of a second PUCCH group name a PUCCH SCell, or are that cell.
    let elsewhere = |cell: &Cell| cell.dedicated.get("pdsch-ServingCellConfig.pucch-Cell").json().as_u64();
    let pucch_scells: Vec<_> = active.group.cells[1..]
        .iter()
        .filter_map(elsewhere)
        .filter(|&index| index != active.group.primary().index as u64)
        .collect();
    let is_in_group = |cell: &&Cell| {
        ![elsewhere(cell), Some(cell.index as u64)].iter().flatten().any(|index| pucch_scells.contains(index))
    };
    let cells: Vec<_> = active.group.cells.iter().filter(is_in_group).collect();
    keys.set("nrof_dl_serving_cells", cells.len());
    let mut has_second = active.control.has_ue_specific(Nr1_3);
    for cell in cells {
        has_second |= needs_second_sub_codebook(cell)?;
    }
    keys.set("two_harq_ack_sub_codebooks", has_second);
    write_pucch(keys, active)?;
    write_multicast(keys, active, &codebooks)
}

/// The codebook with the most bits in a DCI.
fn widest<'a>(codebooks: &[Node<'a>]) -> Result<Option<&'a str>> {
    codebooks
        .iter()
        .find(|codebook| !codebook.is("semiStatic"))
        .or(codebooks.first())
        .map_or(Ok(None), Node::word)
}

/// TS 38.213 9.1.3.1: code block groups, or several PDSCHs with more than one bit of feedback.
fn needs_second_sub_codebook(cell: &Cell) -> Result<bool> {
    let serving = cell.dedicated.get("pdsch-ServingCellConfig");
    let has_groups = serving
        .get("codeBlockGroupTransmission")
        .or(serving.get("pdsch-CodeBlockGroupTransmissionList"))
        .exists();
    let parts = cell.parts(Link::Down)?;
    let has_several = parts
        .iter()
        .any(|part| part.dedicated.get("pdsch-Config.pdsch-TimeDomainAllocationListForMultiPDSCH").exists());
    Ok(has_groups || has_several && !cell.dedicated.get("nrofHARQ-BundlingGroups").is("n1"))
}

fn write_pucch(keys: &mut Writer, active: &Active) -> Result<()> {
    let configs =
        active.by_priority(&active.pucch.get("pucch-ConfigurationList"), active.pucch.get("pucch-Config"))?;
    write_timings(keys, &configs, "dl-DataToUL-ACK", "")?;
    write_timings(keys, &configs, "dl-DataToUL-ACK-DCI-1-2", "_dci_1_2")?;
    let Some(pucch) = configs.first() else { return Ok(()) };
    for suffix in [("DCI-1-1", "_dci_1_1"), ("DCI-1-2", "_dci_1_2")] {
        let rules = [
            Flag("secondTPCField", "second_tpc_field"),
            Length("ul-AccessConfigList", "ul_access_config_list_size"),
        ];
        keys.copy(pucch, suffix, &rules)?;
    }
    let bits = super::writer::largest(&configs, "numberOfBitsForPUCCH-ResourceIndicatorDCI-1-2")?;
    keys.set("number_of_bits_for_pucch_resource_indicator_dci_1_2", bits);
    keys.copy(
        pucch,
        PLAIN,
        &[Flag("pucch-PowerControl.twoPUCCH-PC-AdjustmentStates", "two_pucch_pc_adjustment_states")],
    )
}

/// The longest list sets the width. The slots are known if both priorities have the same.
fn write_timings(keys: &mut Writer, configs: &[Node], name: &str, suffix: &str) -> Result<()> {
    let lists: Vec<_> = configs.iter().map(|config| config.latest(name)).collect();
    let longest = lists.iter().try_fold(None, |most, list| length(list).map(|length| length.max(most)))?;
    keys.set(["dl_data_to_ul_ack_size", suffix].concat(), longest);
    let shared = lists.first().filter(|first| lists.iter().all(|list| list.json() == first.json()));
    keys.set(["dl_data_to_ul_ack", suffix].concat(), shared.map(Node::json));
    Ok(())
}

fn write_multicast(keys: &mut Writer, active: &Active, unicast_codebooks: &[Node]) -> Result<()> {
    if !active.downlink.multicast().exists() {
        return Ok(());
    }
    let own = active.group.physical().get("multicastConfig.pdsch-HARQ-ACK-CodebookListMulticast").items()?;
    keys.set(
        "pdsch_harq_ack_codebook_multicast",
        widest(if own.is_empty() { unicast_codebooks } else { &own })?,
    );
    let mac = active.group.node.get("mac-CellGroupConfig");
    let rntis =
        [mac.get("g-RNTI-ConfigToAddModList").items()?, mac.get("g-CS-RNTI-ConfigToAddModList").items()?]
            .concat();
    let by_dci = rntis.iter().any(|rnti| rnti.get("harq-FeedbackEnablerMulticast").is("dci-enabler"));
    keys.set("harq_feedback_dci_enabler_multicast", by_dci);

    let mut configs = active.pucch.get("pucch-ConfigurationListMulticast1").items()?;
    configs.extend(active.pucch.versions("pucch-ConfigMulticast1"));
    write_timings(keys, &configs, "dl-DataToUL-ACK", "_dci_4_2")?;
    let pucch = configs.first().cloned().unwrap_or(active.pucch.get("pucch-Config"));
    let timings = pucch.get("dl-DataToUL-ACK-MulticastDCI-Format4-1").items()?;
    keys.set("dl_data_to_ul_ack_dci_4_1", timings.iter().map(Node::json).collect::<Vec<_>>());
    Ok(())
}
