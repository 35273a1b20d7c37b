"""All that live ratings know. cpp/src/online/filter.hpp defines the fields."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from specrank import _core
from specrank._messages import listing, notice
from specrank.data.arrays import Floats, product
from specrank.data.matches import Matches
from specrank.errors import InputError
from specrank.online.clock import Clock, on_clock
from specrank.online.games import Games

EFFECTS = ("home", "extra_player", "practice", "debut", "idle")
SETTINGS = (
    *("first_variance", "first_base", "first_score", "rate", "reversion", "wear", "idle_scale"),
    *("margin_weight", "lapse", "attrition", "noise"),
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


@dataclass
class State:
    filter: _core.Filter = field(default_factory=_core.Filter)
    clock: Clock = None
    context: dict[str, float] = field(default_factory=dict)  # a model's effects, by name
    names: dict[Any, str] = field(default_factory=dict)  # to show beside ids

    @classmethod
    def of(cls, header: Fields, labels: list[Any], players: Floats, names: dict[Any, str]) -> State:
        """`header` is as `State.header` gives it, and `players` has a column for each of PLAYER."""
        rows = ([header[name] for name in part] for part in (SETTINGS, COMMON))
        settings, common = (np.array(row, float).tolist() for row in rows)
        context = {str(name): float(effect) for name, effect in header["context"].items()}
        return cls(_core.Filter(settings, common, labels, players), header["clock"], context, names)

    @property
    def header(self) -> Fields:
        """All but the players, as JSON can hold it."""
        values = zip(SETTINGS + COMMON, self.filter.settings() + self.filter.common(), strict=True)
        numbers = {name: None if value != value else value for name, value in values}
        return numbers | {"clock": self.clock, "context": self.context}

    @property
    def draw_odds(self) -> float:
        """Davidson's ν, with which a match of the usual evenness is drawn as often as they were."""
        header = self.header
        drawn, evenness = header["drawn"], header["evenness"]
        return float(
            2 * drawn / max(evenness - 2 * drawn + drawn**2, 1 / (1 + header["duels"])) ** 0.5
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return State.of, (self.header, *self.filter.players(np.nan)[:2], self.names)

    def timed(self, games: Games) -> Games:
        times, clock = on_clock(games.times, games.clock, self.clock)
        return games if clock == games.clock else replace(games, times=times, clock=clock)

    def games_of(self, matches: Matches) -> Games:
        games, wanted, given = Games.of(matches), list(self.context), matches.context_names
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
        return replace(games, offsets=product(matches.context, effects))

    def play(self, games: Games, with_changes: bool = True) -> Floats:
        """Each seat's change. It plays all of the games, or none."""
        games = self.timed(games)
        changes = self.filter.play(games.native, with_changes)
        self.clock = games.clock
        return changes


def by_player(games: Games, changes: Floats) -> dict[Any, float]:
    return dict(zip(games.roster[games.players].tolist(), changes.tolist(), strict=True))
