//! Configuration from RRC. The samples are what pycrate 0.8.1 and srsRAN_4G 23.04 print for the same octets.

use pdcch_dci::rrc::{self, ServingCell};
use pdcch_dci::{Format, Layout, SearchSpace, nr::NrConfig};
use serde_json::{Value, json};

use super::{FDRA, TDRA, expect, meaning, riv};

/// A MIB, a SIB1, a `CellGroupConfig` and a change to it.
pub const PYCRATE: &str = include_str!("samples/standalone.pycrate.json");
pub const SRSRAN: &str = include_str!("samples/standalone.srsran.log");
/// An `RRCReconfiguration` with two BWPs, an SCell and the fields of Releases 16 to 18.
pub const RELEASE_18: &str = include_str!("samples/release18.pycrate.json");
/// A cell group in shared spectrum, with a supplementary uplink, multicast, two panels and a dormant SCell.
const UNLICENSED: &str = include_str!("samples/unlicensed.pycrate.json");

pub fn messages(text: &str) -> Vec<Value> {
    serde_json::from_value(rrc::parse(text).unwrap().unwrap()).unwrap()
}

fn read(messages: &[Value]) -> ServingCell {
    rrc::read(&json!(messages)).unwrap()
}

fn layout(format: Format, config: &NrConfig) -> Layout {
    Layout::new(format, None, None, &config.clone().into()).unwrap()
}

/// The widths in payload order.
fn widths(format: Format, config: &NrConfig) -> Vec<usize> {
    layout(format, config).variants()[0].fields().map(|field| field.width()).collect()
}

#[test]
fn srsran_and_pycrate_give_the_same_cell() {
    assert!(serde_json::from_str::<Value>(&SRSRAN[SRSRAN.rfind("Content: ").unwrap() + 9..]).is_err());
    let (first, second) = (messages(SRSRAN), messages(PYCRATE));
    assert_eq!(first.len(), 4);
    for count in 2..=4 {
        assert_eq!(read(&first[..count]), read(&second[..count]));
    }
}

#[test]
fn the_cell_has_its_carrier_and_its_control_resources() {
    let cell = read(&messages(SRSRAN)[..3]);
    assert_eq!(
        (cell.band, cell.offset_to_point_a, cell.carriers[0].carrier_bandwidth),
        (Some(78), Some(86), 106)
    );
    let patterns = &cell.tdd.as_ref().unwrap().patterns;
    let slots: Vec<_> =
        patterns.iter().map(|own| (own.periodicity_us, own.downlink_slots, own.uplink_symbols)).collect();
    assert_eq!(slots, [(3000, 3, 4), (2000, 4, 0)]);

    let bwp = cell.active_downlink_bwp();
    assert_eq!((bwp.resource_blocks.clone(), bwp.subcarrier_spacing_khz), (Some(0..106), Some(30)));
    assert_eq!(bwp.coresets[0].frequency_domain_resources, 0xffff << 28);
    let [common, full, fallback] = &bwp.search_spaces[..] else { panic!("{:?}", bwp.search_spaces) };
    assert_eq!(
        (common.coreset_id, common.kind, common.candidates),
        (0, SearchSpace::Common, [0, 0, 2, 1, 0])
    );
    assert_eq!((full.periodicity, &full.formats[..]), (1, &[Format::Nr0_1, Format::Nr1_1][..]));
    assert_eq!(
        (fallback.periodicity, fallback.offset, fallback.monitoring_symbols),
        (4, 3, 1 << 13 | 1 << 6)
    );
    assert_eq!(bwp.config_for(full).meaning.coreset_start_rb, Some(6));
}

#[test]
fn the_widths_follow_the_messages() {
    let cell = read(&messages(PYCRATE)[..3]);
    assert_eq!(cell.config().coreset0_size_rb, Some(48));
    assert_eq!(widths(Format::Nr1_1, cell.config()), [1, 13, 1, 5, 1, 2, 4, 2, 2, 3, 2, 4, 2, 2, 1]);
    // Code block groups bring a second downlink assignment index.
    assert_eq!(widths(Format::Nr0_1, cell.config()), [1, 13, 2, 5, 1, 2, 4, 2, 2, 2, 3, 2, 1, 1, 1]);
    let uplink = json!({"k2": 1, "symbol_count": 13, "dmrs_symbol_count": 3, "assumed": null});
    expect(&layout(Format::Nr0_1, cell.config()), &[(TDRA, 2)], uplink);
}

#[test]
fn a_later_message_changes_only_what_it_names() {
    let cell = read(&messages(SRSRAN));
    let bwp = cell.active_downlink_bwp();
    assert_eq!(bwp.search_spaces.iter().map(|set| set.id).collect::<Vec<_>>(), [1, 2, 4]);
    let interleaving = bwp.coresets[1].interleaving.unwrap();
    assert_eq!(
        (interleaving.reg_bundle_size, interleaving.interleaver_size, interleaving.shift_index),
        (6, 2, Some(7))
    );
    assert_eq!(widths(Format::Nr0_1, cell.config()), [1, 13, 2, 5, 1, 2, 4, 2, 2, 2, 3, 2, 1, 1, 1]);

    // Only the second CORESET has a TCI field, and the first is padded to its size.
    let [plain, with_tci] =
        [1, 2].map(|place| layout(Format::Nr1_1, &bwp.config_for(&bwp.search_spaces[place])));
    assert_eq!([plain.size(), with_tci.size()], [47, 47]);
    assert_eq!([&plain, &with_tci].map(|layout| layout.variants()[0].padding_bits()), [3, 0]);
    // 106 blocks of 144 − 12 − 6 elements, 256QAM at 948/1024: N_info is 98,918.
    let fields = [(FDRA, riv(0, 106, 106)), ("modulation_and_coding_scheme_tb1", 27)];
    expect(&plain, &fields, json!({"transport_block_size": 98376, "k1": 4, "assumed": null}));
}

#[test]
fn what_is_missing_is_noted_and_can_be_added() {
    let all = messages(PYCRATE);
    assert_eq!(read(&all).notes, [""; 0]);
    let without_mib = read(&all[1..]);
    assert_eq!(without_mib.config().coreset0_size_rb, None);
    assert!(without_mib.notes[0].contains("coreset0_size_rb"));
    let stated = read(&[&all[1..], &[json!({"dci": {"coreset0_size_rb": 24}})]].concat());
    assert_eq!((stated.config().coreset0_size_rb, stated.notes.len()), (Some(24), 0));

    let dedicated = read(&all[2..3]);
    assert!(dedicated.notes[0].contains("no SIB1"));
    assert_eq!(dedicated.active_downlink_bwp().resource_blocks, None);
    // Only the UE knows its MCS table if there is no CellGroupConfig.
    assert_eq!(read(&all[..2]).config().meaning.pdsch.pdsch_mcs_table, None);
}

#[test]
fn later_releases_size_their_formats() {
    let cell = read(&messages(RELEASE_18));
    assert_eq!((cell.phys_cell_id, cell.rnti, cell.notes.len()), (Some(371), Some(17921), 0));
    let bwp = cell.active_downlink_bwp();
    assert_eq!((bwp.id, bwp.resource_blocks.clone(), bwp.coresets[0].id), (1, Some(2..275), 12));
    assert_eq!((bwp.search_spaces[0].coreset_id, bwp.search_spaces[0].formats.len()), (12, 4));
    assert_eq!(bwp.search_spaces[1].candidates, [0, 0, 0, 1, 0]);

    let config = cell.config();
    assert_eq!(config.coreset0_size_rb, Some(24));
    assert_eq!(
        widths(Format::Nr1_1, config),
        [1, 1, 19, 1, 1, 5, 1, 2, 5, 1, 2, 5, 4, 2, 3, 2, 8, 3, 2, 2, 1, 1]
    );
    assert_eq!(widths(Format::Nr1_2, config), [1, 1, 10, 4, 1, 5, 1, 1, 2, 2, 2, 1, 1, 2, 1, 2, 1, 1]);
    assert_eq!(
        widths(Format::Nr0_1, config),
        [1, 1, 16, 1, 1, 5, 1, 2, 1, 4, 2, 2, 2, 1, 6, 3, 2, 2, 2, 2, 1, 1, 1]
    );
    assert_eq!(widths(Format::Nr0_2, config), [1, 1, 18, 5, 1, 3, 2, 2, 2, 1, 1]);
    assert_eq!(widths(Format::Nr2_0, config), [2, 3, 9]);
}

#[test]
fn later_releases_explain_their_formats() {
    let cell = read(&messages(RELEASE_18));
    let (config, wide) = (cell.config(), ("bandwidth_part_indicator", 1));
    let repeated =
        json!({"k2": 1, "start_symbol": 10, "symbol_count": 7, "repetitions": 4, "prbs": [[0, 13]]});
    expect(&layout(Format::Nr0_2, config), &[wide, (FDRA, 1 << 17)], repeated);
    let several = meaning(&layout(Format::Nr0_1, config), &[wide, (TDRA, 1)]);
    assert_eq!([0, 1, 2].map(|place| several["puschs"][place]["k2"].clone()), [3, 3, 4]);
    // The initial BWP has 51 blocks and the common list.
    let switched = json!({"bwp_change": true, "rb_start": 3, "rb_count": 48, "start_symbol": 2, "k1": 2});
    expect(&layout(Format::Nr1_1, config), &[(FDRA, riv(3, 48, 51))], switched);
    let activation =
        Layout::new(Format::Nr0_1, Some(pdcch_dci::RntiType::Cs), None, &config.clone().into()).unwrap();
    expect(
        &activation,
        &[wide],
        json!({"code_rate": 30.0 / 1024.0, "dmrs_symbol_count": 1, "repetitions": 2}),
    );

    let two_cells = layout(Format::Nr1_3, &cell.downlink_bwps[0].config);
    let fields = [
        ("frequency_domain_resource_assignment_cell1", 0b1000),
        ("modulation_and_coding_scheme_tb1_cell1", 20),
        (TDRA, 1),
        ("srs_request", 1),
    ];
    let scell = &meaning(&two_cells, &fields)["cells"][0];
    let found =
        ["serving_cell_index", "prbs", "symbol_count", "modulation", "srs_trigger"].map(|key| &scell[key]);
    assert_eq!(json!(found), json!([1, [[0, 29]], 4, "256QAM", 2]));
}

#[test]
fn each_uplink_has_its_own_layout() {
    let cell = read(&messages(UNLICENSED));
    let uplink = layout(Format::Nr0_1, cell.config());
    // The nominal guard band parts 106 blocks from 2 into two RB sets.
    let interlaced = json!({"interlaces": [3], "rb_sets": [1], "rb_start": 56, "rb_count": 10, "layers": 3});
    let two_panels =
        [(FDRA, 0b00010 << 2 | 1), ("srs_resource_set_indicator", 2), ("second_precoding_information", 2)];
    expect(&uplink, &two_panels, interlaced);
    let eight_ports = [
        ("ul_sul_indicator", 1),
        (FDRA, riv(1, 50, 51)),
        ("precoding_information_and_number_of_layers", 127),
    ];
    expect(&uplink, &eight_ports, json!({"rb_count": 50, "layers": 8, "tpmi": 7}));
}

#[test]
fn multicast_and_power_saving_size_their_formats() {
    let cell = read(&messages(UNLICENSED));
    let config = cell.config();
    assert_eq!(widths(Format::Nr1_1, config), [1, 3, 13, 1, 5, 1, 2, 4, 2, 3, 1, 4, 3, 1, 2, 1]);
    assert_eq!(widths(Format::Nr4_2, config), [13, 1, 5, 1, 2, 4, 3, 1, 4, 1, 1, 1]);
    assert_eq!(widths(Format::Nr2_6, config), [4, 1, 1, 10]);
    // The common frequency resource has twice the 48 blocks of CORESET 0.
    let scaled = json!({"rb_start": 2, "rb_count": 20, "modulation": "256QAM", "assumed": null});
    expect(&layout(Format::Nr4_1, config), &[(FDRA, riv(1, 10, 48)), (super::MCS, 20)], scaled);
}
