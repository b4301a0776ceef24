//! Counted events and their confidence intervals.

use std::{fmt, iter::Sum, ops::AddAssign};

use serde::{Serialize, Serializer, ser::SerializeStruct};

/// The normal quantile of a two-sided 95% interval.
const Z: f64 = 1.959_964;

/// How often something happened in a number of trials.
///
/// With serde it has the keys `events`, `trials`, `rate`, `low` and `high`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rate {
    events: u64,
    trials: u64,
}

impl Rate {
    pub(crate) fn new(events: usize, trials: usize) -> Self {
        Self { events: events as u64, trials: trials as u64 }
    }

    /// The number of trials in which it happened.
    pub fn events(self) -> u64 {
        self.events
    }

    /// The number of trials.
    pub fn trials(self) -> u64 {
        self.trials
    }

    /// Events per trial; 0 without trials.
    pub fn value(self) -> f64 {
        self.events as f64 / self.trials.max(1) as f64
    }

    /// The 95% Wilson score interval, which takes the trials as independent.
    pub fn interval(self) -> (f64, f64) {
        let (events, trials) = (self.events as f64, self.trials as f64);
        let centre = events + Z * Z / 2.0;
        let spread = Z * (events * (1.0 - self.value()).max(0.0) + Z * Z / 4.0).sqrt();
        let bound = |count: f64| (count / (trials + Z * Z)).clamp(0.0, 1.0);
        (if self.events == 0 { 0.0 } else { bound(centre - spread) }, bound(centre + spread))
    }
}

impl AddAssign for Rate {
    fn add_assign(&mut self, other: Self) {
        self.events += other.events;
        self.trials += other.trials;
    }
}

impl Sum for Rate {
    fn sum<I: Iterator<Item = Self>>(rates: I) -> Self {
        let mut total = Self::default();
        rates.for_each(|rate| total += rate);
        total
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (low, high) = self.interval();
        write!(f, "{:.2e} ({} of {}; 95%: {low:.2e} to {high:.2e})", self.value(), self.events, self.trials)
    }
}

impl Serialize for Rate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (low, high) = self.interval();
        let mut rate = serializer.serialize_struct("Rate", 5)?;
        rate.serialize_field("events", &self.events)?;
        rate.serialize_field("trials", &self.trials)?;
        rate.serialize_field("rate", &self.value())?;
        rate.serialize_field("low", &low)?;
        rate.serialize_field("high", &high)?;
        rate.end()
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::random::Seed;

    #[test]
    fn the_interval_holds_the_truth_95_times_in_100() {
        let mut random = Seed(1).random();
        for probability in [0.01, 0.3] {
            let covered = (0..2000).filter(|_| {
                let events = (0..1500).filter(|_| random.random_bool(probability)).count();
                let (low, high) = Rate::new(events, 1500).interval();
                (low..=high).contains(&probability)
            });
            assert!((1860..1940).contains(&covered.count()));
        }
    }

    #[test]
    fn no_events_still_bound_the_rate() {
        let (low, high) = Rate::new(0, 1000).interval();
        assert!(low == 0.0 && (0.003..0.004).contains(&high));
        assert_eq!(Rate::default().interval(), (0.0, 1.0));
    }
}
