//! The way of up to 64 jobs through the stages, and the memory that it takes.

use bytemuck::Zeroable;
use fearless_simd::Simd;

use super::octet::Octet;
use super::recover::{self, Recovered};
use super::row::{LANES, Row};
use super::scrambling::Scrambler;
use super::verdict::{self, Found, Pass, Paths};
use super::{fit, polar, transpose, viterbi};
use crate::code::Kind;
use crate::{Code, Error, Finding, Job, ListSize, Work};

/// A thread's working memory. Nothing in it needs clearing between uses.
pub(super) struct Scratch {
    buffers: Box<Buffers>,
    scrambler: Scrambler,
    found: Found,
}

#[derive(Zeroable)]
struct Buffers {
    recovered: Recovered,
    /// The decoder's inputs in the upper half, and below them the polar tree that all paths share.
    shared: [Octet; 2 * polar::MAX_OCTETS],
    /// The decided block, a row per bit, in the signs.
    block: [Row; Code::MAX_BLOCK_BITS],
    paths: Paths,
    polar: polar::Buffers,
    viterbi: viterbi::Buffers,
}

impl Scratch {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self {
            buffers: bytemuck::zeroed_box(),
            scrambler: Scrambler::new(),
            found: Found::default(),
        })
    }
}

/// The findings of `jobs`.
pub(super) fn decode<'a, S: Simd>(
    simd: S,
    work: &Work<'_>,
    code: &Code,
    jobs: &[Job],
    scratch: &'a mut Scratch,
) -> Result<&'a [Finding], Error> {
    scratch.found.findings.clear();
    for first in (0..jobs.len()).step_by(LANES) {
        decode_first(simd, work, code, &jobs[first..], scratch)?;
    }
    // Soft bits that are all zero fit anything.
    scratch.found.findings.retain(|finding| finding.fit.nonzero > 0);
    Ok(&scratch.found.findings)
}

/// Decodes the first [`LANES`] jobs.
fn decode_first<S: Simd>(
    simd: S,
    work: &Work<'_>,
    code: &Code,
    jobs: &[Job],
    scratch: &mut Scratch,
) -> Result<(), Error> {
    let Scratch { buffers, scrambler, found } = scratch;
    let Buffers { recovered, shared, block, paths, polar, viterbi } = &mut **buffers;
    let block = &mut block[..code.block_bits()];
    let list = if matches!(code.kind, Kind::Polar(..)) { work.list } else { ListSize::One };
    let lanes = recover::lanes(list);
    recover::recover(simd, work, code, jobs, lanes, scrambler, recovered)?;
    transpose::transpose(simd, code, recovered, bytemuck::cast_mut(shared));
    if let Kind::Polar(_, schedule) = &code.kind {
        polar::descend(simd, schedule, shared, polar);
    }

    let earlier = found.findings.len();
    found.lanes.clear();
    let passes = jobs.chunks(LANES / list.paths()).zip(lanes.chunks(LANES / list.paths()));
    for (index, (jobs, lanes)) in passes.enumerate() {
        let scores = match &code.kind {
            Kind::Polar(polar_code, schedule) => {
                let decode = match list {
                    ListSize::One => polar::decode::<S, 1>,
                    ListSize::Two => polar::decode::<S, 2>,
                    ListSize::Four => polar::decode::<S, 4>,
                    ListSize::Eight => polar::decode::<S, 8>,
                };
                decode(simd, schedule, polar_code.interleaver(), index, shared, polar, block)
            }
            Kind::TailBiting(_) => {
                let inputs = &shared.as_flattened()[code.period()..2 * code.period()];
                viterbi::decode(simd, code, inputs, jobs.len(), viterbi, block);
                Row([i8::MAX; LANES])
            }
        };
        let passed = verdict::check(simd, code, block, &scores, paths);
        let pass =
            Pass { jobs, log_paths: list.paths().ilog2(), lanes, rnti_sets: work.rnti_sets, scores: &scores };
        verdict::collect(simd, code, &pass, passed, paths, found);
    }
    fit::measure(simd, code, recovered, &found.lanes, &mut found.findings[earlier..]);
    Ok(())
}
