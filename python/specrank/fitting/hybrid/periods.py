"""A dated league cut into each player's periods, with what its matches' effects multiply."""

import math
from dataclasses import dataclass

import numpy as np

from specrank import _core
from specrank.data.arrays import NOTHING, Floats
from specrank.data.counts import total_count
from specrank.data.matches import Matches, altered, native, weights_of
from specrank.fitting.dated.chronicle import YEAR, Context
from specrank.fitting.hybrid.parts import fixed_places, place_widths
from specrank.fitting.problem import Problem
from specrank.fitting.settings import Settings

EXPERIENCE_SCALE = 0.5  # the prior standard deviation of each of its effects
HOME_SCALE = 1.0

_MOST_PERIODS = 1_000_000  # for places that move; a larger league gets longer ones
_ROUNDS, _MOST_MOVING = 12, 5
_SOME_MOVEMENT = 0.5  # standard errors; letting places move costs a still ladder little


def shares_of(matches: Matches, settings: Settings) -> Floats | None:
    """Outcomes from -1 to 1. A margin becomes a share of a win, and so does not run away."""
    if matches.outcome is None:
        return None
    margins = settings["margins"]
    return (
        np.tanh(matches.outcome / settings["margin_scale"]) if margins else np.sign(matches.outcome)
    )


@dataclass(frozen=True)
class Periods:
    """The effects are the home advantages in time order, then experience's, then the places'."""

    timeline: _core.Timeline
    places: Floats  # one row a period; no columns unless places move
    information: Floats  # about each place's effect, were all else known

    def effect_precision(self, settings: Settings) -> Floats:
        """The home advantage is a random walk too. The other effects are independent."""
        times = self.timeline.home_times
        steps = _core.HOME_DRIFT * settings["drift"] ** 2 / YEAR * np.diff(times)
        variances = [HOME_SCALE**2, *np.maximum(steps, 1e-8)][: len(times)]
        variances += [EXPERIENCE_SCALE**2] * 3 * (settings["idle_scale"] > 0)
        variances += [settings["schedule_scale"] ** 2 for _ in self.information]
        changes, later = np.eye(len(variances)), np.arange(1, len(times))
        changes[later, later - 1] = -1
        weights = settings["unit"] ** 2 / np.array(variances)
        precision: Floats = np.einsum("ki,k,kj->ij", changes, weights, changes)
        return precision

    def cost(self, settings: Settings) -> float:
        """What the places' effects take from the evidence, which the core does not count."""
        if not len(self.information):
            return 0.0
        variance = (settings["schedule_scale"] / settings["unit"]) ** 2
        return float(np.log1p(variance * self.information).sum() / 2)


def periods_of(problem: Problem, settings: Settings) -> Periods:
    names = "drift", "unit", "margins", "dispersion", "idle_scale", "place_period"
    return problem.keep(
        "periods", tuple(settings[n] for n in names), lambda: _cut(problem, settings)
    )


def _cut(problem: Problem, settings: Settings) -> Periods:
    chronicle, dispersion = problem.chronicle, settings["dispersion"]
    matches = altered(chronicle.matches, outcome=shares_of(chronicle.matches, settings))
    if dispersion != 1:
        matches = altered(matches, weight=weights_of(matches) / dispersion)
    rate = (settings["drift"] / settings["unit"]) ** 2 / YEAR
    longest = (settings["place_period"] - 1e-6) / dispersion if settings["place_period"] else np.inf

    def cut(context: Context) -> _core.Timeline:
        dated = _core.DatedArrays(native(matches), chronicle.times, context)
        return _core.Timeline(dated, rate, longest, problem.threads)

    experience = chronicle.experience(settings["idle_scale"])
    timeline = cut(experience)
    if not (settings["place_period"] and len(fixed_places(problem)[1])):
        return Periods(timeline, np.empty((len(timeline.times), 0)), NOTHING)
    places, roughness = timeline.move_places(fixed_places(problem)[0], _ROUNDS, _MOST_MOVING)[:2]
    widths = place_widths(roughness)
    places *= widths / (np.linalg.norm(widths) or 1)
    differences = timeline.differences(places)
    information = 0.2 * np.einsum("jk,jk,k->j", differences, differences, weights_of(matches))
    del timeline
    return Periods(cut(np.vstack([experience, differences])), places, information)


def place_period(problem: Problem) -> float:
    """For how many matches a player keeps a place in the schedule; 0 unless places seem to move."""
    shortest = min(math.ceil(2 * total_count(problem.matches) / _MOST_PERIODS), 8)
    timeline = _core.Timeline(problem.chronicle.arrays(None), 0.0, shortest, problem.threads)
    evidence = timeline.move_places(fixed_places(problem)[0], 0, 0)[-1]
    return float(shortest) if evidence > _SOME_MOVEMENT else 0.0
