"""The same matches on another roster, and the names that go with a roster's ids."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from specrank.data import labels
from specrank.data.arrays import Labels
from specrank.data.entries import Entries
from specrank.data.matches import (
    Matches,
    altered,
    column_names_of,
    columns_of,
    entries_of,
    origin_of,
    unchecked,
)


def with_entries(matches: Matches, entries: Entries, roster: Labels) -> Matches:
    """The same results, between these teams or fields. Teams of one are plain players."""
    columns = columns_of(matches) | column_names_of(matches)
    columns = {name: column for name, column in columns.items() if name not in ("a", "b")}
    if entries.are_pairs:
        return unchecked(
            roster, a=entries.players[::2].copy(), b=entries.players[1::2].copy(), **columns
        )
    return unchecked(roster, entries, **columns)


def renumbered(matches: Matches, ids: NDArray[np.integer[Any]], roster: Labels) -> Matches:
    """On another roster, in which each player has the position `ids` gives."""
    ids, entries = ids.astype(np.int32), entries_of(matches)
    if entries is None:
        return altered(matches, players=roster, a=ids[matches.a], b=ids[matches.b])
    return altered(matches, players=roster, _entries=replace(entries, players=ids[entries.players]))


def among(matches: Matches, kept: NDArray[np.integer[Any]]) -> Matches:
    """The matches between the players at these positions, who become the roster."""
    ids = np.full(len(matches.players), -1, np.int32)
    ids[kept] = np.arange(len(kept))
    moved = renumbered(matches, ids, matches.players[kept])
    if (entries := entries_of(moved)) is None:
        return moved[(moved.a >= 0) & (moved.b >= 0)]
    entries, remain = entries.only(entries.players >= 0)
    return altered(moved[remain], _entries=entries)


def names_of(matches: Matches) -> Labels | None:
    """What to show beside each id, if the matches were read with both."""
    names = origin_of(matches).names
    return (
        None if names is None else np.array([*map(names.get, matches.players.tolist()), None])[:-1]
    )


def completed_names(names: Labels | None, matches: Matches) -> Labels | None:
    """These names of the roster, with the matches' own wherever they lack one."""
    own = names_of(matches)
    if names is None or own is None:
        return own if names is None else names
    return np.where(np.equal(names, np.array(None)), own, names)


def known_as(matches: Matches, keys: Labels) -> Labels:
    """The roster as ids or as names, whichever finds more of its players among these keys."""
    names = names_of(matches)
    if names is None:
        return matches.players
    names = np.where(np.equal(names, np.array(None)), matches.players, names)
    return max((matches.players, names), key=lambda own: (labels.locate(own, keys) >= 0).sum())
