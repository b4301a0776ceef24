//! Subcarrier spacings and symbol timing (TS 38.211 4.2, 4.3 and 5.3.1).

/// κ·T_c in seconds.
const TS: f64 = 1.0 / 30.72e6;
const HALF_SUBFRAME: f64 = 0.5e-3;

/// A subcarrier spacing with its cyclic prefix.
///
/// Symbols are counted from the start of any subframe, and may be negative. Times are in seconds
/// from that start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Numerology {
    mu: u8,
    extended: bool,
}

impl Numerology {
    /// The numerology μ, at most 6, with the normal prefix.
    pub const fn new(mu: u8) -> Self {
        assert!(mu <= 6);
        Self { mu, extended: false }
    }

    /// The numerology with this spacing and the normal prefix.
    pub fn from_khz(spacing: u32) -> Option<Self> {
        (0..=6).map(Self::new).find(|numerology| numerology.khz() == spacing)
    }

    /// The same spacing with the extended prefix, which only 60 kHz has.
    pub fn with_extended_prefix(self) -> Option<Self> {
        (self.mu == 2).then_some(Self { extended: true, ..self })
    }

    /// μ.
    pub const fn mu(self) -> u8 {
        self.mu
    }

    /// The subcarrier spacing in kHz.
    pub const fn khz(self) -> u32 {
        15 << self.mu
    }

    /// The subcarrier spacing in Hz.
    pub fn spacing(self) -> f64 {
        f64::from(self.khz()) * 1e3
    }

    /// 14, or 12 with the extended prefix.
    pub const fn symbols_per_slot(self) -> usize {
        if self.extended { 12 } else { 14 }
    }

    /// The slots in 10 ms.
    pub const fn slots_per_frame(self) -> usize {
        10 << self.mu
    }

    /// The length of the cyclic prefix of `symbol`.
    pub fn prefix(self, symbol: i64) -> f64 {
        let is_long = !self.extended && symbol % self.symbols_per_half_subframe() == 0;
        self.short_prefix() + if is_long { 16.0 * TS } else { 0.0 }
    }

    /// The length of all prefixes but the first of each half subframe.
    pub fn short_prefix(self) -> f64 {
        (if self.extended { 512.0 } else { 144.0 }) * TS / f64::from(1u8 << self.mu)
    }

    /// The length of a symbol with a short prefix.
    pub fn symbol_period(self) -> f64 {
        self.short_prefix() + 1.0 / self.spacing()
    }

    /// When the prefix of `symbol` starts.
    pub fn symbol_start(self, symbol: i64) -> f64 {
        self.prefix_end(symbol) - self.prefix(symbol)
    }

    /// When the prefix of `symbol` ends. TS 38.211 5.4 resets the carrier's phase at this instant.
    pub fn prefix_end(self, symbol: i64) -> f64 {
        let count = self.symbols_per_half_subframe();
        let within = self.prefix(0) + symbol.rem_euclid(count) as f64 * self.symbol_period();
        symbol.div_euclid(count) as f64 * HALF_SUBFRAME + within
    }

    /// When `slot` starts.
    pub fn slot_start(self, slot: i64) -> f64 {
        self.symbol_start(slot * self.symbols_per_slot() as i64)
    }

    /// The first slot that starts at or after `time`.
    pub fn first_slot_from(self, time: f64) -> i64 {
        let near = (time * 100.0 * self.slots_per_frame() as f64).round() as i64;
        near + i64::from(self.slot_start(near) < time)
    }

    fn symbols_per_half_subframe(self) -> i64 {
        (self.symbols_per_slot() as i64 / 2) << self.mu
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_follow_each_other_without_a_gap() {
        let extended = Numerology::new(2).with_extended_prefix();
        for numerology in (0..=6).map(Numerology::new).chain(extended) {
            assert_eq!(numerology.symbol_start(0), 0.0);
            for symbol in -1000..1000 {
                let end = numerology.prefix_end(symbol) + 1.0 / numerology.spacing();
                assert!((numerology.symbol_start(symbol + 1) - end).abs() < 1e-12, "{numerology:?} {symbol}");
            }
        }
    }

    #[test]
    fn prefixes_at_122_88_msps_have_352_and_288_samples() {
        let samples = |symbol| (Numerology::new(1).prefix(symbol) * 122.88e6).round();
        assert_eq!([0, 1, 7, 13, 14].map(samples), [352.0, 288.0, 288.0, 288.0, 352.0]);
    }
}
