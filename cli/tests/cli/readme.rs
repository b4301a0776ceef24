//! The README's commands work as they are written, and print what it shows.

use std::fs;

use crate::support::*;

fn read(name: &str) -> String {
    fs::read_to_string(repository().join(name)).unwrap()
}

/// The lines of the README's first block of code in `language`.
fn block(language: &str) -> Vec<String> {
    let readme = read("README.md");
    let lines = readme.lines().skip_while(|line| line.strip_prefix("```") != Some(language)).skip(1);
    lines.take_while(|&line| line != "```").map(str::to_owned).collect()
}

/// Measured values may differ in their last digit from one processor to another.
fn agree(shown: &str, printed: &str) -> bool {
    let is_close = |(shown, printed): (&str, &str)| match (shown.parse::<f64>(), printed.parse::<f64>()) {
        (Ok(a), Ok(b)) if shown.starts_with('+') => (a - b).abs() < 10.0,
        (Ok(a), Ok(b)) if shown.contains('.') || printed.contains('.') => {
            (a - b).abs() < (a / 50.0).min(0.15)
        }
        _ => shown == printed,
    };
    let (shown, printed) = (shown.split_whitespace(), printed.split_whitespace());
    shown.clone().count() == printed.clone().count() && shown.zip(printed).all(is_close)
}

#[test]
fn the_first_command_prints_the_sample_and_no_warning() {
    let command = &block("sh")[0];
    let arguments = command.strip_prefix("cargo run --release -- ").unwrap();
    let run = pdcch(arguments.split(' ').chain(["--format", "table"]));
    assert!(run.status == 0 && !run.stderr.contains("warning"), "{}", run.stderr);

    // On a terminal, the records come after the first message.
    let mut messages = run.stderr.lines();
    let mut screen = messages.next().into_iter().chain(run.stdout.lines()).chain(messages);
    let sample = block("text");
    let mut parts = sample.split(|line| line == "…");
    let start = parts.next().filter(|start| start.len() > 2).unwrap();
    for shown in start {
        let printed = screen.next().unwrap_or_default();
        assert!(agree(shown, printed), "the README shows\n{shown}\nbut the command prints\n{printed}");
    }
    for shown in parts.flatten() {
        assert!(screen.any(|printed| agree(shown, printed)), "the command does not print\n{shown}");
    }
}

#[test]
fn the_second_command_is_the_one_that_ci_runs() {
    let [_, tests] = &block("sh")[..] else { panic!("the README has other commands than these two") };
    assert!(read(".ci/run").lines().any(|line| line == tests), "{tests}");
}

#[test]
fn every_command_and_file_that_it_names_exists() {
    let readme = read("README.md");
    let mut commands = 0;
    for code in readme.split('`').skip(1).step_by(2) {
        if let Some(words) = code.strip_prefix("pdcch ") {
            assert_eq!(pdcch([words.split(' ').next().unwrap(), "--help"]).status, 0, "{code}");
            commands += 1;
        } else if code.starts_with("testvectors/") {
            assert!(!pdcch(["decode", code]).records().is_empty(), "{code}");
        }
    }
    assert!(commands > 3);
    let links = readme.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
    for link in links.filter(|link| !link.starts_with("http")) {
        assert!(repository().join(link).exists(), "{link}");
    }
}
