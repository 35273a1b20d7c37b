"""Whether to learn from how much a player plays, and whom.

Where winners play on, both give away past results. The fit then leans on them too hard, and random
folds flatter it. So each must also hold on the latest matches, with a narrower prior if need be.
"""

from collections.abc import Callable
from dataclasses import dataclass

from specrank.data.arrays import Floats
from specrank.data.counts import total_count
from specrank.fitting.hybrid.screens import may_count_activity
from specrank.fitting.hybrid.trial import Trial
from specrank.model.forecasts import Link, clearly_positive
from specrank.selection.folds import Fold

# Among fewer players the evidence is thin, and one more match could switch it and reorder them.
_FEWEST_FOR_ACTIVITY = 50
# A ladder ranked without its schedule loses far more than a league wrongly given one. So the
# schedule is left out only on evidence against it.
_EVIDENCE_AGAINST, _EVIDENCE_FOR = 4.0, 5.0
_MUCH_NEWS, _NEARLY_ALL_NEWS = 0.3, 0.75
_AFFORDABLE = 0.01  # in log loss; a large league would find any loss significant
_WORTHWHILE = 0.001  # in log loss, on a dated league: finding places slows every update


def activity_is_open(plain: Trial) -> bool:
    return (plain.problem.played > 0).sum() >= _FEWEST_FOR_ACTIVITY and may_count_activity(plain)


def with_activity(plain: Trial, latest: Callable[[], list[Fold]]) -> Trial:
    """A loss on the latest matches counts twice a gain on the folds."""
    if not activity_is_open(plain):
        return plain
    widest = plain.vary(activity=True)
    if not widest.beats(plain, 1.5):
        return plain
    narrower = [plain.vary(activity=True, activity_scale=s) for s in _narrow(plain, 6, 3, 1.5)]

    def forecast_losses(trial: Trial) -> Floats:
        return trial.forecasts_on(latest()).losses(trial.link)

    best, baseline, most = plain, forecast_losses(plain), 0.0
    for trial in (widest, *narrower):
        ahead = baseline - forecast_losses(trial)
        gain = (plain.losses - trial.losses).mean() + 2 * ahead.sum() / max(len(ahead), 1)
        if gain > most and ahead.sum() >= 0:
            best, most = trial, gain
    return best


@dataclass(frozen=True)
class ScheduleChoice:
    """Between no schedule, places that are fixed, and places that move."""

    plain: Trial
    fixed: Trial
    moving: Trial | None
    latest: list[Fold]

    def best(self, echoes: bool) -> Trial | None:
        """None if the schedule is best left out."""
        if max(map(self._evidence, self._candidates())) < -_EVIDENCE_AGAINST:
            return None
        if echoes and self._news(self.fixed) <= _MUCH_NEWS:  # the results in hand made the pairings
            return None
        # On a ladder the matches are between neighbours and near even, so they can confirm little.
        # There the schedule stays unless it clearly loses.
        if self.moving and self._is_moving_ladder(self.moving) and not self._loses(self.moving, 4):
            return self.moving
        if self._is_ladder():
            return None if self._loses(self.fixed, 3) else self.fixed
        return self._earned()

    def brings_news(self, trial: Trial) -> bool:
        """Whether the ranking owes much to the schedule."""
        return self._news(trial) > _MUCH_NEWS / 2

    def _is_ladder(self) -> bool:
        """Groups of very unequal players were not formed by skill, and need clear evidence."""
        plain = self.plain
        gaps = plain.fixed["own_scale"] * (plain.link.slope if plain.settings["margins"] else 1)
        needed = -_EVIDENCE_AGAINST if gaps < 1 else _EVIDENCE_FOR
        unsettled = self.moving is not None and self._unsettles(self.moving)
        return self._evidence(self.fixed) > needed and (
            unsettled or self._news(self.fixed) > _MUCH_NEWS
        )

    def _is_moving_ladder(self, moving: Trial) -> bool:
        """Moving places have more to estimate, and their evidence is held to a lower bar."""
        bar = max(self._evidence(self.fixed) - 10, -1)
        return self._unsettles(moving) and 1.5 * self._evidence(moving) > bar

    def _unsettles(self, moving: Trial) -> bool:
        overwhelming = self._evidence(moving) > self.plain.problem.size / 3
        return self._news(moving) > (0.2 if overwhelming else 0.45)

    def _earned(self) -> Trial | None:
        """Where the results already say most of it, the schedule must forecast better."""
        best = min(self._candidates(), key=lambda trial: self._losses(trial).sum())
        if best is self.fixed:
            best = self._narrowed()
        if self.plain.problem.matches.date is None:
            sound = self._evidence(self.fixed) > _EVIDENCE_FOR and not self._loses(best, 2)
        else:
            sound = clearly_positive(self._losses(self.plain) - self._losses(best) - _WORTHWHILE, 1)
        return best if sound else None

    def _narrowed(self) -> Trial:
        """Fixed places, with a narrower prior if they are overconfident."""
        best = fixed = self.fixed
        if fixed.link_on(self.latest).slope < 0.9 * self.plain.link_on(self.latest).slope:
            for scale in _narrow(fixed, 12, 6, 3):
                trial = best.vary(schedule_scale=scale)
                gains = self._losses(best) - self._losses(trial)
                if not clearly_positive(gains, 2 if best is fixed else 0):
                    break
                best = trial
        return best

    def _candidates(self) -> list[Trial]:
        return [self.fixed, self.moving] if self.moving else [self.fixed]

    def _evidence(self, trial: Trial) -> float:
        return trial.estimate.evidence - self.plain.estimate.evidence

    def _news(self, trial: Trial) -> float:
        """The share of the trial's scores, in squares, that the plain model lacks."""
        ours, theirs = trial.estimate.scores, self.plain.estimate.scores
        return float(((ours - theirs) ** 2).sum() / max((ours**2).sum(), 1e-300))

    def _losses(self, trial: Trial) -> Floats:
        return trial.forecasts_on(self.latest).losses(trial.link_on(self.latest))

    def _loses(self, trial: Trial, standard_errors: float) -> bool:
        """Where nearly all of the ranking is news, it is worth slightly worse forecasts."""
        allowed = _AFFORDABLE if self._news(trial) > _NEARLY_ALL_NEWS else 0.0
        excess = self._losses(trial) - self._losses(self.plain) - allowed
        return clearly_positive(excess, standard_errors)


def link_ahead(trial: Trial, latest: list[Fold]) -> Link:
    """The folds' link, unless it is clearly overconfident about the latest matches."""
    ahead, link = trial.forecasts_on(latest), trial.link_on(latest)
    gain = (ahead.losses(trial.link) - ahead.losses(link)).sum()
    return link if link.slope < trial.link.slope and gain > 4 else trial.link


def _narrow(trial: Trial, *factors: float) -> list[float]:
    """Prior scales that hold a coefficient back alike, whatever the league's size."""
    return [factor / total_count(trial.problem.matches) ** 0.5 for factor in factors]
