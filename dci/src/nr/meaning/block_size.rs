//! The size of a transport block (TS 38.214 5.1.3.2, steps 2 to 4).

use super::mcs_tables::SMALL_SIZES;

/// The binary places that hold N_info exactly: rates come in 1/2048, and the scaling factor in 1/4.
const PLACES: u32 = 13;

/// `coded_bits` is N_RE · Q_m · υ; `rate` is R · 1024; the scaling factor S is 1 halved `halvings` times.
pub fn transport_block_size(coded_bits: usize, rate: f32, halvings: usize) -> u64 {
    let info = (coded_bits as u64 * (8.0 * rate) as u64) >> halvings;
    if info <= 3824 << PLACES {
        let info = info >> PLACES;
        let n = info.max(1).ilog2().saturating_sub(6).max(3);
        return SMALL_SIZES[SMALL_SIZES.partition_point(|&size| size < info >> n << n)];
    }
    let excess = (info >> PLACES) - 24;
    let n = excess.ilog2() - 5;
    let with_crc = ((excess + (1 << (n - 1))) >> n << n).max(3840) + 24;
    let code_blocks = match with_crc - 24 {
        _ if rate <= 256.0 => with_crc.div_ceil(3816),
        8425.. => with_crc.div_ceil(8424),
        _ => 1,
    };
    with_crc.next_multiple_of(8 * code_blocks) - 24
}
