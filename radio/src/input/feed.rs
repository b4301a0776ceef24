//! Reads a recording on a thread of its own, a little ahead of the receivers.

use std::{io, ops::Range};

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

use super::{
    Layout, Recording, Scalar,
    source::{Source, fill},
};
use crate::{
    Error, Notice, NoticeKind,
    dsp::Aligned,
    window::{Block, Window},
};

/// Seconds in a block, before rounding up to a power of two of samples.
const BLOCK_SECONDS: f64 = 0.002;
const MIN_BLOCK_LEN: usize = 4096;
/// Blocks that are read before they are asked for: all that the receivers take in one step.
const READ_AHEAD: usize = 20;
/// The squares of larger floats would overflow when summed.
const MAX_MAGNITUDE: f32 = 1e15;

enum Message {
    Block(Block),
    Notice(Notice),
    /// The stretch that was being read is complete. After the end of the samples, the channel closes.
    EndOfStretch,
    Failed(io::Error),
}

/// Fills windows with stretches of a recording, one stretch after another.
pub(crate) struct Feed {
    name: String,
    layout: Layout,
    sample_rate: f64,
    block_len: usize,
    messages: Receiver<Message>,
    spare: Sender<Aligned<u8>>,
    in_stretch: bool,
    /// Whether the recording has no more samples.
    pub exhausted: bool,
    pub notices: Vec<Notice>,
    /// What ended the reading early.
    pub error: Option<Error>,
}

impl Feed {
    /// `stretches` are in order and do not overlap.
    pub fn start(recording: Recording, stretches: Vec<Range<i64>>) -> Self {
        let (name, sample_rate) = (recording.name.clone(), recording.sample_rate());
        let layout = Layout { scalar: recording.datatype.scalar, antennas: recording.antennas() };
        let block_len = ((BLOCK_SECONDS * sample_rate) as usize).next_power_of_two().max(MIN_BLOCK_LEN);
        let (sender, messages) = bounded(READ_AHEAD);
        let (spare, buffers) = unbounded();
        let mut reader = Reader {
            source: recording.source,
            layout,
            big_endian: recording.datatype.big_endian,
            sample_rate,
            block_len,
            position: 0,
            warned: false,
            sender,
            buffers,
        };
        // Not joined: it may be blocked on a pipe when the caller stops, and ends at its next send.
        let thread = std::thread::Builder::new().spawn(move || reader.run(&stretches));
        let error = thread.err().map(|cause| Error::Io { name: name.clone(), cause });
        let (in_stretch, exhausted, notices) = (false, false, Vec::new());
        Self { name, layout, sample_rate, block_len, messages, spare, in_stretch, exhausted, notices, error }
    }

    /// An empty window for the next stretch, which begins at `start`.
    pub fn next_window(&mut self, start: i64) -> Window {
        while self.next_block().is_some() {}
        self.in_stretch = true;
        Window::new(self.layout, self.sample_rate, self.block_len, start)
    }

    /// Moves `window` to hold `wanted`, as far as the stretch goes.
    pub fn slide(&mut self, window: &mut Window, wanted: Range<i64>) {
        window.discard_before(wanted.start, |buffer| drop(self.spare.send(buffer)));
        let missing = (wanted.end - window.range().end).max(0) as usize;
        let blocks = missing.div_ceil(self.block_len);
        window.extend(std::iter::from_fn(|| self.next_block()).take(blocks));
    }

    fn next_block(&mut self) -> Option<Block> {
        while self.in_stretch {
            match self.messages.recv() {
                Ok(Message::Block(block)) => return Some(block),
                Ok(Message::Notice(notice)) => self.notices.push(notice),
                Ok(Message::EndOfStretch) => self.in_stretch = false,
                Ok(Message::Failed(cause)) => self.error = Some(Error::Io { name: self.name.clone(), cause }),
                Err(_) => (self.in_stretch, self.exhausted) = (false, true),
            }
        }
        None
    }
}

struct Reader {
    source: Box<dyn Source>,
    layout: Layout,
    big_endian: bool,
    sample_rate: f64,
    block_len: usize,
    position: i64,
    /// Whether invalid samples have been reported.
    warned: bool,
    sender: Sender<Message>,
    buffers: Receiver<Aligned<u8>>,
}

impl Reader {
    /// Gives `None` as soon as there is nothing more to read or nobody to read for.
    fn run(&mut self, stretches: &[Range<i64>]) -> Option<()> {
        for stretch in stretches {
            let gap = ((stretch.start - self.position) as u64).saturating_mul(self.layout.stride() as u64);
            let skipped = self.source.skip(gap);
            self.check(skipped)?;
            self.position = stretch.start;
            while self.position < stretch.end {
                self.send_block((stretch.end - self.position).min(self.block_len as i64) as usize)?;
            }
            self.send(Message::EndOfStretch)?;
        }
        Some(())
    }

    fn send_block(&mut self, len: usize) -> Option<()> {
        let stride = self.layout.stride();
        let mut bytes = self.buffers.try_recv().unwrap_or(Aligned::new());
        bytes.set_len(len * stride);
        let (filled, result) = fill(&mut *self.source, &mut bytes);
        let samples = filled / stride;
        bytes.set_len(samples * stride);
        if self.big_endian {
            bytes.chunks_exact_mut(self.layout.scalar.bytes()).for_each(<[u8]>::reverse);
        }
        if let Some(byte) = zero_invalid(&mut bytes, self.layout.scalar)
            && !std::mem::replace(&mut self.warned, true)
        {
            let notice = Notice::new(
                NoticeKind::InvalidSamples,
                "samples that are NaN, infinite or beyond 1e15 start here, and are read as zero",
            );
            self.notify(
                notice.advise("if there are many, check the datatype and its byte order"),
                byte / stride,
            )?;
        }
        if filled % stride != 0 {
            let notice = Notice::new(
                NoticeKind::Truncated,
                "the data is truncated: it ends in the middle of a sample",
            );
            self.notify(notice, samples)?;
        }
        if samples > 0 {
            self.send(Message::Block(Block::new(bytes, self.layout)))?;
        }
        self.position += samples as i64;
        self.check(result).filter(|()| samples == len)
    }

    fn notify(&self, notice: Notice, offset: usize) -> Option<()> {
        self.send(Message::Notice(notice.at((self.position + offset as i64) as f64 / self.sample_rate)))
    }

    fn check(&self, result: io::Result<()>) -> Option<()> {
        result.map_err(|cause| self.send(Message::Failed(cause))).ok()
    }

    fn send(&self, message: Message) -> Option<()> {
        self.sender.send(message).ok()
    }
}

/// Zeroes the floats that would poison every sum, and returns the offset of the first.
fn zero_invalid(bytes: &mut [u8], scalar: Scalar) -> Option<usize> {
    fn zero<const N: usize>(bytes: &mut [u8], valid: impl Fn([u8; N]) -> bool) -> Option<usize> {
        let values = bytes.as_chunks_mut::<N>().0;
        // Without an early exit this vectorises.
        if values.iter().fold(true, |all, &value| all & valid(value)) {
            return None;
        }
        let first = values.iter().position(|&value| !valid(value))?;
        values.iter_mut().filter(|value| !valid(**value)).for_each(|value| *value = [0; N]);
        Some(first * N)
    }
    match scalar {
        Scalar::F32 => zero(bytes, |value| f32::from_le_bytes(value).abs() <= MAX_MAGNITUDE),
        Scalar::F64 => zero(bytes, |value| f64::from_le_bytes(value).abs() <= MAX_MAGNITUDE.into()),
        _ => None,
    }
}
