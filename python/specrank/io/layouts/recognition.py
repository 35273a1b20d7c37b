"""Settling on one layout, from the user's flags, the columns' names and a sample of their cells."""

from dataclasses import replace

from specrank.data.arrays import Labels
from specrank.data.frames.coded import Coded
from specrank.data.frames.table import Table
from specrank.data.labels import locate
from specrank.errors import InputError
from specrank.io.layouts import layout as layouts
from specrank.io.layouts.layout import Layout
from specrank.io.layouts.results import from_column
from specrank.io.layouts.sides import name_words

HOW_TO_NAME = (
    "Name the columns with winner= and loser= (--winner, --loser); or with a= and b= (--a, --b), "
    "plus outcome= (--outcome) or score_a= and score_b= (--score-a, --score-b)."
)


def recognise(table: Table, given: dict[str, str], listed: Labels | None) -> Layout | None:
    """None if it is unclear who played or who won. `listed` holds a player table's keys."""
    _check_flags(given)
    results = {role: given[role] for role in ("outcome", "score_a", "score_b") if role in given}
    if "loser" in given:
        candidates = [Layout(given["winner"], given["loser"], decided=True).assign(results)]
    else:
        if "winner" in given:  # beside two sides, it holds the winner's name
            results["outcome"] = given["winner"]
        sides = [Layout(given["a"], given["b"])] if "a" in given else _player_columns(table)
        candidates = [
            layout.assign(results) if results else layouts.with_results(layout, table.columns)
            for layout in sides
            if not (layout.decided and "outcome" in results)
        ]
    candidates = [layout for layout in candidates if layout.is_complete][:8]
    if not candidates:
        return None
    best = candidates[0] if len(candidates) == 1 else _likeliest(table, candidates, listed)
    extras = {role: given[role] for role in ("weight", "date", "home", "neutral") if role in given}
    return layouts.with_extras(best.assign(extras), table.columns)


def _check_flags(given: dict[str, str]) -> None:
    for first, second in (("winner", "loser"), ("a", "b"), ("score_a", "score_b")):
        if second in given and given.get(first) == given[second]:
            raise InputError(f"{first}= and {second}= need different columns. {HOW_TO_NAME}")
        if (first in given) != (second in given) and (first != "winner" or second in given):
            raise InputError(f"{first}= and {second}= go together. {HOW_TO_NAME}")
    if "loser" in given and given.keys() & {"a", "outcome"}:
        raise InputError(f"Give either winner and loser, or a and b. {HOW_TO_NAME}")


def _player_columns(table: Table) -> list[Layout]:
    """In a table of standings, W and L count wins and losses; they name nobody."""
    return [
        layout
        for layout in layouts.side_columns(table.columns)
        if layout.a.casefold() not in ("w", "win") or table.numbers(layout.a)[1].any()
    ]


def _likeliest(table: Table, candidates: list[Layout], listed: Labels | None) -> Layout:
    """The first whose results can be read, whose players are listed, and whose names are unique."""
    sample = replace(table, frame=table.frame.head(2_000))

    def merit(layout: Layout) -> tuple[bool, bool, bool]:
        ids, names = Coded.of(sample.frame[layout.a], sample.frame[layout.b]).into_ids()
        (a, b), roster, readable = ids.reshape(2, len(sample)), names.to_numpy(), True
        if layout.outcome and not layout.decided and not layout.score_a and len(roster):
            readable = bool(from_column(sample, layout, a, b, roster).unknown.mean() < 0.2)
        known = listed is not None and 2 * (locate(roster, listed) >= 0).sum() > len(roster)
        # Two players may share a name, and then only a column of ids tells them apart.
        twins = [c.a for c in candidates if c.sides == layout.sides and "id" in name_words(c.a)]
        unique = all(table.frame[layout.a].n_unique() >= table.frame[c].n_unique() for c in twins)
        return readable, bool(known), unique

    return max(candidates, key=merit)
