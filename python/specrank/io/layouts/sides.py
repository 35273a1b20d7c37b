"""Pairs of columns that are named alike but for their side, such as HomeTeam and AwayTeam."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from specrank.data.frames.table import words

Sides = tuple[str, str]

# The words that tell a pair of columns apart, the most telling first.
SIDES = (
    ("winner", "loser"), ("winning", "losing"), ("winners", "losers"), ("win", "lose"), ("w", "l"),
    ("home", "away"), ("home", "visitor"), ("home", "visiting"), ("home", "road"),
    ("host", "guest"), ("white", "black"), ("red", "blue"), ("left", "right"), ("first", "second"),
    ("a", "b"), ("1", "2"), ("one", "two"), ("h", "a"), ("r", "b"), ("x", "y"),
    ("", "opponent"), ("", "opp"),
)  # fmt: skip
DECIDED = {"winner", "winning", "winners", "win", "w"}
AT_HOME = {"home", "host", "h"}
PLAYER_WORDS = {"name", "team", "player", "model", "fighter", "item", "side", "club", "p", "id"}

_STEMS = (
    "home|away|winner|loser|first|second|white|black|left|right|player|team|model|score|goals|name"
)
_GLUED = re.compile(f"({_STEMS}|[wl](?=team|score))({_STEMS}|id|[ab])(id)?")


@lru_cache(maxsize=4096)
def name_words(column: str) -> frozenset[str]:
    """A column name's words, also where typed without a break ("hometeam") or as a code (FTHG)."""
    found: set[str] = set()
    for word in words(re.sub(r"(?i)^ft([ha])g$", r"ft_\1_goals", column)):
        glued = _GLUED.fullmatch(word)
        found.update(filter(None, glued.groups()) if glued else [word])
    return frozenset(found)


def pairs(columns: Sequence[str], sides: Sides) -> Iterator[tuple[str, str, frozenset[str]]]:
    """The pairs marked by these words or by their initials, each with the words that it shares."""
    initials = ("h", "a") if sides[0] in AT_HOME else (sides[0][:1], sides[1][:1])
    for mine, theirs in dict.fromkeys([sides, initials] if sides[0] else [sides]):
        partners = {name_words(c) - {theirs}: c for c in columns[::-1] if theirs in name_words(c)}
        for column in columns:
            own = name_words(column)
            if theirs in own or (mine and mine not in own):
                continue
            shared = own - {mine}
            partner = partners.get(shared)
            if not partner and not mine and shared and shared <= PLAYER_WORDS:
                partner = partners.get(frozenset())  # "team" goes with a bare "opponent"
            if partner:
                yield column, partner, shared


def sides_of(a: str, b: str) -> Sides:
    """The words that mark these two columns' sides, or empty strings."""
    first, second = name_words(a) - name_words(b), name_words(b) - name_words(a)
    for pair in SIDES:
        for left, right in (pair, pair[::-1]):
            if (left in first or not left) and right in second:
                return left, right
    return "", ""
