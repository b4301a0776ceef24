//! The enumerated parameters, spelt as in TS 38.331.

use serde::{Deserialize, Serialize};

/// `resourceAllocation`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum ResourceAllocation {
    /// A run of resource blocks.
    #[default]
    #[serde(rename = "resourceAllocationType1")]
    Type1,
    /// A bitmap of resource block groups.
    #[serde(rename = "resourceAllocationType0")]
    Type0,
    /// Either, as the field's first bit says.
    DynamicSwitch,
}

/// `rbg-Size`: a column of TS 38.214 table 5.1.2.2.1-1 or 6.1.2.2.1-1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum RbgSize {
    /// 2 to 16 resource blocks.
    #[default]
    Config1,
    /// 4 to 16 resource blocks.
    Config2,
    /// 8 to 32 resource blocks, for formats 0_3 and 1_3.
    Config3,
}

/// `pdsch-HARQ-ACK-Codebook`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum HarqAckCodebook {
    /// Type 2.
    #[default]
    Dynamic,
    /// Type 1.
    SemiStatic,
    /// Type 2 with PDSCH groups.
    EnhancedDynamic,
}

/// `prb-BundlingType`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum PrbBundling {
    /// RRC sets the bundle size.
    #[default]
    StaticBundling,
    /// The DCI picks one of two.
    DynamicBundling,
}

/// `transformPrecoder`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum TransformPrecoder {
    /// CP-OFDM.
    #[default]
    Disabled,
    /// DFT-s-OFDM.
    Enabled,
}

/// `txConfig`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum TxConfig {
    /// The DCI names a precoder.
    Codebook,
    /// The DCI names SRS resources.
    NonCodebook,
}

/// `codebookSubset`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum CodebookSubset {
    /// No two ports are coherent.
    NonCoherent,
    /// Pairs of ports are coherent.
    PartialAndNonCoherent,
    /// All ports are coherent.
    FullyAndPartialAndNonCoherent,
}

/// `codebookTypeUL`, for eight ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum CodebookType {
    /// One coherent group, in a row.
    #[serde(rename = "ng1n4n1")]
    Codebook1N4N1,
    /// One coherent group, two by two.
    #[serde(rename = "ng1n2n2")]
    Codebook1N2N2,
    /// Two coherent groups.
    Codebook2,
    /// Four coherent groups.
    Codebook3,
    /// No coherent ports.
    Codebook4,
}

/// `ul-FullPowerTransmission`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum FullPower {
    /// Every precoder has full power.
    Fullpower,
    /// The codebook has more precoders.
    FullpowerMode1,
    /// SRS resources differ in their ports.
    FullpowerMode2,
}

/// `multipanelScheme`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum MultipanelScheme {
    /// Two panels send different layers.
    Sdm,
    /// Two panels send the same layers.
    Sfn,
}

/// `betaOffsets`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum BetaOffsets {
    /// RRC sets them.
    #[default]
    SemiStatic,
    /// The DCI picks a set.
    Dynamic,
}

/// Whether the cells of format 0_3 or 1_3 share a field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum FieldSharing {
    /// One field serves every cell.
    #[default]
    Type1a,
    /// Each cell has a block.
    Type2,
}
