"""Numbers that are written with a unit, such as "74 in" or 6' 2"."""

import numpy as np
import polars as pl

from specrank.data.arrays import Floats, Mask
from specrank.data.encoding import MEASURES
from specrank.data.frames.table import GAPS, Table, tidy

_SPELLINGS = {'"': "in", "''": "in", "inch": "in", "inches": "in", "'": "ft", "feet": "ft",
              "lbs": "lb", "pounds": "lb", "kgs": "kg", "metres": "m", "meters": "m"}  # fmt: skip
_FEET_AND_INCHES = r"""^(\d)\s?(?:'|ft\.?)\s?(\d\d?(?:\.\d+)?)\s?(?:"|''|in\.?)?$"""
_WITH_UNIT = r"""^([-+]?[\d.,]*\d)\s?([\p{L}°'"][\p{L}°'"/ ]{0,12})\.?(?:\s?\(.*\))?$"""


def _parts(table: Table, column: str) -> tuple[Floats, pl.Series, Mask]:
    """Each cell's number, its unit ("" if it has none), and whether the cell holds anything."""
    text = tidy(table.frame[column]).str.to_lowercase()
    text = text.str.replace_many(["’", "′", "”", "″"], ["'", "'", '"', '"'])
    feet, inches = text.str.extract_groups(_FEET_AND_INCHES).struct.unnest().cast(pl.Float64)
    figure, unit = text.str.extract_groups(_WITH_UNIT).struct.unnest()
    cells = figure.fill_null(text).alias("cells").to_frame()
    values = Table(cells, "", decimal_comma=table.decimal_comma).numbers("cells")[0]
    values = np.where(feet.is_null(), values, (12 * feet + inches).to_numpy())
    units = unit.str.strip_chars().replace(_SPELLINGS).fill_null("").set(feet.is_not_null(), "in")
    return values, units, (text.is_not_null() & ~text.is_in(GAPS)).to_numpy()


def usual_unit(table: Table, column: str) -> str | None:
    """A key of MEASURES; "number" for another unit that the cells share; None if they have none."""
    values, units, given = _parts(table, column)
    units = units.filter(np.isfinite(values) & (units != "").to_numpy())
    if not len(units):
        return None
    usual: str = units.mode().sort()[0]
    is_ordinal = units.is_in(["nd", "rd", "th"]).any() or (usual == "st" and 1 in values)
    if is_ordinal or np.isfinite(in_unit(table, column, usual)[0]).sum() < 0.8 * given.sum():
        return None
    return usual if usual in MEASURES else "number"


def in_unit(table: Table, column: str, unit: str) -> tuple[Floats, Mask]:
    """As Table.numbers. A bare number is in this unit already; "number" means the commonest."""
    values, units, given = _parts(table, column)
    written = units.filter(units != "")
    if unit == "number" and len(written):
        unit = written.mode().sort()[0]
    kind, size = MEASURES.get(unit, ("", 1.0))
    factors = {other: its / size for other, (its_kind, its) in MEASURES.items() if its_kind == kind}
    factor = units.replace_strict(
        {**factors, unit: 1.0, "": 1.0}, default=np.nan, return_dtype=pl.Float64
    )
    values = values * factor.to_numpy()
    return values, given & np.isnan(values)
