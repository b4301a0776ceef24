import numpy as np
import pandas as pd
import pdcch
import pytest
from support import read_lines, reference

PAYLOAD = "10" * 20
OCCASION = pdcch.Occasion(7, coreset=1)


@pytest.fixture
def cell():
    cell = pdcch.Cell.nr(500, 30)
    cell.add_coreset(1, pdcch.Coreset(48, 2, interleaver_size=2))
    cell.add_ues(range(100, 200), [pdcch.SearchSpaceSet(id=2, coreset=1, candidates=[4, 4, 2, 0, 1], formats=[40])])
    return cell


def test_grants_are_placed_and_delivered(cell):
    sent = cell.encode(OCCASION, [PAYLOAD] * 3, rnti=[110, 120, 130], aggregation_level=[2, 16, 8])
    soft_bits, grants = sent.soft_bits, sent.placements
    assert grants["placement"].tolist() == ["sent", "blocked", "not_monitored"]
    assert np.array_equal(np.flatnonzero(soft_bits), np.sort(cell.positions(OCCASION, grants["cce"][0], 2)))
    assert len(soft_bits) == cell.grid_bits(OCCASION) == 16 * 108

    found = pd.DataFrame(cell.decode(OCCASION, soft_bits)).query("not duplicate")
    assert found[["rnti", "cce", "payload"]].to_numpy().tolist() == [[110, grants["cce"][0], PAYLOAD]]
    assert set(cell.decode_each(OCCASION, [0 * soft_bits, soft_bits], rntis=[120, 110])["rnti"]) == {110}
    assert not len(cell.decode_each(OCCASION, [0 * soft_bits, soft_bits], rntis=[110, 120])["rnti"])
    cell.remove_ues(110)
    assert len(cell.rntis) == 99 and not len(cell.decode(OCCASION, soft_bits)["rnti"])


def test_an_lte_cell_splits_what_it_finds():
    layout = pdcch.Layout("1A", {"n_rb_dl": 50, "n_rb_ul": 50}, rnti_type="si-rnti")
    cell, occasion = pdcch.Cell.lte(301), pdcch.Occasion(5, cces=41)
    cell.add_broadcasts(0xFFFF, [pdcch.SearchSpaceSet.lte([layout], common=True)])
    payload = layout.pack({"modulation_and_coding_scheme": 3}, partial=True)
    found = cell.decode(occasion, cell.encode(occasion, payload, rnti=0xFFFF, aggregation_level=4).soft_bits)
    assert (found["format"][0], found["fields"][0]["modulation_and_coding_scheme"]) == ("1A", 3)


def test_bad_input_names_its_cause(cell):
    with pytest.raises(ValueError, match="no UE 0x0005"):
        cell.blind_decodes(OCCASION, 5)
    with pytest.raises(ValueError, match="1728"):
        cell.decode(OCCASION, np.ones(100))
    with pytest.raises(ValueError, match="not 50"):
        pdcch.Coreset(50, 1)


@pytest.mark.parametrize("path", reference("nr_search_space.jsonl"))
def test_candidates_lie_where_the_reference_has_them(path):
    lines = [line for line in read_lines(path) if line["n_cce"] <= 45]
    assert lines
    for line in lines:
        cell, coreset, level = pdcch.Cell.nr(1, 120), line["coreset_id"], line["aggregation_level"]
        cell.add_coreset(coreset, pdcch.Coreset(6 * line["n_cce"], 1))
        counts = [line["nrof_candidates"] * (level == 1 << i) for i in range(5)]
        common, rnti = line["search_space"] == "common", line["rnti"]
        space = pdcch.SearchSpaceSet(id=1, coreset=coreset, candidates=counts, formats=[40], common=common)
        if common:
            cell.add_broadcasts(rnti or 1, [space])
        else:
            cell.add_ues(rnti, [space], limits=(99, 999))
        decodes = cell.blind_decodes(pdcch.Occasion(line["slot"], coreset=coreset), rnti or 1)
        assert set(decodes["cce"]) == set(line["first_cces"]), line["id"]
