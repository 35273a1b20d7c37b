"""Live ratings from empty, for two players a game, written from docs/live.md."""

import numpy as np
from scipy.special import expit


def follow(matches):
    """Each match's chance beforehand; then the player effects, and their variances."""
    size, rate = len(matches.players), 0.3**2 / 365.25
    mean, variance, last = np.zeros(size), np.full(size, 1.21), np.full(size, np.nan)
    effects, doubts = np.zeros(3), np.array([1, 0.1, 0.1])  # home, a debut, time away
    chances, margins, widths, evenness = [], [], [], []
    columns = matches.a, matches.b, matches.outcome, matches.home, matches.date
    for k, (a, b, outcome, home, day) in enumerate(zip(*columns, strict=True)):
        pair = [a, b]
        idle = np.nan_to_num(day - last[pair])
        decay = np.exp(-0.05 * rate * idle)
        mean[pair] *= decay
        variance[pair] = decay**2 * variance[pair] + (1 - decay**2) / (2 * 0.05)
        x = np.array(
            [home, np.isnan(last[pair]) @ np.array([1, -1]), np.log1p(idle / 30) @ [1, -1]]
        )
        gap = mean[a] - mean[b] + effects @ x
        chances.append(expit(gap / np.sqrt(1 + np.pi / 8 * variance[pair].sum())))

        variance[pair] += np.clip(1.21 - variance[pair], 0, 0.035**2)
        weight = 1.0
        if outcome:
            margins.append(min(abs(outcome), 5 * np.mean(margins)) if margins else abs(outcome))
            widths.append(np.log1p(min(abs(outcome) / np.mean(margins), 5)))
            weight += 0.7 * (widths[-1] / np.mean(widths) - 1)
        stretch = 1 + 0.7**2 * np.var(widths) / np.mean(widths) ** 2 if widths else 1
        slope = stretch / np.sqrt(1 + np.pi / 8 * stretch**2 * variance[pair].sum())
        p = expit(slope * gap)
        evenness.append(4 * p * (1 - p))
        draws = k + 1 - len(widths)
        weight /= max(1 - draws / (sum(evenness) + 4), (1 - draws / (k + 1)) / 2, 0.01)

        pull, curvature = weight * ((np.sign(outcome) + 1) / 2 - p), weight * slope * p * (1 - p)
        total = variance[pair].sum() + doubts @ x**2
        damping = 1 / max(1 + total * curvature, total * abs(pull) / 4)
        pull, curvature = pull * damping, curvature * damping
        mean[pair] += [1, -1] * variance[pair] * pull
        variance[pair] *= 1 - variance[pair] * curvature
        x[1:] *= not (last[pair] == day).any()
        effects += doubts * x * pull
        effects[2] = min(effects[2], 0)
        doubts *= 1 - doubts * x**2 * curvature
        last[pair] = day
    return np.array(chances), mean, variance
