//! `pdcch` on a GPU: the best adapter there is, in CI a software one.

use crate::support::*;

#[cfg(not(feature = "gpu"))]
#[test]
fn a_build_without_the_feature_says_so() {
    pdcch(["verify", "--backend", "gpu"]).assert_fails(1, &["this build has no GPU back end"]);
}

#[cfg(feature = "gpu")]
mod with_the_feature {
    use std::io::{Write, stderr};
    use std::path::Path;
    use std::sync::LazyLock;
    use std::{env, fs, thread};

    use serde_json::{Value, json};

    use super::*;

    /// Runs `test` with the first adapter's line in `pdcch devices`, or says that it is left out.
    fn with_adapter(test: impl FnOnce(&Value)) {
        static DEVICES: LazyLock<Vec<Value>> = LazyLock::new(|| pdcch(["devices"]).records());

        match DEVICES.iter().find(|device| device["backend"] == "gpu") {
            Some(adapter) => test(adapter),
            None if env::var_os("CI").is_some() => panic!("CI needs a GPU adapter; a software one will do"),
            None => {
                drop(writeln!(stderr(), "no GPU adapter: left out {}", thread::current().name().unwrap()))
            }
        }
    }

    /// Returns the number of lines, which hold confidences and fields as well.
    fn assert_same_output(command: &[&str], file: &Path) -> usize {
        let on =
            |backend| pdcch([command, &[file.to_str().unwrap(), "--backend", backend]].concat()).records();
        let expected = on("cpu");
        assert_eq!(on("gpu"), expected, "{command:?} {}", file.display());
        expected.len()
    }

    #[test]
    fn the_built_in_vectors_agree() {
        with_adapter(|_| {
            let on = |backend| pdcch(["verify", "--backend", backend]).records();
            assert_eq!(on("gpu"), on("cpu"));
            assert!(assert_same_output(&["decode"], Path::new("testvectors/nr_candidates.jsonl")) > 0);
        });
    }

    #[test]
    fn fields_agree_whether_or_not_the_content_moves_them() {
        with_adapter(|_| {
            // Under a C-RNTI, a frequency assignment of all ones makes a PDCCH order.
            let line = |rnti_type: &str, bits: u64| {
                let config = json!({"coreset0_size_rb": 48});
                let payload = format!("1{:038b}", bits >> 26);
                json!({"format": "1_0", "rnti_type": rnti_type, "search_space": "common",
                       "config": config, "payload": payload})
            };
            let patterns = [0x9e37_79b9_7f4a_7c15, 0xfff3_476d_1ce4_e5b9, 0x14d0_49bb_1331_11eb];
            let lines = ["si-rnti", "c-rnti"]
                .map(|rnti_type| patterns.map(|bits| format!("{}\n", line(rnti_type, bits))));
            let input = lines.concat().concat();
            let on =
                |backend| pdcch_with_input(["dci", "split", "-", "--backend", backend], &input).records();
            let records = on("gpu");
            assert_eq!(records, on("cpu"));
            assert_eq!(records[4]["variant"], "pdcch_order");
        });
    }

    #[test]
    #[ignore = "needs PDCCH_REFERENCE_DIR"]
    fn every_reference_vector_gives_the_output_of_the_cpu() {
        with_adapter(|_| {
            pdcch(["verify", "--backend", "gpu", reference("vectors").to_str().unwrap()]).records();
            for rat in ["nr", "lte"] {
                let file = |kind| reference(&format!("vectors/{rat}_{kind}.jsonl"));
                assert!(assert_same_output(&["encode"], &file("encode")) > 0);
                assert!(assert_same_output(&["dci", "split"], &file("dci")) > 0);
                assert!(assert_same_output(&["decode"], &file("candidates")) > 0);
            }
            for list in ["1", "2", "4"] {
                assert_same_output(&["decode", "--list", list], &reference("vectors/nr_candidates.jsonl"));
            }
            let captures = fs::read_dir(reference("captures")).unwrap();
            let files = captures.map(|entry| entry.unwrap().path().join("candidates.jsonl"));
            let hits = files.filter(|file| file.exists()).map(|file| assert_same_output(&["decode"], &file));
            assert!(hits.sum::<usize>() > 0);
        });
    }

    #[test]
    fn bench_reports_the_steps_of_the_chosen_adapter() {
        with_adapter(|adapter| {
            let name = adapter["name"].as_str().unwrap();
            let bench = ["bench", "--aggregation-level", "2", "--candidates", "200", "--seconds", "0"];
            let run = pdcch([&bench[..], &["--backend", "gpu", "--adapter", &name.to_uppercase()]].concat());
            let record = &run.records()[0];
            assert!(record["backend"] == "gpu" && record["adapter"].as_str().unwrap().starts_with(name));
            for key in ["upload_ms", "compute_ms", "read_back_ms", "read_back_bytes"] {
                assert!(record[key].as_f64().unwrap() > 0.0, "{key}");
            }
            assert!(record["uploaded_bytes"].as_u64().unwrap() > 200 * 216);
            assert_eq!(run.stderr.contains("no hardware GPU"), adapter["kind"] == "software");

            let on_auto = &pdcch([&bench[..], &["--adapter", "0"]].concat()).records()[0];
            assert_eq!((&on_auto["backend"], &on_auto["bler"]), (&"cpu".into(), &record["bler"]));
        });
    }

    #[test]
    fn an_unknown_adapter_is_wrong_usage() {
        for name in ["no such card", "9"] {
            pdcch(["verify", "--adapter", name]).assert_fails(2, &["--adapter", "this machine has"]);
        }
    }

    #[test]
    fn without_an_adapter_gpu_fails_and_auto_works() {
        // wgpu then looks only for an API that is not built in.
        let run =
            |backend| command().args(["verify", "--backend", backend]).env("WGPU_BACKEND", "gl").output();
        let (gpu, auto) = (run("gpu").unwrap(), run("auto").unwrap());
        assert_eq!((gpu.status.code(), auto.status.code()), (Some(1), Some(0)));
        assert!(String::from_utf8(gpu.stderr).unwrap().contains("no GPU adapter was found"));
    }
}
