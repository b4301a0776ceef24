"""Batches of candidates and of payloads."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import NamedTuple, Self, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pdcch import _native
from pdcch._arrays import (
    Columns,
    Rntis,
    as_soft_bits,
    check_rows,
    count_rows,
    integer_columns,
    integers,
    payload_rows,
    rnti_list,
)


class TransmissionKeys(TypedDict, total=False):
    """How codewords are sent. Each number is one value for all rows, or an array with one for each."""

    channel: str
    rnti: ArrayLike | None
    aggregation_level: ArrayLike | None
    coded_bits: ArrayLike | None
    repetitions: ArrayLike | None
    scrambling: Mapping[str, ArrayLike] | None


class _Transmissions(NamedTuple):
    channel: str
    keys: dict[str, NDArray[np.int64]]
    scrambling: dict[str, NDArray[np.int64]] | None
    subframes: list[int] | None
    first_stage: NDArray[np.uint8] | None

    @classmethod
    def read(cls, keys: TransmissionKeys, **more: ArrayLike) -> Self:
        if unknown := sorted(set(keys) - TransmissionKeys.__optional_keys__):
            raise TypeError(f"`{unknown[0]}` is none of {', '.join(TransmissionKeys.__annotations__)}")
        numbers = {
            "rnti": keys.get("rnti"),
            "aggregation_level": keys.get("aggregation_level"),
            "coded_bits": keys.get("coded_bits"),
            "repetitions": keys.get("repetitions"),
        }
        scrambling = dict(keys.get("scrambling") or {})
        subframes, first_stage = scrambling.pop("subframes", None), scrambling.pop("first_stage", None)
        return cls(
            str(keys.get("channel", "nr-pdcch")),
            integer_columns({**more, **numbers}),
            None if keys.get("scrambling") is None else integer_columns(scrambling),
            None if subframes is None else integers("subframes", subframes, np.uint32).tolist(),
            None if first_stage is None else payload_rows(first_stage),
        )

    def rows(self) -> int:
        first_stage = [] if self.first_stage is None else [self.first_stage]
        return count_rows([*self.keys.values(), *(self.scrambling or {}).values(), *first_stage])


class Batch:
    """Candidates, checked and sorted once. It holds no soft bits, so it serves any number of arrays.

    `Batch(shape, ...)` has a candidate in each row of an array of that shape. Rows of several levels are
    padded to the longest; without `aggregation_level` or `coded_bits`, a candidate fills its row.

    `Batch(start=..., ...)` has candidates that start at these positions of a flat array, and may overlap.

    A candidate without an `rnti`, or with -1, looks for one of `rntis`; without those too, it recovers any.
    """

    def __init__(
        self,
        shape: Sequence[int] | None = None,
        *,
        payload_bits: ArrayLike,
        start: ArrayLike | None = None,
        rntis: Rntis | None = None,
        **keys: Unpack[TransmissionKeys],
    ) -> None:
        if shape is not None and start is None:
            rows, width = _rows_and_width(shape)
            sent = _Transmissions.read(keys, payload_bits=payload_bits, start=np.arange(rows) * width)
        elif shape is None and start is not None:
            sent = _Transmissions.read(keys, payload_bits=payload_bits, start=start)
            rows, width = check_rows(sent.rows()), None
        else:
            raise TypeError("give either the shape of the soft bits or each candidate's `start`")
        self._shape = None if width is None else (rows, width)
        self._native = _native.Batch(rows, width, sent, None if rntis is None else rnti_list(rntis))

    def __len__(self) -> int:
        return len(self._native)


def _rows_and_width(shape: Sequence[int]) -> tuple[int, int]:
    if len(shape) not in (1, 2):
        raise ValueError(f"the soft bits need a row for each candidate, but have the shape {tuple(shape)}")
    return check_rows(shape[0] if len(shape) == 2 else 1), shape[-1]


@dataclass(frozen=True, kw_only=True)
class Decoder:
    """The decoder's settings. It can be shared by threads, and pickled.

    `backend` is auto, gpu, cpu or scalar; all give the same results. `list` is 1, 2, 4 or 8 paths.
    Hits below `min_confidence` are dropped. `threads` is a limit for each call; None means all cores.
    """

    backend: str = "auto"
    list: int = 8
    min_confidence: float = _native.DEFAULT_MIN_CONFIDENCE
    threads: int | None = None

    def __post_init__(self) -> None:
        _ = self._engine  # Checks the settings.

    @cached_property
    def _engine(self) -> _native.Engine:
        return _native.Engine(*astuple(self))

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_engine"}

    def decode(self, soft_bits: ArrayLike, batch: Batch) -> Columns:
        """The hits, in the order of the candidates: `candidate`, `rnti`, `payload`, `confidence`, `correlation`.

        Soft bits have any scale, and positive means bit 0. C-contiguous int8 and float32 are not copied.
        """
        array = as_soft_bits(soft_bits)
        if batch._shape not in (None, array.shape, (1, *array.shape)):
            raise ValueError(f"the batch is for soft bits of the shape {batch._shape}, not {array.shape}")
        return _native.decode(self._engine, array, batch._native)


DEFAULT_DECODER = Decoder()


def decode(
    soft_bits: ArrayLike,
    *,
    payload_bits: ArrayLike,
    rntis: Rntis | None = None,
    decoder: Decoder = DEFAULT_DECODER,
    **keys: Unpack[TransmissionKeys],
) -> Columns:
    """Decodes the candidate in each row of `soft_bits`: a `Batch` and `Decoder.decode` in one call."""
    array = as_soft_bits(soft_bits)
    return decoder.decode(array, Batch(array.shape, payload_bits=payload_bits, rntis=rntis, **keys))


def encode(
    payload: ArrayLike, *, decoder: Decoder = DEFAULT_DECODER, **keys: Unpack[TransmissionKeys]
) -> NDArray[np.uint8]:
    """The codewords, as a row of 0 and 1 each, padded with zeros to the longest.

    `payload` is a string of 0 and 1, a list of them, or an array with a row of bits for each. It runs on the back
    end and the threads of `decoder`.
    """
    sent = _Transmissions.read(keys)
    return _native.encode(decoder._engine, payload_rows(payload), sent)
