//! Compares every code point with the rows of the tables in the excerpts of TS 38.212.

use std::collections::BTreeMap;
use std::path::Path;

use pdcch_dci::Layout;
use serde_json::{Value, json};

use super::{cell, expect};

const PRECODING: &str = "precoding_information_and_number_of_layers";
const SRI: &str = "srs_resource_indicator";
const SUBSETS: [&str; 3] = ["fullyAndPartialAndNonCoherent", "partialAndNonCoherent", "nonCoherent"];

struct Table {
    title: String,
    rows: Vec<Vec<String>>,
}

/// The tables by number. A tab starts a cell, and an empty line ends a row.
fn tables(file: &str) -> BTreeMap<String, Table> {
    let folder = std::env::var_os("PDCCH_REFERENCE_DIR").expect("PDCCH_REFERENCE_DIR is set");
    let text = std::fs::read_to_string(Path::new(&folder).join("../spec-excerpts").join(file)).unwrap();
    let table = |text: &str| {
        let (title, body) = text.split_once('\n')?;
        let rows = body.split("\n\n").take_while(|row| row.starts_with('\t'));
        let rows =
            rows.map(|row| row.split('\t').skip(1).map(|cell| cell.trim().to_owned()).collect()).collect();
        Some((title.split_once(':')?.0.to_owned(), Table { title: title.replace(' ', ""), rows }))
    };
    text.split("\nTable 7.3.1.").skip(1).filter_map(table).collect()
}

/// `0-2` or `0,2`.
fn numbers(text: &str) -> Option<Vec<u64>> {
    let range = |part: &str| {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        Some(first.trim().parse::<u64>().ok()?..=last.trim().parse().ok()?)
    };
    Some(text.split(',').map(range).collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
}

impl Table {
    /// The digit after `name=` in the title.
    fn parameter(&self, name: &str) -> Option<u64> {
        self.title.split_once(&format!("{name}="))?.1[..1].parse().ok()
    }

    /// Each code point of one of the tables side by side, with its other `width` − 1 cells.
    fn column(&self, index: usize, width: usize) -> Vec<(u64, &[String])> {
        let cells = self.rows.iter().filter_map(|row| row.get(index * width..(index + 1) * width));
        cells
            .flat_map(|cells| {
                numbers(&cells[0]).unwrap_or_default().into_iter().map(|value| (value, &cells[1..]))
            })
            .collect()
    }

    /// Returns the number of code points.
    fn check_ports(&self, index: usize, layout: &Layout, fields: &[(&str, u64)], first_port: u64) -> usize {
        let rows = self.column(index, 2 + self.parameter("maxLength").unwrap() as usize);
        for &(value, cells) in &rows {
            let expected = match numbers(&cells[1]) {
                None => json!({"dmrs_ports": "reserved"}),
                Some(ports) => json!({
                    "dmrs_cdm_groups_without_data": cells[0].parse::<u64>().unwrap(),
                    "dmrs_ports": ports.iter().map(|port| first_port + port).collect::<Value>(),
                    "dmrs_front_load_symbols": cells.get(2).map_or(1, |symbols| symbols.parse::<u64>().unwrap()),
                }),
            };
            expect(layout, &[fields, &[("antenna_ports", value)]].concat(), expected);
        }
        rows.len()
    }
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn downlink_ports_agree() {
    let mut checked = 0;
    for file in ["38212-rel16-draft-dci.txt", "38212-rel18-dci-sci.txt"] {
        for (number, table) in tables(file).iter().filter(|(_, table)| table.title.contains("1000+DMRSport"))
        {
            for codewords in [1, 2] {
                let keys = json!({"pdsch_mapping_type_a_dmrs_type": table.parameter("dmrs-Type"),
                    "pdsch_mapping_type_a_max_length": table.parameter("maxLength"),
                    "max_nrof_code_words_scheduled_by_dci": codewords, "two_tci_states": number.ends_with('A')});
                checked += table.check_ports(codewords - 1, &cell("1_1", keys), &[], 1000);
            }
        }
    }
    assert_eq!(checked, 816);
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn uplink_ports_agree() {
    let tables = tables("38212-rel16-draft-dci.txt");
    let check = |number| {
        let table = &tables[&format!("1.2-{number}")];
        let rank = table.parameter("rank");
        let keys = json!({"pusch_mapping_type_a_dmrs_type": table.parameter("dmrs-Type"),
            "pusch_mapping_type_a_max_length": table.parameter("maxLength"), "tx_config": "codebook", "nrof_srs_ports": 4,
            "codebook_subset": "nonCoherent", "transform_precoder": if rank.is_some() { "disabled" } else { "enabled" }});
        let precoder = [0, 4, 10, 11][rank.unwrap_or(1) as usize - 1];
        table.check_ports(0, &cell("0_1", keys), &[(PRECODING, precoder)], 0)
    };
    assert_eq!((6..=23).map(check).sum::<usize>(), 306);
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn precoders_agree() {
    let (tables, mut checked) = (tables("38212-rel16-draft-dci.txt"), 0);
    for (number, ports, rank) in [(2, 4, 4), (2, 4, 2), (3, 4, 1), (4, 2, 2), (5, 2, 1)] {
        let subsets = SUBSETS.iter().filter(|&&subset| ports == 4 || subset != SUBSETS[1]);
        for (index, subset) in subsets.enumerate() {
            let keys = json!({"tx_config": "codebook", "nrof_srs_ports": ports, "max_rank": rank, "codebook_subset": subset});
            let (layout, mut next) = (cell("0_1", keys), 0);
            for (last, cells) in tables[&format!("1.2-{number}")].column(index, 2) {
                // The rows that an ellipsis leaves out count up to this one.
                for value in next..=last {
                    let expected = match cells[0].split_once("TPMI=") {
                        None => json!({"tpmi": "reserved"}),
                        Some((layers, tpmi)) => json!({"layers": layers[..1].parse::<u64>().unwrap(),
                                                       "tpmi": tpmi.trim().parse::<u64>().unwrap() - (last - value)}),
                    };
                    expect(&layout, &[(PRECODING, value)], expected);
                    checked += 1;
                }
                next = last + 1;
            }
        }
    }
    assert_eq!(checked, 306);
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn srs_resources_agree() {
    let (tables, mut checked) = (tables("38212-rel16-draft-dci.txt"), 0);
    let non_codebook = (1..=4)
        .flat_map(|layers| (2..=4).map(move |resources| (27 + layers, "nonCodebook", layers, resources)));
    for (number, scheme, layers, resources) in non_codebook.chain([(32, "codebook", 1, 2)]) {
        let layout = cell(
            "0_1",
            json!({"tx_config": scheme, "nrof_srs_resources": resources, "pusch_max_mimo_layers": layers}),
        );
        for (value, cells) in tables[&format!("1.2-{number}")].column(resources - 2, 2) {
            expect(
                &layout,
                &[(SRI, value)],
                json!({"srs_resources": numbers(&cells[0]).map_or(json!("reserved"), Value::from)}),
            );
            checked += 1;
        }
    }
    assert_eq!(checked, 96);
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn the_short_tables_agree() {
    let tables = tables("38212-rel16-draft-dci.txt");
    let digit = |text: &str| text.chars().next().and_then(|digit| digit.to_digit(10)).map(u64::from).unwrap();
    let rows = |number: &str, count: usize| {
        let rows = &tables[number].rows[1..];
        assert_eq!(rows.len(), count, "{number}");
        rows.iter().zip(0u64..)
    };
    for (number, count, layout) in
        [("1.2-24", 4, cell("0_1", json!({}))), ("1.3-1", 2, cell("0_2", json!({"srs_request_dci_0_2": 1})))]
    {
        for (row, value) in rows(number, count) {
            let trigger = row[1].split_once("set to ").map(|(_, rest)| digit(rest));
            expect(&layout, &[("srs_request", value)], json!({"srs_trigger": trigger}));
        }
    }

    let ptrs = |ports| {
        cell(
            "0_1",
            json!({"tx_config": "codebook", "nrof_srs_ports": 4, "codebook_subset": "nonCoherent", "ptrs_max_nrof_ports": ports}),
        )
    };
    let four_layers = |value| [(PRECODING, 11), ("ptrs_dmrs_association", value)];
    for (row, value) in rows("1.2-25", 4) {
        expect(&ptrs(1), &four_layers(value), json!({"ptrs_dmrs_port": digit(&row[1]) - 1}));
    }
    for ((high, msb), (low, lsb)) in
        rows("1.2-26", 2).flat_map(|high| rows("1.2-26", 2).map(move |low| (high, low)))
    {
        expect(
            &ptrs(2),
            &four_layers(2 * msb + lsb),
            json!({"ptrs_dmrs_places": [digit(&high[1]) - 1, digit(&low[4]) - 1]}),
        );
    }
    for (row, value) in rows("2.3-1", 2) {
        let layout = cell("1_2", json!({"number_of_bits_for_rv_dci_1_2": 1}));
        expect(&layout, &[("redundancy_version", value)], json!({"redundancy_version": digit(&row[1])}));
    }
    for (row, value) in rows("2.2-5", 2) {
        let is_interleaved = row[1].starts_with("Interleaved").then_some(true);
        expect(
            &cell("1_0", json!({})),
            &[("vrb_to_prb_mapping", value)],
            json!({"interleaved": is_interleaved}),
        );
    }
}
