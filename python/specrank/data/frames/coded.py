"""A column as codes into its distinct values, so that each value is interpreted only once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from specrank import _core
from specrank._system import thread_count
from specrank.data.arrays import Floats, Ids, Rows
from specrank.data.frames.table import GAPS, as_strings, tidy

_MANY = 10_000


@dataclass(frozen=True)
class Coded:
    codes: Ids
    values: pl.Series  # tidied, so two may be equal; null for an empty cell
    is_in_order: bool = False  # whether they are distinct and sorted

    @classmethod
    def of(cls, *columns: pl.Series) -> "Coded":
        """The columns end to end. Whole numbers stay numbers if every column has them."""
        are_narrow = all(series.dtype == pl.Int32 for series in columns)  # which need no copy
        parts = [series if are_narrow else _whole(series) for series in columns]
        if not all(part.dtype.is_integer() for part in parts):
            parts = [as_strings(part) for part in parts]
        elif dense := _if_dense(pl.concat(parts, rechunk=False)):
            return cls(dense[0], pl.Series(dense[1]), is_in_order=True)
        else:
            parts = [part.cast(pl.Int64) for part in parts]
        codes, first_rows = _core.factorize(_keys(parts), thread_count())
        values = pl.concat(parts, rechunk=False).gather(first_rows)
        if values.dtype.is_integer():
            return cls(codes, values)
        return cls(codes, tidy(values + ""))  # a compact copy: the texts lay all through the file

    def words(self) -> list[str]:
        """The distinct values in lower case, with "" for an empty cell."""
        words: list[str] = as_strings(self.values).str.to_lowercase().fill_null("").to_list()
        return words

    def looked_up(self, meanings: Mapping[str, float]) -> Floats:
        """What each row's word means, or NaN. A gap counts as an empty cell."""
        by_code = [meanings.get("" if word in GAPS else word, np.nan) for word in self.words()]
        values: Floats = np.array(by_code, float)[self.codes]
        return values

    def counts(self) -> Any:
        return np.bincount(self.codes, minlength=len(self.values))

    def into_ids(self) -> tuple[Ids, pl.Series]:
        """Each row's position among the sorted distinct values (-1 if empty), and those values.

        The positions overwrite `codes`.
        """
        if self.is_in_order:
            return self.codes, self.values
        if self.values.dtype == pl.String:
            order = _core.sorted_rows(self.values, thread_count())
            values = self.values.gather(order) + ""  # a copy in this order is quicker to scan
        else:
            order = self.values.arg_sort().to_numpy()[self.values.null_count() :].astype(np.int64)
            values = self.values.gather(order)
        new = values.ne_missing(values.shift())
        positions = np.full(len(self.values), -1, np.int32)
        positions[order] = new.to_numpy().cumsum() - 1
        return _core.translate(self.codes, positions, thread_count()), values.filter(new)


def _if_dense(numbers: pl.Series) -> tuple[Ids, Rows] | None:
    """Many whole numbers in a range no longer than they are, as ids mostly are, need no hashing."""
    if len(numbers) < _MANY or numbers.has_nulls():
        return None
    low, high = numbers.alias("n").to_frame().select(low=pl.min("n"), high=pl.max("n")).row(0)
    if high - low >= min(len(numbers), 2**30):
        return None
    chunks = [chunk.to_numpy() for chunk in numbers.get_chunks()]
    return _core.number_in_order(chunks, low, high - low + 1, thread_count())


def _keys(parts: list[pl.Series]) -> list[Any]:
    """Each is one thread's work."""
    if len(parts) == 1:
        parts = [parts[0][: len(parts[0]) // 2], parts[0][len(parts[0]) // 2 :]]
    if parts[0].dtype == pl.String:
        return parts
    has_nulls = any(part.has_nulls() for part in parts)
    return [
        (part.hash().reinterpret(signed=True) if has_nulls else part).to_numpy() for part in parts
    ]


def _whole(series: pl.Series) -> pl.Series:
    if series.dtype.is_float():
        series = series.fill_nan(None)
        if not ((series == series.floor()) & (series.abs() < 2**53)).all():
            return series
    elif not series.dtype.is_integer():
        return series
    narrowed = series.cast(pl.Int64, strict=False)
    return narrowed if narrowed.null_count() == series.null_count() else series.cast(pl.String)
