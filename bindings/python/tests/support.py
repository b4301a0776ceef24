import json
import os
from pathlib import Path

import numpy as np
import pytest

VECTORS = Path(__file__).parents[3] / "testvectors"
REFERENCE = Path(os.environ.get("PDCCH_REFERENCE_DIR", "/nonexistent"))
needs_reference = pytest.mark.skipif(not REFERENCE.is_dir(), reason="needs PDCCH_REFERENCE_DIR")


def reference(*names):
    return [pytest.param(REFERENCE / "vectors" / name, marks=needs_reference, id=f"reference-{name}") for name in names]


def built_in(*names):
    return [pytest.param(VECTORS / name, id=name) for name in names]


def read_lines(path):
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    assert lines
    return lines


def identities(dcis):
    """What tells the DCIs of a recording apart."""
    keys = ("sfn", "slot", "subframe", "rnti", "payload")
    return sorted(zip(*(np.asarray(dcis[key]).tolist() for key in keys), strict=True))


def levels(bits, dtype=np.float32):
    return 1 - 2 * bits.astype(dtype)
