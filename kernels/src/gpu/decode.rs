//! Cutting decodes into chunks, and reading their findings.
//!
//! Jobs are taken in the order of their soft bits. A chunk thus holds one stretch of the pool with all
//! the jobs that read it, and what they share is uploaded once.

use std::ops::Range;
use std::{iter, mem, ptr};

use bytemuck::{Zeroable, cast_slice};

use super::Gpu;
use super::chunk::{Chunk, Contents, FULL_BYTES, MAX_WORKGROUPS, Workgroups};
use super::kernel::Kernel;
use super::layout::{self, Binding, INPUT_WORDS, LANES, PERIOD_WORDS, Shape, THREADS, VITERBI_TEAM};
use super::tables::Tables;
use crate::code::Kind;
use crate::{Code, Error, Finding, Fit, Job, Sink, Work, for_each_task};

const FINDINGS_PER_TASK: usize = 1024;

pub(super) fn decode(gpu: &Gpu, work: &Work<'_>, sink: Sink<'_>) -> Result<(), Error> {
    let polar =
        Decoder { kernel: Kernel::Polar(work.list), paths: work.list.paths(), team: work.list.paths() };
    let viterbi = Decoder { kernel: Kernel::Viterbi, paths: 1, team: VITERBI_TEAM };
    let (mut for_polar, mut for_viterbi) = (Vec::new(), Vec::new());
    for group in work.groups {
        let code = &*group.code;
        let queue = if matches!(code.kind, Kind::Polar(..)) { &mut for_polar } else { &mut for_viterbi };
        queue.reserve(group.jobs.len());
        for job in &group.jobs {
            let start = work.soft_bits.len() - work.soft_bits_from(job, code.coded_bits())?.len();
            queue.push(Pending { start, code, job });
        }
    }
    let chunks = [(polar, for_polar), (viterbi, for_viterbi)].into_iter().flat_map(|(decoder, mut queue)| {
        queue.sort_by_key(|pending| pending.start);
        let mut queue = queue.into_iter().peekable();
        iter::from_fn(move || {
            queue.peek()?;
            let mut builder = Builder::new(work, decoder);
            while let Some(pending) = queue.next_if(|_| builder.has_room(gpu.chunk_items)) {
                builder.add(pending);
            }
            Some(builder.finish())
        })
    });
    gpu.run(chunks, |labels, words| report(cast_slice(words), &labels, gpu.threads, sink))
}

#[derive(Clone, Copy)]
struct Decoder {
    kernel: Kernel,
    paths: usize,
    /// The threads that a job takes.
    team: usize,
}

impl Decoder {
    fn tile_jobs(self) -> usize {
        LANES / self.team
    }

    /// Recovery takes a workgroup for each job, and the fit a part of one for each path that passes.
    fn max_jobs(self) -> usize {
        MAX_WORKGROUPS.min(MAX_WORKGROUPS * (THREADS / PERIOD_WORDS) / self.paths)
    }
}

struct Pending<'a> {
    start: usize,
    code: &'a Code,
    job: &'a Job,
}

/// What the host adds to the findings of a job.
#[derive(Clone, Copy)]
struct Label<'a> {
    tag: u32,
    code: &'a Code,
}

struct Builder<'a> {
    work: &'a Work<'a>,
    decoder: Decoder,
    tables: Tables,
    pool: Pool,
    jobs_by_code: Vec<Vec<(layout::Job, Label<'a>)>>,
    tiles: usize,
}

impl<'a> Builder<'a> {
    fn new(work: &'a Work<'a>, decoder: Decoder) -> Self {
        Self {
            work,
            decoder,
            tables: Tables::default(),
            pool: Pool::default(),
            jobs_by_code: Vec::new(),
            tiles: 0,
        }
    }

    fn has_room(&self, max_jobs: usize) -> bool {
        self.tiles * self.decoder.tile_jobs() < self.decoder.max_jobs().min(max_jobs)
            && self.pool.len < FULL_BYTES
            && self.tables.bytes() < FULL_BYTES
    }

    fn add(&mut self, Pending { start, code, job }: Pending<'a>) {
        let entry = layout::Job {
            code: self.tables.code(code),
            start: self.pool.add(start..start + code.coded_bits()) as u32,
            scrambling: job.scrambling.into(),
            rntis: self.tables.rntis(job.rntis, self.work.rnti_sets),
        };
        if entry.code as usize == self.jobs_by_code.len() {
            self.jobs_by_code.push(Vec::new());
        }
        let jobs = &mut self.jobs_by_code[entry.code as usize];
        self.tiles += usize::from(jobs.len().is_multiple_of(self.decoder.tile_jobs()));
        jobs.push((entry, Label { tag: job.tag, code }));
    }

    fn finish(mut self) -> (Chunk<'a>, Vec<Label<'a>>) {
        let tile_jobs = self.decoder.tile_jobs();
        for jobs in &mut self.jobs_by_code {
            // Copies of a job that accept no RNTI fill the last tile of each code.
            let filler = layout::Job { rntis: Zeroable::zeroed(), ..jobs[0].0 };
            jobs.resize(jobs.len().next_multiple_of(tile_jobs), (filler, jobs[0].1));
        }
        let (jobs, labels): (Vec<_>, Vec<_>) = self.jobs_by_code.into_iter().flatten().unzip();
        let (items, paths) = (jobs.len(), jobs.len() * self.decoder.paths);
        let shape = Shape {
            items: items as u32,
            paths: self.decoder.paths as u32,
            tile_jobs: tile_jobs as u32,
            columns: 0,
        };
        let pieces = self.pool.stretches.into_iter().map(|stretch| &self.work.soft_bits[stretch]);

        let mut chunk = Chunk::default();
        chunk.upload(Binding::Shape, vec![shape]);
        chunk.upload(Binding::Jobs, jobs);
        chunk.upload(Binding::Grid, vec![0_u32, 1, 1]);
        chunk.buffers.push((Binding::Pool, Contents::SoftBits(pieces.collect())));
        self.tables.upload_with(&mut chunk);
        chunk.reserve::<layout::Combined>(Binding::Combined, items);
        chunk.reserve::<[u32; INPUT_WORDS]>(Binding::Inputs, items);
        chunk.reserve::<layout::Path>(Binding::Paths, paths);
        chunk.dispatch(Kernel::Recover, items);
        chunk.dispatch(self.decoder.kernel, self.tiles);
        chunk.dispatch(Kernel::Check, paths.div_ceil(THREADS));
        chunk.dispatches.push((Kernel::Fit, Workgroups::Indirect));
        chunk.read_back_counted::<layout::Finding>(paths);
        (chunk, labels)
    }
}

/// The stretches of the caller's pool that a chunk reads, without the gaps between them.
#[derive(Default)]
struct Pool {
    stretches: Vec<Range<usize>>,
    len: usize,
}

impl Pool {
    /// Returns where `range` starts in the upload. Ranges must come in the order of their starts.
    fn add(&mut self, range: Range<usize>) -> usize {
        let covered_to = match self.stretches.last_mut() {
            Some(last) if range.start <= last.end => {
                let end = last.end.max(range.end);
                mem::replace(&mut last.end, end)
            }
            _ => {
                self.stretches.push(range.clone());
                range.start
            }
        };
        let start = self.len - (covered_to - range.start);
        self.len += range.end.saturating_sub(covered_to);
        start
    }
}

/// Hands the findings to `sink`, in runs that do not part those of a job.
fn report(
    mut findings: &[layout::Finding],
    labels: &[Label<'_>],
    threads: usize,
    sink: Sink<'_>,
) -> Result<(), Error> {
    let mut runs = Vec::new();
    while !findings.is_empty() {
        let end =
            (FINDINGS_PER_TASK..findings.len()).find(|&index| findings[index].job != findings[index - 1].job);
        runs.extend(findings.split_off(..end.unwrap_or(findings.len())));
    }
    for_each_task(runs.into_iter(), threads, |run| {
        let label_of = |finding: &layout::Finding| labels[finding.job as usize];
        if run.iter().any(|finding| finding.job as usize >= labels.len()) {
            return Err(Error::Gpu("the GPU has reported a job that it was not given".into()));
        }
        for run in run.chunk_by(|a, b| ptr::eq(label_of(a).code, label_of(b).code)) {
            let findings: Vec<Finding> =
                run.iter().map(|finding| labelled(finding, label_of(finding))).collect();
            sink(label_of(&run[0]).code, &findings);
        }
        Ok(())
    })
}

fn labelled(finding: &layout::Finding, Label { tag, code }: Label<'_>) -> Finding {
    let layout::Fit { correlation, magnitude, energy, nonzero } = finding.fit;
    Finding {
        tag,
        rnti: finding.rnti as u16,
        lag: finding.lag as u8,
        payload: layout::payload_of(finding.block, code.payload_bits()),
        fit: Fit { correlation, magnitude, energy, nonzero },
    }
}
