//! The pruned decoding tree of a polar code, flattened into a list of steps.
//!
//! Sizes and places are counted in octets of eight bits. A node of n octets keeps its soft bits in the octets
//! n..2n of the tree. Its codeword is periodic wherever a left child is frozen, so only its last period is
//! kept, as a [`Codeword`].

use polar_codes::PolarCode;
use polar_codes::fixed::{self, Node};

pub(crate) const OCTET: usize = 8;

/// `half` is the size of a node's children. A leaf's codeword is the octet `at`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// Goes down from a node whose soft bits are known.
    Enter { half: u8, entry: Entry },
    /// Computes the right child's soft bits from the `left` child's codeword, and may enter it while they
    /// are in registers. A `shared` node lies on the way to the first fork, so its soft bits are the same
    /// for all paths.
    Right { half: u8, left: Codeword, shared: bool, then: Option<Entry> },
    /// Makes a node's codeword from its children's.
    Join { half: u8, left: Codeword, right: Codeword },
    /// Charges the paths for a frozen right child.
    Frozen { size: u8, at: u8 },
    /// Decides the one information bit of a repetition node.
    Repetition { size: u8, at: u8 },
    /// Decodes any other node of one octet. `free` has a one for each information bit, the first lowest.
    Octet { free: u8, at: u8 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Entry {
    /// Computes the left child's soft bits.
    Left,
    /// Charges the paths for a frozen left child, and computes the right child's soft bits.
    PastFrozen,
}

/// The octets of the partial sums that a node's codeword repeats. They end where the node's inputs do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Codeword {
    pub(crate) start: u8,
    /// A power of two.
    pub(crate) period: u8,
}

/// For each information bit: 0 if the list does not fork at it, else the number of paths that a list
/// without limit has before it, up to 128. Any `u8` is an index.
pub(crate) type Forks = [u8; 256];

pub(crate) struct Schedule {
    /// The way down to the first leaf, only `Enter`. It charges nothing, and is taken once for all paths.
    pub(crate) descent: Vec<Step>,
    /// The size of that leaf.
    pub(crate) first_leaf: usize,
    /// That leaf and the rest.
    pub(crate) steps: Vec<Step>,
    pub(crate) forks: Box<Forks>,
}

impl Schedule {
    pub(crate) fn new(code: &PolarCode) -> Self {
        let frozen = code.frozen();
        let mut descent = Vec::new();
        visit(frozen, 0, frozen.len() / OCTET, &mut descent);
        let steps =
            descent.split_off(descent.iter().take_while(|step| matches!(step, Step::Enter { .. })).count());
        let first_leaf = (frozen.len() / OCTET) >> descent.len();
        let (mut forks, mut paths) = (Box::new([0; 256]), 1);
        for (entry, _) in forks.iter_mut().zip(fixed::forks(code)).filter(|&(_, forks)| forks) {
            (*entry, paths) = (paths, paths.max(paths << 1));
        }
        Self { descent, first_leaf, steps, forks }
    }
}

fn visit(frozen: &[bool], start: usize, len: usize, steps: &mut Vec<Step>) -> Codeword {
    let (middle, end) = (start + len / 2, start + len);
    let (size, half, at) = (len as u8, len as u8 / 2, end as u8 - 1);
    let inputs = |from: usize, to: usize| &frozen[OCTET * from..OCTET * to];
    let mut enter = |entry| match steps.last_mut() {
        Some(Step::Right { then: then @ None, .. }) => *then = Some(entry),
        _ => steps.push(Step::Enter { half, entry }),
    };
    match Node::of(inputs(start, end)) {
        Node::Frozen => steps.push(Step::Frozen { size, at }),
        Node::Repetition => steps.push(Step::Repetition { size, at }),
        _ if len == 1 => {
            let free = inputs(start, end).iter().rfold(0, |free, &frozen| free << 1 | u8::from(!frozen));
            steps.push(Step::Octet { free, at });
        }
        _ if Node::of(inputs(start, middle)) == Node::Frozen => {
            enter(Entry::PastFrozen);
            return visit(frozen, middle, len / 2, steps);
        }
        _ => {
            enter(Entry::Left);
            let left = visit(frozen, start, len / 2, steps);
            steps.push(Step::Right { half, left, shared: !inputs(0, start).contains(&false), then: None });
            let right = visit(frozen, middle, len / 2, steps);
            // Nothing reads the codeword of a node that ends the code.
            if OCTET * end < frozen.len() {
                steps.push(Step::Join { half, left, right });
            }
            return Codeword { start: start as u8, period: size };
        }
    }
    Codeword { start: at, period: 1 }
}
