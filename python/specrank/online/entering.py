"""From results as users give them, one at a time, to checked Games."""

import math
import numbers
import re
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from specrank._messages import quoted
from specrank.data.conversion import as_groups
from specrank.data.labels import is_missing
from specrank.data.teams import is_lineup
from specrank.errors import InputError
from specrank.online.clock import Clock, read_date
from specrank.online.games import Games

Lineup = dict[Any, float]  # each player's share of the playing time


class Result(NamedTuple):
    sides: list[Lineup]
    places: list[float]  # NaN, unless it is a finishing order
    time: float
    clock: Clock
    outcome: float = 1.0
    home: float = 0.0
    category: Any = None
    offset: float = 0.0


def duel(
    known: Container[Any],
    a: Any,
    b: Any,
    outcome: Any = 1,
    date: Any = None,
    home: Any = 0,
    category: Any = None,
    offset: Any = 0,
) -> Result:
    """A tuple is a line-up, unless it is one of the `known` players."""
    if isinstance(outcome, bool | np.bool_):
        raise InputError("outcome is true or false, and false would be a draw. Give +1 or -1.")
    if not math.isfinite(margin := _number(outcome)):
        raise InputError(
            f"outcome is {quoted(outcome)}; it must be a's margin: above 0 if a won, 0 for a draw."
        )
    if _number(home) not in (-1, 0, 1):
        raise InputError(f"home is {quoted(home)}; it must be +1, -1 or 0.")
    if not abs(edge := _number(offset)) <= 100:
        raise InputError(f"offset is {quoted(offset)}; it must be log-odds from -100 to 100.")
    sides = _lineups({"a": a, "b": b}, known)
    return Result(
        sides, [np.nan] * 2, *read_date(date), margin, _number(home), as_category(category), edge
    )


def ranking(
    known: Container[Any], sides: Any, places: Any, date: Any, category: Any = None
) -> Result:
    if not _is_ordered(sides) or len(sides := list(sides)) < 2:
        raise InputError(f"sides is {quoted(sides)}; it must list two or more players or line-ups.")
    places = range(1, len(sides) + 1) if places is None else places
    if not _is_ordered(places) or len(places := list(places)) != len(sides):
        raise InputError(f"places is {quoted(places)}; give one for each of {len(sides)} sides.")
    values = [math.inf if place is None else _number(place) for place in places]
    for at, value in enumerate(values):
        if not value > -math.inf:
            raise InputError(
                f"places[{at}] is {quoted(places[at])}; it must be a number, or None for a side "
                "that did not finish."
            )
    if min(values) == math.inf:
        raise InputError("No side has a place. Give at least the winner's.")
    lineups = _lineups({f"sides[{at}]": side for at, side in enumerate(sides)}, known)
    return Result(lineups, values, *read_date(date), category=as_category(category))


def duels(known: Container[Any], rows: Any) -> list[Result]:
    """Each row holds the arguments of one."""
    if not _is_ordered(rows) or hasattr(rows, "columns"):
        raise InputError(
            f"matches is a {type(rows).__name__}; it must be Matches, or rows of (a, b, outcome). "
            "Use read_matches() for a file or a data frame."
        )
    results = []
    for at, row in enumerate(rows):
        try:
            if not _is_ordered(row) or not 2 <= len(row := list(row)) <= 5:
                raise InputError("give a and b, and then any of outcome, date and home.")
            results.append(duel(known, *row))
        except InputError as error:
            raise InputError(f"Nothing was added. In matches[{at}]: {error}") from None
    return results


def as_games(results: Sequence[Result]) -> Games:
    clocks = {result.clock for result in results} - {None}
    if len(clocks) > 1:
        raise InputError("Some dates are plain numbers, and some are not. Give them all one way.")
    ids: dict[Any, int] = {}
    seats = [
        (ids.setdefault(player, len(ids)), side, share, result.places[side])
        for result in results
        for side, lineup in enumerate(result.sides)
        for player, share in lineup.items()
    ]
    kinds: dict[Any, int] = {}
    categories = [
        -1 if r.category is None else kinds.setdefault(r.category, len(kinds)) for r in results
    ]
    players, sides, shares, places = np.array(seats).reshape(-1, 4).T.copy()
    return Games(
        np.fromiter(ids, object, len(ids)),
        players.astype(np.int32),
        np.cumsum([0, *(sum(map(len, result.sides)) for result in results)], dtype=np.int64),
        sides.astype(np.int32),
        shares,
        places,
        np.array([result.outcome for result in results]),
        np.array([result.time for result in results]),
        homes=np.array([result.home for result in results], np.int8),
        offsets=np.array([result.offset for result in results]),
        categories=np.array(categories, np.int32),
        category_names=list(kinds),
        clock=next(iter(clocks), None),
    )


def as_player(label: Any, name: str) -> Any:
    """As Matches would hold it."""
    label = label.item() if isinstance(label, np.generic) else label
    try:
        hash(label)
        if not (is_missing(label) or label == "" or isinstance(label, bool | Iterator)):
            return int(label) if isinstance(label, float) and label.is_integer() else label
    except TypeError:
        pass
    raise InputError(f"{name} holds {quoted(label)}, which names no player. Give a name or an id.")


def other_spelling(label: Any) -> Any:
    """7 for "7" and the reverse, as files give ids as text; any other label is itself."""
    if type(label) is str and re.fullmatch(r"0|-?[1-9][0-9]{0,17}", label):
        return int(label)
    return str(label) if type(label) is int else label


def as_category(category: Any) -> Any:
    """None for a gap."""
    if type(category) is str:
        return category or None
    if is_lineup(category):
        raise InputError(f"category is {quoted(category)}; it must be one name or number.")
    return (
        None
        if category is None
        else next(iter(as_groups([category], "category")[1].tolist()), None)
    )


def _lineups(sides: dict[str, Any], known: Container[Any]) -> list[Lineup]:
    lineups, seen = [], dict[Any, str]()
    for name, side in sides.items():
        is_one = not is_lineup(side) or (type(side) is tuple and as_player(side, name) in known)
        members = [side] if is_one else sorted(side, key=str) if _is_set(side) else side
        lineup = {}
        for member in members:
            player = as_player(member, name)
            if player in seen:
                where = (
                    f"twice in {name}"
                    if seen[player] == name
                    else f"in both {seen[player]} and {name}"
                )
                raise InputError(f"{quoted(player)} is {where}. Name each player once.")
            seen[player], share = name, side[member] if isinstance(side, Mapping) else 1
            if not 0 <= _number(share) <= 1:
                raise InputError(
                    f"{name} gives {quoted(player)} a share of {quoted(share)}; use 0 to 1."
                )
            if share:
                lineup[player] = float(share)
        if not lineup:
            raise InputError(f"{name} has no player. Give each side at least one.")
        lineups.append(lineup)
    return lineups


def _is_set(value: Any) -> bool:
    return isinstance(value, set | frozenset)


def _is_ordered(value: Any) -> bool:
    is_text_or_keys = isinstance(value, str | bytes | Mapping) or _is_set(value)
    return isinstance(value, Iterable) and not is_text_or_keys


def _number(value: Any) -> float:
    """NaN for anything else."""
    try:
        return float(value) if isinstance(value, numbers.Number | np.bool_) else np.nan  # type: ignore[arg-type]
    except (TypeError, OverflowError):
        return np.nan
