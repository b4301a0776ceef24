//! What all commands share: the output formats, the files that they must not touch, and how a run ends.

use std::fs::{self, File};
use std::path::Path;

use parquet::file::reader::SerializedFileReader;
use parquet::record::{Row, RowAccessor};

use crate::candidates::{CANDIDATES, line, text};
use crate::support::*;

fn parquet_rows(path: &Path) -> Vec<Row> {
    SerializedFileReader::new(File::open(path).unwrap()).unwrap().into_iter().map(Result::unwrap).collect()
}

fn parquet_rntis(path: &Path) -> Vec<i64> {
    parquet_rows(path).iter().map(|row| row.get_long(1).unwrap()).collect()
}

#[test]
fn an_id_stays_text_in_a_spreadsheet_and_on_a_terminal() {
    let print = |id: &str, format| {
        pdcch_with_input(["decode", "-", "--format", format], line(|l| l["id"] = id.into())).stdout
    };
    for (id, cell) in [("=1+1,\"", "\"'=1+1,\"\"\""), (" @a", "' @a"), ("a;=1", "\"a;=1\""), ("a-1", "a-1")] {
        let csv = print(id, "csv");
        assert!(
            csv.starts_with(&format!("id,rnti,payload,confidence,format,fields,meaning\n{cell},17921,")),
            "{csv}"
        );
    }
    assert!(print("\u{1b}[2J", "table").contains("\\u{1b}[2J  0x4601"));
}

#[test]
fn parquet_gets_its_name_only_when_it_is_whole() {
    let folder = tempfile::tempdir().unwrap();
    let [whole, partial] = ["hits.parquet", "hits.parquet.partial"].map(|name| folder.path().join(name));
    let args = ["decode", "-", "-o", whole.to_str().unwrap()];
    pdcch_with_input(args, text()).records();
    assert_eq!(
        (parquet_rntis(&whole), partial.exists()),
        (vec![0xFFFF, 0x4601, 0x4602, 0x4603, 0x4604], false)
    );
    pdcch_with_input(args, line(|_| ()) + "oops").assert_fails(1, &["line 2", "hits.parquet.partial"]);
    assert_eq!((parquet_rntis(&partial), whole.exists()), (vec![0x4601], false));
    pdcch(["decode", CANDIDATES, "--format", "parquet"]).assert_fails(2, &["-o FILE"]);
}

#[test]
fn every_row_of_sizes_in_parquet_names_its_format() {
    let folder = tempfile::tempdir().unwrap();
    run_in(folder.path(), "dci sizes --dci 0_0 -o @/a.parquet").records();
    let rows = parquet_rows(&folder.path().join("a.parquet"));
    assert!(rows.len() > 5 && rows.iter().all(|row| row.get_string(0).unwrap() == "0_0"));
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let files = [("a.jsonl", text()), ("a.expected.jsonl", "{}".into()), ("a.toml", "n_rb_dl = 6".into())];
    files.iter().for_each(|(name, text)| fs::write(path(name), text).unwrap());
    fs::hard_link(path("a.jsonl"), path("link.csv")).unwrap();
    for line in [
        "decode @/a.jsonl -o @/link.csv",
        "decode @/a.jsonl -o @/a.jsonl --format parquet",
        "decode @/a.jsonl --config @/a.toml -o @/a.toml",
        "encode @/a.jsonl -o @/a.jsonl",
        "dci split @/a.jsonl -o @/a.jsonl",
        "dci pack @/a.jsonl -o @/a.jsonl",
        "dci sizes --config @/a.toml -o @/a.toml",
        "verify @ -o @/a.jsonl",
        "verify @/a.jsonl -o @/a.expected.jsonl",
    ] {
        run_in(folder.path(), line).assert_fails(2, &["is an input"]);
    }
    let appending = File::options().append(true).open(path("a.jsonl")).unwrap();
    let appended = command().arg("encode").arg(path("a.jsonl")).stdout(appending).output().unwrap();
    assert_eq!(appended.status.code(), Some(2));
    run_in(folder.path(), "bler -o @/b --plot @/b").assert_fails(2, &["the records go to"]);
    run_in(folder.path(), "conformance --plot @/no/b.svg").assert_fails(1, &["cannot create"]);
    run_in(folder.path(), "encode @/a.jsonl --config @/a.toml").assert_fails(2, &["--config is for"]);
    assert!(files.iter().all(|(name, text)| fs::read_to_string(path(name)).unwrap() == *text));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);
}

#[cfg(target_os = "linux")]
mod endings {
    use std::io::{BufRead, BufReader, Write};
    use std::process::{Child, Command, Stdio};

    use super::*;

    fn spawn(args: &[&str]) -> Child {
        command()
            .args(args)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    fn interrupt(child: &Child) {
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    }

    #[test]
    fn a_full_disk_leaves_whole_records() {
        pdcch(["decode", CANDIDATES, "-o", "/dev/full"])
            .assert_fails(1, &["cannot write to /dev/full", "No space left"]);
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("hits.jsonl");
        let script = format!("trap '' XFSZ; ulimit -f 4; exec \"$0\" decode {CANDIDATES} -o \"$1\"");
        let mut shell = Command::new("sh");
        shell.current_dir(repository()).args(["-c", &script]).arg(command().get_program()).arg(&path);
        assert_eq!(shell.output().unwrap().status.code(), Some(1));
        let kept = fs::read_to_string(path).unwrap();
        assert!(kept.ends_with("}\n") && pdcch(["decode", CANDIDATES]).stdout.starts_with(&kept), "{kept}");
    }

    #[test]
    fn an_answer_comes_at_once_and_a_closed_pipe_or_ctrl_c_ends_the_run() {
        for (interrupts, status) in [(false, 0), (true, 130)] {
            let mut child = spawn(&["decode", "-"]);
            let (mut input, mut answer) = (child.stdin.take().unwrap(), String::new());
            input.write_all((line(|_| ()) + "\n").as_bytes()).unwrap();
            BufReader::new(child.stdout.take().unwrap()).read_line(&mut answer).unwrap();
            assert!(answer.contains("17921"));
            if interrupts {
                interrupt(&child);
            } else {
                input.write_all(line(|_| ()).as_bytes()).unwrap();
            }
            assert_eq!(child.wait().unwrap().code(), Some(status));
        }
    }

    #[test]
    fn ctrl_c_on_a_live_stream_leaves_readable_parquet_and_the_report() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
        run_in(
            folder.path(),
            "generate @/a --rat lte --bandwidth-mhz 1.4 --sample-rate 1.92M --duration 0.3",
        )
        .records();
        let (records, report) = (path("a.parquet"), path("a.html"));
        let raw = "decode - --datatype ci16 --sample-rate 1.92M --rat lte".split(' ');
        let mut child = spawn(&Vec::from_iter(raw.chain(["-o", &records, "--report", &report])));
        let (mut input, samples) = (child.stdin.take().unwrap(), fs::read(path("a.sigmf-data")).unwrap());
        std::thread::spawn(move || while input.write_all(&samples).is_ok() {});
        let mut messages = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(messages.next().unwrap().unwrap().contains("found LTE cell"));
        interrupt(&child);
        assert_eq!(child.wait().unwrap().code(), Some(130));
        let summary = format!("{} DCIs from", parquet_rows(path("a.parquet.partial").as_ref()).len());
        let page = fs::read_to_string(report).unwrap_or_default();
        // On a machine that stalls, the command gives up on the report.
        assert!(page.contains(&summary) || !messages.any(|message| message.unwrap().contains("DCIs from")));
        assert!(!Path::new(&records).exists());
    }
}
