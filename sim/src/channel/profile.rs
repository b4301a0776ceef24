//! The delay profiles of TS 38.101-4 B.2.1.1 and TS 36.101 B.2.1.

#[derive(Debug, PartialEq)]
pub(super) struct Profile {
    pub name: &'static str,
    delays_ns: &'static [u16],
    powers_db: &'static [f64],
}

pub(super) static PROFILES: [Profile; 6] = [
    Profile {
        name: "TDLA30",
        delays_ns: &[0, 10, 15, 20, 25, 50, 65, 75, 105, 135, 150, 290],
        powers_db: &[-15.5, 0.0, -5.1, -5.1, -9.6, -8.2, -13.1, -11.5, -11.0, -16.2, -16.6, -26.2],
    },
    Profile {
        name: "TDLB100",
        delays_ns: &[0, 10, 20, 30, 35, 45, 55, 120, 170, 245, 330, 480],
        powers_db: &[0.0, -2.2, -0.6, -0.6, -0.3, -1.2, -5.9, -2.2, -0.8, -6.3, -7.5, -7.1],
    },
    Profile {
        name: "TDLC300",
        delays_ns: &[0, 65, 70, 190, 195, 200, 240, 325, 520, 1045, 1510, 2595],
        powers_db: &[-6.9, 0.0, -7.7, -2.5, -2.4, -9.9, -8.0, -6.6, -7.1, -13.0, -14.2, -16.0],
    },
    Profile {
        name: "EPA",
        delays_ns: &[0, 30, 70, 90, 110, 190, 410],
        powers_db: &[0.0, -1.0, -2.0, -3.0, -8.0, -17.2, -20.8],
    },
    Profile {
        name: "EVA",
        delays_ns: &[0, 30, 150, 310, 370, 710, 1090, 1730, 2510],
        powers_db: &[0.0, -1.5, -1.4, -3.6, -0.6, -9.1, -7.0, -12.0, -16.9],
    },
    Profile {
        name: "ETU",
        delays_ns: &[0, 50, 120, 200, 230, 500, 1600, 2300, 5000],
        powers_db: &[-1.0, -1.0, -1.0, 0.0, 0.0, 0.0, -3.0, -5.0, -7.0],
    },
];

impl Profile {
    /// Each tap's delay in seconds and its share of the power.
    pub fn taps(&self) -> impl Iterator<Item = (f64, f64)> {
        let powers = self.powers_db.iter().map(|&db| crate::from_decibels(db));
        let total: f64 = powers.clone().sum();
        self.delays_ns.iter().zip(powers).map(move |(&ns, power)| (f64::from(ns) * 1e-9, power / total))
    }
}
