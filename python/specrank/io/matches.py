"""Reading match results."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from specrank._messages import count, quoted, say
from specrank.data.arrays import Ids, Labels
from specrank.data.frames.coded import Coded
from specrank.data.frames.spelling import case_variants, merge_case
from specrank.data.frames.table import Table
from specrank.data.matches import Matches, Origin, altered, origin_of
from specrank.errors import InputError
from specrank.io.layouts.extraction import Extraction
from specrank.io.layouts.layout import looks_like_header, side_columns
from specrank.io.layouts.recognition import HOW_TO_NAME, recognise
from specrank.io.layouts.square import read_square
from specrank.io.tables.formats import read_table


def read_matches(
    source: Any,
    *,
    winner: str | None = None,
    loser: str | None = None,
    a: str | None = None,
    b: str | None = None,
    outcome: str | None = None,
    score_a: str | None = None,
    score_b: str | None = None,
    weight: str | bool | None = None,
    date: str | bool | None = None,
    home: str | bool | None = None,
    neutral: str | bool | None = None,
    skip_invalid: bool = False,
    day_first: bool | None = None,
    keep_case: bool = False,
    encoding: str | None = None,
    sheet: str | None = None,
    quiet: bool = False,
) -> Matches:
    """Matches from a file ("-" is standard input) or a data frame.

    The usual layouts are recognised, and the reading is reported on standard error.

    Parameters
    ----------
    winner, loser; a, b, outcome, score_a, score_b
        Column names, where the layout is not recognised.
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
    """
    options = dict(locals())
    return Reader(**options).matches()


@dataclass(frozen=True)
class Leagues:
    """The matches of several leagues in one table."""

    matches: Matches
    league: Ids  # by match
    names: Labels
    errors: dict[Any, str]  # for the leagues that have an invalid row


class Reader:
    """read_matches, with the extras that `rank` and `rank_many` need."""

    def __init__(
        self,
        source: Any,
        *,
        skip_invalid: bool = False,
        day_first: bool | None = None,
        keep_case: bool = False,
        encoding: str | None = None,
        sheet: str | None = None,
        quiet: bool = False,
        **columns: Any,
    ) -> None:
        self._skip_invalid, self._day_first = skip_invalid, day_first
        self._keep_case, self._quiet = keep_case, quiet
        names = {r: str(c) for r, c in columns.items() if c is not None and not isinstance(c, bool)}
        self._switched = {role: value for role, value in columns.items() if isinstance(value, bool)}

        def is_header(cells: Any) -> bool:
            return set(names.values()) <= set(cells) if names else looks_like_header(cells)

        self.table: Table = read_table(source, encoding, sheet, is_header)
        self._given = {role: self.table.column_named(name, role) for role, name in names.items()}

    def matches(self, listed: Labels | None = None) -> Matches:
        """`listed` holds the keys of the player table, if there is one."""
        table = self.table
        square = None if self._given else read_square(table, without_row_names=False)
        extraction = None if square else self._extraction(table, listed)
        if extraction is not None:
            matches, rows = extraction.matches(self._skip_invalid)
            matches = self._finish(matches, extraction, listed)
            kept = None if isinstance(rows, slice) else rows
            return altered(matches, replace(origin_of(matches), rows=kept))
        square = square or (None if self._given else read_square(table, without_row_names=True))
        if square is None:
            raise self._unrecognised()
        return self._finish(square, None, listed)

    def leagues(self, by: str, listed: Labels | None = None) -> Leagues:
        table = self.table
        by = table.column_named(by, "by")
        extraction = self._extraction(table, listed, reserved=by)
        if extraction is None:
            raise self._unrecognised()
        league, distinct = Coded.of(table.frame[by]).into_ids()
        names = distinct.to_numpy()
        errors: dict[Any, str] = {}
        if not self._skip_invalid:  # a bad row costs its own league, and no other
            for fault in extraction.faults:
                rows = np.flatnonzero(fault[0] & (league >= 0))
                for row in rows[np.unique(league[rows], return_index=True)[1]]:
                    errors.setdefault(
                        names[league[row] :][:1].tolist()[0], extraction.describe(fault, row)
                    )
            extraction.faults = [
                (f[0] & (league < 0), *f[1:])
                for f in extraction.faults
                if (f[0] & (league < 0)).any()
            ]
        extraction.fault(league < 0, by, "it must name a league")
        matches, kept = extraction.matches(self._skip_invalid)
        return Leagues(self._finish(matches, extraction, listed), league[kept], names, errors)

    def _extraction(
        self, table: Table, listed: Labels | None, reserved: str | None = None
    ) -> Extraction | None:
        if reserved is not None and reserved not in self._given.values():
            table = replace(table, frame=table.frame.drop(reserved))
        layout = recognise(table, self._given, listed)
        if layout is None:
            return None
        for role, on in self._switched.items():
            if on and role != "home":
                raise InputError(f"{role} is True; it must be a column's name, or False.")
            layout = layout.assign({role: layout.a if on else None})
        extraction = Extraction(table, layout, set(self._given), self._day_first)
        extraction.table = self.table
        return extraction

    def _unrecognised(self) -> InputError:
        table, sides = self.table, side_columns(self.table.columns)
        if sides:
            cause = (
                f"has no results: {quoted(sides[0].a)} and {quoted(sides[0].b)} look like "
                "players, but no column says who won"
            )
        else:
            cause = "does not say which columns hold the players, or who won"
        return InputError(f"{table.source} {cause}. {table.found()} {HOW_TO_NAME}")

    def _finish(
        self, matches: Matches, extraction: Extraction | None, listed: Labels | None
    ) -> Matches:
        matches = altered(matches, Origin(self.table.frame_kind, fold_case=not self._keep_case))
        if extraction is not None and not self._keep_case and case_variants(extraction.names).any():
            matches = merge_case(matches, listed)
        if not self._quiet:
            how = (
                "a square table of wins, row over column"
                if extraction is None
                else str(extraction.layout)
            )
            if extraction is not None and extraction.reading:
                how += f"; the outcome is {extraction.reading}"
            size = f"{count(len(matches), 'match')} among {count(len(matches.players), 'player')}"
            say(f"Read {size} from {self.table.source}: {how}.")
        return matches
