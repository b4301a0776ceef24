//! Spreads the slots of one grid over the threads, and learns its DCI sizes.

use std::ops::Range;

use rayon::prelude::*;

use super::{
    chunk::{Claim, Context},
    grid::Grid,
};
use crate::{Error, Notice, NoticeKind, nr::blind::Survey};

/// Slots that are decoded in one batch. It does not depend on the threads, so neither does the result.
const CHUNK_SLOTS: i64 = 10;

/// A grid, and how far it has been decoded.
pub struct Lane {
    pub grid: Grid,
    /// By monitor.
    surveys: Vec<Survey>,
    pub next_slot: Option<i64>,
}

impl Lane {
    pub fn new(grid: Grid) -> Self {
        Self { surveys: grid.monitors.iter().map(|_| Survey::default()).collect(), grid, next_slot: None }
    }

    /// Decodes `slots`, and again for as long as that proves new DCI sizes. Returns the unexplained CCEs.
    pub fn decode(
        &mut self,
        context: &Context,
        slots: Range<i64>,
        claims: &mut Vec<Claim>,
        notices: &mut Vec<Notice>,
    ) -> Result<usize, Error> {
        loop {
            let firsts: Vec<i64> = slots.clone().step_by(CHUNK_SLOTS as usize).collect();
            let chunks = firsts
                .into_par_iter()
                .map(|first| context.decode(&self.grid, first..slots.end.min(first + CHUNK_SLOTS)));
            let (found, mut remains): (Vec<_>, Vec<_>) =
                chunks.collect::<Result<Vec<_>, _>>()?.into_iter().unzip();
            let mut has_new_sizes = false;
            for (index, (monitor, survey)) in self.grid.monitors.iter_mut().zip(&mut self.surveys).enumerate()
            {
                let unexplained =
                    remains.iter_mut().flat_map(|chunk| std::mem::take(&mut chunk[index].unexplained));
                for bits in survey.run(monitor, unexplained.collect(), context.decoder)? {
                    monitor.add_size(bits);
                    has_new_sizes = true;
                    let message = format!(
                        "CORESET {} of NR cell {} turns out to have DCIs of {bits} bits",
                        monitor.id, monitor.pci
                    );
                    notices.push(Notice::new(NoticeKind::Assumed, message));
                }
            }
            if !has_new_sizes {
                claims.extend(found.into_iter().flatten());
                let unexplained_cces = remains.iter().flatten().map(|remains| remains.unexplained_cces).sum();
                for (monitor, remains) in self.grid.monitors.iter_mut().zip(remains.pop().unwrap_or_default())
                {
                    monitor.demodulator = remains.demodulator;
                }
                return Ok(unexplained_cces);
            }
        }
    }
}
