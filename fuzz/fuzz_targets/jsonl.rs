//! JSON Lines in any encoding, through every command that reads them, to every output format.

#![cfg_attr(fuzzing, no_main)]

use pdcch_fuzz::{first_line, pdcch, save};

pdcch_fuzz::target!(check);

const COMMANDS: [&str; 6] = ["decode", "encode", "dci split", "dci pack", "dci sizes", "verify"];

/// The input is a line with the command, and the file.
fn check(data: &[u8]) {
    let (name, file) = first_line(data);
    if let Some(command) = COMMANDS.iter().find(|command| command.as_bytes() == name) {
        let format = ["jsonl", "csv", "table", "parquet"][file.len() % 4];
        pdcch(&format!("{command} --format {format}"), &save("input.jsonl", file));
    }
}
