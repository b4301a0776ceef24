//! Cutting messages into chunks.

use std::iter;

use bytemuck::{Zeroable, cast_slice_mut};

use super::Gpu;
use super::chunk::{Chunk, FULL_BYTES, MAX_WORKGROUPS};
use super::kernel::Kernel;
use super::layout::{self, Binding, PERIOD_WORDS, Shape, THREADS};
use super::tables::Tables;
use crate::work::check_messages;
use crate::{Error, Message};

const MESSAGES_PER_WORKGROUP: usize = THREADS / PERIOD_WORDS;

pub(super) fn encode(gpu: &Gpu, mut messages: &[Message<'_>], words: &mut [u64]) -> Result<(), Error> {
    check_messages(messages, words)?;
    let max_messages = gpu.chunk_items.min(MAX_WORKGROUPS * MESSAGES_PER_WORKGROUP);
    let mut unfilled: &mut [u32] = cast_slice_mut(words);
    let chunks = iter::from_fn(|| {
        let chunk = (!messages.is_empty()).then(|| take_chunk(&mut messages, max_messages))?;
        let destination = unfilled.split_off_mut(..chunk.output.capacity)?;
        Some((chunk, destination))
    });
    gpu.run(chunks, |destination, codewords| {
        destination.copy_from_slice(codewords);
        Ok(())
    })
}

fn take_chunk(messages: &mut &[Message<'_>], max_messages: usize) -> Chunk<'static> {
    let mut tables = Tables::default();
    let mut entries = Vec::new();
    let mut words = 0;
    while entries.len() < max_messages
        && words * size_of::<u32>() < FULL_BYTES
        && tables.bytes() < FULL_BYTES
        && let Some(message) = messages.split_off_first()
    {
        entries.push(layout::Message {
            code: tables.code(message.code),
            payload: layout::bits_of(&message.payload),
            rnti: message.rnti.into(),
            scrambling: message.scrambling.into(),
            first_word: words as u32,
        });
        words += 2 * message.code.codeword_words();
    }
    let mut chunk = Chunk::default();
    chunk.upload(Binding::Shape, vec![Shape { items: entries.len() as u32, ..Shape::zeroed() }]);
    chunk.dispatch(Kernel::Encode, entries.len().div_ceil(MESSAGES_PER_WORKGROUP));
    chunk.upload(Binding::Messages, entries);
    tables.upload_with(&mut chunk);
    chunk.read_back::<u32>(words);
    chunk
}
