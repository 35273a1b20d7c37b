"""Scores from covariates alone."""

from typing import Any

import numpy as np

from specrank.data.arrays import Floats
from specrank.data.covariates import newcomers
from specrank.errors import InputError
from specrank.fitting.fitted import Fit

PREDICTING = ("svdc", "svdk", "cc", "kcc", "btlr", "btgp", "hybrid", "auto")


def predict(fit: Fit, X: Any) -> Floats:
    if fit.ranker not in PREDICTING:
        raise InputError(
            f"{fit.name} cannot score players who have not played. "
            f"These methods can: {', '.join(PREDICTING)}."
        )
    if fit.estimate.predictor is None:
        raise InputError(
            "This model was fitted without covariates, so it cannot score newcomers. "
            "Fit it again with players=."
        )
    given = newcomers(X)
    if fit.encoding is not None:
        return fit.for_newcomers().predictor(given.encode(fit.encoding), fit.threads)
    size = len(fit.matches.players)
    if given.array is None or given.array.shape[1] != size or np.isnan(given.array).any():
        raise InputError(f"X must hold each newcomer's similarity to all {size} fitted players.")
    return fit.for_newcomers().predictor(given.array, fit.threads)
