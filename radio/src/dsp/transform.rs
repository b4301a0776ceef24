//! A DFT whose period need not be a whole number of samples.

use super::{C32, Fft, fast_len, multiply, phasor};

/// An FFT serves when it puts the last output within this fraction of a bin.
const BIN_TOLERANCE: f64 = 0.002;

/// Output `k` is the sum of `x[n] * phasor(-n * k / period)` over one period of the input.
#[derive(Clone)]
pub(super) struct Transform {
    fft: Fft,
    chirp_z: Option<ChirpZ>,
}

impl Transform {
    pub fn new(period: f64, outputs: usize) -> Self {
        let whole = period.round().max(1.0);
        if outputs as f64 <= whole && (period - whole).abs() / period * (outputs as f64) < BIN_TOLERANCE {
            return Self { fft: Fft::forward(whole as usize), chirp_z: None };
        }
        let chirp_z = ChirpZ::new(period, outputs);
        Self { fft: Fft::forward(chirp_z.kernel.len()), chirp_z: Some(chirp_z) }
    }

    pub fn inputs(&self) -> usize {
        self.chirp_z.as_ref().map_or(self.fft.len(), |chirp_z| chirp_z.before.len())
    }

    /// The values that `run` works on.
    pub fn len(&self) -> usize {
        self.fft.len()
    }

    /// Replaces the inputs at the start of `data` with the outputs.
    pub fn run(&self, data: &mut [C32]) {
        let Some(chirp_z) = &self.chirp_z else { return self.fft.run(data) };
        multiply(data, &chirp_z.before);
        data[chirp_z.before.len()..].fill(C32::ZERO);
        self.fft.run(data);
        multiply(data, &chirp_z.kernel);
        chirp_z.inverse.run(data);
        multiply(data, &chirp_z.after);
    }
}

/// The factors of Bluestein's algorithm.
#[derive(Clone)]
struct ChirpZ {
    before: Vec<C32>,
    kernel: Vec<C32>,
    after: Vec<C32>,
    inverse: Fft,
}

impl ChirpZ {
    fn new(period: f64, outputs: usize) -> Self {
        let inputs = (period.ceil() as usize).max(2);
        let len = fast_len(inputs + outputs);
        let chirp = |n: usize| phasor(-((n * n) as f64) / (2.0 * period));

        // Lighter end samples make the sum span exactly one period, which keeps subcarriers orthogonal.
        let mut before: Vec<C32> = (0..inputs).map(chirp).collect();
        let end_weight = 1.0 - (inputs as f64 - period) as f32 / 2.0;
        before[0] *= end_weight;
        before[inputs - 1] *= end_weight;

        let lag = |n: usize| if n < outputs { n } else { len - n };
        let mut kernel: Vec<C32> = (0..len).map(|n| chirp(lag(n)).conj() / len as f32).collect();
        Fft::forward(len).run(&mut kernel);
        Self { before, kernel, after: (0..outputs).map(chirp).collect(), inverse: Fft::inverse(len) }
    }
}
