"""Matches in time order, and what each player brought to them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from specrank import _core
from specrank.data.arrays import Floats, Rows
from specrank.data.matches import Matches, altered, has_home, native, times_of

YEAR = 365.25  # days; where dates are plain numbers, this many of them
EXPERIENCE = ("log(1 + matches played)", "first appearance", "log(1 + time idle)")

Context = NDArray[np.float32]  # one row a column, in a's favour


@dataclass(frozen=True)
class Careers:
    """By player. `first` and `last` are times, and NaN before the first match."""

    played: Floats
    first: Floats
    last: Floats
    dates: Floats  # how many they have played on

    @classmethod
    def unstarted(cls, players: int) -> Careers:
        return cls(*np.repeat([[0], [np.nan], [np.nan], [0]], players, axis=1))

    @property
    def usual_gap(self) -> float:
        """The mean time between two dates on which a player plays; 0 if nobody has two."""
        gaps = np.maximum(self.dates - 1, 0).sum()
        return float(np.nansum(self.last - self.first) / gaps) if gaps else 0.0


def experience_of(played: Floats, idle: Floats, idle_scale: float) -> Floats:
    """EXPERIENCE, one row a term, as the core counts it."""
    return np.array([np.log1p(played), played == 0, np.log1p(np.nan_to_num(idle) / idle_scale)])


class Chronicle:
    def __init__(self, matches: Matches, before: Careers | None = None) -> None:
        """`before` holds the careers from earlier matches."""
        times = times_of(matches, "drift")
        self.order: Rows | slice = slice(None)
        if (times[1:] < times[:-1]).any():
            self.order = np.argsort(times, kind="stable")
            matches, times = altered(matches, date=None)[self.order], times[self.order]
        self.matches = matches if has_home(matches) else altered(matches, home=None)
        self.times, self._before = times, before or Careers.unstarted(len(matches.players))
        self._experience: tuple[float, Context] | None = None

    @cached_property
    def careers(self) -> Careers:
        """After all the matches."""
        return self._count(0.0)[0]

    def experience(self, idle_scale: float) -> Context:
        """a's less b's, from strictly earlier dates. A scale of 0 asks for none."""
        if not idle_scale:
            return np.empty((0, len(self.times)), np.float32)
        if self._experience is None or self._experience[0] != idle_scale:
            self.careers, context = self._count(idle_scale)
            self._experience = idle_scale, context
        return self._experience[1]

    def arrays(self, outcome: Floats | None, idle_scale: float = 0.0) -> _core.DatedArrays:
        """With these outcomes, in time order."""
        matches = native(altered(self.matches, outcome=outcome))
        return _core.DatedArrays(matches, self.times, self.experience(idle_scale))

    def _count(self, idle_scale: float) -> tuple[Careers, Context]:
        before = np.array(list(vars(self._before).values()))
        *after, context = _core.count_experience(
            native(self.matches), self.times, idle_scale, before
        )
        return Careers(*after), context
