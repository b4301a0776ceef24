//! What a cell does in every slot.

use pdcch::SoftBit;
use pdcch::cell::{Delivery, Grant, Occasion, Placement};

use super::PdcchCell;
use crate::boundary::{Buffer, PdcchStatus, Result, array, given, guard, invalid, put};
use crate::values::{PdcchPayload, PdcchReserved};

/// In place of a first CCE: earlier grants have taken all candidates.
pub const PDCCH_BLOCKED: i32 = -1;
/// In place of a first CCE: the UE has no candidate of this level and size in the occasion.
pub const PDCCH_NOT_MONITORED: i32 = -2;

/// One control region at one time.
#[repr(C)]
pub struct PdcchOccasion {
    /// The slot or subframe, counted on from the first of frame 0.
    pub slot: u64,
    /// NR: the ID of the CORESET.
    pub coreset: usize,
    /// NR: its first symbol.
    pub symbol: usize,
    /// LTE: the CCEs of the control region.
    pub cces: usize,
    /// Zeros.
    pub reserved: PdcchReserved,
}

/// A DCI to send.
#[repr(C)]
pub struct PdcchGrant {
    /// The payload.
    pub payload: PdcchPayload,
    /// The aggregation level.
    pub aggregation_level: usize,
    /// The UE.
    pub rnti: u16,
    /// Zeros.
    pub reserved: PdcchReserved,
}

/// A DCI that a UE has found.
#[repr(C)]
pub struct PdcchDelivery {
    /// The payload.
    pub payload: PdcchPayload,
    /// As in `PdcchHit`.
    pub confidence: f64,
    /// The ID of the search space.
    pub search_space: usize,
    /// The aggregation level.
    pub aggregation_level: usize,
    /// The first CCE.
    pub cce: usize,
    /// The UE.
    pub rnti: u16,
    /// The UE found the same payload on an overlapping candidate that fits better.
    pub duplicate: bool,
    /// Zeros.
    pub reserved: PdcchReserved,
}

impl PdcchCell {
    fn occasion(&self, occasion: Option<&PdcchOccasion>) -> Result<Occasion> {
        let &PdcchOccasion { slot, coreset, symbol, cces, reserved } = given(occasion, "occasion")?;
        reserved.check("PdcchOccasion")?;
        Ok(if self.is_lte { Occasion::lte(slot, cces) } else { Occasion::nr(slot, coreset, symbol) })
    }
}

/// The number of an occasion's soft bits. For NR they run symbol by symbol through the CORESET's
/// resource blocks, 18 each; for LTE they are the CCEs end to end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_cell_grid_bits(
    cell: Option<&PdcchCell>,
    occasion: Option<&PdcchOccasion>,
    bits: *mut usize,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        put(bits, "bits", || {
            given(cell, "cell").and_then(|cell| Ok(cell.cell.grid_bits(cell.occasion(occasion)?)?))
        })
    })
}

/// Gives each of `count` grants in turn its UE's first free candidate, and writes that one's first CCE,
/// `PDCCH_BLOCKED` or `PDCCH_NOT_MONITORED` to `placements`, which has room for `count`. `soft_bits` gets the
/// occasion's coded bits: 1 for a 0, -1 for a 1, and 0 where nothing is sent.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_cell_encode(
    cell: Option<&PdcchCell>,
    occasion: Option<&PdcchOccasion>,
    grants: *const PdcchGrant,
    count: usize,
    placements: *mut i32,
    soft_bits: *mut i8,
    capacity: usize,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let (cell, placements, soft_bits) = (
            given(cell, "cell")?,
            Buffer::new(placements, count, "placements")?,
            Buffer::new(soft_bits, capacity, "soft_bits")?,
        );
        let convert = |grant: &PdcchGrant| {
            grant.reserved.check("PdcchGrant")?;
            Ok(Grant::new(grant.rnti, grant.payload.get()?, grant.aggregation_level))
        };
        let grants: Vec<Grant> =
            array(grants, count, "grants")?.iter().map(convert).collect::<Result<_>>()?;
        let sent = cell.cell.encode(cell.occasion(occasion)?, &grants)?;
        soft_bits.fill(sent.soft_bits.len(), sent.soft_bits)?;
        let first_cce = |placement| match placement {
            Placement::Sent(candidate) => candidate.cce as i32,
            Placement::Blocked => PDCCH_BLOCKED,
            _ => PDCCH_NOT_MONITORED,
        };
        placements.fill(count, sent.placements.into_iter().map(first_cce))
    })
}

/// # Safety
/// The header's contract.
unsafe fn decode<B: SoftBit>(
    cell: Option<&PdcchCell>,
    occasion: Option<&PdcchOccasion>,
    (rntis, rnti_count): (*const u16, usize),
    (soft_bits, len): (*const B, usize),
    (deliveries, capacity, count): (*mut PdcchDelivery, usize, *mut usize),
) -> PdcchStatus {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let (cell, buffer) = (given(cell, "cell")?, Buffer::new(deliveries, capacity, "deliveries")?);
        let (occasion, soft_bits) = (cell.occasion(occasion)?, array(soft_bits, len, "soft_bits")?);
        let deliveries = match array(rntis, rnti_count, "rntis")? {
            [] => cell.cell.decode(occasion, soft_bits)?,
            rntis => {
                let grid_bits = cell.cell.grid_bits(occasion)?;
                if grid_bits.checked_mul(rnti_count) != Some(len) {
                    return Err(invalid(format!(
                        "{rnti_count} UEs have {grid_bits} soft bits each, not {len} in all"
                    )));
                }
                let own = |(index, &rnti)| (rnti, &soft_bits[index * grid_bits..][..grid_bits]);
                let receivers: Vec<_> = rntis.iter().enumerate().map(own).collect();
                cell.cell.decode_each(occasion, &receivers)?
            }
        };
        put(count, "count", || Ok(deliveries.len()))?;
        let convert =
            |&Delivery { rnti, candidate, payload, confidence, duplicate, .. }: &Delivery| PdcchDelivery {
                payload: payload.into(),
                confidence,
                search_space: candidate.search_space,
                aggregation_level: candidate.aggregation_level,
                cce: candidate.cce,
                rnti,
                duplicate,
                reserved: PdcchReserved::default(),
            };
        buffer.fill(deliveries.len(), deliveries.iter().map(convert))
    })
}

/// Writes what the UEs find, in the order of RNTI and CCE. With an `rnti_count` of 0, all UEs read the
/// same `len` soft bits. Otherwise `soft_bits` holds an occasion for each of `rntis`, end to end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_cell_decode_i8(
    cell: Option<&PdcchCell>,
    occasion: Option<&PdcchOccasion>,
    rntis: *const u16,
    rnti_count: usize,
    soft_bits: *const i8,
    len: usize,
    deliveries: *mut PdcchDelivery,
    capacity: usize,
    count: *mut usize,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    unsafe { decode(cell, occasion, (rntis, rnti_count), (soft_bits, len), (deliveries, capacity, count)) }
}

/// As `pdcch_cell_decode_i8`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_cell_decode_f32(
    cell: Option<&PdcchCell>,
    occasion: Option<&PdcchOccasion>,
    rntis: *const u16,
    rnti_count: usize,
    soft_bits: *const f32,
    len: usize,
    deliveries: *mut PdcchDelivery,
    capacity: usize,
    count: *mut usize,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    unsafe { decode(cell, occasion, (rntis, rnti_count), (soft_bits, len), (deliveries, capacity, count)) }
}
