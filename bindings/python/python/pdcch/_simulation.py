"""Loaded cells, error curves and generated recordings."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pdcch import _native
from pdcch._arrays import Columns, to_columns
from pdcch._coding import DEFAULT_DECODER, Decoder
from pdcch._recording import Recording
from pdcch._settings import Settings, settings_text

_NOT_COUNTED = {"low": math.nan, "high": math.nan, "events": -1, "trials": -1}
_OPTIONAL_KEYS = dict.fromkeys(("slot", "subframe", "coreset", "symbol"), -1)


def simulate(scenario: Settings | None = None, *, decoder: Decoder = DEFAULT_DECODER) -> Columns:
    """Runs cells with their UEs, from the settings of `pdcch simulate`, such as `{"ues": 10_000}`.

    Each row is a `quantity` with its `value`. A rate also has a 95% interval (`low`, `high`), `events` and
    `trials`. `aggregation_level` is -1 for all levels together.
    """
    return run_scenario(settings_text(scenario), decoder)[1]


def run_scenario(scenario: str, decoder: Decoder) -> tuple[dict[str, Any], Columns]:
    """The scenario with its defaults filled in, and the result of `simulate`."""
    settings, report = _native.simulate(decoder._engine, scenario)
    rates = [
        (quantity, part.get("aggregation_level", -1), part[quantity])
        for quantity in ("blocked", "missed", "false_dcis")
        for part in (report, *report["levels"])
        if quantity in part
    ]
    figures = {"cce_use": report["cce_use"], "blind_decodes": report["blind_decodes"], **report["timing"]}
    rates += [(quantity, -1, {"rate": value, **_NOT_COUNTED}) for quantity, value in figures.items()]
    rows = [
        {"quantity": quantity, "aggregation_level": level, "value": float(rate["rate"])}
        | {key: rate[key] for key in _NOT_COUNTED}
        for quantity, level, rate in rates
    ]
    return settings, to_columns(rows)


def error_curve(
    *,
    payload_bits: int,
    aggregation_level: int,
    channel: str = "nr-pdcch",
    snr_db: ArrayLike = (),
    rnti_known: bool = True,
    errors: int = 100,
    max_blocks: int = 100_000,
    seed: int = 1,
    decoder: Decoder = DEFAULT_DECODER,
) -> Columns:
    """Block errors and false alarms in white noise, with the columns of `pdcch bler` and a row for each SNR.

    Without `snr_db`, it runs from the capacity limit until errors cease. A rate is measured until it has
    `errors` events or `max_blocks` blocks.
    """
    code = {"channel": channel, "payload_bits": payload_bits, "aggregation_level": aggregation_level}
    stop = {"errors": errors, "max_blocks": max_blocks}
    snrs = np.asarray(snr_db, float).ravel().tolist()
    points = _native.error_curve(
        decoder._engine, {**code, **stop, "snr_db": snrs, "rnti_known": rnti_known, "seed": seed}
    )
    paths = decoder.list if channel.lower().startswith("nr") else -1
    return to_columns([{**code, "list": paths, **_point_row(point)} for point in points])


def _point_row(point: dict[str, Any]) -> dict[str, Any]:
    missed, alarms = point["missed"], point["false_alarms"]
    return {
        "snr_db": point["snr_db"],
        "blocks": missed["trials"],
        "errors": missed["events"],
        "undetected": point["undetected"]["events"],
        "bler": missed["rate"],
        "bler_low": missed["low"],
        "bler_high": missed["high"],
        "empty_candidates": alarms["trials"],
        "false_alarms": alarms["events"],
        "far": alarms["rate"],
        "far_low": alarms["low"],
        "far_high": alarms["high"],
    }


@dataclass(frozen=True, eq=False, kw_only=True)
class Generated:
    """A recording in memory, the `dcis` that were sent in it, and its `config` for `decode_recording`."""

    recording: Recording
    dcis: Columns
    config: str


def generate(scenario: Settings | None = None) -> Generated:
    """The recording of a loaded cell, from the sections `nr` or `lte`, `traffic` and `capture` of `pdcch generate`."""
    made = _native.generate(DEFAULT_DECODER._engine, settings_text(scenario))
    samples = made["samples"] if made["antennas"] == 1 else made["samples"].reshape(-1, made["antennas"])
    recording = Recording(samples, sample_rate=made["sample_rate"], frequency=made["frequency"])
    dcis = to_columns([_OPTIONAL_KEYS | dci for dci in made["dcis"]])
    return Generated(recording=recording, dcis=dcis, config=made["config"])
