//! `pdcch decode` on candidates, and `pdcch encode`.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use serde_json::{Value, json};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::support::*;

pub const CANDIDATES: &str = "testvectors/nr_candidates.jsonl";

pub fn text() -> String {
    fs::read_to_string(repository().join(CANDIDATES)).unwrap()
}

/// A line that holds a DCI at level 1, changed by `change`.
pub fn line(change: impl FnOnce(&mut Value)) -> String {
    let mut line: Value = serde_json::from_str(text().lines().nth(1).unwrap()).unwrap();
    change(&mut line);
    line.to_string() + "\n"
}

fn decode(input: impl AsRef<[u8]>) -> Run {
    pdcch_with_input(["decode", "-"], input)
}

#[test]
fn hits_come_in_order_with_their_fields() {
    let records = pdcch(["decode", CANDIDATES]).records();
    assert_eq!(
        records.iter().map(|record| &record["id"]).collect::<Vec<_>>(),
        ["nr-1", "nr-2", "nr-3", "nr-5", "nr-7"]
    );
    assert_eq!(records[0]["fields"]["system_information_indicator"], 0);
    assert_eq!(records[1]["fields"]["pdsch_to_harq_feedback_timing_indicator"], 3);
    assert_eq!(records[3]["rnti"], 0x4603, "this line has no RNTI, so it is recovered");
    assert!(records.iter().all(|record| record["confidence"].as_f64().unwrap() > 0.99));
    assert_eq!(pdcch(["decode", CANDIDATES, "--rnti", "1,0x4602"]).records().len(), 4);
}

#[test]
fn a_bad_line_is_named_and_the_results_before_it_are_kept() {
    let soft_bits = |count| json!(vec![1.0; count]);
    let unformatted = |line: &mut Value| line["format"] = Value::Null;
    for (bad, cause) in [
        (
            line(|l| (unformatted(l), l["payload_bits"] = 100.into()).0),
            "K = 124 bits of payload and CRC do not fit E = 108",
        ),
        (line(|l| l["llr"] = soft_bits(107)), "108, 216, 432, 864 or 1728, not 107"),
        (line(|l| l["aggregation_level"] = 2.into()), "ask for 216, but it has 108"),
        (line(|l| l["llr"][5] = 12345.into()).replace("12345", "NaN"), "NaN at column"),
        (line(|l| l["llr"][5] = 12345.into()).replace("12345", "-Infinity"), "infinite value at column"),
        (line(|l| l["llr"][5] = Value::Null), "`llr`[5] is null"),
        (
            line(|l| (l["aggregation_level"], l["coded_bits"]) = (2.into(), 108.into())),
            "is 108, but `aggregation_level` gives 216",
        ),
        (line(|l| l["repetitions"] = 65535.into()), "is 1 to 2048"),
        (line(|l| l["llr"] = Value::Null), "`llr` is missing"),
        (line(|l| l["format"] = "9_9".into()), "9_9"),
        (line(|l| l["payload_bits"] = 41.into()), "is 41, but this `config` gives format 1_0 39 bits"),
        (line(|l| l["channel"] = "pdsch".into()), "\"pdsch\" is none of nr-pdcch"),
        (line(|l| l["rnti"] = 65536.into()), "`rnti` is too large"),
        (line(|l| l["scrambling"] = json!({"nid": 5})), "`nid` is none of the keys"),
        (line(|_| ())[..200].to_owned(), "ends inside its JSON object"),
        ("[1, 2]".to_owned(), "but found a list"),
        (line(|_| ()).replace('\n', ","), "only LF or CRLF may follow"),
        ("id,llr".to_owned(), "expected a JSON object"),
        (line(|l| l["llr"] = json!([[1, 2]])), "`llr`[0] is [1,"),
    ] {
        let run = decode(line(|_| ()) + "\n" + &bad + "\n" + &line(|_| ()));
        run.assert_fails(1, &["standard input, line 3", cause]);
        assert_eq!(run.lines().len(), 1, "{cause}");
    }
    assert!(decode("\r\n").stderr.contains("standard input is empty"));
    pdcch(["decode", "missing.jsonl"]).assert_fails(1, &["cannot read missing.jsonl"]);
    pdcch(["decode", CANDIDATES, "--list", "3"]).assert_fails(2, &["1, 2, 4 or 8"]);
}

#[test]
fn zeros_are_no_hit_and_the_opposite_sign_gets_a_hint() {
    assert!(decode(line(|l| l["llr"] = json!(vec![0; 108]))).records().is_empty());
    let invert = |l: &mut Value| {
        l["llr"].as_array_mut().unwrap().iter_mut().for_each(|v| *v = (-v.as_f64().unwrap()).into())
    };
    let run = decode(line(invert));
    assert!(run.records().is_empty() && run.stderr.contains("opposite sign"), "{run:?}");
}

#[test]
fn files_as_people_save_them_give_the_same_records() {
    let clean = pdcch(["decode", CANDIDATES]).records();
    let folder = tempfile::tempdir().unwrap();
    let utf16 =
        |text: String, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    for bytes in [
        format!("\u{FEFF}{}", text().replace('\n', "\r\n \r\n")).into_bytes(),
        utf16(format!("\u{FEFF}{}", text()), u16::to_le_bytes),
        utf16(text(), u16::to_be_bytes),
        text().replace("\"rnti\":17921", "\"RNTI\":\"0x4601\"").replace("nr-pdcch", "NR-PDCCH").into_bytes(),
        text().replace("\"llr\":", "\" LLR \" : ").into_bytes(),
        text().replace("\"llr\":", "\"first_try\": {\"llr\": [1]}, \"llr\":").into_bytes(),
        text().replace("\"payload_bits\":39", "\"payload_bits\": 39.0").trim_end().as_bytes().to_vec(),
    ] {
        let path = folder.path().join("my candidates.JSONL");
        fs::write(&path, bytes).unwrap();
        assert_eq!(pdcch(["decode", path.to_str().unwrap()]).records(), clean);
    }
}

pub fn npy(dtype: &str, fortran: bool, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header = format!(
        "{:<117}\n",
        format!("{{'descr': '{dtype}', 'fortran_order': {order}, 'shape': ({shape}), }}")
    );
    b"\x93NUMPY\x01\x00\x76\x00".iter().copied().chain(header.into_bytes()).chain(data).collect()
}

pub fn save_npz<'a>(path: &Path, arrays: impl IntoIterator<Item = (&'a str, Vec<u8>)>) {
    let mut archive = ZipWriter::new(File::create(path).unwrap());
    for (name, array) in arrays {
        archive.start_file(format!("{name}.npy"), SimpleFileOptions::default()).unwrap();
        archive.write_all(&array).unwrap();
    }
    archive.finish().unwrap();
}

#[test]
fn a_file_of_many_pieces_keeps_its_order_and_its_numbers() {
    const ROWS: usize = 2500;
    let unnamed = line(|l| l["id"] = Value::Null);
    let run = decode(unnamed.repeat(ROWS) + "oops");
    run.assert_fails(1, &["line 2501:"]);
    assert!(run.lines().iter().map(|record| record["id"].as_u64().unwrap()).eq(1..=ROWS as u64));

    // Only every seventh row has both its soft bits and its RNTI.
    let llr: Vec<f64> =
        serde_json::from_value(serde_json::from_str::<Value>(&unnamed).unwrap()["llr"].take()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for fortran in [false, true] {
        let place = |index| if fortran { (index % ROWS, index / ROWS) } else { (index / 108, index % 108) };
        let values =
            (0..ROWS * 108).map(place).map(|(row, at)| if row % 7 < 2 { llr[at] as i8 as u8 } else { 0 });
        let rntis = (0..ROWS).flat_map(|row| if row % 7 == 1 { 5_u16 } else { 0x4601 }.to_le_bytes());
        save_npz(
            &folder.path().join("a.npz"),
            [
                ("llr", npy("|i1", fortran, "2500, 108", values)),
                ("rnti", npy("<u2", false, "2500,", rntis)),
                ("payload_bits", npy("|u1", false, "", [39])),
                ("n_id", npy("<u2", false, "", 500_u16.to_le_bytes())),
            ],
        );
        let records = run_in(folder.path(), "decode @/a.npz").records();
        assert!(records.iter().map(|record| record["id"].as_u64().unwrap()).eq((0..ROWS as u64).step_by(7)));
    }
}

#[test]
fn numpy_archives_are_read_in_any_type_and_order() {
    let lines: Vec<Value> =
        text().lines().skip(1).take(3).map(|line| serde_json::from_str(line).unwrap()).collect();
    let at = |row: usize, column: usize| lines[row]["llr"][column].as_f64().unwrap_or(0.0);
    let by_rows = || (0..3 * 216).map(|index| at(index / 216, index % 216));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("candidates.npz");
    let run = |llr: Vec<u8>| {
        save_npz(
            &path,
            [
                ("llr", llr),
                ("payload_bits", npy("<i8", false, "", 39_i64.to_le_bytes())),
                ("aggregation_level", npy("|u1", false, "3,", [1, 2, 2])),
                (
                    "rnti",
                    npy(">i4", false, "3,", [0x4601, -1, 0x4601_i32].into_iter().flat_map(i32::to_be_bytes)),
                ),
                ("n_id", npy("<f8", false, "", 500_f64.to_le_bytes())),
                ("channel", npy("<U8", false, "", "nr-pdcch".bytes().flat_map(|byte| [byte, 0, 0, 0]))),
            ],
        );
        pdcch(["decode", path.to_str().unwrap()])
    };
    for llr in [
        npy("<f4", false, "3, 216", by_rows().flat_map(|value| (value as f32).to_le_bytes())),
        npy("|i1", false, "3, 216", by_rows().map(|value| value as i8 as u8)),
        npy(">f8", true, "3, 216", (0..3 * 216).flat_map(|index| at(index % 3, index / 3).to_be_bytes())),
    ] {
        let hits: Vec<_> =
            run(llr).records().iter().map(|record| json!([record["id"], record["rnti"]])).collect();
        assert_eq!(hits, [json!([0, 0x4601]), json!([1, 0x4602])]);
    }
    let with_nan = by_rows().enumerate().map(|(index, value)| if index == 220 { f64::NAN } else { value });
    let failed = run(npy("<f8", false, "3, 216", with_nan.flat_map(f64::to_le_bytes)));
    failed.assert_fails(1, &["candidates.npz, row 1", "`llr`[4] is NaN"]);
    assert_eq!(failed.lines().len(), 1);
    let mut damaged = fs::read(&path).unwrap();
    let checksum = damaged.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap() + 16;
    damaged[checksum] ^= 1;
    fs::write(&path, damaged).unwrap();
    pdcch(["decode", path.to_str().unwrap()]).assert_fails(1, &["array `channel`", "checksum"]);
    run(npy("|i1", false, "3, 216", [0; 100])).assert_fails(1, &["shorter than its shape"]);
    run(npy("|i1", false, "5, 216", [0; 1080])).assert_fails(1, &["3 values, but `llr` has 5 rows"]);
}

#[test]
fn every_channel_decodes_what_it_encodes() {
    for mut keys in [
        json!({"channel": "lte-pdcch", "aggregation_level": 2, "scrambling": {"n_id": 7, "subframe": 3, "cce": 6}}),
        json!({"channel": "epdcch", "coded_bits": 250, "scrambling": {"n_id": 7, "subframe": 3}}),
        json!({"channel": "mpdcch", "coded_bits": 216, "repetitions": 8, "scrambling": {"n_id": 7, "subframe": 18, "n_acc": 4}}),
        json!({"channel": "npdcch", "coded_bits": 320, "repetitions": 2, "scrambling": {"n_id": 7, "subframes": [1, 2, 3, 4]}}),
        json!({"channel": "npdcch", "coded_bits": 160, "scrambling": {"n_id": 7, "subframe": 1, "ncce": 1}}),
    ] {
        (keys["payload"], keys["payload_bits"], keys["rnti"]) =
            (json!("10110011100011110000101"), json!(23), json!(258));
        let codeword = pdcch_with_input(["encode", "-"], keys.to_string()).records()[0]["codeword"].clone();
        keys["llr"] =
            codeword.as_str().unwrap().bytes().map(|bit| if bit == b'1' { -4 } else { 4 }).collect();
        assert_eq!(decode(keys.to_string()).records()[0]["payload"], keys["payload"]);
        keys["scrambling"]["n_id"] = 8.into();
        assert!(decode(keys.to_string()).records().is_empty());
    }
}
