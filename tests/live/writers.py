"""Processes that add to one file as fast as they can, and are killed."""

import subprocess
import sys
import time
from collections import Counter

import numpy as np

import specrank as sr

# Each result has a loser of its own, by whom it is known.
WRITER = """
import itertools, sys, specrank as sr
live = sr.Live.open(sys.argv[1])
print(flush=True)
for k in itertools.count():
    live.add(f"regular {k % 3}", name := f"{sys.argv[2]} {k}")
    print(name + ".", flush=True)
"""


def killed_writers(path, writers, rounds):
    """How many results were acknowledged, lost and doubled. The ratings must be the log's."""
    rng, acknowledged = np.random.default_rng(0), []
    for turn in range(rounds):
        commands = ([sys.executable, "-c", WRITER, path, f"{turn} {w}"] for w in range(writers))
        running = [subprocess.Popen(c, stdout=subprocess.PIPE, text=True) for c in commands]
        assert all(writer.stdout.readline() for writer in running)
        for writer in rng.permutation(running):
            time.sleep(rng.uniform(0, 0.1))
            assert writer.poll() is None
            writer.kill()
            lines = writer.stdout.read().splitlines()
            acknowledged += [line[:-1] for line in lines if line.endswith(".")]
            writer.communicate()
    live, replayed = sr.Live.open(path), sr.Live()
    replayed.add_many(log := live.matches())
    assert (
        live.leaderboard(0.9)
        .drop("best_rank", "worst_rank")
        .sort("player")
        .equals(replayed.leaderboard(0.9).drop("best_rank", "worst_rank").sort("player"))
    )
    logged = Counter(log.players[log.b])
    lost, doubled = sum(not logged[name] for name in acknowledged), len(log) - len(logged)
    return len(acknowledged), lost, doubled
