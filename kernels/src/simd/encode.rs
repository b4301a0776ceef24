use fearless_simd::Simd;
use fearless_simd_macros::simd;

use crate::Message;

/// `words` holds exactly the codewords of `messages`.
#[simd]
pub(super) fn encode<S: Simd>(_: S, messages: &[Message<'_>], mut words: &mut [u64]) {
    for &Message { code, ref payload, rnti, scrambling } in messages {
        let codeword;
        (codeword, words) = words.split_at_mut(code.codeword_words());
        code.generator.encode(payload, rnti).repeat_into(code.period(), codeword);
        if let Some(sequence) = scrambling {
            let mut gold = sequence.bits();
            codeword.iter_mut().for_each(|word| *word ^= gold.next_word());
        }
        if let Some(last) = codeword.last_mut() {
            *last &= u64::MAX >> (code.coded_bits().wrapping_neg() % 64);
        }
    }
}
