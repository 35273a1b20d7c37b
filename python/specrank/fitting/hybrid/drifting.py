"""The hybrid model where scores move through time."""

from dataclasses import dataclass, field, replace

import numpy as np

from specrank import _core
from specrank.data.arrays import NOTHING, Floats, Rows, product, thinned
from specrank.data.contests import conditions_of, duels_of, leads
from specrank.data.matches import Matches, kind_of
from specrank.errors import InputError
from specrank.fitting.hybrid.periods import Periods, shares_of
from specrank.fitting.likelihood import Posterior
from specrank.model.forecasts import Forecasts
from specrank.model.problem import Estimate, Problem, StandardErrors
from specrank.model.settings import Settings
from specrank.model.timeline import YEAR, Timeline
from specrank.model.trajectory import Drift, Trajectory


def follows_time(settings: Settings) -> bool:
    return bool(settings.get("drift") or settings.get("idle_scale"))


@dataclass(frozen=True)
class DriftingPosterior(Posterior):
    """A model with one score for each period that a player played."""

    periods: Periods = field(kw_only=True)
    settings: Settings = field(kw_only=True)
    has_teams: bool = field(kw_only=True)

    @property
    def conditions(self) -> slice:
        first = self.homes + 3 * bool(self.settings["idle_scale"])
        return slice(first, first + len(self.scales))

    @property
    def first_place(self) -> int:
        """Among the effects."""
        return int(self.conditions.stop)

    def position(self, estimate: Estimate) -> _core.Position:
        """From an estimate of any form, on this roster or on the first part of it."""
        timeline, places, trajectory = (
            self.periods.timeline,
            self.periods.places,
            estimate.trajectory,
        )
        counts, effects = np.diff(timeline.starts), np.zeros(self.first_place + places.shape[1])
        effects[: self.homes], effects[self.conditions] = (
            estimate.home,
            self.scaled_conditions(estimate),
        )
        if trajectory is None:
            scores, variance = np.repeat(estimate.scores, counts), NOTHING
        else:
            added = (0, len(counts) - len(trajectory.base))
            starts = np.pad(trajectory.starts, added, "edge")
            nearest = timeline.nearest(starts[:-1], starts[1:], trajectory.times)  # -1 if new
            scores = np.append(trajectory.own, 0)[nearest] + np.repeat(
                np.pad(trajectory.base, added), counts
            )
            variance = np.append(
                trajectory.variance - trajectory.drift.blur, trajectory.drift.first_variance
            )[nearest]
            homes = min(self.homes, trajectory.homes)
            effects[:homes] = trajectory.effects[:homes]
            if trajectory.idle_scale and self.settings["idle_scale"]:
                effects[self.homes : self.conditions.start] = trajectory.effects[trajectory.homes :]
            if self.has_teams:  # the own terms are not centred
                effects[self.first_place - 1] -= trajectory.level
        if places.size:  # the share of the scores that the places explain goes to their effects
            some = places[rows := thinned(len(places), 100_000)]
            gram, moments = np.einsum("ki,kj->ij", some, some), product(some.T, scores[rows])
            effects[self.first_place :] = np.linalg.solve(gram + 1e-6 * np.eye(len(gram)), moments)
            scores -= product(places, effects[self.first_place :])
        return _core.Position(scores / self.unit, effects / self.unit, variance / self.unit**2)

    def tolerance(self, problem: Problem) -> float:
        return 3e-2 if problem.rough else 1e-2

    def trajectory(self, problem: Problem, mode: _core.Mode, own_scale: float) -> Trajectory:
        """A place that moves counts as part of the own term."""
        settings, found, timeline = self.settings, mode.position, self.periods.timeline
        starts, times, effects = timeline.starts, timeline.times, self.unit * found.effects
        own, base = self.unit * found.scores, np.zeros(problem.size)
        if self.features:
            base = self.unit * self.features.times(mode.coefficients, problem.threads)
            own -= np.repeat(base, np.diff(starts))
        drift = Drift(settings["drift"] ** 2 / YEAR, settings["reversion"] / YEAR, own_scale**2)
        if self.periods.places.size:
            moving = product(self.periods.places, effects[self.first_place :])
            own, drift = own + moving, _with_movement(drift, moving, starts, times)
        variance = self.unit**2 * found.variance + drift.blur
        effects, careers = effects[: self.conditions.start], problem.timeline.careers
        return Trajectory(
            starts,
            times,
            own,
            variance,
            base,
            0.0,
            effects,
            self.homes,
            settings["idle_scale"],
            drift,
            careers,
        )

    def spread(self, problem: Problem, estimate: Estimate) -> StandardErrors:
        trajectory = estimate.trajectory
        if trajectory is None or not np.array_equal(
            trajectory.starts, self.periods.timeline.starts
        ):
            raise InputError("This model's scores do not fit its matches. Fit and save it again.")
        deviations, root = self.laplace(problem, estimate)
        variance, places = deviations**2 + trajectory.drift.blur, self.periods.places
        kept = len(root) - places.shape[1]
        if places.size:
            places = places - places[trajectory.lasts].mean(axis=0)
            variance += np.einsum("ki,ij,kj->k", places, root[kept:] @ root[kept:].T, places)
        today = trajectory.ahead(np.arange(problem.size), np.array(trajectory.now), variance)[1]
        return replace(self.summary(np.sqrt(today), root[:kept]), periods=np.sqrt(variance))


def _with_movement(drift: Drift, moving: Floats, starts: Rows, times: Floats) -> Drift:
    """Adds the pace of the moving places, seen over three periods since neighbours are smoothed.

    A place is known only to within about a period's movement.
    """
    player = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    lag = next((lag for lag in (3, 2, 1) if (player[lag:] == player[:-lag]).any()), 0)
    if not lag:
        return drift
    same = player[lag:] == player[:-lag]
    squares, elapsed = (moving[lag:] - moving[:-lag])[same] ** 2, (times[lag:] - times[:-lag])[same]
    rate = drift.rate + float(squares.sum() / elapsed.sum())
    return replace(drift, rate=rate, blur=float(squares.mean()) / lag)


def rolled_forward(estimate: Estimate, later: Matches, settings: Settings) -> Forecasts:
    """Each later match's forecast, as the filter carries the estimate on from date to date.

    That stands in for updating the model every day, which is how it will be used.
    """
    trajectory = estimate.trajectory
    assert trajectory is not None
    chronicle, drift, lasts = (
        Timeline(later, trajectory.careers),
        trajectory.drift,
        trajectory.lasts,
    )
    lane = [
        drift.rate,
        drift.reversion,
        drift.first_variance,
        settings["unit"],
        *trajectory.experience,
    ]
    times = np.where(trajectory.careers.played > 0, trajectory.times[lasts], np.nan)
    duels, edges = chronicle.duels, None
    if len(estimate.conditions):
        edges = product(conditions_of(duels), estimate.conditions)
        edges -= trajectory.level * leads(
            duels, np.ones(len(lasts))
        )  # the filter's are not centred
        lane.append(1)
    gap = chronicle.arrays(shares_of(duels, settings), trajectory.idle_scale, edges).follow(
        np.transpose([lane] * _core.LANES),
        np.append(trajectory.own[lasts], estimate.home),
        np.append(trajectory.variance[lasts], 1e-3),
        np.append(times, trajectory.now),
        trajectory.base,
        1 / settings["dispersion"],
        len(duels),
    )[0]
    debut = np.zeros(len(duels))
    if kind_of(later) == "pairs":  # a newcomer's first date is a debut, and no later one
        first = np.where(trajectory.careers.played > 0, -np.inf, chronicle.careers.first)
        debut += (chronicle.times == first[duels.a]) != (chronicle.times == first[duels.b])
    gap, debut = chronicle.in_given_order(gap.astype(float)), chronicle.in_given_order(debut)
    return Forecasts.from_gaps(gap, duels_of(later), debut)
