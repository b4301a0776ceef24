//! A simulator's slot loop: 10,000 UEs on one NR cell, of which 30 are scheduled in each slot.
//!
//! `cargo run --release --example slot_loop`

use pdcch::cell::{Cell, Grant, Occasion, Placement, SearchSpaceSet, UeConfig};
use pdcch::dci::nr::NrConfig;
use pdcch::dci::{Format, Layout, RntiType, SearchSpace};
use pdcch::nr::Coreset;
use rand::{RngExt, SeedableRng};
use rand_distr::Normal;
use rand_xoshiro::Xoshiro256PlusPlus;

const CORESET: usize = 1;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut dci_config = NrConfig::default();
    dci_config.initial_dl_bwp_size_rb = Some(273);
    dci_config.initial_ul_bwp_size_rb = Some(273);
    let layout = Layout::new(Format::Nr1_0, RntiType::C, SearchSpace::Common, &dci_config.into())?;

    let mut cell = Cell::nr(500, 30)?;
    cell.add_coreset(CORESET, Coreset::contiguous(270, 3)?.interleaved(6, 3, 500)?, None)?;
    let config = UeConfig::new([SearchSpaceSet::ue_specific(2, CORESET, [6, 6, 4, 2, 0]).format(&layout)]);
    let rntis = 1000..11_000;
    for rnti in rntis.clone() {
        cell.add_ue(rnti, &config)?;
    }

    let (mut random, noise) = (Xoshiro256PlusPlus::seed_from_u64(1), Normal::new(0.0, 0.7)?);
    for slot in 0..10 {
        let occasion = Occasion::nr(slot, CORESET, 0);
        let payload =
            layout.pack_partial([("harq_process_number", slot % 16), ("modulation_and_coding_scheme", 9)])?;
        let grants: Vec<Grant> =
            (0..30).map(|_| Grant::new(random.random_range(rntis.clone()), payload, 4)).collect();
        let sent = cell.encode(occasion, &grants)?;
        let blocked = sent.placements.iter().filter(|&&placement| placement == Placement::Blocked).count();

        let received: Vec<f32> =
            sent.soft_bits.iter().map(|&value| f32::from(value) + random.sample(noise)).collect();
        let deliveries = cell.decode(occasion, &received)?;
        println!("slot {slot}: {blocked} blocked, {} delivered", deliveries.len());
        if let Some((first, fields)) = deliveries.first().and_then(|first| Some((first, first.fields()?))) {
            println!(
                "  UE {} on CCE {}: HARQ process {:?}",
                first.rnti,
                first.candidate.cce,
                fields.get("harq_process_number")
            );
        }
    }
    Ok(())
}
