"""A ladder whose pairings follow a running Elo rating, and so follow the results."""

from types import SimpleNamespace

import numpy as np

import specrank as sr


def rated_ladder(players, rounds, unseen_rounds, seed=0, dated=True):
    """Ratings start level, and run for `unseen_rounds` before any match is recorded."""
    rng = np.random.default_rng(seed)
    skill, rating, rows = 1.5 * rng.normal(size=players), np.zeros(players), []
    for day in range(-unseen_rounds, rounds):
        pairs = np.argsort(rating + 0.2 * rng.normal(size=players)).reshape(-1, 2)
        a, b = rng.permuted(pairs, axis=1).T
        result = np.sign(skill[a] - skill[b] + rng.logistic(size=len(a)))
        move = 0.1 * (result - np.tanh((rating[a] - rating[b]) / 2))  # k is 35 points
        rating[a] += move
        rating[b] -= move
        if day >= 0:
            rows.append((a, b, result, np.full(len(a), day)))
    a, b, result, day = map(np.concatenate, zip(*rows, strict=True))
    date = np.datetime64("2024-01-01") + day if dated else None
    matches = sr.Matches(a, b, result, players=players, date=date)
    return SimpleNamespace(matches=matches, skill=skill - skill.mean())
