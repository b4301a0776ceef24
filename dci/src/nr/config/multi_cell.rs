//! The parameters of the formats that schedule several cells.

use std::collections::BTreeMap;

use super::{BetaOffsets, FieldSharing, RbgSize, ResourceAllocation};
use crate::Overrides;
use crate::keys::config_keys;

config_keys! {
    /// One set of cells for formats 0_3 and 1_3. Each set has sizes of its own, and so a layout of its own.
    pub struct MultiCell: "TS 38.331 6.3.2, MC-DCI-SetOfCells" {
        /// The number of sets that the scheduling cell serves.
        nrof_cell_sets: usize = 1 => 1..=4,
        /// By serving cell index, the keys in which a scheduled cell differs from this one.
        scheduled_cells: BTreeMap<usize, Overrides>,
        /// Whether the cells share the SRS resource indicator.
        sri_dci_0_3: FieldSharing,
        /// Whether the cells share the precoding information.
        tpmi_dci_0_3: FieldSharing,
        /// A cell's choice of who sets the offsets for UCI on the PUSCH.
        beta_offsets_dci_0_3: BetaOffsets,
        /// For each code point, the rate matching indicator of each cell that has a pattern group.
        rate_match_list_dci_1_3: Vec<Vec<usize>> => 0..=3,
        /// For each code point, the ZP CSI-RS trigger of each cell that has aperiodic ZP CSI-RS.
        zp_csi_rs_list_dci_1_3: Vec<Vec<usize>> => 0..=3,
        /// For each code point, the transmission configuration indication of each cell.
        tci_list_dci_1_3: Vec<Vec<usize>> => 0..=7,
    }
    parts {
        /// Format 0_3. Its keys end in `_dci_0_3`.
        uplink: CellSet => "_dci_0_3",
        /// Format 1_3. Its keys end in `_dci_1_3`.
        downlink: CellSet => "_dci_1_3",
    }
}

config_keys! {
    /// The parameters that formats 0_3 and 1_3 each have their own of.
    pub struct CellSet: "TS 38.331 6.3.2, MC-DCI-SetOfCells" {
        /// The serving cell indexes, ascending.
        scheduled_cell_list: Vec<usize> => 0..=31,
        /// For each code point, the scheduled cells as positions in the list of cells.
        scheduled_cell_combo_list: Vec<Vec<usize>> => 0..=3,
        /// For each code point, the time domain row of each cell, or of each BWP of each cell.
        tdra_field_index_list: Vec<Vec<usize>> => 0..=63,
        /// For each code point, the SRS request of each cell.
        srs_request_list: Vec<Vec<usize>> => 0..=7,
        /// For each code point, the SRS offset indicator of each cell.
        srs_offset_list: Vec<Vec<usize>> => 0..=3,
        /// Whether the cells share the antenna ports field.
        antenna_ports: FieldSharing,
        /// Whether there is a priority indicator.
        priority_indicator: bool,
        /// Whether there is a minimum applicable scheduling offset indicator.
        minimum_scheduling_offset_k0: bool,
        /// Whether there is an SCell dormancy indication.
        dormancy: bool,
        /// Whether there is a PDCCH monitoring adaptation indication.
        pdcch_mon_adapt: bool,
        /// A cell's resource allocation type.
        resource_allocation: ResourceAllocation,
        /// A cell's size of a resource block group.
        rbg_size: Option<RbgSize>,
        /// A cell's resource blocks in a unit of allocation type 1.
        resource_allocation_type1_granularity: usize = 1 => [1, 2, 4, 8, 16],
        /// A cell's bits of the redundancy version.
        number_of_bits_for_rv: usize = 2 => 0..=2,
        /// A cell's bits of the HARQ process number.
        harq_process_number_size: usize = 4 => 0..=5,
    }
}
