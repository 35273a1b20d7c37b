"""What users really run, with all its tuning: python -m bench.defaults [SECTION ...]"""

import os
import subprocess
import sys
import warnings
from functools import partial

import numpy as np
import polars as pl

import specrank as sr
from bench.harness import HUGE, LARGE, duration, header, medians, row, run_sections, short

LADDER = {"kind": "like-plays-like", "drift": 0.3}


def search():
    header("`auto`, in fits of `bt(alpha=1)`", "Work", "League", "`bt`", "`auto`", "Ratio")
    for size in (LARGE, HUGE):
        truth = sr.simulate(*size)
        _in_fits("ranking", size, truth.matches, partial(sr.rank, truth.matches))
        _in_fits("with 8 covariates", size, truth.matches, partial(sr.rank, truth.matches, truth.X))
    matches = sr.simulate(*LARGE).matches
    for work, X in (("95 % intervals", None), ("with 8 covariates", sr.simulate(*LARGE).X)):
        models = [sr.rank(matches, X) for _ in range(3)]  # each keeps its intervals
        _in_fits(work, LARGE, matches, lambda models=models: models.pop().leaderboard(0.95))
    for work, league in (("dated", {"drift": 0.3}), ("a dated ladder", LADDER)):
        matches = sr.simulate(*LARGE, **league).matches
        _in_fits(work, LARGE, matches, partial(sr.rank, matches))


def _in_fits(work, size, matches, run):
    rounds = 1 if size == HUGE else 3
    one, whole = medians(partial(sr.BradleyTerry(1.0).fit, matches), run, rounds=rounds)
    row(work, short(size), duration(one), duration(whole), f"{whole / one:.1f}")


def small_leagues(count, games=256):
    rng = np.random.default_rng(0)
    league, a = np.repeat(np.arange(count), games), rng.integers(32, size=count * games)
    b, skill = (a + rng.integers(1, 32, len(a))) % 32, rng.normal(size=(count, 32))
    margin = skill[league, a] - skill[league, b] + rng.normal(size=len(a))
    return pl.DataFrame({"league": league, "a": a, "b": b, "margin": margin}), skill


def many(margins, count=600):
    """Seconds a league, and the mean correlation with the truth. The same code runs in 1.0.0."""
    frame, skill = small_leagues(count)
    frame = frame if margins else frame.with_columns(pl.col("margin").sign())
    sr.rank_many(frame[:512], by="league")  # imports
    found = {}
    (seconds,) = medians(lambda: found.update(sr.rank_many(frame, by="league")), rounds=1)
    return seconds / count, np.mean([np.corrcoef(found[k].scores_, skill[k])[0, 1] for k in found])


def tuned(method):
    leagues, fits = [sr.simulate(200, 4_000, random_state=seed) for seed in range(7)], []
    remaining = iter(leagues)
    (seconds,) = medians(
        lambda: fits.append(sr.rank((t := next(remaining)).matches, t.X, method)), rounds=7
    )
    pairs = zip(fits, leagues, strict=True)
    return seconds, np.mean([np.corrcoef(fit.scores_, t.skill)[0, 1] for fit, t in pairs])


def released():
    """RELEASED_PYTHON is an interpreter with version 1.0.0 installed."""
    columns = "Work", "1.0.0", "Now", "Ratio", "Correlation with the truth, 1.0.0 / now"
    header("Against version 1.0.0", *columns)
    for work, call in {
        "tuned `svdk`, 200 players and 4,000 matches": "tuned('svdk')",
        "tuned `kcc`, the same": "tuned('kcc')",
        "`rank_many`, a league of 32 teams and 256 results": "many(False)",
        "the same with margins": "many(True)",
    }.items():
        pythons = os.environ["RELEASED_PYTHON"], sys.executable
        runs = [[_called_in(python, call) for python in pythons] for _ in range(3)]
        (before, was), (now, kept) = np.median(runs, axis=0)
        times = duration(before), duration(now), f"{before / now:.1f}×"
        row(work, *times, f"{was:.3f} / {kept:.3f}")


def _called_in(python, call):
    command = [python, "-W", "ignore", "-c", f"from bench.defaults import *; print(*{call})"]
    done = subprocess.run(command, check=True, capture_output=True, text=True)
    return [float(word) for word in done.stdout.split()[-2:]]


if __name__ == "__main__":
    warnings.simplefilter("ignore", sr.RankingWarning)
    run_sections(search, released)
