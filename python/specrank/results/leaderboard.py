"""A fitted model's results as tables."""

from __future__ import annotations

import numbers
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from specrank._messages import notice, quoted
from specrank.data.arrays import NOTHING, Floats, Labels, Mask, Rows
from specrank.data.columns import times_of
from specrank.data.contests import records_of
from specrank.data.matches import Matches
from specrank.errors import InputError
from specrank.fitting.fitted import Fit
from specrank.results import categories, scales
from specrank.results import history as past
from specrank.results.diagnostics import numbered_groups, warn_of_missing_skill
from specrank.results.pairings import positions_of


def as_frame(frame: pl.DataFrame, kind: str | None) -> Any:
    """The table in the user's own data frame library."""
    if kind in (None, "polars"):
        return frame
    import narwhals as nw

    columns = {series.name: series.to_numpy() for series in frame.iter_columns()}
    backend: Any = kind
    return nw.from_dict(columns, backend=backend).to_native()


def label_series(name: str, labels: Labels) -> pl.Series:
    if labels.dtype != object:
        return pl.Series(name, labels)
    return pl.Series(name, [None if x is None else str(x) for x in labels.tolist()], pl.String)


def ranks(scores: Floats) -> tuple[Rows, Rows]:
    """The players from best to worst, and their ranks. Scores equal but for rounding share one."""
    order = np.argsort(-scores, kind="stable")
    drops = -np.diff(scores[order], prepend=np.inf) > 1e-9 * np.abs(scores).max(initial=1e-3)
    rank = np.maximum.accumulate(np.where(drops, np.arange(1, len(scores) + 1), 0))
    return (order if drops.all() else order[np.lexsort((order, rank))]), rank


@dataclass(frozen=True)
class Selection:
    """Which board to show. The first fields are the keywords of Ranker.leaderboard."""

    at: Any = None
    min_matches: Any = None
    active_since: Any = None
    category: Any = None
    retired: bool = True  # whether to keep those who have long been idle


@dataclass(frozen=True)
class Entrants:
    """The first two fields are of the players `kept`, and the others of everyone."""

    labels: dict[str, Labels]
    scores: Floats
    records: Floats
    groups: Rows
    last_played: NDArray[Any]
    kept: Rows


def standings(
    fit: Fit,
    interval: float | None = None,
    scale: str | None = None,
    n_jobs: int | None = None,
    selection: Selection | None = None,
) -> pl.DataFrame:
    shown, selection = scales.view(fit, scale), selection or Selection()
    matches, times, deviations = fit.matches, None, NOTHING
    if selection.at is not None:
        times = np.full(len(matches.players), _time_of_board(fit, selection.at))
        matches = matches[times_of(matches, "at") <= times[0]]
    if (category := categories.number_of(fit, selection.category)) >= 0:
        matches = matches[matches.category == category]
    records, last = records_of(matches), past.last_played(fit, times)
    kept = _selected(fit, selection, records.sum(axis=1), last)
    times = None if times is None else times[kept]
    if interval is not None:
        standard_errors(interval)
        deviations = past.deviations(fit, kept, times, n_jobs)
        added = categories.added_variance(fit, kept, category)
        deviations = np.sqrt(np.maximum(deviations**2 + added, 0.01 * deviations**2))
        warn_of_missing_skill(fit)
    scores, groups = past.standing(fit, kept, times).scores, numbered_groups(fit.matches)
    scores += categories.added_scores(fit, kept, category)
    entrants = Entrants(
        _labels(fit, kept), scores, records, groups, _dates(fit.matches, last), kept
    )
    return tabulated(entrants, shown, interval, deviations, fit.settings["random_state"])


def tabulated(
    entrants: Entrants, shown: scales.View, interval: float | None, deviations: Floats, seed: int
) -> pl.DataFrame:
    scores, kept = entrants.scores, entrants.kept
    records: Any = entrants.records
    if np.all(records == np.floor(records)) and records.max(initial=0) < 2**53:
        records = records.astype(np.int64)
    (order, rank), played = ranks(scores), records.sum(axis=1)
    columns = entrants.labels | {"score": shown(scores)}
    if interval is not None:
        margin = standard_errors(interval) * deviations
        columns.update(lower=shown(scores - margin), upper=shown(scores + margin))
        best, worst = _rank_range(scores, deviations, interval, seed)
        own_rank = rank[np.argsort(order)]
        columns.update(best_rank=np.minimum(best, own_rank), worst_rank=np.maximum(worst, own_rank))
    columns["matches"] = played[kept]
    columns.update(zip(("wins", "draws", "losses"), records[kept].T, strict=True))
    columns["group"] = entrants.groups[kept]
    # NumPy does the sorting, so that this works in a forked child, where Polars has no threads.
    return pl.DataFrame(
        [
            pl.Series("rank", rank),
            *(label_series(name, values[order]) for name, values in columns.items()),
            pl.Series("scale", [shown.name]).new_from_index(0, len(order)),
            pl.Series("last_played", entrants.last_played[kept[order]], nan_to_null=True),
            pl.Series("provisional", _provisional(played)[kept[order]]),
        ]
    )


def history(
    fit: Fit, players: Any = None, interval: float | None = None, scale: str | None = None
) -> pl.DataFrame:
    times_of(fit.matches, "history")
    if fit.trajectory is None:
        notice("This model has one score for all time, so each player's history is flat.")
    shown, seen = scales.view(fit, scale), fit.appearances
    rows: Any = slice(None)
    if players is not None:
        asked = positions_of(fit, players)
        begins, ends = (
            np.searchsorted(seen.players, asked),
            np.searchsorted(seen.players, asked + 1),
        )
        rows = np.concatenate([np.arange(0), *map(np.arange, begins, ends)])
    who, times = seen.players[rows], seen.times[rows]
    scores, names = past.standing(fit, who, times).scores, _labels(fit, who)
    columns = [
        label_series("player", names.pop("player")),
        date_series("date", fit.matches, times),
        pl.Series("score", shown(scores)),
    ]
    if interval is not None:
        margin = standard_errors(interval) * past.deviations(fit, who, times, None)
        columns += [
            pl.Series("lower", shown(scores - margin)),
            pl.Series("upper", shown(scores + margin)),
        ]
    return pl.DataFrame([*columns, *(label_series(*column) for column in names.items())])


def date_series(name: str, matches: Matches, times: Floats) -> pl.Series:
    return pl.Series(name, _dates(matches, times), nan_to_null=True)


def _dates(matches: Matches, times: Floats) -> NDArray[Any]:
    if matches.date is None:
        return np.full(len(times), "NaT", "datetime64[D]")
    return past.as_dates_of(matches, times)


def _labels(fit: Fit, players: Rows) -> dict[str, Any]:
    names = {} if fit.names is None else {"name": fit.names[players]}
    return {"player": fit.matches.players[players], **names}


def _time_of_board(fit: Fit, at: Any) -> float:
    time, first = past.one_time(fit.matches, at, "at"), fit.timeline.times[0]
    if time < first:
        raise InputError(
            f"at is {quoted(at)}, before the first match. "
            f"Give {past.spelled(fit.matches, first)} or later."
        )
    if fit.trajectory is None:
        notice("This model has one score for all time, so `at` changes only the counts of matches.")
    return time


def with_enough(played: Floats, fewest: Any) -> Mask:
    if not (fewest is None or (isinstance(fewest, numbers.Real) and float(fewest) >= 0)):
        raise InputError(f"min_matches is {quoted(fewest)}; it must be a number from 0 up.")
    return played >= float(fewest or 0)


def _selected(fit: Fit, selection: Selection, played: Floats, last: Floats) -> Rows:
    kept = with_enough(played, selection.min_matches)
    if selection.active_since is not None:
        kept &= last >= past.one_time(fit.matches, selection.active_since, "active_since", False)
    if not selection.retired:
        kept &= ~past.has_retired(fit, last)
    return np.flatnonzero(kept)


def _provisional(played: Floats) -> Mask:
    """Under half of the usual record, where that makes from five to ten matches."""
    usual = np.median(played[played > 0]) if played.any() else 0
    thin: Mask = played < np.clip(usual / 2, 5, 10)
    return thin


def standard_errors(interval: Any) -> float:
    if not (isinstance(interval, numbers.Real) and 0 < float(interval) < 1):
        raise InputError(
            f"interval is {quoted(interval)}; it must be between 0 and 1, such as 0.95."
        )
    return NormalDist().inv_cdf((1 + float(interval)) / 2)


def _rank_range(
    scores: Floats, deviations: Floats, interval: float, seed: int
) -> tuple[Rows, Rows]:
    """The ranks that a player takes when every score is redrawn within its uncertainty."""
    rng, size = np.random.default_rng(seed), len(scores)
    if size <= 2_000:
        draws = scores + deviations * rng.standard_normal((1_000, size))
        places = (-draws).argsort(axis=1).argsort(axis=1) + 1
        tails = [(1 - interval) / 2, (1 + interval) / 2]
        best, worst = np.quantile(places, tails, axis=0, method="nearest")
        return best, worst
    # In a crowd, the number of rivals above a given score hardly varies between draws.
    repeats = max(1, 1_000_000 // size)
    field = np.sort(scores + deviations * rng.standard_normal((repeats, size)), axis=None)
    margin = standard_errors(interval) * deviations
    best, worst = (
        (len(field) - np.searchsorted(field, bound)) // repeats + 1
        for bound in (scores + margin, scores - margin)
    )
    return np.minimum(best, size), np.minimum(worst, size)
