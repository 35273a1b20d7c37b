"""Any supported file or data frame as a Table. The format is told from the content."""

import io
import json
import re
import zipfile
import zlib
from typing import Any

import polars as pl

from specrank import _limits as limits
from specrank._forking import require_polars_threads
from specrank._messages import listing, notice, quoted
from specrank.data.frames.table import Table, distinct_names, from_frame
from specrank.errors import InputError
from specrank.io.tables import delimited, grid
from specrank.io.tables.content import Content, as_utf8, is_file, load

_JSON_START = re.compile(rb'(\xef\xbb\xbf)?\s*(\{\s*["}]|\[\s*[\[{\]])')
_CELL_NAME = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')


def read_table(
    source: Any,
    encoding: str | None = None,
    sheet: str | None = None,
    is_header: grid.HeaderTest | None = None,
) -> Table:
    if not is_file(source):
        return from_frame(source)
    require_polars_threads()
    content = load(source)
    start = content.data[:4]
    if start == b"PAR1":
        return _parquet(content)
    if start == b"PK\x03\x04":
        return _workbook(content, sheet, is_header)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(
            f"{content.source} is an old or locked Excel file. Save it as xlsx or CSV."
        )
    text = as_utf8(content, encoding)
    try:
        return _text(text, is_header)
    except UnicodeDecodeError:
        return _text(as_utf8(content, encoding, thorough=True), is_header)


def _text(content: Content, is_header: grid.HeaderTest | None) -> Table:
    if _JSON_START.match(content.data[:4096]):
        return _json(content)
    return delimited.read(content, is_header)


def _parquet(content: Content) -> Table:
    try:
        scan = pl.scan_parquet(content.path or io.BytesIO(content.data), glob=False)
        rows, columns = scan.select(pl.len()).collect().item(), len(scan.collect_schema())
        limits.check_shape(rows, columns, 50 * len(content.data), content.source)
        return Table(scan.collect(), content.source, first_row=1)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        cause = quoted(str(error))
        raise InputError(
            f"{content.source} is a damaged Parquet file: {cause}. Write it again."
        ) from None


def _workbook(content: Content, sheet: str | None, is_header: grid.HeaderTest | None) -> Table:
    try:
        import fastexcel
    except ImportError:
        raise InputError(
            "Reading xlsx needs fastexcel: install specrank's extra 'excel'."
        ) from None
    source = content.source
    try:
        _check_workbook(content)
        book = fastexcel.read_excel(content.data[:])
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(
                f"{source} has no sheet {quoted(sheet)}. It has {listing(book.sheet_names)}."
            )
        if sheet is None and len(book.sheet_names) > 1:
            notice(
                f"{source} has the sheets {listing(book.sheet_names)}. Read the first; choose "
                "with sheet= (--sheet)."
            )
        cells = pl.DataFrame(
            book.load_sheet(sheet or 0, header_row=None, skip_rows=0, dtypes="string")
        )
    except (
        fastexcel.FastExcelError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
    ) as error:
        cause = quoted(str(error))
        raise InputError(f"{source} is not a readable xlsx file: {cause}. Save it again.") from None
    rows = [[cell or "" for cell in row] for row in cells.head(grid.SAMPLE_ROWS).rows()]
    if not rows:
        raise InputError(f"{source} is empty. Choose another sheet with sheet= (--sheet).")
    position = grid.header_position(rows, is_header)
    cells.columns = distinct_names(rows[position])
    return grid.trimmed(Table(cells[position + 1 :], source, position + 2))


def _check_workbook(content: Content) -> None:
    """The parser allocates the whole rectangle between a sheet's farthest cells."""
    with zipfile.ZipFile(io.BytesIO(content.data)) as archive:
        limits.check_archive(archive, len(content.data), content.source)
        for member in archive.infolist():
            data = archive.read(member)  # also proves that the stated size is true
            rows, column = 0, b""
            for cell in _CELL_NAME.finditer(data):
                rows, column = max(rows, int(cell[2])), max(column, cell[1].rjust(3, b"@"))
            columns = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(column)))
            limits.check_shape(rows, columns, len(data), content.source)


def _json(content: Content) -> Table:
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

    records = _records(values[0]) if len(values) == 1 else values
    for row, record in enumerate(records):
        if not isinstance(record, dict):
            raise InputError(
                f"{source}, row {row + 1} is {quoted(record)}; it must be an object "
                "of named values."
            )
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
    return Table(pl.DataFrame(columns), source, first_row=1)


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


def _cell(value: Any) -> str | None:
    return value if value is None or isinstance(value, str) else json.dumps(value)
