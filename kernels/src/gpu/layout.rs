//! What host and shaders must agree on. Each constant, binding and structure is declared once, here,
//! and the macros write the WGSL for it.

use bytemuck::{Pod, Zeroable};
use pdcch_crc::Payload;
use pdcch_tbcc::GENERATORS;
use polar_codes::fixed;

use crate::scalar::viterbi;
use crate::{Sequence, gain};

/// The declarations that every shader starts with.
pub(super) fn declarations() -> String {
    [constants(), Binding::declarations(), structures()].concat()
}

pub(super) fn constant(name: &str, value: usize) -> String {
    format!("const {name} = {value}u;\n")
}

fn structure(name: &str, fields: &[(&str, String)]) -> String {
    let fields: Vec<_> = fields.iter().map(|(name, type_name)| format!("{name}: {type_name}")).collect();
    format!("struct {name} {{ {} }}\n", fields.join(", "))
}

macro_rules! constants {
    ($($(#[$doc:meta])* $name:ident = $value:expr;)*) => {
        $($(#[$doc])* pub(super) const $name: usize = $value;)*

        fn constants() -> String {
            [$(constant(stringify!($name), $name)),*].concat()
        }
    };
}

constants! {
    /// The threads in a workgroup of a decoder: one warp or wave on most GPUs, where barriers cost least.
    LANES = 32;
    /// The threads in any other workgroup.
    THREADS = 64;
    /// The threads that share a trellis.
    VITERBI_TEAM = 8;

    MAX_CODED_BITS = crate::Code::MAX_CODED_BITS;
    MAX_PERIOD = crate::Code::MAX_PERIOD;
    PERIOD_WORDS = MAX_PERIOD / 32;
    BITS_WORDS = Payload::MAX_BITS / 32;
    /// The longest block of a tail-biting code.
    MAX_STEPS = crate::Code::MAX_PAYLOAD_BITS + pdcch_crc::DciCrc::Lte.parity_bits();
    /// The room for a decoder's input: four soft bits of a polar code or one trellis step in a word.
    INPUT_WORDS = if MAX_STEPS > MAX_PERIOD / 4 { MAX_STEPS } else { MAX_PERIOD / 4 };
    /// As far as a [`Sequence`] reaches into a Gold sequence.
    GOLD_WORDS = (u16::MAX as usize + MAX_CODED_BITS).div_ceil(32) + 1;

    MEAN_MAGNITUDE = gain::MEAN_MAGNITUDE as usize;
    FRACTION_BITS = gain::FRACTION_BITS as usize;
    MAX_FACTOR = gain::MAX_FACTOR as usize;

    RUN = fixed::RUN;
    MAX_METRIC = u8::MAX as usize;
    /// The [`Leaf::fork`] of a leaf without information.
    FROZEN = u32::MAX as usize;
    /// The [`Leaf::fork`] of a leaf at which each path keeps its better extension.
    RELIABLE = FROZEN - 1;

    STATES = viterbi::STATES;
    REBASE_INTERVAL = viterbi::REBASE_INTERVAL;
    MAX_TRACEBACK = (MAX_STEPS + viterbi::MAX_OVERLAP).next_multiple_of(4);
    GENERATOR_0 = GENERATORS[0] as usize;
    GENERATOR_1 = GENERATORS[1] as usize;
    GENERATOR_2 = GENERATORS[2] as usize;

    /// The [`Rntis::bitmap`] of a plain range.
    NO_BITMAP = u32::MAX as usize;
}

macro_rules! bindings {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// A buffer. Shaders know its number by the same name in capitals.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(super) enum Binding {
            $($(#[$doc])* $name,)*
        }

        impl Binding {
            fn declarations() -> String {
                [$(constant(&stringify!($name).to_uppercase(), Self::$name as usize)),*].concat()
            }
        }
    };
}

bindings! {
    Shape,
    Gold,
    Codes,
    Leaves,
    /// Tables of words, which others refer to by their first word.
    Tables,
    Pool,
    Jobs,
    Messages,
    Payloads,
    Combined,
    Inputs,
    Paths,
    /// The size of a dispatch that an earlier shader decides.
    Grid,
    /// The number of items in the output, where a shader decides it.
    Count,
    Output,
}

/// A type whose layout in a buffer is the same in Rust and WGSL. All are made of 32-bit words, which
/// neither language pads.
trait Shared: Pod {
    fn name() -> String;
}

impl Shared for u32 {
    fn name() -> String {
        "u32".into()
    }
}

impl Shared for i32 {
    fn name() -> String {
        "i32".into()
    }
}

impl<const N: usize> Shared for [u32; N] {
    fn name() -> String {
        // naga tells a pointer to an alias from one to what it stands for.
        if N == BITS_WORDS { "Bits".into() } else { format!("array<u32, {N}>") }
    }
}

macro_rules! structures {
    ($($(#[$doc:meta])* struct $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)* })*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Copy, Pod, Zeroable)]
            #[repr(C)]
            pub(super) struct $name {
                $($(#[$field_doc])* pub(super) $field: $type,)*
            }

            impl Shared for $name {
                fn name() -> String {
                    stringify!($name).into()
                }
            }
        )*

        fn structures() -> String {
            [$(structure(&$name::name(), &[$((stringify!($field), <$type>::name())),*])),*].concat()
        }
    };
}

structures! {
    /// The dimensions of a chunk of work.
    struct Shape {
        /// The jobs, messages or payloads.
        items: u32,
        /// The paths that a job ends with.
        paths: u32,
        /// The jobs that a workgroup of the decoder takes. They share a code.
        tile_jobs: u32,
        /// The fields to split a payload into.
        columns: u32,
    }

    /// A [`crate::Code`].
    struct Code {
        payload_bits: u32,
        block_bits: u32,
        coded_bits: u32,
        distinct_bits: u32,
        period: u32,
        /// What a soft bit counts in the sum of its repetitions.
        weight: i32,
        /// Table: what each value of each digit of RNTI and payload adds to the circular buffer.
        generator: u32,
        zero_parity: u32,
        /// Table: what each value of each digit adds to the CRC.
        parities: u32,
        input_words: u32,
        /// Table: for each byte of the decoder's input, its place in the circular buffer.
        places: u32,
        /// The soft bit of an input that is not sent.
        unsent: i32,
        /// Table: for each bit of a polar code's block, its index among the encoder's inputs.
        positions: u32,
        first_leaf: u32,
        leaves: u32,
        /// The trellis steps before and after the block.
        overlap: u32,
    }

    /// A frozen or repetition node of a polar code's tree.
    struct Leaf {
        start: u32,
        size: u32,
        /// The size of the largest node that begins with it.
        begins: u32,
        /// The size of the largest node that ends with it.
        ends: u32,
        /// The number of forks before its own, [`FROZEN`] or [`RELIABLE`].
        fork: u32,
    }

    struct Scrambling {
        /// `c_init` for x₂, and in the top bit whether to add x₁. The seed 0 scrambles nothing.
        seed: u32,
        offset: u32,
    }

    /// The RNTIs from `first` up to `end` that are in a bitmap.
    struct Rntis {
        first: u32,
        end: u32,
        /// A table, or [`NO_BITMAP`].
        bitmap: u32,
    }

    struct Job {
        code: u32,
        /// The first soft bit, in bytes from the start of the pool.
        start: u32,
        scrambling: Scrambling,
        rntis: Rntis,
    }

    /// A job's scaled soft bits, in the order of the circular buffer.
    struct Combined {
        is_silent: u32,
        soft_bits: [u32; MAX_PERIOD / 4],
    }

    /// What a decoder has decided.
    struct Path {
        block: Bits,
        lag: u32,
    }

    /// A [`crate::Fit`].
    struct Fit {
        correlation: i32,
        magnitude: u32,
        energy: u32,
        nonzero: u32,
    }

    struct Finding {
        job: u32,
        rnti: u32,
        lag: u32,
        block: Bits,
        fit: Fit,
    }

    struct Message {
        code: u32,
        payload: Bits,
        rnti: u32,
        scrambling: Scrambling,
        /// Where its codeword goes in the output.
        first_word: u32,
    }
}

/// A payload or a block, first bit uppermost.
pub(super) type Bits = [u32; BITS_WORDS];

pub(super) fn bits_of(payload: &Payload) -> Bits {
    bytemuck::cast(payload.words().map(|word| [(word >> 32) as u32, word as u32]))
}

/// The first `len` of `bits`.
pub(super) fn payload_of(bits: Bits, len: usize) -> Payload {
    let pairs: [[u32; 2]; BITS_WORDS / 2] = bytemuck::cast(bits);
    Payload::from_words(pairs.map(|[high, low]| u64::from(high) << 32 | u64::from(low)), len)
}

impl From<Option<Sequence>> for Scrambling {
    fn from(sequence: Option<Sequence>) -> Self {
        sequence.map_or(Self::zeroed(), |Sequence { c_init, offset }| Self {
            seed: c_init | 1 << 31,
            offset: offset.into(),
        })
    }
}
