//! Error rates over SNR, measured until each point has errors enough.

use rayon::prelude::*;
use serde::Serialize;

use crate::{Error, Rate};

/// Chunks that run side by side, at most. The rounds do not depend on the number of threads.
const MAX_ROUND: u64 = 64;

/// The error rates at one SNR.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// The signal-to-noise ratio per resource element, in dB.
    pub snr_db: f64,
    /// DCIs that were sent and not received intact.
    pub missed: Rate,
    /// Those of them for which the receiver gave a wrong DCI.
    pub undetected: Rate,
    /// Candidates without a DCI for which it gave one. It has no trials where it is not measured.
    pub false_alarms: Rate,
}

impl Point {
    pub(crate) fn at(snr_db: f64) -> Self {
        Self { snr_db, ..Self::default() }
    }

    /// The outcome of `sent` DCIs, given for each hit whether it is right.
    pub(crate) fn of_hits(sent: usize, hits: impl Iterator<Item = bool>) -> Self {
        let (count, right) =
            hits.fold((0, 0), |(count, right), is_right| (count + 1, right + usize::from(is_right)));
        Self {
            missed: Rate::new(sent - right, sent),
            undetected: Rate::new(count - right, sent),
            ..Self::default()
        }
    }
}

/// Adds up chunks of trials until no point is `open`, or there have been `chunks` of them.
///
/// `run(chunk, snrs)` gives a point for each of the SNRs that are still open.
pub(crate) fn measure(
    points: &mut [Point],
    chunks: u64,
    open: impl Fn(&Point) -> bool,
    run: impl Fn(u64, &[f64]) -> Result<Vec<Point>, Error> + Sync,
) -> Result<(), Error> {
    let mut done = 0;
    while done < chunks {
        let mut points: Vec<&mut Point> = points.iter_mut().filter(|point| open(point)).collect();
        let snrs: Vec<f64> = points.iter().map(|point| point.snr_db).collect();
        if snrs.is_empty() {
            break;
        }
        let round = done..chunks.min(done + (done / 2).next_multiple_of(2).clamp(2, MAX_ROUND));
        done = round.end;
        for chunk in round.into_par_iter().map(|chunk| run(chunk, &snrs)).collect::<Result<Vec<_>, _>>()? {
            for (point, more) in points.iter_mut().zip(chunk) {
                point.missed += more.missed;
                point.undetected += more.undetected;
                point.false_alarms += more.false_alarms;
            }
        }
    }
    Ok(())
}

/// The SNR at which the rate of missed DCIs falls through `target`, interpolated on a logarithmic scale.
pub(crate) fn crossing(points: &[Point], target: f64) -> Option<f64> {
    let above = points.iter().rposition(|point| point.missed.value() > target)?;
    let (a, b) = (points[above], points.get(above + 1)?);
    // Half an error stands in for none.
    let log = |rate: Rate| rate.value().max(0.5 / rate.trials() as f64).ln();
    let share = (log(a.missed) - target.ln()) / (log(a.missed) - log(b.missed));
    Some(a.snr_db + share.clamp(0.0, 1.0) * (b.snr_db - a.snr_db))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_crossing_is_interpolated_but_never_extrapolated() {
        let points = [(0.0, 1000), (2.0, 100), (4.0, 1)].map(|(snr_db, errors)| Point {
            snr_db,
            missed: Rate::new(errors, 1000),
            ..Point::default()
        });
        assert!((crossing(&points, 0.01).unwrap() - 3.0).abs() < 1e-9);
        assert_eq!(crossing(&points[..2], 0.01), None);
        assert_eq!(crossing(&points[2..], 0.01), None);
    }
}
