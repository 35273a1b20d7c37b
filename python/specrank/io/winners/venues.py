"""What a column's marks say about who was at home."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from specrank.data.arrays import Floats
from specrank.data.frames.coded import Coded
from specrank.data.frames.table import GAPS, TICKS, YES_NO, Table, is_unnamed, tidy
from specrank.io.layouts.layout import Layout
from specrank.io.layouts.words import TELLING, word_set
from specrank.io.winners.phrases import stated_order

PLACES = word_set("home away host visitor venue ground location loc site where ha h")
VENUES = {"h": 1, "home": 1, "vs": 1, "vs.": 1, "a": -1, "away": -1, "@": -1, "at": -1, "road": -1,
          "v": -1, "visitor": -1, "n": 0, "neutral": 0, "(h)": 1, "(a)": -1, "(n)": 0}  # fmt: skip
FIRST_AT_HOME = "at home"  # a column that we make from "@"
_TELLING_ROWS, _MOST_TEAMS = 2_000, 6
_IS_HOME = {word: 2 * flag - 1 for word, flag in TICKS.items() if word} | {"neutral": 0}
_AT_HOME = {**VENUES, "1": 1, "+1": 1, "-1": -1, "0": 0, "true": 1, "yes": 1, "false": -1, "no": -1,
            "": 0}  # fmt: skip
_NEUTRAL = {**YES_NO, "h": 0, "home": 0, "neutral": 1}
_NOT_AT_HOME = {word: side != 1 and word != "" for word, side in _AT_HOME.items()}


def marked_venues(table: Table, layout: Layout, column: str) -> Floats:
    """+1 where a is at home, -1 where b is, 0 on neutral ground, and NaN where it is unclear."""
    cells, marked = Coded.of(table.frame[column]), word_set(column) - {"home", "away", "h", "a"}
    is_log = layout.marks.kind == "view"
    numbers = cells.values.cast(float, strict=False)
    is_signed = numbers.count() and (layout.as_given or (numbers < 0).any())
    has_owner = marked & (layout.marks.a | layout.marks.b) or column == FIRST_AT_HOME
    if not (is_log or is_signed or has_owner or layout.decided or is_unnamed(column)):
        # At random, since a stride could fall in step with home and away.
        size = min(len(table), _TELLING_ROWS)
        rows = np.random.default_rng(0).choice(len(table), size, replace=False)
        a, b = (tidy(table.frame[side].gather(rows)) for side in (layout.a, layout.b))
        as_in_a_log = _by_marks(table, column, cells, is_log=True)
        if host := _host_in_a_clubs_list(a, b, as_in_a_log[rows]):
            return host * np.abs(as_in_a_log)
        is_log = is_one_clubs(a, b)
    if not (layout.as_given or layout.decided or layout.marks.kind == "venue"):
        is_log |= gives_results_by_venue(table)  # which needs a home side in every row
    side = -1 if marked & layout.marks.b and not marked & layout.marks.a else 1
    return side * _by_marks(table, column, cells, is_log)


def gives_results_by_venue(table: Table) -> bool:
    titles = (title for title in table.columns if word_set(title) & TELLING)
    return any(
        word_set(title) & {"home", "away", "visitor"} or stated_order(title) for title in titles
    )


def is_one_clubs(ours: pl.Series, theirs: pl.Series) -> bool:
    """Whether a few teams that seldom meet each other play all the matches."""
    most = min(max(len(ours) // 5, 1), _MOST_TEAMS)  # more would fit a short list by chance
    is_few = ours.n_unique() <= min(most, theirs.n_unique() - 1)
    return is_few and 5 * theirs.is_in(ours.implode()).sum() <= len(ours)


def _host_in_a_clubs_list(a: pl.Series, b: pl.Series, venues: Floats) -> int:
    """Marks that as a's would never let a club change grounds are the club's own.

    Then a is always at home (+1), or b is (-1).
    """
    at_home, away = pl.Series(venues > 0), pl.Series(venues < 0)
    hosts, guests = (a.filter(at_home), b.filter(away)), (b.filter(at_home), a.filter(away))
    for ours, theirs, host in ((hosts, guests, 1), (guests, hosts, -1)):
        if is_one_clubs(pl.concat(ours), pl.concat(theirs)) and set(ours[0]) & set(ours[1]):
            return host
    return 0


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
