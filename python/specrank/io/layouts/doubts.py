"""Putting two readings to the user, with the settings that pick each."""

from collections import Counter
from dataclasses import replace

from specrank._messages import notice, quoted, settings_text
from specrank.errors import InputError
from specrank.io.layouts.layout import Layout, Source
from specrank.io.layouts.sample import Sample
from specrank.io.layouts.sentences import example
from specrank.io.winners.venues import FIRST_AT_HOME, marked_venues

_CLAIMS = {"w", "l", "win", "loss", "won", "lost"}


def two_readings(sample: Sample, first: Layout, second: Layout) -> InputError:
    options = (
        f"With {settings_text(**_telling_apart(layout, other, layout is second))}, "
        f"{example(sample, layout, other)}."
        for layout, other in ((first, second), (second, first))
    )
    return InputError(
        f"{sample.table.source} can be read in two ways. {' '.join(options)} Pick one."
    )


def announce_guess(sample: Sample, layout: Layout, rival: Source) -> None:
    assert layout.result is not None
    other = {"reverse": True} if rival == layout.result.turned() else {"coding": rival.coding}
    notice(
        f"The result in {layout.result} could be read in two ways. As it was taken, "
        f"{example(sample, layout, replace(layout, result=rival))}. If that is wrong, say "
        f"{settings_text(**other)}."
    )


def announce_sums(sample: Sample, layout: Layout, as_sums: Layout) -> None:
    notice(
        f"Each row is taken as one match, decided by {layout.result}. If it sums up several "
        f"({example(sample, as_sums, layout)}), say {settings_text(coding='counts')}."
    )


def announce_a_clubs_view(sample: Sample, layout: Layout) -> None:
    """A club that lists the home side first may still give results and marks as its own."""
    result, a, b = layout.result, sample[layout.a], sample[layout.b]
    if result is None or layout.marks.kind == "view":
        return
    if result.pivot and result.pivot.kind == "venue" and not result.pivot.names:
        venues = marked_venues(sample.table, layout, result.pivot.column)
        rows = list(zip(a.cells, b.cells, venues, strict=True))
        stays = {x for x, _, venue in rows if venue > 0}
        travels = {y for _, y, venue in rows if venue < 0}
        met = sum((y if venue > 0 else x) in stays | travels for x, y, venue in rows)
        if stays & travels and 5 * met <= len(rows) and result.pivot.column != FIRST_AT_HOME:
            notice(
                f"The marks in {quoted(result.pivot.column)} were taken for the first side's. If "
                "they are one club's, and the home side stands first, delete that column."
            )
    elif not (result.other or layout.marks.side_of(result.column)):
        claims = sum(cell in _CLAIMS for cell in sample[result.column].given)
        seen = Counter(a.given + b.given)
        clubs = [name for name in a.distinct & b.distinct if seen[name] >= 0.9 * len(sample)]
        if len(clubs) == 1 and len(seen) > 3 and 2 * claims > len(sample):
            notice(
                f"The wins and losses in {result} were taken for side a's. If they are those of "
                "the one player who is in nearly every row, give the winner's name instead."
            )


def _telling_apart(layout: Layout, other: Layout, is_second: bool) -> dict[str, object]:
    result, sides = layout.result, {"a": layout.a, "b": layout.b}
    if layout.decided:
        return {"winner": layout.a, "loser": layout.b}
    if (layout.a, layout.b) != (other.a, other.b) or not (result and other.result):
        return {**sides}
    if (result.column, result.other) == (other.result.column, other.result.other):
        turned = is_second and result == other.result.turned()
        return {"coding": result.coding, **({"reverse": True} if turned else {})}
    coding = {"coding": result.coding, **({"reverse": True} if result.view < 0 else {})}
    if not result.other:
        return {"outcome": result.column}
    scores = {**sides, "score_a": result.column, "score_b": result.other}
    return {**scores, **(coding if result.coding == "counts" else {})}
