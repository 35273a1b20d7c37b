"""Parquet. Its footer says what the data unpack to, which Polars does not tell."""

import base64
import io
import json
import mmap
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import polars as pl

from specrank import _limits as limits
from specrank._messages import quoted
from specrank.data.frames.table import Table
from specrank.errors import InputError
from specrank.io.formats.content import Content
from specrank.io.formats.types import in_plain_types, period_starts, text_size

# Field numbers in the format's FileMetaData, RowGroup, ColumnChunk and ColumnMetaData.
_ROW_GROUPS, _CHUNKS, _METADATA, _PATH, _VALUES, _UNPACKED = 4, 1, 3, 3, 5, 6
_SCHEMA, _ROWS, _CHILDREN, _NOTES, _ARROW = 2, 3, 5, 5, b"ARROW:schema"
_TROUBLING = re.compile(
    rb"ARROW:extension|dateutil/|[-+]\d\d:?\d\d\0"
)  # Polars panics at a zone such as +05:30
_FAILURES = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)


def read(content: Content, first: int = 0, most: int | None = None) -> Table:
    """At most so many rows, from `first` on."""
    size, source = len(content.data), content.source
    with _if_sound(source):
        _, chunks, notes = _footer(content.data, source)
        periods, arrow = _periods(notes), base64.b64decode(notes.get(_ARROW, b""))
    unpacked: dict[str, int] = {}
    for name, _, chunk_size in chunks:
        unpacked[name] = unpacked.get(name, 0) + chunk_size
    limits.check_text(unpacked, size, source)
    width = max(len(unpacked), 1)
    limits.check_shape(sum(values for _, values, _ in chunks) // width, width, 50 * size, source)
    try:
        file = _without_arrow_types(content) if _TROUBLING.search(arrow) else content.path
        scan = pl.scan_parquet(
            file or io.BytesIO(content.data), glob=False, hive_partitioning=False
        )
        rows, columns = scan.select(pl.len()).collect().item(), len(scan.collect_schema())
        limits.check_shape(rows, columns, 50 * size, source)
        frame = scan.slice(first, most).collect()
    except _FAILURES as error:
        cause = quoted(str(error))
        raise InputError(f"{source} is a damaged Parquet file: {cause}. Write it again.") from None
    limits.check_text(
        {s.name: text_size(s.alias("cells")) for s in frame.iter_columns()}, size, source
    )
    dated = (
        period_starts(s, periods[s.name])
        for s in frame
        if s.name in periods and s.dtype == pl.Int64
    )
    return Table(in_plain_types(frame.with_columns(dated)), source, first_row=first + 1)


def outline(path: str) -> tuple[int, list[str]]:
    """A file's number of rows and its columns, from its footer alone."""
    with (
        _if_sound(repr(path)),
        open(path, "rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data,
    ):
        rows, chunks, _ = _footer(data, repr(path))
    return rows, [*dict.fromkeys(name for name, _, _ in chunks)]


@contextmanager
def _if_sound(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}. Check the file.") from None
    except (LookupError, TypeError, AttributeError, ValueError):
        raise InputError(f"{source} is a damaged Parquet file. Write it again.") from None


def _without_arrow_types(content: Content) -> io.BytesIO:
    """Under another key, the note is ignored. Parquet's own types give the same moments in UTC."""
    data = io.BytesIO(content.data)
    data.seek(content.data.rfind(_ARROW))
    data.write(_ARROW.upper())
    data.seek(0)
    return data


def _periods(notes: dict[bytes, bytes]) -> dict[str, str]:
    """The frequency of each column that pandas held as periods."""
    found = re.findall(
        rb'"field_name": ("(?:[^"\\]|\\.)*"), [^{}]{0,60}"period\[([\w-]+)\]"',
        notes.get(b"pandas", b""),
    )
    return {json.loads(name): frequency.decode() for name, frequency in found}


def _footer(
    data: bytes | mmap.mmap, source: str
) -> tuple[int, list[tuple[str, int, int]], dict[bytes, bytes]]:
    """The rows; each chunk's column, number of values and unpacked bytes; the writer's notes."""
    length = int.from_bytes(data[-8:-4], "little")
    footer = _Thrift(data[-8 - length : -8]).value(_Thrift.STRUCT, 0)
    open_groups = [1]  # how many children each still waits for
    for element in footer[_SCHEMA]:
        open_groups[-1] -= 1
        open_groups.append(element.get(_CHILDREN, 0))
        limits.check_depth(len(open_groups) - 2, source)
        while len(open_groups) > 1 and open_groups[-1] <= 0:
            open_groups.pop()
    found = (chunk[_METADATA] for group in footer[_ROW_GROUPS] for chunk in group[_CHUNKS])
    chunks = [(m[_PATH][0].decode(), abs(m[_VALUES]), abs(m[_UNPACKED])) for m in found]
    notes = {note[1]: note.get(2, b"") for note in footer.get(_NOTES, ())}
    return abs(footer[_ROWS]), chunks, notes


class _Thrift:
    """Thrift's compact protocol, with a struct as a dict by field number."""

    BYTE, DOUBLE, BINARY, LIST, SET, STRUCT = 3, 7, 8, 9, 10, 12

    def __init__(self, data: bytes) -> None:
        self._stream = io.BytesIO(data)

    def _byte(self) -> int:
        return self._stream.read(1)[0]

    def _unsigned(self) -> int:
        number = 0
        for shift in range(0, 63, 7):
            byte = self._byte()
            number |= (byte & 127) << shift
            if byte < 128:
                return number
        return number | self._byte() << 63

    def value(self, kind: int, depth: int) -> Any:
        if depth > limits.MAX_DEPTH or not 0 < kind <= self.STRUCT:
            raise ValueError
        if kind <= self.BYTE:
            return self._byte()
        if kind < self.DOUBLE:
            number = self._unsigned()
            return number >> 1 ^ -(number & 1)
        if kind == self.DOUBLE:
            return [self._byte() for _ in range(8)]
        if kind == self.BINARY:
            return self._stream.read(min(self._unsigned(), 2**31))
        if kind in (self.LIST, self.SET):
            size, inner = divmod(self._byte(), 16)
            return [
                self.value(inner, depth + 1) for _ in range(size if size < 15 else self._unsigned())
            ]
        fields, number = {}, 0
        while header := self._byte():
            step, inner = divmod(header, 16)
            number = number + step if step else self.value(4, depth + 1)
            fields[number] = inner == 1 if inner < self.BYTE else self.value(inner, depth + 1)
        return fields
