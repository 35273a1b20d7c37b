"""Contests of any form in one table, to and from Matches. cpp/src/online/games.hpp defines them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from specrank import _core
from specrank._messages import count, notice
from specrank.data import labels
from specrank.data.arrays import Floats, Ids, Labels, Rows
from specrank.data.columns import as_times
from specrank.data.conversion import as_groups
from specrank.data.entries import Entries
from specrank.data.matches import Matches, Origin, altered, entries_of
from specrank.data.rosters import with_entries
from specrank.online.clock import Clock, clock_of

BY_SEAT = {"sides": 0, "shares": 1.0, "places": np.nan}
BY_GAME = {
    "outcomes": 1.0,
    "times": np.nan,
    "weights": 1.0,
    "offsets": 0.0,
    "homes": 0,
    "categories": -1,
}


@dataclass(frozen=True)
class Games:
    """A column that is None has its usual value. Without `starts`, each game has two seats."""

    roster: Labels
    players: Ids
    starts: Rows | None = None
    sides: Ids | None = None
    shares: Floats | None = None
    places: Floats | None = None
    outcomes: Floats | None = None
    times: Floats | None = None
    weights: Floats | None = None
    offsets: Floats | None = None
    homes: NDArray[np.int8] | None = None
    categories: Ids | None = None
    category_names: Sequence[Any] = ()
    clock: Clock = None

    def __len__(self) -> int:
        return len(self.players) // 2 if self.starts is None else len(self.starts) - 1

    @classmethod
    def of(cls, matches: Matches) -> Games:
        """Without their context or their clusters."""
        shared: dict[str, Any] = {
            "outcomes": matches.outcome,
            "times": None if matches.date is None else as_times(matches.date),
            "weights": matches.weight,
            "homes": matches.home,
            "offsets": matches.offset,
            "categories": matches.category,
            "category_names": matches.categories.tolist(),
            "clock": clock_of(matches.date),
        }
        if (entries := entries_of(matches)) is None:
            return cls(matches.players, np.stack([matches.a, matches.b], axis=1).ravel(), **shared)
        if entries.kind == "races":
            shared["places"] = entries.values
        else:
            shared.update(sides=(entries.values < 0).astype(np.int32), shares=abs(entries.values))
        return cls(matches.players, entries.players, entries.starts, **shared)

    @cached_property
    def native(self) -> _core.GameArrays:
        """Raises an InputError if any game has a fault."""
        columns = (getattr(self, field.name) for field in fields(self)[1:-2])
        return _core.GameArrays(self.roster.item, len(self.roster), *columns)

    @cached_property
    def bounds(self) -> Rows:
        return 2 * np.arange(len(self) + 1) if self.starts is None else self.starts

    @cached_property
    def of_seats(self) -> Rows:
        """Each seat's game."""
        return np.repeat(np.arange(len(self)), np.diff(self.bounds))

    def column(self, name: str) -> NDArray[Any]:
        if (given := getattr(self, name)) is not None:
            return np.asarray(given)
        if name == "sides":
            return np.arange(len(self.players)) - self.bounds[self.of_seats]
        size = len(self.players) if name in BY_SEAT else len(self)
        return np.full(size, (BY_SEAT | BY_GAME)[name])


def as_matches(games: Games, as_races: bool | None = None, start: float | None = None) -> Matches:
    """Matches hold two sides, or races of single players. Anything else is made one of those.

    By default they are races if any has many sides. A game without a date has the latest before
    it, or else `start`.
    """
    if start is not None:
        times = games.column("times")
        latest = np.fmax(np.fmax.accumulate(times), start)
        games = replace(games, times=np.where(np.isnan(times), latest, times))
    side, share, place = map(games.column, BY_SEAT)
    heads, tails = games.bounds[:-1], games.bounds[1:] - 1
    is_order, has_many = ~np.isnan(place[heads]), side[tails] > 1
    by_place = 1.0 * (place[heads] < place[tails]) - (place[heads] > place[tails])
    games = replace(games, outcomes=np.where(is_order, by_place, games.column("outcomes")))
    as_races = bool(has_many.any()) if as_races is None else as_races
    if as_races and (side[tails] == tails - heads).all() and (share == 1).all():
        return _as_races(games)
    if not has_many.any():
        values = share * (1 - 2 * side)
        return _assembled(games, Entries("teams", games.bounds, games.players, values), slice(None))
    notice(
        f"Split {count(int(has_many.sum()), 'finishing order')} into weighted matches of two "
        "sides, since a full fit takes races only where all are races of single players."
    )
    return _as_duels(games)


def _as_races(games: Games) -> Matches:
    outcomes, place = games.column("outcomes"), games.column("places")
    if lost := int(
        (
            (games.column("homes") != 0)
            | (games.column("offsets") != 0)
            | ~np.isin(outcomes, (-1, 0, 1))
        ).sum()
    ):
        notice(
            f"Among races, the margins, homes and offsets of {count(lost, 'match')} are not used."
        )
    behind = 1.0 * (outcomes[games.of_seats] * (1 - 2 * games.column("sides")) < 0)
    place = np.where(np.isnan(place), 1 + behind, place)
    order = np.lexsort((place, games.of_seats))
    entries = Entries("races", games.bounds, games.players[order], place[order], order)
    return _assembled(replace(games, outcomes=None, homes=None, offsets=None), entries, slice(None))


def _as_duels(games: Games) -> Matches:
    """The sides race as single players would, and each pair of them then gets its line-ups."""
    side, share, place = map(games.column, BY_SEAT)
    first_seats = np.flatnonzero(np.diff(side, prepend=-1))
    lineups = Entries("teams", np.append(first_seats, len(side)), games.players, share)
    game, is_order = games.of_seats[first_seats], ~np.isnan(place[first_seats])
    place = np.where(is_order, place[first_seats], side[first_seats])
    order = np.lexsort((place, game))
    race = Entries(
        "races", np.append(0, np.bincount(game).cumsum()), order.astype(np.int32), place[order]
    )
    ahead, behind, weights = race.pairs(most_opponents=48)
    ahead, behind = order[ahead], order[behind]
    both = lineups[np.stack([ahead, behind], axis=1).ravel()]
    signs = 1 - 2 * (both.contests % 2)
    entries = Entries("teams", both.starts[::2].copy(), both.players, signs * both.values)
    rows = game[ahead]
    outcomes = np.where(
        is_order[ahead], place[ahead] < place[behind], games.column("outcomes")[rows]
    )
    weights *= games.column("weights")[rows]
    return altered(_assembled(games, entries, rows), outcome=outcomes, weight=weights)


def _assembled(games: Games, entries: Entries, rows: Rows | slice) -> Matches:
    def unless_usual(name: str) -> Any:
        column = games.column(name)[rows]
        return None if (column == BY_GAME[name]).all() else np.ascontiguousarray(column)

    roster = labels.sorted_roster(games.roster, games.roster[:0])
    ids = labels.locate_exactly(games.roster, roster).astype(np.int32)
    results = object.__new__(Matches)
    vars(results).update(
        outcome=unless_usual("outcomes"),
        weight=unless_usual("weights"),
        home=unless_usual("homes"),
        date=_dates(games, rows),
        offset=unless_usual("offsets"),
    )
    if (codes := unless_usual("categories")) is not None:
        positions, results.categories = as_groups([*games.category_names, None], "category")
        results.category = positions[codes]
    matches = with_entries(results, replace(entries, players=ids[entries.players]), roster)
    return altered(matches, Origin(fold_case=False))


def _dates(games: Games, rows: Rows | slice) -> NDArray[Any] | None:
    if np.isnan(times := games.column("times")[rows]).all():
        return None
    return times if games.clock == "numbers" else np.rint(86_400 * times).astype("datetime64[s]")
