import numpy as np
from scipy.optimize import minimize
from scipy.special import expit


def design(matches, features):
    """One row a match, with the home side as a last column if there is one."""
    rows = features[matches.a] - features[matches.b]
    return rows if matches.home is None else np.column_stack([rows, matches.home])


def _wins_and_weights(matches):
    wins = np.ones(len(matches)) if matches.outcome is None else (np.sign(matches.outcome) + 1) / 2
    return wins, np.ones(len(matches)) if matches.weight is None else matches.weight


def logistic(matches, features, precisions):
    """The posterior mode and its covariance, by Newton's method."""
    A, (wins, weights) = design(matches, features), _wins_and_weights(matches)
    theta = np.zeros(A.shape[1])
    for _ in range(40):
        p = expit(A @ theta)
        hessian = A.T @ (A * (weights * p * (1 - p))[:, None]) + np.diag(precisions)
        theta -= np.linalg.solve(hessian, A.T @ (weights * (p - wins)) + precisions * theta)
    return theta, np.linalg.inv(hessian)


def flipped(matches, features, precisions, epsilon, kappa=1.0):
    """The mode when P = ε + (1 - 2ε)·σ(κη) and each loss is divided by κ."""
    A, (wins, weights) = design(matches, features), _wins_and_weights(matches)

    def objective(theta):
        p = epsilon + (1 - 2 * epsilon) * expit(kappa * (A @ theta))
        losses = -weights * (wins * np.log(p) + (1 - wins) * np.log1p(-p))
        return (losses / kappa).sum() + precisions @ theta**2 / 2

    return minimize(objective, np.zeros(A.shape[1]), jac="3-point", options={"gtol": 1e-7}).x
