"""Who takes part in contests of more than two players: teams' line-ups, or races' fields."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from specrank.data.arrays import Floats, Ids, Mask, Rows


@dataclass(frozen=True)
class Entries:
    """One entry for each player of each contest.

    For teams, a's players come first, and `values` are shares of playing time, negative for b's.
    For races they are places, ascending, and infinite for those who did not finish.
    """

    kind: Literal["teams", "races"]
    starts: Rows  # of each contest's entries, and the end
    players: Ids
    values: Floats
    sources: Rows | None = None  # of a race's entries: their rows in what the user gave

    @classmethod
    def of_pairs(cls, a: NDArray[Any], b: NDArray[Any]) -> Entries:
        players = np.stack([a, b], axis=1).ravel().astype(np.int32)
        return cls("teams", 2 * np.arange(len(a) + 1), players, np.tile([1.0, -1.0], len(a)))

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def are_pairs(self) -> bool:
        are_two = self.kind == "teams" and len(self.players) == 2 * len(self)
        return are_two and bool((np.abs(self.values) == 1).all())

    @cached_property
    def sizes(self) -> Rows:
        return np.diff(self.starts)

    @cached_property
    def contests(self) -> Rows:
        """Each entry's."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @property
    def source_rows(self) -> Rows:
        """One row of each race, in what the user gave."""
        assert self.sources is not None
        return np.maximum.reduceat(self.sources, self.starts[:-1])

    def sums(self, by_entry: NDArray[Any]) -> NDArray[Any]:
        """By contest, along the last axis."""
        return np.add.reduceat(by_entry, self.starts[:-1], axis=-1) if len(self) else by_entry

    def __getitem__(self, contests: Any) -> Entries:
        sizes, begins = self.sizes[contests], self.starts[:-1][contests]
        starts = np.append(0, sizes.cumsum())
        return self._at(starts, np.arange(starts[-1]) + np.repeat(begins - starts[:-1], sizes))

    def only(self, kept: Mask) -> tuple[Entries, Mask]:
        """With just these entries, and which contests remain. A team must stay whole."""
        left = self.sums(kept.astype(np.int64))
        remain = left > 1 if self.kind == "races" else left == self.sizes
        starts = np.append(0, left[remain].cumsum())
        return self._at(starts, np.flatnonzero(kept & remain[self.contests])), remain

    def followed_by(self, more: Entries) -> Entries:
        sources = None
        if self.sources is not None and more.sources is not None:
            sources = np.append(self.sources, more.sources + self.sources.max() + 1)
        starts = np.append(self.starts, more.starts[1:] + self.starts[-1])
        players, values = np.append(self.players, more.players), np.append(self.values, more.values)
        return Entries(self.kind, starts, players, values, sources)

    @property
    def backwards(self) -> Rows:
        """The entries' numbers, with each contest's turned round."""
        return (self.starts[:-1] + self.starts[1:] - 1)[self.contests] - np.arange(
            len(self.players)
        )

    def tied_with(self, entries: Rows) -> Rows:
        """Given an entry of each race: how many have its place."""
        return self.sums(1 * (self.values == self.values[entries][self.contests]))

    def _at(self, starts: Rows, entries: Rows) -> Entries:
        sources = None if self.sources is None else self.sources[entries]
        players, values = self.players[entries], self.values[entries]
        return replace(self, starts=starts, players=players, values=values, sources=sources)

    @cached_property
    def repeats(self) -> Rows:
        """The entries whose player is in the same contest already."""
        keys = self.contests * (int(self.players.max(initial=0)) + 1) + self.players
        if np.diff(np.sort(keys)).all():
            return np.empty(0, np.int64)
        order = np.argsort(keys, kind="stable")
        return np.sort(order[1:][np.diff(keys[order]) == 0])

    def on_both_sides(self) -> Rows:
        """Those repeats whose player has an entry on the other side."""
        if not len(self.repeats):
            return self.repeats
        keys = np.sign(self.values) * (
            1 + self.contests * (self.players.max() + 1.0) + self.players
        )
        return self.repeats[np.isin(-keys[self.repeats], keys)]

    def without_repeats(self) -> Entries:
        if not len(self.repeats):
            return self
        starts = self.starts - np.searchsorted(self.repeats, self.starts)
        return self._at(starts, np.delete(np.arange(len(self.players)), self.repeats))

    def results(self, by_contest: Floats) -> Floats:
        """By entry: +1 for a win, 0 for a draw and -1 for a loss, given a's. A race has one win."""
        if self.kind == "teams":
            return np.sign(self.values) * by_contest[self.contests]
        first = (self.values == self.values[self.starts[:-1]][self.contests]) & (
            self.values < np.inf
        )
        alone = self.sums(first.astype(np.int64))[self.contests] == 1
        return np.where(first, alone, -1.0)

    def pairs(self, most_opponents: int) -> tuple[Rows, Rows, Floats]:
        """Entries that stand against each other, contest by contest, and their weights."""
        return self._across() if self.kind == "teams" else self._around(most_opponents // 2)

    def _across(self) -> tuple[Rows, Rows, Floats]:
        """Each player against one or two of the other side, so that all are linked."""
        begins, is_a = self.starts[:-1][self.contests], self.values > 0
        on_a = self.sums(is_a.astype(np.int64))[self.contests]
        on_b, own = self.sizes[self.contests] - on_a, np.arange(len(is_a))
        first = np.where(is_a, own, begins + (own - begins - on_a + 1) % on_a)
        second = np.where(is_a, begins + on_a + (own - begins) % on_b, own)
        return first, second, np.full(len(own), 0.5)

    def _around(self, most_strides: int) -> tuple[Rows, Rows, Floats]:
        """Everyone against everyone; in a large field, against some who are spread through it.

        Among n equals, a finisher's place holds the information of 4(1 - Hₙ/n) matches, where Hₙ is
        1 + ½ + ... + 1/n. So that is what each one's pairs weigh together.
        """
        sizes, halves = self.sizes, self.sizes // 2
        counts = np.minimum(halves, most_strides)
        turns = counts[self.contests]
        own = np.repeat(np.arange(len(self.players)), turns)
        race = self.contests[own]
        turn = np.arange(len(own)) - (turns.cumsum() - turns)[own]
        stride = np.where(turn > 0, np.ceil((turn + 0.5) * halves[race] / counts[race]), 1).astype(
            int
        )
        offset = own - self.starts[race]
        other = self.starts[race] + (offset + stride) % sizes[race]
        first, second = np.minimum(own, other), np.maximum(own, other)
        once = (2 * stride < sizes[race]) | (own < other)  # halfway round, each meets the other
        harmonic = np.cumsum(1 / np.arange(1, sizes.max(initial=1) + 1))[sizes - 1]
        weight = 2 * (sizes - harmonic) / np.bincount(race[once], minlength=len(self))
        is_last = self.values[first] == self.values[self.starts[1:] - 1][race]
        all_drew = (self.values[first] == self.values[self.starts[race]]) & (
            self.values[first] < np.inf
        )
        kept = once & (~is_last | all_drew)  # those who are last together say nothing of each other
        return first[kept], second[kept], weight[race[kept]]
