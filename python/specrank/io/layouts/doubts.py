"""Putting two readings to the user, with the settings that pick each."""

from dataclasses import replace

from specrank._messages import notice, settings_text
from specrank.errors import InputError
from specrank.io.layouts.layout import Layout, Source
from specrank.io.layouts.sample import Sample
from specrank.io.layouts.sentences import example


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
