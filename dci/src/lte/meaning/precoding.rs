//! Layers, precoding and antenna ports (the tables of TS 36.212 5.3.3.1.3A to 5.3.3.1.8).

use self::Precoding::*;
use super::grant::Grant;
use crate::Format::*;
use crate::Meaning;
use crate::lte::names::*;

#[derive(Clone, Copy)]
enum Precoding {
    Diversity,
    Tpmi(usize),
    /// As the UE last reported; which column of a reported matrix, if that matters.
    Reported(Option<usize>),
    LargeDelayCdd,
}

/// Antenna ports, and for some rows a scrambling identity and the length of the cover code.
type Ports = (&'static [usize], Option<usize>, Option<usize>);

const CONSECUTIVE: &[usize] = &[7, 8, 9, 10, 11, 12, 13, 14];
/// The ports for three to eight layers from two transmission points (tables 5.3.3.1.5D-1 and -2).
const TYPE_C: [&[usize]; 6] = [
    &[7, 9, 10],
    &[7, 8, 9, 10],
    &[7, 8, 9, 10, 12],
    &[7, 8, 11, 9, 10, 12],
    &[7, 8, 11, 9, 10, 12, 14],
    &[7, 8, 11, 13, 9, 10, 12, 14],
];

/// Reports how the `enabled` transport blocks are sent, and returns the layers that set their sizes.
pub fn explain(g: &mut Grant, enabled: &[usize]) -> Option<usize> {
    let has_two = enabled.len() == 2;
    let has_four_ports = g.scope.config.antenna_ports_count == Some(4);
    let index = g.value("precoding_information");
    let row = match g.format {
        Lte2B | Lte2C | Lte2D => return reference_ports(g, enabled),
        _ if g.value(PMI_CONFIRMATION) == 1 => Some((1, Reported(None))),
        _ if g.width(TPMI) > 0 => Some((1, Tpmi(g.value(TPMI)))),
        Lte2 if has_four_ports => closed_loop_4(has_two, index),
        Lte2 => closed_loop_2(has_two, index),
        Lte2A => open_loop(has_four_ports, has_two, index),
        Lte4 => {
            let index = g.value("precoding_information_and_number_of_layers");
            uplink(g.scope.config.uplink.four_antenna_port_activated, has_two, index)
        }
        _ => return Some(1),
    };
    g.out.set_or_reserved("layers", row.map(|row| row.0));
    let (layers, precoding) = row?;
    let name = match precoding {
        Diversity => "transmit_diversity",
        Tpmi(_) => "codebook",
        Reported(_) => "reported_pmi",
        LargeDelayCdd => "large_delay_cdd",
    };
    g.out.set("precoding", name);
    match precoding {
        Diversity => return Some(1),
        Tpmi(tpmi) => g.out.set("tpmi", tpmi),
        Reported(Some(column)) => g.out.set("reported_column", column),
        _ => {}
    }
    Some(layers)
}

/// Table 5.3.3.1.5-4.
fn closed_loop_2(has_two: bool, index: usize) -> Option<(usize, Precoding)> {
    match (has_two, index) {
        (false, 0) => Some((2, Diversity)),
        (false, 1..=4) => Some((1, Tpmi(index - 1))),
        (false, 5 | 6) => Some((1, Reported(Some(index - 4)))),
        (true, 0 | 1) => Some((2, Tpmi(index + 1))),
        (true, 2) => Some((2, Reported(None))),
        _ => None,
    }
}

/// Table 5.3.3.1.5-5: each number of layers has 16 matrices and then the reported one.
fn closed_loop_4(has_two: bool, index: usize) -> Option<(usize, Precoding)> {
    let (fewest_layers, index) = match (has_two, index) {
        (false, 0) => return Some((4, Diversity)),
        (false, 1..=34) => (1, index - 1),
        (true, ..=50) => (2, index),
        _ => return None,
    };
    Some((fewest_layers + index / 17, if index % 17 == 16 { Reported(None) } else { Tpmi(index % 17) }))
}

/// Table 5.3.3.1.5A-2. With two antenna ports the index is 0.
fn open_loop(has_four_ports: bool, has_two: bool, index: usize) -> Option<(usize, Precoding)> {
    match (has_two, index) {
        (false, 0) => Some((if has_four_ports { 4 } else { 2 }, Diversity)),
        (false, 1) => Some((2, LargeDelayCdd)),
        (true, ..=2) => Some((2 + index, LargeDelayCdd)),
        _ => None,
    }
}

/// Tables 5.3.3.1.8-2 and -3.
fn uplink(has_four_ports: bool, has_two: bool, index: usize) -> Option<(usize, Precoding)> {
    let layers_and_matrices: &[(usize, usize)] = match (has_four_ports, has_two) {
        (false, false) => &[(1, 6)],
        (false, true) => &[(2, 1)],
        (true, false) => &[(1, 24), (2, 16)],
        (true, true) => &[(2, 16), (3, 12), (4, 1)],
    };
    let mut rows =
        layers_and_matrices.iter().flat_map(|&(layers, count)| (0..count).map(move |n| (layers, Tpmi(n))));
    rows.nth(index)
}

fn reference_ports(g: &mut Grant, enabled: &[usize]) -> Option<usize> {
    let config = &g.scope.config.downlink;
    let (value, has_two) = (g.value(PORTS), enabled.len() == 2);
    let is_type_c = g.format == Lte2D && config.qcl_operation_type_c;
    let row = match (g.format, enabled) {
        (Lte2B, &[own]) => {
            // Table 5.3.3.1.5B-1: the disabled block's new data indicator picks the port.
            let port = g.value(&[NDI, TB_SUFFIXES[1 - own]].concat());
            Some((&CONSECUTIVE[port..=port], g.get("scrambling_identity"), None))
        }
        (Lte2B, _) => Some((&CONSECUTIVE[..2], g.get("scrambling_identity"), None)),
        _ if config.semi_open_loop => Some((&CONSECUTIVE[..2], Some(value), None)),
        _ if config.dmrs_table_alt => four_bit_ports(has_two, is_type_c, value),
        _ => three_bit_ports(has_two, is_type_c, value),
    };
    let layers = report_ports(g, row)?;
    if g.format != Lte2B && config.semi_open_loop && !has_two {
        g.out.set("precoding", "transmit_diversity");
        return Some(1);
    }
    Some(layers)
}

/// The antenna port of format 6-1A in transmission mode 9.
pub fn explain_single_port(g: &mut Grant) {
    if let Some(value) = g.get("antenna_ports_and_scrambling_identity") {
        report_ports(g, three_bit_ports(false, false, value));
    }
}

fn report_ports(g: &mut Grant, row: Option<Ports>) -> Option<usize> {
    let Some((ports, identity, cover_length)) = row else {
        g.out.set("layers", Meaning::RESERVED);
        return None;
    };
    g.out.set("layers", ports.len());
    g.out.set("dmrs_ports", ports);
    for (key, value) in [("dmrs_scrambling_identity", identity), ("dmrs_occ_length", cover_length)] {
        if let Some(value) = value {
            g.out.set(key, value);
        }
    }
    Some(ports.len())
}

fn many_layers(layers: usize, is_type_c: bool) -> Option<Ports> {
    Some((if is_type_c { TYPE_C[layers - 3] } else { &CONSECUTIVE[..layers] }, None, None))
}

/// Tables 5.3.3.1.5C-1 and 5.3.3.1.5D-1.
fn three_bit_ports(has_two: bool, is_type_c: bool, value: usize) -> Option<Ports> {
    match (has_two, value) {
        (false, ..=3) => Some((&CONSECUTIVE[value / 2..][..1], Some(value % 2), None)),
        (false, 4..=6) => many_layers(value - 2, false),
        (false, _) => None,
        (true, ..=1) => Some((&CONSECUTIVE[..2], Some(value), None)),
        (true, _) => many_layers(value + 1, is_type_c),
    }
}

/// Tables 5.3.3.1.5C-2 and 5.3.3.1.5D-2.
fn four_bit_ports(has_two: bool, is_type_c: bool, value: usize) -> Option<Ports> {
    const ONE_LAYER: [(&[usize], usize); 6] =
        [(&[7], 2), (&[8], 2), (&[7], 4), (&[8], 4), (&[11], 4), (&[13], 4)];
    const TWO_LAYERS: [(&[usize], usize); 3] = [(&[7, 8], 2), (&[7, 8], 4), (&[11, 13], 4)];
    let scrambled = |(ports, cover_length)| Some((ports, Some(value % 2), Some(cover_length)));
    match (has_two, value) {
        (false, ..=11) => scrambled(ONE_LAYER[value / 2]),
        (false, 12..=14) => many_layers(value - 10, false),
        (true, ..=5) => scrambled(TWO_LAYERS[value / 2]),
        (true, 6..=11) => many_layers(value - 3, is_type_c),
        (true, 12 | 13) if !is_type_c => Some((&[7, 8, 11, 13][..value - 9], Some(0), Some(4))),
        _ => None,
    }
}

/// The layers of codeword 0 or 1, when there are `count` codewords on `layers` layers.
pub fn layers_of(codeword: usize, count: usize, layers: usize) -> usize {
    (layers + codeword) / count
}
