// The wrap-around Viterbi decoder of scalar/viterbi.rs.
//
// A workgroup takes a tile of jobs with one code, and a team of eight threads one job. Member m has
// the four butterflies that lead from the states 8m to 8m + 7 to those from 4m and from 32 + 4m.

@group(0) @binding(INPUTS) var<storage> inputs: array<u32>;
@group(0) @binding(PATHS) var<storage, read_write> paths: array<Path>;

const_assert STATES == 8 * VITERBI_TEAM && BITS_WORDS <= VITERBI_TEAM;
const TEAMS = LANES / VITERBI_TEAM;

// A step reads one half and writes the other, and so needs a single barrier.
var<workgroup> scores: array<array<array<vec4i, STATES / 4>, TEAMS>, 2>;
var<workgroup> posted_ranks: array<i32, LANES>;
// Whether each state was reached from an odd one: a byte for each lane and step of the traceback.
var<workgroup> from_odd: array<array<u32, LANES>, MAX_TRACEBACK / 4>;

// 1 where a generator sends a zero for these registers, −1 where it sends a one.
fn signs(registers: vec4u, generator: u32) -> vec4i {
    return 1 - 2 * vec4i(countOneBits(registers & vec4(generator)) & vec4(1u));
}

// Minus the magnitudes of the soft bits that disagree with a branch.
fn penalty(first: vec4i, second: vec4i, third: vec4i) -> vec4i {
    return saturated(min(first, vec4i()) + min(second, vec4i()) + min(third, vec4i()));
}

fn saturated(values: vec4i) -> vec4i {
    return max(values, vec4(-128));
}

fn mask(flags: vec4<bool>) -> u32 {
    return dot(vec4u(flags), vec4u(1, 2, 4, 8));
}

// The highest score of the team, above six bits that favour the lowest state.
fn best_rank(thread: u32, states: vec4u, low: vec4i, high: vec4i) -> i32 {
    let ranks = max(low * i32(STATES) + 32, high * i32(STATES)) + 31 - vec4i(states);
    var best = max(max(ranks.x, ranks.y), max(ranks.z, ranks.w));
    posted_ranks[thread] = best;
    workgroupBarrier();
    for (var other = 1u; other < VITERBI_TEAM; other++) {
        best = max(best, posted_ranks[thread ^ other]);
    }
    return best;
}

// Runs the trellis, and returns the best state at its end.
fn run_forward(code: Code, job: u32, thread: u32) -> u32 {
    let team = thread / VITERBI_TEAM;
    let member = thread % VITERBI_TEAM;
    let states = 4 * member + vec4u(0, 1, 2, 3);
    let signs_0 = signs(2 * states, GENERATOR_0);
    let signs_1 = signs(2 * states, GENERATOR_1);
    let signs_2 = signs(2 * states, GENERATOR_2);

    var low = vec4(127);
    var high = vec4(127);
    var decisions = 0u;
    var position = (code.block_bits - code.overlap % code.block_bits) % code.block_bits;
    for (var time = 0u; time < code.block_bits + 2 * code.overlap; time++) {
        scores[time % 2][team][member] = low;
        scores[time % 2][team][VITERBI_TEAM + member] = high;
        workgroupBarrier();
        let first = scores[time % 2][team][2 * member];
        let second = scores[time % 2][team][2 * member + 1];
        let even = vec4(first.xz, second.xz);
        let odd = vec4(first.yw, second.yw);

        // Every generator taps both ends of the register, so a butterfly's crossing branches send
        // the opposite of its straight ones.
        let soft_bits = unpack4xI8(inputs[input_address(job, position)]);
        let straight = penalty(signs_0 * soft_bits.x, signs_1 * soft_bits.y, signs_2 * soft_bits.z);
        let crossing = penalty(signs_0 * -soft_bits.x, signs_1 * -soft_bits.y, signs_2 * -soft_bits.z);
        let low_via_even = saturated(even + straight);
        let high_via_even = saturated(even + crossing);
        low = max(low_via_even, odd + crossing);
        high = max(high_via_even, odd + straight);

        if time >= code.overlap {
            let byte = mask(low != low_via_even) | (mask(high != high_via_even) << 4);
            decisions = insertBits(decisions, byte, 8 * (time % 4), 8);
            from_odd[(time - code.overlap) / 4][thread] = decisions;
        }
        if (time + 1) % REBASE_INTERVAL == 0 {
            let gain = 127 - (best_rank(thread, states, low, high) >> 6);
            low += gain;
            high += gain;
        }
        position = select(position + 1, 0u, position + 1 == code.block_bits);
    }
    workgroupBarrier();
    return u32(~best_rank(thread, states, low, high)) % STATES;
}

// All members of a team trace the same path, and each keeps one word of the block.
fn trace_back(code: Code, thread: u32, last_state: u32) -> u32 {
    let member = thread % VITERBI_TEAM;
    var state = last_state;
    var word = 0u;
    for (var steps = code.block_bits + code.overlap; steps > 0; steps--) {
        let time = steps - 1;
        let newest_bit = state / 32;
        if time / 32 == member && time < code.block_bits {
            word |= newest_bit << (31 - time % 32);
        }
        let decisions = from_odd[time / 4][thread - member + state % 32 / 4];
        state = 2 * state % STATES + extractBits(decisions, 8 * (time % 4) + 4 * newest_bit + state % 4, 1);
    }
    return word;
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) tile: vec3u, @builtin(local_invocation_index) thread: u32) {
    let code = codes[jobs[tile.x * TEAMS].code];
    let job = tile.x * TEAMS + thread / VITERBI_TEAM;
    let member = thread % VITERBI_TEAM;

    let word = trace_back(code, thread, run_forward(code, job, thread));
    if member < BITS_WORDS {
        paths[job].block[member] = word;
    }
    if member == 0 {
        paths[job].lag = 0;
    }
}
