"""Counts of one side's wins: against the row's opponent, or in all its matches so far."""

from itertools import product

import numpy as np

from specrank.io.layouts import words
from specrank.io.layouts.layout import Source
from specrank.io.layouts.sample import Column
from specrank.io.layouts.words import Words, word_set
from specrank.io.winners.decoding import records_of
from specrank.io.winners.evidence import Evidence, Pairing, Standing

_WINS = words.vocabulary("wins won")


def with_records(pairing: Pairing, found: list[Evidence], paired: set[str]) -> list[Evidence]:
    """In a table that sums up each pair, goals and leaders are sums too, and the counts outrank
    them. Elsewhere, counts beside a result are a running record."""
    if pairing.layout.decided or not pairing.sample.table.headed:
        return found
    tally = _out_of_total(pairing, paired) or next(filter(_counts_losses, found), None)
    if tally is None:
        return found
    own = {tally.source.column, tally.source.other}
    own |= {c.name for c in pairing.free if word_set(c.name) & words.DRAWS}
    rest = [e for e in found if e.source.column not in own]
    if all(e.standing < Standing.VERDICT for e in rest) and _sums_up_pairs(pairing, tally.source):
        return [tally]
    if not tally.source.of_total:
        return found
    return [*rest, tally] if all(e.standing < Standing.UNNAMED for e in rest) else rest


def _counts_losses(evidence: Evidence) -> bool:
    source = evidence.source
    return source.coding == "counts" and bool(word_set(source.other or "") & words.LOSERS)


def _out_of_total(pairing: Pairing, paired: set[str]) -> Evidence | None:
    """One side's wins, where no column has the other's, beside how often the two met."""
    counts = [c for c in pairing.free if c.is_numeric and c.name not in paired]

    def named(choices: Words) -> list[Column]:
        allowed = choices | pairing.fillers | words.MEETINGS
        return [c for c in counts if (own := word_set(c.name)) & choices and own <= allowed]

    for wins, total in product(named(_WINS), named(words.MEETINGS)):
        won, met = (pairing.sample.table.numbers(c.name)[0] for c in (wins, total))
        # Up to 1 it may be a flag, and "won" up to 2 a side's number; or it holds the winner's id.
        is_code = wins.numbers.max() <= (2 if "won" in word_set(wins.name) else 1)
        is_name = (wins.equals(pairing.a) | wins.equals(pairing.b)).mean() > 0.8
        fits = (won > met).mean() <= 0.2  # a few slips are refused later, by their rows
        if fits and not (is_code or is_name or word_set(total.name) & _WINS):
            source = Source("counts", wins.name, total.name, pairing.view_of(wins), of_total=True)
            return pairing.read(source, Standing.COUNTS)
    return None


def _sums_up_pairs(pairing: Pairing, source: Source) -> bool:
    """Whether each pair has one row, and no order of a side's rows makes its counts only grow."""
    own, other = (pairing.b, pairing.a) if source.view < 0 else (pairing.a, pairing.b)
    is_dated = any("date" in word_set(column.name) for column in pairing.free)
    if is_dated or len(np.unique(own.codes + 1j * other.codes)) < 0.95 * len(own.codes):
        return False
    won, lost, _ = records_of(pairing.sample.table, pairing.layout, source)
    order = np.lexsort((lost, won, own.codes))
    falls = (lost[order][1:] < lost[order][:-1])[np.diff(own.codes[order]) == 0]
    return bool(falls.sum() >= max(2, 0.1 * len(falls)))
