//! What users are told about a cell.

use crate::{
    Cell, Notice, Rat, Stage,
    nr::{
        band::nearest_raster_point,
        phy::gscn_frequency,
        plan::{Beacon, Plan},
        sync::Sighting,
    },
    receiver::Setup,
};

/// The GSCN of an SSB that lies on the raster.
fn gscn(beacon: &Beacon, setup: &Setup) -> Option<u32> {
    let frequency = setup.frequency? + beacon.frequency;
    nearest_raster_point(frequency).filter(|(_, point)| (point - frequency).abs() < 1.0).map(|(gscn, _)| gscn)
}

/// `burst` says which of the cell's blocks were seen.
pub fn describe(sighting: &Sighting, beacon: &Beacon, burst: &[bool], setup: &Setup) -> Cell {
    let (mib, numerology) = (beacon.mib, sighting.numerology);
    let either =
        |is_first: bool, first: &'static str, second: &'static str| if is_first { first } else { second };
    let mut cell = Cell {
        offset_hz: beacon.frequency,
        subcarrier_spacing_khz: numerology.khz() as u16,
        time: (sighting.position / setup.sample_rate - numerology.short_prefix()).max(0.0),
        sfn: Some(sighting.pbch.sfn),
        ..Cell::new(Rat::Nr, sighting.pci)
    }
    .with_detail("subCarrierSpacingCommon", either(mib.scs30or120, "scs30or120", "scs15or60"))
    .with_detail("k_ssb", mib.k_ssb)
    .with_detail("dmrs-TypeA-Position", either(mib.dmrs_pos3, "pos3", "pos2"))
    .with_detail("controlResourceSetZero", mib.coreset_zero)
    .with_detail("searchSpaceZero", mib.search_space_zero)
    .with_detail("cellBarred", either(mib.cell_barred, "barred", "notBarred"))
    .with_detail("intraFreqReselection", either(mib.intra_freq_reselection, "allowed", "notAllowed"))
    .with_detail("ssb_pattern", beacon.case.to_string())
    .with_detail(
        "ssb-PositionsInBurst",
        burst.iter().map(|&is_there| either(is_there, "1", "0")).collect::<String>(),
    );
    if let Some(gscn) = gscn(beacon, setup) {
        cell = cell.with_detail("gscn", gscn);
    }
    let Some(type0) = beacon.type0() else { return cell };
    cell.with_detail("coreset0_prbs", type0.sent_blocks)
        .with_detail("coreset0_symbols", type0.symbols)
        .with_detail("coreset0_offset_hz", beacon.frequency + type0.frequency)
}

/// Why a cell has nothing to decode, if it has nothing.
pub fn why_no_coreset(pci: u16, beacon: Option<&Beacon>, plan: &Plan, setup: &Setup) -> Option<Notice> {
    const CONFIGURE: &str = "name its CORESETs in the configuration";
    let (message, advice) = match beacon {
        _ if !plan.monitors.is_empty() => return None,
        _ if !plan.unrecorded.is_empty() => {
            let message = format!("no CORESET of NR cell {pci} lies in the recorded band");
            (message, "record at a higher rate, or tune to the CORESET".to_owned())
        }
        Some(beacon) if beacon.spectrum.has_coreset_zero(&beacon.mib) => {
            let (coreset, space) = (beacon.mib.coreset_zero, beacon.mib.search_space_zero);
            let message = format!(
                "NR cell {pci} has controlResourceSetZero {coreset} and searchSpaceZero {space}, which are reserved here"
            );
            (message, format!("give its `band`, or {CONFIGURE}"))
        }
        Some(beacon) => {
            let other = gscn(beacon, setup).zip(beacon.spectrum.gscn_offset(&beacon.mib));
            let other = other.and_then(|(gscn, offset)| gscn_frequency(gscn.checked_add_signed(offset)?));
            let tune = other.map(|hertz| {
                format!("its MIB points to an SSB with one at {} MHz; tune there, or ", hertz / 1e6)
            });
            let message = format!("NR cell {pci} has no CORESET 0 (k_SSB is {})", beacon.mib.k_ssb);
            (message, tune.unwrap_or_default() + CONFIGURE)
        }
        None => (format!("NR cell {pci} is given without a CORESET"), CONFIGURE.to_owned()),
    };
    Some(Notice::failed(Stage::ControlRegion, message).advise(advice))
}
