"""The Bradley–Terry model: P(a beats b) = σ(r_a - r_b + home), a draw counting half a win."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from specrank import _core
from specrank._messages import count, listing
from specrank.data.columns import has_home, results_of, weights_of
from specrank.data.contests import conditions_of, native
from specrank.data.matches import Matches, altered, kind_of
from specrank.errors import ConvergenceError, InputError
from specrank.fitting.likelihood import Likelihood, Posterior, resolved_draws, result_sums
from specrank.fitting.method import Tuned
from specrank.model.basis import Basis
from specrank.model.design import condition_scales, design_of, needs_design
from specrank.model.problem import Estimate, Problem
from specrank.model.settings import Draws, Kernel, Settings, Tunable
from specrank.rankers.base import KernelRanker, Ranker
from specrank.results.graph import races_link_everyone, strong_components
from specrank.selection.grid import Axis

_ALPHAS = Axis([float(f"{10 ** (step / 2):.0e}") for step in range(10, -9, -1)], 10)
_NO_MAXIMUM = "With alpha=0 the likelihood has no finite maximum"
_REMEDY = "Set alpha above 0, or leave it at 'cv'."


class FreeScores(Likelihood):
    names: ClassVar[tuple[str, ...]] = ("bt",)

    def basis(self, problem: Problem, settings: Settings) -> Basis | None:
        return None

    def axes(self, problem: Problem, settings: Settings) -> dict[str, Axis]:
        return {"alpha": _ALPHAS}

    def tune(self, problem: Problem, settings: Settings) -> Tuned:
        if settings["draws"] == "auto":
            settings = {**settings, "draws": resolved_draws(problem.matches, "auto")}
        return super().tune(problem, settings)

    def posterior(self, problem: Problem, settings: Settings) -> Posterior:
        alpha, basis, matches = settings["alpha"], self.basis(problem, settings), problem.matches
        homes, scales = int(has_home(matches)), condition_scales(matches)
        draws = resolved_draws(matches, settings["draws"]) == "davidson"
        if draws or needs_design(matches):
            results = altered(matches, outcome=results_of(matches))
            design = problem.keep("design", draws, lambda: design_of(results, draws))
            compared = _core.Comparisons(design, None, 0)
        else:
            compared = _core.Comparisons(result_sums(problem))
        precisions = np.full(
            homes + len(scales) + draws, min(alpha, _core.WEAK_HOME_PRECISION), float
        )
        if kind_of(matches) == "teams" and basis is None:  # the scores' common level, under alpha
            precisions[homes + len(scales) - 1] = alpha * problem.size
        precisions[homes : homes + len(scales)] += ~conditions_of(matches).any(axis=0)
        columns = basis.features.columns if basis else 0
        blocks = [_core.Block(columns, alpha)] if basis else []
        own = None if basis else _core.Block(problem.size, alpha)
        model, linear = (
            _core.Model(own, blocks, np.diag(precisions)),
            bool(basis and basis.transform is None),
        )
        features = basis.features if basis else None
        return Posterior(compared, features, model, homes, columns * linear, 1.0, scales, draws)

    def solve(self, problem: Problem, settings: Settings, start: Estimate | None) -> Estimate:
        if settings["alpha"] > 0:
            return self.mode(problem, settings, start)
        if problem.rough:  # a fold may lack the maximum that the whole league has
            return self.mode(problem, {**settings, "alpha": 1e-6}, start)
        if self.covariates == "ignored" and kind_of(problem.matches) != "teams":
            _require_strong_connection(problem)
            if problem.matches.weight is None and _has_only_scores(problem.matches, settings):
                return self.mode(problem, settings, start)
        # A finite maximum is the limit of ever smaller penalties. Without one, the scores run on.
        weights = weights_of(problem.matches)
        weak = 1e-7 * float(weights.min(initial=1e15, where=weights > 0))
        near = self.mode(problem, {**settings, "alpha": 1e-7 * float(weights.max()) or 1.0}, start)
        try:
            near = self.mode(problem, {**settings, "alpha": weak}, near)
            estimate = self.mode(problem, settings, near)
            drift = np.abs(estimate.scores - near.scores).max() + abs(estimate.home - near.home)
            moved = (estimate.conditions - near.conditions) * condition_scales(problem.matches)
            drift += np.abs(moved).sum() + abs(np.log((estimate.nu or 1) / (near.nu or 1)))
        except ConvergenceError:
            drift = np.inf
        if drift > 0.5:
            best = problem.matches.players[np.argsort(-near.scores)]
            raise InputError(
                f"{_NO_MAXIMUM}: covariates, conditions or line-ups explain some results "
                f"perfectly, so the scores of {listing(best[:3])} and others grow without end. "
                f"{_REMEDY}"
            )
        return estimate

    def mode(self, problem: Problem, settings: Settings, start: Estimate | None) -> Estimate:
        posterior, basis = self.posterior(problem, settings), self.basis(problem, settings)
        mode = posterior.mode(problem, start)
        level, effects = float(mode.position.scores.mean()), mode.position.effects
        return Estimate(
            mode.position.scores - level,
            mode.steps,
            mode.residual,
            posterior.home(mode),
            basis.predictor(mode.coefficients) if basis else None,
            conditions=posterior.found_conditions(problem, mode, level),
            nu=float(np.exp(effects[-1].clip(-300, 300))) if posterior.draws else 0.0,
        )


@dataclass(eq=False, repr=False)
class BradleyTerry(Ranker):
    """One free score a player (Bradley and Terry, 1952).

    Parameters
    ----------
    alpha
        The loss is the negative log-likelihood + ½·alpha·‖r‖². 0 is maximum likelihood.
    draws
        "half" counts a draw as half a win. "davidson" makes win : draw : loss = e^(η/2) : ν :
        e^(-η/2), where η is the gap (Davidson, 1970). "auto" does so if there are enough draws.
    """

    alpha: Tunable = "cv"
    draws: Draws = "half"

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
    draws
        As in BradleyTerry.
    """

    kernel: Kernel = "linear"
    alpha: Tunable = "cv"
    draws: Draws = "half"

    _method = CovariateScores()


def _has_only_scores(matches: Matches, settings: Settings) -> bool:
    has_effects = has_home(matches) or matches.context is not None
    return not has_effects and resolved_draws(matches, settings["draws"]) == "half"


def _require_strong_connection(problem: Problem) -> None:
    """The maximum is finite just if a chain of wins leads from everyone to everyone."""
    if kind_of(problem.matches) == "races" and races_link_everyone(problem.matches):
        return
    matches = problem.pairs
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
