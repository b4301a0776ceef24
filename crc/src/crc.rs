/// A cyclic redundancy check of TS 38.212 5.1 and TS 36.212 5.1.1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Crc {
    /// Bit i is the coefficient of Dⁱ.
    generator: u32,
}

impl Crc {
    /// g<sub>CRC24A</sub>.
    pub const CRC24A: Self = Self::with_terms(&[24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0]);
    /// g<sub>CRC24B</sub>.
    pub const CRC24B: Self = Self::with_terms(&[24, 23, 6, 5, 1, 0]);
    /// g<sub>CRC24C</sub>: NR control information and the NR broadcast channel.
    pub const CRC24C: Self = Self::with_terms(&[24, 23, 21, 20, 17, 15, 13, 12, 8, 4, 2, 1, 0]);
    /// g<sub>CRC16</sub>: LTE control information and the LTE broadcast channel.
    pub const CRC16: Self = Self::with_terms(&[16, 12, 5, 0]);
    /// g<sub>CRC11</sub>.
    pub const CRC11: Self = Self::with_terms(&[11, 10, 9, 5, 0]);
    /// g<sub>CRC6</sub>.
    pub const CRC6: Self = Self::with_terms(&[6, 5, 0]);

    const fn with_terms(mut exponents: &[u32]) -> Self {
        let mut generator = 0;
        while let [exponent, rest @ ..] = exponents {
            generator |= 1 << *exponent;
            exponents = rest;
        }
        Self { generator }
    }

    /// L, the number of parity bits.
    pub const fn parity_bits(self) -> usize {
        self.generator.ilog2() as usize
    }

    /// The parity of `bits`, with p₀ as its most significant bit.
    pub fn parity(self, bits: impl IntoIterator<Item = bool>) -> u32 {
        let degree = self.parity_bits();
        bits.into_iter().fold(0, |remainder, bit| {
            let shifted = remainder << 1 ^ u32::from(bit) << degree;
            shifted ^ ((shifted >> degree) * self.generator)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The check values of the CRC catalogues: the parity of the ASCII digits 1 to 9.
    #[test]
    fn catalogued_check_values() {
        let digits =
            || b"123456789".iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1));
        assert_eq!(Crc::CRC24A.parity(digits()), 0xCD_E703);
        assert_eq!(Crc::CRC24B.parity(digits()), 0x23_EF52);
        assert_eq!(Crc::CRC16.parity(digits()), 0x31C3);
    }
}
