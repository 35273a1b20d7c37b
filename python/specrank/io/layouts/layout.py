"""Which column is which, told from the columns' names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from specrank._messages import quoted
from specrank.io.layouts.sides import (
    AT_HOME,
    DECIDED,
    PLAYER_WORDS,
    SIDES,
    Sides,
    name_words,
    pairs,
    sides_of,
)

# fmt: off
_SCORE_WORDS = {"score", "scores", "goals", "goal", "points", "pts", "runs", "sets", "ft", "final"}
_FLAG_WORDS = {"winner", "won", "win"}
_NOT_PLAYERS = {*_SCORE_WORDS, *_FLAG_WORDS, "wins", "elo", "rating", "rank", "odds", "age", "seed"}
_RESULTS = ("winner", "result", "outcome", "ftr", "res", "margin", "victor", "won", "win", "wins",
            "preference", "preferred", "choice", "vote", "label", "score", "diff")
_FILLERS = {*PLAYER_WORDS, "match", "game", "final", "full", "time", "ft", "goal", "is"}
_DATE_WORDS = ("date", "datetime", "timestamp", "tstamp", "played", "time", "day")
_DATE_FILLERS = {"match", "game", "at", "on", "utc", "time", "date", "tourney", "event", "start",
                 "schedule", "created"}
# fmt: on


@dataclass(frozen=True)
class Layout:
    """Column names by role. With `decided`, a is the winner of every match."""

    a: str
    b: str
    decided: bool = False
    outcome: str | None = None
    score_a: str | None = None
    score_b: str | None = None
    counts: bool = False  # the scores count wins, each a match of its own
    weight: str | None = None
    date: str | None = None
    home: str | None = None
    neutral: str | None = None
    draw: str | None = None

    @property
    def sides(self) -> Sides:
        return sides_of(self.a, self.b)

    @property
    def is_complete(self) -> bool:
        return self.decided or self.outcome is not None or self.score_a is not None

    def assign(self, roles: Mapping[Any, str | None]) -> "Layout":
        changes: dict[str, Any] = dict(roles)
        return replace(self, **changes)

    def __str__(self) -> str:
        roles = {"a": "winner", "b": "loser"} if self.decided else {}
        if self.counts:
            roles = {"score_a": "wins of a", "score_b": "wins of b"}
        named = ((field.name, getattr(self, field.name)) for field in fields(self))
        return ", ".join(
            f"{roles.get(role, role)} = {quoted(column)}"
            for role, column in named
            if isinstance(column, str) and (role, column) != ("home", self.a)
        ) + ("; a is at home" if self.home == self.a else "")


def side_columns(columns: Sequence[str]) -> list[Layout]:
    """Every pair of columns that may name the two players, the likeliest first."""
    doubts: dict[tuple[str, str], tuple[bool, int, int]] = {}
    for order, sides in enumerate(SIDES):
        for a, b, shared in pairs(columns, sides):
            # One unknown noun is allowed, as in First_pokemon; a code such as HS and AS is not.
            unknown = shared - PLAYER_WORDS
            noun = len(unknown) == 1 and len(min(unknown)) > 2 and not unknown & _NOT_PLAYERS
            if sides_of(a, b) == sides and (noun or not unknown):
                doubts.setdefault((a, b), (noun, order, ("id" in shared) - ("name" in shared)))
    ordered = sorted(doubts, key=doubts.__getitem__)
    return [Layout(a, b, decided=sides_of(a, b)[0] in DECIDED) for a, b in ordered]


def looks_like_header(cells: Sequence[str]) -> bool:
    if len(cells) > 500 or any(re.fullmatch(r"\s*[-\d.,]+\s*", cell) for cell in cells):
        return False
    names = [cell.strip() for cell in cells]
    return any(with_results(layout, names).is_complete for layout in side_columns(names))


def with_results(layout: Layout, columns: Sequence[str]) -> Layout:
    """The layout with whichever columns of scores and results go with its sides."""
    free = [column for column in columns if column not in (layout.a, layout.b)]
    scores = (
        replace(layout, score_a=a, score_b=b, counts="wins" in kind)
        for kind in (_SCORE_WORDS, {"wins"}, _FLAG_WORDS)
        for a, b, shared in pairs(free, layout.sides)
        if shared & kind and shared <= kind | _FILLERS
    )
    layout = next(scores, layout)
    free = [column for column in free if column not in (layout.score_a, layout.score_b)]
    beside = {*_FILLERS, *layout.sides, *_RESULTS, *name_words(layout.a)}
    return replace(layout, outcome=_named(free, _RESULTS, beside))


def with_extras(layout: Layout, columns: Sequence[str]) -> Layout:
    """The layout with its weight, date, home and neutral columns, where not already named."""
    free = [column for column in columns if column not in vars(layout).values()]
    hosts = (
        c for c, side in zip((layout.a, layout.b), layout.sides, strict=True) if side in AT_HOME
    )
    found = {
        "weight": _named(free, ["weight", "count"], {"match", "game", "sample"}),
        "date": _named(free, _DATE_WORDS, _DATE_FILLERS),
        "home": next(hosts, _named(free, ["home", "loc"], {"is", "at", "team", "side", "w"})),
        "neutral": _named(free, ["neutral"], {"is", "venue", "site", "ground", "stadium", "field"}),
        "draw": _named(free, ["draw", "tie", "drawn"], {"is"}) if layout.decided else None,
    }
    return layout.assign({role: getattr(layout, role) or name for role, name in found.items()})


def _named(columns: Sequence[str], choices: Sequence[str], beside: set[str]) -> str | None:
    """The column with the earliest of these words, and no others than those allowed beside it."""
    for word in choices:
        for column in columns:
            if word in name_words(column) and name_words(column) - {word} <= beside:
                return column
    return None


def is_margin(column: str) -> bool:
    return bool({"margin", "diff", "difference"} & name_words(column))


def names_winner(column: str) -> bool:
    return bool({"winner", "victor", "preferred", "choice"} & name_words(column))


def is_about_b(layout: Layout) -> bool:
    """Whether the result column takes b's view, as "away_win" does."""
    return layout.outcome is not None and layout.sides[1] in name_words(layout.outcome)
