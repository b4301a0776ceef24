//! From floating point at any scale to 8 bits.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, i32x16};
use fearless_simd_macros::simd;

/// Leaves room for values six times the mean, as strong subcarriers of a fading channel give.
const MEAN_MAGNITUDE: f64 = 20.0;
const CHUNK: usize = 32;

/// Scales one candidate's soft bits into `out`, which has the same length. The result does not
/// depend on the instruction set.
///
/// # Errors
/// The index of the first value that is NaN or infinite.
pub fn quantise(soft_bits: &[f32], out: &mut [i8]) -> Result<(), usize> {
    let target = MEAN_MAGNITUDE * soft_bits.len() as f64;
    let level = Level::new();
    let gain = (target / f64::from(dispatch!(level, simd => magnitude(simd, soft_bits)))) as f32;
    if gain.is_normal() {
        dispatch!(level, simd => scale(simd, soft_bits, gain, out));
        return Ok(());
    }
    // All zeros, not a number, or at the edge of the range of `f32`.
    if let Some(index) = soft_bits.iter().position(|value| !value.is_finite()) {
        return Err(index);
    }
    let gain = target / soft_bits.iter().map(|&value| f64::from(value.abs())).sum::<f64>();
    for (out, &value) in out.iter_mut().zip(soft_bits) {
        *out = (f64::from(value) * gain).round_ties_even().clamp(-127.0, 127.0) as i8;
    }
    Ok(())
}

#[simd]
fn magnitude<S: Simd>(simd: S, values: &[f32]) -> f32 {
    let (chunks, rest) = values.as_chunks();
    let mut sums = f32x16::splat(simd, 0.0);
    for chunk in chunks {
        sums += f32x16::load_array_ref(simd, chunk).abs();
    }
    // In a fixed order, which `reduce_sum` does not promise.
    let [a, b, c, d]: [f32; 4] =
        std::array::from_fn(|i| (sums[i] + sums[i + 4]) + (sums[i + 8] + sums[i + 12]));
    ((a + b) + (c + d)) + rest.iter().map(|value| value.abs()).sum::<f32>()
}

#[simd]
fn scale<S: Simd>(simd: S, values: &[f32], gain: f32, out: &mut [i8]) {
    #[inline(always)]
    fn round<S: Simd>(simd: S, values: &[f32], gain: f32) -> i32x16<S> {
        (f32x16::from_slice(simd, values) * gain).round_ties_even().to_int()
    }
    let len = values.len().min(out.len());
    if len < CHUNK {
        return out
            .iter_mut()
            .zip(values)
            .for_each(|(out, value)| *out = (value * gain).round_ties_even() as i8);
    }
    // The last chunk overlaps the one before it.
    for start in (0..len).step_by(CHUNK).map(|start| start.min(len - CHUNK)) {
        let (low, high) = values[start..start + CHUNK].split_at(CHUNK / 2);
        let (low, high) = round(simd, low, gain).saturating_narrow(round(simd, high, gain)).split();
        low.saturating_narrow(high).store_slice(&mut out[start..start + CHUNK]);
    }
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
