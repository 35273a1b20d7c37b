"""Reading match results."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from specrank._messages import count, notice, quoted, say
from specrank.data.arrays import Ids, Labels
from specrank.data.frames.coded import Coded
from specrank.data.frames.spelling import case_variants, merge_case, merged_aliases
from specrank.data.frames.table import Table
from specrank.data.matches import Matches, Origin, altered, origin_of
from specrank.errors import InputError
from specrank.io.aliases import look_alikes, read_aliases
from specrank.io.layouts.given import Given, columns_meant
from specrank.io.layouts.layout import Layout
from specrank.io.layouts.recognition import Recognition
from specrank.io.layouts.sides import looks_like_header
from specrank.io.rows.extraction import Extraction, Leniency
from specrank.io.rows.ledger import Fault
from specrank.io.rows.square import read_square, read_unlabelled_square
from specrank.io.tables.formats import read_table
from specrank.io.tables.grid import Form

_MOST_SPELL_CHECKED = 50_000  # players; `specrank inspect` looks at any number


def read_matches(
    source: Any,
    *,
    winner: str | int | None = None,
    loser: str | int | None = None,
    a: str | int | None = None,
    b: str | int | None = None,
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
) -> Matches:
    """Matches from a file ("-" is standard input) or a data frame.

    The layout is worked out from the columns' names and cells, and reported on standard error.
    Where two readings remain, the error shows both.

    Parameters
    ----------
    winner, loser; a, b, outcome, score_a, score_b
        Column names, or numbers from 1, where the layout is not recognised.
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
        How the outcome is written: "name", "verdict", "margin", "share", "side", "points" or
        "scale"; for two columns, "scores" or "counts".
    reverse
        Every result goes the other way, as where the lower score wins.
    keep_mirrored
        Count both rows of a game that seems to be listed once for each side.
    aliases
        Other spellings of names, and the names to use: a mapping, or a table of those two columns.
    delimiter, header
        What separates the cells, and whether the first row names the columns, if misjudged.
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
    """read_matches, with the extras that `rank`, `rank_many` and `specrank inspect` need."""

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
        coding: str | None = None,
        reverse: bool = False,
        keep_mirrored: bool = False,
        aliases: Any = None,
        delimiter: str | None = None,
        header: bool | None = None,
        **columns: Any,
    ) -> None:
        self._leniency = Leniency(skip_invalid, day_first, keep_mirrored)
        self._keep_case, self._quiet = keep_case, quiet
        names = {r: str(c) for r, c in columns.items() if c is not None and not isinstance(c, bool)}
        self._switched = {role: value for role, value in columns.items() if isinstance(value, bool)}

        by_number = bool(names) and all(map(str.isdecimal, names.values()))
        wanted = frozenset() if by_number else frozenset(names.values())
        form = Form(encoding, sheet, delimiter, header, looks_like_header, wanted, by_number)
        self.table = replace(read_table(source, form), aliases=read_aliases(aliases))
        self._given = Given(columns_meant(self.table, names), coding, reverse)
        self.how = ""  # the layout in words, once it is read
        self.extraction: Extraction | None = None  # unless the table is square

    def matches(self, listed: Labels | None = None) -> Matches:
        """`listed` holds the keys of the player table, if there is one."""
        table, unguided = self.table, not self._given.columns
        square = read_square(table) if unguided else None
        if square is None:
            recognition = Recognition(table, self._given, listed)
            if layout := recognition.layout():
                extraction = self._extract(recognition.table, layout)
                matches, rows = extraction.matches()
                matches = self._finish(matches, listed)
                kept = None if isinstance(rows, slice) else rows
                return altered(matches, replace(origin_of(matches), rows=kept))
            if not (unguided and (square := read_unlabelled_square(table))):
                raise recognition.failure()
        matches, self.how = square
        return self._finish(self._adjusted(matches), listed)

    def leagues(self, by: str, listed: Labels | None = None) -> Leagues:
        by = columns_meant(self.table, {"by": str(by)})["by"]
        reserved = {by} - set(self._given.columns.values())
        recognition = Recognition(self.table.without(reserved), self._given, listed)
        if (layout := recognition.layout()) is None:
            raise recognition.failure()
        extraction = self._extract(recognition.table, layout)
        league, distinct = Coded.of(self.table.frame[by]).into_ids()
        names, ledger = distinct.to_numpy(), extraction.ledger
        errors: dict[Any, str] = {}
        if not self._leniency.skip_invalid:  # a bad row costs its own league, and no other
            for fault in ledger.faults:
                rows = np.flatnonzero(fault.rows & (league >= 0))
                for row in rows[np.unique(league[rows], return_index=True)[1]].tolist():
                    errors.setdefault(distinct[int(league[row])], ledger.describe(fault, row))
            homeless = (Fault(f.rows & (league < 0), f.column, f.rule) for f in ledger.faults)
            ledger.faults = [fault for fault in homeless if fault.rows.any()]
        kept = [self.table.frame[name] for name in reserved]
        ledger.table = replace(ledger.table, frame=ledger.table.frame.hstack(kept))
        ledger.fault(league < 0, by, "it must name a league")
        matches, sources = extraction.matches(league)
        return Leagues(self._finish(matches, listed), league[sources], names, errors)

    def _extract(self, table: Table, layout: Layout) -> Extraction:
        for role, on in self._switched.items():
            if on and role != "home":
                raise InputError(f"{role} is True; it must be a column's name, or False.")
            layout = layout.assign({role: layout.a if on else None})
        self.extraction = Extraction(table, layout, set(self._given.columns), self._leniency)
        self.how = str(self.extraction.layout)
        return self.extraction

    def _adjusted(self, square: Matches) -> Matches:
        """With the aliases, and reversed if that was asked."""
        if self._given.reverse:
            square = altered(square, a=square.b, b=square.a, home=None)
            self.how += ", turned round"
        if not self.table.aliases:
            return square
        roster = pl.Series(square.players.tolist(), dtype=pl.String)
        ids, names, _ = merged_aliases(roster, None, self.table.aliases)
        a, b = (names.to_numpy()[ids[side]] for side in (square.a, square.b))
        return Matches(a, b, square.outcome, players=names, weight=square.weight, home=square.home)

    def _finish(self, matches: Matches, listed: Labels | None) -> Matches:
        extraction = self.extraction
        names = extraction.roster.names() if extraction else None
        matches = altered(matches, Origin(self.table.frame_kind, not self._keep_case, names=names))
        if extraction and not self._keep_case and case_variants(extraction.roster.keys).any():
            matches = merge_case(matches, listed)
        if self._quiet:
            return matches
        example = f" For example, {extraction.sentences(1, decided=True)[0]}." if extraction else ""
        say(f"{self.summary(matches)}{example}")
        is_checked = len(matches.players) <= _MOST_SPELL_CHECKED and not self._keep_case
        if is_checked and (alike := look_alikes(matches, thorough=False)):
            more = f", and so may {count(len(alike) - 1, 'more pair')}" * (len(alike) > 1)
            notice(
                f"{quoted(alike[0][0])} and {quoted(alike[0][1])} may be one player{more}. "
                "`specrank inspect` lists them, and aliases= (--aliases) merges them."
            )
        return matches

    def summary(self, matches: Matches) -> str:
        total = self.extraction.count_of(matches) if self.extraction else len(matches)
        size = f"{count(total, 'match')} among {count(len(matches.players), 'player')}"
        return f"Read {size} from {self.table.source}: {self.how}."
