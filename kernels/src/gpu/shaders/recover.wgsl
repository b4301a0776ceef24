// From the pool to a decoder's input: gathers a job's soft bits, descrambles them, adds up their
// repetitions, scales them and undoes the rate matching. A workgroup takes one job.

@group(0) @binding(POOL) var<storage> pool: array<u32>;
@group(0) @binding(COMBINED) var<storage, read_write> combined: array<Combined>;
@group(0) @binding(INPUTS) var<storage, read_write> inputs: array<u32>;

var<workgroup> flips: array<u32, MAX_CODED_BITS / 32>;
// One for each place of the circular buffer.
var<workgroup> sums: array<i32, MAX_PERIOD>;
var<workgroup> total_magnitude: atomic<u32>;

fn descrambled(job: Job, bit: u32) -> i32 {
    let address = job.start + bit;
    let value = extractBits(bitcast<i32>(pool[address / 4]), 8 * (address % 4), 8);
    return select(value, min(-value, 127), extractBits(flips[bit / 32], bit % 32, 1) == 1);
}

// As in gain.rs.
fn factor_for(magnitude: u32, count: u32) -> i32 {
    return i32(min(((MEAN_MAGNITUDE * count) << FRACTION_BITS) / max(magnitude, 1), MAX_FACTOR) | 1);
}

// The scaled soft bits of four places, packed. Those that were not sent get the value `unsent`.
fn scaled(code: Code, factor: i32, places: vec4u, unsent: i32) -> u32 {
    let at = min(places, vec4(code.distinct_bits - 1));
    let values = vec4(sums[at.x], sums[at.y], sums[at.z], sums[at.w]);
    let products = values * factor;
    let rounded = (products + (1i << (FRACTION_BITS - 1))) >> vec4(FRACTION_BITS);
    return pack4xI8(select(vec4(unsent), clamp(rounded, vec4(-127), vec4(127)), places == at));
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) thread: u32) {
    let job = jobs[workgroup.x];
    let code = codes[job.code];

    if thread == 0 {
        atomicStore(&total_magnitude, 0);
    }
    for (var word = thread; 32 * word < code.coded_bits; word += THREADS) {
        flips[word] = scrambling_word(job.scrambling, word);
    }
    workgroupBarrier();

    var magnitude = 0;
    for (var place = thread; place < code.distinct_bits; place += THREADS) {
        var repetitions = 0;
        for (var bit = place; bit < code.coded_bits; bit += code.period) {
            repetitions += code.weight * descrambled(job, bit);
        }
        sums[place] = repetitions;
        magnitude += abs(repetitions);
    }
    atomicAdd(&total_magnitude, u32(magnitude));
    workgroupBarrier();

    let total = atomicLoad(&total_magnitude);
    let factor = factor_for(total, code.distinct_bits);
    if thread == 0 {
        combined[workgroup.x].is_silent = u32(total == 0);
    }
    for (var word = thread; 4 * word < code.distinct_bits; word += THREADS) {
        combined[workgroup.x].soft_bits[word] = scaled(code, factor, 4 * word + vec4u(0, 1, 2, 3), 0);
    }
    for (var word = thread; word < code.input_words; word += THREADS) {
        let entry = code.places + 4 * word;
        let places = vec4(tables[entry], tables[entry + 1], tables[entry + 2], tables[entry + 3]);
        inputs[input_address(workgroup.x, word)] = scaled(code, factor, places, code.unsent);
    }
}
