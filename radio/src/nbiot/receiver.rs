//! Follows one cell from subframe to subframe.

use std::ops::Range;

use super::{
    Config,
    carrier::Carrier,
    channel::Channel,
    mib::Mib,
    npdcch::Npdcch,
    search::{self, Acquired},
    signals::{self, HYPERFRAME, NPSS_SUBFRAME, NSSS_SUBFRAME, SUBFRAME},
};
use crate::{
    Cell, Error, Notice, NoticeKind, Rat, Stage,
    dsp::decibels,
    receiver::{CellReceiver, Lock, Output, Setup},
    window::Window,
};

/// NPSSs that may be missed on end: few above `STRONG_SNR`, where noise cannot hide one, and more below.
const MISSES_WHEN_STRONG: u32 = 2;
const MISSES_WHEN_WEAK: u32 = 16;
const STRONG_SNR: f32 = 0.5;
/// The weight of a new NPSS in the SNR.
const SNR_GAIN: f32 = 0.2;

pub struct Receiver {
    pci: u16,
    ports: usize,
    /// A cell that the configuration gives has none, and is never lost.
    mib: Option<Mib>,
    config: Config,
    sample_rate: f64,
    /// The first subframe that was seen, and its time in the recording.
    first: (i64, f64),
    carrier: Carrier,
    channel: Channel,
    places: Vec<usize>,
    npdcch: Npdcch,
    next: Option<i64>,
    snr: Option<f32>,
    misses: u32,
    /// The position up to which the timing is known to have been right.
    confirmed: f64,
    has_dcis: bool,
}

impl Receiver {
    pub fn found(cell: Acquired, setup: &Setup, config: &Config) -> Result<Self, Error> {
        let receiver = Self::new(cell.pci, Some(cell.mib), cell.carrier, cell.subframe, setup, config)?;
        Ok(Self { snr: Some(cell.snr), ..receiver })
    }

    /// The cell whose timing the configuration gives, if it does.
    pub fn given(window: &Window, setup: &Setup, config: &Config) -> Result<Option<Self>, Error> {
        let (Some(pci), Some(subframe)) = (config.phys_cell_id, config.first_subframe) else {
            return Ok(None);
        };
        let subframe = 10 * i64::from(config.first_sfn.unwrap_or(0)) + i64::from(subframe);
        let offset = config.carrier_centre_offset_hz.unwrap_or(0.0);
        let position = config.first_subframe_start_sample.unwrap_or(0.0);
        let carrier = Carrier::new(setup.sample_rate, offset, subframe, position, 0.0);
        let mut receiver = Self::new(pci, None, carrier, subframe, setup, config)?;

        // Cuts that come out of another receiver may have had the half-subcarrier shift removed.
        let standard = (receiver.carrier.shift, receiver.pilot_snr(window));
        receiver.carrier.shift = 0.0;
        if receiver.pilot_snr(window) < 2.0 * standard.1 {
            receiver.carrier.shift = standard.0;
        }
        Ok(Some(receiver))
    }

    fn new(
        pci: u16,
        mib: Option<Mib>,
        carrier: Carrier,
        first: i64,
        setup: &Setup,
        config: &Config,
    ) -> Result<Self, Error> {
        let ports = mib.map(|mib| mib.ports).or(config.nrs_ports).unwrap_or(1);
        let places = signals::npdcch_places(pci, ports);
        Ok(Self {
            pci,
            ports,
            mib,
            config: config.clone(),
            sample_rate: setup.sample_rate,
            first: (first, carrier.position(first) / setup.sample_rate),
            carrier,
            channel: Channel::new(pci, ports),
            npdcch: Npdcch::new(pci, mib.is_some() || config.first_sfn.is_some(), &places, setup, config)?,
            places,
            next: None,
            snr: None,
            misses: 0,
            confirmed: 0.0,
            has_dcis: false,
        })
    }

    /// The SNR of the NRS over the first frames in the window.
    fn pilot_snr(&self, window: &Window) -> f32 {
        let mut channel = Channel::new(self.pci, self.ports);
        let first = self.carrier.subframe_from(window.range().start) - 1;
        for subframe in (first..first + 40).filter(|&subframe| self.carries_npdcch(subframe)) {
            if let Some(grids) = self.carrier.grids(window, subframe) {
                channel.update(subframe, &grids);
            }
        }
        channel.snr()
    }

    fn carries_npdcch(&self, subframe: i64) -> bool {
        let broadcast = subframe % NPSS_SUBFRAME == 0 || subframe.rem_euclid(20) == NSSS_SUBFRAME;
        let excluded = |mib: Mib| mib.is_inband() || mib.is_sib1(self.pci, subframe);
        !broadcast && self.config.is_downlink(subframe) && !self.mib.is_some_and(excluded)
    }

    /// Returns whether the cell is still there.
    fn receive(&mut self, window: &Window, subframe: i64) -> bool {
        let is_npss = subframe.rem_euclid(10) == NPSS_SUBFRAME;
        let wanted = is_npss || self.carries_npdcch(subframe);
        let Some(grids) = wanted.then(|| self.carrier.grids(window, subframe)).flatten() else { return true };
        if !is_npss {
            self.channel.update(subframe, &grids);
            let time = self.carrier.position(subframe) / self.sample_rate;
            self.npdcch.push(subframe, time, self.channel.soft_bits(&grids, &self.places));
            return true;
        }
        let npss = self.carrier.measure_npss(subframe, &grids);
        let (snr, drift) = (self.snr.unwrap_or(npss.snr()), self.channel.take_drift());
        if npss.is_present() {
            self.carrier.follow(subframe, &npss, drift);
            self.snr = Some(snr + SNR_GAIN * (npss.snr() - snr));
            self.confirmed = self.carrier.position(subframe + 1);
        }
        self.misses = if npss.is_present() { 0 } else { self.misses + 1 };
        self.mib.is_none()
            || self.misses < if snr > STRONG_SNR { MISSES_WHEN_STRONG } else { MISSES_WHEN_WEAK }
    }
}

impl CellReceiver for Receiver {
    fn cell(&self) -> Cell {
        let knows_sfn = self.mib.is_some() || self.config.first_sfn.is_some();
        let cell = Cell {
            offset_hz: self.carrier.offset,
            cfo_hz: self.carrier.tracker.frequency_error(),
            clock_ppm: self.carrier.tracker.clock_ppm(),
            snr_db: self.snr.map(decibels),
            time: self.first.1,
            sfn: knows_sfn.then_some((self.first.0.rem_euclid(HYPERFRAME) / 10) as u16),
            ..Cell::new(Rat::Nbiot, self.pci)
        };
        self.mib.iter().fold(cell.with_detail("nrs_ports", self.ports), |cell, mib| mib.describe(cell))
    }

    fn decode(&mut self, window: &Window, span: Range<i64>, out: &mut Output) -> Result<Lock, Error> {
        let mut subframe = self.next.unwrap_or_else(|| {
            self.confirmed = span.start as f64;
            self.carrier.subframe_from(span.start)
        });
        if self.next.is_none() && self.carrier.shift == 0.0 {
            let message = "the subcarriers lack NB-IoT's half-subcarrier shift; decoding them without it";
            out.notices.push(Notice::new(NoticeKind::Assumed, message));
        }
        let mut held = true;
        while held && self.carrier.position(subframe) < span.end as f64 {
            held = self.receive(window, subframe);
            subframe += 1;
        }
        self.next = held.then_some(subframe);
        self.npdcch.decode(&mut out.records)?;
        if !held {
            self.npdcch.flush(&mut out.records);
        }
        self.has_dcis |= !out.records.is_empty();
        let reported =
            self.npdcch.last_start().map_or(0.0, |time| (time + SUBFRAME / 2.0) * self.sample_rate);
        Ok(if held { Lock::Held } else { Lock::Lost { since: self.confirmed.max(reported) as i64 } })
    }

    fn reacquire(&mut self, window: &Window, span: Range<i64>) -> Result<Option<f64>, Error> {
        let cells = search::search(window, &span, &[self.carrier.offset]).unwrap_or_default();
        let Some(cell) = cells.into_iter().find(|cell| cell.pci == self.pci) else { return Ok(None) };
        let position = cell.carrier.position(cell.subframe);
        let expected = self.carrier.subframe_from(position as i64);
        let skipped = (cell.subframe - expected + HYPERFRAME / 2).rem_euclid(HYPERFRAME) - HYPERFRAME / 2;
        let early = self.carrier.position(expected + skipped) - position;
        (self.carrier, self.mib, self.misses) = (cell.carrier, Some(cell.mib), 0);
        self.channel = Channel::new(self.pci, self.ports);
        Ok(Some(early))
    }

    fn held_since(&self) -> Option<f64> {
        let unconfirmed = self.mib.map(|_| self.confirmed / self.sample_rate);
        self.npdcch.held_since().into_iter().chain(unconfirmed).reduce(f64::min)
    }

    fn finish(&mut self, out: &mut Output) -> Result<(), Error> {
        self.npdcch.flush(&mut out.records);
        if self.mib.is_some_and(|mib| mib.is_inband()) {
            let message = format!(
                "NB-IoT cell {} lies inside an LTE carrier, where its NPDCCH is not decoded",
                self.pci
            );
            out.notices.push(Notice::failed(Stage::ControlRegion, message));
        } else if !self.has_dcis && out.records.is_empty() {
            let notice =
                Notice::failed(Stage::Pdcch, format!("no DCI was found in NB-IoT cell {}", self.pci));
            out.notices.push(notice.advise(match self.mib {
                Some(_) => "an idle cell sends none, so record for longer",
                None => "check physCellId, first_subframe and nrs_ports",
            }));
        }
        Ok(())
    }
}
