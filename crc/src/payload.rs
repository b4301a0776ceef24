use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

const WORDS: usize = 3;

/// A string of up to 192 bits that needs no allocation. Bit 0 is a₀, the first one sent.
///
/// As text, and with serde, it is a string of `0` and `1`, first bit first.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Payload {
    /// First bit in the top of the first word; zeros after the last bit.
    words: [u64; WORDS],
    len: u8,
}

/// Why bits do not make a [`Payload`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PayloadError {
    /// There are more bits than a payload holds.
    #[error("{0} bits are more than the {max} that a payload holds", max = Payload::MAX_BITS)]
    TooLong(usize),
    /// The text has a character other than `0` and `1`.
    #[error("a bit string has only 0 and 1, but character {} is {character:?}", position + 1)]
    NotABit {
        /// The character.
        character: char,
        /// Its position, from 0.
        position: usize,
    },
}

impl Payload {
    /// The most bits that a payload holds.
    pub const MAX_BITS: usize = 64 * WORDS;

    /// An empty payload.
    pub const fn new() -> Self {
        Self { words: [0; WORDS], len: 0 }
    }

    /// Collects bits, first bit first.
    pub fn from_bits(bits: impl IntoIterator<Item = bool>) -> Result<Self, PayloadError> {
        let mut payload = Self::new();
        let mut bits = bits.into_iter();
        for bit in bits.by_ref().take(Self::MAX_BITS) {
            payload.push_field(bit.into(), 1)?;
        }
        match bits.count() {
            0 => Ok(payload),
            excess => Err(PayloadError::TooLong(Self::MAX_BITS + excess)),
        }
    }

    /// The first `len` bits of `words` (at most all of them), each word read from its top bit down.
    #[inline]
    pub fn from_words(mut words: [u64; WORDS], len: usize) -> Self {
        let len = len.min(Self::MAX_BITS);
        for (index, word) in words.iter_mut().enumerate() {
            let used = len.saturating_sub(64 * index) as u32;
            *word &= !u64::MAX.unbounded_shr(used);
        }
        Self { words, len: len as u8 }
    }

    /// The bits as [`from_words`](Self::from_words) takes them, followed by zeros.
    #[inline]
    pub const fn words(&self) -> [u64; WORDS] {
        self.words
    }

    /// The number of bits.
    #[inline]
    pub const fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether there are no bits.
    pub const fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bit at `index`; `false` past the end.
    #[inline]
    pub fn bit(&self, index: usize) -> bool {
        self.field(index, 1) == 1
    }

    /// The bits, first bit first.
    pub fn bits(&self) -> impl DoubleEndedIterator<Item = bool> + ExactSizeIterator + Clone + use<> {
        let payload = *self;
        (0..self.len()).map(move |index| payload.bit(index))
    }

    /// The `width` bits (64 at most) from `offset` as an integer, first bit most significant.
    /// Bits past the end read as zeros.
    #[inline]
    pub fn field(&self, offset: usize, width: usize) -> u64 {
        let word = |index: usize| self.words.get(index).copied().unwrap_or(0);
        let (index, shift) = (offset / 64, offset as u32 % 64);
        let aligned = word(index) << shift | word(index + 1).unbounded_shr(64 - shift);
        aligned.unbounded_shr(64 - width.min(64) as u32)
    }

    /// Appends the low `width` bits of `value`, most significant first. A field wider than 64 bits
    /// starts with zeros.
    #[inline]
    pub fn push_field(&mut self, value: u64, width: usize) -> Result<(), PayloadError> {
        let end = self.len().saturating_add(width);
        if end > Self::MAX_BITS {
            return Err(PayloadError::TooLong(end));
        }
        if width > 0 {
            let value = value & !u64::MAX.unbounded_shl(width as u32);
            let (last, spare) = ((end - 1) / 64, (end.wrapping_neg() % 64) as u32);
            self.words[last] |= value << spare;
            if last > 0 {
                self.words[last - 1] |= value.unbounded_shr(64 - spare);
            }
        }
        self.len = end as u8;
        Ok(())
    }
}

impl FromStr for Payload {
    type Err = PayloadError;

    fn from_str(text: &str) -> Result<Self, PayloadError> {
        match text.chars().enumerate().find(|(_, character)| !matches!(character, '0' | '1')) {
            Some((position, character)) => Err(PayloadError::NotABit { character, position }),
            None => Self::from_bits(text.bytes().map(|byte| byte == b'1')),
        }
    }
}

impl fmt::Display for Payload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut digits = [b'0'; Self::MAX_BITS];
        for (digit, bit) in digits.iter_mut().zip(self.bits()) {
            *digit += u8::from(bit);
        }
        f.pad(str::from_utf8(&digits[..self.len()]).map_err(|_| fmt::Error)?)
    }
}

impl fmt::Debug for Payload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Payload({self})")
    }
}

impl Serialize for Payload {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Payload {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn fields_are_laid_end_to_end(fields in prop::collection::vec((any::<u64>(), 0..=64usize), 0..4)) {
            let mut payload = Payload::new();
            let mut text = String::new();
            for &(value, width) in &fields {
                payload.push_field(value, width).unwrap();
                let digits = &format!("{value:064b}")[64 - width..];
                prop_assert_eq!(payload.field(text.len(), width), u64::from_str_radix(digits, 2).unwrap_or(0));
                text += digits;
            }
            prop_assert_eq!(payload.to_string(), text.as_str());
            prop_assert_eq!(text.parse(), Ok(payload));
        }
    }

    #[test]
    fn words_are_cut_to_the_length() {
        for len in 0..=Payload::MAX_BITS {
            assert_eq!(Ok(Payload::from_words([u64::MAX; 3], len)), "1".repeat(len).parse());
        }
    }

    #[test]
    fn bad_text_is_refused() {
        assert_eq!("1".repeat(200).parse::<Payload>(), Err(PayloadError::TooLong(200)));
        let error = "01x".parse::<Payload>().unwrap_err();
        assert_eq!(error.to_string(), "a bit string has only 0 and 1, but character 3 is 'x'");
    }
}
