"""A fitted model's results as tables."""

from __future__ import annotations

import numbers
from statistics import NormalDist
from typing import Any

import numpy as np
import polars as pl

from specrank._messages import quoted
from specrank.data.arrays import Floats, Labels, Rows
from specrank.data.matches import native
from specrank.errors import InputError
from specrank.fitting.fitted import Fit
from specrank.results import scales
from specrank.results.diagnostics import numbered_groups, warn_of_missing_skill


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
    drops = -np.diff(scores[order], prepend=np.inf) > 1e-9 * max(np.abs(scores).max(), 1e-3)
    rank = np.maximum.accumulate(np.where(drops, np.arange(1, len(scores) + 1), 0))
    return (order if drops.all() else order[np.lexsort((order, rank))]), rank


def standings(
    fit: Fit,
    interval: float | None = None,
    scale: str | None = None,
    n_jobs: int | None = None,
) -> pl.DataFrame:
    scores = fit.estimate.scores
    shown, (order, rank) = scales.view(fit, scale), ranks(scores)
    columns: dict[str, Any] = {"player": fit.matches.players}
    if fit.names is not None:
        columns["name"] = fit.names
    columns["score"] = shown(scores)
    if interval is not None:
        width = standard_errors(interval)
        deviations = fit.uncertainty(n_jobs).scores
        warn_of_missing_skill(fit)
        columns["lower"] = shown(scores - width * deviations)
        columns["upper"] = shown(scores + width * deviations)
        best, worst = _rank_range(scores, deviations, interval, fit.settings["random_state"])
        own_rank = rank[np.argsort(order)]
        columns.update(best_rank=np.minimum(best, own_rank), worst_rank=np.maximum(worst, own_rank))
    records: Any = native(fit.matches).records()
    if np.all(records == np.floor(records)) and records.max() < 2**53:
        records = records.astype(np.int64)
    columns.update(matches=records.sum(axis=1), wins=records[:, 0], draws=records[:, 1])
    columns.update(losses=records[:, 2], group=numbered_groups(fit.matches))
    # NumPy does the sorting, so that this works in a forked child, where Polars has no threads.
    ordered = [label_series(name, values[order]) for name, values in columns.items()]
    scale_name = pl.Series("scale", [shown.name]).new_from_index(0, len(order))
    return pl.DataFrame([pl.Series("rank", rank), *ordered, scale_name])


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
