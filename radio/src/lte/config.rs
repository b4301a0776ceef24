//! The `lte` section of the configuration.

use pdcch_dci::Overrides;
use serde::Deserialize;

use super::grid::SubframeIndex;
use super::phy::{Carrier, CyclicPrefix, FRAMES, PhichDuration, PhichResource, SUBFRAMES};
use super::search::Sighting;
use crate::{Error, dsp::Tracker};

/// The `lte` section of the configuration. A recording with a PBCH in it needs none of its keys.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct Config {
    /// The only cell to decode.
    pub(super) phys_cell_id: Option<u16>,
    /// Hz from the centre of the recording to that of the carrier.
    pub(super) frequency_offset: Option<f64>,
    pub(super) subframe_assignment: Option<u8>,
    /// The only payload sizes to search.
    pub(super) payload_sizes: Vec<usize>,
    pub(super) min_confidence: Option<f32>,
    /// Keys of [`pdcch_dci::lte::LteConfig`].
    pub(super) dci: Overrides,

    // In place of a MIB.
    #[serde(rename = "dl-Bandwidth")]
    dl_bandwidth: Option<usize>,
    antenna_ports_count: Option<usize>,
    #[serde(rename = "phich-Duration")]
    phich_duration: PhichDuration,
    #[serde(rename = "phich-Resource")]
    phich_resource: PhichResource,

    // In place of the synchronisation signals.
    cyclic_prefix: CyclicPrefix,
    start_sample: Option<f64>,
    subframe: Option<u8>,
    sfn: Option<u16>,
}

impl Config {
    pub(super) fn check(&self, sample_rate: f64) -> Result<(), Error> {
        let require =
            |fits: bool, message: &str| if fits { Ok(()) } else { Err(Error::Config(message.into())) };
        require(
            self.frequency_offset.is_none_or(|offset| offset.abs() < sample_rate / 2.0),
            "frequencyOffset lies outside the recording",
        )?;
        require(
            self.min_confidence.is_none_or(|confidence| (0.5..1.0).contains(&confidence)),
            "minConfidence must be at least 0.5 and less than 1",
        )?;
        require(
            self.dl_bandwidth.is_some() == self.antenna_ports_count.is_some(),
            "dl-Bandwidth and antennaPortsCount go together",
        )?;
        let timed = self.start_sample.is_some() || self.subframe.is_some() || self.sfn.is_some();
        require(
            !timed || (self.subframe.is_some() && self.phys_cell_id.is_some() && self.dl_bandwidth.is_some()),
            "a given timing needs subframe, physCellId, dl-Bandwidth and antennaPortsCount",
        )?;
        require(
            self.subframe.is_none_or(|subframe| usize::from(subframe) < SUBFRAMES),
            "subframe must be 0 to 9",
        )?;
        require(self.sfn.is_none_or(|sfn| sfn < FRAMES), "sfn must be 0 to 1023")?;
        require(self.start_sample.is_none_or(|start| start.abs() < 1e15), "startSample is out of range")?;
        super::blind::check_config(&self.carrier(self.phys_cell_id.unwrap_or(0))?, self)
    }

    /// The carrier as far as the keys describe it.
    fn carrier(&self, pci: u16) -> Result<Carrier, Error> {
        let fdd = Carrier::new(pci, self.dl_bandwidth.unwrap_or(100), self.antenna_ports_count.unwrap_or(2))?
            .with_cyclic_prefix(self.cyclic_prefix)
            .with_phich(self.phich_duration, self.phich_resource);
        self.subframe_assignment.map_or(Ok(fdd), |assignment| fdd.with_tdd(assignment))
    }

    /// A cell that was found without its MIB, if the keys can stand in for that.
    pub(super) fn in_place_of_mib(&self, sighting: &Sighting) -> Option<Sighting> {
        self.dl_bandwidth?;
        let Carrier { pci, cyclic_prefix, tdd, .. } = sighting.carrier;
        Some(Sighting {
            carrier: Carrier { cyclic_prefix, tdd, ..self.carrier(pci).ok()? },
            ..sighting.clone()
        })
    }

    /// The cell, if the keys give it with its timing.
    pub(super) fn given_cell(&self, sample_rate: f64) -> Result<Option<Sighting>, Error> {
        let (Some(pci), Some(subframe)) = (self.phys_cell_id, self.subframe) else { return Ok(None) };
        let seen = SubframeIndex(i64::from(self.sfn.unwrap_or(0)) * SUBFRAMES as i64 + i64::from(subframe));
        let (position, frequency) = (self.start_sample.unwrap_or(0.0), self.frequency_offset.unwrap_or(0.0));
        let tracker = Tracker::new(sample_rate, seen.time(), position, frequency);
        Ok(Some(Sighting { carrier: self.carrier(pci)?, tracker, seen, knows_sfn: self.sfn.is_some() }))
    }
}
