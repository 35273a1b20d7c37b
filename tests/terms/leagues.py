"""Leagues with known categories, matchups and clusters."""

import numpy as np

import specrank as sr


def pairs(rng, size, count):
    a = rng.integers(size, size=count)
    return a, (a + rng.integers(1, size, count)) % size


def with_categories(size, count, kinds, scale=0.5, seed=0, **columns):
    """The matches, and each player's centred skill in each category. Later ones are rarer."""
    rng = np.random.default_rng(seed)
    skill = rng.normal(size=(size, 1)) + scale * rng.normal(size=(size, kinds))
    shares = 1 / np.arange(1, kinds + 1)
    (a, b), kind = pairs(rng, size, count), rng.choice(kinds, count, p=shares / shares.sum())
    outcome = np.sign(skill[a, kind] - skill[b, kind] + rng.logistic(size=count))
    matches = sr.Matches(a, b, outcome, players=size, category=kind, **columns)
    return matches, skill - skill.mean(axis=0)


def with_matchups(size, count, edge=1.0, seed=0):
    """Rock beats scissors, which beats paper, which beats rock. Returns the true log-odds too."""
    rng = np.random.default_rng(seed)
    kind, reach = np.arange(size) % 3, rng.normal(size=size)
    skill, (a, b) = 0.5 * reach + 0.5 * rng.normal(size=size), pairs(rng, size, count)
    lead = skill[a] - skill[b] + edge * np.array([0, 1, -1])[(kind[b] - kind[a]) % 3]
    names = np.array(["rock", "scissors", "paper"])[kind]
    table = {"player": np.arange(size), "kind": names, "reach": reach}
    return sr.Matches(a, b, np.sign(lead + rng.logistic(size=count)), players=size), table, lead


def with_clusters(size, count, clusters, scale=0.5, seed=0):
    """Each player is better or worse in each cluster, as a model is on a prompt.

    The truth is what endless votes from endless clusters would give.
    """
    rng = np.random.default_rng(seed)
    skill = 0.7 * rng.normal(size=size)
    local = skill[:, None] + scale * rng.normal(size=(size, clusters))
    (a, b), cluster = pairs(rng, size, count), rng.integers(clusters, size=count)
    outcome = np.sign(local[a, cluster] - local[b, cluster] + rng.logistic(size=count))
    gaps = skill[:, None, None] - skill[:, None] + 2**0.5 * scale * rng.normal(size=2_000)
    chances = (1 / (1 + np.exp(-gaps))).mean(axis=2)
    truth = np.log(chances / (1 - chances)).mean(axis=1)
    return sr.Matches(a, b, outcome, players=size, cluster=cluster), truth - truth.mean()


def covered(board, truth):
    lower, upper = board.sort("player")["lower", "upper"].to_numpy().T
    return np.mean((lower < truth) & (truth < upper))


def cluster_bootstrap(matches, resamples=400, penalty=0.5):
    """The deviations of Bradley–Terry scores, where whole clusters are drawn again."""
    rng, size = np.random.default_rng(0), len(matches.players)
    won, count, found = (np.sign(matches.outcome) + 1) / 2, matches.cluster.max() + 1, []
    for _ in range(resamples):
        weights = np.bincount(rng.integers(count, size=count), minlength=count)[matches.cluster]
        met, wins, scores = np.zeros((size, size)), np.zeros((size, size)), np.zeros(size)
        np.add.at(met, (matches.a, matches.b), weights)
        np.add.at(wins, (matches.a, matches.b), weights * won)
        met, wins = met + met.T, wins + (met - wins).T
        for _ in range(6):
            p = 1 / (1 + np.exp(scores - scores[:, None]))
            curvature = met * p * (1 - p)
            hessian = np.diag(curvature.sum(axis=1) + penalty) - curvature
            scores += np.linalg.solve(hessian, (wins - met * p).sum(axis=1) - penalty * scores)
        found.append(scores)
    return np.std(found, axis=0)
