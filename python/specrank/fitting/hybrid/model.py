"""The model that combines everything known about a player."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from specrank import _core
from specrank.data.arrays import NOTHING, Floats, product
from specrank.data.columns import has_home, times_of, weights_of
from specrank.data.matches import Matches, altered, kind_of
from specrank.fitting.hybrid.drifting import DriftingPosterior, follows_time
from specrank.fitting.hybrid.echo import widened
from specrank.fitting.hybrid.parts import counts_activity, parts_of, side_by_side
from specrank.fitting.hybrid.periods import CONDITION_SCALE, HOME_SCALE, periods_of, shares_of
from specrank.fitting.hybrid.search import HybridSearch
from specrank.fitting.hybrid.units import SCALES
from specrank.fitting.likelihood import Likelihood, Posterior, likelihood_table, result_sums
from specrank.fitting.method import Tuned
from specrank.model.basis import Predictor
from specrank.model.design import condition_scales, design_of, needs_design
from specrank.model.problem import Estimate, Problem, StandardErrors
from specrank.model.settings import Settings
from specrank.model.timeline import YEAR
from specrank.model.trajectory import Trajectory
from specrank.selection.grid import Axis

# What each part is thought to add to a score, as a standard deviation, before any match is seen.
_TYPICAL = {
    "own_scale": 2.0,
    "linear_scale": 0.5,
    "activity_scale": 0.5,
    "kernel_scale": 0.5,
    "schedule_scale": 2.0,
}


class Hybrid(Likelihood):
    names = ("hybrid",)
    covariates = "optional"
    derived = (
        "unit",
        "dispersion",
        "margin_scale",
        "stretch",
        "idle_scale",
        "place_period",
        "echo",
        "ladder",
    )
    tunes_link = True

    def tune(self, problem: Problem, settings: Settings) -> Tuned:
        return HybridSearch(self.solve, problem, settings).run()

    def newcomer_axes(
        self, problem: Problem, wanted: Settings, settings: Settings
    ) -> tuple[Settings, dict[str, Axis]]:
        """A newcomer has only covariates, so a fit to nothing else may serve best."""
        tuned = [name for name in SCALES if wanted.get(name, "cv") == "cv" and settings[name]]
        base = {**settings, "activity": False, "schedule": False}
        if "linear_scale" not in tuned:
            return base, {}
        start = int(settings["kernel_scale"] != 0)  # a kernel was kept only on clear evidence
        axes = {
            name: Axis([0.0, settings[name]], start) for name in tuned if name != "linear_scale"
        }
        return {**base, "linear_scale": "cv"}, axes

    def newcomer_variance(self, settings: Settings) -> float:
        return (
            float(settings["own_scale"] / (1 if follows_time(settings) else _shown_unit(settings)))
            ** 2
        )

    def posterior(
        self, problem: Problem, settings: Settings, start: Estimate | None = None
    ) -> Posterior:
        unit, parts = _shown_unit(settings), parts_of(problem, settings)

        def block(name: str, size: int, spread: float) -> _core.Block:
            scale, typical = settings[name], 0.0
            if scale == "cv":
                typical = _TYPICAL[name] * settings["stretch"]
                scale = (start.settings.get(name) if start else None) or typical
            return _core.Block(size, (spread or 1.0) * (unit / scale) ** 2, typical / unit)

        own = block("own_scale", problem.size, 1.0) if settings["own_scale"] != 0 else None
        blocks = [block(n, b.features.columns, b.features.variance) for n, b in parts.items()]
        features, roughness = side_by_side(problem, parts, settings["length_scale"])
        linear = parts["linear_scale"].features.columns if "linear_scale" in parts else 0

        def model(effect_precision: Floats) -> _core.Model:
            return _core.Model(own, blocks, effect_precision, settings["epsilon"], True, roughness)

        if not follows_time(settings):
            homes, scales = int(has_home(problem.matches)), condition_scales(problem.matches)
            deviations = np.array([HOME_SCALE] * homes + [CONDITION_SCALE] * len(scales))
            static = model(np.diag((settings["unit"] / deviations) ** 2))
            return Posterior(
                _compared(problem, settings), features, static, homes, linear, unit, scales
            )
        periods = periods_of(problem, settings)
        return DriftingPosterior(
            periods.compared(settings["reversion"] / YEAR),
            features,
            model(periods.effect_precision(settings)),
            len(periods.home_times),
            linear,
            unit,
            periods.scales,
            periods=periods,
            settings=settings,
            has_teams=kind_of(problem.matches) == "teams",
        )

    def spread(
        self, problem: Problem, settings: Settings, estimate: Estimate, n_jobs: int | None
    ) -> StandardErrors:
        """Of a player with no matches, nobody knows how much or whom they will play."""
        spread = super().spread(problem, settings, estimate, n_jobs)
        if settings["echo"]:
            spread = widened(spread, problem, estimate)
        elif settings["ladder"]:
            spread = _with_doubt_about_places(spread, estimate, problem.played)
        if estimate.trajectory and estimate.trajectory.idle_scale:
            spread = _with_doubt_about_experience(spread, estimate.trajectory)
        used = {"activity_scale": counts_activity(settings), "schedule_scale": settings["schedule"]}
        unknown = sum(settings[name] ** 2 for name in used if used[name] and settings[name] != "cv")
        return replace(spread, scores=np.sqrt(spread.scores**2 + unknown * (problem.played == 0)))

    def parts(self, problem: Problem, settings: Settings, estimate: Estimate) -> dict[str, Floats]:
        """An estimate keeps only the sum of the parts, so the mode is found again from it."""
        found, trajectory = super().parts(problem, settings, estimate), estimate.trajectory
        if trajectory and trajectory.idle_scale:
            found["experience"] = trajectory.owed_to_experience()
        if not (settings["schedule"] or counts_activity(settings)):
            return found
        posterior = self.posterior(problem, settings, estimate)
        mode = posterior.mode(problem, estimate)
        remaining = posterior.unit * mode.coefficients
        for name, basis in parts_of(problem, settings).items():
            coefficients, remaining = np.split(remaining, [basis.features.columns])
            if name in ("activity_scale", "schedule_scale"):
                found[name.removesuffix("_scale")] = basis.features.times(
                    coefficients, problem.threads
                )
        if (
            trajectory
            and isinstance(posterior, DriftingPosterior)
            and posterior.periods.places.size
        ):
            effects = posterior.unit * mode.position.effects[posterior.first_place :]
            found["schedule"] = product(posterior.periods.places[trajectory.lasts], effects)
        return found

    def solve(self, problem: Problem, settings: Settings, start: Estimate | None) -> Estimate:
        posterior, unit = self.posterior(problem, settings, start), _shown_unit(settings)
        mode = posterior.mode(problem, start, evidence=problem.rough)  # only candidates need it
        parts = parts_of(problem, settings)
        own = mode.model.own
        scales = {"own_scale": unit * own.precision**-0.5} if own else {}
        predictor = None if problem.covariates is None else Predictor()
        remaining = unit * mode.coefficients
        for (name, basis), block in zip(parts.items(), mode.model.features, strict=True):
            scales[name] = unit * (basis.features.variance / block.precision) ** 0.5
            coefficients, remaining = np.split(remaining, [basis.features.columns])
            if name == "linear_scale":
                predictor = basis.predictor(coefficients)
            elif name == "kernel_scale" and predictor:
                predictor = predictor.plus(basis.predictor(coefficients))

        evidence = mode.evidence - _schedule_cost(scales)
        if isinstance(posterior, DriftingPosterior):
            trajectory, scores, variance = posterior.trajectory(
                problem, mode, scales["own_scale"]
            ).centred()
            predictor = predictor and predictor.plus_constant(trajectory.debut)
            evidence, level = evidence - posterior.periods.cost(settings), trajectory.level
        else:
            trajectory, scores, variance = (
                None,
                unit * mode.position.scores,
                mode.position.variance.copy(),
            )
            scores -= (level := float(scores.mean()))
        return Estimate(
            scores,
            mode.steps,
            mode.residual,
            posterior.home(mode),
            predictor,
            variance=variance if own else None,
            evidence=evidence,
            settings={name: scale for name, scale in scales.items() if settings[name] == "cv"},
            trajectory=trajectory,
            conditions=posterior.found_conditions(problem, mode, level),
        )


def _with_doubt_about_places(
    spread: StandardErrors, estimate: Estimate, played: Floats
) -> StandardErrors:
    """A ladder's scale rests on its places, which the Laplace approximation takes as exact."""
    share = max(0.6 / max(np.median(played[played > 0]), 4) ** 0.5, 0.12)  # of each score
    by_period = NOTHING
    if trajectory := estimate.trajectory:
        by_period = trajectory.own + trajectory.by_period(trajectory.base) - trajectory.level
    return _with_doubt(spread, share * estimate.scores, share * by_period)


def _with_doubt_about_experience(spread: StandardErrors, trajectory: Trajectory) -> StandardErrors:
    """Where the strong play more, experience stands in for skill, and the own terms seem too sure.

    Before a first match it is all that is known, and the interval reaches back to the average.
    """
    owed = trajectory.owed_to_experience()
    doubt = np.where(trajectory.careers.played > 0, 0.25, 0.5) * (owed - owed.mean())
    return _with_doubt(spread, doubt, trajectory.by_period(doubt))


def _with_doubt(spread: StandardErrors, by_player: Floats, by_period: Floats) -> StandardErrors:
    periods = None if spread.periods is None else np.hypot(spread.periods, by_period)
    return replace(spread, scores=np.hypot(spread.scores, by_player), periods=periods)


def _schedule_cost(scales: Settings) -> float:
    """Its scale's log-normal prior, as in the core. Free to shrink, any schedule would pass."""
    ratio = scales.get("schedule_scale", _TYPICAL["schedule_scale"]) / _TYPICAL["schedule_scale"]
    return float(np.log(ratio) / 0.75) ** 2 / 2


def _shown_unit(settings: Settings) -> float:
    return float(settings["unit"] * settings["stretch"])


def _compared(problem: Problem, settings: Settings) -> _core.Comparisons:
    """With old matches faded, and margins as shares of a win."""
    matches, half_life, margins = problem.matches, settings["half_life"], settings["margins"]
    key = half_life, margins, settings["dispersion"]

    def shaped() -> Matches:
        weight: Floats = weights_of(matches) / settings["dispersion"]
        if half_life is not None:
            times = times_of(matches, "half_life")
            weight = weight * np.exp2(np.maximum((times - times.max()) / half_life, -60))
        return altered(matches, outcome=shares_of(matches, settings), weight=weight)

    if needs_design(matches):
        turned = settings["attrition"]
        design = problem.keep(
            "design", (key, turned), lambda: design_of(shaped(), attrition=turned)
        )
        return _core.Comparisons(design, None, 0)
    if key == (None, False, 1):
        return _core.Comparisons(result_sums(problem))
    table = problem.keep("table", key, lambda: likelihood_table(shaped(), margins, problem.threads))
    return _core.Comparisons(table)
