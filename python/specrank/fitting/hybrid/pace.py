"""How fast scores drift, and whether experience counts, judged by forecasts of later matches.

The core's filter forecasts every match from earlier dates alone, under eight settings at once. One
sweep so gives the log loss and its derivatives, and a few Gauss–Newton steps find the best.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from specrank import _core
from specrank.data.arrays import Floats, Mask, product, thinned
from specrank.data.columns import weights_of
from specrank.data.contests import conditions_of
from specrank.data.matches import altered
from specrank.fitting.hybrid.periods import EXPERIENCE_SCALE, HOME_SCALE, shares_of
from specrank.model.settings import Settings
from specrank.model.timeline import YEAR, Timeline, first_scored_of

# A point's coordinates. Reversion is per horizon; drift, own scale and unit are logarithms.
_DRIFT, _REVERSION, _OWN, _UNIT, _MATCHES, _DEBUT, _IDLE = range(7)
_EXPERIENCE = [_MATCHES, _DEBUT, _IDLE]
_DOUBT = np.array([1.5, 1, 0.75, 0.75, *[EXPERIENCE_SCALE] * 3])  # the prior's deviations
_LOWER = np.array([-np.inf, 0, -4, np.log(0.25), -np.inf, -np.inf, -np.inf])
_UPPER = np.array([np.inf, np.inf, 3, np.log(8), np.inf, np.inf, 0])
_STEP = 0.01  # from the first lane to each other

_MANY_MATCHES = 200_000
_CLEAR_GAIN = 2.5  # in log-likelihood, for each setting that is added
_BEYOND_DOUBT = 10.0  # standard errors, from which no fit without drift is needed to compare with


@dataclass(frozen=True)
class _Sweep:
    form: Settings  # margins, margin_scale and dispersion
    point: Floats
    free: Mask
    loss: float  # of the forecasts
    cost: float  # with the prior
    gradient: Floats
    hessian: Floats
    forecasts: Floats

    def step_to(self, point: Floats) -> Floats:
        """No drift is a coordinate of -inf."""
        step: Floats = np.subtract(point, self.point, out=np.zeros(7), where=point != self.point)
        return step

    def foreseen(self, point: Floats, free: Mask) -> _Sweep:
        """At a point nearby, by the quadratic model."""
        step = self.step_to(point)
        gradient = self.gradient + self.hessian @ step
        change = float(step @ (self.gradient + gradient)) / 2
        loss, cost = self.loss + change, self.cost + change
        return replace(self, point=point, free=free, loss=loss, cost=cost, gradient=gradient)

    def drift_in_errors(self) -> float:
        """How many standard errors the rate, which is e to twice the coordinate, lies above 0."""
        variance = np.linalg.inv(self.hessian[np.ix_(self.free, self.free)])[_DRIFT, _DRIFT]
        return float(0.5 / np.sqrt(variance))

    def gain_from(self, coordinates: list[int]) -> float:
        """About what the cost would rise by with these at 0."""
        free = np.flatnonzero(self.free)
        asked = np.isin(free, coordinates)
        covariance = np.linalg.inv(self.hessian[np.ix_(free, free)])[np.ix_(asked, asked)]
        values = self.point[free[asked]]
        return float(values @ np.linalg.solve(covariance, values)) / 2 if asked.any() else 0.0


def horizon_of(timeline: Timeline) -> float:
    """The time in which a player plays a hundred matches. It frees the search of units."""
    careers = timeline.careers
    per_match = np.nansum(careers.last - careers.first) / max(careers.played.sum(), 1e-300)
    return float(min(timeline.times[-1] - timeline.times[0], 100 * per_match)) or 1.0


def usual_drift(timeline: Timeline) -> float:
    """What is expected before any match is seen."""
    return float((0.15 * YEAR / horizon_of(timeline)) ** 0.5)


class PaceSearch:
    def __init__(
        self, timeline: Timeline, wanted: Settings, offsets: Floats, conditions: Floats
    ) -> None:
        """`offsets` are the parts of the scores that covariates explain, and `conditions` the
        effects of the matches' own. Either may be empty.
        """
        self.timeline, self.wanted, self.offsets = timeline, wanted, offsets
        self.conditions = conditions
        self.edges = product(conditions_of(timeline.duels), conditions) if len(conditions) else None
        self.idle_scale = 2 * timeline.careers.usual_gap or 1.0
        self.horizon = horizon_of(timeline)
        self.first_scored = first_scored_of(timeline.duels)
        self.prior = np.zeros(7)
        self.prior[[_DRIFT, _OWN, _UNIT]] = np.log([usual_drift(timeline), 1.2, 2])
        self._arrays: dict[bool, _core.DatedArrays] = {}

    def run(self, forms: list[Settings]) -> Settings | None:
        """The settings of the model, with the best of these forms; None if time adds nothing."""
        drift, activity, reversion = (
            self.wanted[name] for name in ("drift", "activity", "reversion")
        )
        if forms == [{**forms[0], "margins": False}] and not {drift, activity, reversion} & {
            "auto",
            "cv",
        }:
            return {"reversion": reversion, "idle_scale": self.idle_scale * activity}
        best = min(map(self.fullest, forms), key=lambda sweep: sweep.loss)
        for _ in range(2 * best.form["margins"]):
            form = {**best.form, "dispersion": self.dispersion(best)}
            best = self.improved(self.sweep(form, best.point, best.free))
        needless = []
        if best.gain_from([_REVERSION]) < _CLEAR_GAIN:
            needless.append(_REVERSION)
        if activity == "auto" and best.gain_from(_EXPERIENCE) < 2.5 * _CLEAR_GAIN:
            needless += _EXPERIENCE
        moves_clearly = drift == "auto" and best.drift_in_errors() > _BEYOND_DOUBT
        best = self.without(best, needless)
        if drift == "auto" and not moves_clearly:
            still = self.without(best, [_DRIFT, _REVERSION])
            best = best if best.loss < still.loss - _CLEAR_GAIN else still
        point, experience = best.point, bool(best.free[_MATCHES])
        if not (experience or np.isfinite(point[_DRIFT])):
            return None
        return {
            **best.form,
            "drift": float(np.exp(point[_DRIFT])) if drift == "auto" else drift,
            "reversion": float(point[_REVERSION] / self.horizon * YEAR),
            "unit": float(np.exp(point[_UNIT])),
            "activity": experience,
            "idle_scale": self.idle_scale * experience,
        }

    def fullest(self, form: Settings) -> _Sweep:
        """With all that the user left open."""
        wanted, point, free = self.wanted, self.prior.copy(), np.ones(7, bool)
        if wanted["drift"] != "auto":
            point[_DRIFT] = np.log(wanted["drift"]) if wanted["drift"] else -np.inf
            free[_DRIFT] = False
        if wanted["reversion"] != "cv" or wanted["drift"] == 0:
            point[_REVERSION] = wanted["reversion"] * self.horizon / YEAR if wanted["drift"] else 0
            free[_REVERSION] = False
        point[_UNIT], free[_UNIT] = point[_UNIT] * form["margins"], form["margins"]
        free[_EXPERIENCE] = wanted["activity"] is not False
        if len(self.timeline.times) >= 5 * _MANY_MATCHES:
            point = self.of_first_quarter().fullest(form).point
        return self.improved(self.sweep(form, point, free))

    def of_first_quarter(self) -> PaceSearch:
        """Whose answer is a start that saves the whole league several sweeps."""
        rows = slice(len(self.timeline.times) // 4 + 1)
        early = Timeline(altered(self.timeline.matches[rows], date=self.timeline.times[rows]))
        search = PaceSearch(early, self.wanted, self.offsets, self.conditions)
        search.idle_scale, search.horizon, search.prior = self.idle_scale, self.horizon, self.prior
        return search

    def without(self, sweep: _Sweep, coordinates: list[int]) -> _Sweep:
        dropped = np.isin(np.arange(7), coordinates) & sweep.free
        if not dropped.any():
            return sweep
        point = np.where(dropped, 0, sweep.point)
        point[_DRIFT] = -np.inf if dropped[_DRIFT] else point[_DRIFT]
        free = sweep.free & ~dropped
        if self.can_foresee(sweep, point):
            return self.improved(sweep.foreseen(point, free))
        return self.improved(self.sweep(sweep.form, point, free))

    def can_foresee(self, sweep: _Sweep, point: Floats) -> bool:
        """In a large league a sweep is slow, and its derivatives hold over a short step."""
        is_short = np.abs(sweep.step_to(point) / _DOUBT).max() < 0.15
        return bool(is_short) and len(self.timeline.duels) >= _MANY_MATCHES

    def improved(self, best: _Sweep) -> _Sweep:
        form, free, length = best.form, best.free, 1.0
        for _ in range(12):
            at, gradient = best.point, best.gradient
            moving = free & ~((at <= _LOWER) & (gradient > 0)) & ~((at >= _UPPER) & (gradient < 0))
            step = np.zeros(7)
            step[moving] = -np.linalg.solve(best.hessian[np.ix_(moving, moving)], gradient[moving])
            if -length * (gradient @ step) < max(0.2, 4e-5 * best.loss):
                break
            step *= length / max(np.abs(step / _DOUBT).max(), 1)
            point = (at + step).clip(_LOWER, _UPPER)
            if self.can_foresee(best, point):
                return best.foreseen(point, free)
            trial = self.sweep(form, point, free)
            best, length = (trial, 1.0) if trial.cost < best.cost else (best, length / 3)
        return best

    def sweep(self, form: Settings, point: Floats, free: Mask) -> _Sweep:
        timeline, size = self.timeline, len(self.timeline.matches.players)
        if form["margins"] not in self._arrays:
            shares = shares_of(timeline.duels, form)
            self._arrays[form["margins"]] = timeline.arrays(shares, self.idle_scale, self.edges)
        lanes = point[:, None] + _STEP * np.eye(7, _core.LANES, 1) * free[:, None]
        lanes[_DRIFT] = np.exp(2 * lanes[_DRIFT]) / YEAR
        lanes[_REVERSION] /= self.horizon
        lanes[_OWN], lanes[_UNIT] = np.exp(2 * lanes[_OWN]), np.exp(lanes[_UNIT])
        forecasts, loss, gradient, hessian = self._arrays[form["margins"]].follow(
            lanes if self.edges is None else np.vstack([lanes, np.ones(_core.LANES)]),
            np.zeros(size + 1),
            np.full(size + 1, HOME_SCALE**2),
            np.full(size + 1, np.nan),
            self.offsets,
            1 / form["dispersion"],
            self.first_scored,
        )
        offset = np.where(free, point - self.prior, 0) / _DOUBT
        return _Sweep(
            form,
            point,
            free,
            loss,
            loss + float(offset @ offset) / 2,
            gradient[1:] / _STEP + offset / _DOUBT,
            hessian[1:, 1:] / _STEP**2 + np.diag(_DOUBT**-2),
            forecasts,
        )

    def dispersion(self, sweep: _Sweep) -> float:
        """Pearson's estimate of how noisy a share of a win is, beside a win."""
        scored = self.timeline.duels[self.first_scored :]
        shares, weights = shares_of(scored, sweep.form), weights_of(scored)
        assert shares is not None
        gaps = sweep.forecasts[self.first_scored :] / np.exp(sweep.point[_UNIT])
        rows = thinned(len(gaps), 50_000)
        shares, weights, gaps = shares[rows], weights[rows], gaps[rows]
        # Doubt has drawn the forecasts toward even, which must not pass for noise.
        expected = np.tanh(np.geomspace(1, 4, 15)[:, None] * gaps / 2)
        errors = (weights * (shares - expected) ** 2).sum(axis=1)
        allowed = (weights * (1 - expected[errors.argmin()] ** 2)).sum()
        return float(np.clip(errors.min() / max(allowed, 1e-9), 0.01, 1))
