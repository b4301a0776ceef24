/// The feedback taps of the two m-sequences: bit i is set if x(n + 31) takes x(n + i).
const X1_TAPS: u32 = 0b1001;
const X2_TAPS: u32 = 0b1111;
const N_C: usize = 1600;

const X1_START: u128 = window_at_start(1, X1_TAPS);

/// x₂ is linear in `c_init`: its first window is the XOR of one entry per hexadecimal digit.
static X2_START: [[u128; 16]; 8] = {
    let mut table = [[0; 16]; 8];
    let mut bit = 0;
    while bit < 31 {
        let window = window_at_start(1 << bit, X2_TAPS);
        let mut digit = 0;
        while digit < 16 {
            if digit >> (bit % 4) & 1 == 1 {
                table[bit / 4][digit] ^= window;
            }
            digit += 1;
        }
        bit += 1;
    }
    table
};

/// x(N_C) to x(N_C + 127) of the m-sequence that starts with `register`.
const fn window_at_start(mut register: u32, taps: u32) -> u128 {
    let mut window = 0;
    let mut n = 0;
    while n < N_C + 128 {
        window = window >> 1 | (register as u128) << 127;
        register = register >> 1 | ((register & taps).count_ones() & 1) << 30;
        n += 1;
    }
    window
}

/// The pseudo-random sequence c(n) of TS 38.211 5.2.1 and TS 36.211 7.2, as an endless iterator.
///
/// ```
/// use pdcch_crc::Gold;
///
/// let (n_id, n_rnti) = (500, 0x4601);
/// let codeword = [true, false, false, true];
/// let scrambled: Vec<bool> = codeword.iter().zip(Gold::new((n_rnti << 16) + n_id)).map(|(b, c)| b ^ c).collect();
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gold {
    /// The next 128 bits of each m-sequence, the earliest lowest.
    x1: u128,
    x2: u128,
}

impl Gold {
    /// The sequence for `c_init` modulo 2³¹.
    #[inline]
    pub fn new(c_init: u32) -> Self {
        let x2 = (0..8).fold(0, |x2, digit| x2 ^ X2_START[digit][(c_init >> (4 * digit) & 15) as usize]);
        Self { x1: X1_START, x2 }
    }

    /// The sequence without its next `bits` bits.
    #[inline]
    #[must_use]
    pub fn skipping(mut self, bits: usize) -> Self {
        for _ in 0..bits / 64 {
            self.advance(64);
        }
        if !bits.is_multiple_of(64) {
            self.advance(bits as u32 % 64);
        }
        self
    }

    /// The next 64 bits, the earliest in the least significant place.
    #[inline]
    pub fn next_word(&mut self) -> u64 {
        self.advance(64)
    }

    /// Returns the next 64 bits and moves on by `bits`, 1 to 64.
    #[inline]
    fn advance(&mut self, bits: u32) -> u64 {
        let Self { x1, x2 } = *self;
        // A sequence also obeys the fourth power of its polynomial, x(n + 124) = Σ x(n + 4i),
        // which reaches back far enough to yield a whole word at once.
        // The sums are factored, and taken over each half of a window by itself.
        let ([low1, high1], [low2, high2]) = ([x1 as u64, (x1 >> 64) as u64], [x2 as u64, (x2 >> 64) as u64]);
        let x1_ahead = (low1 ^ low1 >> 12) >> 4 ^ (high1 ^ high1 << 12) << 48;
        let (low2, high2) = (low2 ^ low2 >> 4, high2 ^ high2 << 4);
        let x2_ahead = (low2 ^ low2 >> 8) >> 4 ^ (high2 ^ high2 << 8) << 48;
        self.x1 = x1 >> bits | u128::from(x1_ahead) << (128 - bits);
        self.x2 = x2 >> bits | u128::from(x2_ahead) << (128 - bits);
        (x1 ^ x2) as u64
    }
}

impl Iterator for Gold {
    type Item = bool;

    #[inline]
    fn next(&mut self) -> Option<bool> {
        Some(self.advance(1) & 1 == 1)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (usize::MAX, None)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// The recurrences as the specification writes them.
    fn by_definition(c_init: u32, len: usize) -> Vec<bool> {
        let mut x1: Vec<bool> = (0..31).map(|n| n == 0).collect();
        let mut x2: Vec<bool> = (0..31).map(|n| c_init >> n & 1 == 1).collect();
        for n in 0..N_C + len {
            x1.push(x1[n + 3] ^ x1[n]);
            x2.push(x2[n + 3] ^ x2[n + 2] ^ x2[n + 1] ^ x2[n]);
        }
        (0..len).map(|n| x1[n + N_C] ^ x2[n + N_C]).collect()
    }

    proptest! {
        #[test]
        fn bits_words_and_skips_follow_the_definition(c_init: u32, skip in 0..500usize) {
            let expected = by_definition(c_init, skip + 256);
            prop_assert!(Gold::new(c_init).take(expected.len()).eq(expected.iter().copied()));
            let mut gold = Gold::new(c_init).skipping(skip);
            for bits in expected[skip..].chunks(64) {
                let word = gold.next_word();
                prop_assert!((0..64).map(|n| word >> n & 1 == 1).eq(bits.iter().copied()));
            }
        }
    }
}
