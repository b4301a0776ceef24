//! The vectors that `pdcch verify` checks by default. `README.md` tells where they come from.
//!
//! ```
//! assert!(pdcch_testvectors::FILES.iter().any(|(name, _)| *name == "nr_encode.jsonl"));
//! ```

macro_rules! files {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../", $name)))),*] };
}

/// Each file's name and text.
pub const FILES: &[(&str, &str)] = files![
    "nr_encode.jsonl",
    "nr_candidates.jsonl",
    "nr_candidates.expected.jsonl",
    "sci_encode.jsonl",
    "sci_candidates.jsonl",
    "sci_candidates.expected.jsonl",
];
