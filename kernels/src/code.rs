//! A code with everything that the kernels precompute for it.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::{array, fmt};

use pdcch_crc::{DciCrc, Payload};
use pdcch_tbcc::TailBitingCode;
use polar_codes::PolarCode;

use crate::generator::{Generator, digit_table};
use crate::schedule::Schedule;
use crate::{Error, gain};

/// The cache is emptied when it holds this many codes, about 60 MB at worst.
const CACHE_CAPACITY: usize = 1024;

/// The chain from a payload of A bits to a codeword of E bits: CRC, channel code and rate matching.
pub struct Code {
    pub(crate) kind: Kind,
    payload_bits: usize,
    coded_bits: usize,
    repetitions: usize,
    weight: i16,
    /// For each place of the circular buffer, in the order of transmission, the decoder input that it
    /// feeds: the index in the mother code, or 3 × step + stream in the trellis.
    pub(crate) input_of: Vec<u16>,
    /// The same for the places that are sent, plus the period, in columns of 16 that end with zeros.
    pub(crate) tree_rows: Vec<[u16; 16]>,
    /// The CRC of the all-zero payload.
    pub(crate) zero_parity: u32,
    /// One for every four payload bits.
    pub(crate) parity_tables: Vec<ParityTable>,
    pub(crate) generator: Generator,
}

/// What four payload bits add to each byte of the CRC, lowest byte first.
pub(crate) type ParityTable = [[i8; 16]; 3];

pub(crate) enum Kind {
    Polar(PolarCode, Schedule),
    TailBiting(TailBitingCode),
}

impl Kind {
    fn crc(&self) -> DciCrc {
        match self {
            Self::Polar(..) => DciCrc::Nr,
            Self::TailBiting(_) => DciCrc::Lte,
        }
    }

    /// The codeword, by the plain encoders. `None` if the payload has the wrong length.
    pub(crate) fn encode(&self, payload: &Payload, rnti: u16) -> Option<Vec<bool>> {
        let block: Vec<bool> = self.crc().attach(payload, rnti).ok()?.bits().collect();
        match self {
            Self::Polar(code, _) => code.encode(&block).ok(),
            Self::TailBiting(code) => code.encode(&block).ok(),
        }
    }
}

impl Code {
    /// The longest payload.
    pub const MAX_PAYLOAD_BITS: usize = 140;
    /// The longest codeword.
    pub const MAX_CODED_BITS: usize = PolarCode::MAX_E;
    /// The longest payload with its CRC.
    pub(crate) const MAX_BLOCK_BITS: usize = PolarCode::MAX_K;
    /// The longest circular buffer.
    pub(crate) const MAX_PERIOD: usize = PolarCode::MAX_N;

    /// The NR code of TS 38.212 7.3.2 to 7.3.4. Codes are built once and cached.
    pub fn polar(payload_bits: usize, coded_bits: usize) -> Result<Arc<Self>, Error> {
        Self::cached(DciCrc::Nr, payload_bits, coded_bits, |k| {
            let code = PolarCode::new(k, coded_bits).ok()?;
            let input_of = code.transmission_order().collect();
            let schedule = Schedule::new(&code);
            Some((Kind::Polar(code, schedule), input_of))
        })
    }

    /// The LTE code of TS 36.212 5.3.3.2 to 5.3.3.4. Codes are built once and cached.
    pub fn tail_biting(payload_bits: usize, coded_bits: usize) -> Result<Arc<Self>, Error> {
        Self::cached(DciCrc::Lte, payload_bits, coded_bits, |k| {
            let code = TailBitingCode::new(k, coded_bits).ok()?;
            let input_of = code.circular_buffer().iter().map(|bit| 3 * bit.step + bit.stream).collect();
            Some((Kind::TailBiting(code), input_of))
        })
    }

    fn cached(
        crc: DciCrc,
        payload_bits: usize,
        coded_bits: usize,
        construct: impl FnOnce(usize) -> Option<(Kind, Vec<usize>)>,
    ) -> Result<Arc<Self>, Error> {
        type Cache = HashMap<(DciCrc, usize, usize), Arc<Code>>;
        static CACHE: LazyLock<Mutex<Cache>> = LazyLock::new(Mutex::default);

        if !(1..=Self::MAX_PAYLOAD_BITS).contains(&payload_bits) {
            return Err(Error::PayloadSize(payload_bits));
        }
        if coded_bits > Self::MAX_CODED_BITS {
            return Err(Error::CodewordSize(coded_bits));
        }
        let cache = || CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (crc, payload_bits, coded_bits);
        if let Some(code) = cache().get(&key) {
            return Ok(Arc::clone(code));
        }
        let k = payload_bits + crc.parity_bits();
        let code = construct(k)
            .and_then(|(kind, input_of)| Self::new(kind, &input_of, payload_bits, coded_bits))
            .ok_or(Error::RateTooHigh { k, e: coded_bits })?;
        let mut cache = cache();
        if cache.len() >= CACHE_CAPACITY {
            cache.clear();
        }
        Ok(Arc::clone(cache.entry(key).or_insert(Arc::new(code))))
    }

    fn new(kind: Kind, input_of: &[usize], payload_bits: usize, coded_bits: usize) -> Option<Self> {
        let zeros = Payload::from_words([0; 3], payload_bits);
        let unit = |index| Payload::from_bits((0..payload_bits).map(|bit| bit == index)).ok();
        let units: Vec<Payload> = (0..payload_bits).map(unit).collect::<Option<_>>()?;
        let zero_parity = kind.crc().parity(&zeros);
        let parities: Vec<u32> = units.iter().map(|unit| kind.crc().parity(unit) ^ zero_parity).collect();
        let parity_table = |rows| {
            let sums = digit_table(rows, 0, |sum, row| sum ^ row);
            [0, 8, 16].map(|shift| sums.map(|sum| (sum >> shift) as i8))
        };
        let tree_rows = |inputs: &[usize]| {
            array::from_fn(|i| inputs.get(i).map_or(0, |input| (input_of.len() + input) as u16))
        };
        let repetitions = coded_bits.div_ceil(input_of.len());
        Some(Self {
            payload_bits,
            coded_bits,
            repetitions,
            weight: gain::weight(repetitions),
            input_of: input_of.iter().map(|&input| input as u16).collect(),
            tree_rows: input_of[..coded_bits.min(input_of.len())].chunks(16).map(tree_rows).collect(),
            zero_parity,
            parity_tables: parities.chunks(4).map(parity_table).collect(),
            generator: Generator::new(&kind, &units, input_of.len())?,
            kind,
        })
    }

    /// A, the bits of a payload.
    #[inline]
    pub fn payload_bits(&self) -> usize {
        self.payload_bits
    }

    /// E, the bits of a codeword.
    #[inline]
    pub fn coded_bits(&self) -> usize {
        self.coded_bits
    }

    /// The bits of a codeword that are no repetitions.
    #[inline]
    pub fn distinct_bits(&self) -> usize {
        self.coded_bits.min(self.period())
    }

    /// The 64-bit words that hold a codeword.
    #[inline]
    pub fn codeword_words(&self) -> usize {
        self.coded_bits.div_ceil(64)
    }

    /// The length of the circular buffer, after which the codeword repeats itself.
    #[inline]
    pub(crate) fn period(&self) -> usize {
        self.input_of.len()
    }

    /// How often the first bit of the circular buffer is sent.
    #[inline]
    pub(crate) fn repetitions(&self) -> usize {
        self.repetitions
    }

    /// What a soft bit counts in the sum of its repetitions.
    #[inline]
    pub(crate) fn weight(&self) -> i16 {
        self.weight
    }

    /// The CRC that follows the payload.
    #[inline]
    pub fn crc(&self) -> DciCrc {
        self.kind.crc()
    }

    /// K, the bits of payload and CRC.
    pub(crate) fn block_bits(&self) -> usize {
        self.payload_bits + self.crc().parity_bits()
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Code({:?}, A = {}, E = {})", self.crc(), self.payload_bits, self.coded_bits)
    }
}
