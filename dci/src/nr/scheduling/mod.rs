//! The tables of the formats that schedule a PUSCH or PDSCH, before size alignment.

pub(super) mod downlink;
pub(super) mod fallback;
pub(super) mod multi_cell;
pub(super) mod multicast;
mod shared;
pub(super) mod uplink;

pub(super) use shared::{BWP_INDICATOR, FDRA, TDRA};
