"""Bulk decoding of 5G NR and LTE control channels.

>>> import pdcch
>>> payload = "10" * 20
>>> bits = pdcch.encode(payload, rnti=0x4601, aggregation_level=4, scrambling={"n_id": 500})
>>> hits = pdcch.decode(1.0 - 2.0 * bits, payload_bits=40, scrambling={"n_id": 500})
>>> hex(hits["rnti"][0]), hits["payload"].tolist() == [payload]
('0x4601', True)

Results are dicts of NumPy columns, which `pandas.DataFrame` takes. `pdcch.dask` runs large jobs on a cluster.
"""

from pdcch._arrays import Columns, to_bits
from pdcch._cell import Cell, Coreset, Occasion, SearchSpaceSet, Transmission
from pdcch._coding import Batch, Decoder, decode, encode
from pdcch._layout import Layout
from pdcch._native import VERSION as _VERSION
from pdcch._recording import Decoded, Recording, decode_recording, scan
from pdcch._simulation import Generated, error_curve, generate, simulate

__version__ = _VERSION
__all__ = [
    "Batch",
    "Cell",
    "Columns",
    "Coreset",
    "Decoded",
    "Decoder",
    "Generated",
    "Layout",
    "Occasion",
    "Recording",
    "SearchSpaceSet",
    "Transmission",
    "decode",
    "decode_recording",
    "encode",
    "error_curve",
    "generate",
    "scan",
    "simulate",
    "to_bits",
]
