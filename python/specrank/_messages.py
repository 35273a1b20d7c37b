"""Wording that errors and notices share, and keeping users' text harmless on a terminal."""

import difflib
import os
import re
import sys
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice

from specrank.errors import RankingWarning

_PACKAGE = os.path.dirname(__file__) + os.sep
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_collected: ContextVar[list[str] | None] = ContextVar("notices", default=None)
is_quiet = ContextVar("quiet", default=False)  # no remarks and no progress; notices still come


def notice(message: str) -> None:
    """Issue a RankingWarning that points at the caller's own code."""
    if (collected := _collected.get()) is not None:
        collected.append(message)
        return
    frame, level = sys._getframe(), 1  # noqa: SLF001
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RankingWarning, stacklevel=level)


@contextmanager
def collect_notices() -> Iterator[list[str]]:
    """Gather notices rather than issue them. Unlike a warnings filter, this is thread-safe."""
    notices: list[str] = []
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)


def printable(text: str) -> str:
    """Spell out the characters that a terminal would act on."""
    return _CONTROLS.sub(lambda match: ascii(match.group())[1:-1], text)


def say(message: str) -> None:
    if not is_quiet.get():
        print(printable(message), file=sys.stderr)


def quoted(value: object) -> str:
    text = repr(
        value.item()
        if hasattr(value, "item") and hasattr(value, "itemsize") and not getattr(value, "ndim", 0)
        else value
    )
    return text if len(text) <= 80 else text[:77] + "..."


def listing(values: Collection[object], most: int = 5) -> str:
    shown = ", ".join(quoted(value) for value in islice(values, most))
    return shown if len(values) <= most else f"{shown} and {len(values) - most:,} more"


def count(number: int, noun: str) -> str:
    plural = noun + ("es" if noun.endswith(("ch", "s")) else "s")
    return f"{number:,} {noun if number == 1 else plural}"


def settings_text(**settings: object) -> str:
    """Such as "a='home', reverse=True". The command line turns that into flags."""
    return ", ".join(f"{name}={value!r}" for name, value in settings.items())


def suggestion(word: object, choices: Iterable[object]) -> str:
    by_folded = {str(choice).casefold(): choice for choice in islice(choices, 20_000)}
    close = difflib.get_close_matches(str(word).casefold(), by_folded, n=1)
    return f" Did you mean {quoted(by_folded[close[0]])}?" if close else ""
