//! RRC messages in JSON or in a log, and what the splitter and the receiver make of them.

#![cfg_attr(fuzzing, no_main)]

use pdcch_dci::{Layout, rrc};

pdcch_fuzz::target!(check);

fn check(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    let Ok(Some(messages)) = rrc::parse(&text) else { return };
    let Ok(cell) = rrc::read(&messages) else { return };
    let bwp = cell.active_downlink_bwp();
    for set in &bwp.search_spaces {
        let config = bwp.config_for(set).into();
        for layout in set.formats.iter().flat_map(|&format| Layout::new(format, None, set.kind, &config)) {
            pdcch_fuzz::exercise(&layout, data.len() as u64);
        }
    }
    let _ = pdcch_radio::Config::parse(&text);
}
