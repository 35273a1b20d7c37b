"""What a column's marks say about who was at home."""

from collections.abc import Mapping

import numpy as np

from specrank.data.arrays import Floats
from specrank.data.frames.coded import Coded
from specrank.data.frames.spelling import respelled
from specrank.data.frames.table import GAPS, TICKS, YES_NO, Table, as_strings, is_unnamed
from specrank.io.layouts.layout import Layout
from specrank.io.layouts.words import TELLING, word_set
from specrank.io.winners.phrases import stated_order

PLACES = word_set("home away host visitor venue ground location loc site where ha h")
VENUES = {"h": 1, "home": 1, "vs": 1, "vs.": 1, "a": -1, "away": -1, "@": -1, "at": -1, "road": -1,
          "v": -1, "visitor": -1, "n": 0, "neutral": 0, "(h)": 1, "(a)": -1, "(n)": 0}  # fmt: skip
FIRST_AT_HOME = "at home"  # a column that we make from "@"
_IS_HOME = {word: 2 * flag - 1 for word, flag in TICKS.items() if word} | {"neutral": 0}
_AT_HOME = {**VENUES, "1": 1, "+1": 1, "-1": -1, "0": 0, "true": 1, "yes": 1, "false": -1, "no": -1,
            "": 0}  # fmt: skip
_NEUTRAL = {**YES_NO, "h": 0, "home": 0, "neutral": 1}
_NOT_AT_HOME = {word: side != 1 and word != "" for word, side in _AT_HOME.items()}


def marked_venues(table: Table, layout: Layout, column: str) -> Floats:
    """+1 where a is at home, -1 where b is, 0 on neutral ground, and NaN where it is unclear."""
    club = layout.club
    if club and club.marks == column and club.is_likely:
        venues = _by_marks(table, column, is_log=True)
        seats = club_seats(table, layout) if club.host else 1
        return np.where(venues == 0, 0, seats * venues)
    is_log = layout.marks.kind == "view"
    if not (layout.as_given or layout.decided or layout.marks.kind == "venue"):
        is_log |= gives_results_by_venue(table)  # which needs a home side in every row
    return (_owner(layout, column) or 1) * _by_marks(table, column, is_log)


def own_marks(table: Table, layout: Layout, column: str) -> Floats | None:
    """As a club's own would be meant. None if they are no marks, or surely one side's."""
    is_signed = (as_strings(table.frame[column]) == "-1").any()
    if is_signed or _owner(layout, column) or column == FIRST_AT_HOME or is_unnamed(column):
        return None
    venues = _by_marks(table, column, is_log=True)
    return venues if are_marks(venues) else None


def are_marks(venues: Floats) -> bool:
    return bool(np.isfinite(venues).mean() >= 0.9 and (np.abs(venues) > 0).any())


def venue_columns(table: Table) -> list[str]:
    """Those whose titles tell of a place, and not of a result."""
    return [c for c in table.columns if word_set(c) & PLACES and not word_set(c) & TELLING]


def club_seats(table: Table, layout: Layout, derby: int = 1) -> Floats:
    """+1 where a is the club's team, and -1 where b is. Marks decide where names do not."""
    club = layout.club
    assert club is not None
    first, second = (
        np.array([*map(club.claim_to, names)])[cells.codes]
        for cells, names in (names_in(table, side) for side in (layout.a, layout.b))
    )
    seats = np.where(first == second, np.where(first > 0, derby, np.nan), np.sign(first - second))
    if club.marks and club.host and (first == second).any():
        marked = club.host * _by_marks(table, club.marks, is_log=True)
        is_marked = np.abs(marked) > 0
        seats = np.where(first == second, np.where(is_marked, marked, seats), seats)
    return seats


def names_in(table: Table, column: str) -> tuple[Coded, list[str]]:
    """The cells, and their distinct names in lower case after any aliases."""
    cells = Coded.of(table.frame[column])
    return cells, Coded(cells.codes, respelled(as_strings(cells.values), table.aliases)).words()


def gives_results_by_venue(table: Table) -> bool:
    titles = (title for title in table.columns if word_set(title) & TELLING)
    return any(
        word_set(title) & {"home", "away", "visitor"} or stated_order(title) for title in titles
    )


def neutral_words(is_flag: bool) -> Mapping[str, float]:
    """Unless it flags neutral ground, a column says where the host was truly at home."""
    return _NEUTRAL if is_flag else _NOT_AT_HOME


def _owner(layout: Layout, column: str) -> int:
    """+1 for "team1_home", -1 for "team2_home", and 0 if the title names no side."""
    marked = word_set(column) - {"home", "away", "h", "a"}
    return 1 if marked & layout.marks.a else -bool(marked & layout.marks.b)


def _by_marks(table: Table, column: str, is_log: bool) -> Floats:
    cells = Coded.of(table.frame[column])
    own, used = word_set(column), set(cells.words()) - {*GAPS, ""}
    if not used <= _IS_HOME.keys() or used <= {"n", "neutral"}:
        versus = {"v": 1} if used & {"@", "at"} else {}
        return cells.looked_up(_with_blank(_AT_HOME | versus, used, is_log or "@" in used))
    side = -1 if own & {"home", "away"} == {"away"} else 1
    if (others := _opposite_flags(table, own)) is not None:
        return side * (cells.looked_up(TICKS | {"neutral": 0}) - others)
    is_log |= "x" in used
    is_flag = is_log or side < 0 or not used <= _AT_HOME.keys()  # else 0 and N are neutral ground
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
