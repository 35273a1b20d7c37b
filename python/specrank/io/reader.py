"""Reading a table of results, whichever its layout."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import polars as pl

from specrank._messages import count, notice, quoted, say, settings_text
from specrank.data.arrays import Ids, Labels
from specrank.data.contests import counted
from specrank.data.frames.coded import Coded
from specrank.data.frames.spelling import case_variants, merge_case, merged_aliases
from specrank.data.frames.table import Table
from specrank.data.matches import Matches, Origin, altered, entries_of, kind_of, origin_of
from specrank.errors import InputError
from specrank.io.aliases import likely_separator, look_alikes, read_aliases
from specrank.io.layouts.given import Given, columns_meant
from specrank.io.layouts.races import race_layout
from specrank.io.layouts.recognition import Recognition
from specrank.io.layouts.sample import Sample
from specrank.io.layouts.sides import looks_like_header
from specrank.io.rows.extraction import Extraction, Leniency
from specrank.io.rows.ledger import Fault
from specrank.io.rows.races import RaceExtraction
from specrank.io.rows.square import read_square, read_unlabelled_square
from specrank.io.tables.formats import read_table
from specrank.io.tables.grid import Form

_MOST_SPELL_CHECKED = 50_000  # players; `specrank inspect` looks at any number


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
        separator: str | None = None,
        non_finishers: Literal["last", "omit"] = "last",
        top_k: bool = False,
        offset_scale: float = 1.0,
        **columns: Any,
    ) -> None:
        self._leniency = Leniency(skip_invalid, day_first, keep_mirrored, non_finishers, top_k)
        self._keep_case, self._quiet = keep_case, quiet
        given = {
            r: c
            for r, c in columns.items()
            if not (c is None or isinstance(c, bool) or c in ([], ()))
        }
        self._switched = {role: value for role, value in columns.items() if isinstance(value, bool)}
        names = {
            str(c) for role, c in given.items() if isinstance(c, str | int) and role != "context"
        }
        by_number = bool(names) and all(name.replace(",", "").isdecimal() for name in names)
        wanted = frozenset(name for name in names if not by_number and "," not in name)
        form = Form(encoding, sheet, delimiter, header, looks_like_header, wanted, by_number)
        self.table = replace(_all_named(read_table(source, form)), aliases=read_aliases(aliases))
        self._given = Given.of(
            self.table,
            given,
            coding=coding,
            reverse=reverse,
            separator=separator,
            offset_scale=offset_scale,
        )
        self.how = ""  # the layout in words, once it is read
        self.extraction: Extraction | RaceExtraction | None = None  # unless the table is square

    def matches(self, listed: Labels | None = None) -> Matches:
        """`listed` holds the keys of the player table, if there is one."""
        unguided = self._given == Given({}, reverse=self._given.reverse)
        square = read_square(self.table) if unguided else None
        found = None if square else self._extraction(listed)
        if isinstance(found, Extraction | RaceExtraction):
            matches, rows = found.matches()
            matches = self._finish(matches, listed)
            kept = None if isinstance(rows, slice) else rows
            return altered(matches, replace(origin_of(matches), rows=kept))
        if not (square := square or (read_unlabelled_square(self.table) if unguided else None)):
            assert found is not None
            raise found.failure()
        matches, self.how = square
        return self._finish(self._adjusted(matches), listed)

    def leagues(self, by: str, listed: Labels | None = None) -> Leagues:
        by = columns_meant(self.table, {"by": str(by)})["by"]
        reserved = {by} - {*self._given.columns.values(), *self._given.event}
        extraction = self._extraction(listed, reserved)
        if isinstance(extraction, Recognition):
            raise extraction.failure()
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
        kept = [self.table.frame[name] for name in reserved - set(ledger.table.columns)]
        ledger.table = replace(ledger.table, frame=ledger.table.frame.hstack(kept))
        ledger.fault(league < 0, by, "it must name a league")
        matches, sources = extraction.matches(league)
        league, entries = league[sources], entries_of(matches)
        if entries is not None and entries.sources is not None:  # a race's rows are its finishers
            league = league[entries.source_rows]
        return Leagues(self._finish(matches, listed), league, names, errors)

    def _extraction(
        self, listed: Labels | None, reserved: Collection[str] = ()
    ) -> Extraction | RaceExtraction | Recognition:
        """Or the recognition that found no layout. A `reserved` column may name only an event."""
        table, given, named = self.table, self._given, set(self._given.columns)
        for role in self._switched.keys() - {"home"}:
            if self._switched[role]:
                raise InputError(f"{role} is True; it must be a column's name, or False.")
        recognition = (
            None if given.means_races else Recognition(table.without(reserved), given, listed)
        )
        if recognition and (layout := recognition.layout()):
            layout = layout.assign(
                {r: layout.a if on else None for r, on in self._switched.items()}
            )
            self.extraction = Extraction(recognition.table, layout, named, self._leniency)
        elif not (given.sides or given.context) and (races := race_layout(Sample(table), given)):
            ignored: dict[str, Any] = dict.fromkeys(self._switched.keys() & {"date", "weight"})
            self.extraction = RaceExtraction(
                table, replace(races, **ignored), named, self._leniency
            )
        else:
            assert recognition is not None
            return recognition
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
        names = extraction.names() if extraction else None
        origin = Origin(self.table.frame_kind, not self._keep_case, names=names)
        matches = altered(
            matches, replace(origin, aliases=self.table.aliases, top_k=self._leniency.top_k)
        )
        if extraction and not self._keep_case and case_variants(extraction.keys).any():
            matches = merge_case(matches, listed)
        if self._quiet:
            return matches
        example = f" For example, {extraction.sentences(1, decided=True)[0]}." if extraction else ""
        say(f"{self.summary(matches)}{example}")
        self.announce_unused_neutral()
        is_checked = len(matches.players) <= _MOST_SPELL_CHECKED and not self._keep_case
        is_plain = extraction and kind_of(matches) == "pairs" and self._given.separator is None
        if is_checked and is_plain and extraction and (joint := likely_separator(extraction.keys)):
            notice(
                f"Each side is ranked as one player. If {joint!r} stands between the players of a "
                f"team, say {settings_text(separator=joint)}."
            )
        elif is_checked and (alike := look_alikes(matches, thorough=False)):
            more = f", and so may {count(len(alike) - 1, 'more pair')}" * (len(alike) > 1)
            notice(
                f"{quoted(alike[0][0])} and {quoted(alike[0][1])} may be one player{more}. "
                "`specrank inspect` lists them, and aliases= merges them."
            )
        return matches

    def announce_unused_neutral(self) -> None:
        extraction = self.extraction
        neutral = extraction.unused_neutral if isinstance(extraction, Extraction) else None
        if neutral and "home" not in self._switched:
            notice(
                "No side is marked as at home, so there is no home advantage. If the first side "
                f"is, except on neutral ground, say {settings_text(neutral=neutral)}."
            )

    def summary(self, matches: Matches) -> str:
        total = self.extraction.count_of(matches) if self.extraction else len(matches)
        contests = counted(matches, total)
        players = count(len(matches.players), "player")
        return f"Read {contests} among {players} from {self.table.source}: {self.how}."


def _all_named(table: Table) -> Table:
    """Only the corner above row names goes without a name."""
    if (
        "" not in table.columns[1:]
        or (name := f"Unnamed: {table.columns.index('')}") in table.columns
    ):
        return table
    return replace(table, frame=table.frame.rename({"": name}))
