//! Cutting payloads into chunks, to be split into fields.

use bytemuck::{Zeroable, cast_slice_mut};
use pdcch_crc::Payload;

use super::Gpu;
use super::chunk::{Chunk, FULL_BYTES};
use super::kernel::Kernel;
use super::layout::{self, Binding, Shape, THREADS};
use crate::Error;

impl Gpu {
    /// Reads fields from payloads. Each of `fields` is an offset and a width of at most 64 bits, and has
    /// one of `columns`, with a value for each payload.
    pub fn split(
        &self,
        payloads: &[Payload],
        fields: &[[u32; 2]],
        columns: &mut [&mut [u64]],
    ) -> Result<(), Error> {
        if fields.len() != columns.len() || columns.iter().any(|column| column.len() != payloads.len()) {
            return Err(Error::Inconsistent("the columns do not match the fields and payloads"));
        }
        let fits =
            |&[offset, width]: &[u32; 2]| width <= u64::BITS && offset <= Payload::MAX_BITS as u32 - width;
        if fields.len() > Payload::MAX_BITS || !fields.iter().all(fits) {
            return Err(Error::Inconsistent("the fields do not fit a payload"));
        }
        if fields.is_empty() {
            return Ok(());
        }
        let max_payloads = self.chunk_items.min(FULL_BYTES / size_of::<u64>() / fields.len());
        let chunks = payloads.chunks(max_payloads).enumerate().map(|(index, payloads)| {
            let shape =
                Shape { items: payloads.len() as u32, columns: fields.len() as u32, ..Shape::zeroed() };
            let mut chunk = Chunk::default();
            chunk.upload(Binding::Shape, vec![shape]);
            chunk.upload(Binding::Tables, fields.to_vec());
            chunk.upload(Binding::Payloads, payloads.iter().map(layout::bits_of).collect());
            chunk.dispatch(Kernel::Split, payloads.len().div_ceil(THREADS));
            chunk.read_back::<u64>(payloads.len() * fields.len());
            (chunk, index * max_payloads..index * max_payloads + payloads.len())
        });
        self.run(chunks, |rows, words| {
            for (column, values) in columns.iter_mut().zip(words.chunks(2 * rows.len())) {
                cast_slice_mut(&mut column[rows.clone()]).copy_from_slice(values);
            }
            Ok(())
        })
    }
}
