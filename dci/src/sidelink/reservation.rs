//! The resources that a first stage names (TS 38.214 8.1.5 and 8.2.4.2A).

use super::pool::{FREQUENCY, PRS_IDS, Pool, TIME, friv_bits};
use crate::{Dci, Meaning};

/// A run of subchannels or RB sets, and where it starts in the second and third resource.
pub struct Runs {
    pub length: usize,
    starts: [usize; 2],
}

impl Runs {
    /// Reads a frequency resource indication value.
    fn of(mut value: usize, units: usize, resources: usize) -> Option<Self> {
        for length in 1..=units {
            let places = units + 1 - length;
            match value.checked_sub(places.pow(resources as u32 - 1)) {
                Some(rest) => value = rest,
                None => return Some(Self { length, starts: [value % places, value / places] }),
            }
        }
        None
    }

    /// The subchannels and the RB sets of a format 1-A or 3_0.
    pub fn of_pssch(dci: &Dci, pool: Pool) -> Option<[Self; 2]> {
        let (subchannels, resources) = (pool.subchannels().ok()?, pool.config.sl_max_num_per_reserve);
        let value = dci.get(FREQUENCY).unwrap_or(0) as usize;
        let modulus = 1 << friv_bits(subchannels, resources);
        Some([
            Self::of(value % modulus, subchannels, resources)?,
            Self::of(value / modulus, pool.rb_sets(), resources)?,
        ])
    }
}

/// The logical slots from the first resource to each later one.
fn slot_offsets(value: usize) -> Option<Vec<usize>> {
    const LAST: usize = 31;
    if value <= LAST {
        return Some(Vec::from_iter((value > 0).then_some(value)));
    }
    let encode = |t1: usize, t2: usize| match t2 - t1 - 1 {
        between @ ..=15 => 30 * between + t1 + 31,
        between => 30 * (30 - between) + 62 - t1,
    };
    let mut pairs = (1..LAST).flat_map(|t1| (t1 + 1..=LAST).map(move |t2| (t1, t2)));
    pairs.find(|&(t1, t2)| encode(t1, t2) == value).map(|(t1, t2)| vec![t1, t2])
}

/// Reports the resources of a format 1-A, 1-B, 3_0 or 3_2.
pub(crate) fn explain_resources(dci: &Dci, pool: Pool, out: &mut Meaning) {
    let offsets = slot_offsets(dci.get(TIME).unwrap_or(0) as usize);
    let later = offsets.as_ref().map_or(0, Vec::len);
    out.set_or_reserved("later_slot_offsets", offsets);
    if matches!(dci.format(), crate::Format::Sci1B | crate::Format::Nr3_2) {
        let (value, count) =
            (dci.get(PRS_IDS).unwrap_or(0) as usize, pool.config.nrof_sl_prs_resources.unwrap_or(1));
        let is_valid = value < count.pow(pool.config.sl_max_num_per_reserve as u32 - 1);
        let ids = [value % count, value / count];
        return out.set_or_reserved("later_sl_prs_resources", is_valid.then_some(&ids[..later]));
    }
    let Some([subchannels, rb_sets]) = Runs::of_pssch(dci, pool) else {
        return out.set("subchannel_count", Meaning::RESERVED);
    };
    out.set("subchannel_count", subchannels.length);
    out.set("later_subchannel_starts", &subchannels.starts[..later]);
    if pool.is_interlaced() {
        out.set("rb_set_count", rb_sets.length);
        out.set("later_rb_set_starts", &rb_sets.starts[..later]);
    }
    if let Ok(count) = pool.resource_blocks(subchannels.length, rb_sets.length) {
        out.set("rb_count", count);
    }
}
