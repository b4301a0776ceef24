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

/// The positions of the ones in a bitmap of `width` bits, whose most significant bit is at 0.
pub(crate) fn set_bits(bitmap: u64, width: usize) -> impl Iterator<Item = usize> + Clone {
    (0..width).filter(move |position| bitmap >> (width - 1 - position) & 1 == 1)
}

/// The run within `n` units that a resource indication value names, if it names one.
pub(crate) fn riv_run(value: usize, n: usize) -> Option<std::ops::Range<usize>> {
    (value < n * (n + 1) / 2).then(|| {
        let (quotient, start) = (value / n, value % n);
        if quotient + start < n {
            start..start + quotient + 1
        } else {
            n - 1 - start..2 * n - start - quotient
        }
    })
}
