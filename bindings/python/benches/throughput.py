"""Times Python beside `pdcch bench`, in alternating runs on the same kind of batch.

python throughput.py PATH_OF_THE_COMMAND [--list 8] [--threads 1]
"""

import argparse
import json
import subprocess
import time
from collections.abc import Callable

import numpy as np
import pdcch

CANDIDATES, PAYLOAD_BITS, SECONDS, ROUNDS, RMS = 4096, 40, 0.1, 5, 24
# The 1% points of a list of 8, as in `pdcch bench`.
SNR_DB = {1: 3.07, 2: -0.87, 4: -4.25, 8: -7.33, 16: -10.36}


def workload(level: int, decoder: pdcch.Decoder) -> Callable[[], object]:
    random = np.random.default_rng(1)
    rnti, n_id = random.integers(1, 0xFFF0, (2, CANDIDATES))
    keys = {"rnti": rnti, "aggregation_level": level, "scrambling": {"n_id": n_id, "n_rnti": rnti}}
    bits = pdcch.encode(random.integers(0, 2, (CANDIDATES, PAYLOAD_BITS)), **keys)
    received = 1.0 - 2.0 * bits + random.normal(0, 10 ** (-SNR_DB[level] / 20), bits.shape)
    soft_bits = (received * RMS / received.std()).round().clip(-127, 127).astype(np.int8)
    batch = pdcch.Batch(soft_bits.shape, payload_bits=PAYLOAD_BITS, **keys)
    return lambda: decoder.decode(soft_bits, batch)


def python_rate(decode: Callable[[], object]) -> float:
    fastest, end = np.inf, time.perf_counter() + SECONDS
    while (start := time.perf_counter()) < end:
        decode()
        fastest = min(fastest, time.perf_counter() - start)
    return CANDIDATES / fastest


def rust_rate(command: str, level: int, decoder: pdcch.Decoder) -> float:
    options = f"--aggregation-level {level} --list {decoder.list} --threads {decoder.threads} --seconds {SECONDS}"
    output = subprocess.check_output([command, "bench", "--backend", "cpu", *options.split()])
    return json.loads(output)["candidates_per_second"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command")
    parser.add_argument("--list", type=int, default=8)
    parser.add_argument("--threads", type=int, default=1)
    args = parser.parse_args()
    decoder = pdcch.Decoder(backend="cpu", list=args.list, threads=args.threads)
    print("level  Python M/s  Rust M/s  ratio")
    for level in SNR_DB:
        decode = workload(level, decoder)
        rates = [(python_rate(decode), rust_rate(args.command, level, decoder)) for _ in range(ROUNDS)]
        python, rust = np.max(rates, axis=0) / 1e6
        print(f"{level:5}  {python:10.2f}  {rust:8.2f}  {python / rust:5.2f}")


if __name__ == "__main__":
    main()
