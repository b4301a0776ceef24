import json
import signal

import numpy as np
import pandas as pd
import pdcch
import pytest
from support import REFERENCE, VECTORS, identities, needs_reference, read_lines

CELL = VECTORS / "nr-cell.sigmf-meta"
TRUTH = pd.DataFrame(read_lines(VECTORS / "nr-cell.truth.jsonl")).assign(subframe=-1)


def test_a_file_gives_its_truth():
    decoded = pdcch.decode_recording(CELL)
    dcis = pd.DataFrame(decoded.dcis)
    assert identities(dcis) == identities(TRUTH)
    assert dcis["fields"][0] == TRUTH["fields"][0]
    assert [cell["pci"] for cell in decoded.cells] == [cell["pci"] for cell in pdcch.scan(str(CELL))] == [500]


@pytest.mark.parametrize("shape", [lambda x: x, lambda x: x.astype(complex), lambda x: np.stack([x, 1j * x])])
def test_an_array_gives_the_same(shape):
    samples = np.fromfile(CELL.with_suffix(".sigmf-data"), np.int8).astype(np.float32).view(np.complex64)
    recording = pdcch.Recording(shape(samples), sample_rate=5.76e6, frequency=1841.89e6)
    assert recording.duration() == 0.04
    assert identities(pdcch.decode_recording(recording).dcis) == identities(TRUTH)


@needs_reference
def test_raw_samples_of_another_transmitter():
    folder = REFERENCE / "captures" / "lte-srs4g-amar"
    truth = json.loads((folder / "truth.json").read_text())
    recording = pdcch.Recording(folder / truth["file"], datatype=truth["datatype"], sample_rate=truth["sample_rate"])
    dcis = pdcch.decode_recording(recording).dcis
    assert {dci["payload"] for dci in truth["dcis"]} <= set(dcis["payload"]) != set()


def test_an_empty_result_is_explained():
    with pytest.warns(UserWarning, match="the samples are all the same"):
        decoded = pdcch.decode_recording(pdcch.Recording(np.zeros(50_000, np.complex64), sample_rate=1.92e6))
    assert pd.DataFrame(decoded.dcis).shape == (0, 20)
    assert [(notice["kind"], notice["stage"]) for notice in decoded.notices] == [("failed", "samples")]


def test_bad_input_names_its_cause(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"none\.cf32"):
        pdcch.decode_recording(tmp_path / "none.cf32")
    with pytest.raises(ValueError, match="does not state its sample rate"):
        pdcch.decode_recording(pdcch.Recording(np.ones(10, complex)))
    with pytest.raises(ValueError, match="pcid"):
        pdcch.decode_recording(CELL, config={"nr": {"pcid": 1}})
    with pytest.raises(ValueError, match="`uez`; did you mean `ues`"):
        pdcch.simulate({"uez": 1})


def test_a_simulation_is_a_table():
    report = pd.DataFrame(pdcch.simulate({"ues": 100, "slots": 5})).query("aggregation_level == -1")
    report = report.set_index("quantity")
    assert report.loc["blind_decodes", "value"] == 44
    assert report.loc["missed", "trials"] > report.loc["missed", "events"] == 0


def test_a_scenario_file_is_read_as_it_was_saved(tmp_path):
    (path := tmp_path / "my cell.toml").write_text("UEs = '0x10'\r\nSlots = 2.0\r\n", "utf-16")
    assert pdcch.simulate(path)["trials"].tolist() == pdcch.simulate({"ues": 16, "slots": 2})["trials"].tolist()
    with pytest.raises(FileNotFoundError, match=r"none\.toml"):
        pdcch.simulate(tmp_path / "none.toml")


def test_errors_fall_with_the_snr():
    curve = pdcch.error_curve(payload_bits=40, aggregation_level=2, snr_db=[-4, 3], max_blocks=500)
    assert curve["bler"][0] > 0.3 and curve["errors"][1] == 0


def test_ctrl_c_stops_a_simulation():
    handler = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    with pytest.raises(KeyboardInterrupt):
        pdcch.simulate({"ues": 10, "slots": 10**8})
    signal.signal(signal.SIGALRM, handler)
