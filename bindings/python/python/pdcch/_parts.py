"""A folder of Parquet parts, each of which is there whole or not at all."""

import hashlib
import json
import os
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from pdcch._arrays import Columns

_JSON_COLUMNS = ("fields", "meaning")


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


@contextmanager
def _whole_file(path: Path) -> Iterator[BinaryIO]:
    # Parquet readers pass over names that start with a dot. Two workers may write the same part at once.
    temporary = path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def remove_leftovers(parts: Iterable[Path], folder: Path) -> None:
    """Removes what killed workers have left of these parts."""
    names = {part.name for part in parts}
    for temporary in folder.glob(".*.tmp"):
        if temporary.name[1:].rsplit(".", 2)[0] in names:
            temporary.unlink(missing_ok=True)


def claim(folder: Path, name: str, settings: Mapping[str, object]) -> None:
    """Notes the settings of the parts `name-*`, or checks that they are those of the parts that exist."""
    path, text = folder / f"_{name}.json", json.dumps(settings)
    before, now = json.loads(path.read_bytes()) if path.exists() else {}, json.loads(text)
    changed = [key for key in now if before.get(key) != now[key]]
    if changed and before and any(part.name.startswith(f"{name}-") for part in folder.iterdir()):
        raise ValueError(
            f"the parts {folder / name}-* differ in {', '.join(changed)}: remove them or use another folder"
        )
    if changed:
        with _whole_file(path) as file:
            file.write(text.encode())


def write(path: Path, columns: Columns, constants: Mapping[str, object], notes: object = None) -> None:
    """Writes `columns`, one more for each of `constants`, and `notes` as JSON in the metadata."""
    arrays = {name: _array(name, values) for name, values in columns.items()}
    rows = len(next(iter(arrays.values())))
    table = pa.table({name: pa.repeat(value, rows) for name, value in constants.items()} | arrays)
    with _whole_file(path) as file:
        pq.write_table(table.replace_schema_metadata({"pdcch": json.dumps(notes)}), file)


def _array(name: str, values: NDArray[Any]) -> "pa.Array[Any]":
    """The type follows from the column and not from its values, so that empty parts agree with the others.

    Numbers have 64 bits, as in the files of the command.
    """
    if name in _JSON_COLUMNS:
        return pa.array([None if value is None else json.dumps(value) for value in values], pa.string())
    if values.dtype.kind in "OU":
        return pa.array(values.tolist(), pa.list_(pa.string()) if name == "other_formats" else pa.string())
    if values.dtype.kind in "iu":
        return pa.array(values.astype(np.int64), mask=values == -1 if values.dtype.kind == "i" else None)
    # By way of text, 12.4 stays 12.4 in the wider type.
    return pa.array(values.astype(str).astype(np.float64) if values.dtype == np.float32 else values)
