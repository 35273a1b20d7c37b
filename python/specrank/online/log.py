"""The log of a file of live ratings: a row for each result, and one for each of its players."""

from __future__ import annotations

import sqlite3
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from specrank._messages import quoted
from specrank.data import labels
from specrank.data.arrays import Floats
from specrank.errors import InputError
from specrank.online.games import BY_GAME, BY_SEAT, Games
from specrank.online.state import Fields

TABLES = (
    "CREATE TABLE results (number INTEGER PRIMARY KEY AUTOINCREMENT, outcome REAL NOT NULL, "
    'date REAL, weight REAL NOT NULL, "offset" REAL NOT NULL, home INTEGER NOT NULL, '
    "category INTEGER NOT NULL, id TEXT)",
    "CREATE UNIQUE INDEX results_by_id ON results (id) WHERE id IS NOT NULL",
    "CREATE TABLE seats (result INTEGER, seat INTEGER, player NOT NULL, side INTEGER NOT NULL, "
    "share REAL NOT NULL, place REAL, change REAL NOT NULL, PRIMARY KEY (result, seat)) "
    "WITHOUT ROWID",
)
_PIECE = 20_000  # results


@dataclass
class Rows:
    """What has been read so far."""

    results: list[Floats] = field(default_factory=lambda: [np.empty((0, 1 + len(BY_GAME)))])
    seats: list[Floats] = field(default_factory=lambda: [np.empty((0, 2 + len(BY_SEAT)))])
    ids: dict[Any, int] = field(default_factory=dict)
    last: int = 0

    @classmethod
    def of_one(cls, db: sqlite3.Connection, number: int) -> Rows:
        (rows := cls(last=number - 1)).read_on(db, 1)
        return rows

    def read_on(self, db: sqlite3.Connection, most: int = _PIECE) -> bool:
        """False at the end."""
        results = db.execute(
            'SELECT number, outcome, date, weight, "offset", home, category FROM results '
            "WHERE number > ? ORDER BY number LIMIT ?",
            [self.last, most],
        ).fetchall()
        if not results:
            return False
        seats = db.execute(
            "SELECT result, player, side, share, place FROM seats WHERE result BETWEEN ? AND ? "
            "ORDER BY result, seat",
            [results[0][0], results[-1][0]],
        )
        numbers, players, *rest = zip(*seats, strict=True)
        ids = [self.ids.setdefault(player, len(self.ids)) for player in players]
        self.results.append(np.array(results, float))
        self.seats.append(np.array([numbers, ids, *rest], float).T)
        self.last = results[-1][0]
        return True

    def is_current(self, db: sqlite3.Connection) -> bool:
        """Whether none of them has been undone since."""
        counted = db.execute("SELECT count(*) FROM results WHERE number <= ?", [self.last])
        return bool(counted.fetchone()[0] == sum(map(len, self.results)))

    def games(self, header: Fields, without: int = 0) -> Games:
        """`header` is the file's, as in State."""
        results, seats = (
            r[r[:, 0] != without].T.copy() for r in map(np.vstack, (self.results, self.seats))
        )
        numbers, outcomes, times, weights, offsets, homes, categories = results
        of_seats, players, sides, shares, places = seats
        games = Games(
            labels.as_labels(list(self.ids), "players"),
            players.astype(np.int32),
            np.append(np.searchsorted(of_seats, numbers), len(of_seats)),
            sides.astype(np.int32),
            *(shares, places, outcomes, times, weights, offsets),
            homes.astype(np.int8),
            categories.astype(np.int32),
            header["categories"],
            None if np.isnan(times).all() else header["clock"],
        )
        assert games.native  # which checks them
        return games


def append(db: sqlite3.Connection, games: Games, changes: Floats, id: str | None) -> int:
    """Returns the first number. Those of undone results are not used again."""
    last = db.execute("SELECT seq FROM sqlite_sequence WHERE name = 'results'").fetchone()
    numbers = np.arange(len(games)) + 1 + (last[0] if last else 0)
    results = [numbers, *map(games.column, BY_GAME), np.full(len(games), id)]
    within = np.arange(len(games.players)) - games.bounds[games.of_seats]
    players = games.roster[games.players]
    seats = [numbers[games.of_seats], within, players, *map(games.column, BY_SEAT), changes]
    for table, columns in (("results", results), ("seats", seats)):
        for at in range(0, len(columns[0]), _PIECE):
            rows = zip(*(column[at : at + _PIECE].tolist() for column in columns), strict=True)
            db.executemany(f"INSERT INTO {table} VALUES ({','.join('?' * len(columns))})", rows)
    return int(numbers[0])


def resent(db: sqlite3.Connection, game: Games, id: str) -> tuple[int, dict[Any, float]] | None:
    """The number and the changes of the result that has this id, if there is one.

    Its date may differ, as a sender may stamp each try afresh.
    """
    if not (found := db.execute("SELECT number FROM results WHERE id = ?", [id]).fetchone()):
        return None
    if _gist(Rows.of_one(db, found[0]).games({"clock": game.clock, "categories": ()})) != _gist(
        game
    ):
        raise InputError(
            f"Another result has the id {quoted(id)}. Give this one its own, or undo the other."
        )
    changes = db.execute("SELECT player, change FROM seats WHERE result = ? ORDER BY seat", found)
    return found[0], dict(changes)


def _gist(game: Games) -> tuple[Any, ...]:
    by_seat = (np.nan_to_num(game.column(name)).tolist() for name in BY_SEAT)
    seats = set(zip(game.roster[game.players].tolist(), *by_seat, strict=True))
    return seats, *(game.column(name)[0] for name in ("outcomes", "homes", "categories", "offsets"))


def number_of(db: sqlite3.Connection, id: str | None, number: int | None, source: str) -> int:
    """With neither, the latest."""
    column, value = ("number", number) if id is None else ("id", id)
    condition = "" if value is None else f"WHERE {column} = ?"
    found: int | None = db.execute(
        f"SELECT max(number) FROM results {condition}", [] if value is None else [value]
    ).fetchone()[0]
    if found is None:
        which = "" if value is None else f" with the {column} {quoted(value)}"
        raise InputError(f"{source} has no result{which}, so nothing was undone.")
    return found


def remove(db: sqlite3.Connection, number: int) -> None:
    db.execute("DELETE FROM results WHERE number = ?", [number])
    db.execute("DELETE FROM seats WHERE result = ?", [number])
