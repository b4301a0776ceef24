//! What is done alike for every technology, shown on NB-IoT because its recordings are small.

use std::{
    io::{self, Read},
    ops::ControlFlow,
};

use pdcch_radio::{Complex32, Event, Metadata, NoticeKind, Rat, Receiver, Recording, Stage, Summary};
use serde_json::json;

use crate::nbiot_cell::{Cell, Dci};

/// A cell with a DCI every 20 ms.
fn busy(milliseconds: i64) -> Cell {
    let dcis = (3..milliseconds).step_by(20).map(|delay| Dci::new(delay + 1, 1, 0x3000 + delay as u16));
    Cell { dcis: dcis.collect(), ..Cell::default() }
}

fn kinds(summary: &Summary) -> Vec<NoticeKind> {
    summary.notices.iter().map(|notice| notice.kind).collect()
}

#[test]
fn swapped_i_and_q_and_a_spur() {
    let cell = busy(100);
    let samples = cell.samples(0.1).iter().map(|sample| Complex32::new(sample.im + 9.0, sample.re)).collect();
    let (records, summary) = Receiver::new().decode_all(cell.recording(samples)).unwrap();
    cell.assert_decoded(&records);
    assert_eq!(kinds(&summary), [NoticeKind::SwappedIq]);
}

#[test]
fn dropped_samples_are_reported_and_cost_no_other_dci() {
    let cell = busy(400);
    let mut samples = cell.samples(0.4);
    samples.drain(100_000..101_234);
    let (records, summary) = Receiver::new().decode_all(cell.recording(samples)).unwrap();
    cell.assert_decoded(&records);
    assert_eq!(kinds(&summary), [NoticeKind::SyncLost, NoticeKind::Resynchronised]);
    assert!(summary.notices[1].message.contains("1234 samples early"), "{}", summary.notices[1]);
}

#[test]
fn a_cell_that_starts_late_is_decoded_from_its_start() {
    let cell = busy(200);
    let mut samples = Cell { pci: 5, snr_db: -40.0, ..Cell::default() }.samples(0.7);
    samples.iter_mut().for_each(|sample| *sample *= 1e-3);
    samples.extend(cell.samples(0.2));
    cell.assert_decoded(&Receiver::new().decode_all(cell.recording(samples)).unwrap().0);
}

#[test]
fn two_cells_come_out_in_order_of_time() {
    let (first, second) = (busy(200), Cell { pci: 7, frequency: -200e3, ..busy(200) });
    let [first, second] = [first, second].map(|cell| Cell { rate: 960e3, ..cell });
    let samples = first.samples(0.21).iter().zip(&second.samples(0.21)[1500..]).map(|(a, b)| a + b).collect();
    let (records, summary) = Receiver::new().decode_all(first.recording(samples)).unwrap();
    assert_eq!(summary.cells.len(), 2);
    assert!(records.is_sorted_by(|a, b| a.time <= b.time));
    let (of_first, of_second): (Vec<_>, Vec<_>) = records.into_iter().partition(|record| record.pci == 391);
    first.assert_decoded(&of_first);
    second.assert_decoded(&of_second);
}

#[test]
fn adjacent_time_ranges_give_each_dci_once() {
    let cell = busy(900);
    let samples = cell.samples(0.9);
    let decode =
        |range| Receiver::new().time_range(range).decode_all(cell.recording(samples.clone())).unwrap();
    let cut = decode(0.0..1.0).0[20].time;
    let parts = [0.0..cut, cut..0.7, 0.7..f64::INFINITY].map(|range| decode(range).0);
    cell.assert_decoded(&parts.concat());
    assert_eq!(kinds(&decode(5.0..6.0).1), [NoticeKind::Failed(Stage::Samples)]);
}

#[test]
fn each_frequency_of_a_recording_is_searched_anew() {
    let (first, second) = (busy(100), Cell { pci: 7, ..busy(100) });
    let (samples, folder) = ([first.samples(0.1), second.samples(0.1)], tempfile::tempdir().unwrap());
    let meta = json!({
        "global": {"core:datatype": "cf32_le", "core:sample_rate": first.rate},
        "captures": [{"core:sample_start": 0, "core:frequency": 930e6},
                     {"core:sample_start": samples[0].len(), "core:frequency": 940e6}],
    });
    std::fs::write(folder.path().join("x.sigmf-meta"), meta.to_string()).unwrap();
    std::fs::write(folder.path().join("x.sigmf-data"), bytemuck::cast_slice(&samples.concat())).unwrap();
    let open = || Recording::open(folder.path().join("x.sigmf-meta"), &Metadata::new()).unwrap();
    let (records, summary) = Receiver::new().decode_all(open()).unwrap();
    first.assert_decoded(&records[..5]);
    second.assert_decoded(&records[5..]);
    for summary in [summary, Receiver::new().scan(open()).unwrap()] {
        let cells: Vec<_> = summary.cells.iter().map(|cell| (cell.pci, cell.frequency_hz)).collect();
        assert_eq!(cells, [(391, Some(930e6)), (7, Some(940e6))]);
    }
}

#[test]
fn dcis_before_a_read_error_are_kept() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("unplugged"))
        }
    }
    let cell = busy(100);
    let stream = io::Cursor::new(bytemuck::cast_slice(&cell.samples(0.1)).to_vec()).chain(Broken);
    let metadata = Metadata::new().datatype("cf32".parse().ok()).sample_rate(cell.rate);
    let mut records = Vec::new();
    let outcome = Receiver::new().decode(Recording::from_reader(stream, &metadata).unwrap(), |event| {
        if let Event::Record(record) = event {
            records.push(record);
        }
        ControlFlow::Continue(())
    });
    assert!(outcome.unwrap_err().to_string().contains("unplugged"));
    cell.assert_decoded(&records);
}

#[test]
fn the_caller_can_stop() {
    let cell = busy(200);
    let stop =
        |event| if let Event::Record(_) = event { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    assert_eq!(Receiver::new().decode(cell.recording(cell.samples(0.2)), stop).unwrap().dcis, 1);
}

#[test]
fn an_empty_result_names_its_stage() {
    let cell = Cell { rate: 3.84e6, ..Cell::default() };
    let noise = Cell { snr_db: -50.0, ..cell.clone() }.samples(0.05);
    for (samples, rat, stage) in [
        (vec![], None, Stage::Samples),
        (vec![Complex32::ONE; 5000], None, Stage::Samples),
        (vec![Complex32::new(f32::NAN, 0.0); 5000], None, Stage::Samples),
        (noise, None, Stage::Pss),
        (cell.samples(0.005), Some(Rat::Nbiot), Stage::Sss),
    ] {
        let summary = Receiver::new().rat(rat).scan(cell.recording(samples)).unwrap();
        assert_eq!((kinds(&summary).last(), summary.cells), (Some(&NoticeKind::Failed(stage)), vec![]));
    }
}
