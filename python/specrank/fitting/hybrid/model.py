"""The model that combines everything known about a player."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from specrank import _core
from specrank.data.arrays import Floats
from specrank.data.matches import altered, times_of, weights_of
from specrank.fitting.basis import Basis, Predictor
from specrank.fitting.hybrid.search import HybridSearch
from specrank.fitting.likelihood import Likelihood, Posterior, likelihood_table, result_sums
from specrank.fitting.method import Tuned
from specrank.fitting.problem import Estimate, Problem, Spread
from specrank.fitting.settings import Settings
from specrank.fitting.tuning import Axis

# What each part is thought to add to a score, as a standard deviation, before any match is seen.
_TYPICAL = {"own_scale": 2.0, "linear_scale": 0.5, "activity_scale": 0.5, "kernel_scale": 0.5}
_SCALES = ("kernel_scale", "linear_scale", "own_scale")
_HOME_PRECISION = 1.0


class Hybrid(Likelihood):
    names = ("hybrid",)
    covariates = "optional"
    derived = ("unit", "dispersion", "margin_scale", "stretch")
    tunes_link = True

    def tune(self, problem: Problem, settings: Settings) -> Tuned:
        return HybridSearch(self.solve, problem, settings).run()

    def newcomer_axes(
        self, problem: Problem, wanted: Settings, settings: Settings
    ) -> tuple[Settings, dict[str, Axis]]:
        """A newcomer has neither activity nor an own term, so a fit without them may serve best."""
        tuned = [name for name in _SCALES if wanted.get(name, "cv") == "cv" and settings[name]]
        base = {**settings, "activity": False}
        if "linear_scale" not in tuned:
            return base, {}
        axes = {name: Axis([0.0, settings[name]]) for name in tuned if name != "linear_scale"}
        return {**base, "linear_scale": "cv"}, axes

    def newcomer_variance(self, settings: Settings) -> float:
        return float(settings["own_scale"] / _shown_unit(settings)) ** 2

    def posterior(
        self, problem: Problem, settings: Settings, start: Estimate | None = None
    ) -> Posterior:
        unit, parts = _shown_unit(settings), _parts(problem, settings)

        def block(name: str, size: int, spread: float) -> _core.Block:
            scale, typical = settings[name], 0.0
            if scale == "cv":
                typical = _TYPICAL[name] * settings["stretch"]
                scale = (start.settings.get(name) if start else None) or typical
            return _core.Block(size, (spread or 1.0) * (unit / scale) ** 2, typical / unit)

        own = block("own_scale", problem.size, 1.0) if settings["own_scale"] != 0 else None
        blocks = [block(n, b.features.columns, b.features.variance) for n, b in parts.items()]
        model = _core.Model(
            own, blocks, _HOME_PRECISION * settings["unit"] ** 2, settings["epsilon"], averaged=True
        )
        columns = [basis.features for basis in parts.values()]
        if len(columns) > 1:
            key = tuple(parts), settings["length_scale"]
            columns = [
                problem.keep("joined", key, lambda: _core.Features.join(columns, problem.threads))
            ]
        linear = parts["linear_scale"].features.columns if "linear_scale" in parts else 0
        return Posterior(_table(problem, settings), next(iter(columns), None), model, linear, unit)

    def spread(
        self, problem: Problem, settings: Settings, estimate: Estimate, n_jobs: int | None
    ) -> Spread:
        spread = super().spread(problem, settings, estimate, n_jobs)
        if not settings["activity"]:
            return spread
        unknown = settings["activity_scale"] * (problem.played == 0)  # how active they will be
        return replace(spread, scores=np.hypot(spread.scores, unknown))

    def solve(self, problem: Problem, settings: Settings, start: Estimate | None) -> Estimate:
        posterior, unit = self.posterior(problem, settings, start), _shown_unit(settings)
        mode, parts = posterior.mode(problem, start), _parts(problem, settings)
        found, own = mode.solution, mode.model.own
        scales = {"own_scale": unit * own.precision**-0.5} if own else {}
        predictor = None if problem.covariates is None else Predictor()
        remaining = unit * found.coefficients
        for (name, basis), block in zip(parts.items(), mode.model.features, strict=True):
            scales[name] = unit * (basis.features.variance / block.precision) ** 0.5
            coefficients, remaining = np.split(remaining, [basis.features.columns])
            if name == "linear_scale":
                predictor = basis.predictor(coefficients)
            elif name == "kernel_scale" and predictor:
                predictor = predictor.plus(basis.predictor(coefficients))
        return Estimate(
            unit * found.scores,
            found.iterations,
            found.residual,
            unit * mode.home,
            predictor,
            variance=mode.variance if own else None,
            evidence=mode.evidence,
            settings={name: scale for name, scale in scales.items() if settings[name] == "cv"},
        )


def _shown_unit(settings: Settings) -> float:
    return float(settings["unit"] * settings["stretch"])


def _parts(problem: Problem, settings: Settings) -> dict[str, Basis]:
    """The model's features, under the names of their scales."""
    parts = {}
    if settings["linear_scale"] != 0:
        parts["linear_scale"] = problem.space.linear
    if settings["activity"] and settings["activity_scale"] != 0:
        parts["activity_scale"] = problem.keep("activity", None, lambda: _activity(problem))
    if settings["kernel_scale"] != 0:
        rank = settings["n_components"]
        if rank == "auto":  # the other parts take up what a short factor misses
            rank = 128 if problem.size <= 20_000 else 64
        parts["kernel_scale"] = problem.space.kernel(
            settings["length_scale"], problem.space.rank(rank)
        )
    return parts


def _activity(problem: Problem) -> Basis:
    """A player with no matches is a newcomer, of whom nothing is known: average."""
    values, active = np.log1p(problem.played)[:, None], problem.played > 0
    values[~active] = values[active].mean() if active.any() else 0
    return Basis(_core.Features(values, problem.threads), values, problem.threads)


def _table(problem: Problem, settings: Settings) -> _core.PairTable:
    """The pairs' results, with old matches faded and margins as shares of a win."""
    matches, half_life, margins = problem.matches, settings["half_life"], settings["margins"]
    if half_life is None and not margins:
        return result_sums(problem)

    def build() -> _core.PairTable:
        weight: Floats = weights_of(matches) / settings["dispersion"]
        if half_life is not None:
            times = times_of(matches, "half_life")
            weight = weight * np.exp2(np.maximum((times - times.max()) / half_life, -60))
        outcome = matches.outcome
        if margins and outcome is not None:
            outcome = np.tanh(outcome / settings["margin_scale"])
        shaped = altered(matches, outcome=outcome, weight=weight)
        return likelihood_table(shaped, margins, problem.threads)

    return problem.keep("table", (half_life, margins, settings["dispersion"]), build)
