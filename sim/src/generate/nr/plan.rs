//! Where an NR cell's signals lie in time and frequency.

use pdcch::nr::Coreset;
use pdcch_radio::nr::phy::{
    Mib, Numerology, SSB_SUBCARRIERS, SSB_SYMBOLS, Spectrum, SsbCase, Type0, raster_points,
};

use super::NrCell;
use crate::{
    Error,
    error::{ensure, ensure_among, ensure_within},
    generate::downlink::{blocks_of, frame_and_slot},
};

/// MHz and resource blocks (TS 38.104 Tables 5.3.2-1 and 5.3.2-2), where they hold an SSB.
#[rustfmt::skip]
fn bandwidths(case: SsbCase) -> &'static [(u16, usize)] {
    match case {
        SsbCase::A => &[
            (5, 25), (10, 52), (15, 79), (20, 106), (25, 133), (30, 160), (35, 188), (40, 216), (45, 242),
            (50, 270),
        ],
        SsbCase::C => &[
            (10, 24), (15, 38), (20, 51), (25, 65), (30, 78), (35, 92), (40, 106), (45, 119), (50, 133),
            (60, 162), (70, 189), (80, 217), (90, 245), (100, 273),
        ],
        _ => &[(50, 32), (100, 66), (200, 132), (400, 264)],
    }
}

/// The downlink symbols in each slot of the pattern DDDSU.
pub(super) const TDD_PATTERN: [usize; 5] = [14, 14, 14, 10, 0];

/// A cell's settings, checked and worked out. Point A is the carrier's lowest subcarrier.
pub(super) struct Plan {
    pub cell: NrCell,
    pub numerology: Numerology,
    pub case: SsbCase,
    pub blocks: usize,
    pub is_tdd: bool,
    pub mib: Mib,
    pub type0: Type0,
    pub coreset_zero_block: usize,
    pub ssb_subcarrier: usize,
    pub ssb_frequency: f64,
}

impl Plan {
    pub fn new(cell: &NrCell) -> Result<Self, Error> {
        let khz = cell.subcarrier_spacing_khz;
        ensure_among("subcarrier_spacing_khz", khz, &[15, 30, 120])?;
        ensure_within("pci", cell.pci, 0..=1007)?;
        ensure_within("first_sfn", cell.first_sfn, 0..=1023)?;
        ensure_among("ssb_period_ms", cell.ssb_period_ms, &[5, 10, 20, 40, 80, 160])?;
        ensure_within("coreset_symbols", cell.coreset_symbols, 0..=3)?;
        ensure_within("search_space_zero", cell.search_space_zero, 0..=if khz == 120 { 13 } else { 15 })?;
        let offsets: Vec<u8> = (0..12).map(|offset| if khz == 30 { 2 * offset } else { offset }).collect();
        ensure_among("ssb_subcarrier_offset", cell.ssb_subcarrier_offset, &offsets)?;

        let (case, spectrum, band, usual) = match khz {
            15 => (SsbCase::A, Spectrum::Fr1, 410e6..=7125e6, 1842.5e6),
            30 => (SsbCase::C, Spectrum::Fr1, 410e6..=7125e6, 3500e6),
            _ => (SsbCase::D, Spectrum::Fr2_1, 24.25e9..=52.6e9, 28e9),
        };
        let wanted = cell.frequency.unwrap_or(usual);
        ensure_within(&format!("frequency at {khz} kHz"), wanted, band)?;
        let ssb_frequency = raster_points(wanted - 20e6..wanted + 20e6)
            .filter(|&(gscn, _)| gscn <= 26639)
            .map(|(_, frequency)| frequency)
            .min_by(|a, b| (a - wanted).abs().total_cmp(&(b - wanted).abs()))
            .unwrap_or(wanted);
        let blocks = blocks_of(&format!("bandwidth_mhz at {khz} kHz"), cell.bandwidth_mhz, bandwidths(case))?;

        let place = |coreset_zero| {
            let mib = Mib {
                scs30or120: khz > 15,
                k_ssb: cell.ssb_subcarrier_offset,
                dmrs_pos3: false,
                coreset_zero,
                search_space_zero: cell.search_space_zero,
                cell_barred: false,
                intra_freq_reselection: true,
            };
            let type0 = Type0::new(&mib, case, spectrum).filter(|type0| type0.pattern == 1)?;
            let spare = blocks.checked_sub(type0.resource_blocks)?;
            let first = cell.coreset_zero_block.unwrap_or(spare / 2);
            let ssb_centre = (-type0.frequency / type0.numerology.spacing()).round() as usize;
            let ssb = 12 * first.min(spare) + ssb_centre - SSB_SUBCARRIERS / 2;
            let mib = Mib { dmrs_pos3: type0.symbols == 3 || cell.coreset_symbols == 3, ..mib };
            (first <= spare && ssb + SSB_SUBCARRIERS <= 12 * blocks).then_some((mib, type0, first, ssb))
        };
        let usual = (0..16)
            .filter_map(place)
            .filter(|(_, type0, ..)| type0.symbols < 3 && type0.resource_blocks <= 48);
        let largest = usual.max_by_key(|(_, type0, ..)| (type0.resource_blocks, type0.symbols));
        let Some((mib, type0, coreset_zero_block, ssb_subcarrier)) = cell.coreset_zero.map_or(largest, place)
        else {
            return Err(Error::Setting(format!(
                "CORESET 0 and the SSB do not fit in {blocks} resource blocks: change coreset_zero (a row of \
                 multiplexing pattern 1), coreset_zero_block or ssb_subcarrier_offset"
            )));
        };
        let plan = Self {
            cell: cell.clone(),
            numerology: case.numerology(),
            case,
            blocks,
            is_tdd: cell.tdd.unwrap_or(khz > 15),
            mib,
            type0,
            coreset_zero_block,
            ssb_subcarrier,
            ssb_frequency,
        };
        for &index in &cell.ssb_indices {
            ensure_within("an SSB index", index, 0..=plan.max_ssbs() - 1)?;
            let last = case.first_symbol(index) + SSB_SYMBOLS - 1;
            let is_downlink = last % 14 < plan.downlink_symbols(last as u64 / 14);
            ensure!(is_downlink, "SSB {index} is outside the downlink of the TDD pattern DDDSU");
        }
        Ok(plan)
    }

    /// The frequency of the carrier's centre.
    pub fn frequency(&self) -> f64 {
        let ssb_centre = self.ssb_subcarrier + SSB_SUBCARRIERS / 2;
        self.ssb_frequency + ((6 * self.blocks) as f64 - ssb_centre as f64) * self.numerology.spacing()
    }

    pub fn max_ssbs(&self) -> u8 {
        self.case.max_blocks(self.ssb_frequency, self.is_tdd)
    }

    /// The frame number of `slot`, and its place in that frame.
    pub fn frame_and_slot(&self, slot: u64) -> (u16, usize) {
        frame_and_slot(self.cell.first_sfn, self.numerology.slots_per_frame(), slot)
    }

    pub fn downlink_symbols(&self, slot: u64) -> usize {
        if self.is_tdd { TDD_PATTERN[slot as usize % TDD_PATTERN.len()] } else { 14 }
    }

    /// The index and the first symbol of each SSB in `slot`.
    pub fn ssbs(&self, slot: u64) -> impl Iterator<Item = (u8, usize)> {
        let (sfn, slot) = self.frame_and_slot(slot);
        let per_frame = self.numerology.slots_per_frame();
        let in_period =
            (usize::from(sfn) * per_frame + slot) % (self.cell.ssb_period_ms as usize * per_frame / 10);
        let symbols = self.cell.ssb_indices.iter().map(|&index| (index, self.case.first_symbol(index)));
        symbols.filter(move |(_, first)| first / 14 == in_period).map(|(index, first)| (index, first % 14))
    }

    /// The first symbol of each occasion of search space 0 in `slot`, and whether it is an SSB's first.
    pub fn common_occasions(&self, slot: u64) -> impl Iterator<Item = (usize, bool)> {
        let (sfn, in_frame) = self.frame_and_slot(slot);
        let in_pair = usize::from(sfn % 2) * self.numerology.slots_per_frame() + in_frame;
        let occasions = self
            .cell
            .ssb_indices
            .iter()
            .flat_map(|&index| self.type0.occasions(index).into_iter().enumerate());
        occasions
            .filter(move |(_, occasion)| occasion.slot == in_pair)
            .map(|(n, occasion)| (occasion.symbol, n == 0))
    }

    /// CORESET 0 and, if there is one, CORESET 1.
    pub fn coresets(&self) -> Result<Vec<Coreset>, Error> {
        let interleave = |coreset: Coreset| coreset.interleaved(6, 2, self.cell.pci.into());
        let mut coresets =
            vec![interleave(Coreset::contiguous(self.type0.resource_blocks, self.type0.symbols)?)?];
        if self.cell.coreset_symbols > 0 {
            let plain = Coreset::contiguous(self.ue_blocks(), self.cell.coreset_symbols)?;
            coresets.push(if self.cell.interleaved { interleave(plain)? } else { plain });
        }
        Ok(coresets)
    }

    /// The width of CORESET 1: whole groups of six blocks, and with interleaving an even number of CCEs.
    pub fn ue_blocks(&self) -> usize {
        let group = if self.cell.interleaved && self.cell.coreset_symbols % 2 == 1 { 12 } else { 6 };
        self.blocks / group * group
    }

    /// The candidates of a UE at `level`. All of them stay within the limits of TS 38.213 10.1.
    pub fn ue_candidates(&self, level: usize) -> usize {
        let counts = if self.numerology.mu() < 2 { [4, 4, 2, 2, 1] } else { [2, 2, 2, 1, 0] };
        counts[level.ilog2() as usize].min(self.ue_blocks() * self.cell.coreset_symbols / 6 / level)
    }

    /// The block of the carrier from which CORESET `id` counts its own.
    pub fn reference_block(&self, id: usize) -> usize {
        if id == 0 { self.coreset_zero_block } else { 0 }
    }
}
