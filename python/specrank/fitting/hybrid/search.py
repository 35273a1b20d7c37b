"""Choosing the hybrid model's form, one question at a time.

Prior scales and the kernel go by marginal likelihood. Whatever changes the likelihood itself (ε,
margins, fading, drift) goes by held-out log loss, and on a dated league always on later matches.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from specrank.data.arrays import NOTHING
from specrank.data.columns import times_of
from specrank.data.contests import condition_names, everyone_in
from specrank.data.counts import total_count
from specrank.data.matches import kind_of
from specrank.errors import InputError
from specrank.fitting.hybrid import echo, outcomes, playing
from specrank.fitting.hybrid.drifting import follows_time
from specrank.fitting.hybrid.pace import PaceSearch, usual_drift
from specrank.fitting.hybrid.parts import fixed_places
from specrank.fitting.hybrid.periods import place_period
from specrank.fitting.hybrid.screens import (
    KERNEL_SCREENED_FROM,
    LeftOutTrial,
    can_screen_kernels,
    may_bend,
)
from specrank.fitting.hybrid.simplest import is_first_outing, simplest
from specrank.fitting.hybrid.trial import Trial
from specrank.fitting.hybrid.units import rescaled, stretch_of, unit_of
from specrank.fitting.method import Tuned
from specrank.model.design import needs_design, tie_handicap
from specrank.model.forecasts import Link
from specrank.model.problem import Problem
from specrank.model.settings import Settings
from specrank.selection.folds import Fold, Solve, last_date_folds, later_folds, random_folds

_NEARLY_CERTAIN = 0.88  # with fewer upsets, one match moves the scores too far to approximate
_FOR_ATTRITION = 4.0  # in log evidence
_FINISHERS_REFITTED = 500_000  # in all the fits that serve only the link
_FEWEST_MIXED, _FEWEST_EACH = 16, 6  # players, and their matches


class HybridSearch:
    def __init__(self, solve: Solve, problem: Problem, wanted: Settings) -> None:
        self.solve, self.problem, self.wanted = solve, problem, wanted
        self.margins = outcomes.Margins.of(problem.matches)
        self.echoes = self.is_ladder = False
        self.has_races = kind_of(problem.matches) == "races"
        dated = problem.matches.date is not None
        self.dated = bool(dated and np.ptp(times_of(problem.matches, "drift")) > 0)
        if wanted["half_life"] is not None:
            times_of(problem.matches, "half_life")

    @cached_property
    def first(self) -> Settings:
        """The simplest form, but for whether scores move, which the filter settles on its own."""
        settings = simplest(self.problem, self.wanted, self.margins.scale if self.margins else 1.0)
        return {**settings, **(self.choose_pace(settings) or {})}

    @cached_property
    def folds(self) -> list[Fold]:
        if not self.dated:
            return random_folds(self.problem)
        if self.wanted["half_life"] is not None and (season := last_date_folds(self.problem)):
            return season
        periods = 1 if follows_time(self.first) else 5  # moving scores are rolled through theirs
        return later_folds(self.problem, self.later_share, periods)

    @property
    def later_share(self) -> float:
        enough = 3_000 if self.wanted["half_life"] is None else 100  # faded scores soon go stale
        return float(np.clip(enough / max(total_count(self.problem.matches), 1), 0.1, 0.3))

    @cached_property
    def latest(self) -> list[Fold]:
        return self.folds if self.dated else later_folds(self.problem, 0.2)

    @cached_property
    def best(self) -> Trial:
        return Trial(self.solve, self.problem, self.first, self.folds)

    def run(self) -> Tuned:
        wanted, moving = self.wanted, follows_time(self.first)
        weighing = [
            (
                wanted["margins"] is not False and bool(self.margins) and not moving,
                self.choose_margins,
            ),
            (self.first["draws"] == "davidson", self.measure_draws),
        ]
        questions = [
            (self.direction_is_open(), self.choose_direction),
            (wanted["half_life"] == "cv", self.choose_half_life),
            *weighing,
            (schedule_is_open := self.schedule_is_open(), self.choose_schedule),
            (self.epsilon_is_open(), self.choose_epsilon),
            (self.kernel_is_open(), self.choose_kernel),
            (wanted["activity"] == "auto" and not self.dated, self.choose_activity),
        ]
        if not any(is_open for is_open, _ in questions):
            return Tuned(self.first)
        if not schedule_is_open and self.may_skip_folds():
            self.best = LeftOutTrial(self.solve, self.problem, self.first, [])
            _answer(weighing)
            if not self.has_doubts():
                return self.concluded()
            del self.best
        _answer(questions)
        return self.concluded()

    def may_skip_folds(self) -> bool:
        """Whether the league is plain and well mixed enough for one fit to speak for them."""
        problem, first, played = self.problem, self.first, self.problem.played
        if self.dated or needs_design(problem.matches) or self.wanted["half_life"]:
            return False
        if first["epsilon"] or first["activity"] or first["schedule"] or first["own_scale"] == 0:
            return False
        fewest = _FEWEST_MIXED if problem.covariates is None else KERNEL_SCREENED_FROM
        return bool((played >= _FEWEST_EACH).sum() >= max(fewest, problem.size / 3))

    def has_doubts(self) -> bool:
        """Whether anything in the best trial calls for a closer look."""
        best, wanted = self.best, self.wanted
        return (
            (wanted["activity"] == "auto" and playing.activity_is_open(best))
            or best.forecasts.accuracy() > _NEARLY_CERTAIN
            or self.misfits()
            or (self.epsilon_is_open() and best.forecasts.calibrate(slope_doubt=2.0).flip > 0)
            or (self.kernel_is_open() and bool(self.length_scales()[0]))
        )

    def misfits(self) -> bool:
        """Whether results are flipped, or the gaps are not worth what the model takes them for."""
        settings, slope = self.best.settings, self.best.link.slope
        unit = unit_of(settings, slope)
        return bool(
            settings["epsilon"]
            or slope < 0.6 * unit
            or stretch_of(self.best, self.wanted, slope / unit) != 1
        )

    def concluded(self) -> Tuned:
        settings, start, link = self.best.settings, self.best.estimate, self.link_ahead()
        if settings["place_period"] and link.slope < 1 and not self.echoes:
            link = replace(link, reach=1.5 * float(np.sqrt(np.mean(self.best.forecasts.gap**2))))
        settings = {**settings, "echo": self.echoes, "ladder": self.is_ladder}
        tuned = Tuned(settings, start, link=link, notes={"folds": len(self.best.folds)})
        if not follows_time(settings):
            # From shares of a win, or from scores that have run apart, back to the odds of winning.
            unit = unit_of(settings, link.slope)
            # On later matches the slope also says how stale the scores went, not just their scale.
            stretch = stretch_of(self.best, self.wanted, 1.0 if self.dated else link.slope / unit)
            stretch = echo.shrinkage(link.slope / unit) if self.echoes else stretch
            return rescaled(tuned, unit * stretch, unit=unit, stretch=stretch)
        if not self.echoes or self.wanted["drift"] != "auto":
            return tuned
        factor = echo.shrinkage(link.slope)
        return rescaled(tuned, factor, **{n: factor * settings[n] for n in ("unit", "drift")})

    def link_ahead(self) -> Link:
        """For matches to come, which the folds that chose the form do not always stand for."""
        if self.has_races and self.best.estimate.trajectory:
            return self.link_for_races()
        if self.best.settings["schedule"] and not self.dated:
            return playing.link_ahead(self.best, self.latest)
        return self.best.link

    def link_for_races(self) -> Link:
        """The filter plays a race as duels, and so soon hides how sure the model is of whole
        orders. Starting it again from a fresh fit, several times over, keeps it close to the model.
        """
        fits = min(_FINISHERS_REFITTED // len(everyone_in(self.problem.matches).players), 10)
        folds = later_folds(self.problem, self.later_share, fits) if fits > 1 else []
        return self.best.link_on(folds if len(folds) > 1 else self.folds)

    def choose_pace(self, start: Settings) -> Settings | None:
        wanted, drift = self.wanted, self.wanted["drift"]
        barred = (
            "half_life"
            if wanted["half_life"]
            else "own_scale=0"
            if wanted["own_scale"] == 0
            else None
        )
        if drift not in ("auto", 0):
            if barred:
                raise InputError(
                    f"Scores cannot drift with {barred}. Leave it out, or set drift=0."
                )
        elif barred or not self.dated or (drift == 0 and wanted["activity"] is not True):
            return None
        plain = {name: start[name] for name in ("margins", "margin_scale", "dispersion")}
        forms = [] if wanted["margins"] is True and self.margins else [plain]
        if wanted["margins"] is not False and self.margins:
            forms.append({**plain, "margins": True, "dispersion": self.margins.dispersion})
        offsets = conditions = NOTHING
        if start["linear_scale"] != 0 or condition_names(self.problem.matches):
            still = {**start, "drift": 0.0, "activity": False, "schedule": False, "epsilon": 0.0}
            found = self.solve(self.problem.roughly, still, None)
            conditions = found.conditions
            if found.predictor:
                offsets = found.predictor(self.problem.space.x, self.problem.threads)
        return PaceSearch(self.problem.timeline, wanted, offsets, conditions).run(forms)

    @property
    def may_move(self) -> bool:
        wanted = self.wanted
        return (
            self.dated
            and not wanted["half_life"]
            and 0 not in (wanted["drift"], wanted["own_scale"])
        )

    def schedule_is_open(self) -> bool:
        wanted = self.wanted["schedule"]
        undecided = wanted == "auto" or (wanted and self.may_move)
        return bool(undecided and len(fixed_places(self.problem)[1]))

    def choose_schedule(self) -> None:
        plain = self.best.vary(schedule=False) if self.best.settings["schedule"] else self.best
        fixed, moving = plain.vary(schedule=True), None
        rising = echo.winners_move_up(self.problem, fixed.estimate.scores)
        # Undated rows may be in any order, and then only the own terms give an echo away.
        echoes = (rising or not self.dated) and echo.explains_luck(fixed)
        if self.may_move and not rising and (matches := place_period(self.problem)):
            moving = self.moving(fixed, matches, plain)
        choice = playing.ScheduleChoice(plain, fixed, moving, self.latest)
        chosen = choice.best(echoes)
        self.best = chosen or self.best
        if self.best.settings["schedule"]:
            self.is_ladder = self.best is moving or choice.brings_news(self.best)
            self.echoes = echoes or (rising and self.best.link_on(self.latest).slope < 0.7)
        if chosen and chosen is not moving and self.wanted["drift"] == "auto":
            self.slow_down()

    def slow_down(self) -> None:
        """The filter knows no schedule, and takes finding a player's level for drift."""
        settings = self.best.settings
        reversion = 0.0 if self.wanted["reversion"] == "cv" else settings["reversion"]
        if settings["drift"]:
            trial = self.best.vary(drift=settings["drift"] / 3, reversion=reversion)
            self.best = trial if trial.beats(self.best, 0) else self.best

    def moving(self, fixed: Trial, matches: float, plain: Trial) -> Trial:
        """The own terms drift a little too, to take up what the places miss."""
        settings = {
            **fixed.settings,
            "place_period": matches,
            "reversion": 0.0,
            "schedule_scale": 2.0,
        }
        if self.wanted["drift"] == "auto":
            settings["drift"] = max(settings["drift"], usual_drift(self.problem.timeline) / 2)
        if follows_time(plain.settings) or not settings["margins"]:
            return replace(fixed, settings=settings, by_fold={})
        unit = unit_of(settings, plain.link.slope)
        return replace(fixed, settings={**settings, "unit": unit}, gain=unit, by_fold={})

    def direction_is_open(self) -> bool:
        """From the back, a tie of half the field is more than Efron's approximation can take."""
        if not (self.wanted["attrition"] == "auto" and self.has_races):
            return False
        fields = everyone_in(self.problem.matches)
        is_placed = (fields.tied_with(fields.starts[1:] - 1) - 1).sum() < 0.4 * len(fields.players)
        return bool(is_placed) and not is_first_outing(self.problem)

    def choose_direction(self) -> None:
        trial = self.best.vary(attrition=True)
        fitted = self.folds[0].train if len(self.folds) == 1 else self.problem
        gain = trial.estimate.evidence - self.best.estimate.evidence + tie_handicap(fitted.matches)
        self.best = trial if gain > _FOR_ATTRITION else self.best

    def choose_activity(self) -> None:
        self.best = playing.with_activity(self.best, lambda: self.latest)

    def choose_half_life(self) -> None:
        span, misses = np.ptp(times_of(self.problem.matches, "half_life")), 0
        for halvings in range(1, 12 if span else 1):
            trial = self.best.vary(half_life=float(span / 2**halvings))
            self.best, misses = (trial, 0) if trial.beats(self.best, 0) else (self.best, misses + 1)
            if misses >= 2 and halvings >= 6:
                break

    def choose_margins(self) -> None:
        assert self.margins
        self.best = outcomes.with_margins(self.best, self.margins, self.wanted["margins"] is True)

    def measure_draws(self) -> None:
        self.best = outcomes.with_measured_draws(self.best)

    def epsilon_is_open(self) -> bool:
        return self.wanted["epsilon"] == "cv" and not self.has_races

    def choose_epsilon(self) -> None:
        self.best = outcomes.with_flips(self.best)

    def kernel_is_open(self) -> bool:
        scale, length = self.wanted["kernel_scale"], self.wanted["length_scale"]
        return self.problem.covariates is not None and scale != 0 and "cv" in (scale, length)

    def length_scales(self) -> tuple[list[float], int]:
        """Those to try, from the longest, and how many of them get a try whatever the others do."""
        longest, is_open = self.best.settings["length_scale"], self.wanted["length_scale"] == "cv"
        scales = [longest / 3**step for step in range(4 if is_open else 1)]
        if self.wanted["kernel_scale"] != "cv" or not can_screen_kernels(self.best):
            return scales, 2
        signs = [step for step, scale in enumerate(scales) if may_bend(self.best, scale)]
        return (scales, max(signs[-1] + 1, 2)) if signs else ([], 0)

    def choose_kernel(self) -> None:
        """Shorter length scales for as long as they help."""
        scales, sure = self.length_scales()
        for tried, scale in enumerate(scales, 1):
            trial = self.best.vary(kernel_scale=self.wanted["kernel_scale"], length_scale=scale)
            if trial.is_likelier_than(self.best):
                self.best = trial
            elif tried >= sure:
                break


def _answer(questions: list[tuple[bool, Callable[[], None]]]) -> None:
    for is_open, choose in questions:
        if is_open:
            choose()
