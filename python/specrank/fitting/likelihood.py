"""What the likelihood models share: one solver, and the Laplace approximation around its answer."""

from dataclasses import dataclass, field

import numpy as np

from specrank import _core
from specrank.data.arrays import NOTHING, Floats
from specrank.data.columns import has_home, results_of, weights_of
from specrank.data.contests import native
from specrank.data.matches import Matches, altered, kind_of
from specrank.fitting.method import Method
from specrank.model.forecasts import Forecasts, Link
from specrank.model.problem import Estimate, Problem, StandardErrors
from specrank.model.settings import Settings

_EXACT_UP_TO = 2_000  # own terms
_SAMPLES = 64
_FEWEST_DRAWS, _RAREST_DRAWS = 10, 0.03


@dataclass(frozen=True)
class Posterior:
    """A model with one score a player, ready for the core. Its linear features come first."""

    compared: _core.Comparisons
    features: _core.Features | None
    model: _core.Model
    homes: int  # how many of its effects are home advantages: the first, and the last is today's
    linear_columns: int = 0
    unit: float = 1.0  # the log-odds of winning that one unit of its scores is worth
    scales: Floats = field(default_factory=lambda: NOTHING)  # of the conditions, which follow home
    draws: bool = False  # whether the last effect is Davidson's log ν

    @property
    def conditions(self) -> slice:
        """Among the effects."""
        return slice(self.homes, self.homes + len(self.scales))

    def position(self, estimate: Estimate) -> _core.Position:
        effects = np.full(self.conditions.stop + self.draws, np.log(estimate.nu or 1))
        effects[: self.homes] = estimate.home / self.unit
        effects[self.conditions] = self.scaled_conditions(estimate) / self.unit
        variance = NOTHING if estimate.variance is None else estimate.variance
        return _core.Position(estimate.scores / self.unit, effects, variance)

    def scaled_conditions(self, estimate: Estimate) -> Floats:
        """An estimate from before there were teams lacks the last."""
        known, conditions = estimate.conditions[: len(self.scales)], np.zeros(len(self.scales))
        conditions[: len(known)] = known
        return conditions * self.scales

    def found_conditions(self, problem: Problem, mode: _core.Mode, level: float) -> Floats:
        """Centring took `level` from every score, and an extra player's effect takes it up."""
        if not len(self.scales):
            return NOTHING
        effects: Floats = self.unit * mode.position.effects[self.conditions] / self.scales
        effects[-1:] += level * (kind_of(problem.matches) == "teams")
        return effects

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

    def spread(self, problem: Problem, estimate: Estimate) -> StandardErrors:
        return self.summary(*self.laplace(problem, estimate))

    def laplace(self, problem: Problem, estimate: Estimate) -> tuple[Floats, Floats]:
        """The scores' deviations, and a root of the covariance of the coefficients and effects."""
        mode = self.position(estimate)
        samples = _SAMPLES if self.model.own and len(mode.scores) > _EXACT_UP_TO else 0
        scores, level, root = _core.find_spread(
            self.compared, self.features, self.model, mode, samples, problem.seed, problem.threads
        )
        if kind_of(problem.matches) == "teams":  # as in found_conditions
            root[(self.features.columns if self.features else 0) + self.conditions.stop - 1] += (
                level
            )
        return self.unit * scores, self.unit * root

    def summary(self, deviations: Floats, root: Floats) -> StandardErrors:
        effects = np.linalg.norm(root[self.features.columns if self.features else 0 :], axis=1)
        return StandardErrors(
            deviations,
            _square_root(root[: self.linear_columns]) if self.linear_columns else None,
            float(effects[self.homes - 1]) if self.homes else None,
            effects[self.homes : self.conditions.start]
            if self.conditions.start > self.homes
            else None,
            conditions=effects[self.conditions] / self.scales if len(self.scales) else None,
        )


class Likelihood(Method):
    scale = "log-odds"
    takes_any_contest = True

    def posterior(self, problem: Problem, settings: Settings) -> Posterior:
        raise NotImplementedError

    def loss(self, forecasts: Forecasts) -> float:
        return float(forecasts.losses(Link()).sum())

    def calibrate(self, problem: Problem, settings: Settings, estimate: Estimate) -> Link:
        return Link(flip=settings.get("epsilon", 0.0))

    def spread(
        self, problem: Problem, settings: Settings, estimate: Estimate, n_jobs: int | None
    ) -> StandardErrors:
        return self.posterior(problem, settings).spread(problem, estimate)


def draw_share(matches: Matches) -> float:
    weights = weights_of(matches)
    return float(weights[results_of(matches) == 0].sum() / (weights.sum() or 1))


def resolved_draws(matches: Matches, wanted: str) -> str:
    """Draws are modelled only if there are some; under "auto", enough."""
    share = 0 if wanted == "half" or matches.outcome is None else draw_share(matches)
    enough = share >= _RAREST_DRAWS and share * weights_of(matches).sum() >= _FEWEST_DRAWS - 1e-9
    return "davidson" if share and (enough or wanted == "davidson") else "half"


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
        "table", "results", lambda: likelihood_table(problem.pairs, False, problem.threads)
    )
