"""Fitting one method on one split, and measuring it."""

import time
from dataclasses import dataclass

import numpy as np

from specrank.data.arrays import Floats
from specrank.data.contests import duels_of
from specrank.data.covariates import Aligned
from specrank.data.rosters import renumbered
from specrank.evaluation.splits import Split
from specrank.fitting.fitted import Fit
from specrank.model.forecasts import Forecasts, log_losses, without_rounding
from specrank.rankers import registry
from specrank.rankers.base import Ranker, fit_of
from specrank.results.pairings import NOBODY, Strangers, gaps, own_times, probabilities

METRICS = ("accuracy", "log_loss", "upsets", "kendall_tau", "fit_seconds")


@dataclass(frozen=True)
class Scored:
    """A fitted model's verdicts on the test matches. `scores` are for the test roster."""

    scores: Floats
    forecasts: Forecasts
    probability: Floats
    seconds: float

    def metrics(self, truth: Floats | None) -> dict[str, float]:
        held_out = self.forecasts
        losses = held_out.shares * log_losses(self.probability, held_out.results)
        return {
            "accuracy": held_out.accuracy(),
            "log_loss": float(losses.mean()),
            "upsets": float(held_out.weight[held_out.hits() < 0].sum()),
            "kendall_tau": float("nan") if truth is None else kendall_tau(self.scores, truth),
            "fit_seconds": self.seconds,
        }


def kendall_tau(scores: Floats, truth: Floats) -> float:
    from scipy.stats import kendalltau

    return float(kendalltau(scores, truth).statistic) if np.ptp(scores) and np.ptp(truth) else 0.0


def score(ranker: Ranker, split: Split, covariates: Aligned) -> Scored:
    similarity = getattr(ranker, "kernel", None) == "precomputed"
    columns = split.known if similarity else None
    seen = covariates if split.known is None else covariates.take(split.known, columns)
    started = time.perf_counter()
    model = registry.fresh(ranker).fit(split.train, seen)
    seconds = time.perf_counter() - started
    fit, new = fit_of(model), NOBODY
    if split.new is not None:
        new = Strangers.of(fit, covariates.take(split.new, columns))
    return verdicts(fit, split, new, seconds)


def verdicts(fit: Fit, split: Split, new: Strangers = NOBODY, seconds: float = 0.0) -> Scored:
    test, scores = duels_of(split.test), fit.estimate.scores if split.new is None else new.scores
    if split.new is not None:
        test = renumbered(test, len(fit.matches.players) + np.arange(len(scores)), test.players)
    asked = test, new, own_times(fit, test)
    gap = without_rounding(gaps(fit, *asked), scores)
    return Scored(
        scores, Forecasts.from_gaps(gap, test, 0 * gap), probabilities(fit, *asked), seconds
    )
