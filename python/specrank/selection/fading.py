"""The half-life that forecasts later matches best."""

from dataclasses import replace

import numpy as np

from specrank.data.columns import times_of
from specrank.data.counts import total_count
from specrank.model.forecasts import Forecasts, Link
from specrank.model.form import Form
from specrank.model.problem import Problem
from specrank.selection.default import opening
from specrank.selection.fits import fitted
from specrank.selection.folds import last_date_folds, later_folds

_HALVINGS = 12  # of the league's length


def best_half_life(problem: Problem, wanted: Form) -> tuple[float | None, int]:
    """With the number of folds. Fading is no likelihood, so the evidence cannot judge it."""
    span = float(np.ptp(times_of(problem.matches, "half_life")))
    share = float(np.clip(100 / max(total_count(problem.matches), 1), 0.1, 0.3))
    folds = last_date_folds(problem) or later_folds(problem, share, 5)
    if not (span and folds):
        return None, 0
    first, x = opening(problem, wanted), problem.space.x if problem.covariates else None

    def loss(half_life: float | None) -> float:
        form = replace(first, half_life=half_life)
        parts = [Forecasts.of(fitted(f.train, form, None).estimate, f.test, x) for f in folds]
        return float(Forecasts.join(parts).losses(Link(flip=form.lapse)).sum())

    best, least, misses = None, loss(None), 0
    for halvings in range(1, _HALVINGS):
        if (found := loss(half_life := span / 2**halvings)) < least:
            best, least, misses = half_life, found, 0
        elif (misses := misses + 1) >= 2 and halvings >= 6:
            break
    return best, len(folds)
