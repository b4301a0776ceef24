//! Formats 0_3 and 1_3, which schedule several cells (TS 38.212 7.3.1.1.4 and 7.3.1.2.4).

use super::shared::{self, FDRA, IDENTIFIER, TDRA, is_dynamic, keys};
use super::{downlink, uplink};
use crate::engine::Table;
use crate::error::require;
use crate::keys::Keys;
use crate::math::ceil_log2;
use crate::nr::allocation::Allocation;
use crate::nr::mimo::UplinkMimo;
use crate::nr::{BetaOffsets, CellSet, FieldSharing, NrConfig, PrbBundling};
use crate::{Error, Format, Result};

/// A cell of the set.
pub struct Cell {
    /// The serving cell index.
    pub index: usize,
    pub config: NrConfig,
}

impl Cell {
    /// The name of this cell's block of `field`.
    pub fn block(&self, field: &str) -> String {
        format!("{field}_cell{}", self.index)
    }
}

/// The cells that format 0_3 or 1_3 can schedule.
pub struct Cells<'a> {
    format: Format,
    pub config: &'a NrConfig,
    pub set: &'a CellSet,
    pub all: Vec<Cell>,
}

/// The cells of a set, and those among them that have blocks in one payload.
struct Blocks<'a> {
    all: &'a [Cell],
    present: Vec<&'a Cell>,
}

impl<'a> Cells<'a> {
    pub fn new(config: &'a NrConfig, format: Format) -> Result<Self> {
        let set = set_of(config, format);
        let (list, clause) = (&set.scheduled_cell_list, "TS 38.331 6.3.2, MC-DCI-SetOfCells");
        let key = |name| format!("{name}_dci_{format}");
        if list.is_empty() || set.tdra_field_index_list.is_empty() {
            let name = if list.is_empty() { "scheduled_cell_list" } else { "tdra_field_index_list" };
            return Err(Error::missing(key(name), format.clause()));
        }
        let fits = list.len() <= 4 && list.is_sorted_by(|a, b| a < b);
        require(fits, &key("scheduled_cell_list"), "must have up to 4 cells, ascending", clause)?;
        let combos = &set.scheduled_cell_combo_list;
        let fits =
            combos.len() <= 16 && combos.iter().all(|c| !c.is_empty() && c.iter().all(|&at| at < list.len()));
        let reason = "must have up to 16 entries, each of positions in the list of cells";
        require(fits, &key("scheduled_cell_combo_list"), reason, clause)?;

        let cell = |&index: &usize| {
            let overrides = config.multi_cell.scheduled_cells.get(&index);
            Ok(Cell {
                index,
                config: overrides.map_or_else(|| Ok(config.clone()), |keys| config.with(keys))?,
            })
        };
        let all: Vec<Cell> = list.iter().map(cell).collect::<Result<_>>()?;

        let (entries, bwps) =
            (&set.tdra_field_index_list, all.iter().map(|cell| cell.config.bwps(format).0).sum());
        let fits = entries.len() <= 64
            && [all.len(), bwps].iter().any(|&len| entries.iter().all(|entry| entry.len() == len));
        let reason = "must have up to 64 entries, each with a row for every cell or for every BWP";
        require(fits, &key("tdra_field_index_list"), reason, clause)?;
        Ok(Self { format, config, set, all })
    }

    /// `target`, a configuration of `cell`, with a set that has no other cell.
    pub fn narrowed_to(&self, cell: &Cell, target: &NrConfig) -> NrConfig {
        let mut narrowed = target.clone();
        let multi_cell = &mut narrowed.multi_cell;
        multi_cell.scheduled_cells.clear();
        let set =
            if self.format == Format::Nr0_3 { &mut multi_cell.uplink } else { &mut multi_cell.downlink };
        set.scheduled_cell_list = vec![cell.index];
        set.scheduled_cell_combo_list.clear();
        set.tdra_field_index_list = vec![vec![0]];
        narrowed
    }

    /// The fields that name the cells. `None` after a code point that names none.
    fn head(&self, t: &mut Table) -> Option<Blocks<'_>> {
        let combos = &self.set.scheduled_cell_combo_list;
        t.flag(IDENTIFIER, (self.format == Format::Nr1_3).into());
        t.sized(
            "scheduled_cell_set_indicator",
            ceil_log2(self.config.multi_cell.nrof_cell_sets),
            "nrof_cell_sets",
        );
        t.sized("scheduled_cells_indicator", ceil_log2(combos.len()), self.key("scheduled_cell_combo_list"));
        let combo = t.select("scheduled_cells_indicator", |entry| combos.get(entry));
        if combo.is_none() && !combos.is_empty() {
            t.label("reserved_cells");
            return None;
        }
        let is_present = |at: &usize| combo.is_none_or(|combo| combo.contains(at));
        let present: Vec<_> = (0..self.all.len()).filter(is_present).map(|at| &self.all[at]).collect();
        if combo.is_some() {
            t.label(present.iter().fold("cells".to_owned(), |label, cell| format!("{label}_{}", cell.index)));
        }
        Some(Blocks { all: &self.all, present })
    }

    fn key(&self, name: &str) -> String {
        format!("{name}_dci_{}", self.format)
    }

    fn resources(&self, t: &mut Table, blocks: &Blocks) -> Result<()> {
        let (bwps, key) = match self.format {
            Format::Nr0_3 => (blocks.most(|cell| Ok(cell.n_bwp_rrc_ul))?, "n_bwp_rrc_ul"),
            _ => (blocks.most(|cell| Ok(cell.n_bwp_rrc_dl))?, "n_bwp_rrc_dl"),
        };
        shared::bandwidth_part_indicator(t, bwps, key);
        for cell in &blocks.present {
            let allocation = Allocation::new(&cell.config, self.format)?;
            t.sized(
                cell.block(FDRA),
                allocation.bits(),
                shared::frequency_domain_keys(&allocation, self.format),
            );
        }
        self.list_index(t, TDRA, &self.set.tdra_field_index_list, "tdra_field_index_list");
        Ok(())
    }

    /// A field that picks an entry of a list with a value for each cell.
    fn list_index(&self, t: &mut Table, name: &'static str, list: &[Vec<usize>], key: &str) {
        t.sized(name, ceil_log2(list.len()), self.key(key));
    }

    fn transport_block(&self, t: &mut Table, blocks: &Blocks, suffix: &str) -> Result<()> {
        blocks.each(t, &format!("modulation_and_coding_scheme{suffix}"), "", |_| Ok(5))?;
        blocks.each(t, &format!("new_data_indicator{suffix}"), "", |_| Ok(1))?;
        let rv_bits = |cell: &NrConfig| Ok(set_of(cell, self.format).number_of_bits_for_rv);
        blocks.each(t, &format!("redundancy_version{suffix}"), &self.key("number_of_bits_for_rv"), rv_bits)
    }

    fn harq_process_numbers(&self, t: &mut Table, blocks: &Blocks) -> Result<()> {
        let bits = |cell: &NrConfig| Ok(set_of(cell, self.format).harq_process_number_size);
        blocks.each(t, "harq_process_number", &self.key("harq_process_number_size"), bits)
    }

    fn srs_request(&self, t: &mut Table) {
        self.list_index(t, "srs_request", &self.set.srs_request_list, "srs_request_list");
        self.list_index(t, "srs_offset_indicator", &self.set.srs_offset_list, "srs_offset_list");
    }

    fn power_saving(&self, t: &mut Table) {
        let (set, config) = (self.set, self.config);
        t.optional(
            "minimum_applicable_scheduling_offset_indicator",
            1,
            set.minimum_scheduling_offset_k0,
            self.key("minimum_scheduling_offset_k0"),
        );
        let groups = config.power_saving.nrof_dormancy_groups_within_active_time;
        t.optional(
            "scell_dormancy_indication",
            groups,
            set.dormancy,
            self.key("dormancy") + ", nrof_dormancy_groups_within_active_time",
        );
        t.optional(
            "pdcch_monitoring_adaptation_indication",
            shared::monitoring_adaptation_bits(config),
            set.pdcch_mon_adapt,
            self.key("pdcch_mon_adapt"),
        );
    }
}

impl Blocks<'_> {
    /// A block for each cell of the payload.
    fn each(
        &self,
        t: &mut Table,
        name: &str,
        cause: &str,
        bits: impl Fn(&NrConfig) -> Result<usize>,
    ) -> Result<()> {
        for cell in &self.present {
            t.sized(cell.block(name), bits(&cell.config)?, cause.to_owned());
        }
        Ok(())
    }

    /// The greatest value over the whole set.
    fn most(&self, value: impl Fn(&NrConfig) -> Result<usize>) -> Result<usize> {
        self.all.iter().try_fold(0, |most, cell| Ok(value(&cell.config)?.max(most)))
    }

    fn any(&self, test: impl Fn(&NrConfig) -> bool) -> bool {
        self.all.iter().any(|cell| test(&cell.config))
    }

    /// One field as wide as the widest cell needs, or a block for each cell.
    fn shared_or_each(
        &self,
        t: &mut Table,
        name: &'static str,
        (sharing, sharing_key): (FieldSharing, &str),
        cause: &str,
        bits: impl Fn(&NrConfig) -> Result<usize>,
    ) -> Result<()> {
        let cause = format!("{sharing_key}, {}", keys(Format::Nr0_1, cause));
        match sharing {
            FieldSharing::Type1a => t.sized(name, self.most(bits)?, cause),
            FieldSharing::Type2 => self.each(t, name, &cause, bits)?,
        }
        Ok(())
    }
}

fn set_of(config: &NrConfig, format: Format) -> &CellSet {
    if format == Format::Nr0_3 { &config.multi_cell.uplink } else { &config.multi_cell.downlink }
}

pub fn format_0_3(t: &mut Table, cells: &Cells) -> Result<()> {
    let Cells { format, config, set, .. } = *cells;
    let Some(blocks) = cells.head(t) else { return Ok(()) };
    fn mimo(cell: &NrConfig) -> Result<UplinkMimo<'_>> {
        UplinkMimo::new(cell, Format::Nr0_3)
    }

    cells.resources(t, &blocks)?;
    t.optional(
        "frequency_hopping_flag",
        1,
        blocks.any(|cell| cell.uplink.frequency_hopping),
        "frequency_hopping",
    );
    cells.transport_block(t, &blocks, "")?;
    cells.harq_process_numbers(t, &blocks)?;
    uplink::downlink_assignment_indexes(t, config, format);
    blocks.each(t, "tpc_command_for_scheduled_pusch", "", |_| Ok(2))?;
    let sharing = (config.multi_cell.sri_dci_0_3, "sri_dci_0_3");
    blocks.shared_or_each(t, "srs_resource_indicator", sharing, uplink::SRI_KEYS, |cell| {
        Ok(mimo(cell)?.sri_bits())
    })?;
    let sharing = (config.multi_cell.tpmi_dci_0_3, "tpmi_dci_0_3");
    blocks.shared_or_each(
        t,
        "precoding_information_and_number_of_layers",
        sharing,
        uplink::PRECODING_KEYS,
        |cell| mimo(cell)?.precoding_bits(),
    )?;
    let sharing = (set.antenna_ports, "antenna_ports_dci_0_3");
    blocks.shared_or_each(t, "antenna_ports", sharing, uplink::PORT_KEYS, |cell| {
        Ok(mimo(cell)?.antenna_ports_bits())
    })?;
    cells.srs_request(t);
    t.sized("csi_request", blocks.most(|cell| Ok(cell.uplink.report_trigger_size))?, "report_trigger_size");
    blocks.each(t, "ptrs_dmrs_association", &keys(format, uplink::PTRS_KEYS), |cell| {
        Ok(mimo(cell)?.ptrs_bits())
    })?;
    let dynamic = blocks.any(|cell| cell.multi_cell.beta_offsets_dci_0_3 == BetaOffsets::Dynamic);
    t.optional("beta_offset_indicator", 2, dynamic, "beta_offsets_dci_0_3");
    t.sized(
        "dmrs_sequence_initialization",
        blocks.most(|cell| Ok(mimo(cell)?.can_be_ofdm().into()))?,
        "transform_precoder",
    );
    t.field("ul_sch_indicator", 1);
    let bits = blocks.most(|cell| Ok(shared::channel_access(cell, format).0))?;
    t.sized(
        "channel_access_cpext_capc",
        bits,
        "shared_spectrum_channel_access, ul_access_config_list_size_dci_0_1",
    );
    let bits = blocks.most(|cell| Ok(uplink::open_loop_bits(cell, &mimo(cell)?, format)))?;
    t.sized(
        "open_loop_power_control_parameter_set_indication",
        bits,
        "p0_pusch_set_list, olpc_parameter_set",
    );
    t.optional("priority_indicator", 1, set.priority_indicator, "priority_indicator_dci_0_3");
    cells.power_saving(t);
    Ok(())
}

pub fn format_1_3(t: &mut Table, cells: &Cells) -> Result<()> {
    let Cells { format, config, set, .. } = *cells;
    let (lists, feedback) = (&config.multi_cell, &config.feedback);
    let Some(blocks) = cells.head(t) else { return Ok(()) };
    let has_two_blocks = |cell: &&Cell| cell.config.downlink.max_nrof_code_words_scheduled_by_dci == 2;
    let second =
        Blocks { all: blocks.all, present: blocks.present.iter().copied().filter(has_two_blocks).collect() };

    cells.resources(t, &blocks)?;
    t.optional(
        "vrb_to_prb_mapping",
        1,
        blocks.any(|cell| cell.downlink.vrb_to_prb_interleaver),
        "vrb_to_prb_interleaver",
    );
    let dynamic = blocks.any(|cell| cell.downlink.prb_bundling_type == PrbBundling::DynamicBundling);
    t.optional("prb_bundling_size_indicator", 1, dynamic, "prb_bundling_type");
    cells.list_index(t, "rate_matching_indicator", &lists.rate_match_list_dci_1_3, "rate_match_list");
    cells.list_index(t, "zp_csi_rs_trigger", &lists.zp_csi_rs_list_dci_1_3, "zp_csi_rs_list");
    cells.transport_block(t, &blocks, "_tb1")?;
    cells.transport_block(t, &second, "_tb2")?;
    cells.harq_process_numbers(t, &blocks)?;
    t.optional(
        "downlink_assignment_index",
        4,
        is_dynamic(feedback.pdsch_harq_ack_codebook),
        "pdsch_harq_ack_codebook",
    );
    t.field("tpc_command_for_scheduled_pucch", 2);
    t.field("pucch_resource_indicator", 3);
    downlink::feedback_timing(t, config, format);
    t.optional(
        "one_shot_harq_ack_request",
        1,
        feedback.pdsch_harq_ack_one_shot_feedback_dci_1_3,
        "pdsch_harq_ack_one_shot_feedback_dci_1_3",
    );
    downlink::enhanced_type3(t, config, feedback.pdsch_harq_ack_enh_type3_dci_field_dci_1_3, "_dci_1_3");
    t.optional(
        "harq_ack_retransmission_indicator",
        1,
        feedback.pdsch_harq_ack_retx_dci_1_3,
        "pdsch_harq_ack_retx_dci_1_3",
    );
    let sharing = (set.antenna_ports, "antenna_ports_dci_1_3");
    blocks.shared_or_each(t, "antenna_ports", sharing, downlink::PORT_KEYS, |cell| {
        Ok(cell.downlink.antenna_ports_bits())
    })?;
    t.optional(
        "transmission_configuration_indication",
        ceil_log2(lists.tci_list_dci_1_3.len()),
        config.downlink_extras.tci_present_in_dci,
        "tci_present_in_dci, tci_list_dci_1_3",
    );
    cells.srs_request(t);
    t.field("dmrs_sequence_initialization", 1);
    t.optional("priority_indicator", 1, set.priority_indicator, "priority_indicator_dci_1_3");
    downlink::channel_access(t, config, format);
    cells.power_saving(t);
    t.optional("pucch_cell_indicator", 1, feedback.pucch_sscell_dyn_dci_1_3, "pucch_sscell_dyn_dci_1_3");
    Ok(())
}
