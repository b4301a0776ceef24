//! A file or standard output that receives whole records, also when the user interrupts.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use std::{process, thread};

use anyhow::{Context, Result};
use same_file::Handle;

use crate::diagnostics::Usage;
use crate::input::is_stdio;

/// 128 + SIGINT, as shells have it.
const INTERRUPTED: i32 = 130;

type Writer = Mutex<BufWriter<Box<dyn Write + Send>>>;

pub struct Sink {
    writer: Arc<Writer>,
    name: String,
}

impl Sink {
    pub fn open(path: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        let (target, name): (Box<dyn Write + Send>, _) = match path {
            None => (Box::new(io::stdout()), "standard output".to_owned()),
            Some(path) => {
                refuse_to_overwrite(path, inputs)?;
                let file = File::create(path).with_context(|| format!("cannot create {}", path.display()))?;
                (Box::new(file), path.display().to_string())
            }
        };
        let writer = Arc::new(Mutex::new(BufWriter::with_capacity(1 << 16, target)));
        let on_interrupt = Arc::clone(&writer);
        // Without the handler, Ctrl-C still ends the program.
        let _ = ctrlc::set_handler(move || flush_and_exit(&on_interrupt));
        Ok(Self { writer, name })
    }

    pub fn write(&self, records: &[u8]) -> Result<()> {
        self.with(|writer| writer.write_all(records))
    }

    pub fn flush(&self) -> Result<()> {
        self.with(Write::flush)
    }

    fn with(
        &self,
        action: impl FnOnce(&mut BufWriter<Box<dyn Write + Send>>) -> io::Result<()>,
    ) -> Result<()> {
        let result = action(&mut self.writer.lock().unwrap_or_else(PoisonError::into_inner));
        result.with_context(|| format!("cannot write to {}", self.name))
    }
}

fn flush_and_exit(writer: &Writer) {
    // A pipe that nobody reads must not keep the program alive.
    thread::spawn(|| {
        thread::sleep(Duration::from_secs(2));
        process::exit(INTERRUPTED)
    });
    let mut writer = writer.lock().unwrap_or_else(PoisonError::into_inner);
    let _ = writer.flush();
    process::exit(INTERRUPTED)
}

/// Fails if `output` is one of `inputs`, under whatever name.
pub fn refuse_to_overwrite(output: &Path, inputs: &[&Path]) -> Result<()> {
    // Opening a named pipe to look at it would block.
    let handle = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
    let Some(target) = handle(output) else { return Ok(()) };
    let is_target = |&input: &&Path| {
        if is_stdio(input) { Handle::stdin().ok() } else { handle(input) }.as_ref() == Some(&target)
    };
    if inputs.iter().any(is_target) {
        return Err(
            Usage(format!("{} is an input: choose another file for the output", output.display())).into()
        );
    }
    Ok(())
}
