use std::collections::hash_map::Entry;
use std::fmt::{self, Write};

use polar_codes::channel_interleaver;
use rustc_hash::FxHashMap;

use crate::scrambling::Transmissions;
use crate::{Channel, Engine, Error, Payload, Scrambling};

/// A payload to send.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Message<'a> {
    channel: Channel,
    payload: Payload,
    coded_bits: usize,
    rnti: u16,
    transmissions: Transmissions<'a>,
}

impl<'a> Message<'a> {
    /// A message for a codeword of `coded_bits`; see [`Channel::coded_bits`].
    pub fn new(channel: Channel, payload: Payload, coded_bits: usize) -> Self {
        Self { channel, payload, coded_bits, rnti: 0, transmissions: Transmissions::Once(Scrambling::NONE) }
    }

    /// Masks the CRC with this RNTI.
    pub fn rnti(self, rnti: u16) -> Self {
        Self { rnti, ..self }
    }

    /// Scrambles the codeword with this sequence.
    pub fn scrambling(self, scrambling: Scrambling) -> Self {
        Self { transmissions: Transmissions::Once(scrambling), ..self }
    }

    /// Repeats an MPDCCH or NPDCCH, end to end, once for each scrambling.
    pub fn repetitions(self, scramblings: &'a [Scrambling]) -> Self {
        Self { transmissions: Transmissions::Repeated(scramblings), ..self }
    }

    /// Tells whether the message can be encoded, for callers who want to know which one cannot.
    pub fn check(&self) -> Result<(), Error> {
        self.check_addressing()?;
        self.channel.code(self.payload.len(), self.coded_bits).map(drop)
    }

    fn check_addressing(&self) -> Result<(), Error> {
        self.channel.check_repetitions(self.transmissions.as_slice().len())?;
        self.channel.check_rnti(self.rnti == 0)
    }

    /// The scrambling, if the kernels can finish the codeword by themselves.
    fn plain_scrambling(&self) -> Option<Scrambling> {
        match self.transmissions.as_slice() {
            &[scrambling] if self.channel != Channel::NrSci2 => Some(scrambling),
            _ => None,
        }
    }
}

/// Attaches the CRC to payloads, and encodes, rate-matches and scrambles them, in batches.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Encoder {
    engine: Engine,
}

impl Encoder {
    /// An encoder on the default [`Engine`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs on this engine.
    pub fn engine(self, engine: impl Into<Engine>) -> Self {
        Self { engine: engine.into() }
    }

    /// The codewords of `messages`, in their order.
    pub fn encode(&self, messages: &[Message<'_>]) -> Result<Codewords, Error> {
        let key = |message: &Message<'_>| (message.channel, message.payload.len(), message.coded_bits);
        let mut codes = FxHashMap::default();
        for message in messages {
            message.check_addressing()?;
            if let Entry::Vacant(entry) = codes.entry(key(message)) {
                entry.insert(message.channel.code(message.payload.len(), message.coded_bits)?);
            }
        }
        let mut codewords = Codewords::default();
        let mut len = 0;
        let mut for_kernels = Vec::with_capacity(messages.len());
        for message @ &Message { payload, rnti, coded_bits, .. } in messages {
            let code = &*codes[&key(message)];
            let scrambling = message.plain_scrambling().unwrap_or_default().0;
            for_kernels.push(pdcch_kernels::Message { code, payload, rnti, scrambling });
            codewords.spans.push((len, coded_bits));
            len += code.codeword_words();
        }
        codewords.words.resize(len, 0);
        self.engine.run(0, |backend| backend.encode(&for_kernels, &mut codewords.words))?;
        for (index, message) in messages.iter().enumerate().filter(|(_, m)| m.plain_scrambling().is_none()) {
            codewords.finish(index, message);
        }
        Ok(codewords)
    }
}

/// The codewords of a batch of messages.
#[derive(Clone, Debug, Default)]
pub struct Codewords {
    words: Vec<u64>,
    /// Each codeword's first word, and its bits.
    spans: Vec<(usize, usize)>,
}

impl Codewords {
    /// The number of codewords.
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// Whether there is no codeword.
    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// The codeword of message `index`.
    pub fn get(&self, index: usize) -> Option<Codeword<'_>> {
        self.spans.get(index).map(|&span| self.at(span))
    }

    /// The codewords in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Codeword<'_>> {
        self.spans.iter().map(|&span| self.at(span))
    }

    fn at(&self, (start, len): (usize, usize)) -> Codeword<'_> {
        Codeword { words: &self.words[start..][..len.div_ceil(64)], len }
    }

    /// Replaces a plain codeword by its interleaved, repeated and scrambled form.
    fn finish(&mut self, index: usize, message: &Message<'_>) {
        let mut bits: Vec<bool> = self.at(self.spans[index]).bits().collect();
        if message.channel == Channel::NrSci2 {
            bits = channel_interleaver(bits.len()).into_iter().map(|position| bits[position]).collect();
        }
        let scramble =
            |scrambling: &Scrambling| bits.iter().zip(scrambling.bits()).map(|(bit, flip)| bit ^ flip);
        let sent: Vec<bool> = message.transmissions.as_slice().iter().flat_map(scramble).collect();
        self.spans[index] = (self.words.len(), sent.len());
        self.words.extend(
            sent.chunks(64).map(|bits| bits.iter().rfold(0, |word, &bit| word << 1 | u64::from(bit))),
        );
    }
}

/// The bits of one codeword. As text it is a string of `0` and `1`, first bit first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Codeword<'a> {
    words: &'a [u64],
    len: usize,
}

impl<'a> Codeword<'a> {
    /// The bits, first bit first.
    pub fn bits(self) -> impl ExactSizeIterator<Item = bool> + Clone + 'a {
        (0..self.len).map(move |index| self.words[index / 64] >> (index % 64) & 1 == 1)
    }

    /// The bits in words, the first in the least significant place, padded with zeros.
    #[doc(hidden)]
    pub fn words(self) -> &'a [u64] {
        self.words
    }
}

impl fmt::Display for Codeword<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bits().try_for_each(|bit| f.write_char(if bit { '1' } else { '0' }))
    }
}
