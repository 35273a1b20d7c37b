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


def product(matrix: Floats, vector: Floats) -> Floats:
    """matrix @ vector without BLAS, whose threads would keep spinning beside the core's."""
    result: Floats = np.einsum("ij,j->i", matrix, vector)
    return result
