//! From a cell's symbols to places in the recording.

use crate::{
    dsp::{SymbolAt, Tracker},
    nr::phy::Numerology,
};

/// A cell's timing and carrier. Cell time 0 is the start of a frame with SFN 0, or of any frame if
/// the SFN is unknown.
#[derive(Clone, Debug)]
pub struct Clock {
    pub tracker: Tracker,
    /// The frequency that the transmitter's phase compensation (TS 38.211 5.4) takes the centre of
    /// the recording to have. Wherever the carrier is centred, that is the recording's own frequency.
    pub compensation: f64,
}

impl Clock {
    /// A symbol, with subcarrier 0 nominally at `frequency`.
    pub fn symbol(&self, numerology: Numerology, symbol: i64, frequency: f64) -> SymbolAt {
        // Only the turns between neighbouring symbols matter, and a short time keeps them exact.
        let time = numerology.prefix_end(symbol);
        let per_frame = (numerology.slots_per_frame() * numerology.symbols_per_slot()) as i64;
        let in_frame = numerology.prefix_end(symbol.rem_euclid(per_frame));
        self.tracker.symbol(time, frequency).turned(-(self.compensation + frequency) * in_frame)
    }
}
