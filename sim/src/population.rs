//! The UEs of a cell and their wishes for grants.

use std::ops::Range;

use rand::seq::index;

use crate::{
    Error,
    error::ensure_within,
    random::{Purpose, Random, Seed},
};

/// C-RNTIs come from here: above the RA-RNTIs and below the reserved values, in both technologies.
const C_RNTIS: Range<usize> = 0x4601..0xffe0;

pub(crate) struct Population {
    pub rntis: Vec<u16>,
    /// The share of the CCEs that the UEs ask for.
    load: f64,
}

/// A UE's wish for a grant.
pub(crate) struct Request {
    pub ue: usize,
    /// Which of its kinds of grant: a link direction or a payload size.
    pub kind: usize,
    pub level: usize,
}

impl Population {
    pub fn new(ues: usize, load: f64, seed: Seed) -> Result<Self, Error> {
        ensure_within("ues", ues, 0..=C_RNTIS.len())?;
        ensure_within("load", load, 0.0..=10.0)?;
        let offsets = index::sample(&mut seed.of(Purpose::Ues).random(), C_RNTIS.len(), ues);
        Ok(Self { rntis: offsets.iter().map(|offset| (C_RNTIS.start + offset) as u16).collect(), load })
    }

    /// The requests for a control region of `cces`: at most one of each of `kinds` from a UE.
    /// `level` is told the UE and the kind.
    pub fn requests(
        &self,
        random: &mut Random,
        (cces, kinds): (usize, usize),
        level: impl Fn(&mut Random, usize, usize) -> usize,
    ) -> Vec<Request> {
        let mut budget = self.load * cces as f64;
        let possible = kinds * self.rntis.len();
        let mut requests = Vec::new();
        for grant in index::sample(random, possible, possible.min(budget.ceil() as usize)) {
            let (ue, kind) = (grant / kinds, grant % kinds);
            let level = level(random, ue, kind);
            if budget > 0.0 && level <= cces {
                budget -= level as f64;
                requests.push(Request { ue, kind, level });
            }
        }
        requests
    }
}
