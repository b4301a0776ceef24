// Encodes each finding again and compares it with its job's soft bits. A team of PERIOD_WORDS
// threads takes one finding, and each member 32 bits of it.

@group(0) @binding(COMBINED) var<storage> combined: array<Combined>;
@group(0) @binding(COUNT) var<storage> finding_count: u32;
@group(0) @binding(OUTPUT) var<storage, read_write> findings: array<Finding>;

// Correlation, magnitude, energy, and the number of soft bits that are not zero.
var<workgroup> shares: array<vec4i, THREADS>;

fn share_of(index: u32, word: u32) -> vec4i {
    let job = findings[index].job;
    let code = codes[jobs[job].code];
    var payload = findings[index].block;
    var bits = codeword_word(code, &payload, findings[index].rnti, word);
    var share = vec4i();
    for (var place = 32 * word; place < min(32 * word + 32, code.distinct_bits); place += 4) {
        let x = unpack4xI8(combined[job].soft_bits[place / 4]);
        let is_one = (vec4(bits) & vec4u(1, 2, 4, 8)) != vec4u();
        share += vec4(sum(select(x, -x, is_one)), sum(abs(x)), sum(x * x), sum(min(abs(x), vec4(1))));
        bits >>= 4;
    }
    return share;
}

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
    let index = id.x / PERIOD_WORDS;
    let word = id.x % PERIOD_WORDS;
    if index < finding_count {
        shares[thread] = share_of(index, word);
    }
    workgroupBarrier();

    if index < finding_count && word == 0 {
        var total = vec4i();
        for (var member = 0u; member < PERIOD_WORDS; member++) {
            total += shares[thread + member];
        }
        findings[index].fit = Fit(total.x, u32(total.y), u32(total.z), u32(total.w));
    }
}
