"""Draws samples on a Dask cluster. Needs the `dask` extra.

Sample i depends only on the seed and i, so the result equals that of one process. For a real
cluster, give `Client` its scheduler's address; every worker needs the same gramsample.
"""

from pathlib import Path

from distributed import Client, LocalCluster

import gramsample

SAMPLES = 2000


def main():
    grammar = gramsample.load(Path(__file__).with_name("json.lark"))
    alone = gramsample.Sampler(grammar, size=41, seed=1).sample(SAMPLES)
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        Client(cluster) as client,
    ):
        spread = gramsample.Sampler(grammar, size=41, seed=1, executor=client.get_executor()).sample(SAMPLES)
    print(f"{len(spread)} samples from the cluster; equal to one process's: {spread == alone}")


if __name__ == "__main__":
    main()
