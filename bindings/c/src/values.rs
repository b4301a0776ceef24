//! The plain values that all calls share.

use pdcch::{Channel, Payload, Scrambling};

use crate::boundary::{Buffer, PdcchStatus, Result, array, given, guard, invalid, put};

/// The NR PDCCH.
pub const PDCCH_CHANNEL_NR_PDCCH: u32 = 0;
/// First-stage sidelink control information.
pub const PDCCH_CHANNEL_NR_SCI1: u32 = 1;
/// Second-stage sidelink control information.
pub const PDCCH_CHANNEL_NR_SCI2: u32 = 2;
/// The LTE PDCCH.
pub const PDCCH_CHANNEL_LTE_PDCCH: u32 = 3;
/// LTE's enhanced PDCCH.
pub const PDCCH_CHANNEL_EPDCCH: u32 = 4;
/// The control channel of LTE-M.
pub const PDCCH_CHANNEL_MPDCCH: u32 = 5;
/// The control channel of NB-IoT.
pub const PDCCH_CHANNEL_NPDCCH: u32 = 6;

pub(crate) fn channel(number: u32) -> Result<Channel> {
    Ok(match number {
        PDCCH_CHANNEL_NR_PDCCH => Channel::NrPdcch,
        PDCCH_CHANNEL_NR_SCI1 => Channel::NrSci1,
        PDCCH_CHANNEL_NR_SCI2 => Channel::NrSci2,
        PDCCH_CHANNEL_LTE_PDCCH => Channel::LtePdcch,
        PDCCH_CHANNEL_EPDCCH => Channel::Epdcch,
        PDCCH_CHANNEL_MPDCCH => Channel::Mpdcch,
        PDCCH_CHANNEL_NPDCCH => Channel::Npdcch,
        _ => return Err(invalid(format!("there is no channel {number}"))),
    })
}

/// Room for the members of later versions. It must hold zeros.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PdcchReserved {
    /// Zeros.
    pub words: [u64; 4],
}

impl PdcchReserved {
    /// A member that this version does not know must not be passed over in silence.
    pub(crate) fn check(&self, owner: &str) -> Result<()> {
        if self.words == [0; 4] {
            return Ok(());
        }
        Err(invalid(format!("`reserved` of a {owner} is not zero: start from zeros, or use a later library")))
    }
}

/// A string of bits.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PdcchPayload {
    /// The first bit is the most significant one of `words[0]`.
    pub words: [u64; 3],
    /// The number of bits.
    pub len: usize,
}

impl PdcchPayload {
    pub(crate) fn get(self) -> Result<Payload> {
        match self.len {
            ..=Payload::MAX_BITS => Ok(Payload::from_words(self.words, self.len)),
            len => Err(invalid(pdcch::PayloadError::TooLong(len))),
        }
    }
}

impl From<Payload> for PdcchPayload {
    fn from(payload: Payload) -> Self {
        Self { words: payload.words(), len: payload.len() }
    }
}

/// Packs `len` bytes, each 0 or not, first bit first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_payload_from_bits(
    bits: *const u8,
    len: usize,
    payload: *mut PdcchPayload,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let bits = array(bits, len, "bits")?.iter().map(|&bit| bit != 0);
        put(payload, "payload", || Ok(Payload::from_bits(bits).map_err(invalid)?.into()))
    })
}

/// Writes a byte of 0 or 1 for each bit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_payload_to_bits(
    payload: Option<&PdcchPayload>,
    bits: *mut u8,
    capacity: usize,
) -> PdcchStatus {
    guard(|| {
        let payload = given(payload, "payload")?.get()?;
        // SAFETY: the header's contract.
        unsafe { Buffer::new(bits, capacity, "bits") }?.fill(payload.len(), payload.bits().map(u8::from))
    })
}

/// A stretch of the Gold sequence. All zeros mean no scrambling.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PdcchScrambling {
    /// Whether the other members count.
    pub scrambled: bool,
    /// The n of the first c(n) that is used.
    pub offset: u16,
    /// The seed.
    pub c_init: u32,
}

impl PdcchScrambling {
    fn get(self) -> Scrambling {
        if self.scrambled { Scrambling::gold(self.c_init, self.offset) } else { Scrambling::NONE }
    }

    /// Those of the repetitions if there are any, and else this one.
    ///
    /// # Safety
    /// `repetitions` is NULL or points to `count` values.
    pub(crate) unsafe fn transmissions(
        self,
        repetitions: *const Self,
        count: usize,
        all: &mut Vec<Scrambling>,
    ) -> Result<()> {
        // SAFETY: the caller's promise.
        match unsafe { array(repetitions, count, "repetitions") }? {
            [] => all.push(self.get()),
            repetitions => all.extend(repetitions.iter().map(|scrambling| scrambling.get())),
        }
        Ok(())
    }
}

impl From<Scrambling> for PdcchScrambling {
    fn from(scrambling: Scrambling) -> Self {
        let (c_init, offset) = scrambling.c_init_and_offset().unwrap_or_default();
        Self { scrambled: scrambling != Scrambling::NONE, offset, c_init }
    }
}

/// TS 38.211 7.3.2.3: the CORESET's scrambling ID and the C-RNTI, or else the physical cell ID and 0.
#[unsafe(no_mangle)]
pub extern "C" fn pdcch_scrambling_nr_pdcch(n_id: u16, n_rnti: u16) -> PdcchScrambling {
    Scrambling::nr_pdcch(n_id, n_rnti).into()
}

/// TS 36.211 6.8.2, for the candidate that starts at `cce`.
#[unsafe(no_mangle)]
pub extern "C" fn pdcch_scrambling_lte_pdcch(pci: u16, subframe: u32, cce: u8) -> PdcchScrambling {
    Scrambling::lte_pdcch(pci, subframe, cce).into()
}
