"""DCI formats."""

import warnings
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pdcch import _native
from pdcch._arrays import Columns, count_rows, integers, payload_rows
from pdcch._settings import Settings, settings_text


class Layout:
    """One DCI or SCI format, such as `1_1`, `1A` or `N1`, in one configuration.

    `config` is a mapping of configuration keys, or a file of them or of RRC messages. `rnti_type` is, for
    example, `c-rnti` or `si-rnti`, and `search_space` is `common` or `ue`.
    """

    def __init__(
        self,
        format: str,
        config: Settings | None = None,
        *,
        rnti_type: str | None = None,
        search_space: str | None = None,
    ) -> None:
        self._arguments = (format, rnti_type, search_space, settings_text(config))
        self._native = _native.Layout(*self._arguments)
        for note in self._native.notes:
            warnings.warn(note, stacklevel=2)

    def __getstate__(self) -> tuple[str, str | None, str | None, str]:
        return self._arguments

    def __setstate__(self, arguments: tuple[str, str | None, str | None, str]) -> None:
        self._arguments = arguments
        self._native = _native.Layout(*arguments)

    def __repr__(self) -> str:
        return f"<pdcch.Layout of format {self._arguments[0]}, {self.size} bits>"

    @property
    def size(self) -> int:
        """The payload bits, without the CRC."""
        return self._native.size()

    def widths(self) -> Columns:
        """Each `field` with its `offset`, `width` and `cause`, for each `variant` that the content can select."""
        return self._native.widths()

    def split(self, payload: ArrayLike) -> Columns:
        """A uint64 column for each field. It holds 0 where a payload's variant lacks the field."""
        return self._native.split(payload_rows(payload))

    def explain(self, payload: ArrayLike) -> Columns:
        """Each payload's `format`, and dicts of its own `fields` and their `meaning`. Much slower than `split`.

        A payload whose flag bit names the other link direction is read as that format.
        """
        return self._native.explain(payload_rows(payload))

    def pack(self, fields: Mapping[str, ArrayLike], *, partial: bool = False) -> NDArray[np.str_]:
        """The payloads. Each field has one value for all or one for each; with `partial`, a missing one is 0."""
        columns = {name: integers(name, values, np.uint64) for name, values in fields.items()}
        return self._native.pack(count_rows(columns.values()), columns, partial)
