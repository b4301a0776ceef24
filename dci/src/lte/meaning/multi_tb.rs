//! The field that schedules several transport blocks in LTE-M (TS 36.212 5.3.3.1.10 to 5.3.3.1.13).

use super::allocation::combination;
use super::grant::cut;

/// The blocks of one DCI.
pub struct Schedule {
    pub processes: Vec<usize>,
    /// One bit for each process, the first one highest.
    pub new_data: usize,
    /// What follows the new data indicators in CE mode A; the MCS index in CE mode B.
    pub rest: usize,
}

impl Schedule {
    /// The twelve bits of CE mode A.
    pub fn mode_a(value: usize) -> Option<Self> {
        let several = |count, index, rest_bits| {
            let (new_data, rest) = cut(cut(value, count + rest_bits).1, rest_bits);
            Some(Self { processes: combination(index, 8, count)?, new_data, rest })
        };
        match value >> 4 {
            process @ ..=7 => {
                Some(Self { processes: vec![process], new_data: value >> 3 & 1, rest: value % 8 })
            }
            index @ 8..=35 => several(2, index - 8, 2),
            index @ 36..=107 => several(4, index - 36, 0),
            108..=223 => several(6, (value >> 6) - 27, 0),
            _ => several(8, 0, 1),
        }
    }

    /// The ten bits of CE mode B.
    pub fn mode_b(value: usize) -> Option<Self> {
        let several = |count, index, mcs| {
            Some(Self { processes: combination(index, 4, count)?, new_data: cut(value, count).1, rest: mcs })
        };
        match value >> 5 {
            ..=2 => Some(Self { processes: vec![value >> 1 & 3], new_data: value & 1, rest: value >> 3 }),
            mcs @ 3..=14 => several(2, value >> 2 & 7, mcs - 3),
            mcs @ 15..=25 => several(3, value >> 3 & 3, mcs - 15),
            _ => several(4, 0, (value >> 4) - 52),
        }
    }

    /// In CE mode A, each block's redundancy version index and the bit for frequency hopping or the MCS.
    ///
    /// With two or eight blocks, that bit takes the place of a version if it `is_needed`.
    pub fn versions_and_extra_bit(&self, is_needed: bool) -> (Vec<usize>, Option<usize>) {
        let (high, last) = cut(self.rest, 1);
        match (self.processes.len(), is_needed) {
            (1, _) => (vec![high], Some(last)),
            (2, true) => (vec![high; 2], Some(last)),
            (2, false) => (vec![high, last], None),
            (8, true) => (vec![0; 8], Some(last)),
            (8, false) => (vec![last; 8], None),
            (count, _) => (vec![0; count], None),
        }
    }
}
