"""One fit of the hybrid model, and what it says of matches that it had not seen."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from specrank import _core
from specrank.data.arrays import Floats, Rows, thinned
from specrank.data.columns import results_of, weights_of
from specrank.data.contests import doubts, leads
from specrank.data.counts import counts_of
from specrank.data.matches import kind_of
from specrank.model.forecasts import Forecasts, tempering
from specrank.model.form import Form
from specrank.model.hybrid import posterior_of
from specrank.model.posterior import Posterior
from specrank.model.problem import Estimate, Problem
from specrank.model.settings import Settings
from specrank.model.terms.schedule import MovingSchedule

_MOST_LEFT_OUT = 50_000


@dataclass(frozen=True)
class Fitted:
    problem: Problem
    form: Form
    estimate: Estimate
    pulls: Floats  # the evidence's slope in a rise of each player's score
    weights: Floats  # and its curvature
    sample: Rows  # of the matches, in time order if scores move
    left_out: Forecasts  # of those

    @cached_property
    def resolved(self) -> Form:
        """With the scales that were found, and 0 for those of terms that it lacks."""
        scales = "activity_scale", "schedule_scale", "home_drift", "category_scale", "matchup_scale"
        absent: Settings = {name: 0.0 for name in scales if getattr(self.form, name) == "cv"}
        if self.form.place_period:  # its places may only show after an update
            absent["schedule_scale"] = MovingSchedule.usual
        form = replace(self.form, **absent | self.estimate.settings)
        return replace(
            form,
            activity=bool(form.activity),
            schedule=bool(form.schedule_scale),
        )


def sample_of(problem: Problem, form: Form) -> Rows:
    """Rows of the form's design, which do not depend on the order within a day."""
    if kind_of(problem.matches) == "races":
        return np.empty(0, np.int64)
    stride = len(problem.matches) // _MOST_LEFT_OUT + 1
    if stride > 1 and problem.matches.date is not None and kind_of(problem.matches) == "pairs":
        timeline = problem.timeline
        rows = problem.keep("sample", None, lambda: timeline.one_in(stride))
        if len(rows):
            is_moved = not (form.follows_time or isinstance(timeline.order, slice))
            return np.asarray(timeline.order)[rows] if is_moved else rows
    return thinned(len(problem.matches), _MOST_LEFT_OUT)


def fitted(problem: Problem, form: Form, start: Estimate | None, draft: bool = False) -> Fitted:
    posterior, has_races = posterior_of(problem, form), kind_of(problem.matches) == "races"
    mode = posterior.mode(start, has_races and not draft, draft)
    sample = sample_of(problem, form)
    left_out = _left_out(posterior, mode, sample) if len(sample) else Forecasts.join([])
    pulls, weights = mode.pulls / posterior.unit, mode.weights / posterior.unit**2
    return Fitted(problem, form, posterior.estimate(mode), pulls, weights, sample, left_out)


def _left_out(posterior: Posterior, mode: _core.Mode, sample: Rows) -> Forecasts:
    """Each match's forecast from all the others: its cavity, in expectation propagation's words.

    Without the match, the gap's precision falls by its curvature, and the gap moves back by its
    slope times that variance.
    """
    design, found, unit, lapse = posterior.design, mode.position, posterior.unit, posterior.lapse
    rows, matches, coefficients = (
        design.between_scores(sample),
        design.matches[sample],
        posterior.coefficients(mode),
    )
    gap = leads(rows, found.scores)
    for term in posterior.effects:
        gap += term.at(sample, coefficients[term.name] / unit)
    variance = doubts(rows, found.variance) if len(found.variance) else np.zeros(len(gap))
    kappa, weight = tempering(variance), weights_of(rows) / np.maximum(counts_of(matches), 1)
    sure = np.tanh(kappa * gap / 2)
    expected = (1 - 2 * lapse) * sure
    rise = (1 - 2 * lapse) * (1 - sure**2)
    gain = weight * rise / np.maximum(1 - expected**2, 1e-12)
    variance = variance / np.maximum(1 - variance * kappa * gain * rise / 4, 0.1)
    gap -= variance * gain * (results_of(rows) - expected) / 2
    return Forecasts.from_gaps(unit * gap * tempering(unit**2 * variance), matches, 0 * gap)
