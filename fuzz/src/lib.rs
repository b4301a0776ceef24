//! What the fuzz targets share. `README.md` tells how to run them.

mod mutate;

use std::path::PathBuf;
use std::sync::LazyLock;
use std::{env, fs, process};

pub use mutate::mutate;
use pdcch_dci::{Layout, Payload};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Makes a program of a function that takes bytes. Outside `cargo fuzz` it replays the files that it is given.
#[macro_export]
macro_rules! target {
    ($check:ident) => {
        #[cfg(fuzzing)]
        libfuzzer_sys::fuzz_target!(|data: &[u8]| $check(data));

        #[cfg(fuzzing)]
        libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
            match $crate::mutate(&data[..size], seed).filter(|mutant| mutant.len() <= max_size) {
                Some(mutant) => {
                    data[..mutant.len()].copy_from_slice(&mutant);
                    mutant.len()
                }
                None => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
            }
        });

        #[cfg(not(fuzzing))]
        fn main() -> std::io::Result<()> {
            std::env::args_os().skip(1).try_for_each(|path| std::fs::read(path).map(|data| $check(&data)))
        }
    };
}

/// Writes a scratch file, and gives its path.
pub fn save(name: &str, bytes: &[u8]) -> String {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let folder = env::temp_dir().join(format!("pdcch-fuzz-{}", process::id()));
        fs::create_dir_all(&folder).unwrap();
        folder
    });
    let path = FOLDER.join(name);
    fs::write(&path, bytes).unwrap();
    path.into_os_string().into_string().unwrap()
}

/// The first line, which says what to do, and the rest.
pub fn first_line(data: &[u8]) -> (&[u8], &[u8]) {
    let mut parts = data.splitn(2, |&byte| byte == b'\n');
    (parts.next().unwrap_or_default(), parts.next().unwrap_or_default())
}

/// Runs the command with `words` and then `file`. It may fail, but must not panic.
pub fn pdcch(words: &str, file: &str) {
    let output = save("output", b"");
    let arguments = ["pdcch", "--backend", "cpu", "-o", &output].into_iter().chain(words.split(' '));
    if let Err(error) = pdcch_cli::run(&Vec::from_iter(arguments.chain([file]))) {
        let message = format!("{error:#}");
        assert!(!message.contains("Usage: pdcch"), "the target's own arguments are wrong: {message}");
    }
}

/// Splits and explains payloads from all zeros to all ones. Their fields must come back from packing.
pub fn exercise(layout: &Layout, seed: u64) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    for share_of_ones in [0.0, 0.1, 0.3, 0.5, 0.5, 0.7, 0.9, 1.0] {
        let bits = (0..layout.size()).map(|_| if rng.random_bool(share_of_ones) { '1' } else { '0' });
        let Ok(payload) = bits.collect::<String>().parse::<Payload>() else { continue };
        let Ok(dci) = layout.split_by_flag(&payload) else { continue };
        serde_json::to_string(&dci.meaning()).unwrap();
        let packed = dci.layout().pack(dci.fields().map(|(field, value)| (field.name(), value))).unwrap();
        assert!(dci.layout().split(&packed).unwrap().fields().eq(dci.fields()), "{payload} became {packed}");
    }
}
