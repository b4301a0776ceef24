//! The reference decoders against brute force and against each other.

use polar_codes::PolarCode;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

fn noisy(codeword: &[bool], sigma: f32, rng: &mut Xoshiro256PlusPlus) -> Vec<f32> {
    codeword
        .iter()
        .map(|&bit| if bit { -1.0 } else { 1.0 } + sigma * rng.sample::<f32, _>(StandardNormal))
        .collect()
}

#[test]
fn a_list_that_holds_every_block_is_maximum_likelihood() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for (k, e) in [(6, 40), (6, 24), (7, 12), (5, 100)] {
        let code = PolarCode::new(k, e).unwrap();
        let blocks: Vec<Vec<bool>> = (0..1 << k).map(|n| (0..k).map(|i| n >> i & 1 == 1).collect()).collect();
        for _ in 0..20 {
            let soft_bits = noisy(&vec![false; e], 3.0, &mut rng);
            let correlation = |block: &[bool]| -> f32 {
                let codeword = code.encode(block).unwrap();
                codeword.iter().zip(&soft_bits).map(|(&bit, &value)| if bit { -value } else { value }).sum()
            };
            let best = blocks.iter().max_by(|a, b| correlation(a).total_cmp(&correlation(b))).unwrap();
            assert_eq!(&code.decode(&soft_bits, 1 << k).unwrap()[0].block, best);
        }
    }
}

/// On small integers nothing rounds or saturates, so only ties can make the two lists differ.
#[test]
fn the_fixed_point_list_finds_the_blocks_of_the_float_one() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    for (k, e, sigma) in [(64, 108, 0.7), (64, 216, 1.1), (130, 216, 0.7), (64, 432, 1.6)] {
        let code = PolarCode::new(k, e).unwrap();
        for list in [1, 2, 4, 8] {
            let agreeing = (0..50).filter(|_| {
                let block: Vec<bool> = (0..k).map(|_| rng.random()).collect();
                let soft_bits = noisy(&code.encode(&block).unwrap(), sigma, &mut rng);
                let small: Vec<i8> = soft_bits.iter().map(|value| (5.0 * value).round() as i8).collect();
                let float = code.decode(&small.iter().map(|&value| value.into()).collect::<Vec<_>>(), list);
                let best = &float.unwrap()[0].block;
                code.decode_fixed(&small, list).unwrap().iter().any(|p| p.metric == 0 && &p.block == best)
            });
            assert!(agreeing.count() >= 48, "K = {k}, E = {e}, list {list}");
        }
    }
}
