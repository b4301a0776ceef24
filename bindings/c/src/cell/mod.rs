//! A cell and its UEs.

mod slot;

use std::ffi::c_char;

use pdcch::cell::{Cell, SearchSpaceSet, UeConfig};
use pdcch::nr::Coreset;

use crate::boundary::{PdcchStatus, Result, array, given, guard, invalid, put, text};
use crate::decoder::PdcchDecoder;
use crate::values::PdcchReserved;

/// An NR or LTE cell with the search spaces of its UEs.
pub struct PdcchCell {
    cell: Cell,
    is_lte: bool,
}

/// An NR CORESET.
#[repr(C)]
pub struct PdcchCoreset {
    /// `controlResourceSetId`.
    pub id: usize,
    /// Up to 45 of '0' and '1', the lowest group of six resource blocks first.
    pub frequency_domain_resources: *const c_char,
    /// The symbols.
    pub duration: usize,
    /// 0 without interleaving; then the next two do not count.
    pub interleaver_size: usize,
    /// `reg-BundleSize`.
    pub reg_bundle_size: usize,
    /// `shiftIndex`, or the physical cell ID.
    pub shift_index: usize,
    /// Whether `scrambling_id` counts. It makes the scrambling depend on the RNTI.
    pub has_scrambling_id: bool,
    /// `pdcch-DMRS-ScramblingID`.
    pub scrambling_id: u16,
    /// Zeros.
    pub reserved: PdcchReserved,
}

/// One search space of a UE. LTE takes only `common` and `payload_bits`.
#[repr(C)]
pub struct PdcchSearchSpaceSet {
    /// `searchSpaceId`.
    pub id: usize,
    /// The ID of its CORESET.
    pub coreset: usize,
    /// The candidates at the levels 1, 2, 4, 8 and 16.
    pub candidates: [usize; 5],
    /// The payload sizes looked for, followed by zeros.
    pub payload_bits: [usize; 8],
    /// It is monitored in `duration` slots of every `periodicity`, from `offset`; 0 counts as 1.
    pub periodicity: u32,
    /// See `periodicity`.
    pub offset: u32,
    /// See `periodicity`; 0 counts as 1.
    pub duration: u32,
    /// Bit l is set if the CORESET starts in symbol l; 0 counts as symbol 0.
    pub symbols: u16,
    /// Common, and not UE-specific.
    pub common: bool,
    /// Zeros.
    pub reserved: PdcchReserved,
}

/// What a UE monitors.
#[repr(C)]
pub struct PdcchUeConfig {
    /// The search spaces.
    pub search_spaces: *const PdcchSearchSpaceSet,
    /// The number of `search_spaces`.
    pub search_space_count: usize,
    /// NR: the limit on blind decodes in a slot, or 0 for the limits of TS 38.213 10.1.
    pub max_blind_decodes: usize,
    /// The limit on non-overlapped CCEs that goes with `max_blind_decodes`.
    pub max_cces: usize,
    /// Zeros.
    pub reserved: PdcchReserved,
}

impl PdcchCell {
    /// # Safety
    /// The header's contract.
    unsafe fn config(&self, config: Option<&PdcchUeConfig>) -> Result<UeConfig> {
        let from = given(config, "config")?;
        from.reserved.check("PdcchUeConfig")?;
        if (from.max_blind_decodes == 0) != (from.max_cces == 0) {
            return Err(invalid("`max_blind_decodes` and `max_cces` go together"));
        }
        let convert = |from: &PdcchSearchSpaceSet| {
            let set = match (self.is_lte, from.common) {
                (true, true) => SearchSpaceSet::lte_common(),
                (true, false) => SearchSpaceSet::lte_ue_specific(),
                (false, common) => {
                    let new = if common { SearchSpaceSet::common } else { SearchSpaceSet::ue_specific };
                    new(from.id, from.coreset, from.candidates)
                        .slots(from.periodicity.max(1), from.offset, from.duration.max(1))
                        .symbols((0..16).filter(|symbol| from.symbols.max(1) >> symbol & 1 == 1))
                }
            };
            from.payload_bits.into_iter().filter(|&bits| bits > 0).fold(set, SearchSpaceSet::payload_bits)
        };
        // SAFETY: the caller's promise.
        let sets = unsafe { array(from.search_spaces, from.search_space_count, "search_spaces") }?;
        sets.iter().try_for_each(|set| set.reserved.check("PdcchSearchSpaceSet"))?;
        let config = UeConfig::new(sets.iter().map(convert));
        Ok(if from.max_blind_decodes == 0 {
            config
        } else {
            config.limits(from.max_blind_decodes, from.max_cces)
        })
    }
}

fn new_cell(decoder: Option<&PdcchDecoder>, cell: Cell, is_lte: bool) -> Result<Box<PdcchCell>> {
    Ok(Box::new(PdcchCell { cell: cell.decoder(given(decoder, "decoder")?.decoder.clone()), is_lte }))
}

/// An NR cell with a copy of `decoder`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_cell_new_nr(
    decoder: Option<&PdcchDecoder>,
    pci: u16,
    subcarrier_spacing_khz: u32,
    cell: *mut Box<PdcchCell>,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        put(cell, "cell", || new_cell(decoder, Cell::nr(pci, subcarrier_spacing_khz)?, false))
    })
}

/// An LTE cell with a copy of `decoder`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_cell_new_lte(
    decoder: Option<&PdcchDecoder>,
    pci: u16,
    cell: *mut Box<PdcchCell>,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe { put(cell, "cell", || new_cell(decoder, Cell::lte(pci)?, true)) })
}

/// Frees a cell. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn pdcch_cell_free(cell: Option<Box<PdcchCell>>) {
    drop(cell);
}

/// Adds a CORESET to an NR cell.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_cell_add_coreset(
    cell: Option<&mut PdcchCell>,
    coreset: Option<&PdcchCoreset>,
) -> PdcchStatus {
    guard(|| {
        let from = given(coreset, "coreset")?;
        from.reserved.check("PdcchCoreset")?;
        // SAFETY: the header's contract.
        let bitmap = given(unsafe { text(from.frequency_domain_resources) }?, "frequency_domain_resources")?;
        let mut coreset = Coreset::new(bitmap, from.duration)?;
        if from.interleaver_size > 0 {
            coreset = coreset.interleaved(from.reg_bundle_size, from.interleaver_size, from.shift_index)?;
        }
        Ok(given(cell, "cell")?.cell.add_coreset(
            from.id,
            coreset,
            from.has_scrambling_id.then_some(from.scrambling_id),
        )?)
    })
}

/// # Safety
/// The header's contract.
unsafe fn configure(
    cell: Option<&mut PdcchCell>,
    rnti: u16,
    config: Option<&PdcchUeConfig>,
    apply: fn(&mut Cell, u16, &UeConfig) -> std::result::Result<(), pdcch::Error>,
) -> PdcchStatus {
    guard(|| {
        let cell = given(cell, "cell")?;
        // SAFETY: the caller's promise.
        let config = unsafe { cell.config(config) }?;
        Ok(apply(&mut cell.cell, rnti, &config)?)
    })
}

/// Adds a UE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_cell_add_ue(
    cell: Option<&mut PdcchCell>,
    rnti: u16,
    config: Option<&PdcchUeConfig>,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    unsafe { configure(cell, rnti, config, Cell::add_ue) }
}

/// Listens for an RNTI of no single UE, such as the SI-RNTI, in common search spaces.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_cell_add_broadcast(
    cell: Option<&mut PdcchCell>,
    rnti: u16,
    config: Option<&PdcchUeConfig>,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    unsafe { configure(cell, rnti, config, Cell::add_broadcast) }
}

/// Gives a UE other search spaces.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_cell_reconfigure_ue(
    cell: Option<&mut PdcchCell>,
    rnti: u16,
    config: Option<&PdcchUeConfig>,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    unsafe { configure(cell, rnti, config, Cell::reconfigure_ue) }
}

/// Removes a UE.
#[unsafe(no_mangle)]
pub extern "C" fn pdcch_cell_remove_ue(cell: Option<&mut PdcchCell>, rnti: u16) -> PdcchStatus {
    guard(|| Ok(given(cell, "cell")?.cell.remove_ue(rnti)?))
}
