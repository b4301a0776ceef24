//! Correlation between the antennas of uniform linear arrays (TS 36.101 B.2.3, TS 38.101-4 B.2.3.1).

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Correlation {
    Low,
    Medium,
}

impl Correlation {
    /// A lower triangular L for which L·Lᵀ is the Kronecker product of the base station's and the
    /// UE's correlation matrices. Antenna pairs are numbered `transmitter * receivers + receiver`.
    pub(super) fn mixing(self, transmitters: usize, receivers: usize) -> Vec<Vec<f64>> {
        let (alpha, beta) = match self {
            Self::Low => (0.0, 0.0),
            Self::Medium => (0.3, 0.9),
        };
        cholesky(transmitters * receivers, |a, b| {
            along_array(alpha, transmitters, a / receivers, b / receivers)
                * along_array(beta, receivers, a % receivers, b % receivers)
        })
    }
}

/// The correlation of elements `a` and `b`, if that of the array's two ends is `ends`.
fn along_array(ends: f64, elements: usize, a: usize, b: usize) -> f64 {
    if a == b { 1.0 } else { ends.powf((a.abs_diff(b) as f64 / (elements - 1) as f64).powi(2)) }
}

fn cholesky(size: usize, matrix: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for i in 0..size {
        let mut row = Vec::new();
        for (j, above) in rows.iter().enumerate() {
            row.push((matrix(i, j) - dot(&row, above)) / above[j]);
        }
        row.push((matrix(i, i) - dot(&row, &row)).sqrt());
        rows.push(row);
    }
    rows
}
