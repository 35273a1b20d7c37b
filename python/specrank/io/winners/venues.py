"""What a column's marks say about who was at home."""

from collections.abc import Mapping

import numpy as np

from specrank.data.arrays import Floats
from specrank.data.frames.coded import Coded
from specrank.data.frames.table import GAPS, TICKS, YES_NO, Table, as_strings
from specrank.io.layouts.layout import Layout
from specrank.io.layouts.words import word_set

PLACES = word_set("home away host visitor venue ground location loc site where ha h")
VENUES = {"h": 1, "home": 1, "vs": 1, "vs.": 1, "a": -1, "away": -1, "@": -1, "at": -1, "road": -1,
          "v": -1, "visitor": -1, "n": 0, "neutral": 0, "(h)": 1, "(a)": -1, "(n)": 0}  # fmt: skip
_IS_HOME = {word: 2 * flag - 1 for word, flag in TICKS.items() if word} | {"neutral": 0}
_AT_HOME = {**VENUES, "1": 1, "+1": 1, "-1": -1, "0": 0, "true": 1, "yes": 1, "false": -1, "no": -1,
            "": 0}  # fmt: skip
_NEUTRAL = {**YES_NO, "h": 0, "home": 0, "neutral": 1}
_NOT_AT_HOME = {word: side != 1 and word != "" for word, side in _AT_HOME.items()}


def marked_venues(table: Table, layout: Layout, column: str) -> Floats:
    """+1 where a is at home, -1 where b is, 0 on neutral ground, and NaN where it is unclear."""
    cells, is_log = Coded.of(table.frame[column]), layout.marks.kind == "view"
    is_signed = cells.values.cast(float, strict=False).count() and not layout.one_cell
    club = None if is_log or is_signed else club_seats(table, layout)
    values = _by_marks(table, column, cells, is_log or club is not None)
    marked = word_set(column) - {"home", "away", "h", "a"}
    if marked & layout.marks.b and not marked & layout.marks.a:
        return -values
    # If as a's marks they would never let the club change grounds, they are the club's.
    if club is not None and abs(np.nansum(club * values)) > 0.8 * np.nansum(np.abs(values)):
        return club * values if {1, -1} <= set(values) else values
    return values


def club_seats(table: Table, layout: Layout) -> Floats | None:
    """Where one player is in every row and meets several: +1 where it is a, and -1 where b."""
    sides = table.frame.select(layout.a, layout.b)
    first_rows = list(zip(*map(as_strings, sides.head(50)), strict=True))
    clubs = {name for row in first_rows[:1] for name in row if name}.intersection(*first_rows)
    if len(clubs) != 1:
        return None
    club = clubs.pop()
    is_a, is_b = (as_strings(side).eq_missing(club).to_numpy() for side in sides)
    return 2.0 * is_a - 1 if (is_a | is_b).all() else None


def neutral_words(is_flag: bool) -> Mapping[str, float]:
    """Unless it flags neutral ground, a column says where the host was truly at home."""
    return _NEUTRAL if is_flag else _NOT_AT_HOME


def _by_marks(table: Table, column: str, cells: Coded, is_log: bool) -> Floats:
    own, used = word_set(column), set(cells.words()) - {*GAPS, ""}
    if not used <= _IS_HOME.keys() or used <= {"n", "neutral"}:
        versus = {"v": 1} if used & {"@", "at"} else {}
        return cells.looked_up(_with_blank(_AT_HOME | versus, used, is_log or "@" in used))
    side = -1 if own & {"home", "away"} == {"away"} else 1
    if (others := _opposite_flags(table, own)) is not None:
        return side * (cells.looked_up(TICKS | {"neutral": 0}) - others)
    is_flag = is_log or side < 0  # elsewhere, 0 and N are neutral ground
    return side * cells.looked_up(_with_blank(_IS_HOME if is_flag else _AT_HOME, used, is_log))


def _with_blank(meanings: Mapping[str, float], used: set[str], may_tell: bool) -> dict[str, float]:
    """Where only home games are marked, or only away games, the blanks are the others."""
    sides = {meanings.get(word, 0) for word in used}
    return {**meanings, "": -sum(sides) * may_tell}


def _opposite_flags(table: Table, own: frozenset[str]) -> Floats | None:
    """Those of "is_away" beside "is_home"."""
    for column in table.columns:
        if (word_set(column) ^ own) - {"is", "at", "game", "match", "flag"} == {"home", "away"}:
            flags = Coded.of(table.frame[column]).looked_up(TICKS)
            if not np.isnan(flags).any():
                return flags
    return None
