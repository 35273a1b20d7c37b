"""The Bradley–Terry model: P(a beats b) = σ(r_a - r_b + home), a draw counting half a win."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from specrank import _core
from specrank._messages import count, listing
from specrank.data.matches import Matches, has_home, native, weights_of
from specrank.errors import ConvergenceError, InputError
from specrank.fitting.basis import Basis
from specrank.fitting.likelihood import Likelihood, Posterior, result_sums
from specrank.fitting.problem import Estimate, Problem
from specrank.fitting.settings import Kernel, Settings, Tunable
from specrank.fitting.tuning import Axis
from specrank.rankers.base import KernelRanker, Ranker
from specrank.results.graph import strong_components

_ALPHAS = Axis([float(f"{10 ** (step / 2):.0e}") for step in range(10, -9, -1)], 10)
_NO_MAXIMUM = "With alpha=0 the likelihood has no finite maximum"
_REMEDY = "Set alpha above 0, or leave it at 'cv'."


class FreeScores(Likelihood):
    names: ClassVar[tuple[str, ...]] = ("bt",)

    def basis(self, problem: Problem, settings: Settings) -> Basis | None:
        return None

    def axes(self, problem: Problem, settings: Settings) -> dict[str, Axis]:
        return {"alpha": _ALPHAS}

    def posterior(self, problem: Problem, settings: Settings) -> Posterior:
        alpha, basis = settings["alpha"], self.basis(problem, settings)
        homes, compared = int(has_home(problem.matches)), _core.Comparisons(result_sums(problem))
        home = min(alpha, _core.WEAK_HOME_PRECISION) * np.eye(homes)
        if basis is None:
            return Posterior(
                compared, None, _core.Model(_core.Block(problem.size, alpha), [], home), homes
            )
        columns = basis.features.columns
        model = _core.Model(None, [_core.Block(columns, alpha)], home)
        return Posterior(
            compared, basis.features, model, homes, columns * (basis.transform is None)
        )

    def solve(self, problem: Problem, settings: Settings, start: Estimate | None) -> Estimate:
        if settings["alpha"] > 0:
            return self.mode(problem, settings, start)
        if problem.rough:  # a fold may lack the maximum that the whole league has
            return self.mode(problem, {**settings, "alpha": 1e-6}, start)
        if self.covariates == "ignored":
            _require_strong_connection(problem.matches)
        # A finite maximum is the limit of ever smaller penalties. Without one, the scores run on.
        weights = weights_of(problem.matches)
        weak = 1e-7 * float(weights.min(initial=1e15, where=weights > 0))
        near = self.mode(problem, {**settings, "alpha": 1e-7 * float(weights.max()) or 1.0}, start)
        try:
            near = self.mode(problem, {**settings, "alpha": weak}, near)
            estimate = self.mode(problem, settings, near)
            drift = np.abs(estimate.scores - near.scores).max() + abs(estimate.home - near.home)
        except ConvergenceError:
            drift = np.inf
        if drift > 0.5:
            best = problem.matches.players[np.argsort(-near.scores)]
            raise InputError(
                f"{_NO_MAXIMUM}: the covariates or the home side explain some results perfectly, "
                f"so the scores of {listing(best[:3])} and others grow without end. {_REMEDY}"
            )
        return estimate

    def mode(self, problem: Problem, settings: Settings, start: Estimate | None) -> Estimate:
        posterior, basis = self.posterior(problem, settings), self.basis(problem, settings)
        mode = posterior.mode(problem, start)
        scores = mode.position.scores - mode.position.scores.mean()
        predictor = basis.predictor(mode.coefficients) if basis else None
        return Estimate(scores, mode.steps, mode.residual, posterior.home(mode), predictor)


@dataclass(eq=False, repr=False)
class BradleyTerry(Ranker):
    """One free score a player (Bradley and Terry, 1952).

    Parameters
    ----------
    alpha
        The loss is the negative log-likelihood + ½·alpha·‖r‖². 0 is maximum likelihood.
    """

    alpha: Tunable = "cv"

    _method = FreeScores()


class CovariateScores(FreeScores):
    names = ("btlr", "btgp")
    covariates = "required"

    def basis(self, problem: Problem, settings: Settings) -> Basis:
        return problem.space.basis(settings)


@dataclass(eq=False, repr=False)
class BradleyTerryCov(KernelRanker):
    """Scores r = Φβ: linear (Springall, 1973) or a Gaussian process (Chu and Ghahramani, 2005).

    Parameters
    ----------
    kernel
        "linear" (the method `btlr`), "rbf" (`btgp`), or "precomputed" if X is a similarity matrix.
    alpha
        The loss is the negative log-likelihood + ½·alpha·‖β‖². 0 is maximum likelihood.
    """

    kernel: Kernel = "linear"
    alpha: Tunable = "cv"

    _method = CovariateScores()


def _require_strong_connection(matches: Matches) -> None:
    """The maximum is finite just if a chain of wins leads from everyone to everyone."""
    component, winners, losers = strong_components(matches, draws=True)
    if component.max() == 0:
        return
    groups = native(matches).groups()
    if groups.any():
        apart = matches.players[groups != np.bincount(groups).argmax()]
        cause = f"{listing(apart)} never met the rest, even through others"
    else:
        across = component[winners] != component[losers]
        sizes = np.bincount(component)[component]
        unbeaten = ~np.isin(component, component[losers[across]])
        winless = ~np.isin(component, component[winners[across]])
        minority = sizes < sizes.max() if sizes.min() < sizes.max() else np.True_
        cause = " and ".join(
            f"{count(int(who.sum()), 'player')} never {verb} the rest "
            f"({listing(matches.players[who])})"
            for who, verb in ((unbeaten & minority, "lost to"), (winless & minority, "beat"))
            if who.any()
        )
    raise InputError(f"{_NO_MAXIMUM}: {cause or 'one group never lost to another'}. {_REMEDY}")
