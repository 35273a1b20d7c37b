"""From one row a finisher to checked entries."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from specrank._messages import count, notice, quoted
from specrank._system import require_memory
from specrank.data import labels
from specrank.data.arrays import Labels, Rows, as_floats
from specrank.data.conversion import encode, refuse, refuse_strangers
from specrank.data.entries import Entries
from specrank.errors import InputError

NON_FINISHERS = ("last", "omit")


def race_entries(
    event: Any, player: Any, position: Any, players: Any, non_finishers: str, top_k: bool
) -> tuple[Labels, Entries]:
    """The roster, and the entries. Events are in the order in which they first appear."""
    if non_finishers not in NON_FINISHERS:
        raise InputError(f"non_finishers is {quoted(non_finishers)}; it must be 'last' or 'omit'.")
    events, who, places = _event_codes(event), labels.as_labels(player, "player"), _places(position)
    if not len(events) == len(who) == len(places) > 0:
        raise InputError(
            f"event, player and position have lengths {len(events)}, {len(who)} and {len(places)}. "
            "Give each one entry a finisher."
        )
    roster, ids, _ = encode(who, who[:0], players, "player")
    refuse_strangers(ids, len(roster), "player", who)
    order = np.lexsort((places, events))
    starts = np.append(0, np.bincount(events).cumsum())
    entries = Entries("races", starts, ids[order], places[order], order)
    kept = np.isfinite(entries.values) | (non_finishers == "last")
    if len(repeats := entries.repeats):
        kept[repeats], row = False, order[repeats].min()
        notice(
            f"{count(len(repeats), 'row')} put a player in an event for a second time, first "
            f"{quoted(who[row])} at index {row}. Only the best place counts."
        )
    if top_k:
        entries, kept = with_the_unlisted(entries, kept, len(roster))
    entries, remain = entries.only(kept)
    if not len(entries):
        raise InputError("No event has two players. Check that event names the event of each row.")
    if np.isinf(entries.values).all():
        raise InputError("Nobody has a place. Check that position holds each finisher's.")
    if not remain.all():
        notice(f"Skipped {count(int((~remain).sum()), 'event')} of fewer than two players.")
    return roster, entries


def _event_codes(event: Any) -> Rows:
    """An event may be named by several columns."""
    if len(getattr(event, "shape", ())) == 2:
        event = list(map(tuple, np.asarray(event, object).tolist()))
    return labels.factorize(labels.as_labels(event, "event"), "event")[0].astype(np.int64)


def _places(position: Any) -> NDArray[np.float64]:
    given = np.asarray(position.to_numpy() if hasattr(position, "to_numpy") else position)
    if given.dtype.kind in "mM":
        given = np.where(np.isnat(given), np.nan, given.astype(np.int64))
    if given.dtype == object:
        given = np.array([np.nan if labels.is_missing(p) else p for p in given.ravel()], object)
    places = as_floats(given, "position").ravel()
    refuse(places == -np.inf, "position", places, "it must be a place, or missing")
    return np.where(np.isnan(places), np.inf, places)


def with_the_unlisted(
    entries: Entries, kept: NDArray[np.bool_], size: int
) -> tuple[Entries, NDArray[np.bool_]]:
    """Everyone whom a list leaves out is last on it."""
    work = f"Completing {len(entries):,} lists of {size:,} players"
    require_memory(60 * len(entries) * size, work, "Leave out top_k.")
    unlisted = np.ones((len(entries), size), bool)
    unlisted[entries.contests, entries.players] = False
    lists, players = np.nonzero(unlisted)
    order = np.argsort(np.append(entries.contests, lists), kind="stable")
    assert entries.sources is not None
    complete = Entries(
        "races",
        entries.starts + np.append(0, unlisted.sum(axis=1).cumsum()),
        np.append(entries.players, players.astype(np.int32))[order],
        np.append(entries.values, np.full(len(lists), np.inf))[order],
        np.append(entries.sources, np.full(len(lists), -1))[order],
    )
    return complete, np.append(kept, np.ones(len(lists), bool))[order]


def by_event(
    values: NDArray[Any] | None, entries: Entries, rows: int, name: str
) -> NDArray[Any] | None:
    """From a value for each finisher's row; those of one event must agree."""
    if values is None:
        return None
    if values.shape != (rows,):
        raise InputError(
            f"{name} has length {values.size}, but there are {rows} finishers. Give one each."
        )
    assert entries.sources is not None
    given = entries.sources >= 0
    own = values[entries.source_rows]
    cells, expected = values[entries.sources[given]], own[entries.contests[given]]
    differs = np.zeros(rows, bool)
    differs[entries.sources[given]] = (cells != expected) & (
        (cells == cells) | (expected == expected)
    )
    refuse(
        differs, name, values, f"the rest of its event has another {name}. Name each event apart"
    )
    return own
