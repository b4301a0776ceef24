// The list decoder of polar_codes::fixed, for a list of LIST paths.
//
// A workgroup takes a tile of jobs with one code, and a thread, or lane, one path of one job. All
// lanes walk the leaves of the pruned tree in step, so none idles and none diverges.
//
// Of each size of node, only one is in use at a time. A lane has rows for its soft bits, four to a
// word, and for the codeword of the left node of that size. No path is ever copied: it remembers
// which lane wrote each size for it, and a fork hands on that one word.

@group(0) @binding(LEAVES) var<storage> leaves: array<Leaf>;
@group(0) @binding(INPUTS) var<storage> inputs: array<u32>;
@group(0) @binding(PATHS) var<storage, read_write> paths: array<Path>;

// The two largest sizes have no rows of soft bits, which saves three quarters of them: the root is
// the input, and its children are computed from it when they are read.
const CODEWORD_ROWS = 4 + MAX_PERIOD / 32;
const SOFT_BIT_ROWS = 1 + MAX_PERIOD / 8;

// The lanes are innermost, each in a memory bank of its own.
var<workgroup> rows: array<array<u32, LANES>, CODEWORD_ROWS + SOFT_BIT_ROWS>;

// What the paths of a list show each other.
var<workgroup> posted_metrics: array<u32, LANES>;
var<workgroup> posted_writers: array<u32, LANES>;
var<workgroup> spares: array<u32, LANES>;

var<private> job: u32;
var<private> lane: u32;
// The distance behind the best path.
var<private> metric: u32;
// For each size of node, three bits: the slot in the list whose rows hold it for this path.
var<private> writers: u32;

fn lane_of(slot: u32) -> u32 {
    return lane - lane % LIST + slot;
}

fn writer(size: u32) -> u32 {
    return lane_of(extractBits(writers, 3 * firstTrailingBit(size), 3));
}

fn become_writer(size: u32) {
    writers = insertBits(writers, lane % LIST, 3 * firstTrailingBit(size), 3);
}

// The rows that all smaller nodes take, with `per_word` values in a word.
fn rows_below(size: u32, per_word: u32) -> u32 {
    return firstTrailingBit(min(size, per_word)) + div_ceil(size, per_word) - 1;
}

fn soft_bit_row(size: u32, word: u32) -> u32 {
    return CODEWORD_ROWS + rows_below(size, 4) + word;
}

fn codeword_row(size: u32, word: u32) -> u32 {
    return rows_below(size, 32) + word;
}

// Word `word` of the left node's codeword, repeated without end, first bit lowest.
fn left_codeword(size: u32, word: u32) -> u32 {
    return rows[codeword_row(size, word & ((size - 1) / 32))][writer(size)];
}

// The bits of word `word` that lie in a left node of this size: 0x55555555, 0x33333333 and so on.
fn left_bits(size: u32, word: u32) -> u32 {
    const WITHIN_A_WORD = array(0x55555555u, 0x33333333u, 0x0f0f0f0fu, 0x00ff00ffu, 0x0000ffffu, ~0u);
    return select(0u, WITHIN_A_WORD[firstTrailingBit(min(size, 32))], ((32 * word) & size) == 0);
}

fn negated(values: vec4i) -> vec4i {
    return min(-values, vec4(127));
}

fn f(a: vec4i, b: vec4i) -> vec4i {
    return max(min(a, b), negated(max(a, b)));
}

fn g(a: vec4i, b: vec4i, sums: vec4<bool>) -> vec4i {
    return clamp(b + select(a, -a, sums), vec4(-128), vec4(127));
}

// Four soft bits of the node of this size above `leaf`, from those in the halves of its parent.
fn from_parent(leaf: Leaf, size: u32, word: u32, a: vec4i, b: vec4i) -> vec4i {
    if (leaf.start & size) == 0 {
        return f(a, b);
    }
    let sums = left_codeword(size, word / 8) >> (4 * (word % 8));
    return g(a, b, (vec4(sums) & vec4u(1, 2, 4, 8)) != vec4u());
}

// Four soft bits of the node of this size above `leaf`. A smaller node is filled with zeros.
fn soft_bits(n: u32, leaf: Leaf, size: u32, word: u32) -> vec4i {
    if size < n / 2 {
        return unpack4xI8(rows[soft_bit_row(size, word)][writer(size)]);
    }
    let a = unpack4xI8(inputs[input_address(job, word)]);
    let b = unpack4xI8(inputs[input_address(job, word + size / 4)]);
    return from_parent(leaf, size, word, a, b);
}

// Computes the soft bits of the nodes that begin with `leaf`, largest first.
fn descend(n: u32, leaf: Leaf) {
    for (var size = min(leaf.begins, n / 4); size >= leaf.size; size /= 2) {
        become_writer(size);
        for (var word = 0u; 4 * word < size; word++) {
            var a = soft_bits(n, leaf, 2 * size, word);
            var b: vec4i;
            if size >= 4 {
                b = soft_bits(n, leaf, 2 * size, word + size / 4);
            } else {
                b = select(vec4(a.y, 0, 0, 0), vec4(a.zw, 0, 0), size == 2);
                a = select(vec4(a.x, 0, 0, 0), vec4(a.xy, 0, 0), size == 2);
            }
            rows[soft_bit_row(size, word)][lane] = pack4xI8(from_parent(leaf, size, word, a, b));
        }
    }
}

// Writes the codeword of the largest node that ends with `leaf`, whose bits are all `bit`. A node's
// codeword is its right child's twice, with the left child's added to the first half.
fn ascend(leaf: Leaf, bit: u32) {
    for (var word = 0u; 32 * word < leaf.ends; word++) {
        var bits = select(0u, ~0u, bit == 1);
        for (var size = leaf.size; size < leaf.ends; size *= 2) {
            bits ^= left_codeword(size, word) & left_bits(size, word);
        }
        // The root's codeword runs on into the rows of soft bits, which are no longer needed.
        rows[codeword_row(leaf.ends, word)][lane] = bits;
    }
    become_writer(leaf.ends);
}

// The path's metric if one run of the leaf's bits are all zero (x) or all one (y).
fn metrics_after(n: u32, leaf: Leaf, run: u32) -> vec2u {
    var costs = vec2i();
    for (var word = run / 4; 4 * word < min(run + RUN, leaf.size); word++) {
        let values = soft_bits(n, leaf, leaf.size, word);
        costs += vec2(-sum(min(values, vec4i())), sum(max(values, vec4i())));
    }
    return min(metric + vec2u(costs), vec2(MAX_METRIC));
}

// A way to continue this lane's path: the metric, above the slot of the path and the decided bit.
fn extension(metrics: vec2u, bit: bool) -> u32 {
    return (select(metrics.x, metrics.y, bit) << 4) | ((lane % LIST) << 1) | u32(bit);
}

// Keeps the best LIST of the 2 LIST extensions, one in each lane, and returns this lane's bit. At a
// reliable leaf each path keeps its better one.
fn fork(leaf: Leaf, metrics: vec2u, one_is_better: bool) -> u32 {
    var kept = extension(metrics, one_is_better);
    if LIST > 1 && leaf.fork < firstTrailingBit(LIST) {
        // The first forks fill the list.
        kept = extension(metrics, extractBits(lane, leaf.fork, 1) == 1);
    } else if LIST > 1 && leaf.fork != RELIABLE {
        spares[lane] = extension(metrics, !one_is_better);
        posted_writers[lane] = writers;
        // In each round every spare meets exactly one lane.
        for (var turn = 1u; turn < LIST; turn++) {
            workgroupBarrier();
            let spare = spares[lane ^ turn];
            if (spare >> 4) < (kept >> 4) {
                spares[lane ^ turn] = kept;
                kept = spare;
            }
        }
        writers = posted_writers[lane_of(extractBits(kept, 1, 3))];
    }
    metric = kept >> 4;
    return kept & 1;
}

// Measures from the best path again. Every leaf passes these barriers, which therefore also keep
// one lane's writes to `rows` apart from another's reads.
fn rebase() {
    var best = metric;
    if LIST > 1 {
        posted_metrics[lane] = metric;
        workgroupBarrier();
        for (var other = 1u; other < LIST; other++) {
            best = min(best, posted_metrics[lane ^ other]);
        }
        workgroupBarrier();
    }
    metric -= best;
}

// Charges the path for `leaf`, and returns what it takes the leaf's bits to be.
fn decide(n: u32, leaf: Leaf) -> u32 {
    var bit = 0u;
    for (var run = 0u; run < leaf.size; run += RUN) {
        let metrics = metrics_after(n, leaf, run);
        if leaf.fork == FROZEN {
            metric = metrics.x;
        } else {
            var one_is_better = metrics.y < metrics.x;
            if leaf.size == 1 {
                one_is_better = soft_bits(n, leaf, 1, 0).x < 0;
            }
            bit = fork(leaf, metrics, one_is_better);
        }
        rebase();
    }
    return bit;
}

// The polar transform is its own inverse: it takes the root's codeword back to the decided bits,
// so no history of the forks is kept.
fn transform_root(n: u32) {
    for (var word = 0u; 32 * word < n; word++) {
        let row = codeword_row(n, word);
        var bits = rows[row][lane];
        for (var size = 1u; size < 32; size *= 2) {
            bits ^= (bits >> size) & left_bits(size, 0);
        }
        rows[row][lane] = bits;
    }
    for (var words = 1u; 32 * words < n; words *= 2) {
        for (var word = words; 32 * word < n; word = (word + 1) | words) {
            rows[codeword_row(n, word - words)][lane] ^= rows[codeword_row(n, word)][lane];
        }
    }
}

// Word `word` of the block, from the decided bits.
fn block_word(code: Code, word: u32) -> u32 {
    var bits = 0u;
    for (var index = 32 * word; index < min(32 * word + 32, code.block_bits); index++) {
        let position = tables[code.positions + index];
        let bit = extractBits(rows[codeword_row(code.period, position / 32)][lane], position % 32, 1);
        bits |= bit << (31 - index % 32);
    }
    return bits;
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) tile: vec3u, @builtin(local_invocation_index) thread: u32) {
    let code = codes[jobs[tile.x * (LANES / LIST)].code];
    let path = tile.x * LANES + thread;
    job = path / LIST;
    lane = thread;

    // What lies before the first leaf is frozen, and costs nothing.
    for (var row = 0u; row < CODEWORD_ROWS; row++) {
        rows[row][lane] = 0;
    }
    for (var size = 1u; size < code.period; size *= 2) {
        become_writer(size);
    }

    for (var index = code.first_leaf; index < code.first_leaf + code.leaves; index++) {
        let leaf = leaves[index];
        descend(code.period, leaf);
        ascend(leaf, decide(code.period, leaf));
    }

    transform_root(code.period);
    for (var word = 0u; word < BITS_WORDS; word++) {
        paths[path].block[word] = block_word(code, word);
    }
    paths[path].lag = metric;
}
