"""Intervals for the methods that have no likelihood."""

import numpy as np

from specrank.data.arrays import Floats
from specrank.data.matches import Matches, altered, weights_of
from specrank.fitting.method import Method
from specrank.fitting.parallel import threads_per_job
from specrank.fitting.problem import Estimate, Problem, Spread, make_problem
from specrank.fitting.settings import Settings

_RESAMPLES = 100


class Spectral(Method):
    def spread(
        self, problem: Problem, settings: Settings, estimate: Estimate, n_jobs: int | None
    ) -> Spread:
        """A bootstrap that reweights the matches, so that no player drops out of a resample."""
        from joblib import Parallel, delayed

        matches, x = problem.matches, problem.covariates and problem.space.x
        settings = {**settings, "n_threads": threads_per_job(n_jobs, settings["n_threads"])}
        total = _RESAMPLES if len(matches) <= 1_000_000 else _RESAMPLES // 5
        task = delayed(_moments)
        parts = Parallel(n_jobs)(
            task(self, matches, x, settings, estimate, range(first, total, 10))
            for first in range(10)
        )
        mean, square = np.sum(parts, axis=0) / total
        return Spread(np.sqrt(np.maximum(square - mean**2, 0) * total / (total - 1)))


def _moments(
    method: Method,
    matches: Matches,
    x: Floats | None,
    settings: Settings,
    estimate: Estimate,
    resamples: range,
) -> Floats:
    """The sums of each score's change, and of its square."""
    problem, weights = make_problem(matches, x, settings), weights_of(matches)
    moments = np.zeros((2, problem.size))
    shape = np.maximum(weights, 1)  # a row of weight 3 varies as three matches would
    for resample in resamples:
        rng = np.random.default_rng([problem.seed, resample])
        reweighted = altered(matches, weight=weights * rng.gamma(shape) / shape)
        scores = method.solve(problem.on(reweighted, problem), settings, estimate).scores
        moments += [scores - estimate.scores, (scores - estimate.scores) ** 2]
    return moments
