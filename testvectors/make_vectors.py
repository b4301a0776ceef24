"""Writes the JSON Lines vectors of this folder. No code of this project takes part.

The polar code and its rate matching are neoradium's; the CRC and the Gold sequence are py3gpp's.

    pip install neoradium==0.5.3 py3gpp==0.6.0
    python testvectors/make_vectors.py
"""

import json
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from neoradium import PolarEncoder
from numpy.typing import NDArray
from py3gpp import nrCRCEncode, nrPRBS

Bits = NDArray[np.int64]
Line = dict[str, Any]

RANDOM = np.random.default_rng(38212)
PCI = 500
CORESET0_RBS = 48


def text(bits: Bits) -> str:
    return "".join(map(str, bits))


def with_crc(payload: Bits, rnti: int) -> Bits:
    """TS 38.212 7.3.2: the parity is that of 24 ones and the payload."""
    return nrCRCEncode(np.concatenate([np.ones(24, int), payload]), "24C", rnti).ravel()[24:]


def codeword(payload: Bits, rnti: int, coded_bits: int, c_init: int | None, *, triangle: bool = False) -> Bits:
    encoder = PolarEncoder(len(payload), coded_bits, "dci")
    encoder.iBIL = triangle
    encoder.initialize(len(payload), coded_bits)
    bits = encoder.rateMatch(encoder.encode(with_crc(payload, rnti)[None, :])).ravel().astype(np.int64)
    return bits if c_init is None else bits ^ nrPRBS(c_init % 2**31, coded_bits).astype(np.int64)


def soft_bits(bits: Bits, payload_bits: int, *, present: bool = True) -> list[float]:
    """In white noise, at 7 dB for each bit of payload and CRC."""
    variance = len(bits) / (payload_bits + 24) / 2 / 10**0.7
    received = present * (1 - 2 * bits) + RANDOM.normal(0, math.sqrt(variance), len(bits))
    return np.round(2 * received / variance, 1).tolist()


def nr_encode() -> Iterator[Line]:
    """Shortening, puncturing and repetition, with the smallest and the largest payloads."""
    for level in (1, 2, 4, 8, 16):
        for size in (12, 23, 40, 70, 84, 140):
            if size + 24 <= 108 * level:
                payload, (rnti, n_id) = RANDOM.integers(0, 2, size), RANDOM.integers(1, 65536, 2).tolist()
                line = {"channel": "nr-pdcch", "payload": text(payload), "rnti": rnti, "aggregation_level": level}
                c_init = None
                if size != 23:
                    n_rnti = rnti if size > 40 else 0
                    line["scrambling"], c_init = {"n_id": n_id, "n_rnti": n_rnti}, (n_rnti << 16) + n_id
                yield line | {"codeword": text(codeword(payload, rnti, 108 * level, c_init))}


def format_1_0(rnti: int) -> Bits:
    """TS 38.212 7.3.1.2.1, for a grant of up to 24 resource blocks in CORESET 0."""
    start, blocks, row, mcs, process = RANDOM.integers([0, 1, 0, 0, 0], [24, 25, 4, 10, 16]).tolist()
    grant = [(CORESET0_RBS * (blocks - 1) + start, 11), (row, 4), (0, 1), (mcs, 5)]
    if rnti == 0xFFFF:
        fields = [*grant, (0, 2), (0, 1), (0, 15)]
    else:
        fields = [(1, 1), *grant, (1, 1), (0, 2), (process, 4), (0, 2), (1, 2), (0, 3), (3, 3)]
    return np.array([int(bit) for value, width in fields for bit in f"{value:0{width}b}"])


def nr_candidates() -> Iterator[tuple[Line, Line | None]]:
    """Each has the level, the RNTI sent (none: only noise) and the RNTI looked for (none: any)."""
    cases = [(8, 0xFFFF, 0xFFFF), (1, 0x4601, 0x4601), (2, 0x4602, 0x4602), (2, None, 0x4601), (4, 0x4603, None)]
    cases += [(4, 0x4601, 0x4600), (16, 0x4604, 0x4604), (1, None, None)]
    config = dict.fromkeys(("coreset0_size_rb", "initial_dl_bwp_size_rb", "initial_ul_bwp_size_rb"), CORESET0_RBS)
    for level, sent, wanted in cases:
        payload = format_1_0(sent or 0)
        bits = codeword(payload, sent or 0, 108 * level, PCI)
        line: Line = {"channel": "nr-pdcch", "payload_bits": len(payload)} | ({"rnti": wanted} if wanted else {})
        line |= {"scrambling": {"n_id": PCI, "n_rnti": 0}, "format": "1_0", "search_space": "common", "config": config}
        line["llr"] = soft_bits(bits, len(payload), present=sent is not None)
        yield line, {"rnti": sent, "payload": text(payload)} if sent and wanted in (sent, None) else None


def sci() -> Iterator[tuple[Line, Bits, Bits]]:
    """Both stages: TS 38.212 8.3 and 8.4, scrambled as in TS 38.211 8.3.2.1 and 8.3.1.1."""
    for first_bits, first_size, second_bits, second_size in (
        (26, 360, 35, 216),
        (32, 540, 48, 130),
        (21, 810, 35, 1176),
    ):
        first, second = RANDOM.integers(0, 2, first_bits), RANDOM.integers(0, 2, second_bits)
        yield {"channel": "nr-sci1", "scrambling": {}}, first, codeword(first, 0, first_size, 1010)
        n_id = int(text(with_crc(first, 0)[-16:]), 2)
        bits = codeword(second, 0, second_size, (n_id << 15) + 1010, triangle=True)
        yield {"channel": "nr-sci2", "scrambling": {"first_stage": text(first)}}, second, bits


def write(name: str, prefix: str, lines: Iterable[Line | None]) -> None:
    numbered = ({"id": f"{prefix}-{number}"} | line for number, line in enumerate(lines, 1) if line)
    content = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in numbered)
    (Path(__file__).parent / f"{name}.jsonl").write_text(content)


def main() -> None:
    write("nr_encode", "nr", nr_encode())
    candidates = list(nr_candidates())
    write("nr_candidates", "nr", (line for line, _ in candidates))
    write("nr_candidates.expected", "nr", (hit for _, hit in candidates))
    stages = list(sci())
    write(
        "sci_encode", "sci", (k | {"payload": text(p), "coded_bits": len(c), "codeword": text(c)} for k, p, c in stages)
    )
    write("sci_candidates", "sci", (k | {"payload_bits": len(p), "llr": soft_bits(c, len(p))} for k, p, c in stages))
    write("sci_candidates.expected", "sci", ({"rnti": 0, "payload": text(p)} for _, p, _ in stages))


if __name__ == "__main__":
    main()
