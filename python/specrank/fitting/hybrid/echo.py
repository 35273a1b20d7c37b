"""Pairings that follow the results, as where a running rating makes them.

The schedule then echoes the results, and the fit counts them twice. Its order is still good. But
its scores are too far apart, and it leaves the own terms nothing to explain, so it is too sure.
"""

from dataclasses import replace

import numpy as np

from specrank.data.arrays import Floats
from specrank.data.columns import results_of
from specrank.data.contests import as_pairs, duels_of
from specrank.fitting.hybrid.trial import Trial
from specrank.model.problem import Estimate, Problem, StandardErrors

_MOST_MATCHES = 200_000  # that are looked at, as the whole careers of some players
_WINDOW = 8  # matches on each side of a result
_CLEAR = 4.0  # standard errors
_MATCH_INFORMATION = 0.25  # between equals
_SCALE_DOUBT = 0.15  # as a share of the score


def winners_move_up(problem: Problem, scores: Floats) -> bool:
    """Whether opponents are stronger after a win than before it. Drift looks alike both ways."""
    matches = problem.matches if problem.matches.date is None else problem.timeline.matches
    matches = as_pairs(duels_of(matches))
    is_followed = np.arange(problem.size) % (len(matches) // _MOST_MATCHES + 1) == 0
    matches = matches[np.flatnonzero(is_followed[matches.a] | is_followed[matches.b])]
    sides, results = np.stack([matches.a, matches.b], axis=1), results_of(matches)
    who, rival, won = sides.ravel(), sides[:, ::-1].ravel(), np.outer(results, [1, -1]).ravel()
    kept = np.flatnonzero(is_followed[who])
    kept = kept[np.argsort(who[kept], kind="stable")]
    who, won, sums = who[kept], won[kept], np.append(0, scores[rival[kept]].cumsum())
    at = np.arange(len(who))
    room = np.minimum(at - np.searchsorted(who, who), np.searchsorted(who, who, "right") - 1 - at)
    width = np.minimum(room, _WINDOW)
    rise = (sums[at + 1 + width] - sums[at + 1]) - (sums[at] - sums[at - width])
    rise /= np.maximum(width, 1)
    return bool((won * rise).sum() > _CLEAR * np.sqrt((rise**2).sum()))


def explains_luck(trial: Trial) -> bool:
    """Whether the own terms have all but vanished beside the noise of a usual record."""
    own, played = trial.fixed["own_scale"], trial.problem.played
    tuned = trial.settings["own_scale"] == "cv"
    return bool(tuned and own**2 * _MATCH_INFORMATION * np.median(played[played > 0]) < 0.15)


def shrinkage(slope: float) -> float:
    """What the scores are multiplied by, given the slope on later matches.

    Those are between neighbours, whose gaps are the noisiest, so the slope itself would overdo it.
    """
    return float(np.clip(slope, 0.05, 1) ** (2 / 3))


def widened(spread: StandardErrors, problem: Problem, estimate: Estimate) -> StandardErrors:
    """No surer of anyone than their own record allows."""
    scores = estimate.scores
    least = 1 / (1 / max(scores.var(), 1e-12) + _MATCH_INFORMATION * problem.played)
    least = np.sqrt(least + (_SCALE_DOUBT * scores) ** 2)
    periods = spread.periods
    if estimate.trajectory and periods is not None:
        periods = np.maximum(periods, estimate.trajectory.by_period(least))
    return replace(spread, scores=np.maximum(spread.scores, least), periods=periods)
