// Checks the CRC and the RNTI of every path, a thread for each, and packs those that pass into
// `findings`. The findings of a workgroup stay together and in order, and so those of a job.

@group(0) @binding(COMBINED) var<storage> combined: array<Combined>;
@group(0) @binding(PATHS) var<storage> paths: array<Path>;
@group(0) @binding(OUTPUT) var<storage, read_write> findings: array<Finding>;
@group(0) @binding(COUNT) var<storage, read_write> finding_count: atomic<u32>;
// The workgroups that fit.wgsl needs.
@group(0) @binding(GRID) var<storage, read_write> grid: array<atomic<u32>, 3>;

// A bit for each thread whose path passes.
var<workgroup> ballot: array<atomic<u32>, THREADS / 32>;
var<workgroup> first_finding: u32;

// The received CRC XOR the computed one. If the CRC passes, this is the RNTI.
fn crc_mask(code: Code, block: ptr<function, Bits>) -> u32 {
    var mask = field(block, code.payload_bits, code.block_bits - code.payload_bits) ^ code.zero_parity;
    for (var index = 0u; 4 * index < code.payload_bits; index++) {
        mask ^= tables[code.parities + 16 * index + digit((*block)[index / 8], index)];
    }
    return mask;
}

fn accepts(rntis: Rntis, rnti: u32) -> bool {
    if rnti < rntis.first || rnti >= rntis.end {
        return false;
    }
    return rntis.bitmap == NO_BITMAP || extractBits(tables[rntis.bitmap + rnti / 32], rnti % 32, 1) == 1;
}

// How many of the first `threads` threads have a path that passes.
fn passed_among(threads: u32) -> u32 {
    var count = 0u;
    for (var word = 0u; 32 * word < threads; word++) {
        let others = 32 - min(threads - 32 * word, 32);
        count += countOneBits(atomicLoad(&ballot[word]) << others);
    }
    return count;
}

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
    if thread < THREADS / 32 {
        atomicStore(&ballot[thread], 0);
    }
    workgroupBarrier();

    let index = min(id.x, shape.items * shape.paths - 1);
    let job = index / shape.paths;
    let lag = paths[index].lag;
    var block = paths[index].block;
    let rnti = crc_mask(codes[jobs[job].code], &block);
    let is_alive = index == id.x && lag < MAX_METRIC && combined[job].is_silent == 0;
    let passes = is_alive && accepts(jobs[job].rntis, rnti);
    if passes {
        atomicOr(&ballot[thread / 32], 1u << (thread % 32));
    }
    workgroupBarrier();

    // One thread makes room for all.
    if thread == 0 {
        let count = passed_among(THREADS);
        first_finding = atomicAdd(&finding_count, count);
        atomicMax(&grid[0], div_ceil(first_finding + count, THREADS / PERIOD_WORDS));
    }
    workgroupBarrier();

    if passes {
        findings[first_finding + passed_among(thread)] = Finding(job, rnti, lag, block, Fit());
    }
}
