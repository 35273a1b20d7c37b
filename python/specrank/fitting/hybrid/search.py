"""Choosing the hybrid model's form, one question at a time.

Prior scales and the kernel go by marginal likelihood. Whatever changes the likelihood itself (ε,
margins, fading) or is computed from the results (activity) goes by held-out log loss.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from specrank.data.arrays import Floats
from specrank.data.counts import total_count
from specrank.data.matches import times_of, weights_of
from specrank.errors import InputError
from specrank.fitting.folds import Fold, Solve, later_folds, random_folds
from specrank.fitting.forecasts import tempering, typical_tempering
from specrank.fitting.hybrid.trial import Trial
from specrank.fitting.method import Tuned
from specrank.fitting.problem import Problem
from specrank.fitting.settings import Settings

_FEWEST_FOR_ACTIVITY = 20  # players: among fewer, it cannot be told from their own terms


class HybridSearch:
    def __init__(self, solve: Solve, problem: Problem, wanted: Settings) -> None:
        self.solve, self.problem, self.wanted = solve, problem, wanted
        self.has_margins, self.margin_scale = False, 1.0
        if (outcome := problem.matches.outcome) is not None:
            weights = weights_of(problem.matches)
            decided = (outcome != 0) & (weights > 0)
            sizes = np.abs(outcome[decided])
            self.has_margins = bool(len(sizes) and sizes.min() < sizes.max())
            if self.has_margins:
                self.margin_scale = 2 * float(np.average(sizes, weights=weights[decided]))

    @cached_property
    def folds(self) -> list[Fold]:
        """Fading is for forecasts, so with it every question is judged on the latest matches."""
        if self.wanted["half_life"] is None:
            return random_folds(self.problem)
        times_of(self.problem.matches, "half_life")
        share = float(np.clip(100 / max(total_count(self.problem.matches), 1), 0.1, 0.3))
        return later_folds(self.problem, share, most=5) or random_folds(self.problem)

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
        self.best = Trial(self.solve, self.problem, first, self.folds)
        for choose in steps:
            choose()

        unit = min(max(self.best.link.slope, 0.25), 8.0) if self.best.settings["margins"] else 1.0
        stretch = self.stretch(self.best.link.slope / unit)
        factor, start = unit * stretch, self.best.estimate
        scales = {name: factor * scale for name, scale in start.settings.items()}
        start = replace(
            start, scores=factor * start.scores, home=factor * start.home, settings=scales
        )
        settings = {**self.best.settings, "unit": unit, "stretch": stretch}
        if settings["activity_scale"] != "cv":
            settings["activity_scale"] *= factor
        link = replace(self.best.link, slope=self.best.link.slope / factor)
        return Tuned(settings, start, link=link, notes={"folds": len(self.folds)})

    def stretch(self, slope: float) -> float:
        """What scores are multiplied by, so that their gaps are worth what log-odds should be.

        Results without an upset push the scores apart and widen the doubt with them, until a gap
        says little about the chance. The tempering that thin records usually bring is left alone.
        """
        played = self.problem.played
        fixed = any(
            self.wanted[f"{part}_scale"] not in ("cv", 0) for part in ("own", "linear", "kernel")
        )
        if fixed or not played.any():
            return 1.0
        usual = tempering(2 / (1 / 4 + np.median(played[played > 0]) / 5))  # prior 2², 1/5 a match
        ratio = slope * typical_tempering(self.best.estimate, played) / float(usual)
        return 1.0 if 0.75 < ratio < 1.33 else min(max(ratio, 0.05), 20.0)

    def simplest(self) -> Settings:
        """The wanted settings, with each open question answered the plainest way."""
        settings = {
            **self.wanted,
            "activity_scale": "cv",
            "unit": 1.0,
            "stretch": 1.0,
            "dispersion": 1.0,
        }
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

    def vary(self, **changes: object) -> Trial:
        settings = {**self.best.settings, **changes}
        return Trial(self.solve, self.problem, settings, self.folds, self.best)

    def choose_half_life(self) -> None:
        span, misses = np.ptp(times_of(self.problem.matches, "half_life")), 0
        for halvings in range(1, 12 if span else 1):
            trial = self.vary(half_life=float(span / 2**halvings))
            self.best, misses = (trial, 0) if trial.beats(self.best, 0) else (self.best, misses + 1)
            if misses >= 2 and halvings >= 6:
                break

    def choose_margins(self) -> None:
        """A margin becomes a share of a win. That is less noisy than a win, so it weighs more."""
        outcome = self.problem.matches.outcome
        assert outcome is not None
        squares = np.tanh(outcome / self.margin_scale) ** 2
        dispersion = float(np.average(squares, weights=weights_of(self.problem.matches)))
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
            trial = replace(self.vary(epsilon=link.flip), gain=link.slope)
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
        plain, played = self.best, self.problem.played[self.problem.played > 0]
        if len(played) < _FEWEST_FOR_ACTIVITY or np.ptp(played) == 0:
            return
        widest = self.vary(activity=True)
        if not widest.beats(plain, 1.5):
            return
        latest, narrow = later_folds(self.problem, 0.2), total_count(self.problem.matches) ** -0.5
        narrower = [self.vary(activity=True, activity_scale=k * narrow) for k in (6, 3, 1.5)]

        def forecast_losses(trial: Trial) -> Floats:
            return trial.forecasts_on(latest).losses(trial.link)

        baseline, most = forecast_losses(plain), 0.0
        for trial in (widest, *narrower):
            ahead = baseline - forecast_losses(trial)
            gain = (plain.losses - trial.losses).mean() + 2 * ahead.sum() / max(len(ahead), 1)
            if gain > most and ahead.sum() >= 0:
                self.best, most = trial, gain
