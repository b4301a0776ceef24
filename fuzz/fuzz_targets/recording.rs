//! SigMF metadata, SigMF archives and `.npy` arrays, opened and read to their end.

#![cfg_attr(fuzzing, no_main)]

use pdcch_fuzz::save;
use pdcch_radio::{Metadata, Rat, Receiver, Recording};

pdcch_fuzz::target!(check);

/// Faster recordings are only opened: setting up their search would take most of the time.
const MAX_SAMPLE_RATE: f64 = 8e6;

fn check(data: &[u8]) {
    let recording = if data.starts_with(b"\x93") {
        Recording::open(save("input.npy", data), &Metadata::new().sample_rate(1.92e6))
    } else if data.get(257..262) == Some(b"ustar") {
        Recording::open(save("input.sigmf", &with_checksums(data)), &Metadata::new())
    } else {
        save("input.sigmf-data", &data[..data.len().min(512)]);
        Recording::open(save("input.sigmf-meta", data), &Metadata::new())
    };
    if let Some(recording) = recording.ok().filter(|recording| recording.sample_rate() <= MAX_SAMPLE_RATE) {
        let _ = Receiver::new().rat(Rat::Lte).scan(recording);
    }
}

/// A tar archive whose headers pass their checksums.
fn with_checksums(archive: &[u8]) -> Vec<u8> {
    let mut archive = archive.to_vec();
    for header in archive.chunks_exact_mut(512).filter(|block| &block[257..262] == b"ustar") {
        header[148..156].fill(b' ');
        let sum: u32 = header.iter().copied().map(u32::from).sum();
        header[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
    }
    archive
}
