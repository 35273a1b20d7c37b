"""What a result is worth: margins, draws and freak results."""

from dataclasses import dataclass, replace

import numpy as np

from specrank.data.arrays import mean, thinned
from specrank.data.columns import weights_of
from specrank.data.matches import Matches
from specrank.fitting.hybrid.trial import Trial
from specrank.fitting.likelihood import draw_share
from specrank.model.forecasts import Forecasts

LEAST_DISPERSION = 0.01


@dataclass(frozen=True)
class Margins:
    """A margin m counts as the share tanh(m / scale) of a win."""

    scale: float
    dispersion: float  # such a share is less noisy than a win, so it weighs at least 1 / this

    @classmethod
    def of(cls, matches: Matches) -> "Margins | None":
        """None if all wins are alike."""
        if (outcome := matches.outcome) is None:
            return None
        weights = weights_of(matches)
        decided = (outcome != 0) & (weights > 0)
        sizes = np.abs(outcome[decided])
        if not len(sizes) or sizes.min() == sizes.max():
            return None
        scale = 2 * mean(sizes, weights[decided])
        return cls(scale, mean(np.tanh(outcome / scale) ** 2, weights))


def with_margins(plain: Trial, margins: Margins, insisted: bool) -> Trial:
    trial = plain.vary(margins=True, dispersion=margins.dispersion)
    if not insisted and not trial.beats(plain, 0):
        return plain
    held_out = trial.forecasts
    if not len(held_out.gap):
        return trial
    # Pearson's estimate, less what doubt about the scores explains.
    expected = np.tanh(held_out.gap / 2)
    errors = (np.tanh(held_out.outcome / margins.scale) - expected) ** 2
    measured = float(errors.mean() / max((1 - expected**2).mean(), 1e-9))
    if measured >= 0.8 * margins.dispersion:
        return trial
    return trial.vary(dispersion=max(measured, LEAST_DISPERSION))


def with_measured_draws(trial: Trial) -> Trial:
    """A result worth p has the variance p(1 - p) less a quarter of the chance of a draw."""
    matches, dispersion = trial.problem.matches, trial.settings["dispersion"]
    if trial.settings["margins"]:  # their dispersion has allowed for draws
        return trial
    fitted = Forecasts.of(trial.estimate, matches[thinned(len(matches), 100_000)])
    allowed = np.average(1 - np.tanh(fitted.gap / 2) ** 2, weights=fitted.weight + 1e-300)
    measured = max(1 - draw_share(matches) / max(allowed, 1e-9), dispersion / 2)
    if measured >= 0.93 * dispersion:
        return trial
    return trial.vary(dispersion=max(float(measured), LEAST_DISPERSION))


def with_flips(best: Trial) -> Trial:
    """The loss is not convex with ε above 0, so each trial starts from the last answer."""
    for _ in range(0 if best.settings["place_period"] else 4):  # stale places mimic flips
        link = best.forecasts.calibrate(slope_doubt=2.0)
        if link.flip in (0, best.settings["epsilon"]):
            break
        trial = replace(best.vary(epsilon=link.flip), gain=link.slope)
        if not trial.beats(best, 0 if best.settings["epsilon"] else 2):
            break
        best = trial
    return best
