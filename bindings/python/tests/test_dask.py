import os
import shutil
import signal
from pathlib import Path

import numpy as np
import pandas as pd
import pdcch
import pdcch.dask
import pytest
from distributed import Client, LocalCluster, WorkerPlugin
from support import VECTORS, identities

PART_SECONDS = 0.13


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    """A recording that is longer than what a part reads around itself, and what one process finds in it."""
    made = pdcch.generate({"lte": {"bandwidth_mhz": 1.4}, "traffic": {"ues": 4}, "capture": {"duration": 1.0}})
    path = tmp_path_factory.mktemp("long") / "cell.npy"
    np.save(path, made.recording.samples)
    recording = pdcch.Recording(path, sample_rate=made.recording.sample_rate)
    dcis = pdcch.decode_recording(recording).dcis
    assert len(set(identities(dcis)) & set(identities(made.dcis))) > 0.99 * len(made.dcis["rnti"]) > 500
    return recording, dcis


def assert_holds(folder, dcis):
    table = pd.read_parquet(folder)
    for key in ("sfn", "subframe", "rnti", "format", "aggregation_level", "cce", "payload"):
        assert table[key].tolist() == dcis[key].tolist(), key
    assert np.allclose(table["time"], dcis["time"], rtol=0, atol=1e-6)
    assert set(map(str, table.select_dtypes("number").dtypes)) == {"int64", "float64"}
    assert not list(folder.glob(".*"))


def test_parts_give_the_records_of_one_process_and_are_made_once(client, long, tmp_path):
    recording, dcis = long
    parts = pdcch.dask.decode(client, recording, tmp_path, part_seconds=PART_SECONDS)
    assert len(parts) == 8
    assert_holds(tmp_path, dcis)

    parts.pop(3).unlink()
    written = [part.stat().st_mtime_ns for part in parts]
    pdcch.dask.decode(client, recording, tmp_path, part_seconds=PART_SECONDS)
    assert [part.stat().st_mtime_ns for part in parts] == written
    assert_holds(tmp_path, dcis)

    with pytest.raises(ValueError, match="differ in part_seconds"):
        pdcch.dask.decode(client, recording, tmp_path, part_seconds=0.5)


def test_a_worker_may_be_killed_while_it_writes(client, long, tmp_path):
    (recording, dcis), folder, victim = long, tmp_path / "parts", tmp_path / "victim"

    class KillOnce(WorkerPlugin):
        def setup(self, worker):
            import pyarrow.parquet as pq

            write_table = pq.write_table

            def write_or_die(table, file):
                if "-000003." in Path(file.name).name and not victim.exists():
                    victim.write_text(str(os.getpid()))
                    file.write(b"PAR1")
                    file.flush()
                    os.kill(os.getpid(), signal.SIGKILL)
                write_table(table, file)

            pq.write_table = write_or_die

    client.register_plugin(KillOnce())
    workers = set(client.run(os.getpid).values())
    pdcch.dask.decode(client, recording, folder, part_seconds=PART_SECONDS)
    assert int(victim.read_text()) in workers
    assert_holds(folder, dcis)


def test_an_archive_is_finished_despite_a_bad_file(client, tmp_path):
    archive, folder = tmp_path / "archive", tmp_path / "parts"
    for day in ("1", "2"):
        (archive / day).mkdir(parents=True)
        for file in VECTORS.glob("nr-cell.sigmf-*"):
            shutil.copy(file, archive / day)
    (archive / "0.sigmf-meta").write_text("{")
    np.save(silence := tmp_path / "0.npy", np.zeros(50_000, np.complex64))
    recordings = [archive, archive / "1/nr-cell.sigmf-data", pdcch.Recording(silence, sample_rate=1.92e6)]
    with pytest.raises(ValueError, match=r"0\.sigmf-meta"), pytest.warns(UserWarning, match="all the same"):
        pdcch.dask.decode(client, recordings, folder)
    expected = pdcch.decode_recording(VECTORS / "nr-cell.sigmf-meta").dcis["payload"].tolist()
    by_recording = pd.read_parquet(folder).groupby("recording")["payload"]
    assert [payloads.tolist() for _, payloads in by_recording] == [expected, expected]


def test_sweeps_give_the_figures_of_one_process(client, tmp_path):
    scenarios = [{"ues": 50, "slots": 5, "load": load} for load in (0.5, 1)]
    for scenario, part in zip(scenarios, pdcch.dask.simulate(client, scenarios, tmp_path / "a"), strict=True):
        assert pd.read_parquet(part)["events"].fillna(-1).tolist() == pdcch.simulate(scenario)["events"].tolist()
    assert set(pd.read_parquet(tmp_path / "a")["load"]) == {0.5, 1}

    curve = {"payload_bits": 40, "aggregation_level": 1, "snr_db": np.arange(2), "max_blocks": 500}
    pdcch.dask.error_curves(client, [curve], tmp_path / "b")
    assert pd.read_parquet(tmp_path / "b")["errors"].tolist() == pdcch.error_curve(**curve)["errors"].tolist()
