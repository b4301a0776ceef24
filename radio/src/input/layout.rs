//! How samples lie in memory, and their conversion to floats.

use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;

use super::datatype::Scalar;
use crate::dsp::C32;

/// Little-endian complex samples with the antennas interleaved.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub scalar: Scalar,
    pub antennas: usize,
}

impl Layout {
    /// The bytes of one instant: a sample of every antenna.
    pub fn stride(self) -> usize {
        2 * self.scalar.bytes() * self.antennas
    }

    /// Fills `out` with `(sample - dc) * gain` for one antenna.
    pub fn convert(self, bytes: &[u8], antenna: usize, dc: C32, gain: f32, out: &mut [C32]) {
        let bytes = &bytes[..out.len() * self.stride()];
        dispatch!(Level::new(), simd => convert(simd, self, bytes, antenna, dc, gain, out));
    }
}

#[simd]
fn convert<S: Simd>(_: S, layout: Layout, bytes: &[u8], antenna: usize, dc: C32, gain: f32, out: &mut [C32]) {
    let job = Conversion { bytes, antenna, antennas: layout.antennas, dc, gain };
    match layout.scalar {
        Scalar::F64 => job.run(out, |b| f64::from_le_bytes(b) as f32),
        Scalar::F32 => job.run(out, f32::from_le_bytes),
        Scalar::I32 => job.run(out, |b| i32::from_le_bytes(b) as f32),
        Scalar::U32 => job.run(out, |b| (i32::from_le_bytes(b) ^ i32::MIN) as f32),
        Scalar::I16 => job.run(out, |b| f32::from(i16::from_le_bytes(b))),
        Scalar::U16 => job.run(out, |b| f32::from(i16::from_le_bytes(b) ^ i16::MIN)),
        Scalar::I8 => job.run(out, |b| f32::from(i8::from_le_bytes(b))),
        Scalar::U8 => job.run(out, |b| f32::from(i8::from_le_bytes(b) ^ i8::MIN)),
    }
}

struct Conversion<'a> {
    bytes: &'a [u8],
    antenna: usize,
    antennas: usize,
    dc: C32,
    gain: f32,
}

impl Conversion<'_> {
    #[inline(always)]
    fn run<const N: usize>(&self, out: &mut [C32], value: impl Fn([u8; N]) -> f32) {
        let samples = self.bytes.as_chunks::<N>().0.as_chunks::<2>().0;
        let convert = |&[i, q]: &[[u8; N]; 2]| (C32::new(value(i), value(q)) - self.dc) * self.gain;
        if self.antennas == 1 {
            // Without a stride, the loop vectorises.
            for (out, sample) in out.iter_mut().zip(samples) {
                *out = convert(sample);
            }
        } else {
            for (out, instant) in out.iter_mut().zip(samples.chunks_exact(self.antennas)) {
                *out = convert(&instant[self.antenna]);
            }
        }
    }
}
