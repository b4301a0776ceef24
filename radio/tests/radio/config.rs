//! The configuration file, apart from what its sections mean.

use pdcch_radio::{Config, Rat, Receiver};

use crate::nbiot_cell::Cell;

#[test]
fn toml_and_json_in_any_case_and_encoding_agree() {
    let expected = format!("{:?}", Config::parse("[nbiot]\nphysCellId = 7").unwrap());
    assert!(expected.contains("Some(7)"));
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    for text in [
        "\u{feff} {\"nbiot\": {\"physCellId\": 7.0}}",
        "nbiot.physCellId = '0x7'",
        "\u{feff}[NB-IoT]\r\n\r\nphys_cell_id = 0x7\r\n",
    ] {
        for bytes in [text.as_bytes().to_vec(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
            std::fs::write(&path, bytes).unwrap();
            assert_eq!(format!("{:?}", Config::read(&path).unwrap()), expected);
        }
    }
}

#[test]
fn mistakes_are_named() {
    for (text, cause) in [
        ("[nbiot]\nphysCelId = 7", "unknown key `nbiot.physCelId`; did you mean `physCellId`?"),
        ("physCellId = 7", "the top level has only nr, lte, nbiot"),
        ("[nbiot]\nphysCellId = -1", "nbiot.physCellId: invalid value"),
        ("nbiot.physCellId = '7.5'", "nbiot.physCellId: invalid type"),
        (" \n", "empty"),
        ("[nbiot", "not valid TOML"),
        ("{\"nbiot\": ", "not valid JSON"),
    ] {
        let message = Config::parse(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_configuration_that_does_not_fit_is_refused() {
    for (text, rat, cause) in [
        ("[nbiot]\ncarrier_centre_offset_hz = 1e6", None, "outside the recorded band"),
        ("[nbiot]\nfirst_subframe = 1", None, "physCellId must be given"),
        ("[nbiot]", Some(Rat::Lte), "no section for it"),
    ] {
        let receiver = Receiver::new().rat(rat).config(Config::parse(text).unwrap());
        let message = receiver.scan(Cell::default().recording(vec![])).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
