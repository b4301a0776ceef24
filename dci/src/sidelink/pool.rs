//! The widths that a resource pool gives to SCI and DCI alike.

use super::{SidelinkConfig, TransmissionStructure};
use crate::engine::Table;
use crate::error::require;
use crate::keys::Keys;
use crate::math::ceil_log2;
use crate::{Error, Format, Result};

pub const FREQUENCY: &str = "frequency_resource_assignment";
pub const TIME: &str = "time_resource_assignment";
pub const PRS_IDS: &str = "resource_id_indication";

const MOST_DEDICATED_PRS_RESOURCES: usize = 12;

/// A checked pool, as one format uses it.
#[derive(Clone, Copy)]
pub(crate) struct Pool<'a> {
    pub config: &'a SidelinkConfig,
    pub format: Format,
}

/// The bits of a frequency resource indication value for two or three `resources` among `units`.
pub fn friv_bits(units: usize, resources: usize) -> usize {
    ceil_log2((1..=units).map(|starts| starts.pow(resources as u32 - 1)).sum())
}

impl<'a> Pool<'a> {
    pub fn new(config: &'a SidelinkConfig, format: Format) -> Result<Self> {
        const CLAUSE: &str = "TS 38.331 6.3.5";
        config.check("")?;
        let fits = config.sl_pssch_dmrs_time_pattern_list.len() <= 3;
        require(fits, "sl_pssch_dmrs_time_pattern_list", "has more than 3 entries", CLAUSE)?;
        let fits = matches!(config.sl_beta_offsets_2nd_sci.len(), 0 | 4);
        require(fits, "sl_beta_offsets_2nd_sci", "must have 4 entries", CLAUSE)?;
        let pool = Self { config, format };
        let fits = !config.cot_sharing_flag || pool.is_shared_spectrum();
        require(fits, "cot_sharing_flag", "needs `sl_transmission_structure`", Format::Sci1A.clause())?;
        Ok(pool)
    }

    /// A parameter that the format cannot do without.
    pub fn needed(self, value: Option<usize>, key: &str) -> Result<usize> {
        value.ok_or_else(|| Error::missing(key, self.format.clause()))
    }

    pub fn is_shared_spectrum(self) -> bool {
        self.config.sl_transmission_structure.is_some()
    }

    pub fn subchannels(self) -> Result<usize> {
        self.needed(self.config.sl_num_subchannel, "sl_num_subchannel")
    }

    pub fn is_interlaced(self) -> bool {
        self.config.sl_transmission_structure == Some(TransmissionStructure::Interlace)
    }

    /// The RB sets that an SCI tells apart.
    pub fn rb_sets(self) -> usize {
        if self.is_interlaced() { self.config.nrof_rb_sets } else { 1 }
    }

    /// The resource blocks that a PSSCH counts for (TS 38.214 8.1.3.2).
    pub fn resource_blocks(self, subchannels: usize, rb_sets: usize) -> Result<usize> {
        let config = self.config;
        let (size, key, units) = match self.is_interlaced() {
            true => {
                let interlaces = config.sl_num_interlace_per_subchannel * subchannels;
                (config.sl_num_reference_prbs_of_interlace, "sl_num_reference_prbs_of_interlace", interlaces)
            }
            false => (config.sl_subchannel_size, "sl_subchannel_size", subchannels),
        };
        Ok(self.needed(size, key)? * units * rb_sets)
    }

    pub fn prs_resources(self) -> Result<usize> {
        let count = self.needed(self.config.nrof_sl_prs_resources, "nrof_sl_prs_resources")?;
        let fits = self.format == Format::Sci2D || count <= MOST_DEDICATED_PRS_RESOURCES;
        let reason = format!("must be at most {MOST_DEDICATED_PRS_RESOURCES} in a dedicated pool");
        require(fits, "nrof_sl_prs_resources", &reason, "TS 38.331 6.3.5")?;
        Ok(count)
    }

    /// The bits that tell the slots of a frame apart.
    pub fn slot_bits(self) -> Result<usize> {
        Ok(ceil_log2(10 * self.needed(self.config.subcarrier_spacing_khz, "subcarrier_spacing_khz")? / 15))
    }

    pub fn frequency_bits(self, resources: usize) -> Result<usize> {
        Ok(friv_bits(self.rb_sets(), resources) + friv_bits(self.subchannels()?, resources))
    }

    pub fn period_bits(self) -> usize {
        ceil_log2(self.config.sl_resource_reserve_period_list_size)
    }

    pub fn period(self, t: &mut Table) {
        t.sized("resource_reservation_period", self.period_bits(), "sl_resource_reserve_period_list_size");
    }

    /// The resources of a PSSCH, in formats 1-A and 3_0.
    pub fn pssch_resources(self, t: &mut Table) -> Result<()> {
        let bits = self.frequency_bits(self.config.sl_max_num_per_reserve)?;
        t.sized(FREQUENCY, bits, "sl_num_subchannel, nrof_rb_sets, sl_max_num_per_reserve");
        self.time(t);
        Ok(())
    }

    /// The resources of an SL PRS, in formats 1-B and 3_2.
    pub fn prs_assignment(self, t: &mut Table) -> Result<()> {
        self.time(t);
        let choices = self.prs_resources()?.pow(self.config.sl_max_num_per_reserve as u32 - 1);
        t.sized(PRS_IDS, ceil_log2(choices), "nrof_sl_prs_resources, sl_max_num_per_reserve");
        Ok(())
    }

    fn time(self, t: &mut Table) {
        t.sized(TIME, if self.config.sl_max_num_per_reserve == 2 { 5 } else { 9 }, "sl_max_num_per_reserve");
    }
}
