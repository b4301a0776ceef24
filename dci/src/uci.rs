//! The joint bit sequence of CG-UCI or UTO-UCI and HARQ-ACK (TS 38.212 6.3.2.1.4).
//!
//! ```
//! use pdcch_dci::uci::{JointUci, UciConfig};
//!
//! let mut grant = UciConfig::default();
//! grant.nrof_bits_in_uto_uci = Some(3);
//! let uci = JointUci::new(&grant)?;
//! let bits = uci.join([("uto_uci", 0b100)], &[false, true])?;
//! assert_eq!(bits, [true, false, false, false, true]);
//! assert_eq!(uci.split(&bits)?, (vec![("uto_uci", 0b100)], &bits[3..]));
//! # Ok::<(), pdcch_dci::Error>(())
//! ```

use crate::error::require;
use crate::keys::{Keys, config_keys};
use crate::math::{ceil_log2, ones};
use crate::{Error, Result};

const CLAUSE: &str = "TS 38.212 6.3.2.1.4";

config_keys! {
    /// The parameters of a configured grant that shape its UCI.
    pub struct UciConfig: "TS 38.331 6.3.2, ConfiguredGrantConfig" {
        /// The bits of UTO-UCI, which then takes the place of CG-UCI.
        nrof_bits_in_uto_uci: Option<usize> => 3..=8,
        /// Whether `cg-UCI-Multiplexing` is configured.
        cg_uci_multiplexing: bool,
        /// Whether `nrofHARQ-Processes-v1700`, for more than 16 processes, is configured.
        nrof_harq_processes_v1700: bool,
        /// The entries of `cg-COT-SharingList`.
        cg_cot_sharing_list_size: usize => 0..=50722,
        /// Whether `cg-COT-SharingOffset` is configured.
        cg_cot_sharing_offset: bool,
        /// Whether `ul-toDL-COT-SharingED-Threshold` is configured.
        ul_to_dl_cot_sharing_ed_threshold: bool,
        /// Whether `semiStaticChannelAccessConfigUE` is configured.
        semi_static_channel_access_config_ue: bool,
        /// Whether the cell is in frequency range 2-2.
        frequency_range_2_2: bool,
    }
}

/// The name and the value of each field of a CG-UCI or UTO-UCI, in order.
pub type UciFields = Vec<(&'static str, u64)>;

/// CG-UCI or UTO-UCI, followed by any number of HARQ-ACK bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JointUci {
    fields: Vec<(&'static str, usize)>,
}

impl JointUci {
    /// Lays the sequence out.
    pub fn new(config: &UciConfig) -> Result<Self> {
        config.check("")?;
        if let Some(bits) = config.nrof_bits_in_uto_uci {
            return Ok(Self { fields: vec![("uto_uci", bits)] });
        }
        let reason = "or `nrof_bits_in_uto_uci` must be set for a joint sequence";
        require(config.cg_uci_multiplexing, "cg_uci_multiplexing", reason, CLAUSE)?;
        // TS 38.212 table 6.3.2.1.3-1.
        let shares_by_list =
            config.ul_to_dl_cot_sharing_ed_threshold || config.semi_static_channel_access_config_ue;
        let sharing_bits = match config.cg_cot_sharing_list_size {
            size @ 1.. if shares_by_list || config.frequency_range_2_2 => ceil_log2(size),
            _ => usize::from(config.cg_cot_sharing_offset && !shares_by_list),
        };
        let fields = [
            ("harq_process_number", if config.nrof_harq_processes_v1700 { 5 } else { 4 }),
            ("redundancy_version", 2),
            ("new_data_indicator", 1),
            ("cot_sharing_information", sharing_bits),
        ];
        Ok(Self { fields: fields.into_iter().filter(|&(_, width)| width > 0).collect() })
    }

    /// The name and the width of each field before the HARQ-ACK bits.
    pub fn fields(&self) -> &[(&'static str, usize)] {
        &self.fields
    }

    /// The sequence for a value of every field, in any order, and the HARQ-ACK bits.
    pub fn join<'a>(
        &self,
        values: impl IntoIterator<Item = (&'a str, u64)>,
        harq_ack: &[bool],
    ) -> Result<Vec<bool>> {
        let values = Vec::from_iter(values);
        let names = Vec::from_iter(self.fields.iter().map(|field| field.0));
        if let Some((name, _)) = values.iter().find(|(name, _)| !names.contains(name)) {
            return Err(Error::unknown("field", name, &names));
        }
        let mut bits = Vec::new();
        for &(name, width) in &self.fields {
            let given = values.iter().rfind(|given| given.0 == name);
            let &(_, value) = given.ok_or_else(|| Error::forbidden(name, "has no value", CLAUSE))?;
            if value > ones(width) {
                return Err(Error::ValueTooLarge { field: name.to_owned(), value, width });
            }
            bits.extend((0..width).rev().map(|bit| value >> bit & 1 == 1));
        }
        bits.extend(harq_ack);
        Ok(bits)
    }

    /// The fields and the HARQ-ACK bits of a sequence.
    pub fn split<'a>(&self, bits: &'a [bool]) -> Result<(UciFields, &'a [bool])> {
        let size: usize = self.fields.iter().map(|field| field.1).sum();
        let reason = format!("has {} bits, but {size} come before the HARQ-ACK", bits.len());
        require(bits.len() >= size, "sequence", &reason, CLAUSE)?;
        let mut rest = bits.iter();
        let mut read = |width| rest.by_ref().take(width).fold(0, |value, &bit| value << 1 | u64::from(bit));
        Ok((self.fields.iter().map(|&(name, width)| (name, read(width))).collect(), &bits[size..]))
    }
}
