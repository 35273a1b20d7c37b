"""What one fit already says of questions that would otherwise each take several more."""

from functools import cached_property

import numpy as np

from specrank import _core
from specrank.data.arrays import Floats, thinned
from specrank.data.columns import results_of, weights_of
from specrank.data.counts import singles, total_count
from specrank.fitting.hybrid.periods import shares_of
from specrank.fitting.hybrid.trial import Trial
from specrank.model.basis import Space
from specrank.model.forecasts import Forecasts, tempering, venues_of

KERNEL_SCREENED_FROM = 2_000  # players
_MOST_LEFT_OUT, _MOST_PLAYERS, _SHUFFLES = 50_000, 10_000, 7
_LEAST_EXPLAINED = 0.001  # of the variance in own terms


class LeftOutTrial(Trial):
    """Forecasts each match as if it alone had been left out, without fitting again.

    Without a match, each player's precision falls by its information. Their scores then move by
    the match's slope times their variance. That takes opponents to be far apart in the schedule.
    """

    @cached_property
    def forecasts(self) -> Forecasts:
        matches, estimate, total = (
            self.problem.matches,
            self.estimate,
            total_count(self.problem.matches),
        )
        assert estimate.variance is not None
        if matches.weight is not None or total > _MOST_LEFT_OUT:
            matches = singles(matches, thinned(total, _MOST_LEFT_OUT))
        first, second = estimate.variance[matches.a], estimate.variance[matches.b]
        lead = estimate.scores[matches.a] - estimate.scores[matches.b]
        lead += estimate.home * venues_of(matches)
        kappa, shares = tempering(first + second), shares_of(matches, self.settings)
        expected, weight = (
            np.tanh(kappa * lead / 2),
            weights_of(matches) / self.settings["dispersion"],
        )
        slope = weight * (expected - (results_of(matches) if shares is None else shares)) / 2
        information = weight * kappa * (1 - expected**2) / 4
        doubt = sum(v / np.maximum(1 - v * information, 0.1) for v in (first, second))
        gap = tempering(doubt) * (lead + slope * doubt)
        return Forecasts.from_gaps(gap, matches, np.zeros(len(gap)))


def may_count_activity(plain: Trial) -> bool:
    """The score test: whether the own terms rise or fall with the number of matches."""
    played = plain.problem.played
    activity, own = np.log1p(played[played > 0]), _own_terms(plain)[played > 0]
    activity, own = activity - activity.mean(), own - own.mean()
    explained = (activity * own).sum() ** 2 / max((activity**2).sum() * (own**2).sum(), 1e-300)
    return bool(explained > max(4 / len(own), _LEAST_EXPLAINED))


def can_screen_kernels(plain: Trial) -> bool:
    return plain.problem.size >= KERNEL_SCREENED_FROM and plain.estimate.variance is not None


def may_bend(plain: Trial, length_scale: float) -> bool:
    """Whether a kernel explains more of some players' own terms than of the same ones shuffled."""
    problem, rng = plain.problem, np.random.default_rng(plain.problem.seed)
    busiest = np.argsort(-problem.played, kind="stable")[:_MOST_PLAYERS]
    own, threads = _own_terms(plain)[busiest], problem.threads
    space = Space(problem.space.x[busiest], problem.seed, threads)
    linear, kernel = space.linear, space.kernel(length_scale, 128)
    columns = [own, *(rng.permutation(own) for _ in range(_SHUFFLES))]
    rests = [c - linear.features.smooth(linear.whitener(0), c, threads) for c in columns]
    moments = kernel.features.cross(_core.Features(np.column_stack(rests), threads), threads)
    squares = (np.einsum("ij,ik->jk", kernel.whitener(1e-4), moments) ** 2).sum(axis=0)
    found, *by_chance = squares / max(own.var(), 1e-300)  # each is about χ²
    return bool(found > np.mean(by_chance) + 3 * np.sqrt(2 * np.mean(by_chance)))


def _own_terms(trial: Trial) -> Floats:
    estimate, problem = trial.estimate, trial.problem
    if estimate.predictor is None or estimate.variance is None:
        return estimate.scores
    if estimate.trajectory:
        return estimate.trajectory.own[estimate.trajectory.lasts]
    return estimate.scores - estimate.predictor(problem.space.x, problem.threads)
