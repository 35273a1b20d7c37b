"""Matches from square matrices and from counts of wins."""

from typing import Any

import numpy as np

from specrank.data.arrays import Floats, Rows, as_floats
from specrank.errors import InputError

_MOST_REPEATS = 5_000_000


def repeats(wins: Floats) -> tuple[Rows, Floats | None]:
    """Rows and weights for counts of wins.

    Each win gets a row of its own where that is affordable, so that a row is a match.
    """
    if wins.sum() <= _MOST_REPEATS and np.all(wins == np.floor(wins)):
        return np.repeat(np.arange(len(wins)), wins.astype(np.int64)), None
    rows = np.flatnonzero(wins)
    return rows, wins[rows]


def matrix_entries(matrix: Any, kind: str) -> tuple[int, Rows, Rows, Floats | None, Floats | None]:
    """The number of players, then a, b, outcome and weight. The diagonal is ignored."""
    from scipy import sparse

    if kind not in ("comparisons", "wins"):
        raise InputError(f"kind is {kind!r}; it must be 'comparisons' or 'wins'.")
    if not sparse.issparse(matrix):
        matrix = as_floats(matrix, "M")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"M has shape {matrix.shape}; it must be square.")
    size = matrix.shape[0]
    cells = sparse.coo_array(matrix, dtype=np.float64, copy=True)
    cells.sum_duplicates()
    kept = (cells.row != cells.col) & (cells.data != 0)
    a, b = cells.row[kept].astype(np.int64), cells.col[kept].astype(np.int64)
    values = cells.data[kept]

    def refuse(bad: Any, rule: str) -> None:
        if bad.any():
            k = bad.argmax()
            raise InputError(f"M[{a[k]}, {b[k]}] is {values[k]}; {rule}.")

    if not len(values):
        raise InputError("There are no matches: M is 0 everywhere off its diagonal.")
    refuse(~np.isfinite(values), "it must be finite, and 0 for players who did not meet")
    if kind == "wins":
        refuse(values < 0, "wins cannot be negative. For margins, use kind='comparisons'")
        rows, weight = repeats(values)
        return size, a[rows], b[rows], None, weight

    mirror = np.asarray(cells.tocsr()[b, a]).ravel()
    refuse(
        (mirror != 0) & ~np.isclose(values, -mirror, rtol=1e-6, atol=0),
        "its mirror image must be its negative, or 0. For counts of wins, use kind='wins'",
    )
    once = (a < b) | (mirror == 0)
    return size, a[once], b[once], values[once], None
