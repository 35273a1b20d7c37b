"""Results given for the home side or White, where a column says in each row who that is."""

from dataclasses import replace

from specrank.io.layouts.layout import Pivot, Source
from specrank.io.layouts.sample import Column
from specrank.io.layouts.words import MARKS, SEAT_KINDS, Marks, word_set
from specrank.io.winners.decoding import SEATS
from specrank.io.winners.evidence import Evidence, Pairing
from specrank.io.winners.phrases import DRAW, is_chess, stated_order

_SEAT_NAMES = word_set("venue loc location site ha h home colour color side corner")


def pivoted(pairing: Pairing, evidence: Evidence) -> Evidence:
    source = evidence.source
    if pairing.marks.kind not in ("order", "view", "index", "") or source.coding == "name":
        return evidence
    for kind in SEAT_KINDS:
        if (view := _view(pairing, source, kind)) and (pivot := _pivot(pairing, source, kind)):
            turned = replace(source, view=view, pivot=pivot)
            return pairing.read(turned, evidence.standing, evidence.sized)
    return evidence


def _view(pairing: Pairing, source: Source, kind: str) -> int:
    """+1 if the source speaks for the first side of this kind, -1 for the second; else 0."""
    first, second = (frozenset(w for w in side if len(w) > 1) for side in MARKS[kind])
    spelled_out = Marks(kind, first, second)
    side = spelled_out.side_of(source.column)
    if source.other:
        return side if side == -spelled_out.side_of(source.other) else 0
    if kind == "venue" and source.coding == "verdict":
        side = stated_order(source.column) or side
    cells = {cell for cell in pairing.sample[source.column].distinct if not DRAW.fullmatch(cell)}
    is_said = _are_seats(cells, kind) or (kind == "colour" and is_chess(cells))
    return 1 if is_said else side


def _are_seats(cells: set[str], kind: str) -> bool:
    return cells <= MARKS[kind][0] | MARKS[kind][1] and not cells <= {"w", "a", "b"}


def _pivot(pairing: Pairing, source: Source, kind: str) -> Pivot | None:
    for column in pairing.free[:200]:
        if column.name in (source.column, source.other) or not column.given:
            continue
        side = Marks.usual(kind).side_of(column.name)
        if side and _names_a_side(pairing, column) and pairing.naming(column) <= 0:
            return Pivot(column.name, side)
        seats = column.distinct <= SEATS.keys() and word_set(column.name) & _SEAT_NAMES
        if seats and not column.distinct.isdisjoint(
            MARKS[kind][1] | {"@"} if kind == "venue" else MARKS[kind][1]
        ):
            return Pivot(column.name, 0)
    return None


def _names_a_side(pairing: Pairing, column: Column) -> bool:
    return bool((column.equals(pairing.a) | column.equals(pairing.b)).mean() >= 0.9)
