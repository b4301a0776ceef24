//! The textbook min-sum list decoder: bit by bit, with a full sort at every fork.

use crate::encode::transform;
use crate::error::check_length;
use crate::{Error, Path, PolarCode};

/// A path through a subtree.
struct Branch {
    /// The path that entered the subtree.
    parent: usize,
    /// The subtree's codeword.
    bits: Vec<bool>,
    metric: f32,
}

impl PolarCode {
    /// Successive-cancellation decoding of E soft bits (positive means bit 0) with a list of `list`
    /// paths, best first. A list of 1 is plain SC.
    pub fn decode(&self, soft_bits: &[f32], list: usize) -> Result<Vec<Path<f32>>, Error> {
        check_length(soft_bits, self.e())?;
        if let Some(index) = soft_bits.iter().position(|value| !value.is_finite()) {
            return Err(Error::NotFinite(index));
        }
        if list == 0 {
            return Err(Error::ListSize(list));
        }
        let mut combined = vec![0.0; self.n().min(self.e())];
        for (index, value) in soft_bits.iter().enumerate() {
            combined[index % self.n()] += value;
        }
        let mut branches =
            descend(self.frozen(), &[self.to_mother_code(&combined, f32::INFINITY)], &[0.0], list);
        branches.sort_by(|a, b| a.metric.total_cmp(&b.metric));
        let best = branches[0].metric;
        let path = |Branch { mut bits, metric, .. }| {
            transform(&mut bits);
            let inputs = bits.into_iter().zip(self.frozen());
            let decisions: Vec<bool> = inputs.filter_map(|(bit, frozen)| (!frozen).then_some(bit)).collect();
            Path { block: self.deinterleave(&decisions), metric: metric - best }
        };
        Ok(branches.into_iter().map(path).collect())
    }
}

fn descend(frozen: &[bool], soft_bits: &[Vec<f32>], metrics: &[f32], list: usize) -> Vec<Branch> {
    if let [frozen] = frozen {
        return decide(*frozen, soft_bits, metrics, list);
    }
    let half = frozen.len() / 2;
    let pairs = |path: usize| soft_bits[path][..half].iter().zip(&soft_bits[path][half..]);

    let f = |(a, b): (&f32, &f32)| a.signum() * b.signum() * a.abs().min(b.abs());
    let to_left: Vec<Vec<f32>> = (0..metrics.len()).map(|path| pairs(path).map(f).collect()).collect();
    let left = descend(&frozen[..half], &to_left, metrics, list);

    let g = |((a, b), &bit): ((&f32, &f32), &bool)| if bit { b - a } else { b + a };
    let to_right: Vec<Vec<f32>> =
        left.iter().map(|l| pairs(l.parent).zip(&l.bits).map(g).collect()).collect();
    let metrics: Vec<f32> = left.iter().map(|branch| branch.metric).collect();
    let right = descend(&frozen[half..], &to_right, &metrics, list);

    let join = |right: Branch| {
        let left = &left[right.parent];
        let sums = left.bits.iter().zip(&right.bits).map(|(l, r)| l ^ r);
        Branch { parent: left.parent, bits: sums.chain(right.bits.iter().copied()).collect(), ..right }
    };
    right.into_iter().map(join).collect()
}

fn decide(frozen: bool, soft_bits: &[Vec<f32>], metrics: &[f32], list: usize) -> Vec<Branch> {
    let choices: &[bool] = if frozen { &[false] } else { &[false, true] };
    let mut branches = Vec::new();
    for (parent, (soft_bit, metric)) in soft_bits.iter().zip(metrics).enumerate() {
        for &bit in choices {
            let disagreement = if bit { soft_bit[0] } else { -soft_bit[0] };
            branches.push(Branch { parent, bits: vec![bit], metric: metric + disagreement.max(0.0) });
        }
    }
    branches.sort_by(|a, b| a.metric.total_cmp(&b.metric));
    branches.truncate(list);
    branches
}
