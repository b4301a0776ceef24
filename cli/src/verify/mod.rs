//! `pdcch verify`.

mod checks;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Serialize;

use self::checks::{Kind, Tally};
use crate::input::{self, JsonLines};
use crate::options::Options;

const EXPECTED: &str = ".expected.jsonl";

#[derive(clap::Args)]
pub struct Args {
    /// A folder of JSON Lines vectors, searched with its subfolders, or one file [default: the built-in vectors]
    vectors: Option<PathBuf>,
}

#[derive(Serialize)]
struct Record<'a> {
    file: &'a str,
    kind: Kind,
    cases: usize,
    failed: usize,
}

pub fn run(args: &Args, options: &Options) -> Result<()> {
    let mut files = Vec::new();
    match &args.vectors {
        Some(path) => collect(path, &mut files)?,
        None => files.extend(pdcch_testvectors::FILES.iter().map(|(name, _)| PathBuf::from(name))),
    }
    let open = |path: &Path| match pdcch_testvectors::FILES.iter().find(|(name, _)| Path::new(name) == path) {
        Some((name, text)) if args.vectors.is_none() => Ok(JsonLines::new(Box::new(text.as_bytes()), name)),
        _ => JsonLines::open(path),
    };
    let hits = args.vectors.as_ref().map(|file| file.with_extension(&EXPECTED[1..]));
    let mut output = options.open_output(&Vec::from_iter(files.iter().chain(&hits).map(PathBuf::as_path)))?;
    let mut total = Tally::default();
    for file in files.iter().filter(|file| !file.to_string_lossy().to_ascii_lowercase().ends_with(EXPECTED)) {
        let Some(kind) = Kind::of(open(file)?)? else {
            log::warn!("{} holds no kind of vector that is known, and was left out", file.display());
            continue;
        };
        let expected = file.with_extension(&EXPECTED[1..]);
        let is_expected = |other: &&PathBuf| other.as_os_str().eq_ignore_ascii_case(&expected);
        let open_expected = || open(files.iter().find(is_expected).unwrap_or(&expected));
        let Tally { cases, failed } = kind.check(open(file)?, open_expected, options)?;
        output.write(&Record { file: &file.to_string_lossy(), kind, cases, failed })?;
        total = Tally { cases: total.cases + cases, failed: total.failed + failed };
    }
    // A closed pipe must not hide a failure.
    let written = output.finish();
    ensure!(total.cases > 0, "no vectors found");
    ensure!(total.failed == 0, "{} of {} cases disagree", total.failed, total.cases);
    log::info!("all {} cases agree", total.cases);
    written
}

fn collect(path: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    if path.is_file() {
        files.push(path.to_owned());
        return Ok(());
    }
    let entries = fs::read_dir(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = entries.with_context(|| format!("cannot read {}", path.display()))?;
    entries.sort_by_key(fs::DirEntry::path);
    for entry in entries {
        // Links to folders are not followed: they can form a loop.
        if entry.file_type()?.is_dir() {
            collect(&entry.path(), files)?;
        } else if input::has_ending(&entry.path(), &["jsonl"]) {
            files.push(entry.path());
        }
    }
    Ok(())
}
