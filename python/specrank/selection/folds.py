"""Matches held out from a problem, to judge settings and links by."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from specrank.data.arrays import Rows
from specrank.data.columns import times_of
from specrank.data.contests import everyone_in
from specrank.data.counts import (
    MOST_HELD_OUT,
    counts_of,
    one_by_one,
    quantiles,
    singles,
    total_count,
    without,
)
from specrank.data.matches import Matches
from specrank.model.forecasts import Forecasts
from specrank.model.problem import Estimate, Problem
from specrank.model.settings import Settings

Solve = Callable[[Problem, Settings, Estimate | None], Estimate]

_FEWEST = 10  # matches that are worth a fold


@dataclass(frozen=True, eq=False)
class Fold:
    """A solve on `train` must never start from an estimate that has seen `test`."""

    train: Problem
    test: Matches  # one row a match


def random_folds(problem: Problem, parts: int = 10) -> list[Fold]:
    """Tenths of the matches, in at most `parts` folds: all ten for a small league, down to one."""
    return problem.keep("folds", parts, lambda: _random_folds(problem, parts))


def _random_folds(problem: Problem, parts: int) -> list[Fold]:
    total = total_count(problem.matches)
    if total < _FEWEST:
        return []
    count = _affordable(total, 10)
    size = min(total * count // 10, MOST_HELD_OUT)
    count = min(count, parts)
    held_out = np.random.default_rng(problem.seed).choice(total, size, replace=False)
    return _folds_of(problem, held_out, count)


def later_folds(problem: Problem, share: float, most: int = 1) -> list[Fold]:
    """The latest matches, by date or else by row, in periods that each follow their training.

    A date is never divided. There are no folds if that leaves too few matches.
    """
    matches, total = problem.matches, total_count(problem.matches)
    share = min(share, MOST_HELD_OUT / max(total, 1))
    if total * share < _FEWEST:
        return []
    if matches.date is None:
        numbers = np.arange(total - math.ceil(total * share), total)
        return [Fold(problem.on(without(matches, numbers)), singles(matches, numbers))]
    return [
        Fold(problem.on(train), one_by_one(test, problem.seed))
        for train, test in periods(matches, share, _affordable(total, most))
    ]


def last_date_folds(problem: Problem) -> list[Fold]:
    """Random tenths of the last date's matches, if that date is a season rather than a day.

    Faded scores then rest on that season, and forecasting it from earlier ones would not test them.
    """
    matches, times = problem.matches, times_of(problem.matches, "half_life")
    last = times == times.max()
    counts = counts_of(matches)
    total, players = int(counts[last].sum()), len(np.unique(everyone_in(matches[last]).players))
    if total < max(100, 2 * players):
        return []
    count = _affordable(total_count(matches), 10)
    size = min(total * count // 10, MOST_HELD_OUT)
    chosen = np.random.default_rng(problem.seed).choice(total, size, replace=False)
    rows = np.searchsorted(counts[last].cumsum(), chosen, side="right")
    held_out = chosen + (counts.cumsum()[last] - counts[last].cumsum())[rows]
    return _folds_of(problem, held_out, count)


def _folds_of(problem: Problem, held_out: Rows, count: int) -> list[Fold]:
    return [
        Fold(
            replace(problem.on(without(problem.matches, numbers)), scores_only=True),
            singles(problem.matches, numbers),
        )
        for numbers in np.array_split(held_out, count)
    ]


def period_starts(matches: Matches, share: float, count: int) -> list[float]:
    """Cuts the latest share of dated matches into at most `count` periods."""
    times = times_of(matches, "A forecast")
    starts = quantiles(matches, times, 1 - share + share * np.arange(count) / count)
    return sorted(set(starts[starts > times.min()].tolist()))


def periods(matches: Matches, share: float, count: int) -> list[tuple[Matches, Matches]]:
    """For each of those periods, all matches before it and its own."""
    times, starts = times_of(matches, "A forecast"), period_starts(matches, share, count)
    return [
        (matches[times < start], matches[(times >= start) & (times < end)])
        for start, end in zip(starts, [*starts[1:], np.inf], strict=False)
    ]


def validate(solve: Solve, folds: list[Fold], settings: Settings) -> Forecasts:
    return Forecasts.join([Forecasts.of(solve(f.train, settings, None), f.test) for f in folds])


def _affordable(total: int, most: int) -> int:
    return min(most, math.ceil(60_000 / total))
