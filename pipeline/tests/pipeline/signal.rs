use pdcch::{Encoder, Message, Payload};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

/// Seeded payloads and noise.
pub struct Air(pub Xoshiro256PlusPlus);

impl Air {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn payload(&mut self, bits: usize) -> Payload {
        Payload::from_words(self.0.random(), bits)
    }

    /// The codewords end to end, at this Es/N0 for a QPSK symbol.
    pub fn send(&mut self, messages: &[Message<'_>], snr_db: f32) -> Vec<f32> {
        let codewords = Encoder::new().encode(messages).unwrap();
        self.add_noise(codewords.iter().flat_map(|c| c.bits()).map(|bit| if bit { -1 } else { 1 }), snr_db)
    }

    pub fn add_noise(&mut self, levels: impl IntoIterator<Item = i8>, snr_db: f32) -> Vec<f32> {
        let deviation = 10_f32.powf(-snr_db / 20.0);
        levels
            .into_iter()
            .map(|level| f32::from(level) + deviation * self.0.sample::<f32, _>(StandardNormal))
            .collect()
    }
}
