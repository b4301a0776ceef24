//! Confirms an identity by its CRS, and reads the MIB.

use std::{f64::consts::TAU, ops::Range};

use super::{Sighting, sss::Identity};
use crate::dsp::{C32, Tracker, dot, energy};
use crate::lte::grid::{GridReader, Source, SubframeIndex};
use crate::lte::phy::{Carrier, SUBFRAME, SUBFRAMES, crs, pbch};
use crate::window::Window;

/// In standard deviations: how well the pilots must repeat from slot to slot.
const MIN_SIGNIFICANCE: f32 = 3.5;

/// The cell with its frequency refined, if its pilots are in the central resource blocks of `span`.
/// Its bandwidth, ports and frame number are still unknown.
pub(super) fn confirm(window: &Window, span: &Range<i64>, identity: &Identity) -> Option<Sighting> {
    let Identity { pci, cyclic_prefix, tdd, ref tracker, .. } = *identity;
    let carrier = Carrier { ports: 2, tdd: tdd.then_some(0), ..Carrier::centre(pci, cyclic_prefix) };
    let reader = GridReader::new(&carrier, window.sample_rate(), tracker.frequency_error());
    let mut grid = reader.empty_grid();

    let (mut over_a_slot, mut within_a_slot, mut variance) = (C32::ZERO, C32::ZERO, 0.0);
    // These subframes have all their pilots in every cell of the duplex mode.
    let is_full = |index: &SubframeIndex| matches!((index.number() % 5, tdd), (0, _) | (4, false));
    for index in SubframeIndex::within(tracker, span).filter(is_full) {
        reader.read_pilots(Source::new(window, tracker), index, &mut grid);
        let observe = |sent: &crs::Pilots| sent.observed_in(&carrier, &grid).values;
        let rows: Vec<Vec<C32>> = crs::pilots(&carrier, index.number()).iter().map(observe).collect();
        let (first_slot, second_slot) = rows.split_at(rows.len() / 2);
        for (early, late) in first_slot.iter().zip(second_slot) {
            over_a_slot += dot(late, early);
            variance += f64::from(energy(early)) * f64::from(energy(late)) / early.len() as f64;
        }
        for slot in [first_slot, second_slot] {
            within_a_slot += dot(&slot[2], &slot[0]) + dot(&slot[3], &slot[1]);
        }
    }
    if over_a_slot.norm() <= MIN_SIGNIFICANCE * variance.sqrt() as f32 {
        return None;
    }

    // The turn over a slot is precise, and ambiguous by 2 kHz. The shorter one picks among its aliases.
    let slot = SUBFRAME / 2.0;
    let gap = cyclic_prefix.symbol_start(cyclic_prefix.slot_symbols() - 3) - cyclic_prefix.symbol_start(0);
    let fit = |error: &f64| (f64::from(within_a_slot.arg()) - TAU * error * gap).cos();
    let aliases = [-1.0, 0.0, 1.0].map(|turns| (f64::from(over_a_slot.arg()) / TAU + turns) / slot);
    let error = aliases.into_iter().max_by(|a, b| fit(a).total_cmp(&fit(b)))?;

    let time = tracker.time(span.start as f64) + 2.0 * super::HALF_FRAME;
    let tracker =
        Tracker::new(window.sample_rate(), time, tracker.position(time), tracker.frequency_error() + error);
    Some(Sighting { carrier, seen: SubframeIndex::from(&tracker, span.start), tracker, knows_sfn: false })
}

/// The same cell with what its MIB says, if one can be decoded in `span`.
pub(super) fn read(window: &Window, span: &Range<i64>, sighting: &Sighting) -> Option<Sighting> {
    let centre = Carrier { ports: 4, ..sighting.carrier };
    let reader = GridReader::new(&centre, window.sample_rate(), sighting.tracker.frequency_error());
    let source = Source::new(window, &sighting.tracker);
    let (indices, grids): (Vec<_>, Vec<_>) = SubframeIndex::within(&sighting.tracker, span)
        .filter(|&index| reader.covers_pbch(source, index))
        .map(|index| {
            let mut grid = reader.empty_grid();
            reader.read_pilots(source, index, &mut grid);
            reader.read_data(source, index, pbch::symbols(&centre), &mut grid);
            (index, grid)
        })
        .unzip();
    let hypotheses = [2, 1, 4].map(|ports| {
        let carrier = Carrier { ports, ..centre };
        (carrier, grids.iter().map(|grid| pbch::demodulate(&carrier, grid)).collect::<Vec<_>>())
    });

    // The first frame alone comes first, since samples may have been dropped after it.
    let alone = (0..pbch::PERIOD).map(|phase| (0..1, phase));
    let from_first = (0..pbch::PERIOD - 1).map(|phase| (0..pbch::PERIOD - phase, phase));
    let whole_periods = (1..pbch::PERIOD).map(|first| (first..first + pbch::PERIOD, 0));
    alone.chain(from_first).chain(whole_periods).find_map(|(frames, phase)| {
        let index = *indices.get(frames.start)?;
        let frames = frames.start..frames.end.min(grids.len());
        let (carrier, sfn) = hypotheses
            .iter()
            .find_map(|(carrier, soft)| pbch::decode(carrier, phase, &soft[frames.clone()]))?;
        let seen = SubframeIndex(i64::from(sfn) * SUBFRAMES as i64);
        let mut tracker = sighting.tracker.clone();
        tracker.realign(seen.time(), sighting.tracker.position(index.time()));
        Some(Sighting { carrier, tracker, seen, knows_sfn: true })
    })
}
