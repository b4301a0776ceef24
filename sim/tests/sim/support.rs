//! Decodes generated cells and compares the result with what they sent.

use pdcch_radio::{Metadata, Receiver, Record, Recording, Summary};
use pdcch_sim::{Block, Generator, SentDci};

/// The default settings with some changes.
pub fn with<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut settings = T::default();
    change(&mut settings);
    settings
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

pub struct Outcome {
    pub sent: Vec<SentDci>,
    pub records: Vec<Record>,
    pub summary: Summary,
}

impl Outcome {
    /// Decodes the recording of `generator` in memory.
    pub fn of(generator: &Generator, receiver: &Receiver) -> Self {
        let Block { samples, dcis, .. } = generator.generate().unwrap();
        let metadata = Metadata::new().sample_rate(generator.sample_rate()).frequency(generator.frequency());
        let recording = Recording::from_samples(samples, &metadata).unwrap();
        let (records, summary) = receiver.decode_all(recording).unwrap();
        Self { sent: dcis, records, summary }
    }

    pub fn missed(&self) -> Vec<&SentDci> {
        self.sent.iter().filter(|dci| !self.records.iter().any(|record| dci.matches(record))).collect()
    }

    pub fn false_records(&self) -> Vec<&Record> {
        self.records.iter().filter(|record| !self.sent.iter().any(|dci| dci.matches(record))).collect()
    }
}
