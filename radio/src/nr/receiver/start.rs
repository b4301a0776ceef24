//! Sets a receiver up, from an SSB or from the configuration alone.

use std::f64::consts::{PI, TAU};

use super::{
    NrReceiver,
    describe::{describe, why_no_coreset},
    grid::{Calendar, Grid},
    point_a::Probe,
};
use crate::{
    Cell, Error, Notice, NoticeKind, Rat,
    dsp::{C32, Tracker, dot, energy},
    nr::{
        Config,
        band::{Band, carrier_tolerance, nearest_raster_point},
        config::between,
        phy::Numerology,
        plan::{Anchor, Beacon, Plan},
        sync::{BlockReader, BlockTracking, Clock, Sighting},
    },
    receiver::Setup,
    window::Window,
};

/// Off the raster, an SSB is taken to be a multiple of this many Hz from the recording's centre.
const OFF_RASTER_STEP: f64 = 15e3;
/// A turn from symbol to symbol beyond this is no error of measurement.
const MAX_TURN: f64 = 0.1;
/// Seconds on each side of an SSB in which CORESET 0 is looked for, where the MIB can be read in several ways.
const PROBE_REACH: f64 = 0.08;
/// The symbols whose prefixes measure the carrier offset of a cut.
const PREFIX_SYMBOLS: i64 = 140;

/// A cell under one way of reading its SSB.
struct Reading {
    beacon: Beacon,
    tracking: BlockTracking,
    clock: Clock,
    /// Whether the phase compensation had to be estimated.
    is_turned: bool,
}

impl NrReceiver {
    pub fn from_sighting(
        window: &Window,
        sighting: &Sighting,
        setup: &Setup,
        config: &Config,
    ) -> Result<Self, Error> {
        let (pci, unconfigured) = (sighting.pci, Config::default());
        let is_meant = config.pci.is_none_or(|configured| configured == pci);
        let own = if is_meant { config } else { &unconfigured };
        let Reading { beacon, mut tracking, mut clock, is_turned } =
            Reading::likeliest(window, sighting, setup, own)?;
        let cell = describe(sighting, &beacon, &tracking.burst(window, &clock), setup);
        tracking.look_back(window, &mut clock);

        let found =
            Probe::of(own, pci, &beacon).and_then(|probe| probe.find(window, &clock, tracking.last_seen()));
        let anchor =
            Anchor { point_a: found.map(|(frequency, _)| frequency), ..anchor(pci, Some(beacon), setup) };
        let mut plan = Plan::new(own, &anchor).map_err(Error::Config)?;
        if let Some((_, offset)) = found {
            let message = format!("the DM-RS of NR cell {pci} shows that its offsetToPointA is {offset}");
            plan.notices.push(Notice::new(NoticeKind::Assumed, message));
        }
        if let Some(configured) = config.pci.filter(|_| !is_meant) {
            let message = format!(
                "the configuration is for NR cell {configured}, so cell {pci} has only its MIB to go by"
            );
            plan.notices.push(Notice::new(NoticeKind::Assumed, message));
        }
        if is_turned && setup.frequency.is_some() {
            let message = format!(
                "the phase compensation of NR cell {pci} does not fit the recording's frequency, and was estimated"
            );
            plan.notices.push(Notice::new(NoticeKind::Assumed, message));
        }
        let excuse = why_no_coreset(pci, Some(&beacon), &plan, setup);
        Ok(Self::new(cell, plan, (clock, Some(tracking)), excuse, setup, own))
    }

    pub fn from_config(window: &Window, setup: &Setup, config: &Config) -> Result<Self, Error> {
        Self::given(window, setup, config).map_err(Error::Config)
    }

    fn given(window: &Window, setup: &Setup, config: &Config) -> Result<Self, String> {
        let (pci, numerology) = config.pci.zip(config.numerology()?).ok_or("the cell is not given")?;
        let slot =
            between("first_slot", config.first_slot.unwrap_or(0), 0, numerology.slots_per_frame() - 1)?;
        let slot =
            i64::from(config.first_sfn.unwrap_or(0)) * numerology.slots_per_frame() as i64 + slot as i64;
        let position = config.first_slot_start_sample.unwrap_or(0.0);
        if !(position.abs() < 1e15 && config.cfo_hz.is_none_or(|hertz| hertz.abs() < setup.sample_rate)) {
            return Err("`first_slot_start_sample` or `cfo_hz` is out of range".into());
        }
        let tracker = |offset| Tracker::new(setup.sample_rate, numerology.slot_start(slot), position, offset);

        let beacon = given_beacon(numerology, setup, config)?;
        let plan = Plan::new(config, &anchor(pci, beacon, setup))?;
        let measured = plan.monitors.first().and_then(|monitor| {
            prefix_offset(window, &tracker(0.0), monitor.layout().numerology, monitor.frequency)
        });
        let clock = Clock {
            tracker: tracker(config.cfo_hz.or(measured).unwrap_or(0.0)),
            compensation: compensation(setup, config),
        };
        let cell = Cell {
            offset_hz: beacon
                .map(|beacon| beacon.frequency)
                .or(config.carrier_centre_offset_hz)
                .unwrap_or(0.0),
            subcarrier_spacing_khz: numerology.khz() as u16,
            time: position.max(0.0) / setup.sample_rate,
            sfn: config.first_sfn,
            ..Cell::new(Rat::Nr, pci).with_detail("timing", "configured")
        };
        let excuse = why_no_coreset(pci, beacon.as_ref(), &plan, setup);
        Ok(Self::new(cell, plan, (clock, None), excuse, setup, config))
    }
}

impl Reading {
    /// The frequency says how to read an SSB. Where it is unknown, or CORESET 0 is silent that way,
    /// the DM-RS of CORESET 0 decides.
    fn likeliest(
        window: &Window,
        sighting: &Sighting,
        setup: &Setup,
        config: &Config,
    ) -> Result<Self, Error> {
        let (numerology, frequency) = (sighting.numerology, nominal_frequency(sighting, setup, config));
        let band =
            Band { frequency: setup.frequency.map(|centre| centre + frequency), number: config.band() };
        let mut best: Option<(usize, Self)> = None;
        for (case, spectrum) in band.readings(numerology, sighting.pbch.max_blocks) {
            if config.ssb_pattern.is_some_and(|given| given != case) {
                continue;
            }
            let reading = Self::new(
                window,
                sighting,
                Beacon { frequency, mib: sighting.pbch.mib, case, spectrum },
                setup,
                config,
            );
            let activity = reading.activity(window, sighting.pci, setup);
            if best.as_ref().is_none_or(|(most, _)| activity > *most) {
                best = Some((activity, reading));
            }
            if activity > 0 && band.frequency.is_some() {
                break;
            }
        }
        best.map(|(_, reading)| reading)
            .ok_or_else(|| Error::Config("`ssb_pattern` does not fit the SSB that was found".into()))
    }

    fn new(window: &Window, sighting: &Sighting, beacon: Beacon, setup: &Setup, config: &Config) -> Self {
        let reader = BlockReader::new(setup.sample_rate, sighting.numerology);
        let (tracking, tracker) =
            BlockTracking::new(reader, sighting, beacon.case, beacon.frequency, setup.sample_rate);
        let mut clock = Clock { tracker, compensation: compensation(setup, config) };
        let turn = tracking.turn(window, &clock);
        let is_turned = turn.abs() > MAX_TURN;
        if is_turned || setup.frequency.is_none() {
            clock.compensation -= turn / sighting.numerology.symbol_period();
        }
        Self { beacon, tracking, clock, is_turned }
    }

    /// The candidates of level 4 that show DM-RS in the Type0 occasions of the block.
    fn activity(&self, window: &Window, pci: u16, setup: &Setup) -> usize {
        let plan = Plan::new(&Config::default(), &anchor(pci, Some(self.beacon), setup));
        let (Some(type0), Ok(plan)) = (self.beacon.type0(), plan) else { return 0 };
        let (numerology, seen) = (type0.numerology, self.tracking.last_seen());
        let period = if type0.pattern == 1 { 4 } else { 1 } * numerology.slots_per_frame() as i64 / 2;
        let occasions = type0.occasions(self.tracking.pbch.index);
        let slots = (numerology.first_slot_from(seen - PROBE_REACH)
            ..numerology.first_slot_from(seen + PROBE_REACH))
            .filter(|slot| occasions.iter().any(|occasion| slot.rem_euclid(period) == occasion.slot as i64));
        let calendar = Calendar { uplink: None, knows_sfn: true };
        let grids = Grid::of(plan.monitors, setup.sample_rate);
        let results =
            grids.iter().flat_map(|grid| grid.demodulate(window, &self.clock, &calendar, slots.clone()));
        let occasions = results.flat_map(|result| result.jobs).map(|job| job.occasion);
        occasions
            .map(|occasion| occasion.layout().places(4).filter(|&place| occasion.is_filled(place)).count())
            .sum()
    }
}

fn anchor(pci: u16, beacon: Option<Beacon>, setup: &Setup) -> Anchor {
    Anchor { pci, beacon, centre: setup.frequency, sample_rate: setup.sample_rate, point_a: None }
}

fn compensation(setup: &Setup, config: &Config) -> f64 {
    let carrier = config.carrier_centre_hz.zip(setup.frequency).map(|(carrier, centre)| carrier - centre);
    let carrier = config.carrier_centre_offset_hz.or(carrier).unwrap_or(0.0);
    config.phase_compensation_hz.map(|frequency| frequency - carrier).or(setup.frequency).unwrap_or(0.0)
}

/// Where a block would be without the carrier offset.
fn nominal_frequency(sighting: &Sighting, setup: &Setup, config: &Config) -> f64 {
    let known = setup.frequency.and_then(|centre| {
        let measured = centre + sighting.frequency;
        let given = config
            .ssb_frequency()
            .ok()
            .flatten()
            .filter(|given| (given - measured).abs() < carrier_tolerance(measured));
        Some(given.or(nearest_raster_point(measured).map(|(_, point)| point))? - centre)
    });
    known.unwrap_or((sighting.frequency / OFF_RASTER_STEP).round() * OFF_RASTER_STEP)
}

/// The SSB of a cut that does not hold it, if the configuration says enough.
fn given_beacon(common: Numerology, setup: &Setup, config: &Config) -> Result<Option<Beacon>, String> {
    let (Some(ssb), Some(centre)) = (config.ssb_frequency()?, setup.frequency) else { return Ok(None) };
    let usual = if common.mu() == 2 { Numerology::new(3) } else { common };
    let (numerology, band) =
        (config.ssb_numerology()?.unwrap_or(usual), Band { frequency: Some(ssb), number: config.band() });
    let mut readings = band.readings(numerology, band.max_blocks(numerology)[0]).into_iter();
    let reading = readings.find(|&(case, _)| config.ssb_pattern.is_none_or(|given| given == case));
    Ok(reading.map(|(case, spectrum)| Beacon { frequency: ssb - centre, mib: config.mib(), case, spectrum }))
}

/// The carrier offset, up to half a subcarrier, by the cyclic prefixes at the window's start.
/// `frequency` is that of any subcarrier.
fn prefix_offset(window: &Window, tracker: &Tracker, numerology: Numerology, frequency: f64) -> Option<f64> {
    // A symbol need not be a whole number of samples, so the correlation is interpolated.
    const TAPS: usize = 8;
    let period = window.sample_rate() / numerology.spacing();
    let (len, first_lag) =
        (window.samples_in(numerology.short_prefix()) as usize, period as i64 + 1 - TAPS as i64 / 2);
    let sinc = |x: f64| if x == 0.0 { 1.0 } else { ((PI * x).sin() / (PI * x)) as f32 };
    let first = numerology.first_slot_from(tracker.time(window.range().start as f64 - 1.0))
        * numerology.symbols_per_slot() as i64;
    let (mut prefix, mut tail) = (vec![C32::ZERO; len], vec![C32::ZERO; len + TAPS]);
    let (mut sum, mut variance) = (C32::ZERO, 0.0);
    for symbol in first..first + PREFIX_SYMBOLS {
        let start = tracker.position(numerology.prefix_end(symbol)) as i64 - len as i64;
        window.read(0, start, &mut prefix);
        window.read(0, start + first_lag, &mut tail);
        sum += (0..TAPS)
            .map(|tap| dot(&tail[tap..], &prefix) * sinc(period - (first_lag + tap as i64) as f64))
            .sum::<C32>();
        variance += energy(&prefix) * energy(&tail) / len as f32;
    }
    let turns = f64::from(sum.arg()) / TAU - frequency / numerology.spacing();
    (sum.norm_sqr() > 25.0 * variance).then(|| (turns - turns.round()) * numerology.spacing())
}
