"""What a result weighs: with its margin, its age, and how common draws are.

A win is always a win, and a wide one only weighs more. So no win can lower the winner.
"""

import numpy as np

from specrank.data.arrays import Floats, Mask
from specrank.data.columns import results_of, times_of, weights_of
from specrank.data.matches import Matches, altered
from specrank.model.form import Form

_WIDEST = 5.0  # mean margins. A rout counts as no more, so that one cannot rescale a league.


def margin_scale(matches: Matches) -> float | None:
    """Twice the mean margin, with routs cut down; None if all wins are alike."""
    if (outcome := matches.outcome) is None:
        return None
    if outcome.max() == 1 == -outcome.min() and np.einsum(
        "i,i", outcome, outcome
    ) == np.count_nonzero(outcome):
        return None  # the usual case, found with no copy
    sizes = np.abs(outcome)
    decided = sizes > 0
    counted = decided if matches.weight is None else decided & (matches.weight > 0)
    if sizes.max(initial=0, where=counted) <= sizes.min(initial=np.inf, where=counted):
        return None
    usual = _decided_mean(sizes, decided, matches.weight)
    while sizes.max() > 1.01 * _WIDEST * usual > 0:
        usual = _decided_mean(
            np.minimum(sizes, _WIDEST * usual, out=sizes), decided, matches.weight
        )
    return 2 * usual


def log_margins(outcome: Floats, scale: float) -> Floats:
    sizes = np.abs(outcome)
    np.minimum(sizes, _WIDEST * scale / 2, out=sizes)
    return np.log1p(np.multiply(sizes, 2 / scale, out=sizes), out=sizes)


def widths(matches: Matches, scale: float) -> Floats:
    """How much wider each win is than the usual one, from -1 up. It is 0 for a draw."""
    if matches.outcome is None:
        return np.zeros(len(matches))
    sizes = log_margins(matches.outcome, scale)
    decided = sizes > 0
    if usual := _decided_mean(sizes, decided, matches.weight):
        sizes /= usual
        sizes -= decided
    return sizes if usual else 0 * sizes


def _decided_mean(values: Floats, decided: Mask, weights: Floats | None) -> float:
    """Of values that are 0 for a draw."""
    if weights is None:
        return float(values.sum() / (np.count_nonzero(decided) or 1))
    return float(np.einsum("i,i", values, weights) / (weights.sum(where=decided) or 1))


def stretch_of(matches: Matches, scale: float, margin_weight: float) -> float:
    """The mean square of the wins' weights.

    Favourites win by more, so the weights stretch the odds by this. They add as much to the noise.
    """
    if not margin_weight or matches.outcome is None:
        return 1.0
    squares = widths(matches, scale)
    squares *= squares
    return 1 + margin_weight**2 * _decided_mean(squares, matches.outcome != 0, matches.weight)


def draw_share(matches: Matches) -> float:
    if matches.outcome is None:
        return 0.0
    if matches.weight is None:
        return 1 - np.count_nonzero(matches.outcome) / len(matches)
    return float(matches.weight[matches.outcome == 0].sum() / (matches.weight.sum() or 1))


def weighed(matches: Matches, form: Form) -> Matches:
    """With the weights that the likelihood gives them."""
    if not form.margins and form.dispersion == 1 and form.half_life is None:
        return matches
    weight = widths(matches, form.margin_scale) if form.margins else np.zeros(len(matches))
    weight *= form.margin_weight
    weight += 1
    weight /= form.dispersion
    if matches.weight is not None:
        weight *= matches.weight
    if isinstance(form.half_life, int | float):
        times = times_of(matches, "half_life")
        faded, counts = (
            np.exp2(np.maximum((times - times.max()) / form.half_life, -60)),
            weights_of(matches),
        )
        # A faded match is as sure as any other, so together they weigh their effective number.
        weight *= faded * (
            1 if form.legacy else (counts * faded).sum() / ((counts * faded**2).sum() or 1)
        )
    return altered(matches, weight=weight)


def shares_of(matches: Matches, form: Form | None = None) -> Floats | None:
    """Outcomes from -1 to 1. Before format 3, a margin counted as a share of a win."""
    if matches.outcome is None:
        return None
    if form and form.legacy and form.margins:
        shares: Floats = np.tanh(matches.outcome / form.margin_scale)
        return shares
    is_plain = np.array_equal(results := results_of(matches), matches.outcome)
    return matches.outcome if is_plain else results
