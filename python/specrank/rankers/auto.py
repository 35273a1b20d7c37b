"""The default method."""

from dataclasses import dataclass, replace

from specrank.errors import ConvergenceError
from specrank.rankers import registry
from specrank.rankers.base import Ranker
from specrank.rankers.forecasts import Forecasts, clearly_positive
from specrank.rankers.hybrid import HybridRank
from specrank.rankers.hybrid_search import HybridSearch
from specrank.rankers.method import Tuned
from specrank.rankers.problem import Problem
from specrank.rankers.settings import Settings, Tunable
from specrank.rankers.tuning import validate

# Methods that hybrid does not contain, at settings that need no tuning. With covariates, only
# those that can score newcomers, so that `predict` never depends on the choice.
_RIVALS: dict[str, Settings] = {"svd": {}, "rc": {}, "serial": {}}
_COVARIATE_RIVALS: dict[str, Settings] = {
    "svdc": {"ridge": 0.01},
    "cc": {"ridge": 0.01, "match_ridge": 1.0, "n_components": 64},
    "svdk": {"ridge": 0.01, "length_scale": "median", "n_components": 128},
}
_STANDARD_ERRORS = 3.0  # strict, because several rivals each get a chance to be lucky


@dataclass(kw_only=True, eq=False, repr=False)
class AutoRank(Ranker):
    """`hybrid`, unless another method beats it on held-out matches by more than the noise.

    `info_["method"]` is the choice, and `info_["reason"]` says why.

    Parameters
    ----------
    half_life
        As in HybridRank. No other method fades old matches, so setting it chooses `hybrid`.
    """

    half_life: Tunable | None = None

    _covariates = "optional"
    _predicts = True

    @classmethod
    def _tune(cls, problem: Problem, settings: Settings) -> Tuned:
        search = HybridSearch(HybridRank._solve, problem, {**HybridRank().get_params(), **settings})
        tuned, folds = replace(search.run(), method="hybrid"), search.folds
        ours = search.best.forecasts
        if settings["half_life"] is not None or not ours.results.any():
            cause = "half_life was set" if settings["half_life"] else "too few results to hold out"
            return replace(
                tuned, notes={**tuned.notes, "reason": f"{cause}, so no other method was tried"}
            )

        common = {name: settings[name] for name in Ranker.__dataclass_fields__}
        rivals = list((_RIVALS if problem.covariates is None else _COVARIATE_RIVALS).items())
        tried: dict[str, tuple[Forecasts, Settings]] = {}
        for name, fixed in rivals if problem.size <= 5_000 else rivals[:2]:
            rival = registry.make_ranker(name, **common, **fixed)
            resolved = rival._tune(problem, rival.get_params()).settings
            try:
                tried[name] = validate(rival._solve, folds, resolved), resolved
            except ConvergenceError:
                continue  # a rival that finds no answer has lost

        accuracies = {"hybrid": ours.accuracy(), **{n: f.accuracy() for n, (f, _) in tried.items()}}
        figures = ", ".join(f"{name} {accuracy:.3f}" for name, accuracy in accuracies.items())
        verdict = "no other method beat it"
        name = max(accuracies, key=accuracies.__getitem__)
        if name in tried and clearly_positive(
            tried[name][0].hits() - ours.hits(), _STANDARD_ERRORS
        ):
            tuned, verdict = Tuned(tried[name][1], method=name), "it beat hybrid"
        reason = (
            f"{verdict} by more than the noise on {len(ours.gap):,} held-out matches "
            f"(accuracy: {figures})"
        )
        return replace(
            tuned, notes={"folds": len(folds), "reason": reason, "held_out_accuracy": accuracies}
        )
