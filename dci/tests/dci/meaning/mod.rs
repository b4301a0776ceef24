//! The meaning of the NR scheduling formats, and configuration from RRC.

mod bad_rrc;
mod blocks;
mod excerpts;
mod frequency;
mod peers;
mod procedures;
mod random;
mod rrc;
mod spatial;
mod time;

use pdcch_dci::Layout;
use serde_json::{Value, json};

use crate::support::layout;

const FDRA: &str = "frequency_domain_resource_assignment";
const TDRA: &str = "time_domain_resource_assignment";
const MCS: &str = "modulation_and_coding_scheme";

/// The layout of `"1_0 si-rnti common"` or a shorter head, in a cell of 52 resource blocks with more `keys`.
fn cell(head: &str, keys: Value) -> Layout {
    layout(&line(head, keys))
}

fn line(head: &str, keys: Value) -> Value {
    let mut config =
        json!({"coreset0_size_rb": 48, "initial_dl_bwp_size_rb": 52, "initial_ul_bwp_size_rb": 52});
    config.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    let mut words = head.split(' ');
    json!({"format": words.next(), "rnti_type": words.next(), "search_space": words.next(), "config": config})
}

/// The meaning of a DCI whose other fields are 0, but for the UL-SCH indicator.
fn meaning(layout: &Layout, fields: &[(&str, u64)]) -> Value {
    let data =
        [("ul_sch_indicator", 1)].into_iter().filter(|(name, _)| fields.iter().all(|field| field.0 != *name));
    let with_data = layout.pack_partial(fields.iter().copied().chain(data));
    let payload = with_data.or_else(|_| layout.pack_partial(fields.iter().copied())).unwrap();
    layout.split(&payload).unwrap().meaning().into()
}

/// Checks the keys that `expected` has. Null stands for one that is left out.
#[track_caller]
fn expect(layout: &Layout, fields: &[(&str, u64)], expected: Value) {
    let found = meaning(layout, fields);
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&found[key], value, "`{key}` of {fields:?} in {found}");
    }
}

/// The resource indication value of TS 38.214 5.1.2.2.2.
fn riv(start: u64, length: u64, size: u64) -> u64 {
    if length - 1 <= size / 2 {
        size * (length - 1) + start
    } else {
        size * (size - length + 1) + size - 1 - start
    }
}

/// A time domain list of one row.
fn symbols(mapping_type: &str, start: usize, length: usize) -> Value {
    json!([{"mapping_type": mapping_type, "start_symbol": start, "length": length}])
}
