"""Decodes recordings on two workers: python dask_archive.py RECORDING_OR_FOLDER OUTPUT_FOLDER"""

import sys

import pandas as pd
import pdcch.dask
from distributed import Client, LocalCluster

if __name__ == "__main__":
    recordings, output = sys.argv[1:]
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        pdcch.dask.decode(client, recordings, output, part_seconds=10)

    dcis = pd.read_parquet(output)
    assert not dcis.empty
    print(dcis.groupby(["pci", "rnti_type", "format"]).size())
