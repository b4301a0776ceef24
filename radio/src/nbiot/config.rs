//! The `nbiot` section of the configuration.

use pdcch_dci::lte::LteConfig;
use serde::Deserialize;

use super::signals::CELL_IDS;
use crate::Error;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Config {
    #[serde(rename = "physCellId")]
    pub phys_cell_id: Option<u16>,
    pub carrier_centre_offset_hz: Option<f64>,
    /// Which subframes of every 10 or 40 are NB-IoT downlink subframes.
    #[serde(rename = "downlinkBitmap")]
    pub downlink_bitmap: Option<String>,
    /// The parameters of the DCI formats.
    #[serde(default)]
    pub dci: LteConfig,
    /// With this, the cell is not searched for, and the keys below apply.
    pub first_subframe: Option<u8>,
    pub first_sfn: Option<u16>,
    pub first_subframe_start_sample: Option<f64>,
    pub nrs_ports: Option<usize>,
}

impl Config {
    /// `max_offset` is how far from the centre a carrier fits in the recording.
    pub(super) fn check(&self, max_offset: f64) -> Result<(), Error> {
        let is_bitmap =
            |bits: &String| matches!(bits.len(), 10 | 40) && bits.bytes().all(|bit| b"01".contains(&bit));
        let timed = self.first_sfn.is_some() || self.first_subframe_start_sample.is_some();
        let rules = [
            (self.phys_cell_id.is_none_or(|pci| pci < CELL_IDS), "physCellId must be from 0 to 503"),
            (self.first_sfn.is_none_or(|sfn| sfn < 1024), "first_sfn must be from 0 to 1023"),
            (self.first_subframe.is_none_or(|subframe| subframe < 10), "first_subframe must be from 0 to 9"),
            (
                self.first_subframe.is_some() || !timed,
                "first_subframe must be given with the other first_ keys",
            ),
            (
                self.first_subframe.is_none() || self.phys_cell_id.is_some(),
                "physCellId must be given with first_subframe",
            ),
            (
                self.first_subframe_start_sample.is_none_or(|sample| sample.abs() < 1e12),
                "first_subframe_start_sample must lie in the recording",
            ),
            (matches!(self.nrs_ports, None | Some(1 | 2)), "nrs_ports must be 1 or 2"),
            (
                self.downlink_bitmap.as_ref().is_none_or(is_bitmap),
                "downlinkBitmap must be 10 or 40 zeros and ones",
            ),
            (
                self.carrier_centre_offset_hz.is_none_or(|offset| offset.abs() <= max_offset),
                "carrier_centre_offset_hz puts the carrier outside the recorded band",
            ),
        ];
        let broken = rules.iter().find(|(holds, _)| !holds);
        broken.map_or(Ok(()), |(_, rule)| Err(Error::Config(format!("nbiot.{rule}"))))
    }

    pub(super) fn is_downlink(&self, subframe: i64) -> bool {
        let is_set = |bits: &String| bits.as_bytes()[subframe.rem_euclid(bits.len() as i64) as usize] == b'1';
        self.downlink_bitmap.as_ref().is_none_or(is_set)
    }
}
