//! Tells real RNTIs from false ones: only real ones come again.

use std::collections::{HashMap, VecDeque};

/// Seconds for which a doubtful DCI waits for its RNTI to come again.
const PATIENCE: f64 = 0.2;
/// Seconds of silence after which an RNTI is no longer trusted.
const MEMORY: f64 = 10.0;

struct Doubt<T> {
    rnti: u16,
    time: f64,
    evidence: f32,
    item: T,
}

/// Holds DCIs back until their RNTI has gathered enough evidence.
pub(crate) struct Recurrence<T> {
    /// When each trusted RNTI was last seen.
    trusted: HashMap<u16, f64>,
    doubts: VecDeque<Doubt<T>>,
}

impl<T> Recurrence<T> {
    pub fn new() -> Self {
        Self { trusted: HashMap::new(), doubts: VecDeque::new() }
    }

    pub fn trusts(&self, rnti: u16) -> bool {
        self.trusted.contains_key(&rnti)
    }

    /// The trusted RNTIs, in no order.
    pub fn trusted(&self) -> impl Iterator<Item = u16> + '_ {
        self.trusted.keys().copied()
    }

    /// Takes in a DCI, in order of time. An RNTI is trusted once the `evidence` of its DCIs at
    /// different times adds up to 1; then they, and all later ones, go to `accepted`.
    pub fn offer(&mut self, rnti: u16, time: f64, evidence: f32, item: T, accepted: &mut Vec<T>) {
        if !self.trusts(rnti) {
            let others = self.doubts.iter().filter(|doubt| doubt.rnti == rnti && doubt.time != time);
            if evidence + others.map(|doubt| doubt.evidence).sum::<f32>() < 1.0 {
                return self.doubts.push_back(Doubt { rnti, time, evidence, item });
            }
            let (confirmed, rest): (VecDeque<_>, _) =
                self.doubts.drain(..).partition(|doubt| doubt.rnti == rnti);
            self.doubts = rest;
            accepted.extend(confirmed.into_iter().map(|doubt| doubt.item));
        }
        self.trusted.insert(rnti, time);
        accepted.push(item);
    }

    /// Drops the DCIs that have waited too long, and the RNTIs that have gone silent.
    pub fn expire(&mut self, now: f64) {
        self.doubts.retain(|doubt| now - doubt.time < PATIENCE);
        self.trusted.retain(|_, seen| now - *seen < MEMORY);
    }

    /// The time of the earliest DCI that is waiting.
    pub fn held_since(&self) -> Option<f64> {
        self.doubts.front().map(|doubt| doubt.time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_rnti_that_returns_in_time_is_accepted() {
        let (mut recurrence, mut accepted) = (Recurrence::new(), Vec::new());
        let offers = [(1, 0.0), (2, 0.0), (2, 0.0), (1, 0.1), (2, 1.0), (1, 1.0), (1, 20.0)];
        for (index, (rnti, time)) in offers.into_iter().enumerate() {
            recurrence.expire(time);
            recurrence.offer(rnti, time, 0.5, index, &mut accepted);
        }
        assert_eq!(accepted, [0, 3, 5]);
        assert_eq!(recurrence.held_since(), Some(20.0));
    }
}
