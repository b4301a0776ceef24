//! Configuration from the RRC messages of NR (TS 38.331), in the JSON of srsRAN's logs or of pycrate.
//!
//! ```
//! use pdcch_dci::{Format, Layout, rrc};
//!
//! let log = r#"[RRC] [D] Content: { "downlinkConfigCommon": {
//!     "frequencyInfoDL": { "scs-SpecificCarrierList": [
//!         { "offsetToCarrier": 0, "subcarrierSpacing": "kHz30", "carrierBandwidth": 51 } ] },
//!     "initialDownlinkBWP": {
//!         "genericParameters": { "locationAndBandwidth": 13750, "subcarrierSpacing": "kHz30" },
//!         "pdcch-ConfigCommon": { { "controlResourceSetZero": 10 } } } },
//!     "ssbSubcarrierSpacing": "kHz30" }"#;
//! let cell = rrc::read(&rrc::parse(log)?.expect("the log has an RRC message"))?;
//! assert_eq!(cell.active_downlink_bwp().resource_blocks, Some(0..51));
//! assert_eq!(cell.config().coreset0_size_rb, Some(48));
//! assert_eq!(Layout::new(Format::Nr1_0, None, None, &cell.config().clone().into())?.size(), 39);
//! # Ok::<(), pdcch_dci::Error>(())
//! ```

mod cell;
mod control;
mod coreset_zero;
mod delta;
mod keys;
mod messages;
mod node;
mod text;
mod view;

use serde_json::Value;

pub use cell::{Bwp, Carrier, ServingCell, Tdd, TddPattern};
pub use control::{Coreset, Interleaving, SearchSpaceSet};
pub use text::parse;

use crate::Result;

/// The primary cell after every RRC message in `json`, applied in order.
///
/// The messages are the MIB, `ServingCellConfigCommon` or its SIB1 form, and `CellGroupConfig`, at any depth.
/// An object `{"dci": {..}}` among them adds or overrules keys of [`NrConfig`](crate::nr::NrConfig).
pub fn read(json: &Value) -> Result<ServingCell> {
    ServingCell::new(&messages::Messages::new(json)?)
}
