"""Writing result tables so that users' text stays text."""

import io
import json
from datetime import date
from pathlib import Path

import polars as pl

from specrank._messages import printable
from specrank._system import FilePath


def format_for(path: FilePath) -> str:
    return {".json": "json", ".parquet": "parquet", ".txt": "table", ".tsv": "tsv"}.get(
        Path(path).suffix.lower(), "csv"
    )


def _inert(text: pl.Series) -> pl.Series:
    """Spell out terminal controls, and put an apostrophe before what a spreadsheet would run."""
    suspects = text.str.contains(r"[\p{Cc}\u2028-\u202e\u2066-\u2069]").arg_true()
    if len(suspects):
        text = text.clone().scatter(suspects, [printable(cell) for cell in text.gather(suspects)])
    formula = text.str.contains(r"^\s*[=+\-@]") & ~text.str.contains(r"^-\d+(\.\d+)?$")
    return ("'" + text).zip_with(formula.fill_null(False), text).alias(text.name)


def _iso(moment: date) -> str:
    return moment.isoformat()


def serialise(frame: pl.DataFrame, format: str) -> bytes:
    if format == "json":  # escaped to ASCII, which is exact and harmless on a terminal
        rows = frame.fill_nan(None).iter_rows(named=True)
        return (
            "[\n" + ",\n".join(json.dumps(row, default=_iso) for row in rows) + "\n]\n"
        ).encode()
    buffer = io.BytesIO()
    if format == "parquet":
        frame.write_parquet(buffer)
    else:
        safe = frame.with_columns(_inert(s) for s in frame.iter_columns() if s.dtype == pl.String)
        safe.columns = _inert(pl.Series(frame.columns)).to_list()
        safe.fill_nan(None).write_csv(
            buffer, separator="\t" if format == "tsv" else ",", datetime_format="%Y-%m-%dT%H:%M:%S"
        )
    return buffer.getvalue()
