use pdcch::cell::*;
use pdcch::nr::Coreset;
use pdcch::*;
use rand::RngExt;

use crate::signal::Air;

type Found = (u16, usize, usize, Payload, f64);

fn found(deliveries: &[Delivery]) -> Vec<Found> {
    deliveries
        .iter()
        .map(|d| (d.rnti, d.candidate.cce, d.candidate.aggregation_level, d.payload, d.confidence))
        .collect()
}

fn coreset() -> Coreset {
    Coreset::contiguous(96, 2).unwrap().interleaved(2, 3, 17).unwrap()
}

fn nr_cell(scrambling_id: Option<u16>) -> Cell {
    let mut cell = Cell::nr(17, 15).unwrap();
    cell.add_coreset(1, coreset(), scrambling_id).unwrap();
    cell
}

/// Each UE has a common search space, and one of its own in some slots.
fn nr_ue(rnti: u16) -> (UeConfig, [usize; 5], usize, u32) {
    let (candidates, size, period) = (
        [[4, 4, 2, 1, 1], [0, 6, 3, 2, 0]][usize::from(rnti % 2)],
        40 + usize::from(rnti % 3),
        1 + u32::from(rnti.is_multiple_of(5)),
    );
    let own = SearchSpaceSet::ue_specific(2, 1, candidates).payload_bits(size).slots(period, 0, 1);
    (
        UeConfig::new([own, SearchSpaceSet::common(1, 1, [0, 0, 2, 1, 0]).payload_bits(40)]).limits(44, 100),
        candidates,
        size,
        period,
    )
}

fn one_by_one(
    channel: Channel,
    rnti: u16,
    mut tries: Vec<(usize, usize, usize, Scrambling, Vec<f32>)>,
) -> Vec<Found> {
    tries.sort_by_key(|&(cce, level, size, ..)| (cce, level, size));
    tries.dedup();
    let alone = |(cce, level, size, scrambling, soft_bits): (_, _, _, _, Vec<f32>)| {
        let mut batch = Batch::new();
        batch
            .push(Candidate::new(channel, 0..soft_bits.len(), size).rnti(rnti).scrambling(scrambling))
            .unwrap();
        Decoder::new()
            .decode(&soft_bits, &batch)
            .unwrap()
            .pop()
            .map(|hit| (rnti, cce, level, hit.payload, hit.confidence))
    };
    tries.into_iter().filter_map(alone).collect()
}

fn random_grants(air: &mut Air, size: impl Fn(u16) -> usize) -> Vec<Grant> {
    let grant = |_| {
        let rnti = air.0.random_range(1..=200);
        Grant::new(rnti, air.payload(size(rnti)), 1 << air.0.random_range(0..4))
    };
    (0..16).map(grant).collect()
}

#[test]
fn two_hundred_nr_ues_get_what_each_would_find_alone() {
    for scrambling_id in [None, Some(999)] {
        let (mut cell, mut air, mut delivered) = (nr_cell(scrambling_id), Air::new(1), 0);
        (1..=200).for_each(|rnti| cell.add_ue(rnti, &nr_ue(rnti).0).unwrap());
        for slot in 7..13 {
            let occasion = Occasion::nr(slot, 1, 0);
            let sent = cell.encode(occasion, &random_grants(&mut air, |rnti| nr_ue(rnti).2)).unwrap();
            let grid = air.add_noise(sent.soft_bits, 2.0);
            let alone = |rnti| {
                let (_, candidates, size, period) = nr_ue(rnti);
                let shared = Scrambling::nr_pdcch(17, 0);
                let own = scrambling_id.map_or(shared, |n_id| Scrambling::nr_pdcch(n_id, rnti));
                let mut spaces = vec![(nr::SearchSpace::common(), [0, 0, 2, 1, 0], 40, shared)];
                if slot % u64::from(period) == 0 {
                    spaces.push((
                        nr::SearchSpace::ue_specific(1, rnti, slot as usize % 10),
                        candidates,
                        size,
                        own,
                    ));
                }
                let mut tries = Vec::new();
                for (space, counts, size, scrambling) in spaces {
                    for (level, count) in [1, 2, 4, 8, 16].into_iter().zip(counts) {
                        for cce in space.first_cces(32, level, count) {
                            let mut soft_bits = Vec::new();
                            coreset().gather(&grid, cce, level, &mut soft_bits).unwrap();
                            tries.push((cce, level, size, scrambling, soft_bits));
                        }
                    }
                }
                one_by_one(Channel::NrPdcch, rnti, tries)
            };
            let deliveries = found(&cell.decode(occasion, &grid).unwrap());
            assert_eq!(deliveries, (1..=200).flat_map(alone).collect::<Vec<_>>());
            let receivers: Vec<_> = cell.rntis().map(|rnti| (rnti, &grid[..])).collect();
            assert_eq!(found(&cell.decode_each(occasion, &receivers).unwrap()), deliveries);
            delivered += deliveries.len();
        }
        assert!(delivered > 30);
    }
}

#[test]
fn two_hundred_lte_ues_get_what_each_would_find_alone() {
    let (mut cell, mut air) = (Cell::lte(301).unwrap(), Air::new(2));
    let config = UeConfig::new([
        SearchSpaceSet::lte_common().payload_bits(27),
        SearchSpaceSet::lte_ue_specific().payload_bits(27).payload_bits(41),
    ]);
    (1..=200).for_each(|rnti| cell.add_ue(rnti, &config).unwrap());
    for subframe in 8..11 {
        let occasion = Occasion::lte(subframe, 41);
        let sent =
            cell.encode(occasion, &random_grants(&mut air, |rnti| [27, 41][usize::from(rnti % 2)])).unwrap();
        let grid = air.add_noise(sent.soft_bits, 9.0);
        let alone = |rnti| {
            let own = lte::SearchSpace::ue_specific(rnti, subframe as usize % 10);
            let mut tries = Vec::new();
            for (space, size) in [(lte::SearchSpace::common(), 27), (own, 27), (own, 41)] {
                for (cce, level) in
                    [1, 2, 4, 8].into_iter().flat_map(|l| space.first_cces(41, l).map(move |cce| (cce, l)))
                {
                    let scrambling = Scrambling::lte_pdcch(301, subframe as u32, cce as u8);
                    tries.push((cce, level, size, scrambling, grid[72 * cce..72 * (cce + level)].to_vec()));
                }
            }
            one_by_one(Channel::LtePdcch, rnti, tries)
        };
        let deliveries = cell.decode(occasion, &grid).unwrap();
        assert_eq!(found(&deliveries), (1..=200).flat_map(alone).collect::<Vec<_>>());
        let placed =
            sent.placements.iter().filter(|placement| matches!(placement, Placement::Sent(_))).count();
        assert_eq!(deliveries.iter().filter(|delivery| !delivery.duplicate).count(), placed);
    }
}

#[test]
fn a_ue_drops_its_last_search_space_where_it_exceeds_a_limit() {
    let mut cell = Cell::nr(1, 30).unwrap();
    cell.add_coreset(1, Coreset::contiguous(270, 3).unwrap(), None).unwrap();
    let sets = [
        SearchSpaceSet::ue_specific(3, 1, [8, 0, 0, 0, 0]).payload_bits(40),
        SearchSpaceSet::ue_specific(2, 1, [8, 0, 0, 0, 0]).payload_bits(41).payload_bits(42).payload_bits(43),
        // The other occasion of the slot counts too.
        SearchSpaceSet::common(7, 1, [5, 0, 0, 0, 0]).payload_bits(40).slots(4, 1, 2).symbols([7]),
    ];
    cell.add_ue(9, &UeConfig::new(sets.clone())).unwrap();
    let counts =
        |cell: &Cell| [0, 1, 2, 3].map(|slot| cell.blind_decodes(Occasion::nr(slot, 1, 0), 9).unwrap().len());
    assert_eq!(counts(&cell), [32, 24, 24, 32]);
    cell.reconfigure_ue(9, &UeConfig::new(sets.clone()).limits(37, 13)).unwrap();
    assert_eq!(counts(&cell), [32; 4]);
    cell.reconfigure_ue(9, &UeConfig::new(sets).limits(37, 12)).unwrap();
    assert_eq!(counts(&cell), [32, 0, 0, 32]);
}

#[test]
fn grants_are_blocked_once_their_candidates_are_taken() {
    let mut cell = nr_cell(None);
    cell.add_broadcast(
        0xFFFF,
        &UeConfig::new([SearchSpaceSet::common(0, 1, [0, 0, 0, 2, 0]).payload_bits(40)]),
    )
    .unwrap();
    let payload = Air::new(3).payload(40);
    let grants = [8, 8, 8, 4].map(|level| Grant::new(0xFFFF, payload, level));
    let sent = cell.encode(Occasion::nr(0, 1, 0), &grants).unwrap();
    let [Placement::Sent(a), Placement::Sent(b), Placement::Blocked, Placement::NotMonitored] =
        sent.placements[..]
    else {
        panic!("{:?}", sent.placements)
    };
    assert_eq!((a.cce, b.cce, sent.soft_bits.iter().filter(|&&level| level != 0).count()), (0, 16, 2 * 864));
    assert_eq!(cell.decode(Occasion::nr(0, 1, 0), &sent.soft_bits).unwrap().len(), 2);
    cell.remove_ue(0xFFFF).unwrap();
    assert!(cell.decode(Occasion::nr(0, 1, 0), &sent.soft_bits).unwrap().is_empty());
}

#[test]
fn a_grant_may_use_a_candidate_that_two_search_spaces_share() {
    let mut cell = Cell::nr(1, 30).unwrap();
    cell.add_coreset(1, Coreset::contiguous(48, 1).unwrap(), None).unwrap();
    let sets =
        [SearchSpaceSet::common(1, 1, [0, 0, 1, 1, 0]), SearchSpaceSet::ue_specific(2, 1, [0, 0, 0, 1, 0])];
    cell.add_ue(9, &UeConfig::new(sets.map(|set| set.payload_bits(40)))).unwrap();
    let grants = [4, 8].map(|level| Grant::new(9, Air::new(4).payload(40), level).search_space(2));
    let placements = cell.place(Occasion::nr(0, 1, 0), &grants).unwrap();
    assert!(matches!(placements[..], [Placement::NotMonitored, Placement::Sent(_)]), "{placements:?}");
}

#[test]
fn bad_ues_are_refused_with_their_cause() {
    let mut cell = nr_cell(None);
    cell.add_coreset(2, Coreset::contiguous(24, 1).unwrap(), None).unwrap();
    let good = SearchSpaceSet::ue_specific(2, 1, [2, 0, 0, 0, 0]).payload_bits(40);
    cell.add_ue(5, &UeConfig::new([good.clone()])).unwrap();
    for (rnti, set, cause) in [
        (5, good.clone(), "0x0005 is a duplicate"),
        (0, good.clone(), "0x0000 is reserved"),
        (0xFFFE, good.clone(), "0xfffe is reserved"),
        (6, SearchSpaceSet::ue_specific(4, 3, [1; 5]).payload_bits(40), "search space 4 lies in CORESET 3"),
        (
            6,
            SearchSpaceSet::ue_specific(4, 2, [1; 5]).payload_bits(40),
            "level 8, which does not fit the 4 CCEs",
        ),
        (6, good.clone().slots(0, 0, 1), "period of 0"),
        (6, good.clone().symbols([13]), "symbols from 0 to 12"),
        (6, good.payload_bits(100), "impossible code"),
        (6, SearchSpaceSet::lte_common().payload_bits(27), "NR and LTE"),
    ] {
        let message = cell.add_ue(rnti, &UeConfig::new([set])).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(cell.rntis().eq([5]));
    assert!(cell.decode(Occasion::nr(0, 1, 0), &[0_i8; 5]).unwrap_err().to_string().contains("3456, not 5"));
}
