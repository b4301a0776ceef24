//! Any format in any configuration: lay out, split, explain and pack.

#![cfg_attr(fuzzing, no_main)]

use std::hash::{DefaultHasher, Hash, Hasher};

use pdcch_dci::{Config, Family, Format, Layout, SearchSpace};
use serde_json::{Map, Value, json};

pdcch_fuzz::target!(check);

/// The input is an object of configuration keys. Its hash picks the formats and the payloads.
fn check(data: &[u8]) {
    let Ok(keys) = serde_json::from_slice::<Map<String, Value>>(data) else { return };
    let mut hasher = DefaultHasher::new();
    data.hash(&mut hasher);
    let seed = hasher.finish();
    let keys = json!(keys);
    for family in [Family::Nr, Family::Lte, Family::Sidelink] {
        let Ok(config) = Config::from_json(family, &keys) else { continue };
        assert_eq!(Config::from_json(family, &json!(config)).unwrap(), config);
        for (index, &format) in Format::ALL.iter().enumerate().filter(|(_, format)| format.family() == family)
        {
            let choice = seed.rotate_right(index as u32) as usize;
            let rnti_type = format.rnti_types().get(choice % (format.rnti_types().len() + 1)).copied();
            let search_space = [SearchSpace::Common, SearchSpace::Ue].get((choice >> 8) % 3).copied();
            if (choice >> 16).is_multiple_of(3)
                && let Ok(layout) = Layout::new(format, rnti_type, search_space, &config)
            {
                pdcch_fuzz::exercise(&layout, seed);
            }
        }
    }
}
