//! `pdcch devices`.

use anyhow::Result;
use pdcch::InstructionSet;
use serde::Serialize;

use crate::options::Options;

#[derive(Serialize)]
struct Record {
    backend: &'static str,
    name: String,
}

pub fn run(options: &Options) -> Result<()> {
    let mut output = options.open_output(&[])?;
    for set in InstructionSet::available() {
        output.write(&Record { backend: "cpu", name: set.to_string() })?;
    }
    output.write(&Record { backend: "scalar", name: "reference".into() })?;
    output.finish()
}
