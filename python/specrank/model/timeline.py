"""Matches in time order, and what each player brought to them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from specrank import _core
from specrank.data.arrays import Floats, Rows
from specrank.data.columns import has_home, times_of, weights_of
from specrank.data.contests import native, native_entries
from specrank.data.matches import Matches, altered, entries_of

YEAR = 365.25  # days; where dates are plain numbers, this many of them
EXPERIENCE = ("experience: log(1 + matches)", "first appearance", "time away: log(1 + time idle)")
_WARM_UP = 0.3  # the share of the matches that tuning plays but does not score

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


def first_scored_of(matches: Matches) -> int:
    weights = weights_of(matches).cumsum()
    return int(np.searchsorted(weights, _WARM_UP * weights[-1]))


class Timeline:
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

    @property
    def span(self) -> float:
        """From the first match to the last; 1 if there is no time between."""
        return float(self.times[-1] - self.times[0]) or 1.0

    @cached_property
    def pace(self) -> float:
        """The drift that changes a score by 1 in a hundred matches.

        Priors are stated in this, so that the unit of time does not matter.
        """
        careers = self.careers
        per_match = np.nansum(careers.last - careers.first) / max(careers.played.sum(), 1e-300)
        return math.sqrt(YEAR / (100 * per_match or self.span))

    def experience(self, idle_scale: float) -> Context:
        """From strictly earlier dates: a's less b's, or each racer's. Empty at a scale of 0."""
        if not idle_scale:
            return np.empty((0, len(self.times)), np.float32)
        if self._experience is None or self._experience[0] != idle_scale:
            self.careers, context = self._count(idle_scale)
            self._experience = idle_scale, context
        return self._experience[1]

    def one_in(self, stride: int) -> Rows:
        """About that share of the rows. A pair's matches of one day are all in it, or none."""
        marks = np.empty(len(self.times), np.int32)
        self.times.clip(-2e9, 2e9, out=marks, casting="unsafe")
        marks += self.matches.a
        marks += self.matches.b
        marks %= stride
        return np.flatnonzero(marks == 0)

    def _count(self, idle_scale: float) -> tuple[Careers, Context]:
        matches, before = self.matches, np.array(list(vars(self._before).values()))
        if (entries := entries_of(matches)) is None:
            *after, context = _core.count_experience(
                native(matches), self.times, idle_scale, before
            )
            return Careers(*after), context
        *after, context = _core.count_entries(
            native_entries(matches), self.times, weights_of(matches), idle_scale, before
        )
        if entries.kind == "teams":
            context = entries.sums(context * entries.values.astype(np.float32))
        return Careers(*after), context
