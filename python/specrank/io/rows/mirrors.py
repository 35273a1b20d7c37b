"""Games that are listed twice, once for each side."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from specrank._messages import count, notice, settings_text
from specrank.data.arrays import Floats, Ids, Mask, Rows
from specrank.data.columns import as_times
from specrank.io.rows.conditions import Conditions
from specrank.io.rows.ledger import Ledger
from specrank.io.winners.decoding import decode

_PROBED_FROM = 100_000  # rows
# The share of the rows that must pair off, for it to be the table's habit rather than chance. By
# the sides' marks, and whether there are dates. White against Black, swapped, is another game.
_HABIT = {("view", True): 0.75, ("order", True): 0.9, ("", True): 0.9, ("view", False): 0.98,
          ("order", False): 1.0, ("", False): 1.0}  # fmt: skip
_HABIT_WITH_MARGINS = 0.6  # in a dated log, where equal margins are seldom chance


@dataclass(frozen=True)
class _Listing:
    """A row's mirror has the sides swapped, the `signed` columns negated and the rest equal."""

    a: Ids
    b: Ids
    date: NDArray[Any] | None
    signed: list[NDArray[Any] | None]
    league: Ids | None
    by_day: bool  # each side's own log may give another time of day

    def pair_off(self, rows: Rows) -> tuple[Rows, int]:
        """The second listings, and how many rows are in games with as many from each side."""
        first, second = self.a[rows], self.b[rows]
        swapped = first > second
        keys = [np.minimum(first, second), np.maximum(first, second)]
        keys += [np.where(swapped, -c[rows], c[rows]) for c in self.signed if c is not None]
        keys += [] if self.league is None else [self.league[rows]]
        if self.date is not None:
            times = np.nan_to_num(as_times(self.date[rows]))
            keys.append(np.floor(times) if self.by_day and self.date.dtype.kind == "M" else times)
        order = np.lexsort(keys)
        starts = np.append(True, np.any([np.diff(key[order]) != 0 for key in keys], axis=0))
        game, swapped = starts.cumsum() - 1, swapped[order]
        other = swapped != swapped[starts][game]  # from the other side than the game's first row
        others, firsts = np.bincount(game, other), np.bincount(game, ~other)
        place = other.cumsum() - other.cumsum()[starts][game]
        return rows[order[other & (place <= firsts[game])]], 2 * int(others[others == firsts].sum())

    def has_none(self, live: Mask) -> bool:
        """In a large table, going by the games of its first two players."""
        one, other = self.a[live.argmax()], self.b[live.argmax()]
        theirs = (self.a == one) | (self.b == one) | (self.a == other) | (self.b == other)
        rows = np.flatnonzero(theirs & live)[:_PROBED_FROM]
        return len(live) > _PROBED_FROM and self.pair_off(rows)[1] < len(rows) / 20


def drop_mirrors(
    ledger: Ledger, a: Ids, b: Ids, outcome: Floats, conditions: Conditions, league: Ids | None
) -> None:
    layout, date, live = conditions.layout, conditions.date, ledger.live
    habit = _HABIT.get((layout.marks.kind, date is not None))
    is_log = layout.marks.kind == "view"
    if is_log and date is not None and (np.abs(outcome[:2_000]) > 1).mean() > 0.3:
        habit = _HABIT_WITH_MARGINS
    listing = _Listing(a, b, date, [outcome, conditions.home], league, is_log)
    if owners := [check for check in layout.checks if check.coding == "name" and date is not None]:
        # Where a third column says whose row it is, the sides do not change places.
        sign = np.where(decode(ledger.table, layout, owners[0]).margins < 0, -1, 1)
        own, other = np.where(sign > 0, [a, b], [b, a])
        turned = _Listing(own, other, date, [sign * outcome], league, is_log)
        if live.any() and not turned.has_none(live):
            rows = np.flatnonzero(live)
            if turned.pair_off(rows)[1] >= max(0.9 * len(rows), 10):
                listing, habit = turned, 0.9
    if habit is None or layout.decided or not live.any() or listing.has_none(live):
        return
    seconds, paired = listing.pair_off(np.flatnonzero(live))
    # A row can have a mirror only if its opponent has rows too.
    possible = np.bincount(a[live], minlength=b.max() + 1)[b[live]] > 0
    is_sure = len(seconds) >= (3 if date is None else 1)
    if date is None and not is_log:  # if the stronger always wins, a return match mirrors the first
        is_sure = len(seconds) >= 15 and _has_upsets(a[live], b[live], outcome[live])
    if paired >= habit * possible.sum() and is_sure:
        live[seconds] = False
        notice(
            f"Games are listed once for each side, so {count(len(seconds), 'mirrored row')} did "
            f"not count again, first {ledger.table.place(seconds.min())}. If they are other games, "
            f"say {settings_text(keep_mirrored=True)}."
        )
    elif is_log and is_sure and paired >= 0.7 * habit * possible.sum():
        notice(
            f"{count(len(seconds), 'row')} mirror an earlier one, first "
            f"{ledger.table.place(seconds.min())}, but too few to be sure, so all count. If they "
            f"are the same games, {'give each its date' if date is None else 'remove them'}."
        )


def _has_upsets(a: Ids, b: Ids, outcome: Floats) -> bool:
    """Whether several pairs met with more than one result."""
    pairs = a * (1.0 + b.max()) + b
    return len(np.unique(pairs + 1j * outcome)) >= len(np.unique(pairs)) + 6
