"""Reading match results."""

from collections.abc import Sequence
from typing import Any, Literal

from specrank.data.matches import Matches
from specrank.io.opening import open_reader

Columns = str | int | Sequence[str | int] | None


def read_matches(
    source: Any,
    *,
    winner: Columns = None,
    loser: Columns = None,
    a: Columns = None,
    b: Columns = None,
    outcome: str | int | None = None,
    score_a: str | int | None = None,
    score_b: str | int | None = None,
    weight: str | int | None = None,
    date: str | int | None = None,
    home: str | int | None = None,
    neutral: str | int | None = None,
    skip_invalid: bool = False,
    day_first: bool | None = None,
    keep_case: bool = False,
    encoding: str | None = None,
    sheet: str | None = None,
    quiet: bool = False,
    coding: str | None = None,
    reverse: bool = False,
    keep_mirrored: bool = False,
    aliases: Any = None,
    delimiter: str | None = None,
    header: bool | None = None,
    separator: str | None = None,
    context: Columns = None,
    event: Columns = None,
    player: str | int | None = None,
    position: str | int | None = None,
    non_finishers: Literal["last", "omit"] = "last",
    top_k: bool = False,
    category: str | int | None = None,
    offset: str | int | None = None,
    offset_scale: float = 1.0,
    cluster: str | int | None = None,
) -> Matches:
    """Matches from a file ("-" is standard input) or a data frame.

    The layout is worked out from the columns' names and cells, and reported on standard error.
    Where two readings remain, the error shows both.

    Parameters
    ----------
    winner, loser; a, b, outcome, score_a, score_b
        Column names, or numbers from 1, where the layout is not recognised. A side may have a list.
    weight, date, home, neutral
        Column names; False ignores a column that would be recognised. `home=True` puts a at home.
    skip_invalid
        Skip and count rows that cannot be read, rather than refuse the file.
    day_first
        Whether 01/02/2024 is in February. Needed only if the dates themselves do not tell.
    keep_case
        Keep names apart that differ only in letter case.
    encoding, sheet
        The text encoding, or the workbook's sheet, where the default is wrong.
    quiet
        Do not report the reading. Warnings are still issued.
    coding
        How the outcome is written: "name", "verdict", "margin", "share", "side", "index",
        "points" or "scale"; for two columns, "scores" or "counts".
    reverse
        Every result goes the other way, as where the lower score wins.
    keep_mirrored
        Count both rows of a game that seems to be listed once for each side.
    aliases
        Other spellings of names, and the names to use: a mapping, or a table of those two columns.
    delimiter, header
        What separates the cells, and whether the first row names the columns, if misjudged.
    separator
        What stands between the names of a side's players in one cell, such as "/".
    context
        Columns to allow for in each match. One with a partner for the other side, as left_words
        has right_words, becomes a's less b's; "words" asks for the same.
    event, player, position
        For races, with one row a finisher. An event may be named by several columns.
    non_finishers, top_k
        As in Matches.from_rankings.
    category, offset, cluster
        Columns, as in Matches. The offset is for the side that is listed first, or named as `a`.
    offset_scale
        The log-odds that one unit of the offset's column is worth.
    """
    options = dict(locals())
    return open_reader(**options).matches()
