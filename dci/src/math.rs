//! The arithmetic that field widths are made of.

/// ⌈log2 n⌉: the bits that tell `n` things apart. Zero things take none.
pub(crate) fn ceil_log2(n: usize) -> usize {
    n.next_power_of_two().trailing_zeros() as usize
}

/// The bits of a resource indication value, which names a run within `n` units.
pub(crate) fn riv_bits(n: usize) -> usize {
    ceil_log2(n * (n + 1) / 2)
}

/// The number of ways to choose `k` of `n`.
pub(crate) fn binomial(n: usize, k: usize) -> usize {
    if k > n { 0 } else { (0..k.min(n - k)).fold(1, |ways, i| ways * (n - i) / (i + 1)) }
}

/// The value of `width` ones, for widths up to 64.
pub(crate) fn ones(width: usize) -> u64 {
    u64::MAX.unbounded_shr(64 - width as u32)
}
