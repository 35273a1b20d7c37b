"""From a source of results to a's margin over b, for every row."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from specrank.data.arrays import Floats, Mask
from specrank.data.frames.coded import Coded
from specrank.data.frames.spelling import respelled, stripped
from specrank.data.frames.table import TRUTH, Table, as_strings, tidy
from specrank.io.layouts.layout import FOR_THE_CLUB, Layout, Pivot, Source
from specrank.io.layouts.words import MARKS
from specrank.io.winners import phrases
from specrank.io.winners.venues import club_seats, marked_venues

_WON_BY = r"\s+((won|wins?|beats?|by)\b.*|\d\d?[-–]\d[-–\d ,]*(\(.*)?)$"  # "India won by 5 runs"


@dataclass(frozen=True)
class Results:
    margins: Floats  # NaN where there is none. A share s of a win is 2s - 1.
    blank: Mask  # where the cells say that there is none

    @property
    def unreadable(self) -> Mask:
        return np.isnan(self.margins) & ~self.blank


def decode(table: Table, layout: Layout, source: Source) -> Results:
    if source.reverse:
        plain = decode(table, layout, replace(source, reverse=False))
        return replace(plain, margins=0 - plain.margins)
    if source.pivot:
        b_first = layout.b_first and source.pivot != FOR_THE_CLUB  # its own figure comes first
        plain = decode(table, replace(layout, b_first=b_first), replace(source, pivot=None))
        seated = plain.margins * seats_of(table, layout, source.pivot) + 0
        return replace(plain, margins=np.where(plain.margins == 0, 0, seated))
    if source.other:
        return _from_pair(table, layout, source)
    series = table.frame[source.column]
    if source.coding == "name":
        margins = source.view * _by_name(table, layout, series)
    elif source.coding != "verdict" and (series.dtype.is_numeric() or source.coding == "margin"):
        cells = series if series.dtype.is_numeric() else as_strings(series)
        numbers = cells.cast(pl.Float64, strict=False).fill_null(np.nan).to_numpy()
        margins = _from_numbers(numbers, source)
    else:
        return _by_words(table, series, layout, source)
    rows, blank = np.flatnonzero(np.isnan(margins)), np.zeros(len(table), bool)
    if len(rows):
        rest = _by_words(table, series.gather(rows), layout, source)
        margins[rows], blank[rows] = rest.margins, rest.blank
    return Results(margins, blank)


def seats_of(table: Table, layout: Layout, pivot: Pivot) -> Floats:
    """+1 where a is at home, White or the club, and -1 where b is."""
    if pivot == FOR_THE_CLUB:
        return club_seats(table, layout)
    if pivot.names:
        return pivot.names * _by_name(table, layout, table.frame[pivot.column])
    if pivot.kind == "venue":
        venues = marked_venues(table, layout, pivot.column)
        return np.where(venues == 0, np.nan, venues)
    seats = {word: 1 - 2 * i for i in (0, 1) for word in MARKS[pivot.kind][i]}
    return Coded.of(table.frame[pivot.column]).looked_up(seats)


def stated_venues(table: Table, layout: Layout, column: str) -> Floats:
    """As `marked_venues`, though the column may also name the side that is at home."""
    values = marked_venues(table, layout, column)
    if np.isnan(values).any():
        by_name = decode(table, layout, Source("name", column)).margins
        by_side = decode(table, layout, Source("side", column)).margins
        values = np.where(np.abs(by_name) > 0, by_name, np.where(np.isnan(values), by_side, values))
    return np.sign(values)


def leads_of(table: Table, layout: Layout) -> Floats:
    """By the result alone."""
    return decode(table, layout, layout.result).margins if layout.result else np.ones(len(table))


def scores_of(table: Table, column: str) -> Floats:
    """The number that each cell starts with, as in "2 (4)" after a shoot-out."""
    values, stray = table.numbers(column)
    if stray.any():
        rows, values = np.flatnonzero(stray), values.copy()
        leading = tidy(table.frame[column].gather(rows)).str.extract(r"^([0-9]+)\s?(\(.*\)|\*)$")
        values[rows] = leading.cast(pl.Float64).fill_null(np.nan).to_numpy()
    return values


def both_scores(table: Table, source: Source) -> tuple[Floats, Floats]:
    assert source.other is not None
    return scores_of(table, source.column), scores_of(table, source.other)


def counts_of(table: Table, layout: Layout, source: Source) -> Floats:
    """The wins, losses and draws of the side that the source speaks for. A gap is 0."""
    counts = [*both_scores(table, source), _draws(table, layout)]
    won, other, drawn = np.nan_to_num(counts).clip(-1e99, 1e99)
    lost = other - won - drawn if source.of_total else other
    if source.pivot:
        won, lost = np.where(seats_of(table, layout, source.pivot) < 0, [lost, won], [won, lost])
    return np.array([won, lost, drawn])


def for_side_a(counts: Floats, source: Source) -> Floats:
    return counts[[1, 0, 2]] if source.is_backwards else counts


def _draws(table: Table, layout: Layout) -> Floats:
    return np.nan_to_num(scores_of(table, layout.draws)) if layout.draws else np.zeros(len(table))


def _from_pair(table: Table, layout: Layout, source: Source) -> Results:
    with np.errstate(invalid="ignore", over="ignore"):
        first, second = both_scores(table, source)
        if source.of_total:
            second = second - first - _draws(table, layout)
        margins = source.view * (first - second)
    blank = ~np.isfinite(margins)
    margins[blank], rows = np.nan, np.flatnonzero(blank)
    for column in filter(None, (source.column, source.other)) if len(rows) else ():
        cells = Coded.of(table.frame[column].gather(rows))
        blank[rows] &= np.array([*map(phrases.gives_no_result, cells.words())], bool)[cells.codes]
    return Results(margins, blank)


def _by_name(table: Table, layout: Layout, winners: pl.Series) -> Floats:
    """Each cell is compared with its row's sides, more loosely each time that it equals neither."""
    sides = [(layout.a, layout.b), *([layout.names] if layout.names else [])]
    margins, rows = np.full(len(table), np.nan), None

    def in_any_case(series: pl.Series) -> pl.Series:
        whole = tidy(series).str.replace(r"^([0-9]+)\.0+$", "$1")  # an id in a column with gaps
        return respelled(whole, table.aliases).str.to_lowercase()

    def in_a_sentence(series: pl.Series) -> pl.Series:
        return stripped(in_any_case(series).str.replace(_WON_BY, ""))

    for spell in (as_strings, in_any_case, in_a_sentence):
        for pair in sides:
            columns = winners, table.frame[pair[0]], table.frame[pair[1]]
            winner, a, b = (spell(c if rows is None else c.gather(rows)) for c in columns)
            firsts, seconds = ((winner == side).fill_null(False).to_numpy() for side in (a, b))
            lead = np.where(firsts == seconds, np.nan, 2.0 * firsts - 1)
            margins[slice(None) if rows is None else rows] = lead
            rows = np.flatnonzero(np.isnan(margins))
            if not len(rows):
                return margins
    return margins


def _by_words(table: Table, series: pl.Series, layout: Layout, source: Source) -> Results:
    cells = Coded.of(series)
    words = cells.words()
    text = pl.Series("cells", words, pl.String)
    decimal_comma = table.decimal_comma or source.coding != "margin"  # no code is in the thousands
    numbers = Table(text.to_frame(), "", decimal_comma=decimal_comma).numbers("cells")[0]
    is_number = np.isfinite(numbers) & ~text.is_in(list(TRUTH)).to_numpy()
    margins = _from_numbers(np.where(is_number, numbers, np.nan), source)
    counts = dict(zip(words, cells.counts().tolist(), strict=True))
    vocabulary, blank = phrases.Vocabulary(layout, source, counts), np.zeros(len(words), bool)
    for code in np.flatnonzero(~is_number):
        blank[code] = vocabulary.is_blank(words[code])
        if not blank[code] and (verdict := vocabulary(words[code])):
            # Beside names, only a draw or a side's whole word is sure to be no slip.
            is_sure = verdict.kind == "draw" or (verdict.kind == "side" and len(words[code]) > 1)
            margins[code] = verdict.margin if is_sure or source.coding != "name" else np.nan
    return Results(margins[cells.codes], blank[cells.codes])


def _from_numbers(numbers: Floats, source: Source) -> Floats:
    coding, valid = source.coding, np.isfinite(numbers)
    if coding in ("share", "verdict"):
        valid, margins = (numbers >= 0) & (numbers <= 1), 2 * numbers.clip(0, 1) - 1
    elif coding == "side":
        valid = (numbers == 0) | ((numbers >= 1) & (numbers <= 2))
        margins = np.where(numbers == 0, 0, 3 - 2 * numbers.clip(1, 2))
    elif coding == "index":
        valid, margins = np.isin(numbers, (-1, 0, 1, 2)), 1.0 * (numbers == 0) - (numbers == 1)
    elif coding == "points":
        valid, margins = np.isin(numbers, (0, 1, 2, 3)), np.sign(numbers - 1)
    else:
        valid, margins = valid & (coding != "name"), numbers - source.middle
    return np.where(valid, source.view * margins, np.nan)
