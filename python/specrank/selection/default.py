"""Settling all that was left open in the hybrid model.

The core fits every scale in one solve. Around that, the noise of the results follows the fit, and a
term that its prior holds at 0 is left out. Each answer is a continuous function of the results.
"""

import math
from dataclasses import replace
from itertools import count

import numpy as np

from specrank.data.columns import times_of
from specrank.data.contests import everyone_in
from specrank.data.counts import total_count
from specrank.data.matches import kind_of
from specrank.errors import InputError
from specrank.model.form import Form
from specrank.model.observations.orders import tie_handicap
from specrank.model.problem import Problem
from specrank.model.terms.players import usual_drift
from specrank.selection import noise
from specrank.selection.fits import Fitted, fitted
from specrank.selection.sparse_terms import with_sparse_terms

_MOST_REFITS = 12
_AGAINST_ATTRITION = 4.0  # its prior log-odds
_SPARE_PERIODS = 250_000  # appearances, below which a league gets shorter periods than it needs
_MOST_PERIODS = 1_000_000  # for places that move; a larger league gets longer ones


def choose(problem: Problem, wanted: Form) -> Fitted:
    form, start = _with_series(problem, opening(problem, wanted), wanted), None
    if (
        wanted.drift == "auto" and form.follows_time
    ) or form.dispersion != 1:  # the form will change
        draft = fitted(problem, form, None, draft=True)
        form, start = _trimmed(noise.revised(draft, wanted), draft), draft.estimate
    best = _settled(fitted(problem, form, start), wanted)
    if (fuller := with_sparse_terms(best, wanted)) != best.form:
        best = _settled(fitted(problem, fuller, best.estimate), wanted)
    if wanted.attrition == "auto" and kind_of(problem.matches) == "races":
        best = _with_direction(best, wanted)
    return best


def opening(problem: Problem, wanted: Form) -> Form:
    """The form of the first fit: open scales stay open, and all else is at its prior's best."""
    has_races = kind_of(problem.matches) == "races"
    if has_races and wanted.epsilon not in ("cv", 0):
        raise InputError("A finishing order cannot be flipped. Leave out epsilon=, or set it to 0.")
    if wanted.matchups and (has_races or problem.covariates is None):
        cause = "matches of two sides, not races" if has_races else "covariates, as players="
        raise InputError(f"matchups needs {cause}. Give those, or leave it out.")
    if wanted.own_scale == 0 and problem.matches.category is not None:
        raise InputError("Categories add to a player's own effect. Set own_scale above 0.")
    form = replace(
        _timed(problem, wanted),
        pooled=wanted.linear_scale != "cv",
        epsilon=0.0 if wanted.epsilon == "cv" else wanted.epsilon,
        kernel_scale=0.0 if wanted.kernel_scale == "cv" else wanted.kernel_scale,
        schedule=wanted.schedule is not False,
        matchups=bool(wanted.matchups),
        attrition=wanted.attrition is True,
        attrition_share=float(wanted.attrition is True),
    )
    if problem.covariates is None:
        if wanted.own_scale == 0:
            raise InputError("own_scale is 0 and there are no covariates. Set it above 0.")
        form = replace(form, linear_scale=0.0, kernel_scale=0.0, length_scale=None)
    elif isinstance(wanted.length_scale, str):
        form = replace(form, length_scale=problem.space.median)
    return noise.opening(problem.matches, form)


def _with_series(problem: Problem, form: Form, wanted: Form) -> Form:
    """Series are first measured against fixed scores: drifting ones would follow each of them."""
    if not form.follows_time or noise.repeats(problem, form, wanted, None) < 1.02:
        return form
    fixed = replace(form, drift=0.0, reversion=0.0, activity=False, idle_scale=0.0)
    fit = fitted(problem, replace(fixed, resolution=0.0, place_period=0.0), None, draft=True)
    return replace(form, dispersion=form.dispersion * noise.repeats(problem, fit.form, wanted, fit))


def _timed(problem: Problem, wanted: Form) -> Form:
    """Scores drift and experience counts wherever there is more than one date."""
    insisted = wanted.drift not in ("auto", 0) or wanted.schedule == "moving"
    barred = "half_life" if wanted.half_life else "own_scale=0" if wanted.own_scale == 0 else None
    if insisted and barred:
        raise InputError(f"Scores cannot drift with {barred}. Leave it out, or set drift=0.")
    if wanted.schedule == "moving":
        times_of(problem.matches, "schedule='moving'")
        if kind_of(problem.matches) != "pairs":
            raise InputError("schedule='moving' is only for matches between two players.")
    if wanted.half_life is not None:
        times_of(problem.matches, "half_life")
    may_move = problem.matches.date is not None and not barred
    may_move = may_move and (wanted.drift != 0 or wanted.activity is True)
    if not (insisted or (may_move and np.ptp(problem.timeline.times) > 0)):
        return replace(wanted, drift=0.0, reversion=0.0, activity=wanted.activity is True)
    timeline, counts = problem.timeline, wanted.activity is not False
    drift = usual_drift(timeline) if wanted.drift == "auto" else wanted.drift
    matches = min(math.ceil(2 * total_count(problem.matches) / _MOST_PERIODS), 8)
    return replace(
        wanted,
        reversion=wanted.reversion if wanted.drift else 0.0,
        idle_scale=counts * (2 * timeline.careers.usual_gap or 1.0),
        resolution=_resolution(problem, drift),
        place_period=float(matches * (wanted.schedule == "moving")),
    )


def _resolution(problem: Problem, drift: float) -> float:
    """A small league can afford shorter periods than its drift needs.

    Rounding keeps them still as matches are added. It is in a unit that later dates leave alone.
    """
    if not drift:
        return 0.0
    spare = np.clip(_SPARE_PERIODS / max(problem.played.sum(), 1), 1, 16) ** 2
    times = problem.timeline.times
    unit = float(times[min(times.searchsorted(times[0], "right"), len(times) - 1)] - times[0]) or 1
    return math.sqrt(2 ** round(math.log2(drift**2 * spare * unit)) / unit)


def _settled(best: Fitted, wanted: Form) -> Fitted:
    for refits in count():
        form = noise.revised(best, wanted) if refits < _MOST_REFITS else best.form
        if (form := _trimmed(form, best)) == best.form:
            break
        best = fitted(best.problem, form, best.estimate)
    return best


def _trimmed(form: Form, fit: Fitted) -> Form:
    """Without the terms that the fit found to be 0, and with periods as short as drift needs."""
    found = fit.estimate.settings
    if found.get("kernel_scale") == 0:
        form = replace(form, kernel_scale=0.0)
    if found.get("drift") == 0:
        form = replace(form, drift=0.0, reversion=0.0, resolution=0.0)
    if found.get("activity_scale") == 0:
        form = replace(form, activity=False, idle_scale=0.0)
    needed = _resolution(fit.problem, found.get("drift", 0))
    return replace(form, resolution=needed) if needed > 1.5 * form.resolution else form


def _with_direction(forward: Fitted, wanted: Form) -> Fitted:
    """Each direction gets the share of every race that its posterior probability is."""
    problem, fields = forward.problem, everyone_in(forward.problem.matches)
    if (fields.tied_with(fields.starts[1:] - 1) - 1).sum() >= 0.4 * len(fields.players):
        return forward  # from the back, such ties are more than Efron's approximation can take

    def with_share(share: float) -> Fitted:
        form = replace(forward.form, attrition=share > 0.5, attrition_share=share)
        return _settled(fitted(problem, form, forward.estimate), wanted)

    backward = with_share(1.0)
    gain = backward.estimate.evidence - forward.estimate.evidence + tie_handicap(problem.matches)
    share = round((1 + math.tanh((gain - _AGAINST_ATTRITION) / 2)) / 2, 2)
    return forward if share == 0 else backward if share == 1 else with_share(share)
