"""Effects of a match that its results cannot tell from skill."""

import numpy as np

from specrank._messages import listing
from specrank.data.arrays import Floats
from specrank.data.columns import has_home, weights_of
from specrank.data.contests import everyone_in, leads
from specrank.data.matches import Matches, entries_of

_MOST_STEPS = 200
_LEFT = 0.02  # the share of a column, in squares, below which too little is left to measure it by


def confounded(matches: Matches, with_home: bool) -> list[str]:
    """The names of those that follow from who plays whom, as a handicap set by rank does."""
    context = () if matches.context is None else matches.context.T
    columns = dict(zip(matches.context_names, context, strict=True))
    if with_home and has_home(matches):
        columns["home advantage"] = np.asarray(matches.home)
    return [name for name, column in columns.items() if _follows_players(matches, column)]


def warning(names: list[str]) -> str:
    return (
        f"The effect of {listing(names)} cannot be told from skill, since it follows from who "
        "plays whom. So neither it nor the gaps between players can be trusted. Leave it out, or "
        "add matches between the same players under other conditions."
    )


def _follows_players(matches: Matches, column: Floats) -> bool:
    """Whether it is nearly a's less b's, for some number that each player has.

    That is least squares by conjugate gradients, which give up once they stall.
    """
    weights, size = weights_of(matches), len(matches.players)

    def by_player(by_match: Floats, power: int = 1) -> Floats:
        if entries_of(matches) is None:
            first, second = (np.bincount(side, by_match, size) for side in (matches.a, matches.b))
            return np.asarray(first + (-1) ** power * second, float)
        entries = everyone_in(matches)
        by_entry = entries.values**power * by_match[entries.contests]
        return np.asarray(np.bincount(entries.players, by_entry, size), float)

    def squares(by_match: Floats) -> float:
        return float(np.einsum("i,i,i", weights, by_match, by_match))

    rest, degrees = column / (np.abs(column).max() or 1), by_player(weights, 2) + 1e-300
    whole = left = squares(rest)
    direction, energy = np.zeros(size), np.inf
    for _ in range(_MOST_STEPS):
        pulls = by_player(weights * rest)
        before, energy = energy, float((pulls**2 / degrees).sum())
        if left <= _LEFT * whole or energy < 1e-3 * left:
            break
        direction = pulls / degrees + energy / before * direction
        image = leads(matches, direction)
        rest -= energy / squares(image) * image
        left = squares(rest)
    return whole > 0 and left <= _LEFT * whole
