"""All that live ratings know. cpp/src/online/filter.hpp defines the fields."""

from __future__ import annotations

import threading
from collections.abc import Container
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from specrank import _core
from specrank._messages import listing, notice
from specrank.data.arrays import Floats, product
from specrank.data.matches import Matches
from specrank.errors import InputError
from specrank.online.clock import Clock, on_clock
from specrank.online.entering import as_category, other_spelling
from specrank.online.games import Games

EFFECTS = ("home", "extra_player", "practice", "debut", "idle")
SETTINGS = (
    *("first_variance", "first_base", "first_score", "rate", "reversion", "wear", "idle_scale"),
    *("margin_weight", "lapse", "attrition", "cell_variance", "noise"),
)
COMMON = (
    *("start", "now", "duels", "drawn", "evenness", "decided", "margin", "width", "squared_width"),
    *("pooling", "pooling_variance", *EFFECTS),
    *(f"{effect}_variance" for effect in EFFECTS),
)
PLAYER = (
    *("score", "base", "own", "variance", "blur", "last"),
    *("wins", "draws", "losses", "group"),
)

Fields = dict[str, Any]

_playing = threading.Lock()  # or two threads could give one number to two new categories


@dataclass
class State:
    filter: _core.Filter = field(default_factory=_core.Filter)
    clock: Clock = None
    context: dict[str, float] = field(default_factory=dict)  # a model's effects, by name
    names: dict[Any, str] = field(default_factory=dict)  # to show beside ids
    categories: dict[Any, int] = field(default_factory=dict)  # their numbers in the filter
    has_races: bool | None = None  # whether the model that it started from had

    @classmethod
    def of(
        cls,
        header: Fields,
        labels: list[Any],
        players: Floats,
        cells: Floats,
        names: dict[Any, str],
    ) -> State:
        """`header` is as `State.header` gives it, and `players` has a column for each of PLAYER.

        A row of `cells` holds the numbers of a player and a category, an effect and its variance.
        """
        rows = ([header[name] for name in part] for part in (SETTINGS, COMMON))
        settings, common = (np.array(row, float).tolist() for row in rows)
        context = {str(name): float(effect) for name, effect in header["context"].items()}
        (core := _core.Filter(settings, common, labels, players)).enrol_cells(cells)
        categories = {name: number for number, name in enumerate(header["categories"])}
        return cls(core, header["clock"], context, names, categories, header["has_races"])

    @property
    def header(self) -> Fields:
        """All but the players, as JSON can hold it."""
        values = zip(SETTINGS + COMMON, self.filter.settings() + self.filter.common(), strict=True)
        numbers = {name: None if value != value else value for name, value in values}
        return numbers | {
            "clock": self.clock,
            "context": self.context,
            "categories": [*self.categories],
            "has_races": self.has_races,
        }

    @property
    def draw_odds(self) -> float:
        """Davidson's ν, with which a match of the usual evenness is drawn as often as they were."""
        header = self.header
        drawn, evenness = header["drawn"], header["evenness"]
        return float(
            2 * drawn / max(evenness - 2 * drawn + drawn**2, 1 / (1 + header["duels"])) ** 0.5
        )

    def __reduce__(self) -> tuple[Any, ...]:
        with _playing:
            labels, players, _ = self.filter.players(np.nan, -1)
            return State.of, (self.header, labels, players, self.filter.cells(), self.names)

    def meant(self, label: Any) -> Any:
        return _meant(label, self.filter)

    def _respelled(self, games: Games) -> Games:
        if not len(self.filter):
            return games
        seated = np.flatnonzero(np.bincount(games.players))
        given = games.roster[seated].tolist()
        if (meant := [*map(self.meant, given)]) == given:
            return games
        roster, taken = games.roster.astype(object), set(given)
        for at, label in zip(seated, meant, strict=True):
            if label not in taken:
                roster[at] = label
        return replace(games, roster=roster)

    def admitted(self, games: Games) -> Games:
        """On this clock, and with these numbers for their categories. New ones follow those."""
        games = self._respelled(games)
        times, clock = on_clock(games.times, games.clock, self.clock)
        codes, known = games.categories, dict(self.categories)
        if codes is not None:
            numbers = np.full(len(games.category_names) + 1, -1, np.int32)
            for code in np.flatnonzero(np.bincount(codes + 1)[1:]).tolist():
                numbers[code] = known.setdefault(
                    _meant(games.category_names[code], known), len(known)
                )
            codes = numbers[codes]
        return replace(games, times=times, clock=clock, categories=codes, category_names=[*known])

    def number_of(self, category: Any) -> int:
        """-1 for one that has not been played, which gives the overall score."""
        return self.categories.get(_meant(as_category(category), self.categories), -1)

    def games_of(self, matches: Matches) -> Games:
        games, wanted, given = Games.of(matches), list(self.context), matches.context_names
        if matches.cluster is not None:
            notice("Live ratings take every result as independent, so the clusters are left out.")
        if matches.context is None:
            return games
        if not wanted:
            notice(
                "Only ratings that start from a model with a context use one, so it is left out."
            )
            return games
        if set(given) != set(wanted):
            raise InputError(
                f"The model's context is {listing(wanted)}, not {listing(given)}. Give the same."
            )
        effects = np.array([self.context[name] for name in given])
        return replace(games, offsets=games.column("offsets") + product(matches.context, effects))

    def play(self, games: Games, with_changes: bool = True) -> Floats:
        """Each seat's change. It plays all of the games, or none."""
        with _playing:
            games = self.admitted(games)
            changes = self.filter.play(games.native, with_changes)
            self.clock = games.clock
            if len(games.category_names) > len(self.categories):
                self.categories = {name: at for at, name in enumerate(games.category_names)}
        return changes


def _meant(label: Any, known: Container[Any]) -> Any:
    """An id that is new may be known in its other spelling."""
    return other if label not in known and (other := other_spelling(label)) in known else label


def by_player(games: Games, changes: Floats) -> dict[Any, float]:
    return dict(zip(games.roster[games.players].tolist(), changes.tolist(), strict=True))
