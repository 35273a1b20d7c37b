"""From line-ups, as users give them, to checked entries."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from specrank._messages import count, notice, quoted
from specrank.data import labels
from specrank.data.arrays import Floats, Labels, Rows, as_floats
from specrank.data.conversion import encode, refuse_strangers
from specrank.data.entries import Entries
from specrank.errors import InputError


def is_lineup(value: object) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str | bytes)


def team_entries(a: Any, b: Any, players: Any) -> tuple[Labels, Entries]:
    """The roster, and the entries."""
    (first, on_a, shares_a), (second, on_b, shares_b) = _flattened(a, "a"), _flattened(b, "b")
    if len(on_a) != len(on_b):
        raise InputError(
            f"b has length {len(on_b)}, but a has length {len(on_a)}. Give one line-up a match."
        )
    if not len(on_a):
        raise InputError("There are no matches: a and b are empty. Give at least one.")
    roster, ids_a, ids_b = encode(first, second, players)
    for name, ids, given in (("a's players", ids_a, first), ("b's players", ids_b, second)):
        refuse_strangers(ids, len(roster), name, given)
    is_a = np.repeat(np.tile([True, False], len(on_a)), np.stack([on_a, on_b], axis=1).ravel())
    ids, values = np.empty(len(is_a), np.int32), np.empty(len(is_a))
    ids[is_a], ids[~is_a], values[is_a], values[~is_a] = ids_a, ids_b, shares_a, -shares_b
    entries = Entries("teams", np.append(0, (on_a + on_b).cumsum()), ids, values)
    if len(torn := entries.on_both_sides()):
        place = f"Row {entries.contests[torn[0]]}" if len(on_a) > 1 else "The match"
        raise InputError(
            f"{place} has {quoted(roster[ids[torn[0]]])} on both sides. Mend it, or leave it out."
        )
    if len(repeats := entries.repeats):
        notice(
            f"A line-up names a player twice in {count(len(repeats), 'case')}, first "
            f"{quoted(roster[ids[repeats[0]]])} in row {entries.contests[repeats[0]]}. "
            "They count once."
        )
    return roster, entries.without_repeats()


def _flattened(lineups: Any, name: str) -> tuple[Labels, Rows, Floats]:
    """The players end to end, each line-up's size, and the shares. Gaps pad the shorter ones."""
    if not is_lineup(lineups):
        raise InputError(f"{name} is {quoted(lineups)}; it must hold one line-up a match.")
    shares = None
    if len(getattr(lineups, "shape", ())) == 2:
        grid = np.asarray(lineups)
        flat, sizes = grid.ravel(), np.full(len(grid), grid.shape[1])
    else:
        rows = lineups.to_list() if hasattr(lineups, "to_list") else lineups
        rows = [row if is_lineup(row) else [row] for row in rows]
        sizes = np.fromiter(map(len, rows), np.int64, len(rows))
        flat = np.fromiter(chain.from_iterable(rows), object, sizes.sum())
        if any(issubclass(kind, Mapping) for kind in set(map(type, rows))):
            given = (row.values() if isinstance(row, Mapping) else [1] * len(row) for row in rows)
            shares = as_floats(list(chain.from_iterable(given)), f"{name}'s shares")
    row_of = np.repeat(np.arange(len(sizes)), sizes)
    shares = np.ones(len(flat)) if shares is None else shares
    if not (valid := (shares >= 0) & (shares <= 1)).all():
        raise InputError(
            f"{name}[{row_of[valid.argmin()]}] gives {quoted(flat[valid.argmin()])} a share of "
            f"{shares[valid.argmin()]:g}; it must be from 0 to 1."
        )
    present = shares > 0
    if flat.dtype.kind in "fO" and not set(map(type, flat.tolist())) <= {int, str}:
        present &= ~np.fromiter(map(labels.is_missing, flat.tolist()), bool, len(flat))
    if flat.dtype.kind in "UO":
        present &= flat != ""
    if not present.all():
        flat, shares, sizes = (
            flat[present],
            shares[present],
            np.bincount(row_of[present], minlength=len(sizes)),
        )
    if not sizes.all():
        raise InputError(f"{name}[{sizes.argmin()}] has no player. Give each side at least one.")
    return labels.as_labels(flat, name), sizes, shares
