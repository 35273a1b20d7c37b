"""A table with one row a player: its key, its names and its covariates."""

from __future__ import annotations

import copy
from collections.abc import Sequence

import numpy as np
import polars as pl

from specrank._messages import count, listing, notice, quoted
from specrank.data import labels
from specrank.data.arrays import Labels, Rows
from specrank.data.frames.table import Table, is_unnamed, plain_name, tidy, words
from specrank.errors import InputError

_KEY_NAMES = [("player", "id"), ("player",), ("id",), ("#",), ("key",), ("player", "name")]
_WEAK_KEY_WORDS = ("name", "team", "model", "club", "item", "user", "fighter", "animal")
_NAME_WORDS = {*_WEAK_KEY_WORDS, "player", "full", "display"}
_SERIAL_NUMBERS = {("id",), ("#",), ("rk",), ("no",), ("index",), ("row",), ("key",)}
_SUMMARY_ROWS = ("total", "totals", "sum", "average", "mean")


class Players:
    """What read_players returns.

    Attributes
    ----------
    key : the name of the column that identifies players, or None if there is none.
    ids : that column's values.
    columns : the names of the other columns, which are the candidate covariates.
    """

    def __init__(self, table: PlayerTable) -> None:
        self._table, self.key, self.ids = table, table.key, table.ids

    def __len__(self) -> int:
        return len(self._table)

    def __repr__(self) -> str:
        return f"<Players: {count(len(self), 'row')}, key {self.key!r}, {listing(self.columns)}>"

    @property
    def columns(self) -> list[str]:
        return self._table.columns


def table_of(players: Players | PlayerTable) -> PlayerTable:
    return players._table if isinstance(players, Players) else players  # noqa: SLF001


class PlayerTable:
    """The inside of Players. `cells` holds the rows of `whole` that name a player."""

    def __init__(self, table: Table, key: str | None = None, drop: Sequence[str] = ()) -> None:
        self.cells = self.whole = table
        self.dropped = [table.column_named(name, "drop") for name in drop]
        self.key_given = key is not None
        self.set_key(_guess_key(table) if key is None else table.column_named(key, "id"))

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def columns(self) -> list[str]:
        return [
            column
            for column in self.cells.columns
            if column != self.key and column not in self.dropped and not is_unnamed(column)
        ]

    def set_key(self, key: str | None) -> None:
        self.key, table = key, self.whole
        if key is None:
            self.cells = table
            self.ids: Labels = np.arange(len(table)) if table.index is None else _keys(table.index)
            return
        cells = tidy(table.frame[key])
        kept = cells.is_not_null().to_numpy().copy()
        if len(kept) > 2 and str(cells[-1]).casefold() in _SUMMARY_ROWS:
            kept[-1] = False
        rows = np.flatnonzero(kept)
        self.cells = table.take(rows) if len(rows) < len(table) else table
        self.unnamed_rows = np.flatnonzero(~kept)
        self.ids = _keys(self.cells.frame[key])

    def check(self) -> None:
        """Refuse duplicate keys, and report rows that name no player."""
        if self.key is None:
            return
        table, skipped = self.whole, self.unnamed_rows
        codes, distinct = labels.factorize(self.ids, self.key)
        if len(distinct) < len(codes):
            second = int(np.argmax(codes != np.arange(len(codes))))
            rows = np.delete(np.arange(len(table)), skipped)[[codes[second], second]]
            raise InputError(
                f"{table.cell(rows[1], self.key)}, a duplicate of row {table.first_row + rows[0]}. "
                "Keep one row a player, or name another key column with id=."
            )
        filled = table.frame[skipped].select(pl.any_horizontal(pl.all().is_not_null())).to_series()
        if filled.any():
            notice(
                f"Skipped {count(int(filled.sum()), 'row')} without a player in column "
                f"{quoted(self.key)}, first {table.place(skipped[filled.to_numpy().argmax()])}."
            )
            self.unnamed_rows = skipped[:0]

    def keyed_for(self, roster: Labels) -> PlayerTable:
        """This table, keyed by the column that best matches the roster unless one was named."""
        sample = roster[:: len(roster) // 1000 + 1]
        best, most = self, self.overlap(sample)
        doubtful = most < len(sample) if self.key is None else 2 * most < len(sample)
        if doubtful and not self.key_given:
            for key in (*_key_candidates(self.whole), None):
                other = copy.copy(self)
                other.set_key(key)
                if (found := other.overlap(sample)) > most:
                    best, most = other, found
        if best.key is None and self.key is not None:
            notice(
                f"Column {quoted(self.key)} names none of the players, so rows are numbered from 0."
            )
        if most == 0 and self.key is None and len(self) == len(roster):
            notice("The player table has no key column, so its rows are taken in roster order.")
            best = copy.copy(self)
            best.ids = roster
        elif most == 0:
            raise InputError(
                f"No player of the matches ({listing(roster, 3)}) is in {self.cells.source} "
                f"({listing(self.ids, 3)}). Name its key column with id=. " + self.cells.found()
            )
        best.check()
        return best

    def overlap(self, players: Labels) -> int:
        """How many of them are in the table. Row numbers count only if they cover them all."""
        found = int((labels.locate(players, self.ids) >= 0).sum())
        numbered = self.key is None and np.array_equal(self.ids, np.arange(len(self)))
        return 0 if numbered and found < len(players) else found

    def take(self, rows: Rows) -> PlayerTable:
        other = copy.copy(self)
        other.cells = other.whole = self.cells.take(rows)
        other.ids, other.key_given, other.unnamed_rows = self.ids[rows], True, rows[:0]
        return other

    def is_serial_number(self, column: str) -> bool:
        named = words(column) in _SERIAL_NUMBERS or words(column)[-1:] == ("id",)
        return named and self.cells.frame[column].n_unique() >= 0.8 * len(self)

    def names(self) -> Labels | None:
        """What to show beside each id, if the table has names."""
        for column in self.columns:
            if "name" in words(column) and set(words(column)) <= _NAME_WORDS:
                return tidy(self.cells.frame[column]).to_numpy()
        return None


def split_by(players: PlayerTable, by: str, leagues: Labels) -> list[PlayerTable]:
    """Each league's own rows if the table has the column `by`; otherwise the whole table."""
    table = players.whole
    if (by := plain_name(by)) not in table.columns:
        return [players] * len(leagues)
    groups = tidy(table.frame[by]).rename("league").to_frame().with_row_index("row")
    rows = dict(groups.group_by("league").agg("row").iter_rows())
    key = players.key if players.key_given else None
    dropped = [column for column in players.dropped if column != by]
    rest = table.without([by])
    return [
        PlayerTable(rest.take(np.array(rows.get(labels.as_text(name), []), np.int64)), key, dropped)
        for name in leagues.tolist()
    ]


def _keys(series: pl.Series) -> Labels:
    numeric = series.dtype.is_integer() or series.dtype.is_float()
    return labels.as_labels(series if numeric else tidy(series), "the key column")


def _is_text(table: Table, column: str) -> bool:
    return bool(np.isnan(table.numbers(column)[0]).mean() > 0.5) if len(table) else False


def _key_candidates(table: Table) -> list[str]:
    """Columns in which nearly every row differs; PlayerTable.check reports the few that do not."""
    return [
        series.name
        for series in table.frame.iter_columns()
        if not (series.dtype.is_float() or series.dtype.is_nested() or series.dtype == pl.Object)
        and series.n_unique() >= 0.8 * (len(series) - series.null_count()) > 0
    ]


def _guess_key(table: Table) -> str | None:
    if not table.columns:
        return None
    first, by_words = table.columns[0], {words(c): c for c in reversed(table.columns)}
    if is_unnamed(first) and _is_text(table, first):
        return first
    for name in _KEY_NAMES:
        if name in by_words:
            return by_words[name]
    if words(first)[-1:] in [(word,) for word in ("id", *_WEAK_KEY_WORDS)]:
        return first
    candidates = _key_candidates(table)
    named = [c for c in candidates if words(c)[-1:] in [(w,) for w in ("id", *_WEAK_KEY_WORDS)]]
    return next(iter(named or [c for c in candidates if _is_text(table, c)]), None)
