"""Choosing the hybrid model's form, one question at a time.

Prior scales and the kernel go by marginal likelihood. Whatever changes the likelihood itself (ε,
margins, fading, drift) goes by held-out log loss, and on a dated league always on later matches.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from specrank.data.arrays import NOTHING, mean, median, thinned
from specrank.data.contests import condition_names, everyone_in
from specrank.data.counts import total_count
from specrank.data.matches import kind_of, times_of, weights_of
from specrank.errors import InputError
from specrank.fitting.design import needs_design, tie_handicap
from specrank.fitting.folds import Fold, Solve, last_date_folds, later_folds, random_folds
from specrank.fitting.forecasts import Forecasts, tempering, typical_tempering
from specrank.fitting.hybrid import echo, playing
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
from specrank.fitting.hybrid.trial import Trial, scaled
from specrank.fitting.likelihood import draw_share, resolved_draws
from specrank.fitting.method import Tuned
from specrank.fitting.problem import Problem
from specrank.fitting.settings import Settings

_PARTS = ("own", "linear", "kernel")
_LEAST_DISPERSION = 0.01
_NEARLY_CERTAIN = 0.88  # with fewer upsets, one match moves the scores too far to approximate
_FOR_ATTRITION = 4.0  # in log evidence
_FEWEST_MIXED, _FEWEST_EACH = 16, 6  # players, and their matches


class HybridSearch:
    def __init__(self, solve: Solve, problem: Problem, wanted: Settings) -> None:
        self.solve, self.problem, self.wanted = solve, problem, wanted
        self.has_margins, self.margin_scale = False, 1.0
        self.echoes = self.is_ladder = False
        self.has_races = kind_of(problem.matches) == "races"
        if (outcome := problem.matches.outcome) is not None:
            weights = weights_of(problem.matches)
            decided = (outcome != 0) & (weights > 0)
            sizes = np.abs(outcome[decided])
            self.has_margins = bool(len(sizes) and sizes.min() < sizes.max())
            if self.has_margins:
                self.margin_scale = 2 * mean(sizes, weights[decided])
        dated = problem.matches.date is not None
        self.dated = bool(dated and np.ptp(times_of(problem.matches, "drift")) > 0)
        if wanted["half_life"] is not None:
            times_of(problem.matches, "half_life")

    @cached_property
    def first(self) -> Settings:
        """The simplest form, but for whether scores move, which the filter settles on its own."""
        settings = self.simplest()
        return {**settings, **(self.choose_pace(settings) or {})}

    @cached_property
    def folds(self) -> list[Fold]:
        if not self.dated:
            return random_folds(self.problem)
        if self.wanted["half_life"] is not None and (season := last_date_folds(self.problem)):
            return season
        enough = 3_000 if self.wanted["half_life"] is None else 100  # faded scores soon go stale
        share = float(np.clip(enough / max(total_count(self.problem.matches), 1), 0.1, 0.3))
        periods = 1 if follows_time(self.first) else 5  # moving scores are rolled through theirs
        return later_folds(self.problem, share, periods)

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
                wanted["margins"] is not False and self.has_margins and not moving,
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
        unit = _unit(settings, slope)
        return bool(settings["epsilon"] or slope < 0.6 * unit or self.stretch(slope / unit) != 1)

    def concluded(self) -> Tuned:
        settings, start, link = self.best.settings, self.best.estimate, self.best.link
        if settings["schedule"] and not self.dated:
            link = playing.link_ahead(self.best, self.latest)
        if settings["place_period"] and link.slope < 1 and not self.echoes:
            link = replace(link, reach=1.5 * float(np.sqrt(np.mean(self.best.forecasts.gap**2))))
        settings = {**settings, "echo": self.echoes, "ladder": self.is_ladder}
        tuned = Tuned(settings, start, link=link, notes={"folds": len(self.best.folds)})
        if not follows_time(settings):
            # From shares of a win, or from scores that have run apart, back to the odds of winning.
            unit = _unit(settings, link.slope)
            # On later matches the slope also says how stale the scores went, not just their scale.
            stretch = self.stretch(1.0 if self.dated else link.slope / unit)
            stretch = echo.shrinkage(link.slope / unit) if self.echoes else stretch
            return _rescaled(tuned, unit * stretch, unit=unit, stretch=stretch)
        if not self.echoes or self.wanted["drift"] != "auto":
            return tuned
        factor = echo.shrinkage(link.slope)
        return _rescaled(tuned, factor, **{n: factor * settings[n] for n in ("unit", "drift")})

    @cached_property
    def usual_record(self) -> float:
        return median(self.problem.played[self.problem.played > 0])

    def stretch(self, slope: float) -> float:
        """What scores are multiplied by, so that their gaps are worth what log-odds should be.

        Results without an upset push the scores apart and widen the doubt with them, until a gap
        says little about the chance. The tempering that thin records usually bring is left alone.
        """
        played = self.problem.played
        fixed = any(self.wanted[f"{part}_scale"] not in ("cv", 0) for part in _PARTS)
        is_plain = kind_of(self.problem.matches) == "pairs" and not self.best.settings["schedule"]
        if fixed or not (is_plain and played.any()):
            return 1.0
        worth = 1 if self.best.settings["margins"] else 1 / self.best.settings["dispersion"]
        known = 1 / 4 + worth * self.usual_record / 5  # a prior of 2², and 1/5 a match
        usual = tempering(2 / known)
        ratio = slope * typical_tempering(self.best.estimate, played) / float(usual)
        return 1.0 if 0.75 < ratio < 1.33 else min(max(ratio, 0.05), 20.0)

    def simplest(self) -> Settings:
        """The wanted settings, with each open question answered the plainest way."""
        settings = {
            **self.wanted,
            "activity_scale": "cv",
            "schedule_scale": "cv",
            "idle_scale": 0.0,
        }
        settings.update(unit=1.0, stretch=1.0, dispersion=1.0, reversion=0.0, place_period=0.0)
        settings.update(margins=False, margin_scale=self.margin_scale, echo=False, ladder=False)
        plainest = {
            "epsilon": 0.0,
            "activity": False,
            "half_life": None,
            "drift": 0.0,
            "schedule": False,
            "attrition": False,
        }
        for name, plain in plainest.items():
            if settings[name] in ("cv", "auto"):
                settings[name] = plain
        if settings["epsilon"] and self.has_races:
            raise InputError(
                "A finishing order cannot be flipped. Leave epsilon out, or set it to 0."
            )
        if settings["own_scale"] != "cv" and settings["draws"] == "auto":
            settings["draws"] = "half"  # a prior that was set by hand keeps its weight
        if settings["own_scale"] == "cv" and self.has_races and _is_first_outing(self.problem):
            settings["own_scale"] = 1.0
        settings["draws"] = resolved_draws(self.problem.matches, settings["draws"])
        if settings["draws"] == "davidson":
            settings["dispersion"] = max(1 - draw_share(self.problem.matches), _LEAST_DISPERSION)
        if self.problem.covariates is None:
            if settings["own_scale"] == 0:
                raise InputError("own_scale is 0 and there are no covariates. Set it above 0.")
            settings.update(linear_scale=0.0, kernel_scale=0.0, length_scale=None)
        elif isinstance(settings["length_scale"], str):
            settings["length_scale"] = self.problem.space.median
        if settings["kernel_scale"] == "cv":
            settings["kernel_scale"] = 0.0
        return settings

    def choose_pace(self, simplest: Settings) -> Settings | None:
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
        plain = {name: simplest[name] for name in ("margins", "margin_scale", "dispersion")}
        forms = [] if wanted["margins"] is True and self.has_margins else [plain]
        if wanted["margins"] is not False and self.has_margins:
            forms.append({**plain, "margins": True, "dispersion": self.first_dispersion()})
        offsets = conditions = NOTHING
        if simplest["linear_scale"] != 0 or condition_names(self.problem.matches):
            still = {**simplest, "drift": 0.0, "activity": False, "schedule": False, "epsilon": 0.0}
            found = self.solve(self.problem.roughly, still, None)
            conditions = found.conditions
            if found.predictor:
                offsets = found.predictor(self.problem.space.x, self.problem.threads)
        return PaceSearch(self.problem.chronicle, wanted, offsets, conditions).run(forms)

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
            settings["drift"] = max(settings["drift"], usual_drift(self.problem.chronicle) / 2)
        if follows_time(plain.settings) or not settings["margins"]:
            return replace(fixed, settings=settings, by_fold={})
        unit = _unit(settings, plain.link.slope)
        return replace(fixed, settings={**settings, "unit": unit}, gain=unit, by_fold={})

    def direction_is_open(self) -> bool:
        """From the back, a tie of half the field is more than Efron's approximation can take."""
        if not (self.wanted["attrition"] == "auto" and self.has_races):
            return False
        fields = everyone_in(self.problem.matches)
        is_placed = (fields.tied_with(fields.starts[1:] - 1) - 1).sum() < 0.4 * len(fields.players)
        return bool(is_placed) and not _is_first_outing(self.problem)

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

    def first_dispersion(self) -> float:
        """A share of a win is less noisy than a win, so it weighs at least this much more."""
        matches = self.problem.matches
        assert matches.outcome is not None
        squares = np.tanh(matches.outcome / self.margin_scale) ** 2
        return mean(squares, weights_of(matches))

    def choose_margins(self) -> None:
        dispersion = self.first_dispersion()
        trial = self.best.vary(margins=True, dispersion=dispersion)
        if self.wanted["margins"] is not True and not trial.beats(self.best, 0):
            return
        self.best, held_out = trial, trial.forecasts
        if len(held_out.gap):  # Pearson's estimate, less what doubt about the scores explains
            expected = np.tanh(held_out.gap / 2)
            errors = (np.tanh(held_out.outcome / self.margin_scale) - expected) ** 2
            measured = float(errors.mean() / max((1 - expected**2).mean(), 1e-9))
            if measured < 0.8 * dispersion:
                self.best = self.best.vary(dispersion=max(measured, _LEAST_DISPERSION))

    def measure_draws(self) -> None:
        """A result worth p has the variance p(1 - p) less a quarter of the chance of a draw."""
        best, matches = self.best, self.problem.matches
        if best.settings["margins"]:  # their dispersion has allowed for draws
            return
        fitted = Forecasts.of(best.estimate, matches[thinned(len(matches), 100_000)])
        allowed = np.average(1 - np.tanh(fitted.gap / 2) ** 2, weights=fitted.weight + 1e-300)
        measured = max(
            1 - draw_share(matches) / max(allowed, 1e-9), best.settings["dispersion"] / 2
        )
        if measured < 0.93 * best.settings["dispersion"]:
            self.best = best.vary(dispersion=max(float(measured), _LEAST_DISPERSION))

    def epsilon_is_open(self) -> bool:
        return self.wanted["epsilon"] == "cv" and not self.has_races

    def choose_epsilon(self) -> None:
        """The loss is not convex with ε above 0, so each trial starts from the last answer."""
        for _ in range(0 if self.best.settings["place_period"] else 4):  # stale places mimic flips
            best = self.best
            link = best.forecasts.calibrate(slope_doubt=2.0)
            if link.flip in (0, best.settings["epsilon"]):
                return
            trial = replace(self.best.vary(epsilon=link.flip), gain=link.slope)
            if not trial.beats(best, 0 if best.settings["epsilon"] else 2):
                return
            self.best = trial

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


def _is_first_outing(problem: Problem) -> bool:
    """One order is as likely at any spread of skill. It takes second races to show that."""
    return bool((problem.played > 1).sum() < (problem.played > 0).sum() / 5)


def _unit(settings: Settings, slope: float) -> float:
    return min(max(slope, 0.25), 8.0) if settings["margins"] else 1.0


def _rescaled(tuned: Tuned, factor: float, **changes: float) -> Tuned:
    """With scores that many times as far apart, and the same chances."""
    start, link, settings = tuned.start, tuned.link, {**tuned.settings, **changes}
    assert start is not None
    assert link is not None
    scales = {name: factor * scale for name, scale in start.settings.items()}
    start = replace(scaled(start, factor), home=factor * start.home, settings=scales)
    for name in ("activity_scale", "schedule_scale"):
        settings[name] = "cv" if settings[name] == "cv" else factor * settings[name]
    link = replace(link, slope=link.slope / factor)
    return replace(tuned, settings=settings, start=start, link=link)
