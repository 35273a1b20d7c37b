"""The reader that a source needs: one for tables, or one for the log of live ratings."""

import inspect
import os
from typing import Any

from specrank._files import is_database
from specrank._messages import count, notice, say
from specrank.data.arrays import Labels
from specrank.data.contests import counted
from specrank.data.matches import Matches
from specrank.errors import InputError
from specrank.io.reader import Leagues, Reader
from specrank.online.connecting import LiveFile, is_live_file
from specrank.online.database import Database
from specrank.online.live import logged


class LogReader:
    """As Reader, with nothing to guess."""

    extraction = None

    def __init__(self, path: Any, quiet: bool) -> None:
        self._database, self._quiet = Database(LiveFile(path)), quiet

    def matches(self, listed: Labels | None = None) -> Matches:
        matches = logged(self._database)
        if not self._quiet:
            say(self.summary(matches))
        if model := self._database.model:
            notice(
                f"{self._database.file.name} started from {model}, which its log lacks. To fit "
                "all of the matches, give it to that model's update."
            )
        return matches

    def leagues(self, by: str, listed: Labels | None = None) -> Leagues:
        raise InputError(f"{self._database.file.name} holds one league. Leave out by=.")

    def announce_unused_neutral(self) -> None:
        pass

    def summary(self, matches: Matches) -> str:
        contests, players = counted(matches, len(matches)), count(len(matches.players), "player")
        return f"Read {contests} among {players} from the log of {self._database.file.name}."


def open_reader(source: Any, quiet: bool = False, **options: Any) -> Reader | LogReader:
    if not is_live_file(source):
        if isinstance(source, str | os.PathLike) and is_database(source):
            raise InputError(
                f"{os.fspath(source)!r} is another program's database. Export its matches as CSV."
            )
        return Reader(source, quiet=quiet, **options)
    usual = {name: p.default for name, p in inspect.signature(Reader).parameters.items()}
    for name in (name for name, value in options.items() if value != usual.get(name)):
        raise InputError(f"{os.fspath(source)!r} holds live ratings, so leave out {name}=.")
    return LogReader(source, quiet)
