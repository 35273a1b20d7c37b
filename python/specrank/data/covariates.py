"""Lining up whatever the user passes as X with a roster. Arrays never load Polars."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from specrank._forking import require_polars_threads
from specrank._messages import count, listing, notice, quoted
from specrank.data import labels
from specrank.data.arrays import Floats, Labels, Rows, as_floats
from specrank.data.encoding import (
    Encoding,
    Source,
    check_magnitudes,
    from_ticks,
    tick_of,
    tick_unit,
)
from specrank.data.matches import Matches, altered, origin_of
from specrank.data.rosters import known_as
from specrank.errors import InputError

if TYPE_CHECKING:
    from specrank.data.frames.players import PlayerTable


def is_table(X: Any) -> bool:
    if _is_series(X):  # its index names the players, unless it merely counts the rows
        return X.dtype.kind not in "biuf" or not np.array_equal(X.index, np.arange(len(X)))
    return isinstance(X, dict) or hasattr(X, "columns") or hasattr(X, "collect_schema")


def _is_series(X: object) -> bool:
    """Of pandas, or a library that follows it."""
    return hasattr(X, "to_frame") and hasattr(X, "iloc") and getattr(X, "ndim", 0) == 1


def as_players(X: Any) -> PlayerTable:
    from specrank.data.frames.players import Players, PlayerTable, table_of
    from specrank.data.frames.table import from_frame, words

    require_polars_threads()
    if isinstance(X, Players | PlayerTable):
        return table_of(X)
    if not _is_series(X):
        return PlayerTable(from_frame(X))
    unfit = X.name is None or X.name in X.index.names or words(str(X.name))[-1:] == ("id",)
    name = "x0" if unfit else X.name
    table = from_frame(X.to_frame(name))
    return PlayerTable(table, table.columns[0] if len(table.columns) == 2 else None)


def as_matrix(X: Any) -> Floats:
    if isinstance(X, str | os.PathLike):
        raise InputError(f"X is the path {quoted(os.fspath(X))}. Read it with read_players first.")
    values = as_floats(X, "X")
    if tick_of(X) is not None:
        values[np.isnat(X)] = np.nan
    if values.ndim not in (1, 2):
        raise InputError(f"X has shape {values.shape}; it must have one row a player.")
    values = values[:, None] if values.ndim == 1 else values
    check_magnitudes(values)
    return values


@dataclass(frozen=True)
class Aligned:
    """X, with each roster player's row in it: an array, a table, or nothing."""

    array: Floats | None = None
    table: PlayerTable | None = None
    rows: Rows | None = None  # in the table; -1 for a player that it lacks
    tick: np.dtype[Any] | None = None  # what the array counts, if it came as dates or durations

    @classmethod
    def to(cls, matches: Matches, X: Any) -> Aligned:
        roster = matches.players
        if X is None or isinstance(X, Aligned):
            return X or cls()
        numbered = (
            _is_series(X) and roster.dtype != object and np.array_equal(np.sort(roster), X.index)
        )
        if not (is_table(X) or (numbered and not np.array_equal(roster, X.index))):
            array = as_matrix(X)
            if len(array) != len(roster):
                raise InputError(
                    f"X has {count(len(array), 'row')}, but the roster has "
                    f"{count(len(roster), 'player')}. Give one row a player, in the order of "
                    "matches.players, or a table with a key column."
                )
            return cls(array, tick=tick_of(X))
        return cls.to_keyed(matches, _keyed(matches, X))

    @classmethod
    def to_keyed(cls, matches: Matches, table: PlayerTable) -> Aligned:
        roster = known_as(matches, table.ids)
        rows = labels.locate(roster, table.ids, origin_of(matches).fold_case)
        if (rows < 0).any():
            notice(
                f"The player table lacks {count(int((rows < 0).sum()), 'player')} "
                f"({listing(roster[rows < 0])}). They are kept, with average covariates."
            )
        return cls(None, table, rows)

    def __bool__(self) -> bool:
        return self.array is not None or self.table is not None

    @property
    def frame_kind(self) -> str | None:
        return None if self.table is None else self.table.cells.frame_kind

    def take(self, players: Rows, columns: Rows | None = None) -> Aligned:
        """The covariates of some players. For a similarity matrix, give its columns too."""
        if self.array is not None:
            cells: Any = players if columns is None else np.ix_(players, columns)
            return Aligned(self.array[cells], tick=self.tick)
        if self.table is None or self.rows is None:
            return self
        rows = self.rows[players]
        known = rows >= 0
        return Aligned(None, self.table.take(rows[known]), np.where(known, known.cumsum() - 1, -1))

    def names(self) -> Labels | None:
        names = None if self.table is None else self.table.names()
        if names is None or self.rows is None:
            return None
        return np.where(self.rows >= 0, names[self.rows], np.array(None))

    def learn(self, standardize: bool) -> tuple[Encoding, Floats] | None:
        """The encoding and the encoded rows, or None if there is no usable column."""
        sources: list[Source] = []
        if self.table is not None:
            from specrank.data.frames.columns import find_sources

            sources = find_sources(self.table)
        elif self.array is not None:
            sources = [
                Source(f"x{j}", None, tick_unit(self.tick)) for j in range(self.array.shape[1])
            ]
        if not sources:
            return None
        raw = self._values(sources)
        encoding = Encoding.learn(sources, raw, standardize)
        return encoding, encoding.apply(raw)

    def encode(self, encoding: Encoding) -> Floats:
        return encoding.apply(self._values(encoding.sources))

    def _values(self, sources: list[Source]) -> Floats:
        names = [source.name for source in sources]
        if self.table is not None:
            from specrank.data.frames.columns import table_values

            return table_values(
                self.table.whole if self.rows is None else self.table.cells, sources, self.rows
            )
        assert self.array is not None
        if any(source.levels is not None for source in sources):
            raise InputError(f"The model has text covariates. Pass a table with {listing(names)}.")
        if self.array.shape[1] != len(sources):
            raise InputError(
                f"X has {count(self.array.shape[1], 'column')}, but the model was fitted on "
                f"{len(sources)}: {listing(names)}. Give one row a player."
            )
        return self.array if self.tick is None else from_ticks(self.array, self.tick, sources)


def _keyed(matches: Matches, X: Any) -> PlayerTable:
    table = as_players(X)
    return table.keyed_for(known_as(matches, table.ids))


def newcomers(X: Any) -> Aligned:
    """Covariates of players outside any roster, in their own order."""
    if isinstance(X, Aligned):
        return X
    if not is_table(X) or (_is_series(X) and X.dtype.kind in "biuf"):
        return Aligned(as_matrix(X), tick=tick_of(X))
    from specrank.data.frames.players import Players, PlayerTable

    players, was_read = as_players(X), isinstance(X, Players | PlayerTable)
    # A table that has been read has dropped its empty rows; a frame gets one score for every row.
    return Aligned(None, players, np.arange(len(players)) if was_read else None)


def with_whole_table(matches: Matches, X: Any) -> tuple[Matches, Aligned]:
    """Align X, and add to the roster the table's players who have no matches."""
    if not is_table(X):
        return matches, Aligned.to(matches, X)
    table = _keyed(matches, X)
    if (as_spelled := origin_of(matches).as_spelled) is not None:
        from specrank.data.frames.spelling import merge_case

        matches = merge_case(as_spelled, table.ids, announced=matches)
    aligned = Aligned.to_keyed(matches, table)
    assert aligned.rows is not None
    idle = np.setdiff1d(np.arange(len(table)), aligned.rows)
    if not len(idle) or table.key is None:
        return matches, aligned
    roster = labels.extended(matches.players, table.ids[idle])
    return altered(matches, players=roster), Aligned(
        None, table, np.concatenate([aligned.rows, idle])
    )
