"""Keeping the scores in log-odds of winning, whatever they were fitted to."""

from dataclasses import replace

from specrank.data.arrays import median
from specrank.data.matches import kind_of
from specrank.fitting.hybrid.trial import Trial, scaled
from specrank.fitting.method import Tuned
from specrank.model.forecasts import tempering, typical_tempering
from specrank.model.settings import Settings

SCALES = ("kernel_scale", "linear_scale", "own_scale")


def unit_of(settings: Settings, slope: float) -> float:
    """What a fit to shares of a win is multiplied by, given its link's slope."""
    return min(max(slope, 0.25), 8.0) if settings["margins"] else 1.0


def stretch_of(trial: Trial, wanted: Settings, slope: float) -> float:
    """What scores are multiplied by, so that their gaps are worth what log-odds should be.

    Results without an upset push the scores apart and widen the doubt with them, until a gap
    says little about the chance. The tempering that thin records usually bring is left alone.
    """
    played, settings = trial.problem.played, trial.settings
    fixed = any(wanted[name] not in ("cv", 0) for name in SCALES)
    is_plain = kind_of(trial.problem.matches) == "pairs" and not settings["schedule"]
    if fixed or not (is_plain and played.any()):
        return 1.0
    worth = 1 if settings["margins"] else 1 / settings["dispersion"]
    known = 1 / 4 + worth * median(played[played > 0]) / 5  # a prior of 2², and 1/5 a match
    ratio = slope * typical_tempering(trial.estimate, played) / float(tempering(2 / known))
    return 1.0 if 0.75 < ratio < 1.33 else min(max(ratio, 0.05), 20.0)


def rescaled(tuned: Tuned, factor: float, **changes: float) -> Tuned:
    """With scores that many times as far apart, and the same chances."""
    start, link, settings = tuned.start, tuned.link, {**tuned.settings, **changes}
    assert start is not None
    assert link is not None
    scales = {name: factor * scale for name, scale in start.settings.items()}
    start = replace(scaled(start, factor), home=factor * start.home, settings=scales)
    for name in ("activity_scale", "schedule_scale"):
        settings[name] = "cv" if settings[name] == "cv" else factor * settings[name]
    link = replace(link, slope=link.slope / factor)
    return replace(tuned, settings=settings, start=start, link=link)
