"""The optional columns of matches, as numbers and with their defaults."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from specrank.data.arrays import Floats
from specrank.data.cluster.shards import Sharded, by_part, require_dates_kept
from specrank.data.matches import Matches
from specrank.errors import InputError


def weights_of(matches: Matches) -> Floats:
    return np.ones(len(matches)) if matches.weight is None else matches.weight


def results_of(matches: Matches) -> Floats:
    """+1 where a won, 0 for a draw, -1 where b won."""
    return np.ones(len(matches)) if matches.outcome is None else np.sign(matches.outcome)


def times_of(matches: Matches, purpose: str) -> Floats:
    """The dates as numbers, in days if they are real dates. A missing one counts as oldest."""
    if matches.date is None:
        require_dates_kept(matches, purpose)
        raise InputError(f"{purpose} needs dated matches. Rank them with date= for their dates.")
    times = as_times(matches.date)
    known = np.isfinite(times)
    return (
        times if known.all() else np.where(known, times, times[known].min() if known.any() else 0)
    )


def as_times(dates: NDArray[Any]) -> Floats:
    if dates.dtype.kind != "M":
        return dates
    times: Floats = dates.astype("datetime64[s]", copy=False).view(np.int64) / 86_400
    times[np.isnat(dates)] = np.nan
    return times


def has_home(matches: Matches) -> bool:
    if isinstance(matches, Sharded) and matches.home is not None:
        return matches.known("home", lambda: any(by_part(matches, has_home)))
    return matches.home is not None and bool(np.any(matches.home))


def total_weight(matches: Matches) -> float:
    if matches.weight is None:
        return len(matches)
    return float(sum(by_part(matches, lambda own: weights_of(own).sum())))


def same_kind_of_date(first: Matches, second: Matches) -> bool:
    """Whether both have dates, or both have numbers for them."""
    return (
        first.date is not None
        and second.date is not None
        and first.date.dtype.kind == second.date.dtype.kind
    )
