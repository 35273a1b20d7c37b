"""Counts of one side's wins: against the row's opponent, or in all its matches so far."""

from dataclasses import replace
from itertools import product

import numpy as np

from specrank.data.arrays import Floats
from specrank.io.layouts import words
from specrank.io.layouts.extras import draws_among
from specrank.io.layouts.layout import Source
from specrank.io.layouts.sample import Column
from specrank.io.layouts.words import Words, word_set
from specrank.io.winners.decoding import both_scores, records_of
from specrank.io.winners.evidence import Evidence, Pairing, Standing

_WINS = words.vocabulary("wins won")
_MATCH_TIMES = words.vocabulary("date day gameday time timestamp kickoff week round")
_OF_SEVERAL = words.vocabulary("first last latest recent avg average total")
_SEASONS = words.vocabulary("season year")


def with_records(pairing: Pairing, found: list[Evidence], paired: set[str]) -> list[Evidence]:
    """In a table that sums up each pair, goals and leaders are sums too, and the counts outrank
    them. Elsewhere, counts beside a result are a running record."""
    if pairing.layout.decided or not pairing.sample.table.headed:
        return found
    counts = (e for e in found if e.source.coding == "counts")
    if (tally := _out_of_total(pairing, paired) or next(counts, None)) is None:
        return found
    own = {tally.source.column, tally.source.other}
    own |= {c.name for c in pairing.free if word_set(c.name) & words.DRAWS}
    rest = [e for e in found if e.source.column not in own]
    if rest and _sums_up_pairs(pairing, tally, rest):
        return [tally]
    if not tally.source.of_total:
        return found
    return [*rest, tally] if all(e.standing < Standing.UNNAMED for e in rest) else rest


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


def _sums_up_pairs(pairing: Pairing, tally: Evidence, rest: list[Evidence]) -> bool:
    layout = replace(pairing.layout, result=tally.source)
    layout = replace(layout, draws=draws_among(pairing.sample, layout, pairing.free))
    record = records_of(pairing.sample.table, layout, tally.source)
    names = [word_set(column.name) for column in pairing.free]
    times = {word for own in names if not own & _OF_SEVERAL for word in own}
    best, side = max(e.standing for e in rest), pairing.b if tally.source.view < 0 else pairing.a
    if best >= Standing.VERDICT or times & _MATCH_TIMES or _only_grows(side, record):
        return False
    if np.median(played := record.sum(axis=0)) < 2:
        return False
    pairs = len(np.unique(pairing.a.codes + 1j * pairing.b.codes))
    is_plain = pairs == len(played) and not times & _SEASONS
    if is_plain and best <= Standing.UNNAMED:
        return True
    is_round_robin = np.ptp(played) == 0 and any(own and own <= words.MEETINGS for own in names)
    least = 0.65 if is_plain and is_round_robin else 0.8
    return any(e.sized and _is_summed(pairing, e, tally, played, least) for e in rest)


def _only_grows(side: Column, record: Floats) -> bool:
    """Whether some order of each side's rows leaves its wins and losses nearly never falling."""
    won, lost, _ = record
    order = np.lexsort((lost, won, side.codes))
    falls = (lost[order][1:] < lost[order][:-1])[np.diff(side.codes[order]) == 0]
    return bool(falls.sum() <= 0.1 * len(falls))


def _is_summed(
    pairing: Pairing, scores: Evidence, tally: Evidence, played: Floats, least: float
) -> bool:
    """A sum of goals follows the lead in wins, by the `least` correlation. But in a lopsided league
    so does one game's margin, so where the number of games varies, the goals must follow that."""
    with np.errstate(all="ignore"):
        with_lead = _correlation(scores.margins, tally.margins)
        if not scores.source.other or played.std() <= 0.25 * played.mean():
            return with_lead >= least
        goals = np.add(*both_scores(pairing.sample.table, scores.source))
        return _correlation(goals, played) >= (0.3 if with_lead >= 0.6 else 0.6)


def _correlation(first: Floats, second: Floats) -> float:
    known = np.isfinite(first) & np.isfinite(second)
    return float(np.corrcoef(first[known], second[known])[0, 1]) if known.sum() >= 6 else 0.0
