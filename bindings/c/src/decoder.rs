//! Decoding and encoding batches.

use std::ffi::c_char;

use pdcch::{Backend, Decoder, Encoder, Engine, Hit, ListSize, Message, SoftBit};

use crate::batch::PdcchBatch;
use crate::boundary::{Buffer, PdcchStatus, array, given, guard, invalid, put, text};
use crate::values::{PdcchPayload, PdcchReserved, PdcchScrambling, channel};

/// A back end with its settings. It also encodes.
pub struct PdcchDecoder {
    pub(crate) decoder: Decoder,
    encoder: Encoder,
}

/// A candidate that holds a DCI.
#[repr(C)]
pub struct PdcchHit {
    /// The candidate's number in its batch.
    pub candidate: usize,
    /// The payload.
    pub payload: PdcchPayload,
    /// From 0 to 1. Noise reaches a confidence c in at most about (1 - c) / c of all candidates.
    pub confidence: f64,
    /// The cosine between codeword and soft bits.
    pub correlation: f32,
    /// The RNTI that masks the CRC.
    pub rnti: u16,
    /// Zeros.
    pub reserved: PdcchReserved,
}

/// A payload to send.
#[repr(C)]
pub struct PdcchMessage {
    /// A `PDCCH_CHANNEL_` value.
    pub channel: u32,
    /// The RNTI that masks the CRC.
    pub rnti: u16,
    /// The payload.
    pub payload: PdcchPayload,
    /// The bits of the codeword, or of one repetition: 108 a CCE for NR, 72 for LTE.
    pub coded_bits: usize,
    /// The sequence to scramble with.
    pub scrambling: PdcchScrambling,
    /// NULL, or the scrambling of each repetition in place of `scrambling`.
    pub repetitions: *const PdcchScrambling,
    /// The number of `repetitions`.
    pub repetition_count: usize,
    /// Zeros.
    pub reserved: PdcchReserved,
}

/// Makes a decoder. `backend` is "auto" (or NULL), "gpu", "cpu" or "scalar"; `list` is 1, 2, 4 or 8; `threads` is a limit,
/// or 0 for all cores.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_decoder_new(
    backend: *const c_char,
    list: usize,
    threads: usize,
    decoder: *mut Box<PdcchDecoder>,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        put(decoder, "decoder", || {
            let engine = Engine::new(text(backend)?.map_or(Ok(Backend::Auto), str::parse)?).threads(threads);
            let decoder =
                Decoder::new().engine(engine.clone()).list(ListSize::try_from(list).map_err(invalid)?);
            Ok(Box::new(PdcchDecoder { decoder, encoder: Encoder::new().engine(engine) }))
        })
    })
}

/// Frees a decoder. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn pdcch_decoder_free(decoder: Option<Box<PdcchDecoder>>) {
    drop(decoder);
}

/// Drops hits below this confidence. The default is 0.9.
#[unsafe(no_mangle)]
pub extern "C" fn pdcch_decoder_set_min_confidence(
    decoder: Option<&mut PdcchDecoder>,
    confidence: f64,
) -> PdcchStatus {
    guard(|| {
        let decoder = &mut given(decoder, "decoder")?.decoder;
        if !(0.0..=1.0).contains(&confidence) {
            return Err(invalid(format!("a confidence is from 0 to 1, not {confidence}")));
        }
        *decoder = decoder.clone().min_confidence(confidence);
        Ok(())
    })
}

/// # Safety
/// The header's contract.
unsafe fn decode<B: SoftBit>(
    decoder: Option<&PdcchDecoder>,
    batch: Option<&PdcchBatch>,
    (soft_bits, len): (*const B, usize),
    (hits, capacity, count): (*mut PdcchHit, usize, *mut usize),
) -> PdcchStatus {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let buffer = Buffer::new(hits, capacity, "hits")?;
        let hits = given(decoder, "decoder")?
            .decoder
            .decode(array(soft_bits, len, "soft_bits")?, &given(batch, "batch")?.batch)?;
        put(count, "count", || Ok(hits.len()))?;
        let convert = |&Hit { candidate, rnti, payload, confidence, correlation, .. }: &Hit| PdcchHit {
            candidate,
            payload: payload.into(),
            confidence,
            correlation,
            rnti,
            reserved: PdcchReserved::default(),
        };
        buffer.fill(hits.len(), hits.iter().map(convert))
    })
}

/// Decodes a batch over a pool of `len` soft bits, and writes the hits in the order of the candidates.
/// There is at most one for each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_decode_i8(
    decoder: Option<&PdcchDecoder>,
    batch: Option<&PdcchBatch>,
    soft_bits: *const i8,
    len: usize,
    hits: *mut PdcchHit,
    capacity: usize,
    count: *mut usize,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    unsafe { decode(decoder, batch, (soft_bits, len), (hits, capacity, count)) }
}

/// As `pdcch_decode_i8`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_decode_f32(
    decoder: Option<&PdcchDecoder>,
    batch: Option<&PdcchBatch>,
    soft_bits: *const f32,
    len: usize,
    hits: *mut PdcchHit,
    capacity: usize,
    count: *mut usize,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    unsafe { decode(decoder, batch, (soft_bits, len), (hits, capacity, count)) }
}

/// Writes the codewords of `len` messages end to end, a byte of 0 or 1 for each bit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_encode(
    decoder: Option<&PdcchDecoder>,
    messages: *const PdcchMessage,
    len: usize,
    bits: *mut u8,
    capacity: usize,
    count: *mut usize,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let (given_messages, buffer) =
            (array(messages, len, "messages")?, Buffer::new(bits, capacity, "bits")?);
        let mut transmissions = Vec::new();
        for from in given_messages {
            from.reserved.check("PdcchMessage")?;
            from.scrambling.transmissions(from.repetitions, from.repetition_count, &mut transmissions)?;
        }
        let (mut rest, mut messages) = (&transmissions[..], Vec::new());
        for from in given_messages {
            let own = rest.split_off(..from.repetition_count.max(1)).unwrap_or_default();
            messages.push(
                Message::new(channel(from.channel)?, from.payload.get()?, from.coded_bits)
                    .rnti(from.rnti)
                    .repetitions(own),
            );
        }
        let codewords = given(decoder, "decoder")?.encoder.encode(&messages)?;
        let total = codewords.iter().map(|codeword| codeword.bits().len()).sum();
        put(count, "count", || Ok(total))?;
        buffer.fill(total, codewords.iter().flat_map(|codeword| codeword.bits().map(u8::from)))
    })
}
