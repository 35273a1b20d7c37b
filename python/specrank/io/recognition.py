"""Settling on one layout, from the user's flags, the columns' names and a sample of their cells."""

from dataclasses import replace

import numpy as np

from specrank.data.arrays import Labels
from specrank.data.labels import locate
from specrank.data.table import Table
from specrank.errors import InputError
from specrank.io import layout as layouts
from specrank.io.columns import Coded
from specrank.io.layout import Layout
from specrank.io.results import from_column

HOW_TO_NAME = (
    "Name the columns with winner= and loser= (--winner, --loser); or with a= and b= (--a, --b), "
    "plus outcome= (--outcome) or score_a= and score_b= (--score-a, --score-b)."
)


def recognise(table: Table, given: dict[str, str], listed: Labels | None) -> Layout | None:
    """None if it is unclear who played or who won. `listed` holds a player table's keys."""
    for first, second in (("winner", "loser"), ("a", "b"), ("score_a", "score_b")):
        lone_winner = first == "winner" and first in given
        if (first in given) != (second in given) and not lone_winner:
            raise InputError(f"{first}= and {second}= go together. {HOW_TO_NAME}")
    if "loser" in given and given.keys() & {"a", "outcome"}:
        raise InputError(f"Give either winner and loser, or a and b. {HOW_TO_NAME}")
    if "loser" in given:
        candidates = [Layout(given["winner"], given["loser"], decided=True)]
    else:
        candidates = (
            [Layout(given["a"], given["b"])]
            if "a" in given
            else layouts.side_columns(table.columns)
        )
        if "winner" in given:  # beside two sides, it holds the winner's name
            given = {**given, "outcome": given["winner"]}
    if any(layout.a == layout.b for layout in candidates):
        raise InputError(f"The two players need different columns. {HOW_TO_NAME}")

    results = {role: given[role] for role in ("outcome", "score_a", "score_b") if role in given}
    if results:
        candidates = [
            replace(c, **results) for c in candidates if not c.decided or "outcome" not in results
        ]  # type: ignore[arg-type]
    elif "loser" not in given:
        candidates = [layouts.with_results(layout, table.columns) for layout in candidates]
    candidates = [layout for layout in candidates if layout.is_complete][:8]
    if not candidates:
        return None
    sample = replace(table, frame=table.frame.head(2_000))
    best = candidates[0] if len(candidates) == 1 else _likeliest(sample, candidates, listed, table)
    extras = {role: given[role] for role in ("weight", "date", "home", "neutral") if role in given}
    return layouts.with_extras(replace(best, **extras), table.columns)  # type: ignore[arg-type]


def _likeliest(
    sample: Table, candidates: list[Layout], listed: Labels | None, whole: Table
) -> Layout:
    """The first whose results can be read, whose players are listed, and whose names are unique."""

    def merit(layout: Layout) -> tuple[bool, bool, bool]:
        ids, names = Coded.of(sample.frame[layout.a], sample.frame[layout.b]).into_ids()
        roster = names.to_numpy()
        readable = True
        if layout.outcome and not layout.decided and not layout.score_a and len(roster):
            readable = from_column(sample, layout, *np.split(ids, 2), roster).unknown.mean() < 0.2
        known = listed is not None and 2 * (locate(roster, listed) >= 0).sum() > len(roster)
        twins = [
            other
            for other in candidates
            if other.sides == layout.sides and "id" in other.a.casefold()
        ]
        distinct = (
            not twins or whole.frame[layout.a].n_unique() >= whole.frame[twins[0].a].n_unique()
        )
        return bool(readable), bool(known), distinct

    return max(candidates, key=merit)
