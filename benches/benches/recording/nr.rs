//! A loaded NR cell of 100 MHz, from a ci16 file at 122.88 Msps to records, the cell search included.
//!
//! The throughput is in samples: real time is 122.88 Melem/s.

use std::{fs::File, io::Read, ops::ControlFlow, path::PathBuf, time::Duration};

use criterion::{Criterion, SamplingMode, Throughput};
use pdcch_radio::{Config, Metadata, Receiver, Recording};
use pdcch_sim::{Capture, Generator, NrCell, Traffic};
use tempfile::TempDir;

const SAMPLE_RATE: f64 = 122.88e6;
const SECONDS: f64 = 3.0;

struct Cell {
    receiver: Receiver,
    metadata: Metadata,
    data: PathBuf,
    _folder: TempDir,
}

impl Cell {
    /// 64 UEs ask for 60% of the 90 CCEs of every downlink slot. The receiver is not told their RNTIs.
    fn new(scrambling_id: Option<u16>) -> Self {
        let (mut cell, mut traffic, mut capture) =
            (NrCell::default(), Traffic::default(), Capture::default());
        (cell.bandwidth_mhz, cell.scrambling_id, traffic.ues) = (100.0, scrambling_id, 64);
        (capture.duration, capture.sample_rate, capture.cfo_hz) = (SECONDS, Some(SAMPLE_RATE), 5e3);
        let generator = Generator::nr(&cell, &traffic, &capture).unwrap();
        let (folder, datatype) = (TempDir::new().unwrap(), "ci16".parse().unwrap());
        let files = generator.write_sigmf(folder.path().join("cell"), datatype, |_| {}).unwrap();
        let this = Self {
            receiver: Receiver::new().config(Config::parse(&generator.config()).unwrap()),
            metadata: Metadata::new()
                .datatype(datatype)
                .sample_rate(SAMPLE_RATE)
                .frequency(generator.frequency()),
            data: files.data,
            _folder: folder,
        };
        for seconds in [SECONDS / 10.0, SECONDS] {
            let (dcis, peak) = with_peak_memory(|| this.decode(seconds));
            println!("{seconds} s: {dcis} DCIs, peak memory {}", peak.as_deref().unwrap_or("unknown"));
        }
        println!("{} DCIs were sent", files.dcis);
        this
    }

    /// Returns the number of DCIs in the first `seconds`.
    fn decode(&self, seconds: f64) -> u64 {
        let bytes = File::open(&self.data).unwrap().take(4 * (seconds * SAMPLE_RATE) as u64);
        let recording = Recording::from_reader(bytes, &self.metadata).unwrap();
        self.receiver.decode(recording, |_| ControlFlow::Continue(())).unwrap().dcis
    }
}

/// The most resident memory of the process during `work`, as Linux reports it.
fn with_peak_memory<T>(work: impl FnOnce() -> T) -> (T, Option<String>) {
    let reset = std::fs::write("/proc/self/clear_refs", "5");
    let result = work();
    let status = reset.and_then(|()| std::fs::read_to_string("/proc/self/status")).unwrap_or_default();
    (result, status.lines().find_map(|line| Some(line.strip_prefix("VmHWM:")?.trim().to_owned())))
}

pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("nr_100mhz");
    group.sampling_mode(SamplingMode::Flat).sample_size(10).warm_up_time(Duration::from_millis(1));
    group.throughput(Throughput::Elements((SECONDS * SAMPLE_RATE) as u64));
    for (name, scrambling_id) in [("cell_scrambling", None), ("rnti_scrambling", Some(1234))] {
        let mut cell = None;
        group.bench_function(name, |bencher| {
            let cell = cell.get_or_insert_with(|| Cell::new(scrambling_id));
            bencher.iter(|| cell.decode(SECONDS));
        });
    }
    group.finish();
}
