//! A loaded LTE cell.

use pdcch::{Channel, Scrambling, lte};
use pdcch_dci::{Config, Family, Format, Layout, RntiType, SearchSpace};
use pdcch_radio::{
    Rat,
    lte::phy::{self, CyclicPrefix, PhichDuration, PhichResource, Subframe},
};
use rand::{RngExt, seq::IndexedRandom};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{
    SentDci, Traffic,
    downlink::{Carrier, Downlink, blocks_of, encode, frame_and_slot},
    traffic::{Grants, P_RNTI, SI_RNTI},
};
use crate::{
    C32, Error,
    error::{ensure_among, ensure_within},
    population::Population,
    random::{Purpose, Random, Seed},
};

/// MHz and resource blocks.
const BANDWIDTHS: [(f64, usize); 6] = [(1.4, 6), (3.0, 15), (5.0, 25), (10.0, 50), (15.0, 75), (20.0, 100)];
/// For each TDD configuration, the subframes that can carry an uplink grant (TS 36.213 Table 8-2).
const UPLINK_GRANT_SUBFRAMES: [&[usize]; 7] =
    [&[0, 1, 5, 6], &[1, 4, 6, 9], &[3, 8], &[0, 8, 9], &[8, 9], &[8], &[0, 1, 5, 6, 9]];
const DOWNLINK_FORMATS: [Format; 9] = {
    use Format::*;
    [Lte1, Lte1A, Lte1B, Lte1D, Lte2, Lte2A, Lte2B, Lte2C, Lte2D]
};

/// An LTE cell to generate. By default it is an FDD cell of 10 MHz with two ports, in band 3.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LteCell {
    /// The physical cell identity.
    pub pci: u16,
    /// The channel bandwidth in MHz, 1.4 to 20.
    pub bandwidth_mhz: f64,
    /// The carrier frequency in Hz.
    pub frequency: f64,
    /// The antenna ports: 1, 2 or 4.
    pub ports: usize,
    /// The cyclic prefix.
    pub cyclic_prefix: CyclicPrefix,
    /// The uplink-downlink configuration of a TDD cell, 0 to 6.
    pub subframe_assignment: Option<u8>,
    /// `phich-Duration`.
    pub phich_duration: PhichDuration,
    /// `phich-Resource`.
    pub phich_resource: PhichResource,
    /// The control format indicator, wherever it is allowed; by default it changes at random.
    pub cfi: Option<u8>,
    /// The number of the first frame.
    pub first_sfn: u16,
    /// The downlink formats, which are dealt out to the UEs in turn; by default 1A and 1, and with
    /// several ports also 2A and 2.
    pub formats: Vec<Format>,
}

impl Default for LteCell {
    fn default() -> Self {
        Self {
            pci: 301,
            bandwidth_mhz: 10.0,
            frequency: 1815e6,
            ports: 2,
            cyclic_prefix: CyclicPrefix::Normal,
            subframe_assignment: None,
            phich_duration: PhichDuration::Normal,
            phich_resource: PhichResource::One,
            cfi: None,
            first_sfn: 0,
            formats: Vec::new(),
        }
    }
}

pub(super) struct Transmitter {
    cell: LteCell,
    phy: phy::Carrier,
    carrier: Carrier,
    traffic: Traffic,
    population: Population,
    seed: Seed,
    system_information: Grants,
    paging: Grants,
    random_access: Grants,
    uplink: Grants,
    downlink: Vec<Grants>,
}

impl Transmitter {
    pub fn new(cell: &LteCell, traffic: &Traffic, seed: Seed) -> Result<Self, Error> {
        ensure_within("first_sfn", cell.first_sfn, 0..=1023)?;
        ensure_within("frequency", cell.frequency, 100e6..=7125e6)?;
        ensure_within("cfi", cell.cfi.unwrap_or(1), 1..=3)?;
        let blocks = blocks_of("bandwidth_mhz", cell.bandwidth_mhz, &BANDWIDTHS)?;
        let fdd = phy::Carrier::new(cell.pci, blocks, cell.ports)?
            .with_cyclic_prefix(cell.cyclic_prefix)
            .with_phich(cell.phich_duration, cell.phich_resource);
        let phy = cell.subframe_assignment.map_or(Ok(fdd), |assignment| fdd.with_tdd(assignment))?;

        let mut keys = json!({ "n_rb_dl": blocks, "n_rb_ul": blocks, "antenna_ports_count": cell.ports });
        if let Some(assignment) = cell.subframe_assignment {
            keys["duplex"] = json!("tdd");
            keys["subframe_assignment"] = json!(assignment);
        }
        let config = Config::from_json(Family::Lte, &keys)?;
        let grants =
            |format, rnti_type, space| Grants::new(Rat::Lte, Layout::new(format, rnti_type, space, &config)?);
        let usual = [Format::Lte1A, Format::Lte1, Format::Lte2A, Format::Lte2];
        let formats = if cell.formats.is_empty() { &usual[..(2 * cell.ports).min(4)] } else { &cell.formats };
        let downlink = formats.iter().map(|&format| {
            ensure_among("a downlink format", format, &DOWNLINK_FORMATS)?;
            grants(format, RntiType::C, SearchSpace::Ue)
        });
        let half = 6 * blocks as i32;
        Ok(Self {
            cell: cell.clone(),
            phy,
            carrier: Carrier {
                frequency: cell.frequency,
                spacing: 15e3,
                subcarriers: (-half..0).chain(1..=half).collect(),
                symbols_per_slot: cell.cyclic_prefix.symbols(),
                ports: cell.ports,
            },
            traffic: traffic.clone(),
            population: traffic.population(&[1, 2, 4, 8], seed)?,
            seed,
            system_information: grants(Format::Lte1A, RntiType::Si, SearchSpace::Common)?,
            paging: grants(Format::Lte1C, RntiType::P, SearchSpace::Common)?,
            random_access: grants(Format::Lte1A, RntiType::Ra, SearchSpace::Common)?,
            uplink: grants(Format::Lte0, RntiType::C, SearchSpace::Ue)?,
            downlink: downlink.collect::<Result<_, _>>()?,
        })
    }

    /// A subframe without PDCCHs, unless it is an uplink one, and the random numbers for its traffic.
    fn subframe(&self, index: u64) -> Option<(Subframe, Random)> {
        let (sfn, number) = frame_and_slot(self.cell.first_sfn, 10, index);
        let mut random = self.seed.of(Purpose::Traffic).at(index).random();
        let allowed: Vec<u8> = (1..=3).filter(|&cfi| self.phy.allows_cfi(number, cfi)).collect();
        let cfi = match self.cell.cfi {
            Some(wanted) => allowed.iter().min_by_key(|cfi| cfi.abs_diff(wanted)),
            None => allowed.choose(&mut random),
        };
        Some((Subframe::new(&self.phy, sfn, number, *cfi?).ok()?, random))
    }

    /// The RNTIs and grants of the common search space.
    fn broadcasts(&self, sfn: u16, number: usize, random: &mut Random) -> Vec<(u16, &Grants)> {
        let paging_subframe = if self.cell.subframe_assignment.is_some() { 0 } else { 9 };
        let chances = [
            (number == 5 && sfn.is_multiple_of(2), SI_RNTI, &self.system_information),
            (number == paging_subframe && random.random_bool(0.5), P_RNTI, &self.paging),
            // The RA-RNTI of a preamble in subframe 2, which is always uplink (TS 36.321 5.1.4).
            (random.random_bool(0.05), 3, &self.random_access),
        ];
        chances.into_iter().filter(|chance| chance.0).map(|(_, rnti, grants)| (rnti, grants)).collect()
    }
}

impl Downlink for Transmitter {
    fn carrier(&self) -> &Carrier {
        &self.carrier
    }

    fn symbol_start(&self, symbol: u64) -> f64 {
        let (prefix, per_subframe) = (self.cell.cyclic_prefix, self.carrier.symbols_per_slot as u64);
        let within = (symbol % per_subframe) as usize;
        (symbol / per_subframe) as f64 * 1e-3 + prefix.symbol_start(within)
            - prefix.samples(within) as f64 / 30.72e6
    }

    fn schedule(&self, index: u64) -> Vec<SentDci> {
        let Some((subframe, mut random)) = self.subframe(index) else { return Vec::new() };
        let (sfn, number) = frame_and_slot(self.cell.first_sfn, 10, index);
        let cces = subframe.n_cce();
        let mut wishes: Vec<_> = (self.broadcasts(sfn, number, &mut random).into_iter())
            .map(|(rnti, grants)| (rnti, grants, 4, lte::SearchSpace::common()))
            .collect();
        let grants_uplink = (self.cell.subframe_assignment)
            .is_none_or(|assignment| UPLINK_GRANT_SUBFRAMES[usize::from(assignment)].contains(&number));
        for request in self.traffic.requests(&self.population, &mut random, cces) {
            let (rnti, level, is_uplink) =
                (self.population.rntis[request.ue], request.level, request.kind == 1);
            let grants =
                if is_uplink { &self.uplink } else { &self.downlink[request.ue % self.downlink.len()] };
            // A code rate above 3/4 would leave too little to decode with.
            if (grants_uplink || !is_uplink) && 4 * (grants.size() + 16) <= 3 * 72 * level {
                wishes.push((rnti, grants, level, lte::SearchSpace::ue_specific(rnti, number)));
            }
        }
        let (mut taken, mut dcis) = (vec![false; cces], Vec::new());
        for (rnti, grants, level, space) in wishes {
            if let Some(cce) =
                space.first_cces(cces, level).find(|&cce| !taken[cce..cce + level].contains(&true))
            {
                taken[cce..cce + level].fill(true);
                let grant = grants.draw(rnti, level, cce, &mut random);
                dcis.push(SentDci { pci: self.cell.pci, sfn, subframe: Some(number as u8), ..grant });
            }
        }
        dcis.sort_by_key(|dci| dci.cce);
        dcis
    }

    fn transmit(&self, index: u64, dcis: &[SentDci]) -> Result<Vec<Vec<C32>>, Error> {
        let Some((mut subframe, _)) = self.subframe(index) else {
            let silence = vec![C32::ZERO; self.carrier.symbols_per_slot * self.phy.subcarriers()];
            return Ok(vec![silence; self.cell.ports]);
        };
        for (dci, codeword) in dcis.iter().zip(encode(Channel::LtePdcch, dcis, |_| Scrambling::NONE)?.iter())
        {
            subframe.put_pdcch(dci.cce.into(), &Vec::from_iter(codeword.bits()), 1.0)?;
        }
        if self.traffic.user_data {
            let mut random = self.seed.of(Purpose::Filler).at(index).random();
            subframe.fill(|| random.random());
        }
        Ok(subframe.grids().to_vec())
    }

    fn rntis(&self) -> Vec<u16> {
        self.population.rntis.clone()
    }

    /// An LTE cell's broadcasts tell all that a receiver needs.
    fn config(&self) -> Value {
        json!({ "lte": {} })
    }

    fn description(&self) -> String {
        let LteCell { pci, bandwidth_mhz, ports, subframe_assignment, .. } = self.cell;
        let duplex = if subframe_assignment.is_some() { "TDD" } else { "FDD" };
        format!(
            "LTE cell {pci}, {bandwidth_mhz} MHz {duplex} with {ports} port{}",
            if ports > 1 { "s" } else { "" }
        )
    }
}
