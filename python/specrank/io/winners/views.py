"""Results that a club gives as its own, on whichever side it stands."""

from dataclasses import replace

from specrank.io.layouts.layout import FOR_THE_CLUB, Club
from specrank.io.layouts.words import Marks
from specrank.io.winners.evidence import Evidence, Pairing, Standing
from specrank.io.winners.phrases import score_lines, stated_order
from specrank.io.winners.venues import club_seats

_ONE_SIDES = ("verdict", "margin", "share", "points")  # codings that speak for one side


def as_the_clubs(pairing: Pairing, found: list[Evidence]) -> list[Evidence]:
    """A W or a "goals for" is the club's, unless a result that takes no side says otherwise."""
    club = pairing.layout.club
    if club is None or not (club_seats(pairing.sample.table, pairing.layout) < 0).any():
        return found
    is_open = [_may_be_own(pairing, evidence) for evidence in found]
    lines = [o and _is_line(pairing, e) for e, o in zip(found, is_open, strict=True)]
    fixed = [e for e, o in zip(found, is_open, strict=True) if not o and _is_witness(e)]
    written = [e for e, is_line in zip(found, lines, strict=True) if is_line]
    settled = [
        _settled(pairing, club, evidence, fixed, written) if may_be and not is_line else evidence
        for evidence, may_be, is_line in zip(found, is_open, lines, strict=True)
    ]
    # A score line follows the names, unless it then contradicts the club's W and L.
    own = [e for e in settled if e.source.pivot == FOR_THE_CLUB] + fixed
    return [
        turned if is_line and _fits_better(turned := _turned(pairing, e), e, own) else e
        for e, is_line in zip(settled, lines, strict=True)
    ]


def _may_be_own(pairing: Pairing, evidence: Evidence) -> bool:
    source = evidence.source
    if source.pivot or source.other:
        return not source.pivot and Marks.usual("view").side_of(source.other or "") < 0
    title = source.column if pairing.sample.table.headed else ""
    is_marked = pairing.marks.side_of(title) or Marks.usual("venue").side_of(title)
    is_bare = not (is_marked or stated_order(title) or evidence.is_impartial)
    is_the_winners = source.coding == "margin" and not (evidence.margins < 0).any()
    return source.coding in _ONE_SIDES and is_bare and not is_the_winners


def _is_line(pairing: Pairing, evidence: Evidence) -> bool:
    cells = pairing.sample[evidence.source.column].given
    lines = sum(not cell[0].isalpha() and bool(score_lines(cell)) for cell in cells)
    return evidence.source.coding == "verdict" and 2 * lines > len(cells)


def _is_witness(evidence: Evidence) -> bool:
    return evidence.standing >= Standing.QUALIFIED and not evidence.rival


def _turned(pairing: Pairing, evidence: Evidence) -> Evidence:
    source = replace(evidence.source, pivot=FOR_THE_CLUB)
    if not source.other:
        source = replace(source, view=pairing.view_of(pairing.sample[source.column]))
    return pairing.read(source, evidence.standing, evidence.sized)


def _fits_better(one: Evidence, other: Evidence, witnesses: list[Evidence]) -> bool:
    return any(one.agreement(w) >= 0.9 and one.agreement(w) > other.agreement(w) for w in witnesses)


def _settled(
    pairing: Pairing, club: Club, plain: Evidence, fixed: list[Evidence], lines: list[Evidence]
) -> Evidence:
    """Score lines that agree with the plain reading prove nothing: both may be the club's."""
    own = _turned(pairing, plain)
    if _fits_better(own, plain, fixed + lines):
        return own
    if _fits_better(plain, own, fixed):
        return plain
    if club.is_sure and not pairing.layout.as_given:
        return own
    is_number = plain.source.coding != "verdict" and not plain.source.other
    if is_number and not (club.marks or pairing.layout.is_seated):
        return plain  # as where each model meets one baseline
    is_own = club.is_likely and (club.marks or not is_number) and not pairing.layout.as_given
    return own.or_else(plain.source) if is_own else plain.or_else(own.source)
