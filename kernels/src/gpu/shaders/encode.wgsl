// Attaches the CRC, encodes, rate-matches and scrambles, for polar and tail-biting codes alike. A
// team of PERIOD_WORDS threads takes one message.

@group(0) @binding(MESSAGES) var<storage> messages: array<Message>;
@group(0) @binding(OUTPUT) var<storage, read_write> codewords: array<u32>;

// Each team's circular buffer, followed by zeros.
var<workgroup> buffers: array<array<u32, PERIOD_WORDS + 1>, THREADS / PERIOD_WORDS>;

// 32 bits of a circular buffer, from place `start` on. No buffer is short enough to wrap twice.
fn window(team: u32, period: u32, start: u32) -> u32 {
    let bits = funnel(buffers[team][start / 32], buffers[team][start / 32 + 1], start % 32);
    let before_wrap = period - start;
    return bits | select(0u, buffers[team][0] << before_wrap, before_wrap < 32);
}

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
    let team = thread / PERIOD_WORDS;
    let member = thread % PERIOD_WORDS;
    let index = id.x / PERIOD_WORDS;
    let message = messages[min(index, shape.items - 1)];
    let code = codes[message.code];

    var payload = message.payload;
    buffers[team][member] = codeword_word(code, &payload, message.rnti, member);
    if member == 0 {
        buffers[team][PERIOD_WORDS] = 0;
    }
    workgroupBarrier();

    if index >= shape.items {
        return;
    }
    // Codewords are padded with zeros to a multiple of 64 bits.
    for (var word = member; word < 2 * div_ceil(code.coded_bits, 64); word += PERIOD_WORDS) {
        let plain = window(team, code.period, 32 * word % code.period);
        let bits = plain ^ scrambling_word(message.scrambling, word);
        let remaining = code.coded_bits - min(32 * word, code.coded_bits);
        codewords[message.first_word + word] = select(bits & ~(~0u << remaining), bits, remaining >= 32);
    }
}
