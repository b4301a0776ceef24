//! From floating point at any scale to 8 bits.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, i32x16};

use super::native::prefetch;

/// Leaves room for values six times the mean, as strong subcarriers of a fading channel give.
const MEAN_MAGNITUDE: f32 = 20.0;
const CHUNK: usize = 32;
/// Beyond the longest PDCCH candidate.
const PREFETCH_BYTES: usize = 8192;

/// Scales one candidate's soft bits into `out`, which has the same length. The result does not
/// depend on the instruction set.
///
/// # Errors
/// The index of the first value that is NaN or infinite.
pub fn quantise(soft_bits: &[f32], out: &mut [i8]) -> Result<(), usize> {
    if soft_bits.len() >= CHUNK && dispatch!(Level::new(), simd => quantise_usual(simd, soft_bits, out)) {
        return Ok(());
    }
    // Very few, all zeros, not a number, or at the edge of the range of `f32`.
    if let Some(index) = soft_bits.iter().position(|value| !value.is_finite()) {
        return Err(index);
    }
    let magnitude: f64 = soft_bits.iter().map(|&value| f64::from(value.abs())).sum();
    let gain = f64::from(MEAN_MAGNITUDE) * soft_bits.len() as f64 / magnitude;
    for (out, &value) in out.iter_mut().zip(soft_bits) {
        *out = (f64::from(value) * gain).round_ties_even() as i8;
    }
    Ok(())
}

/// Takes a chunk of values or more. Returns false, and does nothing, if `f32` cannot hold the gain.
#[inline(always)]
fn quantise_usual<S: Simd>(simd: S, values: &[f32], out: &mut [i8]) -> bool {
    let ((chunks, rest), Some(last)) = (values.as_chunks::<CHUNK>(), values.last_chunk::<CHUNK>()) else {
        return false;
    };
    // The last chunk overlaps the one before it.
    let overlap = (CHUNK - rest.len()) as i32;
    let mut sums = load(simd, last);
    for (half, sum) in sums.iter_mut().enumerate() {
        let is_new = i32x16::from_fn(simd, |lane| (16 * half + lane) as i32).simd_ge(overlap);
        *sum = is_new.select(sum.abs(), f32x16::splat(simd, 0.0));
    }
    for chunk in chunks {
        let [low, high] = load(simd, chunk);
        sums = [sums[0] + low.abs(), sums[1] + high.abs()];
    }
    // In a fixed order, which `reduce_sum` does not promise.
    let (low, high) = (sums[0] + sums[1]).split();
    let (low, high) = (low + high).split();
    let [a, b, c, d] = *(low + high);
    let gain = MEAN_MAGNITUDE * values.len() as f32 / ((a + c) + (b + d));
    if !gain.is_normal() {
        return false;
    }

    let out = &mut out[..values.len()];
    for (chunk, out) in chunks.iter().zip(out.as_chunks_mut().0) {
        scale(simd, chunk, gain, out);
    }
    if let Some(out) = out.last_chunk_mut() {
        scale(simd, last, gain, out);
    }
    true
}

#[inline(always)]
fn load<S: Simd>(simd: S, chunk: &[f32; CHUNK]) -> [f32x16<S>; 2] {
    [f32x16::from_slice(simd, &chunk[..CHUNK / 2]), f32x16::from_slice(simd, &chunk[CHUNK / 2..])]
}

#[inline(always)]
fn scale<S: Simd>(simd: S, chunk: &[f32; CHUNK], gain: f32, out: &mut [i8; CHUNK]) {
    // Candidates mostly follow each other, and memory would stand idle while this one is scaled.
    for line in [0, 64] {
        prefetch(chunk.as_ptr().cast::<i8>().wrapping_add(PREFETCH_BYTES + line));
    }
    let [low, high] = load(simd, chunk);
    let (low, high): (i32x16<S>, i32x16<S>) =
        ((low * gain).round_ties_even().to_int(), (high * gain).round_ties_even().to_int());
    let (low, high) = low.saturating_narrow(high).split();
    low.saturating_narrow(high).store_array(out);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scale_does_not_matter() {
        let values: Vec<f32> = (0..108).map(|i| [1.0, -3.0, 2.0, -2.0][i % 4]).collect();
        for scale in [f32::from_bits(4), 1e-20, 1.0, 2400.0, 1e38] {
            let mut out = [0; 108];
            quantise(&values.iter().map(|value| value * scale).collect::<Vec<_>>(), &mut out).unwrap();
            assert!(out.chunks(4).all(|chunk| chunk == [10, -30, 20, -20]), "{scale}: {out:?}");
        }
    }

    #[test]
    fn zeros_stay_zeros_and_nan_is_found() {
        let (mut values, mut out) = ([0.0; 40], [1; 40]);
        assert_eq!((quantise(&values, &mut out), out), (Ok(()), [0; 40]));
        values[35] = f32::NAN;
        assert_eq!(quantise(&values, &mut out), Err(35));
        values[3] = f32::INFINITY;
        assert_eq!(quantise(&values, &mut out), Err(3));
    }
}
