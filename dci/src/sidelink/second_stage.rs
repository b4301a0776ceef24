//! The format and the length of a second stage (TS 38.212 8.4.4).

use super::SidelinkConfig;
use super::first_stage::FirstStage;
use super::formats::*;
use super::pool::{FREQUENCY, Pool};
use super::reservation::Runs;
use crate::error::require;
use crate::{Config, Dci, Error, Format, Layout, Result};

const CLAUSE: &str = "TS 38.212 8.4.4";
const CRC_BITS: usize = 24;
/// The second stage is always QPSK.
const BITS_PER_SYMBOL: usize = 2;
const MOST_CODED_BITS: usize = 4096;
const SUBCARRIERS: usize = 12;

/// The second-stage SCI that a format 1-A announces.
///
/// Its length is that for a PSSCH without phase-tracking reference signals.
#[derive(Clone, Debug)]
pub struct SecondStage {
    layout: Layout,
    symbols: usize,
    vacant: usize,
}

impl SecondStage {
    /// Works the second stage out from a format 1-A and the pool of its layout.
    pub fn announced_by(first_stage: &Dci) -> Result<Self> {
        let (Format::Sci1A, Config::Sidelink(config)) = (first_stage.format(), first_stage.layout().config())
        else {
            let reason = format!("must be 1-A to announce a second stage, not {}", first_stage.format());
            return Err(Error::forbidden("format", reason, CLAUSE));
        };
        let first = FirstStage { dci: first_stage, pool: Pool::new(config, Format::Sci1A)? };
        let format = first.second_format().ok_or_else(|| reserved(SECOND_STAGE))?;
        let own = SidelinkConfig { cot_sharing_flag: first.value(COT_SHARING) == 1, ..(**config).clone() };
        let layout = Layout::new(format, None, None, &own.into())?;

        let rate = first.mcs().ok_or_else(|| reserved(MCS_TABLE))?.rate.ok_or_else(|| reserved(MCS))?;
        let beta_eighths =
            first.beta_eighths().ok_or_else(|| Error::missing("sl_beta_offsets_2nd_sci", CLAUSE))?;
        // The rate is in 1024ths, and some rates have a half.
        let wanted = ((layout.size() + CRC_BITS) * beta_eighths * 2048)
            .div_ceil(8 * BITS_PER_SYMBOL * (2.0 * rate) as usize);
        let slot = Slot::of(first, format)?;
        let used = wanted.min((config.sl_scaling_percent * slot.elements()).div_ceil(100));
        let fitting = slot.ends_of_resource_blocks().find(|&end| end >= used);
        let reason = format!("leaves a PSSCH too small for the {used} symbols of its second stage");
        let symbols = fitting.ok_or_else(|| Error::forbidden("sl_scaling_percent", reason, CLAUSE))?;
        let coded_bits = symbols * BITS_PER_SYMBOL;
        let reason =
            format!("gives the second stage {coded_bits} coded bits, but {MOST_CODED_BITS} is the most");
        require(coded_bits <= MOST_CODED_BITS, "sl_beta_offsets_2nd_sci", &reason, CLAUSE)?;
        Ok(Self { layout, symbols, vacant: symbols - used })
    }

    /// Its format, size and fields.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Q': its modulation symbols on one layer.
    pub fn symbols(&self) -> usize {
        self.symbols
    }

    /// γ: how many of its [symbols](Self::symbols) only fill its last resource block.
    pub fn vacant_resource_elements(&self) -> usize {
        self.vacant
    }

    /// G: its bits after rate matching.
    pub fn coded_bits(&self) -> usize {
        self.symbols * BITS_PER_SYMBOL
    }
}

fn reserved(field: &str) -> Error {
    Error::forbidden(field, "holds a reserved value", Format::Sci1A.clause())
}

/// A PSSCH with its PSCCH. Symbol 0 repeats symbol 1 and carries nothing of its own.
struct Slot {
    resource_blocks: usize,
    last_symbol: usize,
    pscch_blocks: usize,
    pscch_symbols: usize,
    dmrs_symbols: &'static [usize],
}

impl Slot {
    fn of(first: FirstStage, format: Format) -> Result<Self> {
        let config = first.pool.config;
        let needed = |value: Option<usize>, key| value.ok_or_else(|| Error::missing(key, CLAUSE));
        let [subchannels, rb_sets] =
            Runs::of_pssch(first.dci, first.pool).ok_or_else(|| reserved(FREQUENCY))?;
        let resource_blocks = first.pool.resource_blocks(subchannels.length, rb_sets.length)?;
        let pscch_blocks = needed(config.sl_freq_resource_pscch, "sl_freq_resource_pscch")?;
        let pscch_symbols = needed(config.sl_time_resource_pscch, "sl_time_resource_pscch")?;
        let reason = format!("is more than the {resource_blocks} resource blocks of the PSSCH");
        require(pscch_blocks <= resource_blocks, "sl_freq_resource_pscch", &reason, "TS 38.213 16.4")?;

        let patterns = &config.sl_pssch_dmrs_time_pattern_list;
        needed(patterns.first().copied(), "sl_pssch_dmrs_time_pattern_list")?;
        let dmrs_count = first.dmrs_symbol_count().ok_or_else(|| reserved(DMRS_PATTERN))?;
        let duration = config.sl_length_symbols - 1 - first.psfch_symbols();
        let dmrs_symbols = dmrs_positions(duration, dmrs_count, pscch_symbols).ok_or_else(|| {
            let reason = format!("names {dmrs_count} DM-RS symbols, which do not fit into {duration}");
            Error::forbidden(DMRS_PATTERN, reason, "TS 38.211 table 8.4.1.1.2-1")
        })?;
        let prs_symbols = match format {
            Format::Sci2D => needed(config.num_sym_sl_prs_2nd_stage_sci, "num_sym_sl_prs_2nd_stage_sci")?,
            _ => 0,
        };
        Ok(Self {
            resource_blocks,
            last_symbol: duration - 1 - prs_symbols,
            pscch_blocks,
            pscch_symbols,
            dmrs_symbols,
        })
    }

    fn free_blocks(&self, symbol: usize) -> usize {
        self.resource_blocks - if symbol <= self.pscch_symbols { self.pscch_blocks } else { 0 }
    }

    /// The resource elements outside the PSCCH.
    fn elements(&self) -> usize {
        (1..=self.last_symbol).map(|symbol| SUBCARRIERS * self.free_blocks(symbol)).sum()
    }

    /// How many symbols the second stage has placed at the end of each resource block (TS 38.211 8.3.1.5).
    fn ends_of_resource_blocks(&self) -> impl Iterator<Item = usize> {
        let first = self.dmrs_symbols.iter().find(|&&symbol| self.free_blocks(symbol) > 0);
        let blocks = first.into_iter().flat_map(|&first| first..=self.last_symbol).flat_map(|symbol| {
            // Both DM-RS ports lie on every other subcarrier.
            let free = if self.dmrs_symbols.contains(&symbol) { SUBCARRIERS / 2 } else { SUBCARRIERS };
            std::iter::repeat_n(free, self.free_blocks(symbol))
        });
        blocks.scan(0, |placed, free| {
            *placed += free;
            Some(*placed)
        })
    }
}

/// TS 38.211 table 8.4.1.1.2-1.
fn dmrs_positions(duration: usize, count: usize, pscch_symbols: usize) -> Option<&'static [usize]> {
    Some(match (count, duration, pscch_symbols) {
        (2, 6..=8, _) => &[1, 5],
        (2, 9..=10, 2) => &[3, 8],
        (2, 9..=10, _) => &[4, 8],
        (2, 11.., 2) => &[3, 10],
        (2, 11.., _) => &[4, 10],
        (3, 9..=10, _) => &[1, 4, 7],
        (3, 11..=12, _) => &[1, 5, 9],
        (3, 13, _) => &[1, 6, 11],
        (4, 11.., _) => &[1, 4, 7, 10],
        _ => return None,
    })
}
