"""A column as codes into its distinct values, so that each value is interpreted only once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from specrank import _core
from specrank._system import thread_count
from specrank.data.arrays import Ids, Labels
from specrank.data.table import as_strings, tidy


@dataclass(frozen=True)
class Coded:
    codes: Ids
    values: pl.Series  # tidied, so two may be equal; null for an empty cell

    @classmethod
    def of(cls, *columns: pl.Series) -> "Coded":
        """The columns end to end. Whole numbers stay numbers if every column has them."""
        parts = [_whole(series) for series in columns]
        if not all(part.dtype.is_integer() for part in parts):
            parts = [as_strings(part) for part in parts]
        joined = pl.concat(parts, rechunk=False)
        # Two of a million names share a 64-bit hash with probability 3e-8.
        keys: Any = joined.hash().to_numpy()
        codes, first_rows = _core.factorize(keys, thread_count())
        values = joined.gather(first_rows)
        return cls(codes, values if values.dtype.is_integer() else tidy(values))

    def words(self) -> list[str]:
        """The distinct values in lower case, with "" for an empty cell."""
        words: list[str] = as_strings(self.values).str.to_lowercase().fill_null("").to_list()
        return words

    def counts(self) -> Any:
        return np.bincount(self.codes, minlength=len(self.values))

    def sorted_ids(self) -> tuple[Ids, Labels]:
        """Each row's position among the sorted distinct values (-1 if empty), and those values."""
        positions = (self.values.rank("dense").cast(pl.Int32) - 1).fill_null(-1).to_numpy()
        rows = np.empty(positions.max(initial=-1) + 2, np.int64)
        rows[positions] = np.arange(len(positions))
        return positions.take(self.codes), self.values.gather(rows[:-1]).to_numpy()


def _whole(series: pl.Series) -> pl.Series:
    if series.dtype.is_float():
        series = series.fill_nan(None)
        if not ((series == series.floor()) & (series.abs() < 2**53)).all():
            return series
    elif not series.dtype.is_integer():
        return series
    narrowed = series.cast(pl.Int64, strict=False)
    return narrowed if narrowed.null_count() == series.null_count() else series.cast(pl.String)
