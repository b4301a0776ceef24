//! How often LTE-M and NB-IoT repeat a transmission (TS 36.213 7.1.11, 8.0, 9.1.5 and 16.6).

use super::grant::Grant;
use crate::Format::*;
use crate::lte::names::DCI_REPETITIONS;

/// Tables 7.1.11-2 and 8-2c. Each row ends in the configured maximum.
const MODE_B: [[usize; 8]; 8] = [
    [1, 4, 8, 16, 32, 64, 128, 192],
    [4, 8, 16, 32, 64, 128, 192, 256],
    [4, 16, 32, 64, 128, 192, 256, 384],
    [4, 16, 64, 128, 192, 256, 384, 512],
    [8, 32, 128, 192, 256, 384, 512, 768],
    [4, 8, 16, 64, 128, 256, 512, 1024],
    [4, 16, 64, 256, 512, 768, 1024, 1536],
    [4, 16, 64, 128, 256, 512, 1024, 2048],
];

/// Table 16.4.1.3-2. Table 16.5.1.1-3 is its first half, and each row of table 7.1.11-3 is eight in a row.
const LADDER: [usize; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048];

/// The subframes or repetitions that `index` stands for in the DCI's format.
pub fn of_data(g: &Grant, index: usize) -> usize {
    let keys = g.keys;
    let mode_a = |most| match most {
        Some(16) => [1, 4, 8, 16][index],
        Some(32) => [1, 4, 16, 32][index],
        _ => 1 << index,
    };
    let mode_b = |most| MODE_B.iter().find(|row| Some(row[7]) == most).map_or(4 << index, |row| row[index]);
    match g.format {
        Lte6_0A if g.scope.has(g.scope.config.lte_m.ce_pdsch_pusch_enhancement_config) => {
            [1, 2, 4, 8, 12, 16, 24, 32][index]
        }
        Lte6_0A => mode_a(keys.pusch_max_num_repetition_ce_mode_a),
        Lte6_1A => mode_a(keys.pdsch_max_num_repetition_ce_mode_a),
        Lte6_0B => mode_b(keys.pusch_max_num_repetition_ce_mode_b),
        Lte6_1B => mode_b(keys.pdsch_max_num_repetition_ce_mode_b),
        Lte6_2 => LADDER[[0, 2, 5, 8][g.value(DCI_REPETITIONS)] + index],
        _ => LADDER[index],
    }
}

/// Reports the repetitions of the DCI itself.
pub fn explain_control(g: &mut Grant) {
    let Some((index, most)) = g.get(DCI_REPETITIONS).zip(g.keys.r_max) else { return };
    let count = match (g.format, most) {
        // Table 9.1.5-4
        (Lte6_2, 16) => [1, 4, 8, 16][index],
        (Lte6_2, 32) => [1, 4, 16, 32][index],
        (Lte6_2, 64) => [2, 8, 32, 64][index],
        (Lte6_2, 128..) => [2, 16, 64, most][index],
        // Table 16.6-2
        (N2, 256) => [1, 4, 8, 16, 32, 64, 128, 256][index],
        (N2, 512) => [1, 4, 16, 32, 64, 128, 256, 512][index],
        (N2, 1024) => [1, 8, 32, 64, 128, 256, 512, 1024][index],
        (N2, 2048) => [1, 8, 64, 128, 256, 512, 1024, 2048][index],
        (N2, _) => 1 << index,
        // Tables 9.1.5-3, 16.6-1 and 16.6-3
        _ => most.div_ceil(8) << index,
    };
    g.out.set_or_reserved("dci_repetitions", (count <= most).then_some(count));
}
