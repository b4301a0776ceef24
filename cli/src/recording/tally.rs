//! Statistics of a run's DCIs, in memory that does not grow with its length.

use std::collections::BTreeMap;

use pdcch_radio::{Rat, Record, RntiType};

/// Time is cut into at most this many bins, which double in width as it runs on.
const MAX_BINS: usize = 256;
const FIRST_BIN_SECONDS: f64 = 0.001;

/// A count of DCIs and their mean SNR.
#[derive(Clone, Copy, Default)]
pub struct Mean {
    pub count: u64,
    snr_sum: f64,
}

impl Mean {
    fn of(record: &Record) -> Self {
        Self { count: 1, snr_sum: record.snr_db.into() }
    }

    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.snr_sum += other.snr_sum;
    }

    pub fn snr_db(self) -> f64 {
        self.snr_sum / self.count as f64
    }
}

pub struct RntiTally {
    pub kind: RntiType,
    pub dcis: Mean,
    pub formats: BTreeMap<&'static str, u64>,
    pub first: f64,
    pub last: f64,
}

#[derive(Default)]
pub struct CellTally {
    pub dcis: Mean,
    pub rntis: BTreeMap<u16, RntiTally>,
    /// By time bin.
    pub bins: BTreeMap<usize, Mean>,
    /// For each CORESET, the DCIs by (time bin, CCE).
    pub cces: BTreeMap<Option<u8>, BTreeMap<(usize, u16), u64>>,
}

impl CellTally {
    fn merge_bins(&mut self) {
        for (bin, mean) in std::mem::take(&mut self.bins) {
            self.bins.entry(bin / 2).or_default().add(mean);
        }
        for uses in self.cces.values_mut() {
            for ((bin, cce), count) in std::mem::take(uses) {
                *uses.entry((bin / 2, cce)).or_default() += count;
            }
        }
    }
}

pub struct Tally {
    pub cells: BTreeMap<(Rat, u16), CellTally>,
    /// The time at which bin 0 starts.
    pub start: f64,
    pub bin_seconds: f64,
    /// Whether to keep what only the report shows.
    over_time: bool,
}

impl Tally {
    pub fn new(start: f64, over_time: bool) -> Self {
        Self { cells: BTreeMap::new(), start, bin_seconds: FIRST_BIN_SECONDS, over_time }
    }

    pub fn dcis(&self) -> u64 {
        self.cells.values().map(|cell| cell.dcis.count).sum()
    }

    pub fn add(&mut self, record: &Record) {
        let bin = self.bin_of(record.time);
        let cell = self.cells.entry((record.rat, record.pci)).or_default();
        cell.dcis.add(Mean::of(record));
        let rnti = cell.rntis.entry(record.rnti).or_insert_with(|| RntiTally {
            kind: record.rnti_type,
            dcis: Mean::default(),
            formats: BTreeMap::new(),
            first: record.time,
            last: record.time,
        });
        rnti.dcis.add(Mean::of(record));
        *rnti.formats.entry(record.format).or_default() += 1;
        rnti.last = record.time;
        if self.over_time {
            cell.bins.entry(bin).or_default().add(Mean::of(record));
            let uses = cell.cces.entry(record.coreset).or_default();
            for cce in record.cce..record.cce + u16::from(record.aggregation_level) {
                *uses.entry((bin, cce)).or_default() += 1;
            }
        }
    }

    /// The bin of `time`, after widening the bins if it lies beyond them.
    pub fn bin_of(&mut self, time: f64) -> usize {
        // Slots start on the edges of bins in generated recordings, give or take some jitter.
        let elapsed = time - self.start + FIRST_BIN_SECONDS / 100.0;
        while elapsed >= MAX_BINS as f64 * self.bin_seconds {
            self.bin_seconds *= 2.0;
            self.cells.values_mut().for_each(CellTally::merge_bins);
        }
        (elapsed / self.bin_seconds) as usize
    }
}
