"""The form of the model that the search starts from."""

from specrank.data.matches import kind_of
from specrank.errors import InputError
from specrank.fitting.hybrid.outcomes import LEAST_DISPERSION
from specrank.fitting.likelihood import draw_share, resolved_draws
from specrank.model.problem import Problem
from specrank.model.settings import Settings


def simplest(problem: Problem, wanted: Settings, margin_scale: float) -> Settings:
    """The wanted settings, with each open question answered the plainest way."""
    has_races = kind_of(problem.matches) == "races"
    settings = {
        **wanted,
        "activity_scale": "cv",
        "schedule_scale": "cv",
        "idle_scale": 0.0,
    }
    settings.update(unit=1.0, stretch=1.0, dispersion=1.0, reversion=0.0, place_period=0.0)
    settings.update(margins=False, margin_scale=margin_scale, echo=False, ladder=False)
    plainest = {
        "epsilon": 0.0,
        "activity": False,
        "half_life": None,
        "drift": 0.0,
        "schedule": False,
        "attrition": False,
    }
    for name, plain in plainest.items():
        if settings[name] in ("cv", "auto"):
            settings[name] = plain
    if settings["epsilon"] and has_races:
        raise InputError("A finishing order cannot be flipped. Leave out epsilon=, or set it to 0.")
    if settings["own_scale"] != "cv" and settings["draws"] == "auto":
        settings["draws"] = "half"  # a prior that was set by hand keeps its weight
    if settings["own_scale"] == "cv" and has_races and is_first_outing(problem):
        settings["own_scale"] = 1.0
    settings["draws"] = resolved_draws(problem.matches, settings["draws"])
    if settings["draws"] == "davidson":
        settings["dispersion"] = max(1 - draw_share(problem.matches), LEAST_DISPERSION)
    if problem.covariates is None:
        if settings["own_scale"] == 0:
            raise InputError("own_scale is 0 and there are no covariates. Set it above 0.")
        settings.update(linear_scale=0.0, kernel_scale=0.0, length_scale=None)
    elif isinstance(settings["length_scale"], str):
        settings["length_scale"] = problem.space.median
    if settings["kernel_scale"] == "cv":
        settings["kernel_scale"] = 0.0
    return settings


def is_first_outing(problem: Problem) -> bool:
    """One order is as likely at any spread of skill. It takes second races to show that."""
    return bool((problem.played > 1).sum() < (problem.played > 0).sum() / 5)
