use std::iter::repeat_n;

use crate::{Crc, Payload, PayloadError};

/// The CRC of control information, whose last 16 bits are masked with an RNTI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DciCrc {
    /// TS 38.212 7.3.2: CRC24C over 24 ones and the payload. Sidelink uses it with the RNTI 0.
    Nr,
    /// TS 36.212 5.3.3.2: CRC16. See also [`DciCrc::antenna_selection_mask`].
    Lte,
}

impl DciCrc {
    const fn crc(self) -> Crc {
        match self {
            Self::Nr => Crc::CRC24C,
            Self::Lte => Crc::CRC16,
        }
    }

    /// The number of bits that follow the payload.
    pub const fn parity_bits(self) -> usize {
        self.crc().parity_bits()
    }

    /// The parity of `payload` before the RNTI mask, with p₀ as its most significant bit.
    pub fn parity(self, payload: &Payload) -> u32 {
        let leading_ones = match self {
            Self::Nr => 24,
            Self::Lte => 0,
        };
        self.crc().parity(repeat_n(true, leading_ones).chain(payload.bits()))
    }

    /// The block c₀, c₁, …: the payload and its parity, masked with `rnti`.
    pub fn attach(self, payload: &Payload, rnti: u16) -> Result<Payload, PayloadError> {
        let mut block = *payload;
        block.push_field((self.parity(payload) ^ u32::from(rnti)).into(), self.parity_bits())?;
        Ok(block)
    }

    /// The payload of `block` and the RNTI under which its CRC passes, if there is one.
    ///
    /// NR leaves eight parity bits to check. LTE leaves none: every block has an RNTI.
    pub fn recover(self, block: &Payload) -> Option<(Payload, u16)> {
        let payload_bits = block.len().checked_sub(self.parity_bits())?;
        let payload = Payload::from_words(block.words(), payload_bits);
        let mask = block.field(payload_bits, self.parity_bits()) ^ u64::from(self.parity(&payload));
        Some((payload, u16::try_from(mask).ok()?))
    }

    /// What LTE adds (XOR) to the RNTI of an uplink grant to select a UE's transmit antenna
    /// (TS 36.212 Table 5.3.3.2-1).
    pub const fn antenna_selection_mask(second_port: bool) -> u16 {
        second_port as u16
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nr_parity_starts_from_ones() {
        let zeros = Payload::from_words([0; 3], 40);
        assert_ne!(DciCrc::Nr.parity(&zeros), 0);
        assert_eq!(DciCrc::Lte.parity(&zeros), 0);
    }

    #[test]
    fn only_the_last_sixteen_bits_carry_the_rnti() {
        let payload: Payload = "1011001110001111".parse().unwrap();
        let block = DciCrc::Nr.attach(&payload, 0x8001).unwrap();
        let flipped =
            |at| Payload::from_bits(block.bits().enumerate().map(|(i, bit)| bit ^ (i == at))).unwrap();
        assert_eq!(DciCrc::Nr.recover(&flipped(23)), None);
        assert_eq!(DciCrc::Nr.recover(&flipped(24)), Some((payload, 0x0001)));
        assert_eq!(DciCrc::Nr.recover(&flipped(39)), Some((payload, 0x8000)));
        assert_eq!(DciCrc::Nr.recover(&payload), None);
    }
}
