//! CORESET 0 and the occasions of the Type0-PDCCH common search space (TS 38.213 13).

use pdcch_dci::coreset_zero::{self, Bands};

use super::{
    Mib, Numerology, SsbCase,
    type0_tables::{self as tables, FirstSymbol, OccasionRow},
};

/// The kinds of band that read a MIB differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spectrum {
    /// FR1, with a minimum channel of 5 or 10 MHz.
    Fr1,
    /// FR1, with a minimum channel of 40 MHz: n79 and n104.
    Fr1Wide,
    /// FR1, on the raster for channels of 3 MHz.
    Fr1Narrow,
    /// FR1, with shared channel access: n46, n96 and n102.
    Fr1Shared,
    /// 24.25 to 52.6 GHz.
    Fr2_1,
    /// 52.6 to 71 GHz.
    Fr2_2,
}

/// Where a UE that has found one SSB looks for the PDCCH of SIB1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type0Occasion {
    /// Pattern 1: the slot in a pair of frames that starts with an even SFN. Patterns 2 and 3: the
    /// slot in each half frame that holds the SSB.
    pub slot: usize,
    /// The first symbol of the CORESET.
    pub symbol: usize,
}

/// CORESET 0 and search space 0. Its REG bundles have 6 REGs; if interleaved, they have 2 rows and
/// the cell identity as their shift.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Type0 {
    /// The numerology of the PDCCH.
    pub numerology: Numerology,
    /// The multiplexing pattern: 1, 2 or 3.
    pub pattern: u8,
    /// The CORESET's resource blocks.
    pub resource_blocks: usize,
    /// The lowest of them that are sent. Only channels of 3 and 5 MHz leave any out.
    pub sent_blocks: usize,
    /// The CORESET's symbols.
    pub symbols: usize,
    /// Whether CCEs are mapped with interleaving.
    pub interleaved: bool,
    /// The resource blocks from the CORESET's first to the common one that holds the SSB's start.
    pub offset: i32,
    /// Hz from the SSB's subcarrier 120 to the CORESET's first subcarrier.
    pub frequency: f64,
    case: SsbCase,
    search_space_zero: u8,
}

impl Spectrum {
    /// The numerology of CORESET 0 and of the common resource blocks.
    pub fn common_numerology(self, mib: &Mib, case: SsbCase) -> Numerology {
        match self {
            Self::Fr1Shared | Self::Fr2_2 => case.numerology(),
            Self::Fr2_1 => Numerology::new(2 + u8::from(mib.scs30or120)),
            _ => Numerology::new(u8::from(mib.scs30or120)),
        }
    }

    /// Whether the MIB announces a CORESET 0.
    pub fn has_coreset_zero(self, mib: &Mib) -> bool {
        mib.k_ssb < if self.is_fr2() { 12 } else { 24 }
    }

    /// For a MIB without CORESET 0: by how many GSCNs an SSB that has one is away (Tables 13-16 and 13-17).
    pub fn gscn_offset(self, mib: &Mib) -> Option<i32> {
        let index = 16 * i32::from(mib.coreset_zero) + i32::from(mib.search_space_zero) + 1;
        let step = if self == Self::Fr2_2 { 3 } else { 1 };
        match (self.is_fr2(), i32::from(mib.k_ssb)) {
            (false, k_ssb @ 24..=26) => Some(256 * (k_ssb - 24) + index),
            (false, k_ssb @ 27..=29) => Some(-256 * (k_ssb - 27) - index),
            (true, 12) => Some(step * index),
            (true, 13) => Some(-step * index),
            _ => None,
        }
    }

    /// Hz from the SSB's subcarrier 120 to the start of the common resource block N_CRB^SSB
    /// (TS 38.211 7.4.3.1), which `offsetToPointA` refers to.
    pub fn common_block_frequency(self, mib: &Mib, case: SsbCase) -> f64 {
        let k_ssb = if self == Self::Fr1Shared { mib.k_ssb & !1 } else { mib.k_ssb };
        let unit = if self.is_fr2() { self.common_numerology(mib, case).spacing() } else { 15e3 };
        let is_punctured = self == Self::Fr1Narrow && mib.coreset_zero < 10;
        let below_centre = if is_punctured { 72.0 } else { 120.0 };
        -below_centre * case.numerology().spacing() - f64::from(k_ssb) * unit
    }

    /// Whether this is above 24 GHz.
    pub fn is_fr2(self) -> bool {
        matches!(self, Self::Fr2_1 | Self::Fr2_2)
    }

    fn table(self, ssb: Numerology, pdcch: Numerology) -> &'static [coreset_zero::Row] {
        let bands = match self {
            _ if self.is_fr2() != (ssb.khz() > 30) => return &[],
            Self::Fr1 | Self::Fr2_1 => Bands::Usual,
            Self::Fr1Wide => Bands::Wide,
            Self::Fr1Narrow => Bands::Narrow,
            Self::Fr1Shared => Bands::Shared,
            Self::Fr2_2 => Bands::Range2_2,
        };
        coreset_zero::table(bands, ssb.khz() as usize, pdcch.khz() as usize)
    }
}

impl Type0 {
    /// Nothing if the MIB announces no CORESET 0, or names a reserved row.
    pub fn new(mib: &Mib, case: SsbCase, spectrum: Spectrum) -> Option<Self> {
        let numerology = spectrum.common_numerology(mib, case);
        let table = spectrum.table(case.numerology(), numerology);
        let &(pattern, blocks, symbols, offset) = table.get(usize::from(mib.coreset_zero))?;
        let offset = i32::from(offset) - i32::from(offset < 0 && mib.k_ssb > 0);
        let (sent_blocks, interleaved) = match (spectrum, mib.coreset_zero) {
            (Spectrum::Fr1Narrow, 2..=5) => (15, true),
            (Spectrum::Fr1Narrow, 6..=9) => (15, false),
            (Spectrum::Fr1Narrow, 10..) => (20, true),
            _ => (blocks, true),
        };
        let type0 = Self {
            numerology,
            pattern,
            resource_blocks: blocks.into(),
            sent_blocks: sent_blocks.into(),
            symbols: symbols.into(),
            interleaved,
            offset,
            frequency: spectrum.common_block_frequency(mib, case)
                - f64::from(12 * offset) * numerology.spacing(),
            case,
            search_space_zero: mib.search_space_zero,
        };
        let has_occasions = if pattern == 1 { type0.row().is_some() } else { mib.search_space_zero == 0 };
        (spectrum.has_coreset_zero(mib) && has_occasions).then_some(type0)
    }

    /// The occasions that belong to SSB `index`: two with pattern 1, else one.
    pub fn occasions(&self, index: u8) -> Vec<Type0Occasion> {
        match self.row() {
            Some(row) if self.pattern == 1 => self.occasions_apart_in_time(index.into(), row).into(),
            _ => vec![self.occasion_beside_block(index)],
        }
    }

    fn row(&self) -> Option<OccasionRow> {
        let table = if self.numerology.mu() < 2 { tables::TABLE_11 } else { tables::TABLE_12 };
        table.get(usize::from(self.search_space_zero)).copied()
    }

    fn occasions_apart_in_time(
        &self,
        i: usize,
        (o, adds_x, twice_m, first): OccasionRow,
    ) -> [Type0Occasion; 2] {
        let mu = self.numerology.mu();
        // X is 2.5 ms up to 120 kHz, 1.25 ms at 480 kHz and 0.625 ms at 960 kHz.
        let (x_slots, gap) = match mu {
            5 => (40, 4),
            6 => (40, 8),
            _ => ((5 << mu) / 2, 1),
        };
        let n0 = (usize::from(o) << mu) + usize::from(adds_x) * x_slots + i * usize::from(twice_m) / 2;
        let symbol = match first {
            FirstSymbol::At(symbol) => symbol.into(),
            FirstSymbol::AfterCoresetIfOdd => i % 2 * self.symbols,
            FirstSymbol::SevenIfOdd => i % 2 * 7,
        };
        [n0, n0 + gap]
            .map(|slot| Type0Occasion { slot: slot % (2 * self.numerology.slots_per_frame()), symbol })
    }

    /// Tables 13-13 to 13-15A.
    fn occasion_beside_block(&self, index: u8) -> Type0Occasion {
        let symbols: &[usize] = match (self.pattern, self.case) {
            (2, SsbCase::D) => &[0, 1, 6, 7],
            (2, _) => &[0, 1, 2, 3, 12, 13, 0, 1],
            (_, SsbCase::D) => &[4, 8, 2, 6],
            _ => &[2, 9],
        };
        let symbol = symbols[usize::from(index) % symbols.len()];
        let block_slot =
            (self.case.first_symbol(index) / 14) >> (self.case.numerology().mu() - self.numerology.mu());
        Type0Occasion { slot: block_slot - usize::from(symbol >= 12), symbol }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn type0(
        case: SsbCase,
        spectrum: Spectrum,
        scs30or120: bool,
        zeros: (u8, u8),
        k_ssb: u8,
    ) -> Option<Type0> {
        let mib =
            Mib { scs30or120, k_ssb, coreset_zero: zeros.0, search_space_zero: zeros.1, ..Mib::default() };
        Type0::new(&mib, case, spectrum)
    }

    fn occasions(type0: Option<Type0>, index: u8) -> Vec<(usize, usize)> {
        type0.unwrap().occasions(index).into_iter().map(|occasion| (occasion.slot, occasion.symbol)).collect()
    }

    #[test]
    fn pattern_1_follows_o_and_m() {
        assert_eq!(occasions(type0(SsbCase::C, Spectrum::Fr1, true, (13, 7), 0), 5), [(16, 2), (17, 2)]);
        assert_eq!(occasions(type0(SsbCase::A, Spectrum::Fr1, false, (0, 9), 0), 7), [(19, 0), (0, 0)]);
        assert_eq!(occasions(type0(SsbCase::D, Spectrum::Fr2_1, true, (0, 10), 0), 63), [(91, 7), (92, 7)]);
        assert_eq!(occasions(type0(SsbCase::F, Spectrum::Fr2_2, true, (0, 9), 0), 3), [(203, 0), (207, 0)]);
    }

    #[test]
    fn patterns_2_and_3_lie_beside_the_block_and_not_after_it() {
        let mixes = [(SsbCase::D, false, 8..12), (SsbCase::D, true, 4..8), (SsbCase::E, true, 4..8)];
        for (case, scs30or120, rows) in mixes {
            for (row, k_ssb) in rows.flat_map(|row| [(row, 0), (row, 11)]) {
                let type0 = type0(case, Spectrum::Fr2_1, scs30or120, (row, 0), k_ssb).unwrap();
                let (ssb, pdcch) = (case.numerology(), type0.numerology);
                let top = type0.frequency + 12.0 * type0.resource_blocks as f64 * pdcch.spacing();
                assert!(top <= -120.0 * ssb.spacing() || type0.frequency >= 120.0 * ssb.spacing());
                for index in 0..64 {
                    let Type0Occasion { slot, symbol } = type0.occasions(index)[0];
                    let lead = ssb.symbol_start(case.first_symbol(index) as i64)
                        - pdcch.symbol_start((14 * slot + symbol) as i64);
                    let limit = if type0.pattern == 3 { 0.0 } else { 7.5 * pdcch.symbol_period() };
                    assert!((-1e-9..=limit + 1e-9).contains(&lead), "{case} {row} {index}");
                }
            }
        }
    }

    #[test]
    fn reserved_rows_and_high_offsets_give_no_coreset() {
        assert_eq!(type0(SsbCase::A, Spectrum::Fr1, false, (15, 0), 0), None);
        assert_eq!(type0(SsbCase::A, Spectrum::Fr1, false, (0, 0), 24), None);
        assert_eq!(type0(SsbCase::D, Spectrum::Fr2_1, true, (4, 1), 0), None);
        assert_eq!(Spectrum::Fr1.gscn_offset(&Mib { k_ssb: 28, ..Mib::default() }), Some(-257));
    }
}
