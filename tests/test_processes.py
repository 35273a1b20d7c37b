"""Forked children, and the limits of control groups."""

import math
import sys

import pytest

from specrank import _cgroups
from tests.helpers import run_python

FORK = """
import os, signal, sys, specrank as sr
league = sr.simulate(3_000, 9_000, n_covariates=1)
table = {"id": list(range(3_000)), "x": league.X[:, 0]}
if sys.argv[1] == "used":
    table = sr.read_players(table)
    sr.rank(league.matches, table, "btlr", alpha=1).leaderboard().sort("player")
else:
    import polars
if os.fork() == 0:
    signal.alarm(120)
    model = sr.rank(league.matches, league.X, "btlr", alpha=1)
    print(len(model.leaderboard(0.9)), len(model.effects()), flush=True)
    try:
        print(len(sr.rank(league.matches, table, "btlr", alpha=1).scores_), flush=True)
    except sr.InputError as error:
        print(error, flush=True)
    os._exit(0)
sys.exit(os.wait()[1])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.parametrize(
    ("parent", "tables"), [("used", "get_context('spawn')"), ("imported", "3000")]
)
def test_a_forked_child_works_or_says_what_to_do(parent, tables):
    results, reading = run_python(FORK, parent).splitlines()
    assert results == "3000 1"
    assert tables in reading


LIMITS = {
    "none": ("0::/a", {"a/memory.max": "max", "a/cpu.max": "max 100000"}, math.inf, math.inf),
    "v2 container": ("0::/", {"memory.max": "4096", "cpu.max": "150000 100000"}, 4096, 1.5),
    "v2 parent": (
        "0::/a/b",
        {"a/b/memory.max": "9000", "a/memory.max": "4096", "a/cpu.max": "50000 100000"},
        4096,
        0.5,
    ),
    "v1": (
        "4:memory:/a\n3:cpu,cpuacct:/b",
        {
            "memory/a/memory.limit_in_bytes": "4096",
            "memory/b/memory.limit_in_bytes": "1",
            "cpu,cpuacct/b/cpu.cfs_quota_us": "300000",
            "cpu,cpuacct/b/cpu.cfs_period_us": "100000",
        },
        4096,
        3,
    ),
    "v1 container": (
        "4:memory:/elsewhere\n3:cpu:/elsewhere",
        {
            "memory/memory.limit_in_bytes": "4096",
            "cpu/cpu.cfs_quota_us": "-1",
            "cpu/cpu.cfs_period_us": "100000",
        },
        4096,
        math.inf,
    ),
}


@pytest.mark.parametrize("case", LIMITS)
def test_control_groups(case, tmp_path):
    membership, files, memory, cores = LIMITS[case]
    files = {"proc/self/cgroup": membership} | {f"sys/fs/cgroup/{n}": t for n, t in files.items()}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert (_cgroups.memory_limit(tmp_path), _cgroups.processor_limit(tmp_path)) == (memory, cores)


def test_the_limits_are_honoured():
    code = """
import specrank as sr
from specrank import _cgroups, _system
_cgroups.processor_limit, _cgroups.memory_limit = lambda: 0.5, lambda: 3e8
print(_system.thread_count())
try:
    sr.simulate(1_000, 10_000_000)
except sr.InputError as error:
    print(error)
"""
    threads, error = run_python(code).splitlines()
    assert threads == "1"
    assert "0.3 GB are available" in error
