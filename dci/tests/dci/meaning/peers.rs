//! Transport block sizes on which neoradium and py3gpp agree; `samples/make_block_sizes.py` writes them.

use serde_json::{Value, json};

use super::{FDRA, cell, expect, riv, symbols};

#[test]
fn block_sizes_agree() {
    let mut lines = include_str!("samples/block_sizes.csv").lines();
    let names: Vec<_> = lines.next().unwrap().split(',').collect();
    for line in lines {
        let case: Value = names
            .iter()
            .zip(line.split(','))
            .map(|(&name, text)| (name, text.parse().unwrap_or(json!(text))))
            .collect();
        let number = |name| case[name].as_u64().unwrap();
        let mapping_type = case["mapping_type"].as_str().unwrap();
        let dmrs = |name| format!("pdsch_mapping_type_{}_{name}", mapping_type.to_lowercase());
        let has_second = number("layers") > 4;
        let layout = cell(
            "1_1",
            json!({
                "active_dl_bwp_size_rb": 273,
                "pdsch_x_overhead": case["x_overhead"],
                "pdsch_time_domain_allocation_list": symbols(&format!("type{mapping_type}"), 0, number("length") as usize),
                "max_nrof_code_words_scheduled_by_dci": 1 + u64::from(has_second),
                dmrs("dmrs_type"): case["dmrs_type"],
                dmrs("max_length"): 2,
                dmrs("additional_position"): case["additional_position"],
            }),
        );
        let fields = [
            (FDRA, riv(0, number("rb_count"), 273)),
            ("antenna_ports", number("antenna_ports")),
            ("modulation_and_coding_scheme_tb1", number("mcs")),
            ("modulation_and_coding_scheme_tb2", number("mcs")),
        ];
        let expected = json!({"layers": case["layers"], "dmrs_symbol_count": case["dmrs_symbols"], "transport_block_size": case["size"],
                              "transport_block_size_tb2": has_second.then_some(&case["size_tb2"])});
        expect(&layout, &fields[..3 + usize::from(has_second)], expected);
    }
}
