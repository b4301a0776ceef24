//! Text that is not RRC, and RRC that is damaged.

use pdcch_dci::{Format, Layout, rrc};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use super::rrc::{PYCRATE, RELEASE_18, SRSRAN, messages};
use crate::support::random_payload;

const ROUNDS: usize = 12;

fn error(text: &str) -> String {
    rrc::parse(text).and_then(|json| rrc::read(&json.unwrap())).unwrap_err().to_string()
}

#[test]
fn other_configurations_are_left_alone() {
    for text in [
        "",
        "{{{ [ \"",
        "[nr]\ndci = { \"coreset0_size_rb\" = 48 }",
        r#"{"coreset0_size_rb": 48}"#,
        r#"{"nr": {"dci": {"coreset0_size_rb": 48}}}"#,
        r#"{"nr": {"physCellId": 1, "bwp": {"initialDownlinkBWP": {"n_prb": 52}}}}"#,
    ] {
        assert_eq!(rrc::parse(text), Ok(None), "{text}");
    }
}

#[test]
fn errors_name_their_cause() {
    for (text, cause) in [
        (SRSRAN[..SRSRAN.len() - 300].to_owned(), "is cut short"),
        (PYCRATE.replacen("\"duration\": 2,", "\"duration\": 2", 1), "line "),
        (
            SRSRAN.replacen("\"duration\": 2", "\"duration\": 4", 1),
            "controlResourceSetToAddModList[0].duration`: expected a value from 1 to 3",
        ),
        (
            SRSRAN.replacen("\"10000001000000\"", "\"1000001\"", 1).replace("ToReleaseList", "Other"),
            "a string of 14 bits",
        ),
        (
            PYCRATE.replace("\"startSymbolAndLength\": 53", "\"startSymbolAndLength\": 126"),
            "126 is no start and length",
        ),
        (
            PYCRATE.replace("\"firstActiveDownlinkBWP-Id\": 0", "\"firstActiveDownlinkBWP-Id\": 2"),
            "the ID of a configured BWP",
        ),
        (PYCRATE.replace("qam256", "qam255"), "qam255"),
        (r#"{"rrcSetup": {"masterCellGroup": "5c00b001"}}"#.to_owned(), "string of octets"),
        (format!("{PYCRATE} {}", json!({"dci": {"coreset_size": 48}})), "coreset_size"),
    ] {
        assert!(error(&text).contains(cause), "{}", error(&text));
    }
}

fn damage(value: &mut Value, rng: &mut Xoshiro256PlusPlus) {
    if rng.random_bool(0.003) {
        let others = [
            json!(null),
            json!({}),
            json!([]),
            json!(0),
            json!(1),
            json!(-1),
            json!(u64::MAX),
            json!("é0"),
            json!("n0"),
        ];
        *value = others[rng.random_range(0..others.len())].clone();
    }
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| damage(item, rng)),
        Value::Object(fields) => fields.values_mut().for_each(|field| damage(field, rng)),
        _ => {}
    }
}

#[test]
fn damage_gives_an_error_or_a_cell_whose_dcis_have_a_meaning() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(38331);
    let mut explained = 0;
    for text in [PYCRATE, RELEASE_18].repeat(ROUNDS) {
        let mut json = json!(messages(text));
        damage(&mut json, &mut rng);
        let Ok(cell) = rrc::read(&json) else { continue };
        for format in
            [Format::Nr0_0, Format::Nr0_1, Format::Nr0_2, Format::Nr1_0, Format::Nr1_1, Format::Nr1_2]
        {
            let Ok(layout) = Layout::new(format, None, None, &cell.config().clone().into()) else { continue };
            explained += usize::from(
                layout.split(&random_payload(&layout, &mut rng)).unwrap().meaning().iter().count() > 0,
            );
        }
    }
    assert!(explained > ROUNDS, "{explained}");
}
