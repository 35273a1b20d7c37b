"""Telling a file of live ratings from any other, and taking turns at it."""

import contextlib
import os
import sqlite3
import threading
from collections.abc import Iterator
from pathlib import Path

from specrank._files import SQLITE
from specrank._messages import quoted
from specrank.errors import InputError

FORMAT = 1  # SQLite's user_version. It is 0 until the tables are made.
APPLICATION = int.from_bytes(b"spRk", "big")

_PATIENCE = 300.0  # seconds

# Closing any descriptor of a file drops all of this process's locks on it, SQLite's too. So threads
# take turns here, even to look at a header; and a fork waits until no turn is under way.
_turns: dict[str, threading.Lock] = {}
_registry = threading.Lock()


def _hold_every_turn() -> None:
    _registry.acquire()
    for turn in _turns.values():
        turn.acquire()


def _release_every_turn() -> None:
    for turn in _turns.values():
        turn.release()
    _registry.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_hold_every_turn,
        after_in_parent=_release_every_turn,
        after_in_child=_release_every_turn,
    )


def _turn_at(path: str) -> threading.Lock:
    with _registry:
        return _turns.setdefault(path, threading.Lock())


def _header(path: str) -> bytes:
    """Read without SQLite, which would mend another program's unfinished work."""
    with _turn_at(path), open(path, "rb") as file:
        return file.read(100)


def _is_ours(header: bytes) -> bool:
    return header.startswith(SQLITE) and int.from_bytes(header[68:72], "big") == APPLICATION


def is_live_file(source: object) -> bool:
    if not isinstance(source, str | os.PathLike):
        return False
    try:
        path = os.path.realpath(os.path.expanduser(source))
        return os.path.isfile(path) and _is_ours(_header(path))
    except (OSError, ValueError):
        return False


class LiveFile:
    """It holds no connection between transactions, so it may be shared, forked and pickled.

    The journal is SQLite's plain one: between transactions the one file holds everything.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.name, self._path = repr(os.fspath(path)), os.path.realpath(os.path.expanduser(path))

    @property
    def size(self) -> int:
        return os.path.getsize(self._path)

    def claim(self) -> None:
        """Marks a new or empty file as ours, and refuses any that is not."""
        if self.name == "':memory:'":
            raise InputError("For live ratings in memory, use Live() in place of Live.open().")
        try:
            exists = os.path.exists(self._path)
            if exists and not os.path.isfile(self._path):
                raise InputError(f"{self.name} is not a file. Name one, such as club.db.")
            header = _header(self._path) if exists else b""
        except OSError as error:
            raise InputError(f"Cannot read {self.name}: {error.strerror}.") from None
        if not header:
            with self.transaction(write=True, mode="rwc") as db:
                db.execute(f"PRAGMA application_id = {APPLICATION}")
        elif not _is_ours(header):
            kind = "another program's database" if header.startswith(SQLITE) else "no database"
            raise InputError(
                f"{self.name} does not hold specrank's live ratings: it is {kind}, or is damaged. "
                "It was left as it is. Choose another path."
            )

    @contextlib.contextmanager
    def transaction(self, write: bool = False, mode: str = "rw") -> Iterator[sqlite3.Connection]:
        """All of it is on the disk when this ends, or none of it."""
        address = f"{Path(self._path).as_uri()}?mode={mode}"
        try:
            with (
                _turn_at(self._path),
                contextlib.closing(
                    sqlite3.connect(address, _PATIENCE, isolation_level=None, uri=True)
                ) as db,
            ):
                if write:
                    db.execute("PRAGMA synchronous = EXTRA")
                db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                if (version := db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT:
                    raise InputError(
                        f"{self.name} has format {version}, from a newer specrank; this one reads "
                        f"up to format {FORMAT}. Upgrade specrank."
                    )
                yield db
                db.execute("COMMIT")
        except (sqlite3.Error, UnicodeDecodeError) as error:
            causes = ("locked", "readonly", "unable to open", "disk is full", "I/O")
            if not any(cause in str(error) for cause in causes):
                raise self.damaged(error) from None
            raise InputError(
                f"Cannot use {self.name}: {error}. Nothing was changed. Check that its folder "
                "exists and has room, that both may be written, and that no other program holds it."
            ) from None

    def damaged(self, cause: object) -> InputError:
        return InputError(
            f"{self.name} is damaged ({quoted(str(cause))}). It was left as it is. Restore a copy."
        )
