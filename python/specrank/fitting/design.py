"""Contests that a table of pairs cannot hold, as the core takes them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from specrank import _core
from specrank.data.arrays import NOTHING, Floats, Ids
from specrank.data.contests import conditions_of, everyone_in
from specrank.data.matches import Matches, has_home, kind_of, weights_of


def needs_design(matches: Matches) -> bool:
    return kind_of(matches) != "pairs" or matches.context is not None


def condition_scales(matches: Matches) -> Floats:
    """The solver sees each column of context in units of its usual size."""
    if not needs_design(matches):
        return NOTHING
    context = np.empty((0, 0)) if matches.context is None else matches.context
    top = np.abs(context).max(axis=0, initial=0)
    top[top == 0] = 1
    sizes = top * np.sqrt(((context / top) ** 2).sum(axis=0) / max(len(context), 1))
    return np.append(np.where(sizes > 0, sizes, 1), [1.0] * (kind_of(matches) == "teams"))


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
    first, last = (
        log_factorials[
            entries.sums(1 * (entries.values == entries.values[at][entries.contests])) - 1
        ]
        for at in (entries.starts[:-1], entries.starts[1:] - 1)
    )
    return float((weights_of(races) * (last - first)).sum())
