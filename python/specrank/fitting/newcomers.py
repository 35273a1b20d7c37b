"""Players who have not played. What scores them is chosen and calibrated on held-out players.

Settings tuned on held-out matches are rewarded for memorising the known players, which says
nothing about a new one.
"""

from dataclasses import dataclass, replace

import numpy as np

from specrank.data.arrays import Floats, Mask
from specrank.data.contests import duels_of
from specrank.data.counts import one_by_one, total_count
from specrank.data.matches import altered
from specrank.data.rosters import among
from specrank.errors import ConvergenceError
from specrank.fitting.method import Method
from specrank.model.basis import Predictor
from specrank.model.forecasts import Forecasts, Link
from specrank.model.problem import Estimate, Problem, make_problem
from specrank.model.settings import Settings
from specrank.selection.grid import search

_FEW_PLAYERS = 100


@dataclass(frozen=True)
class Newcomers:
    predictor: Predictor
    against_known: Link
    against_new: Link


@dataclass(frozen=True)
class _PlayerFold:
    new: Mask
    x: Floats  # everyone's
    train: Problem
    known: Estimate  # at the model's own settings


def study_newcomers(
    method: Method, league: Problem, wanted: Settings, settings: Settings, estimate: Estimate
) -> Newcomers:
    """`wanted` says which settings were left open, and `settings` how the fit resolved them."""
    study = _Study(method, league, settings)
    chosen = study.choose(wanted)
    predictor = study.predictor(league, chosen, estimate)
    return Newcomers(predictor, *study.links(chosen))


class _Study:
    def __init__(self, method: Method, league: Problem, settings: Settings) -> None:
        self.method, self.league, self.settings = method, league, settings
        self.folds, self.duels = self._folds(), duels_of(league.matches)
        held_out = np.sum([fold.new for fold in self.folds], axis=0, dtype=bool)
        self.held_out = np.broadcast_to(held_out, league.size)

    def _folds(self) -> list[_PlayerFold]:
        league, folds = self.league, []
        order = np.random.default_rng(league.seed).permutation(league.size)
        for held_out in np.array_split(order, 5)[: 5 if league.size <= 2_000 else 1]:
            new = np.zeros(league.size, bool)
            new[held_out] = True
            train = among(league.matches, np.flatnonzero(~new))
            if not total_count(train) or not league.played[new].any():
                continue
            x = league.space.x
            x = x[:, ~new] if self.settings.get("kernel") == "precomputed" else x
            problem = replace(make_problem(train, x[~new], self.settings), rough=True)
            folds.append(
                _PlayerFold(new, x, problem, self.method.solve(problem, self.settings, None))
            )
        return folds

    def predictor(self, problem: Problem, candidate: Settings, known: Estimate) -> Predictor:
        """The candidate's, on the scale of the known players' scores."""
        if candidate == self.settings and known.predictor:
            return known.predictor
        found, active = self.method.newcomer_predictor(problem, candidate), problem.played > 0
        ours, theirs = found(problem.space.x, problem.threads)[active], known.scores[active]
        if not active.any() or ours.std() <= 1e-9 * np.abs(ours).max():
            return found
        slope = float(np.mean((ours - ours.mean()) * theirs) / ours.var())
        return found.times(max(slope, 0.05 * float(theirs.std() / ours.std())))

    def unseen_scores(self, candidate: Settings) -> Floats:
        """Each held-out player's score, from the fold that lacks all of their matches."""
        scores = np.zeros(self.league.size)
        for fold in self.folds:
            predictor = self.predictor(fold.train, candidate, fold.known)
            scores[fold.new] = predictor(fold.x[fold.new], self.league.threads)
        return scores

    def choose(self, wanted: Settings) -> Settings:
        """The usual settings, unless others are clearly better.

        A few dozen players say little about settings, so for them the usual ones are cautious.
        """
        league, matches = self.league, self.duels
        base, axes = self.method.newcomer_axes(league, wanted, self.settings)
        cautious = {**base, **{name: axis.values[axis.start] for name, axis in axes.items()}}
        if not axes and base == self.settings:
            return self.settings
        played = league.played[league.played > 0]
        usual = cautious if len(played) < _FEW_PLAYERS else self.settings
        standard_errors = 2 if len(played) < _FEW_PLAYERS and played.sum() < 12 * len(played) else 1
        test = one_by_one(matches[self.held_out[matches.a] & self.held_out[matches.b]], league.seed)
        if not len(test):
            return usual

        def losses(candidate: Settings) -> Floats:
            try:
                forecasts = Forecasts.of(Estimate(self.unseen_scores(candidate), 0, 0.0), test)
            except ConvergenceError:
                return np.full(len(test), 1e9)
            return forecasts.losses(forecasts.calibrate(slope_doubt=2.0))

        best = {**base, **search(axes, lambda point: losses({**base, **point}).sum(), "quick")}
        gains = losses(usual) - losses(best)
        # A player's matches share the error in that player's score, so the noise is by player.
        by_player = np.bincount(np.append(test.a, test.b), np.tile(gains - gains.mean(), 2))
        return best if gains.sum() > standard_errors * np.linalg.norm(by_player) + 1e-9 else usual

    def links(self, chosen: Settings) -> tuple[Link, Link]:
        # A fold's cells are numbered by its own roster.
        matches, unseen, one, two = (
            altered(self.duels, category=None),
            self.unseen_scores(chosen),
            [],
            [],
        )
        for fold in self.folds:
            scores, variance = unseen.copy(), None
            scores[~fold.new] = fold.known.scores
            if fold.known.variance is not None:
                variance = np.full(len(scores), self.method.newcomer_variance(self.settings))
                variance[~fold.new] = fold.known.variance
            estimate = replace(fold.known, scores=scores, variance=variance)
            a, b = fold.new[matches.a], fold.new[matches.b]
            one.append(Forecasts.of(estimate, one_by_one(matches[a ^ b], self.league.seed), fold.x))
            two.append(Forecasts.of(estimate, one_by_one(matches[a & b], self.league.seed), fold.x))
        mixed = Forecasts.join(one).calibrate(slope_doubt=0.5)
        # Newcomers meet each other far less often, so that link leans on the first.
        return mixed, Forecasts.join(two).calibrate(0.3 * mixed.slope, mixed.flip, around=mixed)
