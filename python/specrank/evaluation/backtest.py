"""Replaying a dated league, and forecasting each day from the days before it."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl

from specrank._forking import require_polars_threads
from specrank._messages import collect_notices
from specrank._progress import progress
from specrank.data.arrays import NOTHING, Floats, Rows
from specrank.data.covariates import Aligned
from specrank.data.matches import Matches, results_of, times_of, weights_of
from specrank.errors import InputError
from specrank.fitting.folds import period_starts
from specrank.fitting.forecasts import venues_of
from specrank.fitting.updating import refitted
from specrank.rankers.base import Ranker, fit_of
from specrank.results.history import one_time, spelled
from specrank.results.leaderboard import date_series, label_series
from specrank.results.pairings import probabilities

_USUAL_SHARE = 0.3


def backtest_table(
    ranker: Ranker,
    matches: Matches,
    covariates: Aligned,
    since: Any,
    show_progress: bool,
    source: Rows | None,
) -> pl.DataFrame:
    """Each forecast, with the match and its result for a: 1, 0.5 or 0.

    `source` holds the matches' rows in the user's table, if that is what was given.
    """
    require_polars_threads()
    rows, chances = _replay(ranker, matches, covariates, since, show_progress)
    tested = matches[rows]
    return pl.DataFrame(
        [
            pl.Series("row", rows if source is None else source[rows]),
            date_series("date", matches, times_of(tested, "A backtest")),
            pl.Series("probability", chances),
            label_series("a", matches.players[tested.a]),
            label_series("b", matches.players[tested.b]),
            pl.Series("result", (results_of(tested) + 1) / 2),
            pl.Series("weight", weights_of(tested)),
        ]
    )


def _replay(
    ranker: Ranker, matches: Matches, covariates: Aligned, since: Any, show_progress: bool
) -> tuple[Rows, Floats]:
    """The rows from `since` on, ascending, and each one's chance that a wins."""
    times = times_of(matches, "A backtest")
    order = np.argsort(times, kind="stable")
    ordered, times = matches[order], times[order]
    first = int(np.searchsorted(times, _start(matches, since)))
    if first in (0, len(times)):
        span = f"{spelled(matches, times[0])} to {spelled(matches, times[-1])}"
        raise InputError(
            f"A backtest needs matches both before `since` and from it on. These run from {span}."
        )
    assert matches.date is not None
    days = np.floor(times) if matches.date.dtype.kind == "M" else times
    bounds = [first, *(first + 1 + np.flatnonzero(np.diff(days[first:]))), len(times)]

    chances = np.empty(len(times))
    with collect_notices(), progress("Backtesting", len(bounds) - 1, show_progress) as advance:
        fit = fit_of(
            ranker.fit(ordered[:first], covariates)
        )  # notices would be of those yet to play
        link = fit.link()
        for begin, end in pairwise(bounds):
            if begin > first:
                fit = replace(refitted(fit, ordered[:begin], fit.x), calibrated=link)
            day = ordered[begin:end]
            a, b = day.a.astype(np.int64), day.b.astype(np.int64)
            chances[order[begin:end]] = probabilities(
                fit, a, b, venues_of(day), NOTHING, times[begin:end]
            )
            advance()
    rows = np.sort(order[first:])
    return rows, chances[rows]


def _start(matches: Matches, since: Any) -> float:
    if since is not None:
        return one_time(matches, since, "since", whole_day=False)
    return next(iter(period_starts(matches, _USUAL_SHARE, 1)), np.inf)
