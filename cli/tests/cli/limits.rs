//! Past a limit of docs/limits.md, the refusal names it.

use std::fs;

use crate::candidates::{line, npy, save_npz};
use crate::support::*;

#[test]
fn text_past_a_limit_is_refused() {
    let nested = "[".repeat(100_000) + &"]".repeat(100_000);
    let keys: String = (0..2000).map(|key| format!("\"{key}\":0,")).collect();
    for (bad, cause) in [
        (" ".repeat(65 << 20), "longer than the limit of 64 MiB"),
        (line(|l| l["id"] = "a".repeat(1 << 20).into()), "`id` is longer than the limit of 1 MiB"),
        (line(|l| l["id"] = "nested".into()).replace("\"nested\"", &nested), "`id`: recursion limit"),
        (line(|l| l["channel"] = "a".repeat(100_000).into()), "a…a"),
        (line(|_| ()).replacen('{', &format!("{{{keys}"), 1), "limit of 1024 keys"),
    ] {
        let run = pdcch_with_input(["decode", "-"], line(|_| ()) + &bad);
        run.assert_fails(1, &["line 2", cause]);
        assert_eq!(run.lines().len(), 1);
    }
    for command in ["dci sizes --config -", "simulate --scenario -", "scan a.ci8 --config -"] {
        pdcch_with_input(command.split(' '), "#".repeat(5 << 20)).assert_fails(1, &["limit of 4 MiB"]);
    }
}

#[test]
fn an_array_that_claims_too_much_is_refused_unread() {
    let folder = tempfile::tempdir().unwrap();
    for (array, cause) in [
        (npy("<c8", false, "4000000000, 432", []), "shorter than its shape"),
        (npy("<c8", false, "99999999999, 99999999999", []), "shape is too large"),
        (npy("<c8", false, "0xffffffffffff, 0xffffffffffff", []), "not in plain digits"),
        (npy("<c8", false, &("(".repeat(28) + &")".repeat(28)), []), "no plain .npy array"),
        (npy("<U100000", false, "1,", []), "1 to 4096 bytes"),
        (npy("|O", false, "1,", [0; 8]), "Python objects"),
    ] {
        fs::write(folder.path().join("a.npy"), &array).unwrap();
        run_in(folder.path(), "decode @/a.npy --sample-rate 2M").assert_fails(1, &[]);
        save_npz(&folder.path().join("a.npz"), [("llr", array)]);
        run_in(folder.path(), "decode @/a.npz").assert_fails(1, &["array `llr`", cause]);
    }
}
