"""Whether to learn from how much a player plays, and whom.

Where winners play on, both give away past results. The fit then leans on them too hard, and random
folds flatter it. So each must also hold on the latest matches, with a narrower prior if need be.
"""

from collections.abc import Callable

import numpy as np

from specrank.data.arrays import Floats
from specrank.data.counts import total_count
from specrank.fitting.folds import Fold
from specrank.fitting.forecasts import Link, clearly_positive
from specrank.fitting.hybrid.trial import Trial

# Among fewer players the evidence is thin, and one more match could switch it and reorder them.
_FEWEST_FOR_ACTIVITY = 50
# A ladder ranked without its schedule loses far more than a league wrongly given one. So the
# schedule is left out only on evidence against it.
_EVIDENCE_AGAINST, _EVIDENCE_FOR = 2.0, 5.0
_MUCH_NEWS = 0.3
_WORTHWHILE = 0.001  # in log loss, on a dated league: finding places slows every update


def with_activity(plain: Trial, latest: Callable[[], list[Fold]]) -> Trial:
    """A loss on the latest matches counts twice a gain on the folds."""
    played = plain.problem.played[plain.problem.played > 0]
    if len(played) < _FEWEST_FOR_ACTIVITY or np.ptp(played) == 0:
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


def with_schedule(
    plain: Trial, fixed: Trial, moving: Trial | None, latest: list[Fold], echoes: bool
) -> Trial | None:
    """With places that are fixed or that move; None if the schedule is best left out."""

    def evidence(trial: Trial) -> float:
        return trial.estimate.evidence - plain.estimate.evidence

    def losses(trial: Trial) -> Floats:
        return trial.forecasts_on(latest).losses(trial.link_on(latest))

    if max(evidence(trial) for trial in (fixed, moving) if trial) < -_EVIDENCE_AGAINST:
        return None
    if echoes and _news(fixed, plain) <= _MUCH_NEWS:  # the results in hand made the pairings
        return None
    # On a ladder the matches are between neighbours and near even, so they can confirm little.
    # Moving places have more to estimate, and their evidence is held to a lower bar.
    unsettled = moving and (
        _news(moving, plain) > (0.2 if evidence(moving) > plain.problem.size / 3 else 0.45)
    )
    likely = moving and unsettled and max(evidence(fixed) - 10, -1) < 1.5 * evidence(moving)
    if moving and likely and not clearly_positive(losses(moving) - losses(plain), 4):
        return moving
    # Groups of very unequal players were not formed by skill, and get no benefit of the doubt.
    gaps = plain.fixed["own_scale"] * (plain.link.slope if plain.settings["margins"] else 1)
    needed = -_EVIDENCE_AGAINST if gaps < 1 else _EVIDENCE_FOR
    if evidence(fixed) > needed and (unsettled or _news(fixed, plain) > _MUCH_NEWS):
        return None if clearly_positive(losses(fixed) - losses(plain), 3) else fixed

    # The results already say most of it, so the schedule must earn its place.
    best = min(filter(None, (fixed, moving)), key=lambda trial: losses(trial).sum())
    if best is fixed and fixed.link_on(latest).slope < 0.9 * plain.link_on(latest).slope:
        for scale in _narrow(plain, 12, 6, 3):
            trial = best.vary(schedule_scale=scale)
            if not clearly_positive(losses(best) - losses(trial), 2 if best is fixed else 0):
                break
            best = trial
    gains = losses(plain) - losses(best)
    if plain.problem.matches.date is None:
        sound = evidence(fixed) > _EVIDENCE_FOR and not clearly_positive(-gains, 2)
        return best if sound else None
    return best if clearly_positive(gains - _WORTHWHILE, 1) else None


def link_ahead(trial: Trial, latest: list[Fold]) -> Link:
    """The folds' link, unless it is clearly overconfident about the latest matches."""
    ahead, link = trial.forecasts_on(latest), trial.link_on(latest)
    gain = (ahead.losses(trial.link) - ahead.losses(link)).sum()
    return link if link.slope < trial.link.slope and gain > 4 else trial.link


def _news(trial: Trial, plain: Trial) -> float:
    """The share of the trial's scores, in squares, that the plain model lacks."""
    ours, theirs = trial.estimate.scores, plain.estimate.scores
    return float(((ours - theirs) ** 2).sum() / max((ours**2).sum(), 1e-300))


def _narrow(trial: Trial, *factors: float) -> list[float]:
    """Prior scales that hold a coefficient back alike, whatever the league's size."""
    return [factor / total_count(trial.problem.matches) ** 0.5 for factor in factors]
