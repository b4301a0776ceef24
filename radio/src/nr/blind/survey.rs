//! Finds the DCI sizes that nobody configured, by trying all of them on strong PDCCHs that did not decode.

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::RangeInclusive,
};

use pdcch::Decoder;

use super::{Blind, FIRM, Finding, Job, LEVELS};
use crate::{Error, nr::plan::Monitor};

/// From the smallest format 0_2 to the largest format 1_1 that a single cell is likely to have.
const SIZES: RangeInclusive<usize> = 20..=84;
/// The CCEs that are tried in one survey.
const SAMPLE_CCES: usize = 128;
/// A real DCI passes at one wrong size in 256. It takes this many different payloads to believe a size.
const WITNESSES: usize = 3;
/// The most sizes that are added to one CORESET.
const MAX_FOUND: usize = 8;
/// The most spans between surveys that find nothing.
const MAX_PAUSE: u32 = 256;

/// The search for one CORESET's sizes.
#[derive(Default)]
pub struct Survey {
    /// By size, the payloads that were found with it.
    witnesses: BTreeMap<usize, BTreeSet<[u64; 3]>>,
    found: usize,
    /// Surveys since one found a DCI, and spans until the next.
    failures: u32,
    pause: u32,
}

impl Survey {
    /// Whether the next span's unexplained occasions are wanted.
    pub fn is_due(&self) -> bool {
        self.pause == 0 && self.found < MAX_FOUND
    }

    /// Takes the unexplained occasions of one span, and returns the sizes that they prove.
    pub fn run(
        &mut self,
        monitor: &Monitor,
        mut jobs: Vec<Job>,
        decoder: &Decoder,
    ) -> Result<Vec<usize>, Error> {
        if !self.is_due() || jobs.is_empty() {
            self.pause = self.pause.saturating_sub(1);
            return Ok(Vec::new());
        }
        let mut cces = 0;
        jobs.retain(|job| {
            let is_needed = cces < SAMPLE_CCES;
            cces += job.unexplained();
            is_needed
        });
        for job in &mut jobs {
            job.spaces = 1;
            job.findings.clear();
        }
        let (survey, nobody) = (monitor.surveying(SIZES), BTreeSet::new());
        let mut blind = Blind::new(&survey, &nobody, decoder);
        for level in LEVELS {
            blind.gather(&jobs, &[level], Job::is_unexplained);
            if survey.scrambling_id.is_some() {
                blind.solve(&mut jobs)
            } else {
                blind.run(&mut jobs, false, true, &[])
            }?;
        }
        jobs.iter_mut().for_each(Job::settle);

        // The known sizes were tried too, so that their DCIs cannot witness a wrong one.
        let is_witness =
            |finding: &&Finding| finding.margin >= FIRM && !monitor.has_size(finding.payload.len());
        let mut is_progress = false;
        for finding in jobs.iter().flat_map(|job| &job.findings).filter(is_witness) {
            is_progress |=
                self.witnesses.entry(finding.payload.len()).or_default().insert(finding.payload.words());
        }
        let proven = self.witnesses.extract_if(.., |_, payloads| payloads.len() >= WITNESSES);
        let sizes: Vec<usize> = proven.map(|(bits, _)| bits).collect();
        self.found += sizes.len();
        self.failures = if is_progress { 0 } else { self.failures + 1 };
        self.pause = (4u32.saturating_pow(self.failures) - 1).min(MAX_PAUSE);
        Ok(sizes)
    }
}
