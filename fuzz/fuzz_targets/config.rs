//! Configurations and scenarios in TOML and JSON, with a short run of the command that takes them.

#![cfg_attr(fuzzing, no_main)]

use pdcch_fuzz::{first_line, pdcch, save};

pdcch_fuzz::target!(check);

const SAMPLES: &[u8] = include_bytes!("../../testvectors/nr-cell.sigmf-data");

/// The input is a line with the command, and the file.
fn check(data: &[u8]) {
    let (command, file) = first_line(data);
    let words = match command {
        b"decode" => format!("decode {} --sample-rate 7.68M --config", save("input.ci8", &SAMPLES[..18_000])),
        b"sizes" => "dci sizes --config".to_owned(),
        b"generate" => "generate --duration 0.001 --ues 2 --scenario".to_owned(),
        b"simulate" => "simulate --slots 1 --cells 1 --ues 2 --scenario".to_owned(),
        _ => return,
    };
    pdcch(&words, &save("settings", file));
}
