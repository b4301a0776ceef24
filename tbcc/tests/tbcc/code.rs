use pdcch_tbcc::{Error, TailBitingCode, sub_block_interleaver};
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

fn bits(value: u32, len: usize) -> Vec<bool> {
    (0..len).map(|i| value >> i & 1 == 1).collect()
}

fn correlation(codeword: &[bool], soft_bits: &[f32]) -> f32 {
    codeword.iter().zip(soft_bits).map(|(&bit, &value)| if bit { -value } else { value }).sum()
}

#[test]
fn an_impulse_gives_the_generators_and_wraps_around() {
    let code = TailBitingCode::new(10, 30).unwrap();
    let codeword = code.encode(&bits(1 << 7, 10)).unwrap();
    let mut streams = [[0; 10]; 3];
    for (place, bit) in code.circular_buffer().iter().zip(codeword) {
        streams[place.stream][place.step] = u8::from(bit);
    }
    // 133, 171 and 165 in octal, from step 7 on.
    assert_eq!(streams[0], [1, 0, 1, 1, 0, 0, 0, 1, 0, 1]);
    assert_eq!(streams[1], [1, 0, 0, 1, 0, 0, 0, 1, 1, 1]);
    assert_eq!(streams[2], [0, 1, 0, 1, 0, 0, 0, 1, 1, 1]);
}

#[test]
fn the_interleaver_permutes_and_puts_its_dummies_first() {
    for len in 0..200 {
        let mut order: Vec<usize> = sub_block_interleaver(len).collect();
        order.sort_unstable();
        assert!(order.into_iter().eq(0..len));
    }
    // 24 dummies: column 1 holds a dummy and input 9, column 25 inputs 1 and 33.
    assert!(sub_block_interleaver(40).take(5).eq([9, 25, 17, 1, 33]));
}

#[test]
fn the_decoder_equals_an_exhaustive_search() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for (k, e) in [(6, 18), (9, 20), (10, 72)] {
        let code = TailBitingCode::new(k, e).unwrap();
        let codewords: Vec<_> = (0..1 << k).map(|value| code.encode(&bits(value, k)).unwrap()).collect();
        for _ in 0..30 {
            let noise: Vec<f32> = StandardNormal.sample_iter(&mut rng).take(e).collect();
            let best = codewords.iter().map(|word| correlation(word, &noise)).fold(f32::MIN, f32::max);
            let decoded = code.encode(&code.decode(&noise).unwrap()).unwrap();
            assert_eq!(correlation(&decoded, &noise), best);
        }
    }
}

#[test]
fn impossible_sizes_are_errors() {
    assert_eq!(TailBitingCode::new(5, 72), Err(Error::BlockSize(5)));
    assert_eq!(TailBitingCode::new(usize::MAX, usize::MAX), Err(Error::BlockSize(usize::MAX)));
    assert_eq!(TailBitingCode::new(73, 72), Err(Error::RateTooHigh { k: 73, e: 72 }));
    let code = TailBitingCode::new(40, 72).unwrap();
    assert_eq!(code.encode(&[true; 39]), Err(Error::Length { expected: 40, actual: 39 }));
    assert_eq!(code.decode(&[0.0; 73]), Err(Error::Length { expected: 72, actual: 73 }));
}
