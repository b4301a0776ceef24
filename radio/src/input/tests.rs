//! The same samples, stored in every supported way, read back the same.

use std::{fs, ops::Range, path::Path};

use serde_json::{Value, json};
use tempfile::tempdir;

use super::*;
use crate::{
    Notice, NoticeKind,
    dsp::{C32, dot, energy},
};

const RATE: f64 = 1.92e6;
const LEN: usize = 10_000;

/// Whole numbers that fit every datatype, with no mean.
fn signal(antenna: usize) -> Vec<C32> {
    let value =
        |n: usize| ((n / 2 * (37 + antenna)) % 101) as f32 * if n.is_multiple_of(2) { 1.0 } else { -1.0 };
    (0..LEN).map(|n| C32::new(value(n), value(n + 14))).collect()
}

fn encode(samples: &[C32], datatype: &str) -> Vec<u8> {
    let component = |value: f32| {
        let mut bytes = match datatype[1..].split('_').next().unwrap() {
            "f64" => f64::from(value).to_le_bytes().to_vec(),
            "f32" => value.to_le_bytes().to_vec(),
            "i32" => (value as i32).to_le_bytes().to_vec(),
            "u32" => ((value as i64 + (1 << 31)) as u32).to_le_bytes().to_vec(),
            "i16" => (value as i16).to_le_bytes().to_vec(),
            "u16" => ((value as i32 + (1 << 15)) as u16).to_le_bytes().to_vec(),
            "i8" => (value as i8).to_le_bytes().to_vec(),
            _ => vec![(value as i32 + 128) as u8],
        };
        if datatype.ends_with("_be") {
            bytes.reverse();
        }
        bytes
    };
    samples.iter().flat_map(|sample| [sample.re, sample.im]).flat_map(component).collect()
}

fn interleaved() -> Vec<C32> {
    signal(0).into_iter().zip(signal(1)).flat_map(<[C32; 2]>::from).collect()
}

/// Checks that `recording` holds `signal(antenna)[range]` at some scale, and returns its notices.
#[track_caller]
fn check(mut recording: Recording, range: Range<usize>) -> Vec<Notice> {
    let mut notices = std::mem::take(&mut recording.notices);
    let start = range.start as i64;
    let mut feed = Feed::start(recording, std::iter::once(start..1 << 40).collect());
    let mut window = feed.next_window(start);
    feed.slide(&mut window, 0..1 << 20);
    assert_eq!(window.range(), start..range.end as i64);
    for antenna in 0..window.antennas() {
        let (mut got, expected) = (vec![C32::ZERO; range.len()], &signal(antenna)[range.clone()]);
        window.read(antenna, start, &mut got);
        let likeness = dot(&got, expected).re / (energy(&got) * energy(expected)).sqrt();
        assert!(likeness > 0.999, "antenna {antenna}: {likeness}");
    }
    notices.append(&mut feed.notices);
    notices
}

fn kinds(notices: &[Notice]) -> Vec<NoticeKind> {
    notices.iter().map(|notice| notice.kind).collect()
}

fn meta(datatype: &str) -> Value {
    json!({"global": {"core:datatype": datatype, "core:sample_rate": RATE}, "captures": []})
}

fn open_pair(folder: &Path, meta: &Value, data: &[u8]) -> Result<Recording, crate::Error> {
    fs::write(folder.join("a b.sigmf-meta"), meta.to_string()).unwrap();
    fs::write(folder.join("a b.sigmf-data"), data).unwrap();
    Recording::open(folder.join("a b.sigmf-meta"), &Metadata::new())
}

fn npy(descr: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header =
        format!("{:<117}\n", format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': {shape}, }}"));
    [b"\x93NUMPY\x01\x00\x76\x00", header.as_bytes(), data].concat()
}

#[test]
fn every_complex_datatype() {
    let folder = tempdir().unwrap();
    let wide = ["cf64", "cf32", "ci32", "cu32", "ci16", "cu16"].into_iter();
    let names = wide.flat_map(|name| [format!("{name}_le"), format!("{name}_be")]);
    for datatype in names.chain(["ci8".into(), "cu8".into()]) {
        let recording = open_pair(folder.path(), &meta(&datatype), &encode(&signal(0), &datatype)).unwrap();
        assert_eq!(recording.datatype().to_string(), datatype);
        assert_eq!(check(recording, 0..LEN), []);
    }
}

#[test]
fn captures_with_headers_channels_an_offset_and_a_trailer() {
    let folder = tempdir().unwrap();
    let meta = json!({
        "global": {"core:datatype": "ci16_le", "core:sample_rate": "1.92M", "core:num_channels": 2,
                   "core:offset": 500, "core:trailing_bytes": 3},
        "captures": [{"core:sample_start": 500, "core:header_bytes": 5, "core:frequency": 1e9},
                     {"core:sample_start": 1500, "core:header_bytes": 7},
                     {"core:sample_start": 2500, "core:frequency": 2e9}],
    });
    let samples = encode(&interleaved(), "ci16_le");
    let data = [&[9; 5], &samples[..8000], &[9; 7], &samples[8000..], &[9; 3]].concat();
    for start in [0, 1234] {
        let recording = open_pair(folder.path(), &meta, &data).unwrap();
        let tunings: Vec<_> =
            recording.tunings.iter().map(|tuning| (tuning.start, tuning.frequency)).collect();
        assert_eq!(tunings, [(0, Some(1e9)), (2000, Some(2e9))]);
        assert_eq!(recording.duration(), Some(LEN as f64 / RATE));
        assert_eq!(check(recording, start..LEN), []);
    }
}

#[test]
fn metadata_in_any_unicode_encoding_and_under_any_of_its_names() {
    let folder = tempdir().unwrap();
    let text = format!("\u{feff}{:#}", meta("CI8")).replace('\n', "\r\n");
    fs::write(folder.path().join("a.b.sigmf-data"), encode(&signal(0), "ci8")).unwrap();
    for (bytes, name) in [
        (text.as_bytes().to_vec(), "a.b.sigmf-meta"),
        (text.encode_utf16().flat_map(u16::to_le_bytes).collect(), "a.b.sigmf-data"),
        (text.encode_utf16().flat_map(u16::to_be_bytes).collect(), "a.b"),
    ] {
        fs::write(folder.path().join("a.b.sigmf-meta"), bytes).unwrap();
        assert_eq!(check(Recording::open(folder.path().join(name), &Metadata::new()).unwrap(), 0..LEN), []);
    }
}

#[test]
fn archives_whole_and_cut() {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, bytes) in [
        ("x/._x.sigmf-meta", vec![0; 4]),
        ("x/x.sigmf-meta", meta("ci8").to_string().into_bytes()),
        ("x/x.sigmf-data", encode(&signal(0), "ci8")),
    ] {
        let mut header = tar::Header::new_ustar();
        header.set_size(bytes.len() as u64);
        archive.append_data(&mut header, name, &bytes[..]).unwrap();
    }
    let (bytes, folder) = (archive.into_inner().unwrap(), tempdir().unwrap());
    let open = |bytes: &[u8]| {
        fs::write(folder.path().join("x.sigmf"), bytes).unwrap();
        Recording::open(folder.path().join("x.sigmf"), &Metadata::new())
    };
    assert_eq!(check(open(&bytes).unwrap(), 0..LEN), []);
    assert_eq!(kinds(&check(open(&bytes[..5 * 512 + 9000]).unwrap(), 0..4500)), [NoticeKind::Truncated]);
    assert!(open(&[1; 2000]).unwrap_err().to_string().contains("tar archive"));

    let mut long_name = tar::Header::new_gnu();
    long_name.set_entry_type(tar::EntryType::GNULongName);
    long_name.set_size(1 << 40);
    long_name.set_cksum();
    let bomb = [long_name.as_bytes(), &vec![0; 33 << 20][..]].concat();
    assert!(open(&bomb).unwrap_err().to_string().contains("headers take more than 32 MiB"));
}

#[test]
fn arrays_in_either_byte_order_and_memory_order() {
    let folder = tempdir().unwrap();
    let open = |bytes: &[u8]| {
        fs::write(folder.path().join("x.npy"), bytes).unwrap();
        Recording::open(folder.path().join("x.npy"), &Metadata::new().sample_rate(RATE))
    };
    let (mixed, planar) = (encode(&interleaved(), "cf32"), encode(&[signal(0), signal(1)].concat(), "cf32"));
    for file in [
        npy("<c8", false, "(10000,)", &encode(&signal(0), "cf32")),
        npy(">c16", false, "(10000,)", &encode(&signal(0), "cf64_be")),
        npy("<c8", false, "(10000, 2)", &mixed),
        npy("<c8", true, "(2, 10000)", &mixed),
        npy("<c8", false, "(2, 10000)", &planar),
        npy("<c8", true, "(10000, 2)", &planar),
    ] {
        assert_eq!(check(open(&file).unwrap(), 100..LEN), []);
    }
    let cut = open(&npy("<c8", false, "(2, 10000)", &planar[..8 * 15_000])).unwrap();
    assert_eq!(kinds(&check(cut, 0..5000)), [NoticeKind::Truncated]);
    for (file, cause) in [
        (npy("<f4", false, "(10,)", &[]), "real-valued"),
        (npy("<c8", false, "(100, 100)", &[]), "shape"),
        (npy("<c8", false, "(99999999999, 99999999999)", &[]), "too large"),
        (b"\x93NUMPY".to_vec(), "header"),
    ] {
        assert!(open(&file).unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn streams_and_arrays_with_damage() {
    let metadata = Metadata::new().sample_rate(RATE);
    let cut = std::io::Cursor::new(encode(&signal(0), "ci16")[..4 * 6000 + 3].to_vec());
    let stream = Recording::from_reader(cut, &metadata.clone().datatype("ci16".parse().ok())).unwrap();
    assert_eq!(kinds(&check(stream, 50..6000)), [NoticeKind::Truncated]);

    let mut samples = signal(0);
    (samples[1920].re, samples[9000].im) = (f32::NAN, f32::INFINITY);
    let notices = check(Recording::from_samples(samples, &metadata).unwrap(), 0..LEN);
    assert_eq!((kinds(&notices), notices[0].time), (vec![NoticeKind::InvalidSamples], Some(0.001)));
}

#[test]
fn a_cut_between_samples_shows_in_the_metadata() {
    let folder = tempdir().unwrap();
    let (mut annotated, mut hashed) = (meta("ci8"), meta("ci8"));
    annotated["annotations"] = json!([{"core:sample_start": 5000, "core:sample_count": 5001}]);
    hashed["global"]["core:sha512"] = "00".repeat(64).into();
    for meta in [annotated, hashed] {
        let recording = open_pair(folder.path(), &meta, &encode(&signal(0), "ci8")).unwrap();
        assert_eq!(kinds(&check(recording, 0..LEN)), [NoticeKind::Truncated]);
    }
}

#[test]
fn a_list_of_one_may_lack_its_brackets() {
    let (mut meta, folder) = (meta("ci8"), tempdir().unwrap());
    meta["captures"] = json!({"core:frequency": "1842.5M"});
    let recording = open_pair(folder.path(), &meta, &encode(&signal(0), "ci8")).unwrap();
    assert_eq!(recording.frequency(), Some(1842.5e6));
}

#[test]
fn bad_metadata_is_refused_by_name() {
    let folder = tempdir().unwrap();
    for (key, value, cause) in [
        ("core:datatype", json!("rf32_le"), "real-valued"),
        ("core:datatype", json!("cf16"), "unknown datatype"),
        ("core:datatype", json!(null), "does not state its datatype"),
        ("core:sample_rate", json!(null), "does not state its sample rate"),
        ("core:sample_rate", json!(23.04), "sample rate must be"),
        ("core:sample_rate", json!("fast"), "core:sample_rate must be a number"),
        ("core:num_channels", json!(0), "channels"),
        ("core:frequency", json!(1842.5), "must be in Hz"),
        ("core:dataset", json!("../x"), "without a folder"),
        ("core:dataset", json!("x.bin"), "x.bin is missing"),
    ] {
        let mut meta = meta("ci8");
        meta["global"][key] = value;
        let message = open_pair(folder.path(), &meta, &[]).unwrap_err().to_string();
        assert!(message.contains(cause) && message.contains("a b.sigmf-meta"), "{message}");
    }
    let mut unordered = meta("ci8");
    unordered["captures"] = json!([{"core:sample_start": 9}, {"core:sample_start": 1}]);
    assert!(open_pair(folder.path(), &unordered, &[]).unwrap_err().to_string().contains("not in order"));
}

#[test]
fn a_given_value_wins_with_a_notice() {
    let folder = tempdir().unwrap();
    open_pair(folder.path(), &meta("ci8"), &[]).unwrap();
    let recording = Recording::open(folder.path().join("a b"), &Metadata::new().sample_rate(2e6)).unwrap();
    assert_eq!((recording.sample_rate(), kinds(&recording.notices)), (2e6, vec![NoticeKind::Assumed]));
}

#[test]
fn rates_with_prefixes_and_units() {
    for text in ["23040000", "23.04e6", "23.04M", "23.04 Msps", "23040k", "0.02304GHz", "23_040_000"] {
        assert_eq!(parse_hertz(text).unwrap(), 23.04e6, "{text}");
    }
    for text in ["", "M", "nan", "23,04M", "1e400"] {
        assert!(parse_hertz(text).is_err(), "{text}");
    }
}
