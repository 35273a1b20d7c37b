"""One league across the workers of a Dask cluster: python -m bench.cluster [SECTION ...]"""

import tempfile
import time
import warnings
from contextlib import contextmanager

import dask.dataframe as dd
import numpy as np
import polars as pl
from distributed import Client, LocalCluster

import specrank as sr
from bench.harness import alone, duration, header, row, run_sections, short
from bench.worker import status

WORKERS, LIMIT = 10, 1.6e9  # bytes for each
FILE_ROWS = 6_000_000  # about 100 MB in memory, as Dask advises
METHODS = {"svd": {"normalize": False}, "bt": {"alpha": 1.0}, "auto": {}}


def write_league(folder, players, matches):
    """At 16 bytes a match in memory, and never whole."""
    rng = np.random.default_rng(0)
    skill = rng.normal(size=players)
    for number in range(matches // FILE_ROWS):
        a = rng.integers(players, size=FILE_ROWS, dtype=np.int32)
        b = (a + rng.integers(1, players, FILE_ROWS, dtype=np.int32)) % players
        margin = np.sign(skill[a] - skill[b] + rng.logistic(size=FILE_ROWS))
        pl.DataFrame({"a": a, "b": b, "margin": margin}).write_parquet(f"{folder}/{number:04}.pq")


@contextmanager
def local_cluster():
    quiet = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "scheduler_kwargs": quiet}
    with (
        LocalCluster(
            n_workers=WORKERS, memory_limit=LIMIT, dashboard_address=None, **options
        ) as cluster,
        Client(cluster) as client,
    ):
        client.run(exec, "import specrank.reading, dask.dataframe")  # starting up is not timed
        yield client


def ranked(source, method):
    """The seconds from files to scores, the scores, and this process's peak and CPU seconds."""
    warnings.simplefilter("ignore", sr.RankingWarning)
    started, used = time.perf_counter(), time.process_time()
    matches = sr.read_matches(source, quiet=True)
    scores = sr.rank(matches, method=method, **METHODS[method]).scores_
    return time.perf_counter() - started, scores, status("VmHWM"), time.process_time() - used


def on_cluster(folder, method):
    with local_cluster() as client:
        workers = {*client.nthreads()}
        found = ranked(dd.read_parquet(folder), method)
        assert {*client.nthreads()} == workers, "a worker was restarted"
        return *found, max(client.run(status, "VmHWM").values())


def larger_than_a_worker(size=(3_000_000, 300_000_000)):
    peaks = "Peak GB: one process / a worker / the client"
    columns = "Method", "One process", "The cluster", "Ratio", peaks, "Largest difference"
    columns += ("The client's CPU",)
    header(f"{short(size)} on {WORKERS} workers of {LIMIT / 1e9:g} GB", *columns)
    with tempfile.TemporaryDirectory() as folder:
        write_league(folder, *size)
        for method in METHODS:
            here, expected, whole, _ = alone(ranked, folder, method)
            there, scores, client, busy, worker = alone(on_cluster, folder, method)
            memory = " / ".join(f"{n / 1e9:.2f}" for n in (whole, worker, client))
            times = duration(here), duration(there), f"{there / here:.1f}×"
            row(
                f"`{method}`",
                *times,
                memory,
                f"{np.abs(scores - expected).max():.0e}",
                duration(busy),
            )


if __name__ == "__main__":
    run_sections(larger_than_a_worker)
