//! Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{process, thread};

/// 128 + SIGINT, as shells have it.
pub const EXIT_STATUS: u8 = 130;
/// A pipe that has stalled keeps the program alive for no longer.
const PATIENCE: Duration = Duration::from_secs(2);

static HAPPENED: AtomicBool = AtomicBool::new(false);
static IS_POLLED: AtomicBool = AtomicBool::new(false);

/// Makes Ctrl-C run `save` before it ends the program.
pub fn save_first(save: impl Fn() + Send + 'static) {
    // Without the handler, Ctrl-C still ends the program.
    let _ = ctrlc::set_handler(move || {
        HAPPENED.store(true, Ordering::Relaxed);
        if IS_POLLED.load(Ordering::Relaxed) {
            thread::sleep(PATIENCE);
        }
        thread::spawn(|| {
            thread::sleep(PATIENCE);
            process::exit(EXIT_STATUS.into())
        });
        save();
        process::exit(EXIT_STATUS.into())
    });
}

/// Promises that the command watches [`happened`], and ends by itself.
pub fn poll() {
    IS_POLLED.store(true, Ordering::Relaxed);
}

pub fn happened() -> bool {
    HAPPENED.load(Ordering::Relaxed)
}
