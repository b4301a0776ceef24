//! To whom a DCI is sent, and where: both can change its fields.

use crate::Format;
use crate::names::named_enum;

named_enum! {
    /// The kind of RNTI that masks a DCI's CRC.
    pub enum RntiType: "RNTI type" {
        C = "c-rnti",
        Cs = "cs-rnti",
        McsC = "mcs-c-rnti",
        SpCsi = "sp-csi-rnti",
        Tc = "tc-rnti",
        P = "p-rnti",
        Si = "si-rnti",
        Ra = "ra-rnti",
        MsgB = "msgb-rnti",
        Sfi = "sfi-rnti",
        Int = "int-rnti",
        TpcPusch = "tpc-pusch-rnti",
        TpcPucch = "tpc-pucch-rnti",
        TpcSrs = "tpc-srs-rnti",
        Ci = "ci-rnti",
        Ai = "ai-rnti",
        Ps = "ps-rnti",
        Pei = "pei-rnti",
        Ncr = "ncr-rnti",
        CellDtrx = "celldtrx-rnti",
        Sl = "sl-rnti",
        SlCs = "sl-cs-rnti",
        SlSpsV = "sl-sps-v-rnti",
        SlPrs = "sl-prs-rnti",
        SlPrsCs = "sl-prs-cs-rnti",
        G = "g-rnti",
        GCs = "g-cs-rnti",
        Mcch = "mcch-rnti",
        MulticastMcch = "multicast-mcch-rnti",
        SpsC = "sps-c-rnti",
        M = "m-rnti",
        Sc = "sc-rnti",
        ScN = "sc-n-rnti",
        Pur = "pur-rnti",
        Eimta = "eimta-rnti",
        SrsTpc = "srs-tpc-rnti",
        UlSpsV = "ul-sps-v-rnti",
        Cc = "cc-rnti",
    }
}

impl RntiType {
    /// Whether a UE-specific search space can carry it.
    pub(crate) fn is_dedicated(self) -> bool {
        use RntiType::*;
        matches!(
            self,
            C | Cs | McsC | SpCsi | Ncr | Sl | SlCs | SlSpsV | SlPrs | SlPrsCs | SpsC | UlSpsV | Pur
        )
    }
}

named_enum! {
    /// The kind of search space that carries a DCI.
    pub enum SearchSpace: "search space" {
        Common = "common",
        Ue = "ue",
    }
}

/// A DCI format with its addressing, defaults filled in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Context {
    pub format: Format,
    pub rnti_type: RntiType,
    pub search_space: SearchSpace,
}
