"""Hybrid models saved before format 3, which keep their form and their answers.

They counted a margin as a share of a win, took the schedule as it came, and widened some intervals
after the fit. No new model does.
"""

from dataclasses import replace

import numpy as np

from specrank.data.arrays import NOTHING, Floats
from specrank.model.form import Form
from specrank.model.problem import Estimate, Problem, StandardErrors
from specrank.model.settings import Settings


def migrated(settings: Settings) -> Settings:
    has_experience, drift = settings["idle_scale"] != 0, settings["drift"]
    return settings | {
        "legacy": True,
        "activity_scale": 0.5 if has_experience else settings["activity_scale"],
        "home_drift": 0.1 * drift,
        "resolution": drift,
        "margin_weight": 0.0,
        "attrition_share": float(settings["attrition"] is True),
    }


def unit_of_variance(form: Form) -> float:
    """Where scores stood still, the players' variance was kept in the solver's units."""
    return form.unit * form.stretch if form.legacy and not form.follows_time else 1.0


def with_variance(estimate: Estimate, form: Form, power: int) -> Estimate:
    """Out of those units with a `power` of 2, and into them with -2."""
    if estimate.variance is None or not form.legacy:
        return estimate
    return replace(estimate, variance=unit_of_variance(form) ** power * estimate.variance)


def widened(
    errors: StandardErrors, problem: Problem, form: Form, estimate: Estimate
) -> StandardErrors:
    scores, trajectory, played = estimate.scores, estimate.trajectory, problem.played
    if form.echo:  # no surer of anyone than their own record allows
        least = np.sqrt(1 / (1 / max(scores.var(), 1e-12) + played / 4) + (0.15 * scores) ** 2)
        periods = errors.periods
        if trajectory and periods is not None:
            periods = np.maximum(periods, trajectory.by_period(least))
        errors = replace(errors, scores=np.maximum(errors.scores, least), periods=periods)
    elif form.ladder:  # by a share of each score
        share, by_period = max(0.6 / max(np.median(played[played > 0]), 4) ** 0.5, 0.12), NOTHING
        if trajectory:
            by_period = trajectory.own + trajectory.by_period(trajectory.base) - trajectory.level
        errors = _with_more(errors, share * scores, share * by_period)
    if form.legacy and trajectory and trajectory.idle_scale:
        owed = trajectory.owed_to_experience()
        more = np.where(played > 0, 0.25, 0.5) * (owed - owed.mean())
        errors = _with_more(errors, more, trajectory.by_period(more))
    return errors


def _with_more(errors: StandardErrors, by_player: Floats, by_period: Floats) -> StandardErrors:
    periods = None if errors.periods is None else np.hypot(errors.periods, by_period)
    return replace(errors, scores=np.hypot(errors.scores, by_player), periods=periods)
