"""From IQ samples to DCIs."""

import math
import warnings
from dataclasses import KW_ONLY, dataclass
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pdcch import _native
from pdcch._arrays import Columns, Rntis, rnti_list
from pdcch._coding import DEFAULT_DECODER, Decoder
from pdcch._settings import Settings, settings_text


class _Source(NamedTuple):
    samples: Path | NDArray[np.complex64]
    datatype: str | None
    sample_rate: float | None
    frequency: float | None
    antennas: int | None


class _Request(NamedTuple):
    rat: str | None
    config: str | None
    rntis: list[int]
    time_range: tuple[float, float]
    scan: bool


@dataclass(frozen=True, eq=False)
class Recording:
    """A SigMF, `.npy` or raw file, or a complex array, with what that does not say about itself.

    An array has one axis of samples, and perhaps a shorter one of antennas. C-contiguous complex64 with the
    samples first is not copied. `datatype` has SigMF's spelling, such as `ci16_le`; `frequency` is in Hz.
    """

    samples: str | PathLike[str] | NDArray[Any]
    _: KW_ONLY
    sample_rate: float | None = None
    frequency: float | None = None
    datatype: str | None = None
    antennas: int | None = None

    def duration(self) -> float | None:
        """The length in seconds, which a pipe does not know."""
        return _native.describe(self._source())[0]

    def _source(self) -> _Source:
        if isinstance(self.samples, str | PathLike):
            return _Source(Path(self.samples), self.datatype, self.sample_rate, self.frequency, self.antennas)
        array, antennas = np.asarray(self.samples), self.antennas
        if array.dtype.kind != "c":
            raise TypeError(f"samples are complex, not {array.dtype}")
        if array.ndim == 2 and antennas in (None, min(array.shape)):
            array, antennas = (array.T if array.shape[0] < array.shape[1] else array), min(array.shape)
        elif array.ndim != 1:
            raise ValueError(f"the shape {array.shape} is not that of samples, or of samples and their antennas")
        samples = np.require(array, np.complex64, ("C", "A")).reshape(-1)
        return _Source(samples, None, self.sample_rate, self.frequency, antennas)


RecordingLike: TypeAlias = Recording | str | PathLike[str]


@dataclass(frozen=True, eq=False, kw_only=True)
class Decoded:
    """What a recording holds.

    `dcis` has the keys of `pdcch decode` as columns, in order of time; an integer that does not apply is -1.
    `notices` are warnings, and the reason for an empty result: each has `kind`, `time`, `message` and `advice`,
    and one of the kind `failed` also its `stage`. `seconds` were worked through.
    """

    dcis: Columns
    cells: list[dict[str, Any]]
    notices: list[dict[str, Any]]
    seconds: float


def decode_recording(
    recording: RecordingLike,
    *,
    config: Settings | None = None,
    rat: str | None = None,
    rntis: Rntis = (),
    time_range: tuple[float, float] = (0.0, math.inf),
    decoder: Decoder = DEFAULT_DECODER,
) -> Decoded:
    """Finds the cells and decodes their control channels. If there is nothing, a warning says why.

    `rat` is nr, lte or nbiot. DCIs for `rntis` are found in more noise. Adjacent `time_range`s, in seconds, give
    each DCI once. An exception midway, also `KeyboardInterrupt`, has the DCIs before it as its attribute `dcis`.
    """
    start, end = time_range
    request = _Request(rat, config_text(config), rnti_list(rntis), (start, end), scan=False)
    return _explained(receive(recording, request, decoder))


def scan(recording: RecordingLike, *, config: Settings | None = None, rat: str | None = None) -> list[dict[str, Any]]:
    """The cells in a recording, with the keys of `pdcch scan`. It reads only until shortly after the first."""
    request = _Request(rat, config_text(config), [], (0.0, math.inf), scan=True)
    return _explained(receive(recording, request, DEFAULT_DECODER)).cells


def config_text(config: Settings | None) -> str | None:
    return None if config is None else settings_text(config)


def as_recording(recording: RecordingLike) -> Recording:
    return recording if isinstance(recording, Recording) else Recording(recording)


def receive(recording: RecordingLike, request: _Request, decoder: Decoder) -> Decoded:
    dcis, summary = _native.receive(decoder._engine, as_recording(recording)._source(), request)
    return Decoded(dcis=dcis, cells=summary["cells"], notices=summary["notices"], seconds=summary["seconds"])


def problems(decoded: Decoded) -> list[str]:
    """The notices that nobody should miss: a file that ends early, and why there was nothing to decode."""
    grave = (notice for notice in decoded.notices if notice["kind"] in ("truncated", "failed"))
    return ["; ".join(filter(None, (notice["message"], notice["advice"]))) for notice in grave]


def _explained(decoded: Decoded) -> Decoded:
    for problem in problems(decoded):
        warnings.warn(problem, stacklevel=3)
    return decoded
