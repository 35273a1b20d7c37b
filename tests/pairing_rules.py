"""Small leagues with known skills, paired as real ones are, and in the order played."""

from types import SimpleNamespace

import numpy as np

import specrank as sr


def _played(rng, skill, a, b):
    return np.sign(skill[a] - skill[b] + rng.logistic(size=len(a)))


def _in_advance(rng, skill, a, b):
    a, b = a[a != b], b[a != b]
    return a, b, _played(rng, skill, a, b), skill


def _by_standing(rng, skill, rounds, standing, gain):
    """Each round pairs neighbours, and the results then move the standings."""
    log = []
    for _ in range(rounds):
        a, b = np.argsort(standing + 0.02 * rng.normal(size=len(skill))).reshape(-1, 2).T
        result = _played(rng, skill, a, b)
        moved = gain(standing[a] - standing[b], result)
        standing[a] += moved
        standing[b] -= moved
        log.append((a, b, result))
    return *map(np.concatenate, zip(*log, strict=True)), skill


def uniform(rng):
    return _in_advance(rng, rng.normal(size=200), *rng.integers(200, size=(2, 1_200)))


def ladder(rng, size=400):
    """Like plays like, by a standing that is known before the first match."""
    skill = 1.3 * rng.normal(size=size)
    order, rung = np.argsort(skill + 0.5 * rng.normal(size=size)), rng.integers(size, size=8 * size)
    other = rung + np.rint(rng.laplace(0, size / 25, len(rung))).astype(int)
    exists = (other >= 0) & (other < size)
    return _in_advance(rng, skill, order[rung[exists]], order[other[exists]])


def conferences(rng):
    """Four matches in five stay within six groups that have nothing to do with skill."""
    a = rng.integers(60, size=900)
    is_open, anyone = rng.random(900) < 0.2, rng.integers(60, size=900)
    b = np.where(is_open, anyone, a - a % 10 + rng.integers(10, size=900))
    return _in_advance(rng, 0.8 * rng.normal(size=60), a, b)


def swiss(rng):
    return _by_standing(rng, rng.normal(size=200), 9, np.zeros(200), lambda _, result: result)


def matchmade(rng, known=0.0):
    """A running Elo rating makes the pairings. The share `known` was earned before the log."""
    skill = 1.2 * rng.normal(size=200)
    start = known * (skill + 0.5 * rng.normal(size=200))
    return _by_standing(rng, skill, 24, start, lambda gap, won: 0.15 * (won - np.tanh(gap / 2)))


def seasoned(rng):
    return matchmade(rng, known=0.8)


def challenge(rng):
    """Challenge someone up to three rungs above, and take their rung by winning."""
    skill, log = 1.2 * rng.normal(size=40), []
    rungs = np.argsort(rng.normal(size=40) - skill).tolist()
    for _ in range(600):
        low = rng.integers(1, 40)
        high = max(low - rng.integers(1, 4), 0)
        (result,) = _played(rng, skill, [rungs[low]], [rungs[high]])
        log.append((rungs[low], rungs[high], result))
        if result > 0:
            rungs.insert(high, rungs.pop(low))
    return *map(np.array, zip(*log, strict=True)), skill


def knockouts(rng):
    """24 brackets of 64, drawn from 256 players."""
    skill, log = rng.normal(size=256), []
    for _ in range(24):
        left = rng.permutation(256)[:64]
        while len(left) > 1:
            a, b = left.reshape(-1, 2).T
            log.append((a, b, result := _played(rng, skill, a, b)))
            left = np.where(result > 0, a, b)
    return *map(np.concatenate, zip(*log, strict=True)), skill


RULES = {
    rule.__name__: rule
    for rule in (uniform, ladder, conferences, swiss, matchmade, seasoned, challenge, knockouts)
}


def paired(rule, seed, dated=False):
    """With dates, the matches are spread over a year."""
    a, b, result, skill = RULES[rule](np.random.default_rng(seed))
    date = np.datetime64("2024-01-01") + 365 * np.arange(len(a)) // len(a) if dated else None
    matches = sr.Matches(a, b, result, players=len(skill), date=date)
    return SimpleNamespace(matches=matches, skill=skill - skill.mean())


def study(size, seed):
    """One true effect among 12 traits of 70 players: whether each is covered, and the table."""
    rng, truth = np.random.default_rng(seed), size * np.eye(12)[0]
    X, a = rng.normal(size=(70, 12)), rng.integers(70, size=110)
    skill, b = X @ truth + rng.normal(size=70), (a + rng.integers(1, 70, 110)) % 70
    table = sr.rank(sr.Matches(a, b, _played(rng, skill, a, b), players=70), X).effects()
    return (table["lower"].to_numpy() < truth) & (truth < table["upper"].to_numpy()), table
