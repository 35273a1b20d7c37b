import os
import subprocess
import sys

import numpy as np

import specrank as sr

KERNEL = {"length_scale": 2.0}
# Every method, at settings that leave nothing to tune.
FIXED = {
    "serial": {},
    "cserial": {"lam": 1.0, **KERNEL},
    "svd": {"normalize": False},
    "svdc": {"ridge": 0.01},
    "svdk": {"ridge": 0.01, **KERNEL},
    "cc": {"ridge": 0.01, "match_ridge": 0.1},
    "kcc": {"ridge": 0.01, "match_ridge": 0.1, **KERNEL},
    "rc": {"teleport": 0.1},
    "rrc": {"teleport": 0.1, "length_scale": 0.5},
    "bt": {"alpha": 0.5},
    "btlr": {"alpha": 0.5},
    "btgp": {"alpha": 0.5, **KERNEL},
    "hybrid": {"own_scale": 1.0, "linear_scale": 1.0, "kernel_scale": 0.5, "epsilon": 0.02,
               "margins": False, "activity": False, **KERNEL},
    "auto": {},
    "elo": {"k": 24.0, "home_bonus": 30.0},
    "glicko2": {"deviation": 350.0, "volatility": 0.06, "rating_period": 50, "home_bonus": 30.0},
}  # fmt: skip
SEQUENTIAL = ("elo", "glicko2")
PREDICTING = ("svdc", "svdk", "cc", "kcc", "btlr", "btgp", "hybrid", "auto")


def fixed(method, **settings):
    return sr.make_ranker(method, **{**FIXED[method], **settings})


def league(n=40, matches=500, seed=0, columns=3, extras=False):
    """Noisy margins, with repeated pairs. `extras` adds draws, weights and home sides."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, columns))
    skill = X[:, 0] + 0.5 * rng.normal(size=n)
    a = np.resize(np.arange(n), matches)
    b = (a + rng.integers(1, n, matches)) % n
    margin = skill[a] - skill[b] + rng.logistic(size=matches)
    if not extras:
        return sr.Matches(a, b, margin, players=n), X
    home, weight = rng.integers(-1, 2, matches), rng.choice([0.5, 1.0, 3.0], matches)
    return sr.Matches(a, b, np.round(margin + 0.4 * home), players=n, weight=weight, home=home), X


def assert_same_direction(ours, theirs):
    assert 1 - np.corrcoef(ours, theirs)[0, 1] < 1e-6


def rows_of(matches):
    """Each match as (a, b, sign of the outcome), by label."""
    results = np.ones(len(matches)) if matches.outcome is None else np.sign(matches.outcome)
    names = matches.players
    return list(
        zip(names[matches.a].tolist(), names[matches.b].tolist(), results.tolist(), strict=True)
    )


def run_python(code, *arguments, **environment):
    """Standard output of the code in a new interpreter."""
    done = subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        env={**os.environ, **environment}, capture_output=True, encoding="utf-8", timeout=300,
    )  # fmt: skip
    assert done.returncode == 0, done.stderr
    return done.stdout
