"""A row in plain words, so that a reader can check the reading."""

import numpy as np

from specrank._messages import quoted
from specrank.data.frames.table import Table, tidy
from specrank.io.layouts.layout import Layout, Source
from specrank.io.layouts.sample import Sample
from specrank.io.winners.decoding import both_scores, counts_of, decode, for_side_a, leads_of
from specrank.io.winners.phrases import score_lines


def example(sample: Sample, layout: Layout, unlike: Layout) -> str:
    """The first decided row; if it can be, one on which the other layout differs."""
    leads = leads_of(sample.table, layout)
    telling = np.abs(leads) > 0
    if (differs := telling & (np.sign(leads_of(sample.table, unlike)) != np.sign(leads))).any():
        telling = differs
    if not len(leads):
        return "there are no rows"
    row = int(telling.argmax())
    return sentence(sample.whole, layout, int(sample.rows[row]), float(leads[row]))


def sentence(table: Table, layout: Layout, row: int, lead: float) -> str:
    """Such as "row 2: Otters beat Herons 3–1". `lead` is a's, as Results holds it."""
    cells, result = table.take(np.array([row])), layout.result
    shown = layout.names or (layout.a, layout.b)
    a, b = _name(cells, layout.a, shown[0]), _name(cells, layout.b, shown[1])
    if layout.separator:
        a, b = (
            " and ".join(filter(None, map(str.strip, n.split(layout.separator)))) for n in (a, b)
        )
    a, b = (name if len(name) <= 120 and name.isprintable() else quoted(name) for name in (a, b))
    winner, loser = (b, a) if lead < 0 else (a, b)
    if result and layout.is_counted:
        won, lost, drawn = for_side_a(counts_of(cells, layout, result), result)[:, 0]
        text = record(a, b, won, drawn, lost)
    elif np.isnan(lead):
        text = f"{a} met {b}"
    elif result and result.coding in ("share", "side") and 0 < abs(lead) < 1 and not layout.margin:
        text = f"{winner} took {(1 + abs(lead)) / 2:.0%} of the win from {loser}"
    else:
        text = f"{winner} {'beat' if lead else 'drew with'} {loser}{_by(cells, layout, lead)}"
    return f"{table.row_word} {table.first_row + row}: {text}"


def record(a: str, b: str, won: float, drawn: float, lost: float) -> str:
    return f"{a} won {won:g}{f', drew {drawn:g}' * bool(drawn > 0)} and lost {lost:g} against {b}"


def _by(cells: Table, layout: Layout, lead: float) -> str:
    """The score with the winner's first, or else the margin."""
    source = layout.margin or layout.result
    # Where the row states no margin, the lead is only a stand-in.
    margin = abs(decode(cells, layout, layout.margin).margins[0] if layout.margin else lead)
    if np.isnan(margin):
        return ""
    scores = _scores(cells, source) if source else []
    is_flag = sum(scores) == 1 and (not layout.margin) and "win" in str(source).lower()
    if source and len(scores) == 2 and np.isfinite(scores).all() and not is_flag:
        # As it stands, so that it shows if the result overrules it.
        stands = source.other and not (source.unsigned or source.pivot)
        first, second = scores[:: -1 if lead < 0 else 1] if stands else sorted(scores, reverse=True)
        return f" {first:g}–{second:g}" if source.other or first + second != 1 else ""
    is_margin = source is not None and source.coding in ("margin", "scale")
    return f" by {margin:g}" if lead and margin and (is_margin or margin > 1) else ""


def _scores(cells: Table, source: Source) -> list[float]:
    if source.other:
        return [scores[0] for scores in both_scores(cells, source)]
    lines = score_lines(str(cells.frame[source.column][0])) if source.coding == "verdict" else []
    return lines[0] if len(lines) == 1 else []


def _name(cells: Table, key: str, shown: str) -> str:
    return tidy(cells.frame[shown])[0] or tidy(cells.frame[key])[0] or "nobody"
