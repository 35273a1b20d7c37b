"""Simulated leagues, in memory proportional to their matches."""

import numbers
from dataclasses import dataclass
from typing import Literal

import numpy as np

from specrank._messages import quoted
from specrank._system import require_memory
from specrank.data.arrays import Floats, Ids, require_whole
from specrank.data.matches import Matches
from specrank.errors import InputError

KINDS = ("paper", "uniform", "skewed", "like-plays-like", "knock-out", "divisions", "regions")
_BY_SKILL = ("like-plays-like", "divisions")
_SEASONS = 100
_SKILL_SPREAD = 1.5  # log-odds: the better of two random players wins about 78 % of the time


@dataclass(frozen=True)
class Simulation:
    """What simulate returns: `matches`, covariates `X` and the true, centred `skill`.

    If skills drift, it is as of the last match.
    """

    matches: Matches
    X: Floats
    skill: Floats


def simulate(
    n_players: int = 1000,
    n_matches: int | None = None,
    *,
    kind: Literal[
        "paper", "uniform", "skewed", "like-plays-like", "knock-out", "divisions", "regions"
    ] = "uniform",
    n_covariates: int = 8,
    explained: float = 0.6,
    skill_noise: float = 0.05,
    sparsity: float = 0.9,
    flip: float = 0.0,
    drift: float = 0.0,
    turnover: float = 0.0,
    years: float | None = None,
    random_state: int = 0,
) -> Simulation:
    """A league whose true skills are known.

    Parameters
    ----------
    n_matches
        By default, 20 times the players; for "paper", what `sparsity` leaves.
    kind
        "paper": one covariate x, skill sin(3πx) - 1.5x² + noise, and each pair meets at most once,
        with the difference in skill as its margin. In the others, wins follow the Bradley–Terry
        model and the kind says who meets: anyone ("uniform"), a few players very often ("skewed"),
        neighbours in skill ("like-plays-like"), brackets of up to 32 ("knock-out"), or five groups
        and 3 % cup ties, the groups formed by skill ("divisions") or by chance ("regions").
    n_covariates, explained
        Not for "paper": how many covariates, and their share of the variance in skill.
    skill_noise, sparsity
        Only for "paper": the noise's standard deviation, and the share of pairs that do not meet.
    flip
        The chance that a result is reversed.
    drift, turnover
        The standard deviation of a year's change in skill, and the share of the players who join
        late and leave early. Neither is for "paper".
    years
        How long the league runs, from 2020. With it the matches are dated; drift and turnover make
        it 5 by default.
    """
    if kind not in KINDS:
        raise InputError(f"kind is {quoted(kind)}; it must be one of {', '.join(KINDS)}.")
    require_whole("n_players", n_players, 2)
    require_whole("n_matches", 1 if n_matches is None else n_matches, 1)
    require_whole("n_covariates", n_covariates, 0)
    require_whole("random_state", random_state, 0)
    shares = {
        "explained": (explained, 1),
        "sparsity": (sparsity, 1),
        "flip": (flip, 1),
        "skill_noise": (skill_noise, 1e6),
        "drift": (drift, 100),
        "turnover": (turnover, 1),
        "years": (years or 0, 1_000),
    }
    for name, (share, most) in shares.items():
        if not (isinstance(share, numbers.Real) and 0 <= float(share) <= most):
            raise InputError(f"{name} is {quoted(share)}; it must be from 0 to {most:g}.")

    years = years or 5.0 * bool(drift or turnover)
    if kind == "paper" and years:
        raise InputError("The paper's league has no dates. Choose another kind, such as 'uniform'.")

    rng, pairs = np.random.default_rng(random_state), n_players * (n_players - 1) // 2
    if n_matches is None:
        n_matches = max(1, round(pairs * (1 - sparsity))) if kind == "paper" else 20 * n_players
    need = 50 * n_matches + 16 * n_players * (n_covariates + 4)
    require_memory(need, f"Simulating {n_matches:,} matches", "Ask for fewer, with n_matches.")
    date = None
    if kind == "paper":
        X = rng.standard_normal((n_players, 1))
        skill = (
            np.sin(3 * np.pi * X[:, 0])
            - 1.5 * X[:, 0] ** 2
            + skill_noise * rng.standard_normal(n_players)
        )
        a, b = _distinct_pairs(rng, pairs, min(n_matches, pairs))
        outcome = skill[a] - skill[b]
    else:
        X = rng.standard_normal((n_players, n_covariates))
        skill = _skills(rng, X, explained)
        if years:
            a, b, outcome = _through_time(rng, kind, skill, n_matches, drift * years**0.5, turnover)
            days = np.arange(n_matches) * (years * 365.25 / n_matches)
            date = np.datetime64("2020-01-01") + days.astype("timedelta64[D]")
        else:
            a, b, outcome = _season(rng, kind, skill, n_matches, None)
    if flip:
        outcome[rng.random(len(outcome)) < flip] *= -1
    return Simulation(Matches(a, b, outcome, players=n_players, date=date), X, skill - skill.mean())


def _skills(rng: np.random.Generator, X: Floats, explained: float) -> Floats:
    direction = rng.standard_normal(X.shape[1])
    explained = explained if X.shape[1] else 0.0
    signal = X @ direction / (np.linalg.norm(direction) or 1)
    skill: Floats = explained**0.5 * signal + (1 - explained) ** 0.5 * rng.standard_normal(len(X))
    return _SKILL_SPREAD * skill


def _distinct_pairs(rng: np.random.Generator, pairs: int, count: int) -> tuple[Ids, Ids]:
    if 4 * count > pairs:
        chosen = rng.permutation(pairs)[:count]
    else:  # Generator.choice would list every pair
        chosen = np.empty(0, np.int64)
        while len(chosen) < count:
            chosen = np.union1d(chosen, rng.integers(pairs, size=count - len(chosen)))
    a = ((1 + np.sqrt(1 + 8.0 * chosen)) / 2).astype(np.int64)  # pair k = a(a - 1)/2 + b, b < a
    a -= a * (a - 1) // 2 > chosen
    return a.astype(np.int32), (chosen - a * (a - 1) // 2).astype(np.int32)


def _through_time(
    rng: np.random.Generator, kind: str, skill: Floats, count: int, change: float, turnover: float
) -> tuple[Ids, Ids, Floats]:
    """Short seasons, between which `skill` moves in place, by `change` in all."""
    size = len(skill)
    # A passing player stays for a fifth to a half of the league's life, which may cut that short.
    middle, reach = (
        rng.random(size),
        np.where(rng.random(size) < turnover, rng.uniform(0.1, 0.25, size), 1),
    )
    standing = _standing(rng, kind, size)
    counts, seasons = np.diff(count * np.arange(_SEASONS + 1) // _SEASONS), []
    for season, matches in enumerate(counts):
        skill += change / _SEASONS**0.5 * rng.standard_normal(size)
        away = np.abs(middle - season / (_SEASONS - 1)) - reach
        present = np.flatnonzero(away <= max(np.partition(away, 1)[1], 0)).astype(np.int32)
        if matches:
            a, b, outcome = _season(rng, kind, skill[present], matches, standing[present])
            seasons.append((present[a], present[b], outcome))
    first, second, outcomes = map(np.concatenate, zip(*seasons, strict=True))
    return first, second, outcomes


def _season(
    rng: np.random.Generator, kind: str, skill: Floats, count: int, standing: Floats | None
) -> tuple[Ids, Ids, Floats]:
    if kind == "knock-out":
        return _knock_outs(rng, skill, count)
    if standing is None and kind != "uniform":
        standing = _standing(rng, kind, len(skill))
    a, b = _pairings(rng, kind, skill, count, standing)
    return a, b, _play(rng, skill, a, b)


def _standing(rng: np.random.Generator, kind: str, size: int) -> Floats:
    """What lasts of a player's place: the error in matchmaking, or how busy or where they are."""
    if kind in _BY_SKILL:
        return 0.5 * rng.standard_normal(size)
    return np.argsort(rng.permutation(size)).astype(float)


def _pairings(
    rng: np.random.Generator, kind: str, skill: Floats, count: int, standing: Floats | None
) -> tuple[Ids, Ids]:
    size = len(skill)
    if kind == "uniform" or standing is None:
        a = rng.integers(size, size=count, dtype=np.int32)
        return a, (a + rng.integers(1, size, size=count, dtype=np.int32)) % size
    order = np.argsort(standing + skill * (kind in _BY_SKILL)).astype(np.int32)
    if kind == "skewed":  # a power law: the busiest 1 % of the players take 16 % of the places
        a, b = ((size * rng.random(count) ** 2.5).astype(np.int32) for _ in range(2))
    elif kind == "like-plays-like":
        a = rng.integers(size, size=count, dtype=np.int32)
        b = np.abs(a + np.rint(max(size / 20, 1) * rng.standard_normal(count)).astype(np.int32))
        b = np.abs(size - 1 - np.abs(size - 1 - b)) % size  # reflected at both ends
    else:
        a = rng.integers(size, size=count, dtype=np.int32)
        group = np.where(rng.random(count) < 0.03, rng.integers(5, size=count), 5.0 * a // size)
        b = np.ceil((group + rng.random(count)) * size / 5 - 1).clip(0, size - 1).astype(np.int32)
    same = a == b
    b[same] = np.abs(a[same] - 1)
    return order[a], order[b]


def _play(rng: np.random.Generator, skill: Floats, a: Ids, b: Ids) -> Floats:
    gap = rng.logistic(size=a.shape)
    gap += skill[a]
    gap -= skill[b]
    return np.copysign(1.0, gap, out=gap)


def _knock_outs(rng: np.random.Generator, skill: Floats, count: int) -> tuple[Ids, Ids, Floats]:
    """Seasons in which everyone who fits enters one bracket, until there are enough matches."""
    bracket = min(32, 1 << (len(skill).bit_length() - 1))
    rounds, played = [], 0
    while played < count:
        left = rng.permutation(len(skill)).astype(np.int32)[: len(skill) // bracket * bracket]
        for _ in range(bracket.bit_length() - 1):
            a, b = left[::2], left[1::2]
            outcome = _play(rng, skill, a, b)
            rounds.append((a, b, outcome))
            left, played = np.where(outcome > 0, a, b), played + len(a)
    first, second, outcomes = (
        np.concatenate(column)[:count] for column in zip(*rounds, strict=True)
    )
    return first, second, outcomes
