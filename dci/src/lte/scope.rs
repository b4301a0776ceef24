//! A configuration as it applies to one RNTI in one search space.

use super::bandwidth::Bandwidth;
use super::{Duplex, LteConfig};
use crate::addressing::Context;
use crate::engine::Table;
use crate::{Error, Result, RntiType, SearchSpace};

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub config: &'a LteConfig,
    pub rnti_type: RntiType,
    /// Whether the search space is the one that the C-RNTI gives, where a UE's own parameters apply.
    pub is_own: bool,
    pub dl: Bandwidth,
    pub ul: Bandwidth,
}

impl<'a> Scope<'a> {
    pub fn new(context: Context, config: &'a LteConfig) -> Self {
        let Context { rnti_type, search_space, .. } = context;
        let is_own = search_space == SearchSpace::Ue && !matches!(rnti_type, RntiType::Tc | RntiType::Pur);
        // An NB-IoT carrier is one resource block.
        let dl = config.n_rb_dl.unwrap_or(1);
        Self { config, rnti_type, is_own, dl: Bandwidth(dl), ul: Bandwidth(config.n_rb_ul.unwrap_or(dl)) }
    }

    /// The same cell in the common search space.
    pub fn common(self) -> Self {
        Self { rnti_type: RntiType::C, is_own: false, ..self }
    }

    /// Whether a UE's own parameter is set and applies.
    pub fn has(self, parameter: bool) -> bool {
        self.is_own && parameter
    }

    pub fn is_tdd(self) -> bool {
        self.config.duplex == Duplex::Tdd
    }

    pub fn has_tdd_primary_cell(self) -> bool {
        self.config.primary_cell_duplex.unwrap_or(self.config.duplex) == Duplex::Tdd
    }

    /// Whether HARQ runs as in TDD, with more processes and a downlink assignment index.
    pub fn has_tdd_harq(self) -> bool {
        self.has_tdd_primary_cell() || self.has(self.config.tdm_pattern_config)
    }

    pub fn is_on_epdcch(self) -> bool {
        self.has(self.config.epdcch)
    }

    /// Whether the RNTI is shared by the UEs of a cell.
    pub fn is_broadcast(self) -> bool {
        use RntiType::*;
        matches!(self.rnti_type, Si | P | Ra | Sc | G)
    }

    /// The number of antenna ports, for a format that needs several.
    pub fn precoded_ports(self, clause: &'static str) -> Result<usize> {
        match self.config.antenna_ports_count {
            Some(1) => Err(Error::forbidden("antenna_ports_count", "must be 2 or 4 for precoding", clause)),
            Some(ports) => Ok(ports),
            None => Err(Error::missing("antenna_ports_count", clause)),
        }
    }

    pub fn carrier_indicator(self, t: &mut Table) {
        t.optional("carrier_indicator", 3, self.has(self.config.cif_presence), "cif_presence");
    }
}
