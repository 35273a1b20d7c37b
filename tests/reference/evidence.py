"""The evidence of a Gaussian prior, by expectation propagation with dense matrices."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(24)


def propagate(design, won, covariance):
    """The posterior's mean and covariance, and the log evidence, for η = design·θ."""
    prior, precision, shift = np.linalg.inv(covariance), np.full(len(won), 0.1), (won - 0.5) / 2
    for _ in range(200):
        hessian = prior + design.T @ (precision[:, None] * design)
        posterior = np.linalg.inv(hessian)
        theta = posterior @ design.T @ shift
        mean, variance = design @ theta, ((design @ posterior) * design).sum(axis=1)
        without = 1 / (1 / variance - precision)
        centre = without * (mean / variance - shift)
        gaps = centre[:, None] + np.sqrt(without)[:, None] * _NODES
        tilted = expit((2 * won - 1)[:, None] * gaps) * _WEIGHTS / _WEIGHTS.sum()
        mass = tilted.sum(axis=1)
        first = (tilted * gaps).sum(axis=1) / mass
        second = (tilted * gaps**2).sum(axis=1) / mass - first**2
        change = first / second - centre / without - shift
        precision += 0.7 * (1 / second - 1 / without - precision)
        shift += 0.7 * change
        if np.abs(change).max() < 1e-5:
            break
    sites = np.log(without / variance) + centre**2 / without - mean**2 / variance
    volume = np.linalg.slogdet(hessian)[1] + np.linalg.slogdet(covariance)[1]
    return (
        theta,
        posterior,
        np.log(mass).sum() + (sites.sum() + theta @ hessian @ theta - volume) / 2,
    )


def best_scales(design, won, covariance_of, typical, widths):
    """Those with the most evidence under log-normal priors, and the posterior that they give."""

    def cost(logs):
        penalty = (((logs - np.log(typical)) / widths) ** 2).sum() / 2
        return penalty - propagate(design, won, covariance_of(*np.exp(logs)))[2]

    best = np.exp(minimize(cost, np.log(typical), method="Nelder-Mead", tol=0.01).x)
    return best, *propagate(design, won, covariance_of(*best))[:2]
