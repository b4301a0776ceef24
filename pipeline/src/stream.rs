//! Decoding as a pipeline: while one batch is decoded, the next is quantised and the caller fills a third.

use std::borrow::Cow;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::{mem, thread};

use crossbeam_channel::{Receiver, Sender, bounded};

use crate::staging::Staged;
use crate::{Batch, Decoder, Error, Hit, SoftBit};

/// Takes the batches of a stream. Dropping it, and all its clones, ends the stream.
#[derive(Debug)]
pub struct StreamInput<T, B>(Sender<(T, Vec<B>, Arc<Batch>)>);

/// Gives each batch's label and hits, in the order in which the batches were sent.
#[derive(Debug)]
pub struct StreamOutput<T>(Receiver<(T, Result<Vec<Hit>, Error>)>);

impl Decoder {
    /// Starts a stream whose stages run on threads of their own, with room for `capacity` batches
    /// before each. A slow consumer holds the producer back, and nothing is dropped. A batch that
    /// fails gives its error, and the stream goes on.
    ///
    /// ```
    /// use std::sync::Arc;
    ///
    /// use pdcch::{Batch, Candidate, Channel, Decoder};
    ///
    /// let mut batch = Batch::new();
    /// batch.push(Candidate::new(Channel::NrPdcch, 0..216, 40).rnti(0x4601))?;
    /// let batch = Arc::new(batch);
    ///
    /// let (input, output) = Decoder::new().stream(4);
    /// std::thread::spawn(move || (0..100).try_for_each(|slot| input.send(slot, vec![0.0_f32; 216], batch.clone())));
    /// for (slot, hits) in output {
    ///     println!("slot {slot}: {} DCIs", hits?.len());
    /// }
    /// # Ok::<(), pdcch::Error>(())
    /// ```
    pub fn stream<T: Send + 'static, B: SoftBit>(
        &self,
        capacity: usize,
    ) -> (StreamInput<T, B>, StreamOutput<T>) {
        let (input, received) = bounded::<(T, Vec<B>, Arc<Batch>)>(capacity);
        let (to_decode, tasks) = bounded(capacity);
        let (results, output) = bounded(capacity);
        thread::spawn(move || {
            let mut previous = bounded(0).1;
            received.into_iter().try_for_each(|(label, pool, batch)| {
                let staged = batch.sources.stage(&pool, 1).map(|Staged { soft_bits, packed }| Staged {
                    soft_bits: Cow::Owned(soft_bits.into_owned()),
                    packed,
                });
                let (unfinished, next) = bounded(0);
                let previous = mem::replace(&mut previous, next);
                to_decode.send(Task { label, staged, batch, previous, _unfinished: unfinished }).ok()
            })
        });
        let worker = Arc::new(Worker { decoder: self.clone(), tasks, results });
        thread::spawn(move || worker.run());
        (StreamInput(input), StreamOutput(output))
    }
}

/// A batch that is ready for the kernels.
struct Task<T> {
    label: T,
    staged: Result<Staged<'static>, Error>,
    batch: Arc<Batch>,
    /// Closes when the task before has given its result.
    previous: Receiver<()>,
    /// The next task's `previous`.
    _unfinished: Sender<()>,
}

/// The stage that decodes.
struct Worker<T> {
    decoder: Decoder,
    tasks: Receiver<Task<T>>,
    results: Sender<(T, Result<Vec<Hit>, Error>)>,
}

impl<T: Send + 'static> Worker<T> {
    /// On a GPU a second thread joins in, so that one batch is uploaded while another is computed.
    fn run(self: Arc<Self>) {
        let mut second: Option<JoinHandle<()>> = None;
        while self.decode_next().is_some() {
            if self.decoder.engine.is_on_gpu() && second.as_ref().is_none_or(JoinHandle::is_finished) {
                let worker = Arc::clone(&self);
                let help =
                    move || while worker.decoder.engine.is_on_gpu() && worker.decode_next().is_some() {};
                second = Some(thread::spawn(help));
            }
        }
    }

    /// `None` once either end of the stream has gone.
    fn decode_next(&self) -> Option<()> {
        let task = self.tasks.recv().ok()?;
        let hits = task.staged.and_then(|staged| self.decoder.decode_staged(&staged, &task.batch));
        let _closed = task.previous.recv();
        self.results.send((task.label, hits)).ok()
    }
}

impl<T, B> StreamInput<T, B> {
    /// Queues a batch and its pool under a `label` of the caller's, such as the slot number. It waits
    /// while the stream is full, so the output must be read on another thread.
    pub fn send(&self, label: T, soft_bits: Vec<B>, batch: impl Into<Arc<Batch>>) -> Result<(), Error> {
        self.0.send((label, soft_bits, batch.into())).map_err(|_| Error::StreamClosed)
    }
}

impl<T, B> Clone for StreamInput<T, B> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Iterator for StreamOutput<T> {
    type Item = (T, Result<Vec<Hit>, Error>);

    fn next(&mut self) -> Option<Self::Item> {
        self.0.recv().ok()
    }
}
