"""The default method."""

from dataclasses import dataclass, replace
from typing import Literal

from specrank.data.matches import kind_of
from specrank.errors import ConvergenceError
from specrank.fitting.hybrid.drifting import follows_time
from specrank.fitting.hybrid.model import Hybrid
from specrank.fitting.hybrid.search import HybridSearch
from specrank.fitting.method import Method, Tuned
from specrank.model.design import needs_design
from specrank.model.forecasts import Forecasts, clearly_positive
from specrank.model.problem import Problem
from specrank.model.settings import Draws, Settings, Switch, Tunable
from specrank.rankers.base import Ranker, method_of
from specrank.rankers.canonical import CCRank
from specrank.rankers.centrality import RankCentrality
from specrank.rankers.hybrid import HybridRank
from specrank.rankers.serial import SerialRank
from specrank.rankers.svd import SVDCovRank, SVDRank
from specrank.selection.folds import validate

# Methods that hybrid does not contain, at settings that need no tuning. With covariates, only
# those that can score newcomers, so that `predict` never depends on the choice.
_RIVALS = (SVDRank(), RankCentrality(), SerialRank())
_COVARIATE_RIVALS = (
    SVDCovRank(ridge=0.01),
    CCRank(ridge=0.01, match_ridge=1.0, n_components=64),
    SVDCovRank("rbf", ridge=0.01, length_scale="median", n_components=128),
)
_HYBRID = HybridRank().get_params()
_ALWAYS_RIVALLED = 2_000  # players; among more, a rival can win only where the model misfits
_STANDARD_ERRORS = 3.0  # strict, because several rivals each get a chance to be lucky


class Auto(Method):
    names = ("auto",)
    covariates = "optional"
    takes_any_contest = True

    def tune(self, problem: Problem, settings: Settings) -> Tuned:
        search = HybridSearch(Hybrid().solve, problem, _HYBRID | settings)
        tuned = replace(search.run(), method=Hybrid())
        if cause := _unrivalled(settings, tuned.settings, search):
            reason = f"{cause}, so no other method was tried"
            return replace(tuned, notes={**tuned.notes, "reason": reason})

        ours, folds = search.best.forecasts, search.best.folds
        if not folds or (problem.size > _ALWAYS_RIVALLED and not search.misfits()):
            accuracy = ours.accuracy()
            reason = f"it fits the results, and calls {accuracy:.1%} of held-out matches right"
            notes = {"reason": reason, "held_out_accuracy": {"hybrid": accuracy}}
            return replace(tuned, notes=tuned.notes | notes)
        common = {name: settings[name] for name in Ranker().get_params()}
        rivals = _RIVALS if problem.covariates is None else _COVARIATE_RIVALS
        tried: dict[str, tuple[Forecasts, Tuned]] = {}
        for rival in rivals if problem.size <= 5_000 else rivals[:2]:
            method = method_of(rival)
            resolved = method.tune(problem, {**rival.get_params(), **common}).settings
            try:
                forecasts = validate(method.solve, folds, resolved)
                tried[method.name(resolved)] = forecasts, Tuned(resolved, method=method)
            except ConvergenceError:
                continue  # a rival that finds no answer has lost

        accuracies = {"hybrid": ours.accuracy(), **{n: f.accuracy() for n, (f, _) in tried.items()}}
        figures = ", ".join(f"{name} {accuracy:.3f}" for name, accuracy in accuracies.items())
        verdict = "no other method beat it"
        name = max(accuracies, key=accuracies.__getitem__)
        if name in tried and clearly_positive(
            tried[name][0].hits() - ours.hits(), _STANDARD_ERRORS
        ):
            tuned, verdict = tried[name][1], "it beat hybrid"
        reason = (
            f"{verdict} by more than the noise on {len(ours.gap):,} held-out matches "
            f"(accuracy: {figures})"
        )
        return replace(
            tuned, notes={"folds": len(folds), "reason": reason, "held_out_accuracy": accuracies}
        )


def _unrivalled(wanted: Settings, chosen: Settings, search: HybridSearch) -> str | None:
    if wanted["half_life"] is not None:
        return "half_life was set"
    if needs_design(search.problem.matches):
        kind = kind_of(search.problem.matches)
        return "the matches have a context" if kind == "pairs" else f"these are {kind}"
    if follows_time(chosen):
        return (
            "drift was set" if wanted["drift"] != "auto" else "later matches show that scores move"
        )
    if wanted["schedule"] is True:
        return "schedule was set"
    return None if search.best.forecasts.results.any() else "too few results to hold out"


@dataclass(kw_only=True, eq=False, repr=False)
class AutoRank(Ranker):
    """`hybrid`, unless another method beats it on held-out matches by more than the noise.

    `info_["method"]` is the choice, and `info_["reason"]` says why.

    Parameters
    ----------
    half_life, drift, schedule
        As in HybridRank. No rival has them, so turning one on chooses `hybrid`.
    draws
        As in HybridRank.
    """

    half_life: Tunable | None = None
    drift: float | Literal["auto"] = "auto"
    schedule: Switch = "auto"
    draws: Draws = "auto"

    _method = Auto()
