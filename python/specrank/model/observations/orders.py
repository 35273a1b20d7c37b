"""Finishing orders: settled from the front (Plackett–Luce), from the back (attrition), or both."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from specrank import _core
from specrank.data.arrays import Ids
from specrank.data.columns import weights_of
from specrank.data.contests import everyone_in
from specrank.data.matches import Matches


@dataclass(frozen=True)
class Orders:
    """Each race is seen once for each direction that has a share in it. A row is a finisher."""

    races: Matches
    attrition: float

    def arranged(self, by_entry: NDArray[Any], odd: bool = True) -> NDArray[Any]:
        """By row, along the last axis. From the back, the lowest score is chosen first."""
        parts = [by_entry] * (self.attrition < 1)
        if self.attrition > 0:
            turned = by_entry[..., everyone_in(self.races).backwards]
            parts.append(-turned if odd else turned)
        return np.ascontiguousarray(np.concatenate(parts, axis=-1))

    def native(self, scores: int, ids: Ids) -> _core.ContestArrays:
        entries = everyone_in(self.races)
        shares = [share for share in (1 - self.attrition, self.attrition) if share > 0]
        signs, ids = self.arranged(np.ones(len(ids))), self.arranged(ids, odd=False)
        starts = np.append(0, np.tile(entries.sizes, len(shares)).cumsum())
        rows = _core.EntryArrays(scores, np.arange(len(ids) + 1), ids, signs)
        events = _core.EntryArrays(scores, starts, ids, self.arranged(entries.values))
        weights = np.outer(shares, weights_of(self.races)).ravel()
        pairs = (entries.sizes * (entries.sizes - 1.0)).sum() / 2
        return _core.ContestArrays(rows, None, weights, events, False, max(pairs, 1))


def tie_handicap(races: Matches) -> float:
    """What must be added to attrition's log-likelihood, to compare it with Plackett–Luce's.

    A tie of m is scored as one of its m! orders, unless it comes last, and each has its own last.
    """
    entries = everyone_in(races)
    log_factorials = np.log(np.arange(1, entries.sizes.max() + 1)).cumsum()
    ends = entries.starts[:-1], entries.starts[1:] - 1
    first, last = (log_factorials[entries.tied_with(end) - 1] for end in ends)
    return float((weights_of(races) * (last - first)).sum())
