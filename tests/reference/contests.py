"""Teams, draws and finishing orders from their formulas, with dense matrices and plain loops."""

import numpy as np
from scipy.special import logsumexp, softmax


def wins(A, results, weights):
    """Each of these returns a function of θ: the loss, its gradient and its Hessian."""
    stages = [(np.array([row, 0 * row]), [(1 + r) / 2, (1 - r) / 2], np.ones(2), w)
              for row, r, w in zip(A, results, weights, strict=True)]  # fmt: skip
    return _choices(stages)


def davidson(A, results, weights):
    """The last parameter is log ν."""
    level = np.append(np.zeros(A.shape[1]), 1)
    stages = []
    for row, result, weight in zip(np.pad(A, ((0, 0), (0, 1))), results, weights, strict=True):
        seen = [result > 0, result == 0, result < 0]
        stages.append((np.array([row / 2, level, -row / 2]), seen, np.ones(3), weight))
    return _choices(stages)


def plackett_luce(size, events, weights):
    """An event is (players, places). Ties follow Efron; those last together are never chosen."""
    stages = []
    for (players, places), weight in zip(events, weights, strict=True):
        rows, places = np.eye(size)[players], np.asarray(places, float)
        for place in np.unique(places):
            tied, count = places == place, int((places == place).sum())
            all_drew = tied.all() and np.isfinite(place)
            for stage in range(count if place < places.max() else (count - 1) * all_drew):
                there = (places > place) + tied * (count - stage) / count
                stages.append((rows, tied / count, there, weight))
    return _choices(stages)


def _choices(stages):
    """At a stage, one row is chosen, in proportion to how much it is there times e^(row·θ)."""

    def derivatives(theta):
        loss, gradient, hessian = 0.0, np.zeros(len(theta)), np.zeros((len(theta), len(theta)))
        for rows, seen, there, weight in stages:
            eta, seen = rows @ theta, np.asarray(seen, float)
            with np.errstate(divide="ignore"):
                p = softmax(eta + np.log(there))
            loss += weight * (logsumexp(eta, b=there) - seen @ eta)
            gradient += weight * rows.T @ (p - seen)
            hessian += weight * rows.T @ (np.diag(p) - np.outer(p, p)) @ rows
        return loss, gradient, hessian

    return derivatives


def mode(derivatives, precisions):
    """The posterior mode and its covariance, by Newton's method."""
    theta = np.zeros(len(precisions))
    for _ in range(12):
        _, gradient, hessian = derivatives(theta)
        hessian += np.diag(precisions)
        theta -= np.linalg.solve(hessian, gradient + precisions * theta)
    return theta, np.linalg.inv(hessian)
