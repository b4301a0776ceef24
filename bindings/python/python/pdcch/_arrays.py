"""Brings arguments into the shapes that the native module takes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Columns: TypeAlias = dict[str, NDArray[Any]]
SoftBits: TypeAlias = NDArray[np.int8 | np.float32]
Rntis: TypeAlias = int | Iterable[int]

MAX_ROWS = 1 << 24
_ZERO = np.uint8(ord("0"))


def as_soft_bits(values: ArrayLike) -> SoftBits:
    """The array itself if it is C-contiguous int8 or float32, else a copy."""
    array = np.asarray(values)
    if array.dtype.kind not in "if":
        raise TypeError(f"soft bits are signed real numbers, positive for bit 0, not {array.dtype}")
    array = np.ascontiguousarray(array, np.int8 if array.dtype == np.int8 else np.float32)
    return array if array.flags.aligned else array.copy()


def integers(name: str, values: ArrayLike, dtype: DTypeLike = np.int64) -> NDArray[Any]:
    """One integer, or one for each row."""
    array = np.atleast_1d(values)
    if array.ndim > 1:
        raise ValueError(f"`{name}` has one value or one for each row, not the shape {array.shape}")
    if array.size and array.dtype.kind not in "iubf":
        raise TypeError(f"`{name}` takes integers, not {array.dtype}")
    with np.errstate(invalid="ignore"):
        converted = np.require(array, dtype, ("C", "A"))
    if converted.dtype != array.dtype and (changed := converted != array).any():
        raise ValueError(f"`{name}` cannot be {array[changed][0]}")
    return converted


def integer_columns(keys: Mapping[str, ArrayLike | None]) -> dict[str, NDArray[np.int64]]:
    return {name: integers(name, values) for name, values in keys.items() if values is not None}


def count_rows(columns: Iterable[NDArray[Any]]) -> int:
    """A column of one value stands for any number of rows."""
    return next((len(column) for column in columns if len(column) != 1), 1)


def check_rows(rows: int) -> int:
    if not 0 <= rows <= MAX_ROWS:
        raise ValueError(f"a batch has at most {MAX_ROWS} rows, not {rows}")
    return rows


def rnti_list(rntis: Rntis) -> list[int]:
    values = integers("rnti", list(rntis) if isinstance(rntis, Iterable) else rntis, np.uint16)
    return list(values.tolist())


def payload_rows(payload: ArrayLike) -> NDArray[np.uint8]:
    """Rows of ASCII digits, padded with NUL, from strings or from rows of bits."""
    array = np.asarray(payload)
    if array.dtype.kind in "USOT" or array.shape == (0,):
        if array.ndim > 1:
            raise ValueError(f"payloads are a list of strings, not an array of the shape {array.shape}")
        text = np.ascontiguousarray(array.tolist() if array.dtype.kind in "OT" else array, np.bytes_)
        return text.view(np.uint8).reshape(len(text), text.itemsize)
    if array.ndim not in (1, 2) or not array.shape[-1] or not ((array == 0) | (array == 1)).all():
        raise ValueError("a payload is a string of 0 and 1, or a row of such numbers")
    return np.ascontiguousarray(np.atleast_2d(array).astype(np.uint8) + _ZERO)


def to_bits(payload: ArrayLike) -> NDArray[np.uint8]:
    """Payloads as a row of 0 and 1 each, padded with zeros to the longest."""
    rows = payload_rows(payload)
    if not np.isin(rows, list(b"01\0")).all():
        raise ValueError("a payload is a string of 0 and 1")
    return np.asarray(rows == _ZERO + 1, np.uint8)


def to_columns(rows: Sequence[Mapping[str, Any]]) -> Columns:
    """The columns of rows that have the same keys."""
    return {name: np.array([row[name] for row in rows]) for name in (rows[0] if rows else ())}
