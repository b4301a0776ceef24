"""Large jobs on a `dask.distributed` cluster, into a folder of Parquet parts.

The client and the workers must see the same files. A rerun skips the parts that exist. If some work fails,
the rest is finished before the first error is raised.
"""

import json
import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

try:
    from distributed import Client, as_completed

    from pdcch import _parts
except ModuleNotFoundError as error:
    error.add_note("pdcch.dask needs the extra: pip install 'pdcch[dask]'")
    raise

from pdcch import _native
from pdcch._arrays import Rntis, rnti_list
from pdcch._coding import Decoder
from pdcch._recording import Recording, RecordingLike, _Request, as_recording, config_text, problems, receive
from pdcch._settings import Settings, settings_text
from pdcch._simulation import error_curve, run_scenario

__all__ = ["decode", "error_curves", "simulate"]

# Dask runs a task on each core.
_ONE_THREAD = Decoder(threads=1)
_MIN_PART_SECONDS = 0.001
_RECORDING_ENDINGS = (".sigmf-meta", ".sigmf", ".npy")
_SCENARIO_COLUMNS = ("rat", "seed", "cells", "ues", "load")

# Writes the part at a path, and returns warnings.
_Task: TypeAlias = Callable[[Path], list[str]]


def decode(
    client: Client,
    recordings: RecordingLike | Iterable[RecordingLike],
    folder: str | PathLike[str],
    *,
    part_seconds: float = 30.0,
    config: Settings | None = None,
    rat: str | None = None,
    rntis: Rntis = (),
    decoder: Decoder = _ONE_THREAD,
) -> list[Path]:
    """Decodes recordings in parts of `part_seconds`, and returns the parts in order.

    A folder among `recordings` stands for the SigMF and `.npy` files in and below it. The parts have the columns
    of `pdcch.decode_recording`, with `fields` and `meaning` as JSON, and the column `recording`.
    """
    if not _MIN_PART_SECONDS <= part_seconds < math.inf:
        raise ValueError(f"part_seconds is finite and at least {_MIN_PART_SECONDS}, not {part_seconds}")
    out = _make_folder(folder)
    request = _Request(rat, config_text(config), sorted(rnti_list(rntis)), (0.0, math.inf), scan=False)
    tasks: dict[Path, _Task] = {}
    errors: list[BaseException] = []
    for recording in _files(recordings):
        try:
            tasks |= _cut(recording, out, float(part_seconds), request, decoder)
        except (OSError, ValueError) as error:
            errors.append(error)
    return _run(client, tasks, out, errors)


def simulate(
    client: Client, scenarios: Iterable[Settings], folder: str | PathLike[str], *, decoder: Decoder = _ONE_THREAD
) -> list[Path]:
    """Runs `pdcch.simulate` for each scenario, and returns their parts in order.

    A part also has the columns `rat`, `seed`, `cells`, `ues`, `load`, and all settings as JSON in `scenario`.
    """
    out = _make_folder(folder)
    _parts.claim(out, "simulation", _result_settings(decoder))
    tasks: dict[Path, _Task] = {}
    for scenario in scenarios:
        text = settings_text(scenario)
        key = json.loads(text) if isinstance(scenario, Mapping) else text
        tasks[out / f"simulation-{_parts.digest(key)}.parquet"] = partial(_simulate_part, text, decoder)
    return _run(client, tasks, out, [])


def error_curves(
    client: Client, curves: Iterable[Mapping[str, Any]], folder: str | PathLike[str], *, decoder: Decoder = _ONE_THREAD
) -> list[Path]:
    """Runs `pdcch.error_curve` with each mapping of arguments, and returns their parts in order.

    A part also has the arguments as JSON in the column `curve`.
    """
    out = _make_folder(folder)
    _parts.claim(out, "curve", _result_settings(decoder))
    tasks: dict[Path, _Task] = {}
    for curve in curves:
        arguments = json.loads(settings_text(curve))
        tasks[out / f"curve-{_parts.digest(arguments)}.parquet"] = partial(_curve_part, arguments, decoder)
    return _run(client, tasks, out, [])


def _make_folder(folder: str | PathLike[str]) -> Path:
    path = Path(folder).resolve()
    path.mkdir(parents=True, exist_ok=True)
    return path


def _result_settings(decoder: Decoder) -> dict[str, object]:
    return {"list": decoder.list, "min_confidence": decoder.min_confidence}


def _files(recordings: RecordingLike | Iterable[RecordingLike]) -> Iterator[Recording]:
    given = [recordings] if isinstance(recordings, Recording | str | PathLike) else recordings
    for recording in map(as_recording, given):
        if not isinstance(recording.samples, str | PathLike):
            raise TypeError("workers read recordings from files: save the array with numpy.save")
        paths = [path := Path(recording.samples).absolute()]
        if path.is_dir():
            paths = sorted(file for file in path.rglob("*") if file.suffix.lower() in _RECORDING_ENDINGS)
        if not paths:
            raise FileNotFoundError(f"{path} holds no {', '.join(_RECORDING_ENDINGS)} file")
        yield from (replace(recording, samples=file) for file in paths)


def _cut(recording: Recording, out: Path, seconds: float, request: _Request, decoder: Decoder) -> dict[Path, _Task]:
    """The receiver reads beyond both ends of a time range, and reports the DCIs within it."""
    source = recording._source()
    duration, files = _native.describe(source)
    # Either file of a SigMF pair names the same recording.
    path = max(file.resolve() for file in files)
    if duration is None:
        raise ValueError(f"{path} is a stream, which cannot be cut into parts")
    name = re.sub(r"^[._]+|[^\w.-]", "", path.stem)[:100] + f"-{_parts.digest(str(path))}"
    settings = {"recording": str(path), "duration": duration, "part_seconds": seconds, "metadata": source[1:]}
    options = {"config": request.config, "rat": request.rat, "rntis": request.rntis}
    _parts.claim(out, name, settings | options | _result_settings(decoder))
    # A short rest joins the part before it.
    starts = [index * seconds for index in range(max(1, round(duration / seconds)))]
    return {
        out / f"{name}-{index:06}.parquet": partial(
            _decode_part, recording, str(path), request._replace(time_range=time_range), decoder
        )
        for index, time_range in enumerate(zip(starts, [*starts[1:], math.inf], strict=True))
    }


def _decode_part(recording: Recording, name: str, request: _Request, decoder: Decoder, part: Path) -> list[str]:
    decoded = receive(recording, request, decoder)
    _parts.write(part, decoded.dcis, {"recording": name}, {"cells": decoded.cells, "notices": decoded.notices})
    return [f"{name}, from {request.time_range[0]:g} s: {problem}" for problem in problems(decoded)]


def _simulate_part(scenario: str, decoder: Decoder, part: Path) -> list[str]:
    settings, columns = run_scenario(scenario, decoder)
    _parts.write(part, columns, {key: settings[key] for key in _SCENARIO_COLUMNS} | {"scenario": json.dumps(settings)})
    return []


def _curve_part(arguments: dict[str, Any], decoder: Decoder, part: Path) -> list[str]:
    _parts.write(part, error_curve(**arguments, decoder=decoder), {"curve": json.dumps(arguments)})
    return []


def _write_part(task: _Task, part: Path) -> list[str]:
    # Dask repeats the finished tasks of a worker that has died.
    return [] if part.exists() else task(part)


def _run(client: Client, tasks: dict[Path, _Task], out: Path, errors: list[BaseException]) -> list[Path]:
    missing = [part for part in tasks if not part.exists()]
    futures = client.map(_write_part, [tasks[part] for part in missing], missing, pure=False) if missing else []
    for future in as_completed(futures, loop=client.loop):
        try:
            messages = future.result()
        except Exception as error:
            errors.append(error)
        else:
            for message in messages:
                warnings.warn(message, stacklevel=3)
    _parts.remove_leftovers(tasks, out)
    if errors:
        first = errors[0]
        for other in dict.fromkeys(str(error) for error in errors if str(error) != str(first)):
            first.add_note(f"also: {other}")
        raise first
    return list(tasks)
