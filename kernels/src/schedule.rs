//! The pruned decoding tree of a polar code, flattened into a list of steps.
//!
//! A node of n bits keeps its soft bits in the rows n..2n of the tree, and its codeword in the rows
//! at..at + n of the partial sums, where `at` is its first input.

use polar_codes::fixed::Node;

/// `half` is the size of a node's children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// Computes the left child's soft bits.
    Left { half: u16 },
    /// Computes the right child's soft bits from the left child's codeword. A `shared` node lies on the
    /// way to the first fork, so its soft bits are the same for all paths.
    Right { half: u16, at: u16, shared: bool },
    /// Charges the paths for a frozen left child, and computes the right child's soft bits.
    PastFrozen { half: u16 },
    /// Charges the paths for a frozen right child.
    Frozen { size: u16, at: u16 },
    /// Decides the one information bit of a repetition node.
    Fork { size: u16, at: u16 },
    /// Makes a node's codeword from its children's.
    Join { half: u16, at: u16 },
    /// The same, where the left child is frozen.
    Mirror { half: u16, at: u16 },
}

pub(crate) struct Schedule {
    /// The way down to the first fork, only `Left` and `PastFrozen`. It charges nothing, and is taken
    /// once for all paths.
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

fn visit(frozen: &[bool], start: usize, len: usize, steps: &mut Vec<Step>) {
    let (at, size, half) = (start as u16, len as u16, len as u16 / 2);
    match Node::of(&frozen[start..start + len]) {
        Node::Frozen => steps.push(Step::Frozen { size, at }),
        Node::Repetition => steps.push(Step::Fork { size, at }),
        _ => {
            let middle = start + len / 2;
            let left_frozen = Node::of(&frozen[start..middle]) == Node::Frozen;
            if left_frozen {
                steps.push(Step::PastFrozen { half });
            } else {
                steps.push(Step::Left { half });
                visit(frozen, start, len / 2, steps);
                steps.push(Step::Right { half, at, shared: !frozen[..start].contains(&false) });
            }
            visit(frozen, middle, len / 2, steps);
            // Nothing reads the codeword of a node that ends the code.
            if start + len < frozen.len() {
                steps.push(if left_frozen { Step::Mirror { half, at } } else { Step::Join { half, at } });
            }
        }
    }
}
