//! The fields of a DCI, restated for one cell and one bandwidth part.

use super::bwp;
use crate::Format::{Nr0_1, Nr0_3};
use crate::addressing::Context;
use crate::engine::{Draft, Layout};
use crate::math::{ceil_log2, ones};
use crate::nr::allocation::Interlace;
use crate::nr::scheduling::TDRA;
use crate::nr::scheduling::multi_cell::{Cell, Cells};
use crate::nr::{NrConfig, alignment, is_uplink, meaning};
use crate::{Dci, Meaning, Result};

/// The fields of a DCI as they read in another configuration.
pub struct Restated {
    labels: Vec<String>,
    /// Name, width and value.
    fields: Vec<(String, usize, u64)>,
}

impl Restated {
    /// TS 38.213 12: each field gets leading zeros, or loses its leading bits, to fit `target`.
    pub fn new(
        dci: &Dci,
        fdra: &str,
        context: Context,
        active: &NrConfig,
        target: &NrConfig,
    ) -> Result<Self> {
        let mut values: Vec<_> = dci.fields().map(|(field, value)| (field.name(), value)).collect();
        let interlace = |config| Interlace::of(config).filter(|_| matches!(context.format, Nr0_1 | Nr0_3));
        if let (Some(from), Some(to), Some(value)) = (interlace(active), interlace(target), dci.get(fdra)) {
            // The two parts of allocation type 2 are resized one by one.
            let rb_sets = value & ones(from.rb_set_bits.min(to.rb_set_bits));
            values.push((fdra, value >> from.rb_set_bits << to.rb_set_bits | rb_sets));
        }

        let draft = alignment::unaligned(target, context.format, context.rnti_type)?;
        let layout = Layout::from_draft(context.format, Some(context), draft, dci.layout().config().clone())?;
        let resized = layout.split(&layout.pack_cut(&values)?)?;
        // TS 38.212 has the UE ignore these fields if the active BWP lacks them.
        let is_ignored =
            |name: &str| (name.contains("_tb2") || name.contains("ptrs_dmrs")) && dci.get(name).is_none();
        let fields = resized.fields().filter(|(field, _)| !is_ignored(field.name()));
        Ok(Self {
            labels: resized.variant().labels().map(str::to_owned).collect(),
            fields: fields.map(|(field, value)| (field.name().to_owned(), field.width(), value)).collect(),
        })
    }

    pub fn remove(&mut self, name: &str) {
        self.fields.retain(|field| field.0 != name);
    }

    pub fn drop_block_suffix(&mut self, cell: &Cell) {
        let suffix = cell.block("");
        for (name, ..) in &mut self.fields {
            name.truncate(name.strip_suffix(&suffix).unwrap_or(name).len());
        }
    }

    /// Replaces each field that picks an entry of a list by that entry's value for `cell`.
    pub fn look_up_lists(
        &mut self,
        dci: &Dci,
        cells: &Cells,
        cell: &Cell,
        target: &NrConfig,
        out: &mut Meaning,
    ) {
        let format = dci.format();
        let (set, lists) = (cells.set, &cells.config.multi_cell);
        let rate_match_bits = |cell: &NrConfig| cell.downlink.rate_match_groups();
        let zp_bits = |cell: &NrConfig| ceil_log2(cell.downlink.nrof_aperiodic_zp_csi_rs_resource_sets + 1);
        // The place of the cell's value in an entry that has `count` values for each cell.
        let place = |count: &dyn Fn(&NrConfig) -> usize| -> usize {
            cells
                .all
                .iter()
                .take_while(|other| other.index < cell.index)
                .map(|other| count(&other.config))
                .sum()
        };
        let own_place = place(&|_| 1);
        let tdra_place = match set.tdra_field_index_list[0].len() == cells.all.len() {
            true => own_place,
            false => place(&|other| other.bwps(format).0) + bwp::place(dci, &cell.config),
        };

        let mut lookups = vec![
            (TDRA, &set.tdra_field_index_list, tdra_place, 6),
            ("srs_request", &set.srs_request_list, own_place, 2 + usize::from(target.supplementary_uplink)),
            (
                "srs_offset_indicator",
                &set.srs_offset_list,
                own_place,
                ceil_log2(target.available_slot_offset_list_size),
            ),
        ];
        if !is_uplink(format) {
            let tci_bits = 3 * usize::from(cells.config.downlink_extras.tci_present_in_dci);
            lookups.extend([
                (
                    "rate_matching_indicator",
                    &lists.rate_match_list_dci_1_3,
                    place(&|c| rate_match_bits(c).min(1)),
                    rate_match_bits(target),
                ),
                (
                    "zp_csi_rs_trigger",
                    &lists.zp_csi_rs_list_dci_1_3,
                    place(&|c| zp_bits(c).min(1)),
                    zp_bits(target),
                ),
                ("transmission_configuration_indication", &lists.tci_list_dci_1_3, own_place, tci_bits),
            ]);
        }
        for (name, list, place, width) in lookups {
            self.remove(name);
            if width > 0 && !list.is_empty() {
                let entry = list.get(dci.get(name).unwrap_or(0) as usize);
                let value = entry.and_then(|entry| entry.get(place)).map(|&value| value as u64 & ones(width));
                self.fields.extend(value.map(|value| (name.to_owned(), width, value)));
                out.set_or_reserved(name, value);
            }
        }
    }

    pub fn explain(&self, context: Context, config: &NrConfig, out: &mut Meaning) -> Result<()> {
        let draft = Draft::new(|t| {
            self.labels.iter().for_each(|label| t.label(label.clone()));
            self.fields.iter().for_each(|(name, width, _)| t.field(name.clone(), *width));
            Ok(())
        })?;
        let layout = Layout::from_draft(context.format, Some(context), draft, config.clone().into())?;
        let payload = layout.pack(self.fields.iter().map(|(name, _, value)| (name.as_str(), *value)))?;
        meaning::explain(&layout.split(&payload)?, context, config, out);
        Ok(())
    }
}
