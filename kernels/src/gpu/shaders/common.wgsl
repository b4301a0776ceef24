// What every shader starts with, after the constants and structures of layout.rs.

@group(0) @binding(SHAPE) var<uniform> shape: Shape;
@group(0) @binding(CODES) var<storage> codes: array<Code>;
@group(0) @binding(TABLES) var<storage> tables: array<u32>;
@group(0) @binding(JOBS) var<storage> jobs: array<Job>;
@group(0) @binding(GOLD) var<storage> gold: array<u32>;

// A payload or a block, first bit uppermost.
alias Bits = array<u32, BITS_WORDS>;

fn div_ceil(dividend: u32, divisor: u32) -> u32 {
    return (dividend + divisor - 1) / divisor;
}

fn sum(terms: vec4i) -> i32 {
    return terms.x + terms.y + terms.z + terms.w;
}

// 32 bits from bit `shift` on, of two words that have their first bit lowest.
fn funnel(first: u32, second: u32, shift: u32) -> u32 {
    return (first >> shift) | (second << 1 << (31 - shift));
}

// Up to 32 bits as a number, first bit most significant.
fn field(bits: ptr<function, Bits>, offset: u32, width: u32) -> u32 {
    let first = (*bits)[min(offset / 32, BITS_WORDS - 1)];
    let second = (*bits)[min(offset / 32 + 1, BITS_WORDS - 1)];
    let aligned = (first << (offset % 32)) | (second >> 1 >> (31 - offset % 32));
    return select(aligned >> (32 - width), 0u, width == 0);
}

// Hexadecimal digit `index` of a word, counted from the top and modulo 8.
fn digit(word: u32, index: u32) -> u32 {
    return (word >> (28 - 4 * (index % 8))) & 15;
}

// The jobs of a tile are interleaved, so that the threads of a decoder read neighbouring words.
fn input_address(job: u32, word: u32) -> u32 {
    let place_in_tile = job % shape.tile_jobs;
    return (job - place_in_tile) * INPUT_WORDS + word * shape.tile_jobs + place_in_tile;
}

// Word `word` of a scrambling sequence, first bit lowest. Every word is linear in the seed, so no
// thread waits for a shift register.
fn scrambling_word(scrambling: Scrambling, word: u32) -> u32 {
    var pair = vec2u();
    for (var index = 0u; index < 8; index++) {
        let row = 16 * index + digit(scrambling.seed, index);
        let address = row * GOLD_WORDS + scrambling.offset / 32 + word;
        pair ^= vec2(gold[address], gold[address + 1]);
    }
    return funnel(pair.x, pair.y, scrambling.offset % 32);
}

// Word `word` of a codeword's circular buffer, first bit lowest: CRC, RNTI mask, channel code and
// rate matching in one table look-up for each digit (generator.rs).
fn codeword_word(code: Code, payload: ptr<function, Bits>, rnti: u32, word: u32) -> u32 {
    var bits = 0u;
    var table = code.generator + word;
    for (var index = 4u; index < 8; index++) {
        bits ^= tables[table + digit(rnti, index) * PERIOD_WORDS];
        table += 16 * PERIOD_WORDS;
    }
    for (var index = 0u; 4 * index < code.payload_bits; index++) {
        bits ^= tables[table + digit((*payload)[index / 8], index) * PERIOD_WORDS];
        table += 16 * PERIOD_WORDS;
    }
    return bits;
}
