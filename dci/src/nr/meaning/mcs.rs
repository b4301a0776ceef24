//! Modulation and code rate (TS 38.214 5.1.3.1 and 6.1.4.1).

use super::McsTable::{self, *};
use super::grant::Grant;
use super::mcs_tables as tables;
use crate::Format::*;
use crate::RntiType;

/// What an MCS index stands for.
#[derive(Clone, Copy)]
pub struct Mcs {
    pub order: usize,
    /// The target code rate times 1024. `None` for a retransmission, which keeps its block's size.
    pub rate: Option<f32>,
}

impl Mcs {
    /// A row of a table, with π/2-BPSK where the table can have it.
    pub fn of(table: McsTable, is_precoded: bool, index: usize) -> Self {
        let rows = match (table, is_precoded) {
            (Qam256, _) => tables::QAM256,
            (Qam1024, _) => tables::QAM1024,
            (Qam64, false) => tables::QAM64,
            (Qam64LowSe, false) => tables::QAM64_LOW_SE,
            (Qam64, true) => tables::PRECODED,
            (Qam64LowSe, true) => tables::PRECODED_LOW_SE,
        };
        let rated =
            rows.iter().flat_map(|&(order, rates)| rates.iter().map(move |&rate| (order, Some(rate))));
        let mut all = rated.chain(rows.iter().map(|&(order, _)| (order, None)));
        let (order, rate) = all.nth(index % 32).expect("every table has 32 rows");
        Self { order, rate }
    }

    pub(super) fn look_up(grant: &Grant, index: usize, is_precoded: bool) -> Self {
        let index = repeated_msg3(grant).map_or(index, |(_, index)| index);
        let table = if grant.is_uplink() { uplink_table(grant, is_precoded) } else { downlink_table(grant) };
        match Self::of(table, is_precoded, index) {
            Self { order: 1, rate }
                if !grant.or_assume(grant.keys.tp_pi2_bpsk, ["tp_pi2_bpsk", ""], false) =>
            {
                Self { order: 2, rate: rate.map(|rate| rate / 2.0) }
            }
            mcs => mcs,
        }
    }

    pub fn modulation(self) -> &'static str {
        match self.order {
            1 => "pi/2-BPSK",
            2 => "QPSK",
            4 => "16QAM",
            6 => "64QAM",
            8 => "256QAM",
            _ => "1024QAM",
        }
    }
}

/// The repetitions and the MCS index of a Msg3 that the UE has asked to repeat (tables 6.1.2.1-1A and 6.1.4.1-4).
pub fn repeated_msg3(grant: &Grant) -> Option<(usize, usize)> {
    let keys = grant.keys;
    (keys.msg3_repetition_requested && grant.format == Nr0_0 && grant.rnti_type == RntiType::Tc).then(|| {
        let field = grant.value("modulation_and_coding_scheme");
        let (high, low) = (field >> 3, field & 7);
        let repetitions = keys.number_of_msg3_repetitions_list.get(high).copied().unwrap_or(high + 1);
        (repetitions, keys.mcs_msg3_repetitions.get(low).copied().unwrap_or(low))
    })
}

fn downlink_table(grant: &Grant) -> McsTable {
    let keys = grant.keys;
    let (own, suffix) = keys.pdsch_for(grant.format);
    let configured = || grant.or_assume(own.pdsch_mcs_table, ["pdsch_mcs_table", suffix], Qam64);
    let only = |wanted: &[McsTable], table| if wanted.contains(&table) { table } else { Qam64 };
    match (grant.rnti_type, grant.format) {
        (rnti_type, Nr4_0) => {
            let table = grant.or_assume(keys.pdsch_mcs_table_dci_4_0, ["pdsch_mcs_table_dci_4_0", ""], Qam64);
            only(if rnti_type == RntiType::MulticastMcch { &[Qam256, Qam64LowSe] } else { &[Qam256] }, table)
        }
        (RntiType::G, _) => only(&[Qam256, Qam64LowSe], configured()),
        (RntiType::GCs, _) => only(&[Qam64LowSe], configured()),
        (RntiType::McsC, _) => Qam64LowSe,
        (RntiType::C, _) => for_c_rnti(grant, configured),
        (RntiType::Cs, format) => match grant.or_assume(keys.sps_mcs_table, ["sps_mcs_table", ""], Qam64) {
            Qam64LowSe => Qam64LowSe,
            _ if format == Nr1_0 => Qam64,
            _ => only(&[Qam256, Qam1024], configured()),
        },
        _ => Qam64,
    }
}

fn uplink_table(grant: &Grant, is_precoded: bool) -> McsTable {
    let keys = grant.keys;
    let (own, suffix) = keys.pusch_for(grant.format);
    let (table, key) = match (grant.rnti_type == RntiType::Cs, is_precoded) {
        (false, false) => (own.pusch_mcs_table, ["pusch_mcs_table", suffix]),
        (false, true) => {
            (own.pusch_mcs_table_transform_precoder, ["pusch_mcs_table_transform_precoder", suffix])
        }
        (true, false) => (keys.cg_mcs_table, ["cg_mcs_table", ""]),
        (true, true) => (keys.cg_mcs_table_transform_precoder, ["cg_mcs_table_transform_precoder", ""]),
    };
    let configured = || grant.or_assume(table, key, Qam64);
    match grant.rnti_type {
        RntiType::McsC => Qam64LowSe,
        RntiType::C | RntiType::SpCsi => for_c_rnti(grant, configured),
        RntiType::Cs => configured(),
        _ => Qam64,
    }
}

/// Fallback formats never go beyond 64QAM, and an MCS-C-RNTI has the table of low rates to itself.
fn for_c_rnti(grant: &Grant, configured: impl Fn() -> McsTable) -> McsTable {
    if grant.is_common() {
        return Qam64;
    }
    match configured() {
        Qam64LowSe if grant.keys.mcs_c_rnti => Qam64,
        Qam256 | Qam1024 if grant.is_fallback() => Qam64,
        table => table,
    }
}
