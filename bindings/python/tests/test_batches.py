import multiprocessing
import pickle
import sys
import threading
import tracemalloc

import numpy as np
import pandas as pd
import pdcch
import pytest
from support import levels

PAYLOADS = np.random.default_rng(1).integers(0, 2, (300, 40))
RNTIS = np.arange(1, 301)
KEYS = {"aggregation_level": 2, "scrambling": {"n_id": 500, "n_rnti": RNTIS}}
BITS = pdcch.encode(PAYLOADS, rnti=RNTIS, **KEYS)
BATCH = pdcch.Batch(BITS.shape, payload_bits=40, rnti=RNTIS, **KEYS)


def count_hits():
    return len(pdcch.Decoder().decode(levels(BITS), BATCH)["rnti"])


@pytest.mark.parametrize("dtype", ["i1", "i2", "f2", "f4", ">f4", "f8"])
@pytest.mark.parametrize("order", "CF")
def test_any_type_and_layout_decodes(dtype, order):
    hits = pdcch.Decoder().decode(np.asarray(levels(BITS), dtype, order), BATCH)
    assert np.array_equal(pdcch.to_bits(hits["payload"]), PAYLOADS)
    assert np.array_equal(hits["rnti"], RNTIS)


@pytest.mark.parametrize(("dtype", "copied"), [(np.int8, False), (np.float32, False), (np.float64, True)])
def test_int8_and_float32_are_not_copied(dtype, copied):
    soft_bits = levels(BITS, dtype)
    soft_bits.flags.writeable = False
    tracemalloc.start()
    pdcch.Decoder().decode(soft_bits, BATCH)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (peak >= soft_bits.size) == copied


def test_other_threads_run_during_a_decode():
    decoder, soft_bits, steps = pdcch.Decoder(backend="scalar", threads=1), levels(BITS), []
    thread = threading.Thread(target=lambda: steps.append(decoder.decode(soft_bits, BATCH)))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)  # Now this thread goes on only when the other gives up the GIL.
    try:
        thread.start()
        finished_first = bool(steps)
    finally:
        sys.setswitchinterval(interval)
    thread.join()
    assert not finished_first and len(steps[0]["rnti"]) == 300


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_decodes():
    assert count_hits() == 300
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(count_hits).get(timeout=60) == 300


def test_rntis_are_known_listed_or_recovered():
    rnti = np.where(RNTIS <= 100, RNTIS, -1)
    assert len(pdcch.decode(levels(BITS), payload_bits=40, rnti=rnti, rntis={7, 250}, **KEYS)["rnti"]) == 101
    assert np.array_equal(pdcch.decode(levels(BITS), payload_bits=40, **KEYS)["rnti"], RNTIS)


def test_candidates_overlap_in_a_pool():
    pool = np.concatenate([np.zeros(108), levels(pdcch.encode(PAYLOADS[0], rnti=9, aggregation_level=2))[0]])
    batch = pdcch.Batch(start=[0, 108, 108], payload_bits=[40, 41, 40], aggregation_level=2, rnti=9)
    decoder = pickle.loads(pickle.dumps(pdcch.Decoder(list=2)))
    assert (len(batch), decoder.list, decoder.decode(pool, batch)["candidate"].tolist()) == (3, 2, [2])


def test_repetitions_have_the_scrambling_of_their_subframes():
    keys = {"channel": "npdcch", "coded_bits": 160, "rnti": 77}
    repeated = {"repetitions": 8, "scrambling": {"n_id": 9, "subframe": 1, "ncce": 1}, **keys}
    bits = pdcch.encode(PAYLOADS[0, :23], **repeated)
    sixth = pdcch.encode(PAYLOADS[0, :23], scrambling={"c_init": 5 * 512 + 9, "offset": 480}, **keys)
    assert np.array_equal(bits[:, 800:960], sixth)
    assert pdcch.decode(levels(bits), payload_bits=23, **repeated)["rnti"].tolist() == [77]


def test_no_hits_and_no_rows_give_empty_columns():
    for soft_bits in (np.zeros((5, 108)), np.zeros((0, 108))):
        assert pd.DataFrame(pdcch.decode(soft_bits, payload_bits=40)).shape == (0, 5)
    assert len(pdcch.encode([], aggregation_level=1)) == 0


@pytest.mark.parametrize(
    ("keys", "error", "message"),
    [
        ({"payload_bits": [40, 141]}, ValueError, "row 1: nr-pdcch payloads have 12 to 140 bits, not 141"),
        ({"rnti": [1, 2, 3]}, ValueError, "`rnti` has 3 values, but there are 2 rows"),
        ({"rnti": 65536}, ValueError, "`rnti` cannot be 65536"),
        ({"rnti": 1.5}, ValueError, "`rnti` cannot be 1.5"),
        ({"rntis": [-2]}, ValueError, "`rnti` cannot be -2"),
        ({"aggregation_level": 2}, ValueError, "216 soft bits, but it has 108"),
        ({"scrambling": {"nid": 1}}, ValueError, "`nid` is none of"),
        ({"scrambling": {}}, ValueError, "the key `n_id` is missing"),
        ({"channel": "pdsch"}, ValueError, "none of nr-pdcch"),
        ({"level": 1}, TypeError, "`level` is none of"),
        ({"soft_bits": np.full(108, np.nan)}, ValueError, "NaN"),
        ({"soft_bits": np.ones(108, complex)}, TypeError, "signed real"),
        ({"soft_bits": np.ones((1, 1, 108))}, ValueError, "a row for each"),
    ],
)
def test_bad_input_names_its_cause(keys, error, message):
    with pytest.raises(error, match=message):
        pdcch.decode(**{"soft_bits": np.ones((2, 108)), "payload_bits": 40} | keys)


def test_too_large_a_batch_is_refused_before_it_takes_memory():
    with pytest.raises(ValueError, match="at most 16777216 rows"):
        pdcch.Batch((10**11, 108), payload_bits=40)
    with pytest.raises(ValueError, match=r"more than the 2\^32 bits"):
        pdcch.encode(["1" * 23] * 10_000, channel="npdcch", coded_bits=320, repetitions=2048)


def test_a_batch_refuses_another_shape():
    with pytest.raises(ValueError, match=r"shape \(300, 216\), not \(216, 300\)"):
        pdcch.Decoder().decode(levels(BITS).T, BATCH)


def test_split_and_pack_work_on_columns():
    layout = pdcch.Layout("1_0", {"coreset0_size_rb": np.int64(48)}, rnti_type="si-rnti")
    payloads = layout.pack(
        {"frequency_domain_resource_assignment": 336, "modulation_and_coding_scheme": [5, 6]}, partial=True
    )
    assert payloads[0] == "001010100000000000101000000000000000000"
    fields = pd.DataFrame(pickle.loads(pickle.dumps(layout)).split(payloads))
    assert fields["modulation_and_coding_scheme"].tolist() == [5, 6]
    assert np.array_equal(layout.pack(fields), payloads)
    assert layout.widths()["width"].sum() == layout.size == 39
    with pytest.raises(ValueError, match="row 1: the payload has 2 bits"):
        layout.split([payloads[0], "01"])
    with pytest.raises(ValueError, match="did you mean `coreset0_size_rb`"):
        pdcch.Layout("1_0", {"coreset_size_rb": 48})
