"""Settings come as a mapping or as a file, and go to the native module as text."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from pdcch import _native

Settings: TypeAlias = Mapping[str, Any] | str | PathLike[str]


def settings_text(settings: Settings | None) -> str:
    """A string is the name of a file, unless it has several lines."""
    if settings is None or isinstance(settings, Mapping):
        return json.dumps(settings or {}, default=_plain, allow_nan=False)
    if isinstance(settings, str) and "\n" in settings:
        return settings
    return _native.read_settings(Path(settings))


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    raise TypeError(f"a setting cannot be of the type {type(value).__name__}")
