//! The last three levels of the polar tree. Loops and a schedule would cost more there than the work
//! does, so the recursion is unrolled, and only the frozen bits are left to run time.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;

use super::list::{Decided, List};
use super::row::{Lanes, Row};
use crate::schedule::OCTET;

pub(super) type Octet = [Row; OCTET];

/// The soft bit of a XOR b.
#[inline(always)]
pub(super) fn f<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    a.min(b).max(Lanes::splat(a.simd, 0).saturating_sub(a.max(b)))
}

/// The soft bit of b, if a XOR b is the first bit of `codeword`. That bit is used up.
#[inline(always)]
pub(super) fn g<S: Simd>(a: Lanes<S>, b: Lanes<S>, codeword: &mut Lanes<S>) -> Lanes<S> {
    let differ = codeword.simd_lt(0);
    *codeword += *codeword;
    differ.select(b.saturating_sub(a), b.saturating_add(a))
}

/// The soft bit of b, if a XOR b is frozen.
#[inline(always)]
pub(super) fn past_frozen<S: Simd, const L: usize>(
    list: &mut List<S, L>,
    a: Lanes<S>,
    b: Lanes<S>,
) -> Lanes<S> {
    let sum = b.saturating_add(a);
    // This is f(a, b) wherever that is negative.
    list.charge_zero(a.min(b).saturating_sub(sum.min(0)));
    sum
}

/// Decodes an octet that is neither frozen nor a repetition. `free` has its information bits, the first lowest.
#[inline(always)]
pub(super) fn decode<S: Simd, const L: usize>(list: &mut List<S, L>, rows: &Octet, free: u8) -> Decided<S> {
    halves::<S, L, { OCTET / 2 }>(list, rows, free)
}

#[inline(always)]
fn node<S: Simd, const L: usize, const N: usize>(
    list: &mut List<S, L>,
    rows: &[Row; N],
    free: u8,
) -> Decided<S> {
    if free == 0 {
        for row in rows {
            list.charge_zero(row.load(list.simd));
        }
        list.freeze()
    } else if const { N == 1 } || free == 1 << (N - 1) {
        list.decide(rows)
    } else if const { N == 2 } {
        halves::<S, L, 1>(list, rows, free)
    } else {
        halves::<S, L, 2>(list, rows, free)
    }
}

#[inline(always)]
fn halves<S: Simd, const L: usize, const HALF: usize>(
    list: &mut List<S, L>,
    rows: &[Row],
    free: u8,
) -> Decided<S> {
    let (simd, follow) = (list.simd, List::<S, L>::follow);
    let (a, b) = rows.split_at(HALF);
    let mut child = [Row::zeroed(); HALF];
    for index in 0..HALF {
        child[index].store(f(a[index].load(simd), b[index].load(simd)));
    }
    let left = node(list, &child, free % (1 << HALF));
    let mut sums = left.codeword;
    for index in 0..HALF {
        let (a, b) = (follow(a[index].load(simd), left.parents), follow(b[index].load(simd), left.parents));
        child[index].store(g(a, b, &mut sums));
    }
    let right = node(list, &child, free >> HALF);
    // 0xAA, 0xCC or 0xF0.
    let first_halves = !(u8::MAX / (1 << HALF | 1)) as i8;
    Decided {
        codeword: follow(left.codeword, right.parents) & first_halves ^ right.codeword,
        parents: follow(left.parents, right.parents),
    }
}
