//! Counts how often noise is a hit for a known RNTI, on 10⁸ candidates of 40 bits with a list of 8.
//!
//! `cargo run --release --example false_alarms`

use pdcch::{Batch, Candidate, Channel, Decoder, Scrambling};
use rand::{RngExt, SeedableRng};
use rand_distr::Normal;
use rand_xoshiro::Xoshiro256PlusPlus;

const BATCH: usize = 10_000;
const BATCHES_PER_LEVEL: usize = 2_000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut random, noise) = (Xoshiro256PlusPlus::seed_from_u64(1), Normal::new(0.0_f32, 24.0)?);
    let (decoder, candidates) = (Decoder::new(), BATCH * BATCHES_PER_LEVEL);
    for level in [1, 2, 4, 8, 16] {
        // Candidates overlap in the pool, and their own scrambling makes their signs independent.
        let (e, mut batch) = (Channel::NrPdcch.coded_bits(level)?, Batch::new());
        for start in 0..BATCH {
            let (rnti, scrambling) = (random.random(), Scrambling::gold(random.random(), 0));
            batch.push(
                Candidate::new(Channel::NrPdcch, start..start + e, 40).rnti(rnti).scrambling(scrambling),
            )?;
        }
        let mut hits = 0;
        for _ in 0..BATCHES_PER_LEVEL {
            let pool: Vec<i8> = (0..BATCH + e).map(|_| random.sample(noise).round() as i8).collect();
            hits += decoder.decode(&pool, &batch)?.len();
        }
        println!(
            "level {level}: {hits} hits in {candidates}; 2^-21 would be {:.1}",
            candidates as f64 / 2_f64.powi(21)
        );
    }
    Ok(())
}
