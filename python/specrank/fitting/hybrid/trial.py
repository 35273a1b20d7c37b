"""One form of the hybrid model, and how it does on held-out matches."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from specrank.data.arrays import Floats
from specrank.fitting.folds import Fold, Solve
from specrank.fitting.forecasts import Forecasts, Link, clearly_positive
from specrank.fitting.problem import Estimate, Problem
from specrank.fitting.settings import Settings

_CLEAR_EVIDENCE = 2.0  # a kernel that is not needed would blur the linear effects
_SLOPE_DOUBT = 0.3  # the model's own log-odds need little correction


@dataclass
class Trial:
    """One form of the model, with its scales fitted and its held-out predictions made on demand.

    With ε above 0 the loss is not convex, and a solve remembers where it started. So each fold
    starts from the parent's estimate on that same fold, times `gain`.
    """

    solve: Solve
    problem: Problem
    settings: Settings
    folds: list[Fold]
    parent: "Trial | None" = None
    gain: float = 1.0
    by_fold: dict[Fold, Estimate] = field(default_factory=dict)

    @cached_property
    def estimate(self) -> Estimate:
        """With the scales fitted: on all the matches, or on the one fold of a large league."""
        if len(self.folds) == 1:
            fold = self.folds[0]
            self.by_fold[fold] = self.solve(fold.train, self.settings, self.start_on(fold))
            return self.by_fold[fold]
        start = self.amplified(self.parent.estimate) if self.parent else None
        return self.solve(replace(self.problem, rough=True), self.settings, start)

    @property
    def fixed(self) -> Settings:
        return {**self.settings, **self.estimate.settings}

    def amplified(self, start: Estimate) -> Estimate:
        return replace(start, scores=self.gain * start.scores)

    def start_on(self, fold: Fold) -> Estimate | None:
        if self.parent and (fold in self.parent.by_fold or self.settings["epsilon"] > 0):
            return self.amplified(self.parent.on(fold))
        return None

    def on(self, fold: Fold) -> Estimate:
        settings = self.fixed
        if fold not in self.by_fold:
            self.by_fold[fold] = self.solve(fold.train, settings, self.start_on(fold))
        return self.by_fold[fold]

    def forecasts_on(self, folds: list[Fold]) -> Forecasts:
        return Forecasts.join([Forecasts.of(self.on(fold), fold.test) for fold in folds])

    @cached_property
    def forecasts(self) -> Forecasts:
        return self.forecasts_on(self.folds)

    @property
    def slope_doubt(self) -> float:
        return 2.0 if self.settings["margins"] else _SLOPE_DOUBT

    @cached_property
    def link(self) -> Link:
        return self.forecasts.calibrate(self.slope_doubt, self.settings["epsilon"])

    @cached_property
    def losses(self) -> Floats:
        return self.forecasts.losses(self.link)

    def beats(self, other: "Trial", standard_errors: float) -> bool:
        return clearly_positive(other.losses - self.losses, standard_errors)

    def is_likelier_than(self, other: "Trial") -> bool:
        """With ε above 0, the averaged loss is no bound on the evidence, so the folds decide."""
        if self.settings["epsilon"] > 0 and self.folds:
            return self.beats(other, 1)
        return self.estimate.evidence > other.estimate.evidence + _CLEAR_EVIDENCE
