"""Contests that a table of pairs cannot hold, as the core takes them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from specrank import _core
from specrank.data.arrays import NOTHING, Floats, Ids, mean
from specrank.data.columns import has_home, weights_of
from specrank.data.contests import conditions_of, everyone_in
from specrank.data.matches import Matches, kind_of


def needs_design(matches: Matches) -> bool:
    return kind_of(matches) != "pairs" or matches.context is not None


def condition_scales(matches: Matches) -> Floats:
    """The solver sees each column of context in units of its usual size."""
    if not needs_design(matches):
        return NOTHING
    columns = () if matches.context is None else matches.context.T
    sizes = [_usual_size(np.abs(column), weights_of(matches)) for column in columns]
    return np.array(sizes + [1.0] * (kind_of(matches) == "teams"))


def _usual_size(sizes: Floats, weights: Floats) -> float:
    """Twice the geometric mean, which for a normal variable is its deviation. An outlier hardly
    moves it. Zeros are left out, with what is zero but for rounding.
    """
    if not (weights * (sizes > 0)).any():
        return 1.0
    kept = sizes > 1e-9 * mean(np.sqrt(sizes), weights) ** 2
    return float(2 * np.exp(mean(np.log(sizes[kept]), weights[kept])))


def design_of(
    matches: Matches,
    draws: bool = False,
    periods: tuple[int, Ids] | None = None,
    around: tuple[Sequence[NDArray[np.float32]], Sequence[NDArray[np.float32]]] = ((), ()),
    attrition: bool = False,
) -> _core.ContestArrays:
    """The outcomes must run from -1 to 1. The effects are home, then the conditions'.

    Where scores drift, `periods` holds their number and each entry's, and `around` the columns
    that come before and after the conditions.
    """
    entries, is_race = everyone_in(matches), kind_of(matches) == "races"
    size, ids = periods or (len(matches.players), entries.players)
    columns = [*([matches.home] if has_home(matches) else []), *around[0]]
    columns += [*(conditions_of(matches) / condition_scales(matches)).T, *around[1]]
    context = np.array(columns, np.float32).reshape(
        len(columns), len(ids) if is_race else len(matches)
    )
    if is_race:
        places, sign = entries.values, np.ones(len(ids))
        if attrition:  # the worst is chosen first, by the lowest score
            turned = entries.backwards
            ids, places, context, sign = ids[turned], -places[turned], -context[:, turned], -sign
        rows = _core.EntryArrays(size, np.arange(len(ids) + 1), ids, sign)
        events = _core.EntryArrays(size, entries.starts, ids, places)
        comparisons = (entries.sizes * (entries.sizes - 1.0)).sum() / 2
    else:
        rows, events = _core.EntryArrays(size, entries.starts, ids, entries.values), None
        # Each player's result is blurred by the doubt about all the others.
        comparisons = len(ids) / 2 / (len(ids) / len(matches) - 1)
    outcome, weight = matches.outcome, matches.weight
    return _core.ContestArrays(
        rows,
        np.ascontiguousarray(context),
        outcome,
        weight,
        events,
        draws,
        max(int(comparisons), 1),
    )


def tie_handicap(races: Matches) -> float:
    """What must be added to attrition's log-likelihood, to compare it with Plackett–Luce's.

    A tie of m is scored as one of its m! orders, unless it comes last, and each has its own last.
    """
    entries = everyone_in(races)
    log_factorials = np.log(np.arange(1, entries.sizes.max() + 1)).cumsum()
    ends = entries.starts[:-1], entries.starts[1:] - 1
    first, last = (log_factorials[entries.tied_with(end) - 1] for end in ends)
    return float((weights_of(races) * (last - first)).sum())
