"""What the likelihood models share: one solver, and the Laplace approximation around its answer."""

from dataclasses import dataclass

import numpy as np

from specrank import _core
from specrank.data.arrays import NOTHING, Floats
from specrank.data.matches import Matches, altered, has_home, native
from specrank.fitting.forecasts import Forecasts, Link
from specrank.fitting.method import Method
from specrank.fitting.problem import Estimate, Problem, Spread
from specrank.fitting.settings import Settings

_EXACT_UP_TO = 2_000  # own terms
_SAMPLES = 64


@dataclass(frozen=True)
class Posterior:
    """A model with one score a player, ready for the core. Its linear features come first."""

    compared: _core.Comparisons
    features: _core.Features | None
    model: _core.Model
    homes: int  # how many of its effects are home advantages: the first, and the last is today's
    linear_columns: int = 0
    unit: float = 1.0  # the log-odds of winning that one unit of its scores is worth

    def position(self, estimate: Estimate) -> _core.Position:
        home = np.full(self.homes, estimate.home / self.unit)
        variance = NOTHING if estimate.variance is None else estimate.variance
        return _core.Position(estimate.scores / self.unit, home, variance)

    def mode(self, problem: Problem, start: Estimate | None, evidence: bool = False) -> _core.Mode:
        position = self.position(start) if start else _core.Position(NOTHING, NOTHING, NOTHING)
        compared, tolerance = self.compared, self.tolerance(problem)
        return _core.find_mode(
            compared, self.features, self.model, position, tolerance, evidence, problem.threads
        )

    def tolerance(self, problem: Problem) -> float:
        return 10 * problem.tolerance

    def home(self, mode: _core.Mode) -> float:
        return self.unit * float(mode.position.effects[self.homes - 1]) if self.homes else 0.0

    def spread(self, problem: Problem, estimate: Estimate) -> Spread:
        return self.summary(*self.laplace(problem, estimate))

    def laplace(self, problem: Problem, estimate: Estimate) -> tuple[Floats, Floats]:
        """The scores' deviations, and a root of the covariance of the coefficients and effects."""
        mode = self.position(estimate)
        samples = _SAMPLES if self.model.own and len(mode.scores) > _EXACT_UP_TO else 0
        scores, root = _core.find_spread(
            self.compared, self.features, self.model, mode, samples, problem.seed, problem.threads
        )
        return self.unit * scores, self.unit * root

    def summary(self, deviations: Floats, root: Floats) -> Spread:
        effects = np.linalg.norm(root[self.features.columns if self.features else 0 :], axis=1)
        return Spread(
            deviations,
            _square_root(root[: self.linear_columns]) if self.linear_columns else None,
            float(effects[self.homes - 1]) if self.homes else None,
            effects[self.homes :] if len(effects) > self.homes else None,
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
        return self.posterior(problem, settings).spread(problem, estimate)


def _square_root(root: Floats) -> Floats:
    """A square R with the same RRᵀ. Forming that product would lose its small directions."""
    padded = np.hstack([root, np.zeros((len(root), len(root)))])
    return np.asarray(np.linalg.qr(padded.T, mode="r")).T


def likelihood_table(matches: Matches, margins: bool, threads: int) -> _core.PairTable:
    """Each pair's wins and losses, apart by home side."""
    sided = matches if has_home(matches) else altered(matches, home=None)
    if sided.weight is not None and sided.weight.any() and not sided.weight.all():
        sided = sided[sided.weight > 0]  # such pairs would count as having met
    return _core.PairTable(native(sided), margins, True, threads)


def result_sums(problem: Problem) -> _core.PairTable:
    return problem.keep(
        "table", "results", lambda: likelihood_table(problem.matches, False, problem.threads)
    )
