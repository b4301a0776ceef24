"""Sends 4,096 DCIs through white noise, decodes them, and splits them into fields."""

import numpy as np
import pandas as pd
import pdcch

random = np.random.default_rng(1)
layout = pdcch.Layout("1_0", {"coreset0_size_rb": 48}, rnti_type="si-rnti")
payloads = layout.pack({"modulation_and_coding_scheme": random.integers(0, 10, 4096)}, partial=True)

keys = {"rnti": 0xFFFF, "aggregation_level": 4, "scrambling": {"n_id": 500}}
bits = pdcch.encode(payloads, **keys)
decoder, batch = pdcch.Decoder(), pdcch.Batch(bits.shape, payload_bits=layout.size, **keys)

for snr_db in (-6, -5, -4):
    soft_bits = 1.0 - 2.0 * bits + random.normal(0, 10 ** (-snr_db / 20), bits.shape)
    hits = decoder.decode(soft_bits, batch)
    bler = 1 - np.sum(hits["payload"] == payloads[hits["candidate"]]) / len(payloads)
    print(f"{snr_db} dB: {bler:.2%} block errors")

assert bler < 0.01
print(pd.DataFrame(hits | layout.split(hits["payload"])))
