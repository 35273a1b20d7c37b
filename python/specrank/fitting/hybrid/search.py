"""Choosing the hybrid model's form, one question at a time.

Prior scales and the kernel go by marginal likelihood. Whatever changes the likelihood itself (ε,
margins, fading) or is computed from the results (activity) goes by held-out log loss.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from specrank.data.arrays import Floats
from specrank.data.matches import times_of
from specrank.errors import InputError
from specrank.fitting.forecasts import Forecasts, Link, clearly_positive
from specrank.fitting.method import Tuned
from specrank.fitting.problem import Estimate, Problem
from specrank.fitting.settings import Settings
from specrank.fitting.tuning import Fold, Solve, latest_fold, random_folds, validate

_CLEAR_EVIDENCE = 2.0  # a kernel that is not needed would blur the linear effects
_SLOPE_DOUBT = 0.3  # the model's own log-odds need little correction


@dataclass
class Trial:
    """One form of the model, with its scales fitted and its held-out predictions made on demand."""

    solve: Solve
    settings: Settings
    estimate: Estimate
    folds: list[Fold]

    @property
    def fixed(self) -> Settings:
        return {**self.settings, **self.estimate.settings}

    @cached_property
    def forecasts(self) -> Forecasts:
        if len(self.folds) == 1:  # the scales were fitted on that fold
            return Forecasts.of(self.estimate, self.folds[0].test)
        return validate(self.solve, self.folds, self.fixed, self.estimate)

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


class HybridSearch:
    def __init__(self, solve: Solve, problem: Problem, wanted: Settings) -> None:
        self.solve, self.problem, self.wanted = solve, problem, wanted
        outcome = problem.matches.outcome
        sizes = np.abs(outcome[outcome != 0]) if outcome is not None else np.empty(0)
        self.has_margins = bool(len(sizes) and sizes.min() < sizes.max())
        self.margin_scale = float(2 * sizes.mean()) if self.has_margins else 1.0

    @cached_property
    def folds(self) -> list[Fold]:
        return random_folds(self.problem)

    def run(self) -> Tuned:
        wanted, first = self.wanted, self.simplest()
        open_questions = [
            (wanted["half_life"] == "cv", self.choose_half_life),
            (wanted["margins"] is not False and self.has_margins, self.choose_margins),
            (wanted["epsilon"] == "cv", self.choose_epsilon),
            (self.kernel_is_open(), self.choose_kernel),
            (wanted["activity"] == "auto", self.choose_activity),
        ]
        steps = [choose for is_open, choose in open_questions if is_open]
        if not steps:
            return Tuned(first)
        self.best = self.trial(first, None, self.folds)
        for choose in steps:
            choose()

        settings, start, link = self.best.settings, self.best.estimate, self.best.link
        if settings["margins"]:  # from shares of a win back to the log-odds of winning
            unit = min(max(link.slope, 0.25), 8.0)
            scales = {name: unit * scale for name, scale in start.settings.items()}
            start = replace(
                start, scores=unit * start.scores, home=unit * start.home, settings=scales
            )
            settings, link = {**settings, "unit": unit}, replace(link, slope=link.slope / unit)
        return Tuned(settings, start, link=link, notes={"folds": len(self.folds)})

    def simplest(self) -> Settings:
        """The wanted settings, with each open question answered the plainest way."""
        settings = {**self.wanted, "activity_scale": "cv", "unit": 1.0, "dispersion": 1.0}
        settings.update(margins=False, margin_scale=self.margin_scale)
        for name, plain in (("epsilon", 0.0), ("activity", False), ("half_life", None)):
            if settings[name] in ("cv", "auto"):
                settings[name] = plain
        if self.problem.covariates is None:
            if settings["own_scale"] == 0:
                raise InputError("own_scale is 0 and there are no covariates. Set it above 0.")
            settings.update(linear_scale=0.0, kernel_scale=0.0, length_scale=None)
        elif isinstance(settings["length_scale"], str):
            settings["length_scale"] = self.problem.space.median
        if settings["kernel_scale"] == "cv":
            settings["kernel_scale"] = 0.0
        return settings

    def trial(self, settings: Settings, start: Estimate | None, folds: list[Fold]) -> Trial:
        pilot = folds[0].train if len(folds) == 1 else replace(self.problem, rough=True)
        return Trial(self.solve, settings, self.solve(pilot, settings, start), folds)

    def vary(self, folds: list[Fold] | None = None, **changes: object) -> Trial:
        settings = {**self.best.settings, **changes}
        return self.trial(settings, self.best.estimate, folds or self.folds)

    def choose_half_life(self) -> None:
        span = np.ptp(times_of(self.problem.matches, "half_life"))
        latest = latest_fold(self.problem, 0.1)
        if not latest:
            return
        best, misses = self.vary(latest), 0
        for halvings in range(1, 12):
            trial = self.vary(latest, half_life=float(span / 2**halvings))
            best, misses = (trial, 0) if trial.beats(best, 0) else (best, misses + 1)
            if misses >= 2 and halvings >= 6:
                break
        # Fading is for forecasts, so the remaining questions are judged on the latest matches too.
        self.best, self.folds = best, latest

    def choose_margins(self) -> None:
        """A margin becomes a share of a win. That is less noisy than a win, so it weighs more."""
        outcome = self.problem.matches.outcome
        assert outcome is not None
        dispersion = float(np.mean(np.tanh(outcome / self.margin_scale) ** 2))
        trial = self.vary(margins=True, dispersion=dispersion)
        if self.wanted["margins"] is not True and not trial.beats(self.best, 0):
            return
        self.best, held_out = trial, trial.forecasts
        if len(held_out.gap):  # Pearson's estimate, less what doubt about the scores explains
            expected = np.tanh(held_out.gap / 2)
            errors = (np.tanh(held_out.outcome / self.margin_scale) - expected) ** 2
            measured = float(errors.mean() / max((1 - expected**2).mean(), 1e-9))
            if measured < 0.8 * dispersion:
                self.best = self.vary(dispersion=max(measured, 0.01))

    def choose_epsilon(self) -> None:
        """The loss is not convex with ε above 0, so each trial starts from the last answer."""
        for _ in range(4):
            best = self.best
            link = best.forecasts.calibrate(slope_doubt=2.0)
            if link.flip in (0, best.settings["epsilon"]):
                return
            start = replace(best.estimate, scores=best.estimate.scores * link.slope)
            trial = self.trial({**best.settings, "epsilon": link.flip}, start, self.folds)
            if not trial.beats(best, 0 if best.settings["epsilon"] else 1):
                return
            self.best = trial

    def kernel_is_open(self) -> bool:
        scale, length = self.wanted["kernel_scale"], self.wanted["length_scale"]
        return self.problem.covariates is not None and scale != 0 and "cv" in (scale, length)

    def choose_kernel(self) -> None:
        """Shorter length scales for as long as they help; the first two always get a try."""
        longest = self.best.settings["length_scale"]
        tries = 4 if self.wanted["length_scale"] == "cv" else 1
        for step in range(tries):
            trial = self.vary(
                kernel_scale=self.wanted["kernel_scale"], length_scale=longest / 3**step
            )
            if trial.is_likelier_than(self.best):
                self.best = trial
            elif step:
                break

    def choose_activity(self) -> None:
        """Tries narrower priors too, and each must also hold on the latest matches.

        Where winners play on, the count of matches gives away past results. The fit then leans on
        it too hard, and random folds flatter it. So a loss ahead counts twice a gain on the folds.
        """
        plain = self.best
        if np.ptp(self.problem.played) == 0 or not self.vary(activity=True).beats(plain, 1.5):
            return
        latest = latest_fold(self.problem, 0.2)

        def forecast_losses(trial: Trial) -> Floats:
            return validate(self.solve, latest, trial.fixed, trial.estimate).losses(trial.link)

        baseline, most, narrow = forecast_losses(plain), 0.0, len(self.problem.matches) ** -0.5
        for scale in ("cv", 6 * narrow, 3 * narrow, 1.5 * narrow):
            settings = {**plain.settings, "activity": True, "activity_scale": scale}
            trial = self.trial(settings, plain.estimate, self.folds)
            ahead = baseline - forecast_losses(trial)
            gain = (plain.losses - trial.losses).mean() + 2 * ahead.sum() / max(len(ahead), 1)
            if gain > most and ahead.sum() >= 0:
                self.best, most = trial, gain
