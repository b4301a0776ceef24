//! The recording, block by block: sampling, noise and the radio's faults.

use std::{collections::VecDeque, ops::Range};

use rayon::prelude::*;

use super::{Generator, SentDci};
use crate::{
    C32, Error, from_decibels, phasor,
    random::{Purpose, Seed, add_complex_noise},
};

const BLOCK_SECONDS: f64 = 0.01;
/// Samples that one thread takes at a time, with a noise stream of their own.
const CHUNK: usize = 1 << 14;

/// The next few milliseconds of a generated recording.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Block {
    /// The samples. Those of several antennas alternate.
    pub samples: Vec<C32>,
    /// The next DCIs, in order of time.
    pub dcis: Vec<SentDci>,
}

pub(super) struct Stream<'a> {
    generator: &'a Generator,
    /// The runs of samples that are still to come; samples count from the cell's first frame.
    runs: VecDeque<Range<u64>>,
    next_slot: u64,
    /// Each antenna's waveform at the modulator's rate, from sample `waveform_start` to `next_slot`.
    waveforms: Vec<Vec<C32>>,
    waveform_start: i64,
}

impl<'a> Stream<'a> {
    pub fn new(generator: &'a Generator) -> Self {
        // Silence before the first frame gives the interpolator something to reach into.
        let silence = vec![C32::ZERO; generator.reach()];
        Self {
            generator,
            runs: generator.kept.iter().filter(|run| !run.is_empty()).cloned().collect(),
            next_slot: 0,
            waveform_start: -(silence.len() as i64),
            waveforms: vec![silence; generator.capture.antennas],
        }
    }

    /// Makes the waveforms cover `needed`, and returns the DCIs of the slots that this adds.
    fn advance_to(&mut self, needed: Range<i64>) -> Result<Vec<SentDci>, Error> {
        let (generator, modulator) = (self.generator, &self.generator.modulator);
        let start_of = |slot| modulator.sample_at(modulator.slot_start(slot));
        let stale = (needed.start - self.waveform_start).clamp(0, self.waveforms[0].len() as i64);
        self.waveforms.iter_mut().for_each(|waveform| drop(waveform.drain(..stale as usize)));
        self.waveform_start += stale;
        while start_of(self.next_slot + 1) <= needed.start {
            self.next_slot += 1;
            self.waveform_start = start_of(self.next_slot);
        }

        let first = self.next_slot;
        while start_of(self.next_slot) < needed.end {
            self.next_slot += 1;
        }
        let modulate = |slot| {
            let dcis = generator.dcis_of(slot);
            Ok((modulator.modulate(slot, &dcis)?, dcis))
        };
        let (slots, dcis): (Vec<_>, Vec<_>) =
            (first..self.next_slot).into_par_iter().map(modulate).collect::<Result<_, Error>>()?;
        for slot in slots {
            self.waveforms.iter_mut().zip(slot).for_each(|(waveform, more)| waveform.extend(more));
        }
        Ok(dcis.into_iter().flatten().collect())
    }

    /// Records the samples from `first` on.
    fn record(&self, first: u64, samples: &mut [C32]) {
        let Generator { capture, interpolator, .. } = self.generator;
        let (step, count) = (self.generator.step(), capture.antennas);
        let origin = first as f64 * step - self.waveform_start as f64;
        for (antenna, waveform) in self.waveforms.iter().enumerate() {
            let samples = &mut samples[antenna..];
            match interpolator {
                Some(interpolator) => interpolator.resample(waveform, (origin, step), samples, count),
                None if count == 1 => samples.copy_from_slice(&waveform[origin as usize..][..samples.len()]),
                None => {
                    let samples = samples.iter_mut().step_by(count);
                    samples.zip(&waveform[origin as usize..]).for_each(|(sample, value)| *sample = *value)
                }
            }
        }
        let mut random = Seed(capture.seed).of(Purpose::Noise).at(first).random();
        add_complex_noise(&mut random, from_decibels(-capture.snr_db) as f32, samples);
        if let Some(db) = capture.dc_spur_db {
            let spur = phasor(0.1) * (self.generator.occupancy() * from_decibels(db)).sqrt() as f32;
            samples.iter_mut().for_each(|sample| *sample += spur);
        }
        if capture.swap_iq {
            samples.iter_mut().for_each(|sample| *sample = C32::new(sample.im, sample.re));
        }
    }

    /// The first block of `run`, whose rest is put back.
    fn block(&mut self, run: Range<u64>) -> Result<Block, Error> {
        let generator = self.generator;
        let end = run.end.min(run.start + (BLOCK_SECONDS * generator.sample_rate) as u64);
        if end < run.end {
            self.runs.push_front(end..run.end);
        }
        let [from, to] = [run.start, end].map(|sample| (sample as f64 * generator.step()) as i64);
        let reach = generator.reach() as i64;
        let dcis = self.advance_to(from - reach..to + reach)?;

        let antennas = generator.capture.antennas;
        let mut samples = bytemuck::zeroed_vec((end - run.start) as usize * antennas);
        samples
            .par_chunks_mut(CHUNK * antennas)
            .enumerate()
            .for_each(|(index, chunk)| self.record(run.start + (index * CHUNK) as u64, chunk));
        Ok(Block { samples, dcis })
    }
}

impl Iterator for Stream<'_> {
    type Item = Result<Block, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let run = self.runs.pop_front()?;
        Some(self.block(run).inspect_err(|_| self.runs.clear()))
    }
}
