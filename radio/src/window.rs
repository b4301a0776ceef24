//! The stretch of a recording that is in memory.

use std::{collections::VecDeque, ops::Range};

use crate::{
    dsp::{Aligned, C32, dot, energy},
    input::Layout,
};

/// Samples in one probe of the DC level.
const PROBE_LEN: usize = 256;
/// Probes per block: few enough to leave most samples of a wideband recording untouched.
const PROBES: usize = 32;
/// A mean this many times its own variance is a spur. Anything less may be the signal itself.
const SPUR_SIGNIFICANCE: f64 = 10.0;
/// The scale is set anew above this mean power, as when a signal follows mere rounding errors.
const MAX_POWER: f64 = 1e8;

/// Sums over the probes of one antenna.
#[derive(Clone, Copy, Default)]
struct Levels {
    probes: f64,
    mean: num_complex::Complex64,
    mean_squared: f64,
    power: f64,
}

impl Levels {
    fn add(self, other: Self) -> Self {
        Self {
            probes: self.probes + other.probes,
            mean: self.mean + other.mean,
            mean_squared: self.mean_squared + other.mean_squared,
            power: self.power + other.power,
        }
    }

    fn of_probe(samples: &mut [C32; PROBE_LEN]) -> Self {
        let mean = dot(samples, &[C32::ONE; PROBE_LEN]) / PROBE_LEN as f32;
        samples.iter_mut().for_each(|sample| *sample -= mean);
        let power = energy(samples) / PROBE_LEN as f32;
        let mean = num_complex::Complex64::new(mean.re.into(), mean.im.into());
        Self { probes: 1.0, mean, mean_squared: mean.norm_sqr(), power: power.into() }
    }

    fn spur(self) -> C32 {
        let mean = self.mean / self.probes;
        let variance = (self.mean_squared / self.probes - mean.norm_sqr()) / (self.probes - 1.0);
        if mean.norm_sqr() > SPUR_SIGNIFICANCE * variance {
            C32::new(mean.re as f32, mean.im as f32)
        } else {
            C32::ZERO
        }
    }
}

/// Consecutive samples in the datatype of their file.
pub(crate) struct Block {
    bytes: Aligned<u8>,
    levels: Vec<Levels>,
}

impl Block {
    pub fn new(bytes: Aligned<u8>, layout: Layout) -> Self {
        let stride = layout.stride();
        let spacing = (bytes.len() / stride / PROBES).max(PROBE_LEN);
        let mut probe = [C32::ZERO; PROBE_LEN];
        let levels = (0..layout.antennas).map(|antenna| {
            bytes.chunks_exact(spacing * stride).fold(Levels::default(), |sum, bytes| {
                layout.convert(bytes, antenna, C32::ZERO, 1.0, &mut probe);
                sum.add(Levels::of_probe(&mut probe))
            })
        });
        Self { levels: levels.collect(), bytes }
    }
}

/// A sliding window over a recording. Positions count samples from the start of the recording.
///
/// Samples stay in the datatype of their file, and only those that are read get converted.
pub(crate) struct Window {
    layout: Layout,
    sample_rate: f64,
    /// The samples in every block but the last.
    block_len: usize,
    blocks: VecDeque<Block>,
    range: Range<i64>,
    dc: Vec<C32>,
    /// Set by the first samples that are not silent.
    gain: Option<f32>,
    swapped: bool,
}

impl Window {
    pub fn new(layout: Layout, sample_rate: f64, block_len: usize, start: i64) -> Self {
        Self {
            layout,
            sample_rate,
            block_len,
            blocks: VecDeque::new(),
            range: start..start,
            dc: vec![C32::ZERO; layout.antennas],
            gain: None,
            swapped: false,
        }
    }

    /// A window that holds all of `samples`, from one antenna and at their own scale.
    #[cfg(test)]
    pub fn of(samples: &[C32], sample_rate: f64) -> Self {
        let layout = Layout { scalar: crate::input::Scalar::F32, antennas: 1 };
        let mut window = Self::new(layout, sample_rate, 4096, 0);
        window.gain = Some(1.0);
        let block = |samples: &[C32]| {
            let mut bytes = Aligned::zeros(size_of_val(samples));
            bytes.copy_from_slice(bytemuck::cast_slice(samples));
            Block::new(bytes, layout)
        };
        window.extend(samples.chunks(4096).map(block));
        window
    }

    pub fn sample_rate(&self) -> f64 {
        self.sample_rate
    }

    pub fn antennas(&self) -> usize {
        self.layout.antennas
    }

    /// The positions that are in memory.
    pub fn range(&self) -> Range<i64> {
        self.range.clone()
    }

    /// The number of samples in `seconds`, rounded.
    pub fn samples_in(&self, seconds: f64) -> i64 {
        (seconds * self.sample_rate).round() as i64
    }

    /// Fills `out` with the samples from `start` on, without the DC spur, and with zeros where
    /// the window has none. The scale gives the first samples a mean power of about 1.
    pub fn read(&self, antenna: usize, start: i64, out: &mut [C32]) {
        let index = |position: i64| position.saturating_sub(start).clamp(0, out.len() as i64) as usize;
        let (mut next, end) = (index(self.range.start), index(self.range.end));
        out[..next].fill(C32::ZERO);
        out[end..].fill(C32::ZERO);
        while next < end {
            let offset = (start + next as i64 - self.range.start) as usize;
            let (block, within) = (offset / self.block_len, offset % self.block_len);
            let part = &mut out[next..end.min(next + self.block_len - within)];
            let bytes = &self.blocks[block].bytes[within * self.layout.stride()..];
            self.layout.convert(bytes, antenna, self.dc[antenna], self.gain.unwrap_or(1.0), part);
            next += part.len();
        }
        if self.swapped {
            for sample in out {
                *sample = C32::new(sample.im, sample.re);
            }
        }
    }

    /// Makes `read` exchange I and Q, or stop doing so.
    pub fn set_swapped(&mut self, swapped: bool) {
        self.swapped = swapped;
    }

    pub fn bytes_per_second(&self) -> f64 {
        self.sample_rate * self.layout.stride() as f64
    }

    /// A rough mean power of the blocks that `span` touches, on the scale of the file.
    pub fn power(&self, span: &Range<i64>) -> f64 {
        let offset = |position: i64| (position - self.range.start).max(0) as usize;
        let blocks = self.blocks.iter().take(offset(span.end).div_ceil(self.block_len));
        let levels = blocks.skip(offset(span.start) / self.block_len).flat_map(|block| &block.levels);
        let total = levels.copied().fold(Levels::default(), Levels::add);
        total.power / total.probes.max(1.0)
    }

    /// Whether every sample so far had the same value.
    pub fn is_silent(&self) -> bool {
        self.gain.is_none()
    }

    pub fn extend(&mut self, blocks: impl IntoIterator<Item = Block>) {
        for block in blocks {
            self.range.end += (block.bytes.len() / self.layout.stride()) as i64;
            self.blocks.push_back(block);
        }
        let mut total = Levels::default();
        for (antenna, dc) in self.dc.iter_mut().enumerate() {
            let levels =
                self.blocks.iter().map(|block| block.levels[antenna]).fold(Levels::default(), Levels::add);
            *dc = levels.spur();
            total = total.add(levels);
        }
        let overflows = |gain: f32| total.power / total.probes * f64::from(gain).powi(2) > MAX_POWER;
        if total.power > 0.0 && self.gain.is_none_or(overflows) {
            self.gain = Some((total.probes / total.power).sqrt() as f32);
        }
    }

    /// Drops the blocks that end at or before `position`, and hands their memory to `recycle`.
    pub fn discard_before(&mut self, position: i64, mut recycle: impl FnMut(Aligned<u8>)) {
        while self.blocks.len() > 1 && self.range.start + self.block_len as i64 <= position {
            self.range.start += self.block_len as i64;
            if let Some(block) = self.blocks.pop_front() {
                recycle(block.bytes);
            }
        }
    }
}
