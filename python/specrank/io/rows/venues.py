"""What a column's cells say about who was at home."""

from collections.abc import Mapping

import numpy as np

from specrank.data.arrays import Floats
from specrank.data.frames.coded import Coded
from specrank.data.frames.table import GAPS, Table
from specrank.io.layouts.extras import TICKS, VENUES, YES_NO
from specrank.io.layouts.layout import Layout, Source
from specrank.io.layouts.words import word_set
from specrank.io.winners.decoding import decode

_IS_HOME = {word: 2 * flag - 1 for word, flag in TICKS.items() if word} | {"neutral": 0}
_AT_HOME = {**VENUES, "1": 1, "+1": 1, "-1": -1, "0": 0, "true": 1, "yes": 1, "false": -1, "no": -1,
            "": 0}  # fmt: skip
_NEUTRAL = {**YES_NO, "h": 0, "home": 0, "neutral": 1}
_NOT_AT_HOME = {word: side != 1 and word != "" for word, side in _AT_HOME.items()}


def stated_venues(table: Table, layout: Layout, column: str) -> Floats:
    """+1 where a is at home, -1 where b is, 0 on neutral ground, and NaN where it is unclear."""
    values = _by_marks(table, column, is_log=layout.marks.kind == "view")
    marked = word_set(column) - {"home", "away", "h", "a"}
    values *= -1 if marked & layout.marks.b and not marked & layout.marks.a else 1
    if np.isnan(values).any():  # it may name the side that is at home
        by_name = decode(table, layout, Source("name", column)).margins
        by_side = decode(table, layout, Source("side", column)).margins
        values = np.where(np.abs(by_name) > 0, by_name, np.where(np.isnan(values), by_side, values))
    return np.sign(values)


def neutral_words(is_flag: bool) -> Mapping[str, float]:
    """Unless it flags neutral ground, a column says where the host was truly at home."""
    return _NEUTRAL if is_flag else _NOT_AT_HOME


def _by_marks(table: Table, column: str, is_log: bool) -> Floats:
    cells, own = Coded.of(table.frame[column]), word_set(column)
    used = set(cells.words()) - {*GAPS, ""}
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
