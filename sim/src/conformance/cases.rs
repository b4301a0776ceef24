//! The two-receiver tests of TS 38.101-4 5.3.2.1 and 5.3.2.2, and those of TS 36.101 8.4.1.

use super::{ConformanceTest, Setup, lte, nr};
use crate::channel::Correlation::{self, Low, Medium};

/// Name, propagation, transmit antennas, aggregation level, payload bits, required SNR, and the cell.
#[rustfmt::skip]
pub(super) static TESTS: [ConformanceTest; 15] = [
    test("nr-5.3.2.1.1-1", "TDLA30-10",   1,  2, 39,  8.1, fdd(24, 2)),
    test("nr-5.3.2.1.1-2", "TDLC300-100", 1,  2, 52,  8.2, fdd(24, 2)),
    test("nr-5.3.2.1.1-3", "TDLA30-10",   1,  4, 52,  5.5, fdd(48, 2)),
    test("nr-5.3.2.1.1-4", "TDLA30-10",   1,  4, 39,  4.4, fdd(48, 1)),
    test("nr-5.3.2.1.1-5", "TDLA30-10",   1, 16, 39, -2.1, fdd(48, 2)),
    test("nr-5.3.2.1.2-1", "TDLC300-100", 2,  4, 39,  2.0, fdd(24, 2)),
    test("nr-5.3.2.1.2-2", "TDLC300-100", 2,  8, 52, -1.3, fdd(48, 2)),
    test("nr-5.3.2.1.2-3", "TDLA30-10",   2,  8, 52, -0.2, fdd(48, 1)),
    test("nr-5.3.2.2.1-1", "TDLA30-10",   1,  2, 41,  7.0, tdd(102, 1, Some(2))),
    test("nr-5.3.2.2.1-2", "TDLC300-100", 1,  4, 53,  3.0, tdd(102, 1, Some(2))),
    test("nr-5.3.2.2.1-3", "TDLC300-100", 1, 16, 41, -3.8, tdd(48, 2, None)),
    test("nr-5.3.2.2.2-1", "TDLC300-100", 2,  8, 53, -1.2, tdd(90, 1, Some(6))),
    test("lte-8.4.1.1",    "ETU70",       1,  8, 31, -1.7, lte(50, Low)),
    test("lte-8.4.1.2.1",  "EVA70",       2,  4, 43, -0.6, lte(50, Low)),
    test("lte-8.4.1.2.2",  "EPA5",        4,  2, 42,  6.3, lte(25, Medium)),
];

const fn test(
    name: &'static str,
    propagation: &'static str,
    transmitters: usize,
    aggregation_level: usize,
    payload_bits: usize,
    required_snr_db: f64,
    setup: Setup,
) -> ConformanceTest {
    ConformanceTest {
        name,
        propagation,
        transmitters,
        aggregation_level,
        payload_bits,
        required_snr_db,
        setup,
    }
}

const fn fdd(blocks: usize, symbols: usize) -> Setup {
    Setup::Nr(nr::Setup { is_tdd: false, blocks, symbols, interleaved_bundle: None })
}

const fn tdd(blocks: usize, symbols: usize, interleaved_bundle: Option<usize>) -> Setup {
    Setup::Nr(nr::Setup { is_tdd: true, blocks, symbols, interleaved_bundle })
}

const fn lte(blocks: usize, correlation: Correlation) -> Setup {
    Setup::Lte(lte::Setup { blocks, correlation })
}
