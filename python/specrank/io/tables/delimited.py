"""CSV and its relatives. Polars parses; this finds out what to tell it."""

import contextlib
import csv
import inspect
import io
import re
from itertools import islice
from typing import Any

import polars as pl

from specrank import _limits as limits
from specrank._messages import count, notice, quoted
from specrank.data.frames.table import Table, distinct_names
from specrank.errors import InputError
from specrank.io.tables import grid
from specrank.io.tables.content import Content

_DELIMITERS = ",;\t|"
_SURPLUS = "\0surplus"
# Polars 1 tolerates a first row of another width; Polars 2 has to be asked.
_RAGGED: dict[str, Any] = {
    name: value
    for name, value in (("missing_columns", "insert"), ("extra_columns", "ignore"))
    if name in inspect.signature(pl.read_csv).parameters
}


def read(content: Content, is_header: grid.HeaderTest | None) -> Table:
    """Every cell as text. Raises UnicodeDecodeError if the content is not UTF-8 after all."""
    source = content.source
    limits.check_lines(content.data, source)
    head = content.data[: 2**20]
    if head.count(b"\r") > head.count(b"\r\n") or content.data[-1:] == b"\r":
        content = Content(re.sub(rb"\r+\n|\r", b"\n", content.data), source)
    lines = _first_lines(content)
    delimiter = _delimiter(lines, source)
    rows = [_cells(line, delimiter) for line in lines]
    position = grid.header_position(rows, is_header)
    names = rows[position] if rows else []
    if not grid.filled(names):
        raise InputError(f"{source} is empty. Give a header row, then one row for each entry.")
    if _has_row_names(names, [row for row in rows[position + 1 :] if grid.filled(row)]):
        names = ["", *names]
    names = distinct_names([name.lstrip("\ufeff") for name in names])
    if len(names) > 8 or len(content.data) < 2**26:
        height = sum(
            content.data[at : at + 2**24].count(b"\n") for at in range(0, len(content.data), 2**24)
        )
        limits.check_shape(height, len(names), 4 * len(content.data), source)

    # Polars expects quotes only around whole cells, unlike ` "Ana"` or `Bo "Boss" Li`.
    inner_quote = rb'[^%b"\n\xbf]"[^%b"\r\n]' % ((re.escape(delimiter).encode(),) * 2)
    irregular = b'"' in head and re.search(inner_quote, head)
    header_only = len(lines) == position + 1 < grid.SAMPLE_ROWS  # Polars 1 would not skip it
    frame = None if irregular or header_only else _parse(content, delimiter, position + 1, names)
    if frame is None:
        frame = _parse_leniently(content, delimiter, position + 1, names)
    table = Table(
        frame.drop(_SURPLUS, strict=False), source, position + 2, decimal_comma=delimiter == ";"
    )
    surplus = frame.get_column(_SURPLUS, default=pl.Series(dtype=pl.String))
    if surplus.null_count() < len(surplus) and len(
        long := (surplus.str.strip_chars() != "").arg_true()
    ):
        notice(
            f"Ignored cells beyond the header in {count(len(long), 'row')}, first "
            f"{table.place(long[0])}: {quoted(surplus[long[0]])}. If a name holds a "
            f"{delimiter!r}, put it in quotes."
        )
    return grid.trimmed(table)


def _first_lines(content: Content) -> list[str]:
    lines: list[str] = []
    start = 0
    while len(lines) < grid.SAMPLE_ROWS and start < min(len(content.data), limits.MAX_LINE_BYTES):
        end = content.data.find(b"\n", start)
        end = len(content.data) if end < 0 else end
        lines.append(content.data[start:end].decode("utf-8-sig", "replace").replace("\r", ""))
        start = end + 1
    return lines


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # a very long cell; its exact bounds do not matter for a sample
        return line.split(delimiter, limits.MAX_COLUMNS)


def _delimiter(lines: list[str], source: str) -> str:
    """The one that splits the most lines into the same number of cells."""

    def consistency(delimiter: str) -> tuple[float, bool, int]:
        widths = [len(_cells(line[: 2**18], delimiter)) for line in lines if delimiter in line]
        width = grid.usual(widths)
        if width > limits.MAX_COLUMNS:
            limits.check_shape(1, width, 0, source)
        # Commas also turn up inside numbers and names, so on a tie another delimiter wins.
        return (
            (sum(w > 1 for w in widths) + widths.count(width) / 10, delimiter != ",", width)
            if width > 1
            else (0, delimiter == ",", 0)
        )

    return max(_DELIMITERS, key=consistency)


def _has_row_names(header: list[str], rows: list[list[str]]) -> bool:
    """Whether the header lacks a cell for a first column of row names, as R writes it."""
    if not rows or any(len(row) != len(header) + 1 for row in rows):
        return False
    firsts = [row[0].strip().casefold() for row in rows]
    if set(firsts) <= {name.strip().casefold() for name in header}:
        return True
    named = not any(first.isdigit() for first in firsts) and all(
        re.fullmatch(r"[-\d.,e]*|NA", row[-1]) for row in rows
    )
    counted = firsts == [str(i + 1) for i in range(len(rows))]
    return (counted or (named and len(set(firsts)) == len(rows))) and all(row[-1] for row in rows)


def _parse(content: Content, delimiter: str, skip: int, names: list[str]) -> pl.DataFrame | None:
    """None where Polars cannot follow the quoting. Surplus cells go to one more column."""
    for surplus in (False, True):
        with contextlib.suppress(pl.exceptions.PolarsError):
            return pl.read_csv(
                content.path or content.data[:],
                has_header=False,
                separator=delimiter,
                skip_lines=skip,
                schema=dict.fromkeys([*names, _SURPLUS] if surplus else names, pl.String),
                truncate_ragged_lines=surplus,
                raise_if_empty=False,
                glob=False,
                **(_RAGGED if surplus else {}),
            )
    return None


def _parse_leniently(content: Content, delimiter: str, skip: int, names: list[str]) -> pl.DataFrame:
    lines = islice(io.StringIO(content.data[:].decode(), newline=""), skip, None)
    reader, rows, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), [], 0
    try:
        for row in reader:
            if reader.line_num > line + 1 and len(row) < len(names):
                raise csv.Error("a quote opens and does not close")
            rows.append(row)
            line = reader.line_num
        if rows and rows[-1] and "\n" in rows[-1][-1] and content.data[:].count(b'"') % 2:
            line -= rows[-1][-1].count("\n")
            raise csv.Error("a quote opens and does not close")
    except csv.Error as error:
        raise InputError(
            f"{content.source}, row {skip + line + 1}: {error}. Check its quotes."
        ) from None
    frame = grid.from_rows(rows, len(names) + 1)
    frame.columns = [*names, _SURPLUS]
    return frame
