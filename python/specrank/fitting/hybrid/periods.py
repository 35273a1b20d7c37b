"""A dated league cut into each player's periods, with what its matches' effects multiply."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from specrank import _core
from specrank.data.arrays import NOTHING, Floats
from specrank.data.columns import has_home, weights_of
from specrank.data.contests import native, native_entries
from specrank.data.counts import total_count
from specrank.data.matches import Matches, altered, kind_of
from specrank.fitting.hybrid.parts import fixed_places, place_widths
from specrank.model.design import condition_scales, design_of, needs_design
from specrank.model.problem import Problem
from specrank.model.settings import Settings
from specrank.model.timeline import YEAR, Context

EXPERIENCE_SCALE = 0.5  # the prior standard deviation of each of its effects
HOME_SCALE = 1.0
CONDITION_SCALE = 2.5  # for a condition of its usual size

_MOST_PERIODS = 1_000_000  # for places that move; a larger league gets longer ones
_MOST_MOVING = 5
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
    """The effects: the home advantages in time order, experience, the conditions, the places."""

    timeline: _core.Periods
    contests: _core.ContestArrays | None  # unless the timeline holds the matches itself
    home_times: Floats
    scales: Floats  # of the conditions
    places: Floats  # one row a period; no columns unless places move
    information: Floats  # about each place's effect, were all else known

    def compared(self, reversion: float) -> _core.Comparisons:
        if isinstance(self.timeline, _core.Timeline):
            return _core.Comparisons(self.timeline, reversion)
        assert self.contests is not None
        return _core.Comparisons(self.contests, self.timeline, reversion)

    def effect_precision(self, settings: Settings) -> Floats:
        """The home advantage is a random walk too. The other effects are independent."""
        times = self.home_times
        steps = _core.HOME_DRIFT * settings["drift"] ** 2 / YEAR * np.diff(times)
        variances = [HOME_SCALE**2, *np.maximum(steps, 1e-8)][: len(times)]
        variances += [EXPERIENCE_SCALE**2] * 3 * (settings["idle_scale"] > 0)
        variances += [CONDITION_SCALE**2] * len(self.scales)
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
    names = "drift", "unit", "margins", "dispersion", "idle_scale", "place_period", "attrition"
    return problem.keep(
        "periods", tuple(settings[n] for n in names), lambda: _cut(problem, settings)
    )


def _cut(problem: Problem, settings: Settings) -> Periods:
    chronicle, dispersion = problem.timeline, settings["dispersion"]
    matches = altered(chronicle.matches, outcome=shares_of(chronicle.matches, settings))
    if dispersion != 1:
        matches = altered(matches, weight=weights_of(matches) / dispersion)
    rate = (settings["drift"] / settings["unit"]) ** 2 / YEAR
    longest = (settings["place_period"] - 1e-6) / dispersion if settings["place_period"] else np.inf

    def dated(context: Context) -> _core.DatedArrays:
        return _core.DatedArrays(native(matches), chronicle.times, context)

    @cache
    def of_pairs() -> _core.Timeline:
        return _core.Timeline(dated(experience[:0]), rate, longest, problem.threads)

    experience, scales = chronicle.experience(settings["idle_scale"]), condition_scales(matches)
    places, moves = None, np.empty((0, len(matches)), np.float32)
    if settings["place_period"] and kind_of(matches) == "pairs" and len(fixed_places(problem)[1]):
        places, moves = _moving_places(problem, of_pairs())
    information = 0.2 * np.einsum("jk,jk,k->j", moves, moves, weights_of(matches))
    timeline: _core.Periods
    if needs_design(matches):
        entries, times = native_entries(matches), chronicle.times
        timeline, ids = _core.cut_entries(entries, times, weights_of(matches), rate, longest)
        periods, around = (len(timeline.times), ids), ([*experience], [*moves])
        contests = design_of(matches, False, periods, around, settings["attrition"])
        home_times = times[-1:] if has_home(matches) else NOTHING
    else:
        timeline = plain = of_pairs()
        plain.set_context(dated(np.vstack([experience, moves]) if len(experience) else moves))
        contests, home_times = None, plain.home_times
    places = np.empty((len(timeline.times), 0)) if places is None else places
    return Periods(timeline, contests, home_times, scales, places, information)


def _moving_places(problem: Problem, timeline: _core.Timeline) -> tuple[Floats, Context]:
    """By period, and a's less b's by match."""
    fixed = fixed_places(problem)[0]
    rounds = 12 if problem.size <= 20_000 else 8  # many players' fixed places are a better start
    places, roughness = timeline.move_places(fixed, rounds, _MOST_MOVING, problem.threads)[:2]
    widths = place_widths(roughness)
    places *= widths / (np.linalg.norm(widths) or 1)
    return places, timeline.differences(places, problem.threads)


def place_period(problem: Problem) -> float:
    """For how many matches a player keeps a place in the schedule; 0 unless places seem to move."""
    if kind_of(problem.matches) != "pairs":
        return 0.0
    shortest = min(math.ceil(2 * total_count(problem.matches) / _MOST_PERIODS), 8)
    timeline = _core.Timeline(problem.timeline.arrays(None), 0.0, shortest, problem.threads)
    evidence = timeline.move_places(fixed_places(problem)[0], 0, 0, problem.threads)[-1]
    return float(shortest) if evidence > _SOME_MOVEMENT else 0.0
