"""What the likelihood models share: one solver, and the Laplace approximation around its answer."""

from dataclasses import dataclass

import numpy as np

from specrank import _core
from specrank.data.arrays import NOTHING
from specrank.fitting.forecasts import Forecasts, Link
from specrank.fitting.method import Method
from specrank.fitting.problem import Estimate, Problem, Spread
from specrank.fitting.settings import Settings

_EXACT_UP_TO = 2_000  # players with a term of their own
_SAMPLES = 64


@dataclass(frozen=True)
class Posterior:
    """A model, ready for the core. Its linear covariates, if any, are the first features."""

    table: _core.PairTable
    features: _core.Features | None
    model: _core.Model
    linear_columns: int = 0
    unit: float = 1.0  # the log-odds of winning that one unit of its scores is worth

    def mode(self, problem: Problem, start: Estimate | None) -> _core.Mode:
        scores, home = (start.scores / self.unit, start.home / self.unit) if start else (NOTHING, 0)
        tolerance = 10 * problem.tolerance
        return _core.find_mode(
            self.table, self.features, self.model, scores, home, tolerance, problem.threads
        )


class Likelihood(Method):
    scale = "log-odds"

    def posterior(self, problem: Problem, settings: Settings) -> Posterior:
        raise NotImplementedError

    def loss(self, forecasts: Forecasts) -> float:
        return float(forecasts.losses(Link()).sum())

    def calibrate(self, problem: Problem, settings: Settings, estimate: Estimate) -> Link:
        return Link(flip=settings.get("epsilon", 0.0))

    def spread(
        self, problem: Problem, settings: Settings, estimate: Estimate, n_jobs: int | None
    ) -> Spread:
        posterior = self.posterior(problem, settings)
        exact = posterior.model.own is None or problem.size <= _EXACT_UP_TO
        scores, effects = _core.find_spread(
            posterior.table,
            posterior.features,
            posterior.model,
            estimate.scores / posterior.unit,
            estimate.home / posterior.unit,
            NOTHING if estimate.variance is None else estimate.variance,
            0 if exact else _SAMPLES,
            problem.seed,
            problem.threads,
        )
        effects = posterior.unit * effects
        return Spread(
            posterior.unit * scores,
            effects[: posterior.linear_columns] if posterior.linear_columns else None,
            float(effects[-1]) if has_home(problem) else None,
        )


def has_home(problem: Problem) -> bool:
    return problem.matches.home is not None and bool(np.any(problem.matches.home))


def result_sums(problem: Problem) -> _core.PairTable:
    """Each pair's wins and losses, apart by home side."""
    return problem.keep("table", "results", lambda: problem.sums(False, has_home(problem)))
