"""Writes a first corpus for each fuzz target, from the test vectors and the manual's examples. Needs NumPy."""

import hashlib
import io
import json
import re
import tarfile
import tomllib
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
VECTORS = ROOT / "testvectors"


def add(target: str, seed: str | bytes) -> None:
    data = seed.encode() if isinstance(seed, str) else seed
    folder = ROOT / "fuzz" / "corpus" / target
    folder.mkdir(parents=True, exist_ok=True)
    (folder / hashlib.sha1(data).hexdigest()).write_bytes(data)


def npy(array: object) -> bytes:
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def lines() -> None:
    for path in VECTORS.glob("*_*.jsonl"):
        for line in path.read_text().splitlines()[:8]:
            for command in ["decode" if "llr" in line else "encode", "dci sizes", "verify"]:
                add("jsonl", f"{command}\n{line}\n")
    dci = {"format": "1_0", "rnti_type": "si-rnti", "config": {"coreset0_size_rb": 48}, "payload": "0" * 39}
    add("jsonl", f"dci split\n{json.dumps(dci)}\n")
    add("jsonl", b"dci split\n" + json.dumps(dci).encode("utf-16"))
    add("jsonl", f"dci pack\n{json.dumps(dci | {'fields': {'redundancy_version': 1}})}\n")
    for channel in ["lte-pdcch", "epdcch", "mpdcch", "npdcch"]:
        line = {"channel": channel, "rnti": 1, "coded_bits": 72, "scrambling": {"n_id": 7, "subframe": 3}}
        add("jsonl", f"encode\n{json.dumps(line | {'payload': '01' * 9})}\n")
        add("jsonl", f"decode\n{json.dumps(line | {'payload_bits': 18, 'llr': [1, -2.5] * 36})}\n")


def arrays() -> None:
    llr = np.array([json.loads((VECTORS / "nr_candidates.jsonl").read_text().splitlines()[1])["llr"]] * 2)
    for soft_bits in [llr.astype("i1"), llr.astype("<f2"), np.asfortranarray(llr.astype(">f4"))]:
        keys = {"llr": soft_bits, "payload_bits": 39, "rnti": [17921, -1], "n_id": 500.0, "id": ["a", "b"]}
        keys |= {"channel": b"nr-pdcch", "aggregation_level": np.uint8(1)}
        add("npz", b"\xa7".join(f"{name}\n".encode() + npy(array) for name, array in keys.items()))
        file = io.BytesIO()
        np.savez_compressed(file, **keys)
        add("npz", file.getvalue())


def recordings() -> None:
    samples = np.exp(1j * np.arange(24)).reshape(2, 12)
    for array in [samples[0].astype("<c8"), samples.astype(">c16"), np.asfortranarray(samples)]:
        add("recording", npy(array))
    meta = json.loads((VECTORS / "nr-cell.sigmf-meta").read_text())
    add("recording", json.dumps(meta).encode("utf-16"))
    meta["global"] |= {"core:offset": 1, "core:trailing_bytes": 2, "core:sha512": "0"}
    meta["captures"].append({"core:sample_start": 40, "core:frequency": "2G", "core:header_bytes": 4})
    meta["annotations"].append({"core:sample_start": 1, "core:sample_count": 9})
    add("recording", json.dumps(meta))
    for kind, name in [(tarfile.PAX_FORMAT, "ä"), (tarfile.GNU_FORMAT, "a" * 100), (tarfile.USTAR_FORMAT, "a")]:
        file = io.BytesIO()
        with tarfile.open(fileobj=file, mode="w", format=kind) as archive:
            for ending, data in [("meta", json.dumps(meta).encode()), ("data", bytes(range(200)))]:
                member = tarfile.TarInfo(f"{name}/a.sigmf-{ending}")
                member.size = len(data)
                archive.addfile(member, io.BytesIO(data))
        add("recording", file.getvalue().rstrip(b"\0"))


def settings() -> None:
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    examples = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    examples += [(VECTORS / "nr-cell.scenario.toml").read_text(), "[lte]\npci = 1\n[traffic]\n[capture]", "load = 0.5"]
    for text in examples:
        keys = json.dumps(tomllib.loads(text))
        add("dci", keys)
        for command in ["decode", "sizes", "generate", "simulate"]:
            add("config", f"{command}\n{text}")
            add("config", f"{command}\n{keys}")
    for keys in [{"n_rb_dl": 50, "antenna_ports_count": 2}, {"coreset0_size_rb": 24}, {}]:
        add("dci", json.dumps(keys))
    for text in re.findall(r"```json\n(.*?)```", manual, re.DOTALL):
        add("dci", json.dumps(json.JSONDecoder().raw_decode(text)[0].get("config", {})))


def rrc() -> None:
    for path in (ROOT / "dci/tests/dci/meaning/samples").glob("*.*.*"):
        lines = [line.strip() for line in path.read_text().splitlines()]
        add("rrc", "\n".join(lines))
        # On one line, a message is changed as JSON.
        add("rrc", "".join(lines).replace("}{", "}\n{"))


if __name__ == "__main__":
    for write in [lines, arrays, recordings, settings, rrc]:
        write()
