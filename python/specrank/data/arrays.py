"""Array types, and turning what users pass into arrays."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from specrank._messages import quoted
from specrank.errors import InputError

Floats = NDArray[np.float64]
Ids = NDArray[np.int32]
Rows = NDArray[np.int64]
Mask = NDArray[np.bool_]
Labels = NDArray[Any]  # int64, or objects

NOTHING: Floats = np.empty(0)


def is_integer(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    view = array.view()
    view.flags.writeable = False
    return view


def require_whole(name: str, value: Any, least: int) -> None:
    if not is_integer(value) or value < least:
        raise InputError(f"{name} is {quoted(value)}; it must be a whole number from {least} up.")


def as_floats(values: Any, name: str) -> Floats:
    """Contiguous doubles, copied only if they are not that already. Masked entries become NaN."""
    if hasattr(values, "toarray"):
        values = values.toarray()
    try:
        if hasattr(values, "filled"):
            values = values.astype(float).filled(np.nan)
        if np.iscomplexobj(values):
            raise TypeError
        return np.require(values, np.float64, ["C", "A", "E"])
    except (TypeError, ValueError, OverflowError):
        pass
    for place, value in np.ndenumerate(np.asarray(values, dtype=object)):
        if not isinstance(value, numbers.Real):
            where = f"{name}[{', '.join(map(str, place))}]" if place else name
            raise InputError(f"{where} is {quoted(value)}; it must be a number.")
    raise InputError(f"{name} must hold ordinary numbers.")


def thinned(total: int, most: int) -> Rows:
    """At most that many of the numbers below `total`, in order: one from each equal stretch.

    A plain stride could fall in step with the rows, as where wins and losses take turns.
    """
    if total <= most:
        return np.arange(total)
    places = (np.arange(most) + np.random.default_rng(0).random(most)) * (total / most)
    return np.minimum(places.astype(np.int64), total - 1)


def mean(values: Floats, weights: Floats) -> float:
    return float(np.einsum("i,i", values, weights) / weights.sum())


def median(values: Floats) -> float:
    """As NumPy's, whose overhead is felt in a small league."""
    middle = (len(values) - 1) // 2, len(values) // 2
    ordered = np.partition(values, middle)
    return float(ordered[middle[0]] + ordered[middle[1]]) / 2


def product(matrix: Floats, vector: Floats) -> Floats:
    """matrix @ vector without BLAS, whose threads would keep spinning beside the core's."""
    result: Floats = np.einsum("ij,j->i", matrix, vector)
    return result


def compact_dates(numbers: Floats) -> NDArray[Any] | None:
    """Numbers such as 20240131 as dates, with NaT for NaN; None unless they all are dates."""
    known = ~np.isnan(numbers)
    if not (known.any() and 1e7 <= numbers[known].min() <= numbers[known].max() < 3e7):
        return None
    digits = numbers[known].astype(np.int64)
    month, day = digits // 100 % 100, digits % 100
    months = (12 * (digits // 10_000 - 1970) + month - 1).astype("datetime64[M]")
    days = months + (day - 1).astype("timedelta64[D]")
    real = (
        (digits == numbers[known])
        & (month >= 1)
        & (month <= 12)
        & (days.astype(months.dtype) == months)
    )
    if not real.all():
        return None
    dates = np.full(numbers.shape, "NaT", "datetime64[s]")
    dates[known] = days
    return dates
