"""Games that are listed twice, once for each side."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from specrank._messages import count, notice, quoted, settings_text
from specrank.data.arrays import Floats, Ids, Mask, Rows
from specrank.data.columns import as_times
from specrank.io.layouts.layout import Layout, Source
from specrank.io.rows.conditions import Conditions
from specrank.io.rows.ledger import Ledger
from specrank.io.winners.decoding import both_scores, decode

_PROBED_FROM = 100_000  # rows
_BEYOND_CHANCE = 15  # games
# The share of the rows that must pair off, for it to be the table's habit rather than chance. By
# the sides' marks, and whether there are dates. White against Black, swapped, is another game.
_HABIT = {("view", True): 0.75, ("order", True): 0.9, ("", True): 0.9, ("view", False): 0.98,
          ("order", False): 1.0, ("", False): 1.0}  # fmt: skip
_HABIT_WITH_MARGINS = 0.6  # in a dated log, where equal margins are seldom chance


class _Pairs(NamedTuple):
    firsts: Rows
    seconds: Rows  # each the mirror of that first
    even: int  # how many rows are in games with as many from each side


@dataclass(frozen=True)
class _Listing:
    """A row's mirror has the sides swapped, the `signed` columns negated and the rest equal."""

    a: Ids
    b: Ids
    date: NDArray[Any] | None
    signed: list[NDArray[Any] | None]
    league: NDArray[Any] | None
    by_day: bool  # each side's own log may give another time of day

    def pair_off(self, rows: Rows) -> _Pairs:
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
        mirrored = np.minimum(others, firsts)[game]

        def earliest(side: Mask) -> Rows:
            so_far = side.cumsum()
            place = so_far - (so_far - side)[starts][game]
            found: Rows = rows[order[side & (place <= mirrored)]]
            return found

        return _Pairs(earliest(~other), earliest(other), 2 * int(others[others == firsts].sum()))

    def always_agrees(self, rows: Rows, pairs: _Pairs) -> bool:
        """Whether the games that both sides list, be they few, agree too often for chance."""
        if self.date is None or len(pairs.seconds) < _BEYOND_CHANCE:
            return False
        return pairs.even >= 0.95 * 2 * len(replace(self, signed=[]).pair_off(rows).seconds)

    def has_none(self, live: Mask) -> bool:
        """In a large table, going by the games of its first two players."""
        one, other = self.a[live.argmax()], self.b[live.argmax()]
        theirs = (self.a == one) | (self.b == one) | (self.a == other) | (self.b == other)
        rows = np.flatnonzero(theirs & live)[:_PROBED_FROM]
        return len(live) > _PROBED_FROM and self.pair_off(rows).even < len(rows) / 20


def drop_mirrors(
    ledger: Ledger, a: Ids, b: Ids, outcome: Floats, conditions: Conditions, league: Ids | None
) -> NDArray[np.int8] | None:
    """Returns the home sides. A game's two rows may tell those, and its offset, only together."""
    layout, date, home = conditions.layout, conditions.date, conditions.home
    if layout.decided or not ledger.live.any():
        return home
    if layout.category:  # games on two maps are two games
        kinds = conditions.groups(slice(None))["category"][0] + 1
        league = kinds if league is None else league * (kinds.max() + 1.0) + kinds
    listing = _Listing(a, b, date, [outcome, home], league, layout.marks.kind == "view")
    if (pairs := _by_owner(ledger, layout, listing, outcome)) is not None:
        _drop(ledger, pairs)
    elif (pairs := _by_habit(ledger, layout, listing, outcome, home)) is not None:
        _warn_of_other_spellings(ledger, layout, a, b)
        _drop(ledger, pairs)
        if home is not None:
            home = home.copy()
            home[pairs.firsts] = np.sign(home[pairs.firsts] - home[pairs.seconds])
        if (offset := conditions.offset) is not None:
            own, other = offset[pairs.firsts], offset[pairs.seconds]
            offset[pairs.firsts] = np.where(own == -other, own, own - other)
    return home


def _drop(ledger: Ledger, pairs: _Pairs) -> None:
    ledger.live[pairs.seconds] = False
    notice(
        f"Games are listed once for each side, so {count(len(pairs.seconds), 'mirrored row')} did "
        f"not count again, first {ledger.table.place(pairs.seconds.min())}. If they are other "
        f"games, say {settings_text(keep_mirrored=True)}."
    )


def _by_owner(ledger: Ledger, layout: Layout, listing: _Listing, outcome: Floats) -> _Pairs | None:
    """Where a third column says whose row it is, the sides do not change places."""
    owner = next((check for check in layout.checks if check.coding == "name"), None)
    if owner is None or listing.date is None:
        return None
    sign = np.where(decode(ledger.table, layout, owner).margins < 0, -1, 1)
    own, other = np.where(sign > 0, [listing.a, listing.b], [listing.b, listing.a])
    turned = replace(listing, a=own, b=other, signed=[sign * outcome])
    if turned.has_none(ledger.live):
        return None
    pairs = turned.pair_off(rows := np.flatnonzero(ledger.live))
    return pairs if pairs.even >= max(0.9 * len(rows), 10) else None


def _by_habit(
    ledger: Ledger,
    layout: Layout,
    listing: _Listing,
    outcome: Floats,
    home: NDArray[np.int8] | None,
) -> _Pairs | None:
    """Where enough rows have a mirror. Warns where they fall just short."""
    a, b, date, live = listing.a, listing.b, listing.date, ledger.live
    habit, is_log = _HABIT.get((layout.marks.kind, date is not None)), layout.marks.kind == "view"
    if is_log and date is not None and (np.abs(outcome[:2_000]) > 1).mean() > 0.3:
        habit = _HABIT_WITH_MARGINS
    lenient = listing
    if home is not None and date is not None and date.dtype.kind == "M" and np.ptp(home):
        lenient = replace(listing, signed=[outcome])  # 0 may mark away games and neutral ones alike
    if habit is None or lenient.has_none(live):
        return None
    pairs = listing.pair_off(rows := np.flatnonzero(live))
    if lenient is not listing and pairs.even < len(rows):
        pairs = max(pairs, lenient.pair_off(rows), key=lambda found: found.even)
    # A row can have a mirror only if its opponent has rows too.
    needed = habit * (np.bincount(a[live], minlength=b.max() + 1)[b[live]] > 0).sum()
    seconds = pairs.seconds
    is_sure = len(seconds) >= (3 if date is None else 1)
    if date is None and not is_log:
        is_sure = _is_beyond_chance(len(seconds), a[live], b[live], outcome[live], layout)
    if is_sure and (pairs.even >= needed or (is_log and listing.always_agrees(rows, pairs))):
        return pairs
    if is_log and is_sure and pairs.even >= 0.7 * needed:
        notice(
            f"{count(len(seconds), 'row')} mirror an earlier one, first "
            f"{ledger.table.place(seconds.min())}, but too few to be sure, so all count. If they "
            f"are the same games, {'give each its date' if date is None else 'remove them'}."
        )
    elif layout.result and layout.result.of_total and not layout.draws:
        _warn_of_equal_totals(ledger, layout.result, listing)
    return None


def _warn_of_other_spellings(ledger: Ledger, layout: Layout, a: Ids, b: Ids) -> None:
    """Where games are listed for both sides, a name in only one column is another's spelling."""
    size = max(a.max(), b.max()) + 1
    own, opposed = (np.bincount(side[ledger.live], minlength=size) for side in (a, b))
    unopposed, strangers = own * (opposed == 0), opposed * (own == 0)
    if min(unopposed.max(), strangers.max()) >= 3:
        first, second = (
            quoted(ledger.table.frame[column][int((side == rows.argmax()).argmax())])
            for column, side, rows in ((layout.a, a, unopposed), (layout.b, b, strangers))
        )
        notice(
            f"{first} is only in column {quoted(layout.a)}, and {second} only in "
            f"{quoted(layout.b)}. If the two spell names differently, give aliases=; until then, "
            "those games count twice."
        )


def _warn_of_equal_totals(ledger: Ledger, result: Source, listing: _Listing) -> None:
    """Two sides' records of the same games are no mirrors if draws are missing from both."""
    totals = np.sign(listing.b - listing.a) * both_scores(ledger.table, result)[1]
    rows = np.flatnonzero(ledger.live)
    if replace(listing, signed=[totals]).pair_off(rows).even == len(rows):
        notice(
            "Each pair is listed from both sides with the same total, and both rows count. If they "
            "are the same games, add a column 'draws'."
        )


def _is_beyond_chance(games: int, a: Ids, b: Ids, outcome: Floats, layout: Layout) -> bool:
    """Without dates. If the stronger always wins, a return match mirrors the first."""
    if layout.is_counted and games >= 3 and len(np.unique(np.abs(outcome))) >= 3:
        return True
    if games < _BEYOND_CHANCE:
        return False
    pairs = a * (1.0 + b.max()) + b
    return len(np.unique(pairs + 1j * outcome)) >= len(np.unique(pairs)) + 6  # with upsets
