//! `pdcch devices`.

use anyhow::Result;
use pdcch::InstructionSet;
use serde::Serialize;

use crate::options::Options;

#[derive(Default, Serialize)]
struct Record {
    backend: &'static str,
    name: String,
    /// What `--adapter` takes.
    adapter: Option<usize>,
    kind: Option<&'static str>,
    api: Option<&'static str>,
    driver: Option<String>,
}

pub fn run(options: &Options) -> Result<()> {
    let mut output = options.open_output(&[])?;
    for record in adapters() {
        output.write(&record)?;
    }
    for set in InstructionSet::available() {
        output.write(&Record { backend: "cpu", name: set.to_string(), ..Record::default() })?;
    }
    output.write(&Record { backend: "scalar", name: "reference".into(), ..Record::default() })?;
    output.finish()
}

#[cfg(feature = "gpu")]
fn adapters() -> Vec<Record> {
    let adapters = pdcch::Adapter::all();
    if adapters.is_empty() {
        log::info!("no GPU adapter was found");
    }
    let record = |adapter: &pdcch::Adapter| Record {
        backend: "gpu",
        name: adapter.name().into(),
        adapter: Some(adapter.index()),
        kind: Some(adapter.kind()),
        api: Some(adapter.api()),
        driver: Some(adapter.driver()),
    };
    adapters.iter().map(record).collect()
}

#[cfg(not(feature = "gpu"))]
fn adapters() -> Vec<Record> {
    log::info!("this build has no GPU back end");
    Vec::new()
}
