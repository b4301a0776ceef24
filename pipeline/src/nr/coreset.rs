//! TS 38.211 7.3.2.2.

use std::iter::successors;

use crate::Error;
use crate::channel::check_level;
use crate::error::require;

const CLAUSE: &str = "TS 38.211 7.3.2.2";
const GROUPS: usize = 45;
const GROUP_RBS: usize = 6;
const CCE_REGS: usize = 6;

/// A control-resource set, with its CCE-to-REG mapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Coreset {
    /// Bit i stands for the resource blocks 6i to 6i + 5.
    groups: u64,
    duration: usize,
    /// L, R and n_shift. Without interleaving they are 6, 1 and 0.
    bundle_regs: usize,
    rows: usize,
    shift: usize,
}

impl Coreset {
    /// The coded bits of a REG: nine QPSK symbols beside three of DM-RS.
    pub const REG_BITS: usize = 18;

    /// A CORESET without interleaving, from `frequencyDomainResources` (up to 45 of `0` and `1`, the
    /// lowest group of six resource blocks first) and its `duration` in symbols.
    pub fn new(frequency_domain_resources: &str, duration: usize) -> Result<Self, Error> {
        let bits = frequency_domain_resources.as_bytes();
        let valid =
            bits.len() <= GROUPS && bits.contains(&b'1') && bits.iter().all(|bit| b"01".contains(bit));
        require(valid, "frequencyDomainResources", || {
            format!("is up to {GROUPS} of 0 and 1 with at least one 1, not {frequency_domain_resources:?}")
        })?;
        require((1..=3).contains(&duration), "duration", || {
            format!("is 1, 2 or 3 symbols, not {duration} ({CLAUSE})")
        })?;
        let groups = bits.iter().rfold(0, |groups, &bit| groups << 1 | u64::from(bit == b'1'));
        Ok(Self { groups, duration, bundle_regs: CCE_REGS, rows: 1, shift: 0 })
    }

    /// A CORESET of adjacent resource blocks, without interleaving. CORESET 0 is this with
    /// `interleaved(6, 2, pci)`.
    pub fn contiguous(resource_blocks: usize, duration: usize) -> Result<Self, Error> {
        let valid = resource_blocks.is_multiple_of(GROUP_RBS)
            && (1..=GROUPS).contains(&(resource_blocks / GROUP_RBS));
        require(valid, "frequencyDomainResources", || {
            format!("covers a multiple of 6 resource blocks from 6 to 270, not {resource_blocks}")
        })?;
        Self::new(&"1".repeat(resource_blocks / GROUP_RBS), duration)
    }

    /// The same CORESET, interleaved. Where `shiftIndex` is not configured, it is the physical cell ID.
    pub fn interleaved(
        self,
        reg_bundle_size: usize,
        interleaver_size: usize,
        shift_index: usize,
    ) -> Result<Self, Error> {
        let small = self.duration.max(2);
        require([small, CCE_REGS].contains(&reg_bundle_size), "reg-BundleSize", || {
            format!("is {small} or 6 for a duration of {}, not {reg_bundle_size} ({CLAUSE})", self.duration)
        })?;
        require([2, 3, 6].contains(&interleaver_size), "interleaverSize", || {
            format!("is 2, 3 or 6, not {interleaver_size} ({CLAUSE})")
        })?;
        let bundles = self.regs() / reg_bundle_size;
        require(bundles.is_multiple_of(interleaver_size), "interleaverSize", || {
            format!("{interleaver_size} does not divide the {bundles} REG bundles ({CLAUSE})")
        })?;
        Ok(Self {
            bundle_regs: reg_bundle_size,
            rows: interleaver_size,
            shift: shift_index % bundles,
            ..self
        })
    }

    /// The number of symbols.
    pub const fn duration(&self) -> usize {
        self.duration
    }

    /// The number of resource blocks.
    pub const fn width(&self) -> usize {
        GROUP_RBS * self.groups.count_ones() as usize
    }

    /// The REGs of a bundle, over which the precoding does not change.
    pub const fn reg_bundle_size(&self) -> usize {
        self.bundle_regs
    }

    /// The number of CCEs.
    pub const fn cces(&self) -> usize {
        self.regs() / CCE_REGS
    }

    /// The coded bits of the whole CORESET. As a grid they run symbol by symbol, and in each symbol
    /// through the CORESET's own resource blocks from the lowest, [`REG_BITS`](Self::REG_BITS) each.
    pub const fn grid_bits(&self) -> usize {
        self.regs() * Self::REG_BITS
    }

    const fn regs(&self) -> usize {
        self.width() * self.duration
    }

    /// A candidate's resource blocks in ascending order, counted from the first one of the bitmap's
    /// first group. The candidate fills them in every symbol.
    pub fn resource_blocks(
        &self,
        first_cce: usize,
        aggregation_level: usize,
    ) -> Result<impl Iterator<Item = usize> + Clone + use<>, Error> {
        let groups = self.groups;
        Ok(self.columns(first_cce, aggregation_level)?.map(move |column| {
            GROUP_RBS * ones(groups).nth(column / GROUP_RBS).unwrap_or(0) + column % GROUP_RBS
        }))
    }

    /// A candidate's REGs in the order of its coded bits, frequency first (TS 38.211 7.3.2.5), as
    /// indices in the [grid](Self::grid_bits): symbol × [`width`](Self::width) + resource block.
    pub fn grid_regs(
        &self,
        first_cce: usize,
        aggregation_level: usize,
    ) -> Result<impl Iterator<Item = usize> + Clone + use<>, Error> {
        let (columns, width) = (self.columns(first_cce, aggregation_level)?, self.width());
        Ok((0..self.duration)
            .flat_map(move |symbol| columns.clone().map(move |column| symbol * width + column)))
    }

    /// Appends a candidate's soft bits to `pool`, from those of the whole [grid](Self::grid_bits).
    pub fn gather<T: Copy>(
        &self,
        grid: &[T],
        first_cce: usize,
        aggregation_level: usize,
        pool: &mut Vec<T>,
    ) -> Result<(), Error> {
        require(grid.len() == self.grid_bits(), "grid", || {
            format!("the CORESET has {} soft bits, not {}", self.grid_bits(), grid.len())
        })?;
        let regs = grid.as_chunks::<{ Self::REG_BITS }>().0;
        self.grid_regs(first_cce, aggregation_level)?.for_each(|reg| pool.extend_from_slice(&regs[reg]));
        Ok(())
    }

    /// A candidate's resource blocks in ascending order, counting only the CORESET's own.
    fn columns(
        &self,
        first_cce: usize,
        level: usize,
    ) -> Result<impl Iterator<Item = usize> + Clone + use<>, Error> {
        check_level(level)?;
        require(first_cce.saturating_add(level) <= self.cces(), "aggregation_level", || {
            format!("{level} CCEs from CCE {first_cce} do not fit a CORESET of {}", self.cces())
        })?;
        let (bundles, per_cce) = (self.regs() / self.bundle_regs, CCE_REGS / self.bundle_regs);
        let mut taken = [0_u64; (GROUPS * GROUP_RBS).div_ceil(64)];
        for x in first_cce * per_cce..(first_cce + level) * per_cce {
            let (c, r) = (x / self.rows, x % self.rows);
            let bundle = (r * (bundles / self.rows) + c + self.shift) % bundles;
            taken[bundle / 64] |= 1 << (bundle % 64);
        }
        let bundle_rbs = self.bundle_regs / self.duration;
        let taken =
            taken.into_iter().enumerate().flat_map(|(word, bits)| ones(bits).map(move |bit| 64 * word + bit));
        Ok(taken.flat_map(move |bundle| bundle * bundle_rbs..(bundle + 1) * bundle_rbs))
    }
}

/// The positions of the ones, from the lowest.
fn ones(bits: u64) -> impl Iterator<Item = usize> + Clone {
    let remaining = successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
    remaining.take_while(|&bits| bits != 0).map(|bits| bits.trailing_zeros() as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_candidate_runs_through_frequency_first() {
        let coreset = Coreset::contiguous(12, 2).unwrap().interleaved(6, 2, 1).unwrap();
        // CCEs 0 and 1 are the bundles 1 and 3, of three resource blocks each.
        assert!(coreset.grid_regs(0, 2).unwrap().eq([3, 4, 5, 9, 10, 11, 15, 16, 17, 21, 22, 23]));
    }

    #[test]
    fn forbidden_mappings_name_their_parameter() {
        let message = |result: Result<Coreset, Error>| result.unwrap_err().to_string();
        assert!(
            message(Coreset::contiguous(24, 3).unwrap().interleaved(2, 2, 0)).starts_with("reg-BundleSize")
        );
        assert!(
            message(Coreset::contiguous(24, 1).unwrap().interleaved(6, 3, 0)).starts_with("interleaverSize")
        );
        assert!(message(Coreset::new("000", 1)).starts_with("frequencyDomainResources"));
        assert!(Coreset::contiguous(24, 1).unwrap().resource_blocks(0, 8).is_err());
    }
}
