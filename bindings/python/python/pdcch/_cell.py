"""A cell with its UEs, for simulators: which of them got which DCI in this slot?"""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pdcch import _native
from pdcch._arrays import Columns, Rntis, as_soft_bits, integer_columns, payload_rows, rnti_list
from pdcch._coding import DEFAULT_DECODER, Decoder
from pdcch._layout import Layout

_RESOURCE_BLOCKS_PER_GROUP = 6
_MAX_RESOURCE_BLOCKS = 270


@dataclass(frozen=True)
class Coreset:
    """An NR CORESET: a number of adjacent resource blocks or the bitmap `frequencyDomainResources`, and symbols.

    It is interleaved if it has an `interleaver_size`; `shift_index` is by default the physical cell ID.
    With a `scrambling_id` (`pdcch-DMRS-ScramblingID`), UE-specific scrambling depends on the RNTI.
    """

    resource_blocks: int | str
    duration: int
    _: KW_ONLY
    interleaver_size: int | None = None
    reg_bundle_size: int = 6
    shift_index: int | None = None
    scrambling_id: int | None = None

    def __post_init__(self) -> None:
        sizes = range(_RESOURCE_BLOCKS_PER_GROUP, _MAX_RESOURCE_BLOCKS + 1, _RESOURCE_BLOCKS_PER_GROUP)
        if not isinstance(self.resource_blocks, str) and self.resource_blocks not in sizes:
            raise ValueError(f"a CORESET has 6, 12, ... {sizes[-1]} resource blocks, not {self.resource_blocks}")

    @property
    def _bitmap(self) -> str:
        blocks = self.resource_blocks
        return blocks if isinstance(blocks, str) else "1" * (blocks // _RESOURCE_BLOCKS_PER_GROUP)


@dataclass(frozen=True, kw_only=True)
class SearchSpaceSet:
    """Where, when and for what a UE looks.

    `formats` are payload sizes, or layouts by which DCIs are also split. `candidates` are their numbers at the
    levels 1, 2, 4, 8 and 16. It is monitored from each of `symbols`, in `duration` slots of every `periodicity`.
    """

    id: int
    coreset: int | None
    candidates: Sequence[int]
    formats: Sequence[int | Layout]
    common: bool = False
    periodicity: int = 1
    offset: int = 0
    duration: int = 1
    symbols: Sequence[int] = (0,)

    @classmethod
    def lte(cls, formats: Sequence[int | Layout], *, common: bool = False) -> Self:
        """LTE's common (ID 0) or UE-specific (ID 1) search space, whose candidates TS 36.213 9.1.1 fixes."""
        candidates = (0, 0, 4, 2, 0) if common else (6, 6, 2, 2, 0)
        return cls(id=int(not common), coreset=None, candidates=candidates, formats=formats, common=common)

    @property
    def _sizes(self) -> list[int]:
        return [size for size in self.formats if not isinstance(size, Layout)]

    @property
    def _layouts(self) -> list[_native.Layout]:
        return [layout._native for layout in self.formats if isinstance(layout, Layout)]


@dataclass(frozen=True)
class Occasion:
    """One control region at one time. Slots and subframes count on from the start of frame 0.

    NR: `Occasion(slot, coreset=1, symbol=0)`. LTE: `Occasion(subframe, cces=41)`.
    """

    slot: int
    _: KW_ONLY
    coreset: int = 0
    symbol: int = 0
    cces: int | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Transmission:
    """An occasion as the cell sends it.

    `soft_bits` have no noise: 1, -1, and 0 where nothing is sent. `placements` has a row for each grant, with its
    `placement` (sent, blocked or not_monitored) and the columns of `Cell.blind_decodes`.
    """

    soft_bits: NDArray[np.int8]
    placements: Columns


class Cell:
    """One cell, made by `Cell.nr` or `Cell.lte`. It decodes each distinct candidate once, and looks the UE up."""

    def __init__(self, native: _native.Cell) -> None:
        self._native = native

    @classmethod
    def nr(cls, pci: int, subcarrier_spacing_khz: int, *, decoder: Decoder = DEFAULT_DECODER) -> Self:
        """An NR cell whose bandwidth part has 15, 30, 60 or 120 kHz."""
        return cls(_native.Cell(decoder._engine, pci, subcarrier_spacing_khz))

    @classmethod
    def lte(cls, pci: int, *, decoder: Decoder = DEFAULT_DECODER) -> Self:
        """An LTE cell."""
        return cls(_native.Cell(decoder._engine, pci, None))

    def add_coreset(self, id: int, coreset: Coreset) -> None:
        """Adds an NR CORESET."""
        self._native.add_coreset(id, coreset)

    def add_ues(
        self, rntis: Rntis, search_spaces: Iterable[SearchSpaceSet], *, limits: tuple[int, int] | None = None
    ) -> None:
        """Adds UEs, up to the first that is refused.

        `limits` replace the blind decodes and CCEs that TS 38.213 10.1 allows in a slot.
        """
        self._native.configure("add", rnti_list(rntis), list(search_spaces), limits)

    def add_broadcasts(self, rntis: Rntis, search_spaces: Iterable[SearchSpaceSet]) -> None:
        """Listens in common search spaces for RNTIs of no single UE, such as the SI-RNTI."""
        self._native.configure("broadcast", rnti_list(rntis), list(search_spaces), None)

    def reconfigure_ues(
        self, rntis: Rntis, search_spaces: Iterable[SearchSpaceSet], *, limits: tuple[int, int] | None = None
    ) -> None:
        """Gives UEs other search spaces."""
        self._native.configure("reconfigure", rnti_list(rntis), list(search_spaces), limits)

    def remove_ues(self, rntis: Rntis) -> None:
        """Removes UEs."""
        self._native.remove(rnti_list(rntis))

    @property
    def rntis(self) -> NDArray[np.uint16]:
        """The UEs, in ascending order."""
        return self._native.rntis()

    def grid_bits(self, occasion: Occasion) -> int:
        """The number of soft bits: a CORESET symbol by symbol, or LTE's CCEs end to end."""
        return self._native.grid_bits(occasion)

    def positions(self, occasion: Occasion, cce: int, aggregation_level: int) -> NDArray[np.int64]:
        """The indices of a candidate's soft bits among those of the occasion."""
        return self._native.positions(occasion, cce, aggregation_level)

    def blind_decodes(self, occasion: Occasion, rnti: int) -> Columns:
        """What a UE tries: `search_space`, `aggregation_level`, `cce` and `payload_bits`."""
        return self._native.blind_decodes(occasion, rnti)

    def encode(
        self,
        occasion: Occasion,
        payload: ArrayLike,
        *,
        rnti: ArrayLike,
        aggregation_level: ArrayLike,
        search_space: ArrayLike | None = None,
    ) -> Transmission:
        """Gives each grant in turn its UE's first free candidate, and encodes those that got one."""
        keys = {"rnti": rnti, "aggregation_level": aggregation_level, "search_space": search_space}
        soft_bits, placements = self._native.encode(occasion, payload_rows(payload), integer_columns(keys))
        return Transmission(soft_bits=soft_bits, placements=placements)

    def decode(self, occasion: Occasion, soft_bits: ArrayLike) -> Columns:
        """What each UE finds when all receive the same soft bits, still scrambled.

        The columns are `rnti`, those of `blind_decodes`, `payload`, `confidence`, `duplicate`, `format`, `fields`.
        """
        return self._native.decode(occasion, as_soft_bits(soft_bits), None)

    def decode_each(self, occasion: Occasion, soft_bits: ArrayLike, *, rntis: Rntis) -> Columns:
        """As `decode`, where each of `rntis` has its own row of `soft_bits`."""
        array, receivers = as_soft_bits(soft_bits), rnti_list(rntis)
        if array.ndim != 2 or len(array) != len(receivers):
            raise ValueError(f"{len(receivers)} UEs need a row of soft bits each, not the shape {array.shape}")
        return self._native.decode(occasion, array, receivers)
