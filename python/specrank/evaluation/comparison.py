"""Comparing methods on repeated splits."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from specrank._forking import require_polars_threads
from specrank._messages import collect_notices, listing, notice, quoted
from specrank._progress import progress
from specrank.data.arrays import Floats, as_floats, require_whole
from specrank.data.covariates import Aligned, is_table
from specrank.data.labels import as_labels, locate
from specrank.data.matches import Matches, origin_of
from specrank.errors import ConvergenceError, InputError
from specrank.evaluation.scoring import METRICS, score
from specrank.evaluation.significance import draw, p_values
from specrank.evaluation.splits import TASKS, forecast_periods, split
from specrank.fitting.parallel import run_jobs, threads_per_job
from specrank.model.settings import checked
from specrank.rankers import registry
from specrank.rankers.base import Ranker, method_of, name_of
from specrank.rankers.suitability import is_suitable
from specrank.results.leaderboard import as_frame
from specrank.results.scoring import PREDICTING


class Comparison:
    """What compare returns. Printed, it is the summary.

    Attributes
    ----------
    task : the task.
    errors : for each method that failed on some split and was left out, the reason.
    """

    def __init__(
        self, task: str, splits: pl.DataFrame, errors: dict[str, str], frame_kind: str | None
    ) -> None:
        self.task, self.errors = task, errors
        self._splits, self._frame_kind = splits, frame_kind

    def splits(self) -> Any:
        """A data frame with every metric for each method and split."""
        return as_frame(self._splits, self._frame_kind)

    def summary(self) -> Any:
        """A data frame of each metric's mean and standard deviation, most accurate method first."""
        return as_frame(self._summary(), self._frame_kind)

    def wilcoxon(self, metric: str = "accuracy") -> Any:
        """One-sided paired p-values, small where the row's method beats the column's."""
        return as_frame(self._wilcoxon(metric), self._frame_kind)

    def plot(self, metric: str = "accuracy", level: float = 0.05, ax: Any = None) -> Any:
        """Draw which methods significantly beat which. Returns the Matplotlib axes."""
        return draw(self._wilcoxon(metric), f"{self.task}: {metric}", level, ax)

    def __repr__(self) -> str:
        require_polars_threads()
        style = pl.Config(
            tbl_rows=-1,
            tbl_cols=-1,
            tbl_width_chars=200,
            float_precision=3,
            tbl_formatting="NOTHING",
            tbl_hide_column_data_types=True,
            tbl_hide_dataframe_shape=True,
        )
        with style:
            return f"{self.task}, {self._splits['split'].n_unique()} splits\n{self._summary()}"

    def _summary(self) -> pl.DataFrame:
        require_polars_threads()
        metrics = [pl.col(name).fill_nan(None) for name in METRICS if name in self._splits.columns]
        spreads = (expr for m in metrics for expr in (m.mean(), m.std().name.suffix("_sd")))
        means = self._splits.group_by("method", maintain_order=True).agg(*spreads)
        return means.sort("accuracy", descending=True, maintain_order=True)

    def _wilcoxon(self, metric: str) -> pl.DataFrame:
        require_polars_threads()
        if metric not in self._splits.columns[2:]:
            raise InputError(
                f"metric is {quoted(metric)}; it must be one of "
                f"{listing(self._splits.columns[2:])}."
            )
        better = 1 if metric in ("accuracy", "kendall_tau") else -1
        return p_values(
            {
                name: better * self._splits.filter(method=name)[metric].to_numpy()
                for name in self._summary()["method"]
            }
        )


def run_comparison(
    matches: Matches,
    covariates: Aligned,
    task: str,
    methods: Any,
    n_splits: int,
    test_size: float,
    truth: Any,
    seed: int,
    n_jobs: int | None,
    show_progress: bool,
) -> Comparison:
    from joblib import delayed

    require_polars_threads()
    if task not in TASKS:
        raise InputError(f"task is {quoted(task)}; it must be one of {listing(TASKS)}.")
    require_whole("n_splits", n_splits, 1)
    if not (isinstance(test_size, numbers.Real) and 0 < float(test_size) < 1):
        raise InputError(f"test_size is {quoted(test_size)}; it must be between 0 and 1.")
    checked({"random_state": seed})
    if hasattr(truth, "iloc") and is_table(truth):  # a Series that is indexed by player
        truth = np.append(truth, np.nan)[locate(matches.players, as_labels(truth.index, "truth"))]
    truth = None if truth is None else as_floats(truth, "truth")
    if truth is not None and (truth.shape != matches.players.shape or not np.isfinite(truth).all()):
        raise InputError(
            f"truth must hold a finite skill for each of the {len(matches.players)} players."
        )
    rankers = _rankers(methods, task, matches, covariates, n_jobs)
    count = len(forecast_periods(matches, n_splits, test_size)) if task == "forecast" else n_splits
    split(matches, task, 0, n_splits, test_size, seed)  # fails here rather than in every job

    keys = [(name, index) for index in range(count) for name in rankers]
    jobs = (
        delayed(_measure)(
            rankers[name], matches, covariates, truth, task, index, n_splits, test_size, seed
        )
        for name, index in keys
    )
    rows, errors = [], {}
    with progress("Comparing methods", len(keys), show_progress) as advance:
        for (name, index), result in zip(keys, run_jobs(jobs, n_jobs), strict=True):
            if isinstance(result, str):
                errors[name] = result
            else:
                rows.append({"method": name, "split": index, **result})
            advance()
    if len(errors) == len(rankers):
        raise InputError(f"No method could be fitted. {next(iter(errors.values()))}")
    for name, reason in errors.items():
        notice(f"Left out {name}, which failed: {reason}")
    splits = pl.DataFrame([row for row in rows if row["method"] not in errors])
    kind = origin_of(matches).frame_kind or covariates.frame_kind
    return Comparison(task, splits.drop("kendall_tau") if truth is None else splits, errors, kind)


def suitable_methods(task: str, matches: Matches, covariates: bool) -> list[str]:
    names = PREDICTING if task == "prediction" else registry.METHODS
    methods = {name: method_of(registry.make_ranker(name)) for name in names}
    return [
        name
        for name, method in methods.items()
        if is_suitable(method, matches) and (covariates or method.covariates != "required")
    ]


def _rankers(
    methods: Any, task: str, matches: Matches, covariates: Aligned, n_jobs: int | None
) -> dict[str, Ranker]:
    if task == "prediction" and not covariates:
        raise InputError("The prediction task scores players from covariates. Give players=.")
    if methods is None:
        methods = suitable_methods(task, matches, bool(covariates))
    if not isinstance(methods, Mapping):
        listed = [methods] if isinstance(methods, str | Ranker) else methods
        methods = {m if isinstance(m, str) else repr(m): m for m in listed}
    if not methods:
        raise InputError("methods is empty. Name at least one, or leave it out for all.")
    rankers = {str(label): registry.fresh(method) for label, method in methods.items()}
    for label, ranker in rankers.items():
        checked(ranker.get_params())
        ranker.n_threads = threads_per_job(n_jobs, ranker.n_threads)
        if task == "prediction" and name_of(ranker) not in PREDICTING:
            raise InputError(
                f"{label} cannot score unseen players. These can: {', '.join(PREDICTING)}."
            )
    return rankers


def _measure(
    ranker: Ranker, matches: Matches, covariates: Aligned, truth: Floats | None, *which: Any
) -> dict[str, float] | str:
    """The metrics, or why there are none. A split's thin data would only raise idle notices."""
    parts = split(matches, *which)
    with collect_notices():
        try:
            scored = score(ranker, parts, covariates)
        except (InputError, ConvergenceError) as error:
            return str(error)
    return scored.metrics(truth if truth is None or parts.new is None else truth[parts.new])
