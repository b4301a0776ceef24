//! From samples to the control regions of subframes, on all threads.

use rayon::prelude::*;

use super::blind::{Occasion, Region};
use super::grid::{GridReader, Source, SubframeIndex};
use super::lock::{self, Measurement};
use super::phy::{Carrier, ControlDemodulator, pbch};
use crate::dsp::C32;

/// A second CFI is searched too if its log-likelihood is within this of the first one's, or positive.
const CFI_MARGIN: f32 = 6.0;
const SUBFRAMES_PER_TASK: usize = 4;

/// Demodulates subframes under one state of the cell's clocks.
pub(super) struct Subframes<'a> {
    pub source: Source<'a>,
    pub carrier: &'a Carrier,
    pub knows_sfn: bool,
    pub reader: &'a GridReader,
    pub demodulator: &'a ControlDemodulator,
}

impl Subframes<'_> {
    /// Leaves out those that the window does not hold.
    pub fn demodulate(&self, indices: &[SubframeIndex]) -> (Vec<Measurement>, Vec<Occasion>) {
        let task = |indices: &[SubframeIndex]| -> Vec<_> {
            let mut grids: Vec<_> =
                (0..self.source.window.antennas()).map(|_| self.reader.empty_grid()).collect();
            let held = indices.iter().filter(|&&index| self.reader.covers(self.source, index, 0));
            held.map(|&index| self.demodulate_one(index, &mut grids)).collect()
        };
        indices.par_chunks(SUBFRAMES_PER_TASK).map(task).collect::<Vec<_>>().into_iter().flatten().unzip()
    }

    fn demodulate_one(&self, index: SubframeIndex, grids: &mut [Vec<C32>]) -> (Measurement, Occasion) {
        let Self { source, carrier, knows_sfn, reader, demodulator } = *self;
        for (antenna, grid) in grids.iter_mut().enumerate() {
            reader.read_pilots(Source { antenna, ..source }, index, grid);
        }
        let received = demodulator.receive(index.number(), &slices(grids));
        let mut measurement = Measurement::new(source.tracker, index, &received.channel);
        if knows_sfn && reader.covers_pbch(source, index) {
            reader.read_data(source, index, pbch::symbols(carrier), &mut grids[0]);
            measurement.pbch_agreement = Some(lock::pbch_agreement(carrier, index, &grids[0]));
        }

        let mut indicators =
            if measurement.has_pilots() { received.indicators(&slices(grids)) } else { Vec::new() };
        let limit = indicators.first().map_or(0.0, |&(_, best)| (best - CFI_MARGIN).min(0.0));
        indicators.retain(|&(_, likelihood)| likelihood > limit);
        let symbols = indicators.iter().map(|&(cfi, _)| carrier.control_symbols(cfi)).max().unwrap_or(0);
        for (antenna, grid) in grids.iter_mut().enumerate() {
            reader.read_data(Source { antenna, ..source }, index, 0..symbols, grid);
        }
        let region = |&(cfi, _): &(u8, f32)| Region::new(received.region(cfi, &slices(grids)).soft);
        let occasion = Occasion {
            sfn: knows_sfn.then(|| index.sfn()),
            subframe: index.number(),
            turn: index.0.unsigned_abs() as usize,
            time: (source.tracker.position(index.time()) / source.window.sample_rate()).max(0.0),
            regions: indicators.iter().map(region).collect(),
        };
        (measurement, occasion)
    }
}

fn slices(grids: &[Vec<C32>]) -> Vec<&[C32]> {
    grids.iter().map(Vec::as_slice).collect()
}
