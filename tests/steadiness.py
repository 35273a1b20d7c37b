"""What one more win, or another order of the rows, does to a board."""

import numpy as np

import specrank as sr
from specrank.data.matches import altered
from specrank.rankers.base import fit_of


def deviations_of(model):
    return fit_of(model).uncertainty().scores


def with_one_more_win(matches, row, side):
    """That row again, on its date and ground, won by `side` (1 is a) by the narrowest margin."""
    more = matches[np.append(np.arange(len(matches)), row)]
    outcome = np.ones(len(more)) if more.outcome is None else more.outcome.copy()
    outcome[-1] = side * np.abs(outcome[outcome != 0]).min(initial=np.inf if outcome.any() else 1)
    return altered(more, outcome=outcome)


def after_one_more_win(matches, tries, seed=0):
    """By try: the winner's fall, and the largest move of anyone who did not play, in deviations."""
    model, rng, found = sr.rank(matches), np.random.default_rng(seed), []
    deviations = deviations_of(model)
    for row, side in zip(
        rng.integers(len(matches), size=tries), rng.choice([1, -1], tries), strict=True
    ):
        moves = sr.rank(with_one_more_win(matches, row, side)).scores_ - model.scores_
        sides = [matches.a[row], matches.b[row]][::side]
        found.append(
            (-moves[sides[0]], np.delete(np.abs(moves) / deviations, sides).max(initial=0))
        )
    return np.array(found)


def after_shuffling_each_day(matches, seed=0):
    """The largest move, in deviations."""
    model, order = sr.rank(matches), np.random.default_rng(seed).permutation(len(matches))
    shuffled = matches[order[np.argsort(matches.date[order], kind="stable")]]
    return (np.abs(sr.rank(shuffled).scores_ - model.scores_) / deviations_of(model)).max()


def tiny_league(seed):
    """3 to 12 players of any spread of skill. Some have dates, margins or draws."""
    rng = np.random.default_rng(seed)
    size = rng.integers(3, 13)
    skill, a = (
        rng.uniform(0.3, 3) * rng.normal(size=size),
        rng.integers(size, size=rng.integers(size, 8 * size)),
    )
    b = (a + rng.integers(1, size, len(a))) % size
    lead = skill[a] - skill[b] + rng.logistic(size=len(a))
    date = np.datetime64("2024-01-01") + np.sort(rng.integers(200, size=len(a)))
    outcome = np.round(lead) if seed % 3 == 0 else np.sign(lead)
    return sr.Matches(a, b, outcome, players=size, date=date if seed % 2 else None)
