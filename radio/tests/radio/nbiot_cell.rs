//! An NB-IoT transmitter, written from TS 36.211 10.2 apart from the receiver.

use std::{collections::HashMap, f64::consts::TAU};

use pdcch_crc::{DciCrc, Gold, Payload};
use pdcch_radio::{Complex32 as C32, Metadata, Recording};
use pdcch_tbcc::TailBitingCode;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

/// The first subframe of a recording. The frame number wraps 37 ms later.
pub const FIRST: i64 = 10_203;
/// Seconds of it that come before the first sample.
const LEAD: f64 = 0.000_31;

/// `[port][symbol][subcarrier]`.
type Grid = [[[C32; 12]; 14]; 2];

#[derive(Clone, Debug)]
pub struct Dci {
    /// The subframe at which its search space starts, and the usable subframes that it skips in there.
    pub search_space: (i64, usize),
    pub repetitions: usize,
    pub ncces: std::ops::Range<usize>,
    pub rnti: u16,
    pub payload: Payload,
}

impl Dci {
    /// An N0 or N1 on both NCCEs, `delay` subframes into the recording.
    pub fn new(delay: i64, repetitions: usize, rnti: u16) -> Self {
        let bits = format!("{}00{:020b}", delay % 2, delay * 7919 % (1 << 20));
        Self {
            search_space: (FIRST + delay, 0),
            repetitions,
            ncces: 0..2,
            rnti,
            payload: bits.parse().unwrap(),
        }
    }

    /// The subframes of its search space up to its own last one.
    fn subframes(&self) -> Vec<i64> {
        let usable = |n: &i64| n % 5 != 0 && n % 20 != 9 && !is_sib1(*n);
        (self.search_space.0..).filter(usable).take(self.search_space.1 + self.repetitions).collect()
    }

    /// The frame and the subframe in which it starts.
    pub fn start(&self) -> (u16, u8) {
        let n = self.subframes()[self.search_space.1] % 10_240;
        ((n / 10) as u16, (n % 10) as u8)
    }
}

/// With schedulingInfoSIB1 = 2 and an odd identity.
fn is_sib1(n: i64) -> bool {
    n % 20 == 14
}

#[derive(Clone)]
pub struct Cell {
    pub pci: usize,
    pub ports: usize,
    pub rate: f64,
    /// Of the carrier from the centre of the recording, error included.
    pub frequency: f64,
    pub clock_ppm: f64,
    pub snr_db: f64,
    pub dcis: Vec<Dci>,
}

impl Default for Cell {
    fn default() -> Self {
        Self {
            pci: 391,
            ports: 1,
            rate: 480e3,
            frequency: 9e3,
            clock_ppm: 10.0,
            snr_db: 15.0,
            dcis: Vec::new(),
        }
    }
}

fn cis(turns: f64) -> C32 {
    C32::cis((TAU * turns.fract()) as f32)
}

fn qpsk(bits: impl Iterator<Item = bool>) -> Vec<C32> {
    let signs: Vec<f32> = bits.map(|bit| if bit { -0.5f32.sqrt() } else { 0.5f32.sqrt() }).collect();
    signs.chunks(2).map(|pair| C32::new(pair[0], pair[1])).collect()
}

fn codeword(payload: &Payload, mask: u16, len: usize) -> Vec<bool> {
    let block: Vec<bool> = DciCrc::Lte.attach(payload, mask).unwrap().bits().collect();
    TailBitingCode::new(block.len(), len).unwrap().encode(&block).unwrap()
}

fn scrambled(bits: &[bool], c_init: usize, skip: usize) -> Vec<C32> {
    qpsk(bits.iter().zip(Gold::new(c_init as u32).skipping(skip)).map(|(bit, c)| bit ^ c))
}

impl Cell {
    fn pilot_port(&self, l: usize, k: usize) -> Option<usize> {
        let v = [(5, [0, 3]), (6, [3, 0])].into_iter().find(|(symbol, _)| *symbol == l % 7)?.1;
        (0..self.ports).find(|&port| k % 6 == (v[port] + self.pci) % 6)
    }

    /// Precodes `symbols` onto the resource elements that are `free`, and returns those.
    fn map(
        &self,
        grid: &mut Grid,
        symbols: &[C32],
        free: impl Fn(usize, usize) -> bool,
    ) -> Vec<(usize, usize)> {
        let places: Vec<_> = (0..168).map(|i| (i / 12, i % 12)).filter(|&(l, k)| free(l, k)).collect();
        assert_eq!(places.len(), symbols.len());
        for (i, &(l, k)) in places.iter().enumerate() {
            grid[0][l][k] = symbols[i] / (self.ports as f32).sqrt();
            if self.ports == 2 {
                grid[1][l][k] = symbols[i ^ 1].conj() * [-0.5f32.sqrt(), 0.5f32.sqrt()][i % 2];
            }
        }
        places
    }

    fn npbch(&self, grid: &mut Grid, frame: usize) {
        let mib = format!("{:04b}010010001110{}{:016b}", frame / 64, "11", 0).parse().unwrap();
        let bits = codeword(&mib, [0, 0xffff][self.ports - 1], 1600);
        let symbols = &scrambled(&bits, self.pci, 0)[frame % 64 / 8 * 100..][..100];
        let has_pilots = |l: usize| [0, 1, 4, 5, 6].contains(&(l % 7));
        let places = self.map(grid, symbols, |l, k| l >= 3 && !(has_pilots(l) && k % 3 == self.pci % 3));
        let mut c =
            Gold::new(((self.pci + 1) * (frame % 8 + 1).pow(3) * 512 + self.pci) as u32).map(usize::from);
        for (l, k) in places {
            let theta = [C32::ONE, -C32::ONE, C32::I, -C32::I][2 * c.next().unwrap() + c.next().unwrap()];
            grid.iter_mut().for_each(|port| port[l][k] *= theta);
        }
    }

    fn synchronisation(&self, n: i64) -> Option<[[C32; 12]; 14]> {
        let npss = |l: usize, k: usize| {
            let cover = [1, 1, 1, 1, -1, -1, 1, 1, 1, -1, 1][l] * i32::from(k < 11);
            cis(-5.0 * (k * (k + 1)) as f64 / 22.0) * cover as f32
        };
        let nsss = |l: usize, k: usize| {
            let (i, u) = (12 * l + k, self.pci % 126 + 3);
            let b = ((i % 128) & [0, 31, 63, 127][self.pci / 126]).count_ones();
            let theta = 33.0 / 132.0 * (n / 20 % 4) as f64;
            cis(f64::from(b) / 2.0 - theta * i as f64 - (u * (i % 131) * (i % 131 + 1)) as f64 / 262.0)
        };
        let value = |l, k| if n % 10 == 5 { npss(l, k) } else { nsss(l, k) };
        let row = |l: usize| std::array::from_fn(|k| l.checked_sub(3).map_or(C32::ZERO, |l| value(l, k)));
        (n % 10 == 5 || n % 20 == 9).then(|| std::array::from_fn(row))
    }

    fn grid(&self, n: i64, rng: &mut Xoshiro256PlusPlus) -> Grid {
        let mut grid = Grid::default();
        if let Some(signal) = self.synchronisation(n) {
            grid[0] = signal;
            return grid;
        }
        let mut sent = n % 10 == 0;
        if sent {
            self.npbch(&mut grid, (n / 10 % 1024) as usize);
        }
        let per_ncce = 84 - 4 * self.ports;
        for dci in self.dcis.iter().filter(|dci| dci.search_space.0 <= n) {
            let subframes = dci.subframes();
            if let Some(b) = subframes.iter().position(|&own| own == n).filter(|&b| b >= dci.search_space.1) {
                let bits = codeword(&dci.payload, dci.rnti, 2 * per_ncce * dci.ncces.len());
                let c_init = subframes[b - b % 4] as usize % 10 * 512 + self.pci;
                let free = |l, k| dci.ncces.contains(&(k / 6)) && self.pilot_port(l, k).is_none();
                self.map(&mut grid, &scrambled(&bits, c_init, b % 4 * bits.len()), free);
                sent = true;
            }
        }
        if !sent && (is_sib1(n) || rng.random()) {
            let data = qpsk((0..4 * per_ncce).map(|_| rng.random()));
            self.map(&mut grid, &data, |l, k| self.pilot_port(l, k).is_none());
        }
        for (l, k) in (0..168).map(|i| (i / 12, i % 12)) {
            if let Some(port) = self.pilot_port(l, k) {
                let slot = n as usize % 10 * 2 + l / 7;
                let c_init = 1024 * (7 * (slot + 1) + l % 7 + 1) * (2 * self.pci + 1) + 2 * self.pci + 1;
                grid[port][l][k] = scrambled(&[false; 2], c_init, 2 * (k / 6 + 109))[0];
            }
        }
        grid
    }

    pub fn samples(&self, seconds: f64) -> Vec<C32> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(self.pci as u64);
        let paths = [C32::new(0.6, 0.8), C32::new(-0.9, 0.4)];
        let noise = (self.rate / 15e3 / 2.0 * 10f64.powf(-self.snr_db / 10.0)).sqrt() as f32;
        let mut grids = HashMap::new();
        let sample = |index: usize| {
            let elapsed = index as f64 / self.rate;
            // In units of 1/30.72 µs, of which a slot has 15,360 and a symbol with its prefix 2,192.
            let units = (LEAD + elapsed / (1.0 + self.clock_ppm * 1e-6)) * 30.72e6;
            let (slot, in_slot) = ((units / 15_360.0) as usize, units % 15_360.0 - 16.0);
            let l = (in_slot / 2192.0) as usize;
            let turn = (in_slot - l as f64 * 2192.0 - 144.0) / 2048.0;
            let grid = grids.entry(slot / 2).or_insert_with(|| self.grid(FIRST + slot as i64 / 2, &mut rng));
            let [first, second] = [0, 1].map(|port| &grid[port][slot % 2 * 7 + l]);
            let step = cis(turn);
            let sum = (0..12)
                .rev()
                .fold(C32::ZERO, |sum, k| sum * step + first[k] * paths[0] + second[k] * paths[1]);
            let noise = C32::new(rng.sample(StandardNormal), rng.sample(StandardNormal)) * noise;
            sum * cis(-5.5 * turn + self.frequency * elapsed) + noise
        };
        (0..(seconds * self.rate) as usize).map(sample).collect()
    }

    pub fn recording(&self, samples: Vec<C32>) -> Recording {
        Recording::from_samples(samples, &Metadata::new().sample_rate(self.rate)).unwrap()
    }

    /// Checks that `records` are exactly the DCIs that were sent.
    #[track_caller]
    pub fn assert_decoded(&self, records: &[pdcch_radio::Record]) {
        let sent = self
            .dcis
            .iter()
            .map(|dci| (dci.start(), dci.rnti, dci.payload, dci.repetitions, dci.ncces.clone()));
        let got = records.iter().map(|record| {
            let ncces = record.cce.into()..usize::from(record.cce) + usize::from(record.aggregation_level);
            let start = (record.sfn.unwrap(), record.subframe.unwrap());
            (start, record.rnti, record.payload, usize::from(record.repetitions.unwrap()), ncces)
        });
        assert_eq!(got.collect::<Vec<_>>(), sent.collect::<Vec<_>>());
    }
}
