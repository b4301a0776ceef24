//! The pruned decoding tree of a polar code, flattened into a list of steps.
//!
//! A node of n bits keeps its soft bits in the rows n..2n of the tree. Its codeword is periodic wherever
//! a left child is frozen, so only its last period is kept, as a [`Codeword`].

use polar_codes::fixed::Node;

/// `half` is the size of a node's children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// Goes down from a node whose soft bits are known.
    Enter { half: u16, entry: Entry },
    /// Computes the right child's soft bits from the `left` child's codeword, and may enter it while they
    /// are in registers. A `shared` node lies on the way to the first fork, so its soft bits are the same
    /// for all paths.
    Right { half: u16, left: Codeword, shared: bool, then: Option<Entry> },
    /// Charges the paths for a frozen right child. Its codeword is the row `at`.
    Frozen { size: u16, at: u16 },
    /// Decides the one information bit of a repetition node. Its codeword is the row `at`.
    Fork { size: u16, at: u16 },
    /// Makes a node's codeword from its children's.
    Join { half: u16, left: Codeword, right: Codeword },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Entry {
    /// Computes the left child's soft bits.
    Left,
    /// Charges the paths for a frozen left child, and computes the right child's soft bits.
    PastFrozen,
}

/// The rows of the partial sums that a node's codeword repeats. They end where the node's inputs do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Codeword {
    pub(crate) start: u16,
    /// A power of two.
    pub(crate) period: u16,
}

pub(crate) struct Schedule {
    /// The way down to the first fork, only `Enter`. It charges nothing, and is taken once for all paths.
    pub(crate) descent: Vec<Step>,
    /// The rest, which starts with a `Fork`.
    pub(crate) steps: Vec<Step>,
}

impl Schedule {
    pub(crate) fn new(frozen: &[bool]) -> Self {
        let mut descent = Vec::new();
        visit(frozen, 0, frozen.len(), &mut descent);
        let first_fork = descent.iter().position(|step| matches!(step, Step::Fork { .. }));
        let steps = descent.split_off(first_fork.unwrap_or(0));
        Self { descent, steps }
    }
}

fn visit(frozen: &[bool], start: usize, len: usize, steps: &mut Vec<Step>) -> Codeword {
    let (middle, end) = (start + len / 2, start + len);
    let (size, half, at) = (len as u16, len as u16 / 2, end as u16 - 1);
    let mut enter = |entry| match steps.last_mut() {
        Some(Step::Right { then: then @ None, .. }) => *then = Some(entry),
        _ => steps.push(Step::Enter { half, entry }),
    };
    match Node::of(&frozen[start..end]) {
        Node::Frozen => steps.push(Step::Frozen { size, at }),
        Node::Repetition => steps.push(Step::Fork { size, at }),
        _ if Node::of(&frozen[start..middle]) == Node::Frozen => {
            enter(Entry::PastFrozen);
            return visit(frozen, middle, len / 2, steps);
        }
        _ => {
            enter(Entry::Left);
            let left = visit(frozen, start, len / 2, steps);
            steps.push(Step::Right { half, left, shared: !frozen[..start].contains(&false), then: None });
            let right = visit(frozen, middle, len / 2, steps);
            // Nothing reads the codeword of a node that ends the code.
            if end < frozen.len() {
                steps.push(Step::Join { half, left, right });
            }
            return Codeword { start: start as u16, period: size };
        }
    }
    Codeword { start: at, period: 1 }
}
