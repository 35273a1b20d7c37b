"""What the likelihood models share: one solver, and the Laplace approximation around its answer."""

from dataclasses import dataclass

import numpy as np

from specrank import _core
from specrank.data.arrays import NOTHING, Floats
from specrank.data.matches import Matches, altered, native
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
        root = posterior.unit * effects
        columns = posterior.linear_columns
        return Spread(
            posterior.unit * scores,
            _square_root(root[:columns]) if columns else None,
            float(np.linalg.norm(root[-1])) if has_home(problem.matches) else None,
        )


def _square_root(root: Floats) -> Floats:
    """A square R with the same RRᵀ. Forming that product would lose its small directions."""
    padded = np.hstack([root, np.zeros((len(root), len(root)))])
    return np.asarray(np.linalg.qr(padded.T, mode="r")).T


def has_home(matches: Matches) -> bool:
    return matches.home is not None and bool(np.any(matches.home))


def likelihood_table(matches: Matches, margins: bool, threads: int) -> _core.PairTable:
    """Each pair's wins and losses, apart by home side."""
    if matches.weight is not None and matches.weight.any() and not matches.weight.all():
        matches = matches[matches.weight > 0]  # such pairs would count as having met
    matches = matches if has_home(matches) else altered(matches, home=None)
    return _core.PairTable(native(matches), margins, True, threads)


def result_sums(problem: Problem) -> _core.PairTable:
    return problem.keep(
        "table", "results", lambda: likelihood_table(problem.matches, False, problem.threads)
    )
