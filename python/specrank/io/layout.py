"""Which column is which, told from the columns' names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import lru_cache

from specrank._messages import quoted
from specrank.data.table import words

# The words that tell a pair of columns apart, the most telling first.
SIDES = (
    ("winner", "loser"), ("winning", "losing"), ("winners", "losers"), ("win", "lose"), ("w", "l"),
    ("home", "away"), ("home", "visitor"), ("home", "visiting"), ("host", "guest"), ("home", "road"),
    ("white", "black"), ("red", "blue"), ("left", "right"), ("first", "second"), ("a", "b"),
    ("1", "2"), ("one", "two"), ("h", "a"), ("r", "b"), ("x", "y"), ("", "opponent"), ("", "opp"),
)  # fmt: skip
DECIDED = ("winner", "winning", "winners", "win", "w")
AT_HOME = ("home", "host", "h")

_PLAYER_WORDS = {"name", "team", "player", "model", "fighter", "item", "side", "club", "p", "id"}
_SCORE_WORDS = {
    "score",
    "scores",
    "goals",
    "goal",
    "points",
    "pts",
    "runs",
    "sets",
    "g",
    "ft",
    "final",
}
_FLAG_WORDS = {"winner", "won", "win"}
_NOT_PLAYERS = {*_SCORE_WORDS, *_FLAG_WORDS, "wins", "elo", "rating", "rank", "odds", "age", "seed"}
_RESULTS = ("winner", "result", "outcome", "ftr", "res", "margin", "victor", "won", "win", "wins",
            "preference", "preferred", "choice", "vote", "label", "score", "diff")  # fmt: skip
_RESULT_FILLERS = {*_PLAYER_WORDS, "match", "game", "final", "full", "time", "ft", "goal", "is"}
_DATE_WORDS = ("date", "datetime", "timestamp", "tstamp", "played", "time", "day")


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
    def sides(self) -> tuple[str, str]:
        return side_words(self.a, self.b)

    @property
    def is_complete(self) -> bool:
        return self.decided or self.outcome is not None or self.score_a is not None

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


@lru_cache(maxsize=4096)
def _words(column: str) -> tuple[str, ...]:
    """As `words`, but also splitting names typed without a break, such as "hometeam"."""
    known = "home|away|winner|loser|first|second|white|black|left|right|player|team|model|score|goals|name|id"
    column = re.sub(r"(?i)^ft([ha])g$", r"ft_\1_g", column)
    split: list[str] = []
    for word in words(column):
        glued = re.fullmatch(f"({known}|[wl](?=team|score))({known}|[ab])(id)?", word)
        split += filter(None, glued.groups()) if glued and word != "ida" else [word]
    return tuple(split)


def _pairs(columns: Sequence[str], sides: tuple[str, str]) -> Iterator[tuple[str, str, set[str]]]:
    """Pairs of columns named alike but for their side, with the words that they share."""
    first, second = sides
    if first in ("h", "home"):
        sides_of = [(first, second), ("h", "a")]  # HomeTeam goes with FTHG
    else:
        sides_of = [(first, second), (first[:1], second[:1])] if len(first) > 1 else [sides]
    for mine, theirs in dict.fromkeys(sides_of):
        by_rest = {
            frozenset(_words(c)) - {theirs}: c for c in reversed(columns) if theirs in _words(c)
        }
        for column in columns:
            own = frozenset(_words(column))
            if (mine in own or not mine) and theirs not in own:
                rest = own - {mine}
                other = by_rest.get(rest) or (
                    None if mine or not rest <= _PLAYER_WORDS else by_rest.get(frozenset())
                )
                if other and other != column:
                    yield column, other, set(rest)


def side_words(a: str, b: str) -> tuple[str, str]:
    """The words that mark these two columns' sides, or empty strings."""
    first, second = set(_words(a)) - set(_words(b)), set(_words(b)) - set(_words(a))
    for mine, theirs in SIDES:
        for left, right in ((mine, theirs), (theirs, mine)):
            if (left in first or not left) and right in second:
                return left, right
    return "", ""


def side_columns(columns: Sequence[str]) -> list[Layout]:
    """Every pair of columns that may name the two players, the likeliest first."""
    found: dict[tuple[str, str], tuple[bool, bool, int, int]] = {}
    for order, sides in enumerate(SIDES):
        for a, b, rest in _pairs(columns, sides):
            plain = rest <= _PLAYER_WORDS
            if side_words(a, b) == sides and (
                plain
                or (
                    len(rest - _PLAYER_WORDS) == 1
                    and not rest & _NOT_PLAYERS
                    and len(sides[1]) + len(max(rest, key=len)) > 3
                )
            ):
                found.setdefault(
                    (a, b),
                    (
                        not plain,
                        sides[0] in ("w", "win") and not rest,
                        order,
                        ("id" in rest) - ("name" in rest),
                    ),
                )
    return [
        Layout(a, b, side_words(a, b)[0] in DECIDED)
        for a, b in sorted(found, key=found.__getitem__)
    ]


def looks_like_header(cells: Sequence[str]) -> bool:
    if len(cells) > 500 or any(re.fullmatch(r"\s*[-\d.,]+\s*", cell) for cell in cells):
        return False
    names = [cell.strip() for cell in cells]
    return any(with_results(layout, names).is_complete for layout in side_columns(names))


def with_results(layout: Layout, columns: Sequence[str]) -> Layout:
    """The layout with whichever columns of scores and results go with its sides."""
    others = [column for column in columns if column not in (layout.a, layout.b)]
    for wanted in (_SCORE_WORDS, {"wins"}, _FLAG_WORDS):
        pair = next(
            (
                (a, b)
                for a, b, rest in _pairs(others, layout.sides)
                if rest & wanted and rest <= wanted | _PLAYER_WORDS | {"full", "time"}
            ),
            None,
        ) if layout.sides[1] else None  # fmt: skip
        if pair:
            layout = replace(layout, score_a=pair[0], score_b=pair[1], counts=wanted == {"wins"})
            break
    free = [column for column in others if column not in (layout.score_a, layout.score_b)]
    allowed = _RESULT_FILLERS | {*layout.sides, *_RESULTS, *_words(layout.a)}
    for word in _RESULTS:
        for column in free:
            if word in _words(column) and set(_words(column)) <= allowed:
                return replace(layout, outcome=column)
    return layout


def with_extras(layout: Layout, columns: Sequence[str]) -> Layout:
    """The layout with its weight, date, home and neutral columns, where not already named."""
    taken = {getattr(layout, field.name) for field in fields(layout)}
    free = {column: _words(column) for column in columns if column not in taken}

    def named(*choices: str, beside: set[str]) -> str | None:
        found = (
            c for w in choices for c, own in free.items() if w in own and set(own) <= {w, *beside}
        )
        return next(found, None)

    about_match = {
        "match",
        "game",
        "is",
        "at",
        "on",
        "utc",
        "time",
        "date",
        "tourney",
        "event",
        "start",
        "schedule",
        "created",
    }
    at_home = [side in AT_HOME for side in layout.sides]
    home = layout.a if at_home[0] else layout.b if at_home[1] else None
    return replace(
        layout,
        weight=layout.weight or named("weight", "count", beside={"match", "game", "sample"}),
        date=layout.date or named(*_DATE_WORDS, beside=about_match),
        home=layout.home or home or named("home", "loc", beside={"is", "at", "team", "side", "w"}),
        neutral=layout.neutral
        or named("neutral", beside={"is", "venue", "site", "ground", "stadium", "field"}),
        draw=named("draw", "tie", "drawn", beside={"is"}) if layout.decided else None,
    )


def is_margin(column: str) -> bool:
    return bool({"margin", "diff", "difference"} & set(_words(column)))


def names_winner(column: str) -> bool:
    return bool({"winner", "victor", "preferred", "choice"} & set(_words(column)))


def is_about_b(layout: Layout) -> bool:
    """Whether the result column takes b's view, as "away_win" does."""
    return layout.outcome is not None and layout.sides[1] in _words(layout.outcome)
