"""The inside of a ranker: what a method defines, and the defaults that follow from it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal

import numpy as np

from specrank.errors import ConvergenceError
from specrank.rankers.fitted import Fit, Spread, make_problem
from specrank.rankers.forecasts import Forecasts, Link
from specrank.rankers.problem import Estimate, Problem
from specrank.rankers.settings import Settings
from specrank.rankers.tuning import Axis, random_folds, search, validate

Covariates = Literal["ignored", "optional", "required"]

_RESAMPLES = 100
_LENGTH_SCALES = (2, 1, 1 / 2, 1 / 4, 1 / 8)  # times the median distance


@dataclass
class Tuned:
    """What tuning hands to the final solve."""

    settings: Settings
    start: Estimate | None = None
    method: str | None = None  # if another method is to do that solve
    link: Link | None = None
    notes: dict[str, Any] = field(default_factory=dict)


class Method:
    """A new method defines `_solve`, and `_axes` if it has settings to tune.

    These are class methods that read only the settings passed in. So folds, resamples and `auto`
    can all run a method without making or changing a ranker.
    """

    _covariates: ClassVar[Covariates] = "ignored"
    _predicts: ClassVar[bool] = False
    _scale: ClassVar[str] = "standardised"
    _derived: ClassVar[tuple[str, ...]] = ()  # settings that tuning adds for `_solve` to read

    @classmethod
    def _solve(cls, problem: Problem, settings: Settings, start: Estimate | None) -> Estimate:
        raise NotImplementedError

    @classmethod
    def _axes(cls, problem: Problem, settings: Settings) -> dict[str, Axis]:
        """Candidates for each setting that may be "cv" or "auto", the costliest to change first."""
        return {}

    @classmethod
    def _loss(cls, forecasts: Forecasts) -> float:
        return -float(forecasts.hits().sum())

    @classmethod
    def _tune(cls, problem: Problem, settings: Settings) -> Tuned:
        axes = cls._axes(problem, settings)
        if settings.get("kernel") == "rbf" and isinstance(settings["length_scale"], str):
            median = problem.space.median
            if settings["length_scale"] == "median":
                settings = {**settings, "length_scale": median}
            axes = {"length_scale": Axis([median * f for f in _LENGTH_SCALES], 1), **axes}
        elif settings.get("kernel", "rbf") != "rbf":
            settings = {**settings, "length_scale": None}
        if settings.get("margins") == "auto":
            axes = {"margins": Axis([False, True]), **axes}
        axes = {name: axis for name, axis in axes.items() if settings[name] in ("cv", "auto")}
        folds = random_folds(problem) if axes else []
        if not folds:
            return Tuned({**settings, **{n: axis.values[axis.start] for n, axis in axes.items()}})

        latest: list[Estimate | None] = [None] * len(folds)  # each fold's, never another's

        def loss(candidate: Settings) -> float:
            parts = []
            for i, fold in enumerate(folds):
                try:
                    estimate = cls._solve(fold.train, {**settings, **candidate}, latest[i])
                except ConvergenceError:
                    return float("inf")  # if every candidate fails, the final solve says why
                latest[i] = estimate
                parts.append(Forecasts.of(estimate, fold.test))
            return cls._loss(Forecasts.join(parts))

        thorough = len(problem.matches) <= 200_000 and problem.size <= 5_000
        best = search(axes, loss, thorough)
        return Tuned({**settings, **best}, notes={"tuned": list(best), "folds": len(folds)})

    @classmethod
    def _calibrate(cls, fit: Fit) -> Link:
        """The link for two fitted players, from held-out matches."""
        problem = fit.problem()
        folds = random_folds(problem)
        if not folds:  # too few matches to hold any out
            return Forecasts.of(fit.estimate, fit.matches).calibrate(slope_doubt=0.5)
        return validate(cls._solve, folds, fit.settings).calibrate(slope_doubt=1.0)

    @classmethod
    def _calibrate_newcomers(cls, fit: Fit) -> tuple[Link, Link]:
        """The links for one newcomer and for two, from held-out players scored by covariates."""
        assert fit.x is not None
        matches, size = fit.matches, len(fit.matches.players)
        order = np.random.default_rng(fit.settings["random_state"]).permutation(size)
        one, two = [], []
        for held_out in np.array_split(order, 5)[: 5 if size <= 2_000 else 1]:
            new = np.zeros(size, bool)
            new[held_out] = True
            kept = np.flatnonzero(~new)
            train = matches._among(kept)
            if len(train) in (0, len(matches)):
                continue
            x = fit.x[:, kept] if fit.settings.get("kernel") == "precomputed" else fit.x
            problem = replace(make_problem(train, x[kept], fit.settings), rough=True)
            known = cls._solve(problem, fit.settings, None)
            assert known.predictor is not None
            scores = known.predictor(x, problem.threads)
            scores[kept] = known.scores
            variance = None
            if known.variance is not None:
                variance = np.full(size, cls._newcomer_variance(fit.settings))
                variance[kept] = known.variance
            estimate = replace(known, scores=scores, variance=variance)
            one.append(Forecasts.of(estimate, matches[new[matches.a] ^ new[matches.b]]))
            two.append(Forecasts.of(estimate, matches[new[matches.a] & new[matches.b]]))
        mixed = Forecasts.join(one).calibrate(slope_doubt=0.5)
        # Newcomers meet each other far less often, so that link leans on the first.
        return mixed, Forecasts.join(two).calibrate(0.3 * mixed.slope, mixed.flip, around=mixed)

    @classmethod
    def _newcomer_variance(cls, settings: Settings) -> float:
        return 0.0

    @classmethod
    def _spread(cls, fit: Fit, n_jobs: int | None) -> Spread:
        """A bootstrap that reweights the matches, so that no player drops out of a resample."""
        from joblib import Parallel, delayed

        from specrank.rankers.parallel import threads_per_job

        settings = {**fit.settings, "n_threads": threads_per_job(n_jobs, fit.settings["n_threads"])}
        total = _RESAMPLES if len(fit.matches) <= 1_000_000 else _RESAMPLES // 5
        task = delayed(cls._resampled_moments)
        parts = Parallel(n_jobs)(
            task(replace(fit, settings=settings), range(first, total, 10)) for first in range(10)
        )
        mean, square = np.sum(parts, axis=0) / total
        return Spread(np.sqrt(np.maximum(square - mean**2, 0) * total / (total - 1)))

    @classmethod
    def _resampled_moments(cls, fit: Fit, resamples: range) -> Any:
        problem, weights = fit.problem(), fit.matches._weights
        moments = np.zeros((2, problem.size))
        shape = np.maximum(weights, 1)  # a row of weight 3 varies as three matches would
        for resample in resamples:
            rng = np.random.default_rng([problem.seed, resample])
            matches = fit.matches._replace(weight=weights * rng.gamma(shape) / shape)
            scores = cls._solve(problem.on(matches, problem), fit.settings, fit.estimate).scores
            moments += [scores - fit.estimate.scores, (scores - fit.estimate.scores) ** 2]
        return moments
