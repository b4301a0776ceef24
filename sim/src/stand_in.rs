//! Search spaces and codewords.

use pdcch_crc::{DciCrc, Gold, Payload};

pub fn bundles(count: usize, rows: usize, shift: usize) -> Vec<usize> {
    (0..count).map(|x| (x % rows * (count / rows) + x / rows + shift) % count).collect()
}

pub fn hash(a: u64, rnti: u16, slot: usize) -> usize {
    (0..=slot).fold(u64::from(rnti), |y, _| y * a % 65537) as usize
}

pub fn nr_candidates(y: usize, cces: usize, level: usize, count: usize) -> Vec<usize> {
    (0..count)
        .filter(|_| level <= cces)
        .map(|m| level * ((y + m * cces / (level * count)) % (cces / level)))
        .collect()
}

pub fn lte_candidates(y: usize, cces: usize, level: usize, count: usize) -> Vec<usize> {
    (0..count).filter(|_| level <= cces).map(|m| level * ((y + m) % (cces / level))).collect()
}

pub fn nr_codeword(payload: &Payload, rnti: u16, level: usize, n_id: u16, n_rnti: u16) -> Option<Vec<bool>> {
    let block: Vec<bool> = DciCrc::Nr.attach(payload, rnti).ok()?.bits().collect();
    let codeword = polar_codes::PolarCode::new(block.len(), 108 * level).ok()?.encode(&block).ok()?;
    Some(
        codeword
            .into_iter()
            .zip(Gold::new((u32::from(n_rnti) << 16) + u32::from(n_id)))
            .map(|(a, b)| a ^ b)
            .collect(),
    )
}

pub fn lte_codeword(payload: &Payload, rnti: u16, level: usize) -> Option<Vec<bool>> {
    let block: Vec<bool> = DciCrc::Lte.attach(payload, rnti).ok()?.bits().collect();
    pdcch_tbcc::TailBitingCode::new(block.len(), 72 * level).ok()?.encode(&block).ok()
}
