"""One form of the hybrid model, and how it does on held-out matches."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from specrank.data.arrays import Floats
from specrank.data.matches import kind_of
from specrank.fitting.hybrid.drifting import follows_time, rolled_forward
from specrank.model.forecasts import Forecasts, Link, clearly_positive
from specrank.model.problem import Estimate, Problem
from specrank.model.settings import Settings
from specrank.selection.folds import Fold, Solve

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
    _made: dict[Fold, Forecasts] = field(default_factory=dict, init=False)

    @cached_property
    def estimate(self) -> Estimate:
        """With the scales fitted: on all the matches, or on the one fold of a large league."""
        if len(self.folds) == 1:
            fold = self.folds[0]
            self.by_fold[fold] = self.solve(fold.train, self.settings, self.start_on(fold))
            return self.by_fold[fold]
        start = self.amplified(self.parent.estimate) if self.parent else None
        return self.solve(self.problem.roughly, self.settings, start)

    @property
    def fixed(self) -> Settings:
        return {**self.settings, **self.estimate.settings}

    def amplified(self, start: Estimate) -> Estimate:
        return start if self.gain == 1 else scaled(start, self.gain)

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
        for fold in folds:
            if fold not in self._made:
                self._made[fold] = self._forecasts_on(fold)
        return Forecasts.join([self._made[fold] for fold in folds])

    def link_on(self, folds: list[Fold]) -> Link:
        return self.forecasts_on(folds).calibrate(self.slope_doubt, self.settings["epsilon"])

    def _forecasts_on(self, fold: Fold) -> Forecasts:
        estimate, test = self.on(fold), fold.test
        if estimate.trajectory:
            return rolled_forward(estimate, test, self.settings)
        forecasts = Forecasts.of(estimate, test)
        if not self.settings["schedule"] or kind_of(test) != "pairs":
            return forecasts
        known = fold.train.played > 0
        return replace(forecasts, debut=1.0 * (known[test.a] != known[test.b]))

    def vary(self, **changes: object) -> "Trial":
        return type(self)(self.solve, self.problem, self.settings | changes, self.folds, self)

    @cached_property
    def forecasts(self) -> Forecasts:
        return self.forecasts_on(self.folds)

    @property
    def slope_doubt(self) -> float:
        return 2.0 if self.settings["margins"] and not follows_time(self.settings) else _SLOPE_DOUBT

    @cached_property
    def link(self) -> Link:
        matches, doubt, around = self.problem.matches, self.slope_doubt, None
        if doubt != _SLOPE_DOUBT and matches.date is not None and len(self.folds) > 1:
            # A small league has few later matches, and all of them hint at what a margin is worth.
            fitted = Forecasts.of(self.estimate, matches).calibrate(doubt, self.settings["epsilon"])
            doubt, around = 0.2 * fitted.slope, Link(0.9 * fitted.slope)
        return self.forecasts.calibrate(doubt, self.settings["epsilon"], around)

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


def scaled(estimate: Estimate, factor: float) -> Estimate:
    """As the start for a model whose scores are that many times as far apart."""
    trajectory = estimate.trajectory
    trajectory = trajectory and replace(
        trajectory, own=factor * trajectory.own, base=factor * trajectory.base
    )
    return replace(
        estimate,
        scores=factor * estimate.scores,
        conditions=factor * estimate.conditions,
        trajectory=trajectory,
    )
