//! The rate-1/3 mother code of TS 36.212 5.1.3.1 and its maximum-likelihood decoder.

/// The number of delay elements in the encoder.
pub const MEMORY: usize = 6;

/// The generator polynomials of the three streams. Bit 6 taps the input `c[k]`, bit 0 taps `c[k - 6]`.
pub const GENERATORS: [u8; 3] = [0o133, 0o171, 0o165];

const STATES: usize = 1 << MEMORY;

/// The three coded bits for a register that holds the input in bit 6 and the state below it.
fn outputs(register: usize) -> [bool; 3] {
    GENERATORS.map(|taps| (register & usize::from(taps)).count_ones() % 2 == 1)
}

/// The three coded bits of each step. The encoder starts in the state that it ends in.
pub(crate) fn encode(message: &[bool]) -> Vec<[bool; 3]> {
    let shift_in = |register: usize, bit: bool| (register >> 1) | (usize::from(bit) << MEMORY);
    let mut register = message[message.len() - MEMORY..].iter().copied().fold(0, shift_in);
    let step = |&bit: &bool| {
        register = shift_in(register, bit);
        outputs(register)
    };
    message.iter().map(step).collect()
}

/// The message whose codeword correlates best with the soft bits: one Viterbi pass for each start state.
pub(crate) fn decode(soft_bits: &[[f32; 3]]) -> Vec<bool> {
    let branch_metrics: Vec<[f32; 2 * STATES]> = soft_bits
        .iter()
        .map(|soft| {
            std::array::from_fn(|register| {
                outputs(register)
                    .iter()
                    .zip(soft)
                    .map(|(&bit, &value)| if bit { -value } else { value })
                    .sum()
            })
        })
        .collect();
    (0..STATES)
        .map(|start| best_cycle(&branch_metrics, start))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or_else(Vec::new, |(_, message)| message)
}

/// The metric and the message of the best path that starts and ends in `start`.
fn best_cycle(branch_metrics: &[[f32; 2 * STATES]], start: usize) -> (f32, Vec<bool>) {
    let mut metrics = [f32::NEG_INFINITY; STATES];
    metrics[start] = 0.0;
    // For each step and state, the bit that left the register on the surviving branch.
    let mut survivors = vec![[false; STATES]; branch_metrics.len()];
    for (branches, survivor) in branch_metrics.iter().zip(&mut survivors) {
        metrics = std::array::from_fn(|state| {
            let [zero, one] = [2 * state, 2 * state + 1].map(|r| metrics[r % STATES] + branches[r]);
            survivor[state] = one > zero;
            zero.max(one)
        });
    }

    let mut state = start;
    let mut message = vec![false; survivors.len()];
    for (bit, survivor) in message.iter_mut().zip(&survivors).rev() {
        *bit = state >> (MEMORY - 1) == 1;
        state = (2 * state + usize::from(survivor[state])) % STATES;
    }
    (metrics[start], message)
}
