"""Any supported file or data frame as a Table. The format is told from the content."""

from typing import Any

from specrank._forking import require_polars_threads
from specrank.data.frames.table import Table, from_frame
from specrank.errors import InputError
from specrank.io.tables import delimited, parquet, pgn, records, workbook
from specrank.io.tables.content import Content, as_utf8, is_file, opened
from specrank.io.tables.grid import Form


def read_table(source: Any, form: Form) -> Table:
    if not is_file(source):
        return from_frame(source)
    require_polars_threads()
    with opened(source) as stream:
        if pgn.START.match(stream.head):
            return pgn.read(stream.pieces(), stream.source, form.encoding)
        content = stream.whole()
    start = content.data[:4]
    if start == b"PAR1":
        return parquet.read(content)
    if start == b"PK\x03\x04":
        return workbook.read(content, form)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(
            f"{content.source} is an old or locked Excel file. Save it as xlsx or CSV."
        )
    try:
        return _text(as_utf8(content, form.encoding), form)
    except UnicodeDecodeError:
        return _text(as_utf8(content, form.encoding, thorough=True), form)


def _text(content: Content, form: Form) -> Table:
    if pgn.START.match(content.data[: 2**16]):
        return pgn.read([content.data[:]], content.source, "utf-8")
    if records.START.match(content.data[:4096]):
        return records.read(content, form)
    return delimited.read(content, form)
