"""Live ratings and their log, in SQLite. docs/saved-models.md specifies the format.

Each call reads the players that it needs, plays on those alone, and writes them back.
"""

import contextlib
import json
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from specrank._messages import quoted
from specrank.errors import InputError
from specrank.online import log
from specrank.online.connecting import FORMAT, LiveFile
from specrank.online.entering import other_spelling
from specrank.online.games import Games
from specrank.online.state import PLAYER, State, by_player

_COLUMNS = ", ".join(["id", "player", "name", *(f'"{name}"' for name in PLAYER)])
_RATINGS = "id INTEGER PRIMARY KEY, player NOT NULL UNIQUE, name TEXT, " + ", ".join(
    f'"{name}" {"INTEGER" if name == "group" else "REAL"}' for name in PLAYER
)
_CELLS = "player, category INTEGER, effect REAL, variance REAL, PRIMARY KEY (player, category)"
_TABLES = (
    "CREATE TABLE league (part TEXT PRIMARY KEY, fields TEXT NOT NULL)",
    f"CREATE TABLE players ({_RATINGS})",
    f"CREATE TABLE first_players ({_RATINGS})",
    'CREATE INDEX players_by_group ON players ("group")',
    f"CREATE TABLE players_cells ({_CELLS}) WITHOUT ROWID",
    f"CREATE TABLE first_players_cells ({_CELLS}) WITHOUT ROWID",
    *log.TABLES,
)
_MOST_CHECKED = 2**20  # bytes; in a larger file, damage is found where it is read
_AT_ONCE = 500  # labels in a query


class Receipt(NamedTuple):
    number: int  # in the log
    changes: dict[Any, float]
    was_there: bool = False


class Database:
    def __init__(self, file: LiveFile) -> None:
        self.file = file

    def prepare(self, model: str | None, first_state: Callable[[], State]) -> None:
        """Makes the tables if there are none. `model` describes the one to start from."""
        self.file.claim()
        with self.file.transaction() as db:
            is_new = db.execute("PRAGMA user_version").fetchone()[0] == 0
        if is_new:
            self._create(model, first_state())
        with self.file.transaction() as db:
            ((whole,),) = db.execute(
                "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
            )
            if self.file.size < whole:
                raise self.file.damaged("it is cut short")
            if self.file.size <= _MOST_CHECKED:
                (verdict,) = db.execute("PRAGMA integrity_check(1)").fetchone()
                if verdict != "ok":
                    raise self.file.damaged(verdict)
            self._load(db, [])
        if model not in (None, own := self.model):
            raise InputError(
                f"{self.file.name} started {f'from {own}' if own else 'empty'}, and cannot start "
                f"again from {model}. Leave out model= to go on with it, or name a new file."
            )

    @property
    def model(self) -> str | None:
        with self.file.transaction() as db, self._parsing():
            described: str | None = self._part(db, "model")
            return described

    @property
    def first_player(self) -> Any:
        with self.file.transaction() as db:
            return next(db.execute("SELECT player FROM players ORDER BY id LIMIT 1"), [None])[0]

    def state(self, labels: Sequence[Any] | None = None) -> State:
        """Of those of these players who are known, or of all."""
        with self.file.transaction() as db:
            return self._load(db, labels)[0]

    def games(self) -> Games:
        header = self._read(rows := log.Rows())
        with self._parsing():
            return rows.games(header)

    def record(self, games: Games, id: str | None = None) -> Receipt:
        """Of several games, the receipt has the first number and no changes."""
        labels = games.roster[np.unique(games.players)].tolist()
        require_storable([*labels, *games.category_names])
        with self.file.transaction(write=True) as db:
            state, known = self._load(db, labels)
            given, games = games, state.admitted(games)
            if id is not None and (earlier := log.resent(db, games, id)):
                spelled = dict(zip(games.roster.tolist(), given.roster.tolist(), strict=True))
                return Receipt(earlier[0], {spelled[p]: c for p, c in earlier[1].items()}, True)
            changes = state.play(games)
            self._store(db, state, known)
            number = log.append(db, games, changes, id)
        return Receipt(number, by_player(given, changes) if len(games) == 1 else {})

    def undo(self, id: str | None, number: int | None) -> Receipt:
        """Plays the log again without that result. Others wait only while it is written."""
        self._read(rows := log.Rows())
        with self.file.transaction(write=True) as db:
            number = log.number_of(db, id, number, self.file.name)
            state = self._load(db, None, "first_players")[0]
            with self._parsing():
                header = self._part(db, "players")
                undone = log.Rows.of_one(db, number).games(header)
                rows = rows if rows.is_current(db) else log.Rows()
                while rows.read_on(db):
                    pass
                state.categories = {name: at for at, name in enumerate(header["categories"])}
                state.play(rows.games(header, without=number), with_changes=False)
            log.remove(db, number)
            before = self._load(db, labels := undone.roster.tolist())[0].filter
            db.execute("DELETE FROM players")
            db.execute("DELETE FROM players_cells")
            self._store(db, state, [])
        changes = (
            state.filter.rating(p, np.nan, -1)[0] - before.rating(p, np.nan, -1)[0] for p in labels
        )
        return Receipt(number, dict(zip(labels, changes, strict=True)))

    def _read(self, rows: log.Rows) -> Any:
        """The whole log, in pieces between which others may write. Returns the header."""
        while True:
            with self.file.transaction() as db, self._parsing():
                if not rows.read_on(db):
                    return self._part(db, "players")

    def _create(self, model: str | None, state: State) -> None:
        with self.file.transaction(write=True) as db:
            if db.execute("PRAGMA user_version").fetchone()[0]:  # another process was quicker
                return
            for statement in _TABLES:
                db.execute(statement)
            self._store(db, state, [])
            db.execute("INSERT INTO first_players SELECT * FROM players")
            db.execute("INSERT INTO first_players_cells SELECT * FROM players_cells")
            db.execute("INSERT INTO league SELECT 'first_players', fields FROM league")
            db.execute("INSERT INTO league VALUES ('model', ?)", [json.dumps(model)])
            db.execute(f"PRAGMA user_version = {FORMAT}")

    @contextlib.contextmanager
    def _parsing(self) -> Iterator[None]:
        try:
            yield
        except (TypeError, ValueError, LookupError, AttributeError, OverflowError) as error:
            raise self.file.damaged(error) from None

    def _part(self, db: sqlite3.Connection, part: str) -> Any:
        return json.loads(
            db.execute("SELECT fields FROM league WHERE part=?", [part]).fetchone()[0]
        )

    def _load(
        self, db: sqlite3.Connection, labels: Sequence[Any] | None, table: str = "players"
    ) -> tuple[State, list[tuple[int, int]]]:
        """With each player's id and group in the file. The oldest group comes first."""
        rows = _rows_of(db, f"SELECT {_COLUMNS} FROM {table}", labels)
        cells = _rows_of(db, f"SELECT * FROM {table}_cells", labels)
        with self._parsing():
            if labels is not None:
                rows.sort(key=lambda row: int(row[-1]))
            players = np.array([row[3:] for row in rows], float).reshape(-1, len(PLAYER))
            _, firsts, groups = np.unique(players[:, -1], return_index=True, return_inverse=True)
            players[:, -1] = firsts[groups]
            names = {row[1]: row[2] for row in rows if row[2]}
            numbers = {row[1]: number for number, row in enumerate(rows)}
            effects = np.array([(numbers[c[0]], *c[1:]) for c in cells], float).reshape(-1, 4)
            state = State.of(self._part(db, table), list(numbers), players, effects, names)
        return state, [(row[0], row[-1]) for row in rows]

    def _store(self, db: sqlite3.Connection, state: State, known: list[tuple[int, int]]) -> None:
        labels, players, _ = state.filter.players(np.nan, -1)
        (free,) = db.execute("SELECT coalesce(max(id) + 1, 0) FROM players").fetchone()
        known = known + [(id, id) for id in range(free, free + len(labels) - len(known))]
        groups = [known[root][1] for root in players[:, -1].astype(int).tolist()]
        merged = {
            (new, old) for new, (_, old) in zip(groups, known, strict=True) if new != old < free
        }
        db.executemany('UPDATE players SET "group" = ? WHERE "group" = ?', merged)
        rows = zip(known, labels, players[:, :-1].tolist(), groups, strict=True)
        db.executemany(
            f"REPLACE INTO players VALUES ({','.join('?' * (3 + len(PLAYER)))})",
            ((id, p, state.names.get(p), *values, group) for (id, _), p, values, group in rows),
        )
        cells = ((labels[int(p)], int(c), *rest) for p, c, *rest in state.filter.cells().tolist())
        db.executemany("REPLACE INTO players_cells VALUES (?, ?, ?, ?)", cells)
        db.execute("REPLACE INTO league VALUES ('players', ?)", [json.dumps(state.header)])


def _rows_of(db: sqlite3.Connection, query: str, labels: Sequence[Any] | None) -> list[Any]:
    rows = db.execute(query).fetchall() if labels is None else []
    spellings = {each: None for label in labels or () for each in (label, other_spelling(label))}
    asked = [*filter(_is_storable, spellings)]
    for at in range(0, len(asked), _AT_ONCE):
        some = asked[at : at + _AT_ONCE]
        rows += db.execute(f"{query} WHERE player IN ({','.join('?' * len(some))})", some)
    return rows


def require_storable(labels: Sequence[Any]) -> None:
    for label in labels:
        if not _is_storable(label):
            raise InputError(
                f"{quoted(label)} cannot be kept in a file. Use text or a whole number."
            )


def _is_storable(label: Any) -> bool:
    if isinstance(label, str):
        return label.isascii() or label.encode(errors="replace").decode() == label
    return isinstance(label, int) and -(2**63) <= label < 2**63
