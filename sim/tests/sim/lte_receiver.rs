//! The LTE receiver on generated cells.

use std::collections::HashSet;

use pdcch_dci::Format;
use pdcch_radio::lte::phy::{CyclicPrefix, PhichDuration, PhichResource};
use pdcch_radio::{Config, Fft, Metadata, NoticeKind, Rat, Receiver, Record, Recording, Stage};
use pdcch_sim::{Block, Capture, Generator, LteCell, Traffic};

use crate::support::{Outcome, on_threads, with};

/// A cell of 3 MHz, which is quick to generate, with some changes.
fn generator(change: impl FnOnce(&mut LteCell, &mut Traffic, &mut Capture)) -> Generator {
    let mut cell = with(|cell: &mut LteCell| cell.bandwidth_mhz = 3.0);
    let (mut traffic, mut capture) = (Traffic::default(), Capture::default());
    change(&mut cell, &mut traffic, &mut capture);
    Generator::lte(&cell, &traffic, &capture).unwrap()
}

fn receiver() -> Receiver {
    Receiver::new().rat(Rat::Lte)
}

fn configured(keys: &str) -> Receiver {
    receiver().config(Config::parse(&format!("[lte]\n{keys}")).unwrap())
}

/// Decodes, and checks that the records are exactly the DCIs that were sent.
#[track_caller]
fn decode_exactly(generator: &Generator, receiver: &Receiver) -> Outcome {
    let outcome = Outcome::of(generator, receiver);
    assert!(!outcome.sent.is_empty());
    assert_eq!(outcome.missed(), Vec::<&_>::new(), "{:?}", outcome.summary);
    assert_eq!(outcome.records.len(), outcome.sent.len(), "{:?}", outcome.false_records());
    for (record, sent) in outcome.records.iter().zip(&outcome.sent) {
        assert_eq!((record.cce, record.aggregation_level), (sent.cce, sent.aggregation_level));
    }
    outcome
}

fn notices(outcome: &Outcome, kind: NoticeKind) -> Vec<&str> {
    let of_kind = outcome.summary.notices.iter().filter(|notice| notice.kind == kind);
    of_kind.map(|notice| notice.message.as_str()).collect()
}

/// Decodes the sum of two recordings, the second scaled by `amplitude`.
fn decode_sum(first: &Generator, second: &Generator, amplitude: f32) -> Outcome {
    let (Block { mut samples, mut dcis, .. }, other) =
        (first.generate().unwrap(), second.generate().unwrap());
    samples.iter_mut().zip(&other.samples).for_each(|(sum, sample)| *sum += sample * amplitude);
    dcis.extend(other.dcis);
    let metadata = Metadata::new().sample_rate(first.sample_rate()).frequency(first.frequency());
    let (records, summary) =
        receiver().decode_all(Recording::from_samples(samples, &metadata).unwrap()).unwrap();
    Outcome { sent: dcis, records, summary }
}

#[test]
fn every_bandwidth_port_count_prefix_and_phich_decodes() {
    use PhichResource::*;
    for (index, bandwidth_mhz) in [1.4, 3.0, 5.0, 10.0, 15.0, 20.0].into_iter().enumerate() {
        for (extended, cyclic_prefix) in
            [CyclicPrefix::Normal, CyclicPrefix::Extended].into_iter().enumerate()
        {
            let ports = [1, 2, 4][(index + extended) % 3];
            let generator = generator(|cell, _, capture| {
                (cell.bandwidth_mhz, cell.ports, cell.cyclic_prefix) = (bandwidth_mhz, ports, cyclic_prefix);
                (cell.pci, cell.first_sfn) = ((100 * index + 3 * extended) as u16, 1023);
                cell.phich_resource = [OneSixth, Half, One, Two][(index + extended) % 4];
                cell.phich_duration = [PhichDuration::Normal, PhichDuration::Extended][index % 2];
                capture.duration = 0.02;
            });
            let outcome = decode_exactly(&generator, &receiver());
            assert_eq!(outcome.summary.cells[0].details["antennaPortsCount"], ports);
        }
    }
}

#[test]
fn every_tdd_configuration_is_found() {
    for assignment in 0..7 {
        let generator = generator(|cell, _, capture| {
            (cell.subframe_assignment, capture.start_sample) =
                (Some(assignment), 5_000 * u64::from(assignment));
            cell.cyclic_prefix = [CyclicPrefix::Normal, CyclicPrefix::Extended][usize::from(assignment % 2)];
        });
        let outcome = decode_exactly(&generator, &receiver());
        assert_eq!(outcome.summary.cells[0].details["subframeAssignment"], assignment);
    }
}

#[test]
fn large_frequency_and_clock_errors_are_measured() {
    for (cfo_hz, clock_ppm) in [(-68e3, 40.0), (3_750.0, -100.0), (22.5e3, 15.0)] {
        let generator = generator(|_, _, capture| {
            (capture.cfo_hz, capture.clock_ppm, capture.duration) = (cfo_hz, clock_ppm, 0.1);
            (capture.sample_rate, capture.dc_spur_db) = (Some(4e6), Some(0.0));
        });
        let cell = &decode_exactly(&generator, &receiver()).summary.cells[0];
        assert!((cell.cfo_hz - cfo_hz).abs() < 30.0 && (cell.clock_ppm - clock_ppm).abs() < 2.0, "{cell:?}");
    }
}

#[test]
fn a_frame_is_enough_wherever_it_is_cut() {
    for start_sample in [0, 9_000, 20_000, 35_555] {
        let generator =
            generator(|_, _, capture| (capture.duration, capture.start_sample) = (0.01, start_sample));
        decode_exactly(&generator, &receiver());
    }
}

#[test]
fn records_carry_the_format_and_the_fields() {
    use Format::*;
    let generator = generator(|cell, _, capture| {
        cell.formats = vec![Lte1, Lte1A, Lte1B, Lte1D, Lte2, Lte2A, Lte2B, Lte2C, Lte2D];
        (cell.bandwidth_mhz, capture.duration) = (5.0, 0.1);
    });
    let outcome = decode_exactly(&generator, &receiver());
    let mut formats = HashSet::new();
    for (record, sent) in outcome.records.iter().zip(&outcome.sent) {
        let [record, sent] = [serde_json::to_value(record), serde_json::to_value(sent)].map(Result::unwrap);
        if record["format"] == sent["format"] {
            assert_eq!(record["rnti_type"], sent["rnti_type"]);
            assert!(record["meaning"].is_object(), "{record}");
        } else {
            assert!(record["other_formats"].as_array().unwrap().contains(&sent["format"]), "{record} {sent}");
        }
        if ["0", "1A", "1C"].contains(&sent["format"].as_str().unwrap()) {
            assert_eq!(record["fields"], sent["fields"]);
        }
        formats.insert(sent["format"].clone());
    }
    assert_eq!(formats.len(), 11);
    assert!(
        outcome.records.iter().any(|record| record.format == "2A" && record.other_formats.contains(&"2B"))
    );
}

#[test]
fn fewer_than_one_in_a_thousand_are_false() {
    let (mut reported, mut false_records) = (0, 0);
    let cases = [
        (-3.0, "AWGN", 16),
        (1.0, "AWGN", 16),
        (3.0, "AWGN", 2000),
        (4.0, "EVA70", 100),
        (8.0, "ETU300", 100),
    ];
    for (snr_db, propagation, ues) in cases {
        let generator = generator(|cell, traffic, capture| {
            (cell.bandwidth_mhz, cell.cfi, traffic.ues, traffic.load) = (5.0, Some(3), ues, 1.0);
            (capture.snr_db, capture.propagation, capture.duration) =
                (snr_db, propagation.parse().unwrap(), 0.5);
            traffic.user_data = false;
        });
        let outcome = Outcome::of(&generator, &receiver());
        assert!(4 * outcome.records.len() > outcome.sent.len(), "{snr_db} dB: {}", outcome.records.len());
        let (sent, records, wrong) =
            (outcome.sent.len(), outcome.records.len(), outcome.false_records().len());
        println!("{propagation} at {snr_db} dB, {ues} UEs: {sent} sent, {records} reported, {wrong} false");
        reported += records;
        false_records += wrong;
    }
    assert!(reported > 5_000 && 1_000 * false_records < reported, "{false_records} of {reported}");
}

#[test]
fn two_cells_on_one_carrier_are_both_decoded() {
    let cell = |pci: u16, snr_db, start_sample| {
        generator(|cell, traffic, capture| {
            (cell.pci, cell.bandwidth_mhz, traffic.load, traffic.user_data) = (pci, 5.0, 0.3, false);
            (capture.seed, capture.snr_db, capture.start_sample) = (pci.into(), snr_db, start_sample);
            capture.duration = 0.1;
        })
    };
    // Sectors of one site, a neighbour with the same PSS and timing, and one with its own timing.
    for (pci, start_sample) in [(302, 0), (304, 0), (17, 30_000)] {
        let outcome = decode_sum(&cell(301, 20.0, 0), &cell(pci, 200.0, start_sample), 0.6);
        assert!(outcome.summary.cells.iter().map(|cell| cell.pci).eq([301, pci]), "{:?}", outcome.summary);
        assert_eq!(outcome.false_records(), Vec::<&Record>::new());
        for (pci, share) in [(301, 0.9), (pci, 0.4)] {
            let sent = outcome.sent.iter().filter(|dci| dci.pci == pci).count();
            let found = outcome.records.iter().filter(|record| record.pci == pci).count();
            assert!(found as f64 > share * sent as f64, "cell {pci}: {found} of {sent}");
        }
    }
}

#[test]
fn carriers_off_the_centre_are_found() {
    let carrier = |pci: u16, bandwidth_mhz, tuning_offset_hz| {
        generator(|cell, _, capture| {
            (cell.pci, cell.bandwidth_mhz, capture.tuning_offset_hz) = (pci, bandwidth_mhz, tuning_offset_hz);
            (capture.seed, capture.sample_rate, capture.cfo_hz) = (pci.into(), Some(12.5e6), 11e3);
        })
    };
    let outcome = decode_sum(&carrier(7, 3.0, 2.4e6), &carrier(8, 5.0, -1.6e6), 1.0);
    let offsets: HashSet<_> =
        outcome.summary.cells.iter().map(|cell| (cell.pci, cell.offset_hz as i64)).collect();
    assert_eq!(offsets, HashSet::from([(7, -2_400_000), (8, 1_600_000)]));
    assert_eq!((outcome.missed().len(), outcome.false_records().len()), (0, 0));
}

#[test]
fn a_carrier_that_is_partly_recorded_is_found_and_said_to_be() {
    let generator =
        generator(|cell, _, capture| (cell.bandwidth_mhz, capture.sample_rate) = (5.0, Some(7.68e6)));
    let Block { mut samples, dcis, .. } = generator.generate().unwrap();
    // Keeps the band from -3.2 to 0.64 MHz, and so 64% of the carrier.
    let len = samples.len();
    Fft::forward(len).run(&mut samples);
    samples.rotate_right(len * 5 / 12);
    samples.truncate(len / 2);
    samples.rotate_right(len / 4);
    Fft::inverse(len / 2).run(&mut samples);

    let recording = Recording::from_samples(samples, &Metadata::new().sample_rate(3.84e6)).unwrap();
    let (records, summary) = receiver().decode_all(recording).unwrap();
    let outcome = Outcome { sent: dcis, records, summary };
    assert_eq!(notices(&outcome, NoticeKind::Skipped), ["the recording holds only 64% of LTE cell 301"]);
    assert!(
        outcome.missed().iter().all(|dci| dci.aggregation_level < 4) && outcome.false_records().is_empty()
    );
}

#[test]
fn decoding_resumes_after_dropped_samples() {
    // Any gap, a subframe, a half-frame, a frame, and the 11 µs that the pilots cannot see.
    for (gap, may_miss) in [(12_345, 0), (3_840, 0), (19_200, 0), (38_400, 30), (43, 30)] {
        let generator =
            generator(|_, _, capture| (capture.duration, capture.dropped) = (0.2, vec![(333_000, gap)]));
        let outcome = Outcome::of(&generator, &receiver());
        let resynchronised = notices(&outcome, NoticeKind::Resynchronised);
        assert!(
            matches!(resynchronised[..], [message] if message.contains(&format!("{gap} samples"))),
            "{resynchronised:?}"
        );
        assert!(outcome.missed().len() <= may_miss, "gap {gap}: {:?}", outcome.missed());
        assert!(outcome.false_records().len() <= may_miss, "gap {gap}: {:?}", outcome.false_records());
        assert!(outcome.missed().iter().all(|dci| (0.085..0.1).contains(&dci.time)));
    }
}

#[test]
fn a_second_antenna_and_named_rntis_each_find_more() {
    let weak = |antennas| {
        generator(|_, traffic, capture| {
            (capture.snr_db, capture.duration, capture.antennas, traffic.ues) = (1.0, 0.1, antennas, 400);
        })
    };
    let alone = Outcome::of(&weak(1), &receiver()).records.len();
    assert!(Outcome::of(&weak(1), &receiver().rntis(weak(1).rntis())).records.len() > alone);

    let metadata = Metadata::new().sample_rate(weak(2).sample_rate()).antennas(2);
    let recording = Recording::from_samples(weak(2).generate().unwrap().samples, &metadata).unwrap();
    assert!(receiver().decode_all(recording).unwrap().0.len() > alone);
}

#[test]
fn a_cut_without_a_pbch_decodes_from_the_configuration() {
    let cut = |duration| {
        generator(|cell, _, capture| {
            (cell.first_sfn, capture.start_sample, capture.duration) = (77, 2 * 3_840, duration);
        })
    };
    let outcome = Outcome::of(&cut(0.006), &receiver());
    assert_eq!(notices(&outcome, NoticeKind::Failed(Stage::Pbch)), ["no MIB of LTE cell 301 was decoded"]);

    let mib = "dl-Bandwidth = 15\nantennaPortsCount = 2\n";
    let outcome = Outcome::of(&cut(0.006), &configured(mib));
    assert!(
        outcome
            .records
            .iter()
            .map(|r| (r.sfn, r.payload))
            .eq(outcome.sent.iter().map(|dci| (None, dci.payload)))
    );
    decode_exactly(&cut(0.002), &configured(&format!("{mib}physCellId = 301\nsfn = 77\nsubframe = 2")));
}

#[test]
fn the_configuration_narrows_the_search() {
    let generator = generator(|cell, _, _| cell.formats = vec![Format::Lte2B]);
    let all = decode_exactly(&generator, &configured("dci = { transmission_mode = 8 }")).records;
    assert!(all.iter().any(|record| record.format == "2B") && all.iter().all(|record| record.format != "2A"));

    let size = all.iter().find(|record| record.format == "0").unwrap().payload.len();
    let some = Outcome::of(&generator, &configured(&format!("payloadSizes = [{size}]"))).records;
    assert!(
        some.iter()
            .map(|r| r.payload)
            .eq(all.iter().map(|r| r.payload).filter(|payload| payload.len() == size))
    );

    let none = Outcome::of(&generator, &configured("physCellId = 5"));
    assert_eq!(notices(&none, NoticeKind::Failed(Stage::Sss)), ["LTE cell 5 was not found"]);
}

#[test]
fn the_thread_count_changes_nothing() {
    let generator = generator(|_, _, capture| (capture.snr_db, capture.duration) = (2.0, 0.15));
    let [one, three] =
        [1, 3].map(|threads| on_threads(threads, || Outcome::of(&generator, &receiver()).records));
    assert!(!one.is_empty() && one == three);
}
