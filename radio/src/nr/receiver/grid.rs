//! OFDM demodulation of the symbols that hold a CORESET, once for all CORESETs that share them.

use std::ops::Range;

use crate::{
    dsp::{C32, Demodulator},
    nr::{
        blind::Job,
        config::Uplink,
        coreset::CoresetDemodulator,
        phy::Numerology,
        plan::{Monitor, Space},
        sync::Clock,
    },
    window::Window,
};

/// The CORESETs of one numerology.
pub struct Grid {
    pub numerology: Numerology,
    pub monitors: Vec<Monitor>,
    ofdm: Demodulator,
    /// The nominal frequency of the lowest subcarrier.
    frequency: f64,
}

/// When a cell may send a PDCCH.
pub struct Calendar {
    pub uplink: Option<Uplink>,
    pub knows_sfn: bool,
}

/// One CORESET's occasions in some slots, and its demodulator after them.
pub struct Demodulated {
    pub jobs: Vec<Job>,
    pub demodulator: CoresetDemodulator,
}

impl Calendar {
    /// A period that frames do not hold a whole number of needs the frame number.
    fn is_monitored(&self, space: &Space, numerology: Numerology, slot: i64) -> bool {
        let (schedule, per_frame) = (&space.schedule, numerology.slots_per_frame());
        let since = (slot.rem_euclid(1024 * per_frame as i64) - schedule.offset as i64)
            .rem_euclid(schedule.period as i64);
        since < schedule.duration as i64 || !self.knows_sfn && !per_frame.is_multiple_of(schedule.period)
    }

    fn is_uplink(&self, numerology: Numerology, symbol: i64) -> bool {
        let uplink = self.uplink.as_ref().filter(|uplink| self.knows_sfn || uplink.repeats_every_frame());
        uplink.is_some_and(|uplink| uplink.contains(numerology, symbol))
    }
}

impl Grid {
    /// Sorts `monitors` into grids.
    pub fn of(monitors: Vec<Monitor>, sample_rate: f64) -> Vec<Self> {
        let mut groups: Vec<Vec<Monitor>> = Vec::new();
        for monitor in monitors {
            let numerology = monitor.layout().numerology;
            let fits = |other: &Monitor| {
                let subcarriers = (other.frequency - monitor.frequency) / numerology.spacing();
                other.layout().numerology == numerology && (subcarriers - subcarriers.round()).abs() < 1e-3
            };
            match groups.iter_mut().find(|group| fits(&group[0])) {
                Some(group) => group.push(monitor),
                None => groups.push(vec![monitor]),
            }
        }
        groups.into_iter().map(|monitors| Self::new(monitors, sample_rate)).collect()
    }

    fn new(monitors: Vec<Monitor>, sample_rate: f64) -> Self {
        let numerology = monitors[0].layout().numerology;
        let band = monitors
            .iter()
            .map(Monitor::band)
            .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
            .unwrap_or_default();
        let count = ((band.end - band.start) / numerology.spacing()).round() as i32;
        // The timing is that of the mean delay, and echoes reach further behind it than before it.
        let ofdm =
            Demodulator::new(sample_rate, numerology.spacing(), 0..count, 0.35 * numerology.short_prefix());
        Self { numerology, monitors, ofdm, frequency: band.start }
    }

    /// By monitor, its occasions in `slots` that the window holds.
    pub fn demodulate(
        &self,
        window: &Window,
        clock: &Clock,
        calendar: &Calendar,
        slots: impl Iterator<Item = i64>,
    ) -> Vec<Demodulated> {
        let start =
            |monitor: &Monitor| Demodulated { jobs: Vec::new(), demodulator: monitor.demodulator.clone() };
        let mut results: Vec<Demodulated> = self.monitors.iter().map(start).collect();
        let (per_slot, len) = (self.numerology.symbols_per_slot(), self.ofdm.len());
        // By symbol: the slot that it was last demodulated for, and its subcarriers by antenna.
        let mut symbols: Vec<(Option<i64>, Vec<C32>)> = vec![(None, Vec::new()); per_slot];
        let mut elements = Vec::new();
        for slot in slots {
            let at = |symbol: usize| {
                clock.symbol(self.numerology, slot * per_slot as i64 + symbol as i64, self.frequency)
            };
            for (monitor, result) in self.monitors.iter().zip(&mut results) {
                for (used, spaces) in self.occasions(monitor, calendar, slot) {
                    if !used.clone().all(|symbol| self.ofdm.covers(window, at(symbol))) {
                        continue;
                    }
                    for (symbol, (held, row)) in used.clone().zip(&mut symbols[used.clone()]) {
                        if held.replace(slot) != Some(slot) {
                            row.resize(len * window.antennas(), C32::ZERO);
                            for (antenna, out) in row.chunks_exact_mut(len).enumerate() {
                                self.ofdm.demodulate(window, antenna, at(symbol), out);
                            }
                        }
                    }
                    elements.clear();
                    for antenna in 0..window.antennas() {
                        for (_, row) in &symbols[used.clone()] {
                            self.append_blocks(monitor, &row[antenna * len..][..len], &mut elements);
                        }
                    }
                    let in_frame = slot.rem_euclid(self.numerology.slots_per_frame() as i64) as usize;
                    let occasion = result.demodulator.demodulate(&mut elements, in_frame, used.start);
                    result.jobs.push(Job::new(slot, used.start, spaces, occasion));
                }
            }
        }
        results
    }

    /// The symbols of each of a monitor's occasions in `slot`, and its search spaces as bits.
    fn occasions(&self, monitor: &Monitor, calendar: &Calendar, slot: i64) -> Vec<(Range<usize>, u64)> {
        let (numerology, per_slot) = (self.numerology, self.numerology.symbols_per_slot());
        let mut spaces = vec![0; per_slot];
        for (bit, space) in monitor.spaces.iter().enumerate() {
            if calendar.is_monitored(space, numerology, slot) {
                space.schedule.first_symbols.iter().for_each(|&symbol| spaces[symbol] |= 1 << bit);
            }
        }
        let occasions = spaces
            .into_iter()
            .enumerate()
            .map(|(first, spaces)| (first..first + monitor.layout().symbols, spaces));
        let is_downlink = |used: &Range<usize>| {
            !calendar.is_uplink(numerology, slot * per_slot as i64 + used.end as i64 - 1)
        };
        occasions.filter(|(used, spaces)| *spaces != 0 && is_downlink(used)).collect()
    }

    /// Appends a CORESET's blocks in one symbol, with zeros for those that are not usable.
    fn append_blocks(&self, monitor: &Monitor, row: &[C32], elements: &mut Vec<C32>) {
        let (blocks, usable) = (&monitor.layout().blocks, monitor.usable.clone());
        let reference = ((monitor.frequency - self.frequency) / self.numerology.spacing()).round() as isize;
        elements.resize(elements.len() + 12 * usable.start, C32::ZERO);
        for run in blocks[usable.clone()].chunk_by(|a, b| a + 1 == *b) {
            elements
                .extend_from_slice(&row[(12 * run[0]).wrapping_add_signed(reference)..][..12 * run.len()]);
        }
        elements.resize(elements.len() + 12 * (blocks.len() - usable.end), C32::ZERO);
    }
}
