"""Covariates that have a unit. A model reads each in the unit that it was fitted in."""

from dataclasses import replace

import numpy as np
import polars as pl

from specrank._messages import quoted
from specrank.data.arrays import Floats, Mask
from specrank.data.encoding import MEASURES, UNITS
from specrank.data.frames.dates import WRITE_ISO, read_dates
from specrank.data.frames.measures import in_unit, usual_unit
from specrank.data.frames.table import GAPS, Table, tidy
from specrank.errors import InputError

_PER_SECOND = {"ms": 1e3, "us": 1e6, "ns": 1e9, "clock": 1e9}
_SPAN = r"^(?:(-?\d+) ?days?,? ?\+?)?(?:(\d+):(\d\d):(\d\d(?:\.\d+)?))?$"  # as pandas writes it
_ISO_SPAN = r"^p(?:(\d+)d)?(?:t(?:(\d+)h)?(?:(\d+)m)?(?:(\d+(?:\.\d+)?)s)?)?$"


def unit_of(table: Table, column: str) -> str:
    """One of UNITS: from the column's type, or from the dates or durations that it spells."""
    series = table.frame[column]
    if series.dtype == pl.String and series.head(200).str.contains(r"\d").any():
        if _spells_dates(table, column):
            return "days"
        seconds, words = _spelled_seconds(series.drop_nulls().head(200))
        if np.isfinite(seconds).sum() > 3 * words.sum():
            return "ms"
        if (unit := usual_unit(table, column)) in MEASURES:
            return str(unit)
    return _typed_unit(series)


def measured(table: Table, column: str, unit: str | None) -> tuple[Floats, Mask]:
    """As Table.numbers, in this unit. None, from an older model, takes the column's own."""
    own = _typed_unit(table.frame[column])
    unit = unit or ("days" if unit_of(table, column) == "days" else own)
    values, stray = table.numbers(column)
    has_words = own == "number" and stray.any()
    if has_words and (unit in MEASURES or (unit == "number" and usual_unit(table, column))):
        return in_unit(table, column, unit)
    if unit == own or (own == "number" and unit in MEASURES):
        return values, stray
    if own in _PER_SECOND and unit in _PER_SECOND:
        return values * (_PER_SECOND[unit] / _PER_SECOND[own]), stray
    if own == "number" and unit == "days":
        months = tidy(table.frame[column]).str.replace(r"^(\d{4}-\d\d)$", "${1}-01")
        dates, stray = read_dates(
            replace(table, frame=months.to_frame(column)), column, None, WRITE_ISO
        )
        if dates.dtype.kind == "M":
            return (dates.astype("datetime64[D]") - np.datetime64(0, "D")) / np.timedelta64(
                1, "D"
            ), stray
    elif own == "number" and np.isnan(values).all():
        seconds, stray = _spelled_seconds(table.frame[column])
        return seconds * _PER_SECOND[unit], stray
    raise InputError(
        f"Column {quoted(column)} of {table.source} holds {UNITS[own]}, but held {UNITS[unit]} "
        f"when the model was fitted. Give {UNITS[unit]} again."
    )


def _typed_unit(series: pl.Series) -> str:
    if isinstance(series.dtype, pl.Duration):
        return series.dtype.time_unit
    if series.dtype == pl.Time:
        return "clock"
    return "days" if series.dtype.is_temporal() else "number"


def _spells_dates(table: Table, column: str) -> bool:
    cells = table.frame[column].drop_nulls()
    sample = replace(table, frame=cells.gather_every(len(cells) // 50 + 1).to_frame())
    values, words = sample.numbers(column)
    if np.isfinite(values).sum() >= words.sum():
        return False
    unreadable = min(read_dates(sample, column, order)[1].sum() for order in (True, False))
    if 4 * unreadable > words.sum():
        return False
    try:
        read_dates(table, column, None)
    except InputError:  # the day or the month could be first
        return False
    return True


def _spelled_seconds(series: pl.Series) -> tuple[Floats, Mask]:
    text = tidy(series).str.to_lowercase()
    seconds = np.full(len(text), np.nan)
    for pattern in (_SPAN, _ISO_SPAN):
        parts = text.str.extract_groups(pattern).struct.unnest().cast(pl.Float64).to_numpy()
        found = ~np.isnan(parts).all(axis=1)
        seconds[found] = np.nansum(parts[found] * [86_400, 3_600, 60, 1], axis=1)
    given = (text.is_not_null() & ~text.is_in([*GAPS, "nat"])).to_numpy()
    return seconds, given & np.isnan(seconds)
