"""Players who have not played: what is learned about them by holding players out."""

from dataclasses import replace

import numpy as np

from specrank.data.matches import among
from specrank.fitting.forecasts import Forecasts, Link
from specrank.fitting.method import Method
from specrank.fitting.problem import Problem, make_problem
from specrank.fitting.settings import Settings


def newcomer_links(method: Method, league: Problem, settings: Settings) -> tuple[Link, Link]:
    """The links for one newcomer and for two, from held-out players scored by covariates."""
    matches, size = league.matches, len(league.matches.players)
    order = np.random.default_rng(settings["random_state"]).permutation(size)
    one, two = [], []
    for held_out in np.array_split(order, 5)[: 5 if size <= 2_000 else 1]:
        new = np.zeros(size, bool)
        new[held_out] = True
        kept = np.flatnonzero(~new)
        train = among(matches, kept)
        if len(train) in (0, len(matches)):
            continue
        x = league.space.x[:, kept] if settings.get("kernel") == "precomputed" else league.space.x
        problem = replace(make_problem(train, x[kept], settings), rough=True)
        known = method.solve(problem, settings, None)
        assert known.predictor is not None
        scores = known.predictor(x, problem.threads)
        scores[kept] = known.scores
        variance = None
        if known.variance is not None:
            variance = np.full(size, method.newcomer_variance(settings))
            variance[kept] = known.variance
        estimate = replace(known, scores=scores, variance=variance)
        one.append(Forecasts.of(estimate, matches[new[matches.a] ^ new[matches.b]]))
        two.append(Forecasts.of(estimate, matches[new[matches.a] & new[matches.b]]))
    mixed = Forecasts.join(one).calibrate(slope_doubt=0.5)
    # Newcomers meet each other far less often, so that link leans on the first.
    return mixed, Forecasts.join(two).calibrate(0.3 * mixed.slope, mixed.flip, around=mixed)
