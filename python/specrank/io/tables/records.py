"""JSON and JSON Lines."""

import json
import re
from typing import Any

import polars as pl

from specrank import _limits as limits
from specrank._messages import quoted
from specrank.data.frames.table import Table, distinct_names
from specrank.errors import InputError
from specrank.io.tables import grid
from specrank.io.tables.content import Content

START = re.compile(rb'(\xef\xbb\xbf)?\s*(\{\s*["}]|\[\s*[\[{\]])')


def read(content: Content, form: grid.Form) -> Table:
    """A list of records, one record a line, a dict of columns, or one of those under a key."""
    data, source = content.data[:], content.source
    limits.check_json_depth(data, source)
    # Numbers stay as they were written, like the cells of a CSV file.
    decoder = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str)
    text, values, blank = data.decode("utf-8-sig"), [], re.compile(r"\s*")
    end = 0
    try:
        while (start := blank.match(text, end).end()) < len(text):  # type: ignore[union-attr]
            value, end = decoder.raw_decode(text, start)
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}: not valid JSON ({error.msg}). Mend that line."
        ) from None

    headed, rows = True, values[0] if len(values) == 1 else values
    if isinstance(rows, list) and rows and all(isinstance(row, list) for row in rows):
        top = [[_cell(cell) or "" for cell in row] for row in rows[: grid.SAMPLE_ROWS]]
        if not (headed := grid.top_of(top, form, source)[1]):
            rows = [grid.numbered(max(map(len, rows))), *rows]
    records = _records(rows)
    for row, record in enumerate(records):
        if not isinstance(record, dict):
            raise InputError(
                f"{source}, row {row + 1} is {quoted(record)}; it must be an object "
                "of named values."
            )
    if any(isinstance(value, dict) for record in records[:1_000] for value in record.values()):
        records = [_flattened(record) for record in records]
    names = list({name: None for record in records for name in record})
    limits.check_shape(len(records), len(names), len(data), source)
    try:
        columns = [
            pl.Series(title, [_cell(record.get(name)) for record in records], pl.String)
            for name, title in zip(names, distinct_names(names), strict=True)
        ]
    except (UnicodeError, TypeError):
        raise InputError(
            f"{source} holds half of a Unicode pair. Export it again as UTF-8."
        ) from None
    return Table(pl.DataFrame(columns), source, first_row=1, headed=headed)


def _records(value: Any) -> list[Any]:
    if isinstance(value, list):
        if value and all(isinstance(row, list) for row in value):
            return [dict(zip(map(str, value[0]), row, strict=False)) for row in value[1:]]
        return value
    parts = list(value.values())
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        return _records([value["columns"], *value["data"]])
    tables = [p for p in parts if isinstance(p, list) and p and isinstance(p[0], dict)]
    if len(tables) == 1:
        return tables[0]
    if parts and all(isinstance(part, dict) and part.keys() == parts[0].keys() for part in parts):
        parts = [[part[row] for row in parts[0]] for part in parts]  # as pandas writes by default
    if parts and all(isinstance(part, list) and len(part) == len(parts[0]) for part in parts):
        return [dict(zip(value, row, strict=True)) for row in zip(*parts, strict=True)]
    return [value]


def _flattened(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """An object within a record gives columns such as "home.name"."""
    flat: dict[str, Any] = {}
    for name, value in record.items():
        is_nested = isinstance(value, dict) and len(value) <= 50 and len(prefix) < 100
        flat |= _flattened(value, f"{prefix}{name}.") if is_nested else {prefix + name: value}
    return flat


def _cell(value: Any) -> str | None:
    return (
        value if value is None or isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    )
