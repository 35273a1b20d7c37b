"""Whether a table is one club's own list, in which the club may stand on either side."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from specrank.data.arrays import Floats
from specrank.data.frames.coded import Coded
from specrank.data.frames.table import Table
from specrank.io.layouts.layout import Club, Layout
from specrank.io.layouts.words import name_parts
from specrank.io.winners.venues import club_seats, names_in, own_marks, venue_columns

_MOST_TEAMS, _MOST_COLUMNS = 30, 4
# In a league, each further opponent halves the chance that the marks fit a club. One name in every
# row is a head start, and a shared word a smaller one, since many teams are called "Town".
_HEAD_START = {"name": 4, "word": 1, "teams": 0}
_POSSIBLE, _LIKELY, _SURE = 2, 3, 6

_Names = NDArray[np.str_]


class _Candidate(NamedTuple):
    keys: frozenset[str]
    kind: str  # of _HEAD_START


def with_club(rows: Table, layout: Layout, home: str | None = None) -> Layout:
    """`rows` is a sample, and `home` the column that the user named."""
    if layout.decided or layout.marks.kind == "view" or len(rows) < 2:
        return layout
    a, b = (_by_row(*names_in(rows, side)) for side in (layout.a, layout.b))
    everywhere = list(_in_every_row(a, b))
    columns = [home] if home else venue_columns(rows)[:_MOST_COLUMNS]
    marks = {
        column: venues
        for column in columns
        if column not in (layout.a, layout.b)
        and (venues := own_marks(rows, layout, column)) is not None
    }
    found = [
        pair
        for column, venues in marks.items()
        for pair in _by_marks(rows, layout, (a, b), column, venues, everywhere)
    ]
    merit, club = max(found, key=lambda pair: pair[0], default=(0, None))
    if club is None or merit < _POSSIBLE:
        is_mixed = layout.marks.kind != "venue" and any((v < 0).any() for v in marks.values())
        club = _by_names(layout, a, b, everywhere, next(iter(marks)) if is_mixed else None)
    elif layout.as_given and club.marks and "0" in Coded.of(rows.frame[club.marks]).words():
        club = replace(club, is_likely=False, is_sure=False)  # the user's 0 is neutral ground
    return replace(layout, club=club)


def _by_row(cells: Coded, names: list[str]) -> _Names:
    return np.array([name[:200] for name in names])[cells.codes]


def _in_every_row(a: _Names, b: _Names) -> Iterator[_Candidate]:
    """The names, and then the words of names, that one side has in nearly every row."""
    early = sorted({*a[:5].tolist(), *b[:5].tolist()} - {""})
    names = [name for name in early if ((a == name) != (b == name)).mean() >= 0.9]
    if len({*a, *b}) > 2:
        yield from (_Candidate(frozenset({name}), "name") for name in names[:1])
    for word in sorted(frozenset().union(*map(name_parts, early)))[:50]:
        if ((np.char.find(a, word) >= 0) | (np.char.find(b, word) >= 0)).mean() >= 0.9:
            first, second = (np.array([word in name_parts(n) for n in side]) for side in (a, b))
            is_shared = len({*a[first], *b[second]}) > 1
            if is_shared and (first | second).mean() >= 0.9 and (first & second).mean() <= 0.2:
                yield _Candidate(frozenset({word}), "word")


def _by_marks(
    rows: Table,
    layout: Layout,
    sides: tuple[_Names, _Names],
    column: str,
    venues: Floats,
    everywhere: list[_Candidate],
) -> Iterator[tuple[float, Club]]:
    """The club stands first (0), or the home side does (+1), or the visitor (-1)."""
    is_titled = layout.marks.kind == "venue"
    for host in [-1 if layout.marks.backwards else 1] if is_titled else [0, 1, -1]:
        seats = np.nan_to_num(host * venues) if host else np.ones(len(rows))
        ours, theirs = (np.where(seats > 0, *pair)[seats != 0] for pair in (sides, sides[::-1]))
        teams = frozenset((Counter(ours.tolist()) - Counter(theirs.tolist())).keys())
        is_few = 1 < len(teams) <= min(_MOST_TEAMS, len(set(theirs)) - 1)
        meetings = len(set(zip(ours, theirs, strict=True)))  # a mirrored row is no more evidence
        for keys, kind in (*everywhere, *[_Candidate(teams, "teams")] * is_few):
            club = Club(keys, marks=column, host=host)
            named = club_seats(rows, replace(layout, club=Club(keys)), derby=0)
            unclear = np.isnan(named) | ((named == 0) & (kind == "teams"))
            misfit = 4 * (named * seats < 0).mean() + 1.5 * unclear.mean()
            merit = meetings * (1 - misfit) - len(keys) + _HEAD_START[kind] * (misfit < 0.5)
            is_likely = merit >= (_SURE if kind == "teams" else _LIKELY)
            if misfit < 0.5:
                yield merit, replace(club, is_likely=is_likely, is_sure=merit >= _SURE)


def _by_names(
    layout: Layout, a: _Names, b: _Names, everywhere: list[_Candidate], marks: str | None
) -> Club | None:
    """With no marks to bear it out, it is never sure. `marks` fit no order of the sides."""
    meetings = len({frozenset(pair) for pair in zip(a, b, strict=True)})
    if not everywhere or meetings < 3:
        return None
    keys, kind = everywhere[0]
    is_likely = layout.is_seated and not marks and meetings + _HEAD_START[kind] > _SURE + 1
    return Club(keys, marks=marks, is_likely=is_likely)
