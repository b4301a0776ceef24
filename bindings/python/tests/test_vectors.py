import numpy as np
import pandas as pd
import pdcch
import pytest
from support import built_in, read_lines, reference

KEYS = ("channel", "rnti", "aggregation_level", "coded_bits", "scrambling")


def keys_of(line):
    return {key: line[key] for key in KEYS if key in line}


@pytest.mark.parametrize(
    "path", built_in("nr_encode.jsonl", "sci_encode.jsonl") + reference("nr_encode.jsonl", "lte_encode.jsonl")
)
def test_codewords(path):
    for line in read_lines(path):
        assert "".join(map(str, pdcch.encode(line["payload"], **keys_of(line))[0])) == line["codeword"], line["id"]


@pytest.mark.parametrize(
    "path",
    built_in("nr_candidates.jsonl", "sci_candidates.jsonl") + reference("nr_candidates.jsonl", "lte_candidates.jsonl"),
)
def test_candidates(path):
    found = []
    for line in read_lines(path):
        hits = pdcch.decode(line["llr"], payload_bits=line["payload_bits"], **keys_of(line))
        found += [(line["id"], *hit) for hit in zip(hits["rnti"], hits["payload"], strict=True)]
    expected = read_lines(path.with_suffix(".expected.jsonl"))
    assert found == [(line["id"], line["rnti"], line["payload"]) for line in expected]


@pytest.mark.parametrize("path", built_in("nr_encode.jsonl") + reference("nr_encode.jsonl"))
def test_one_batch_of_mixed_sizes_and_levels(path):
    lines = [line for line in read_lines(path) if "scrambling" in line]
    table = pd.json_normalize(lines)
    keys = {
        "aggregation_level": table["aggregation_level"],
        "scrambling": {"n_id": table["scrambling.n_id"], "n_rnti": table["scrambling.n_rnti"]},
        "rnti": table["rnti"],
    }
    bits = pdcch.encode(table["payload"], **keys)
    assert np.array_equal(bits, pdcch.to_bits(table["codeword"]))
    hits = pd.DataFrame(pdcch.decode(1.0 - 2.0 * bits, payload_bits=table["payload"].str.len(), **keys))
    assert hits["payload"].tolist() == table["payload"].tolist()


@pytest.mark.parametrize("path", reference("nr_dci.jsonl", "lte_dci.jsonl"))
def test_fields(path):
    for line in read_lines(path):
        layout = pdcch.Layout(
            line["format"], line["config"], rnti_type=line["rnti_type"], search_space=line["search_space"]
        )
        columns = layout.split(line["payload"])
        assert {name: columns[name][0] for name in line["fields"]} == line["fields"], line["id"]
        assert list(layout.explain(line["payload"])["fields"][0].items()) == list(line["fields"].items())
        assert layout.pack(line["fields"]).tolist() == [line["payload"]], line["id"]
