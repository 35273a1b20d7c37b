"""Chess games in PGN, streamed: only a few of each game's tags are kept."""

import codecs
import re
from collections.abc import Iterable, Iterator

import polars as pl

from specrank import _limits as limits
from specrank.data.frames.table import Table
from specrank.errors import InputError
from specrank.io.tables.content import unknown_encoding

START = re.compile(
    rb"(\xef\xbb\xbf)?\s*(([%;][^\n]*\n|\{[^}]*\})\s*){0,50}"  # comments, and then a tag
    rb'\[[A-Za-z]\w*[ \t]+"[^\n]{0,500}"[ \t]*\]'
    rb'|([^\n,;\t"]{0,200}\n){1,5}\[Event "[^"\n]{0,500}"\]'  # or a title, and then a game
)
_NEW_GAME = re.compile(rb'\n(?=[ \t\r]{0,9}\n\[Event ")')
_TAG_OR_COMMENT = re.compile(
    rb'\[[ \t]{0,9}(\w{1,99})[ \t]{0,9}"([^\n"]{0,500}(?:"[^\n"]{0,99}){0,6}?)"[ \t]{0,9}\]'
    rb"|\{[^}]*|;[^\n]*|\n%[^\n]*"
)
_KEPT = (b"White", b"Black", b"Result", b"Date", b"Event", b"Round", b"Termination")
_BATCH = 50_000  # games


def read(pieces: Iterable[bytes], source: str, encoding: str | None) -> Table:
    try:
        codecs.lookup(encoding or "utf-8")
    except (LookupError, ValueError):
        raise unknown_encoding(encoding) from None
    frames, batch = [], []
    for game in _games(pieces, source):
        if not game.get(b"Date", b"")[:1].isdigit():
            game[b"Date"] = game.get(b"UTCDate") or game.get(b"EventDate", b"")
        batch.append([_text(game.get(tag, b""), encoding) for tag in _KEPT])
        if len(batch) == _BATCH:
            frames.append(_frame(batch))
            batch = []
    frame = pl.concat([*frames, _frame(batch)])
    return Table(frame, source, first_row=1, row_word="game", first_mover="White")


def _frame(rows: list[list[str]]) -> pl.DataFrame:
    """A date with an unknown month or day takes the first."""
    schema = {tag.decode(): pl.String for tag in _KEPT}
    date = pl.col("Date").str.replace_all(r"[./]", "-").str.replace_all(r"-(\?\??|00)", "-01")
    return pl.DataFrame(rows, schema, orient="row").with_columns(
        pl.when(date.str.contains(r"^[1-9]\d{3}")).then(date)
    )


def _text(value: bytes, encoding: str | None) -> str:
    if b"\\" in value:
        value = re.sub(rb'\\(["\\])', rb"\1", value)
    try:
        return value.decode(encoding or "utf-8")
    except (ValueError, LookupError):
        return value.decode("latin-1")  # the standard's own


def _games(pieces: Iterable[bytes], source: str) -> Iterator[dict[bytes, bytes]]:
    """A game's tags end where one of them comes again."""
    game: dict[bytes, bytes] = {}
    for block in _blocks(pieces, source):
        end = block.rfind(b'"') + 12  # the moves after the last tag need no look
        for tag, value in _TAG_OR_COMMENT.findall(block, 0, end):
            if tag in game and tag in _KEPT:
                yield game
                game = {}
            if tag in _KEPT or tag.endswith(b"Date"):
                game[tag] = value
    if game:
        yield game


def _blocks(pieces: Iterable[bytes], source: str) -> Iterator[bytes]:
    """Cut where a game surely starts, so that a comment left open takes in no other game."""
    rest = b""
    for piece in pieces:
        *blocks, rest = _NEW_GAME.split(
            rest + (piece if b"\n" in piece else piece.replace(b"\r", b"\n"))
        )
        yield from blocks
        if len(rest) > 2**22 and (cut := rest.rfind(b'\n[White "')) > 0:  # games without events
            yield rest[:cut]
            rest = rest[cut:]
        if len(rest) > limits.MAX_LINE_BYTES:
            raise InputError(
                f"{source} has a game longer than the limit of {limits.MAX_LINE_BYTES >> 20} MB. "
                "Check that it is PGN."
            )
    yield rest
