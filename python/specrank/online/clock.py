"""Live ratings count time in days, or in the user's own plain numbers."""

import datetime
import functools
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from specrank._messages import quoted
from specrank.data.arrays import Floats
from specrank.data.columns import as_times
from specrank.data.conversion import as_dates
from specrank.errors import InputError

Clock = Literal["dates", "numbers"] | None  # None until there is a date

_EPOCH, _SECOND = datetime.datetime(1970, 1, 1), datetime.timedelta(seconds=1)
_UNIX_SECONDS = 1e8  # in 1973. Milliseconds begin at 1,000 times that, and so on to nanoseconds.


def clock_of(dates: NDArray[Any] | None) -> Clock:
    return None if dates is None else "dates" if dates.dtype.kind == "M" else "numbers"


def read_date(date: Any) -> tuple[float, Clock]:
    """NaN for None."""
    if date is None:
        return np.nan, None
    if type(date) is datetime.datetime:  # a server's, and so seldom the same twice
        utc = date.replace(tzinfo=None) - (date.utcoffset() or 0 * _SECOND)
        return (utc - _EPOCH) // _SECOND / 86_400, "dates"
    if type(date) is float and _UNIX_SECONDS <= date < np.inf:
        return date, "numbers"
    try:
        return _read_other(date)
    except (TypeError, InputError):
        raise InputError(
            f"date is {quoted(date)}; it must be one date such as 2024-05-31, or a number."
        ) from None


@functools.lru_cache(maxsize=64, typed=True)
def _read_other(date: Any) -> tuple[float, Clock]:
    dates = as_dates([date])
    if dates.shape != (1,) or not np.isfinite(time := float(as_times(dates)[0])):
        raise TypeError
    return time, clock_of(dates)


def on_clock(times: Any, given: Clock, own: Clock) -> tuple[Any, Clock]:
    """One time or an array of them, for ratings that have the clock `own`; and their clock then."""
    if given == "numbers" and own != "numbers":
        first = times if isinstance(times, float) else np.fmin.reduce(times, initial=np.inf)
        if first >= _UNIX_SECONDS:
            return _unix_days(times), "dates"
    if given and own and given != own:
        kind = "dates such as 2024-05-31" if own == "dates" else "plain numbers"
        raise InputError(f"These ratings count time in {kind}, so date must be of that kind too.")
    return times, own or given


def _unix_days(times: Any) -> Any:
    too_late = times >= 1e20
    if too_late if isinstance(times, float) else too_late.any():
        raise InputError("A date is too large even for Unix time in nanoseconds. Mend it.")
    per_second = 1_000 ** (1 * (times >= 1e11) + (times >= 1e14) + (times >= 1e17))
    return times / per_second // 1 / 86_400


def shown_dates(times: Floats, clock: Clock) -> NDArray[Any]:
    """Days, or moments if any has a time of day."""
    if clock == "numbers":
        return times
    if (times % 1 > 0).any():
        return (1_000 * np.rint(86_400 * times)).astype("datetime64[ms]")
    return times.astype("datetime64[D]")
