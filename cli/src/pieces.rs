//! Reading, working and writing at the same time, with the results in the order of the input.

use std::collections::VecDeque;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::{panic, thread};

use anyhow::{Context, Result};

/// Takes the pieces of an input, and waits while enough of them are under way.
pub struct Queue<P>(SyncSender<P>);

impl<P> Queue<P> {
    /// Fails once the results are no longer wanted.
    pub fn push(&self, piece: P) -> Result<()> {
        self.0.send(piece).ok().context("the run has ended")
    }
}

/// Runs `produce` on a thread of its own, `work` on the thread pool, and `consume` on this thread.
///
/// A result is consumed as soon as it is there, so a program that waits for its answer on a pipe gets it.
/// An error of `produce` comes after the results of its earlier pieces.
pub fn process<P: Send + 'static, T: Send, R: Send + 'static>(
    produce: impl FnOnce(&Queue<P>) -> Result<R> + Send + 'static,
    work: impl Fn(P) -> T + Sync,
    mut consume: impl FnMut(T) -> Result<()>,
) -> Result<R> {
    let (sender, pieces) = sync_channel(2);
    // After an error it is left behind, because it may be blocked on a pipe.
    let producer =
        thread::Builder::new().spawn(move || produce(&Queue(sender))).context("cannot start a thread")?;
    let (work, most) = (&work, 2 * rayon::current_num_threads());
    rayon::in_place_scope_fifo(|scope| {
        let mut under_way = VecDeque::new();
        loop {
            let piece = match under_way.len() {
                0 => pieces.recv().ok(),
                count if count < most => pieces.try_recv().ok(),
                _ => None,
            };
            if let Some(piece) = piece {
                let (sender, result) = sync_channel(1);
                scope.spawn_fifo(move |_| drop(sender.send(work(piece))));
                under_way.push_back(result);
            } else if let Some(result) = under_way.pop_front() {
                consume(result.recv()?)?;
            } else {
                return anyhow::Ok(());
            }
        }
    })?;
    producer.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
}
