//! From the received resource elements of a CORESET to the soft bits of its candidates.

mod combiner;
mod demodulator;
mod layout;
mod occasion;
mod profile;
#[cfg(test)]
mod tests;
mod wiener;

pub use demodulator::CoresetDemodulator;
pub use layout::CoresetLayout;
pub(super) use layout::Place;
pub use occasion::Occasion;
pub(super) use occasion::SOFT_BIT_UNIT;

/// Per CCE: 6 REGs of 9 QPSK symbols.
pub(super) const CCE_BITS: usize = 6 * REG_BITS;
const REG_BITS: usize = 18;
const REG_PILOTS: usize = 3;
