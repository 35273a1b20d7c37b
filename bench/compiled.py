"""Bradley–Terry as an expert would write it in Numba: inexact Newton–CG, on one thread."""

import numpy as np
from numba import njit

from bench.baselines import ALPHA, precision

TOLERANCE = 1e-4  # in the scores, as the core's


@njit(fastmath=True)
def derivatives(winner, loser, upset, curvature, gradient, diagonal):
    for k in range(len(winner)):
        curvature[k] = upset[k] - upset[k] * upset[k]
        gradient[winner[k]] -= upset[k]
        gradient[loser[k]] += upset[k]
        diagonal[winner[k]] += curvature[k]
        diagonal[loser[k]] += curvature[k]


@njit(fastmath=True)
def gaps(winner, loser, scores, out):
    for k in range(len(winner)):
        out[k] = scores[winner[k]] - scores[loser[k]]


@njit(fastmath=True)
def add_product(winner, loser, curvature, x, out):
    for k in range(len(winner)):
        flow = curvature[k] * (x[winner[k]] - x[loser[k]])
        out[winner[k]] += flow
        out[loser[k]] -= flow
    return out


def bradley_terry(data):
    won, dtype = data.y > 0, precision(data.n)
    winner = np.where(won, data.a, data.b).view(np.uint32)  # unsigned ids index without a check
    loser = data.a.view(np.uint32) ^ data.b.view(np.uint32) ^ winner
    scores, (upset, curvature), change = np.zeros(data.n, dtype), np.empty((2, len(won)), dtype), 1
    while True:
        gaps(winner, loser, scores, upset)
        np.reciprocal(np.add(np.exp(upset, out=upset), 1, out=upset), out=upset)  # vectorised
        gradient, diagonal = ALPHA * scores, np.full(data.n, ALPHA, dtype)
        derivatives(winner, loser, upset, curvature, gradient, diagonal)
        accuracy = np.clip(max(change / 10, TOLERANCE / change), 1e-4, 0.1)
        step, residual = np.zeros_like(scores), -gradient
        direction = residual / diagonal
        energy = first = residual @ direction
        while energy > accuracy**2 * first:
            image = add_product(winner, loser, curvature, direction, ALPHA * direction)
            length = energy / (direction @ image)
            step += length * direction
            residual -= length * image
            scaled, before = residual / diagonal, energy
            energy = residual @ scaled
            direction = scaled + energy / before * direction
        step -= step.mean()
        scores += step
        change = float(np.abs(step).max())
        if change * max(accuracy, change) <= TOLERANCE:
            return scores
