"""Fixtures that only look played, since a sheet has zeros or formulas in the rows yet to come."""

import numpy as np

from specrank.data.arrays import Floats, Mask
from specrank.io.layouts.layout import Source
from specrank.io.rows.ledger import Ledger
from specrank.io.winners.decoding import both_scores

_FEWEST = 3  # rows that make a pattern
_CHANCE = 1e-4  # under which a run of equal results is not believed
_HIGH_SCORE = 10  # a game in which some side always reaches this has no 0–0
_HEAD = 2_000  # rows


def skip_placeholders(ledger: Ledger, scores: Source, margins: Floats, leads: Floats) -> None:
    """`margins` are the results, and `leads` what the two columns of `scores` alone give."""
    if scores.coding == "scores":
        ledger.skip("unplayed fixture", _by_formula(margins, np.isnan(leads), ledger.live))
        ledger.skip("unplayed fixture", _goalless(ledger, scores, margins, np.isnan(leads)))


def _by_formula(margins: Floats, unscored: Mask, live: Mask) -> Mask:
    """From empty scores a formula always gives one result, which elsewhere comes with scores."""
    stated = np.sign(margins[unscored & live])
    if len(stated) < _FEWEST or np.ptp(stated) or (stated[0] and 0.5 ** len(stated) > _CHANCE):
        return np.zeros(len(live), bool)
    scored = np.sign(margins[~unscored & live])
    return unscored & bool((scored == stated[0]).any() and (scored != stated[0]).any())


def _goalless(ledger: Ledger, scores: Source, margins: Floats, unscored: Mask) -> Mask:
    """Draws without a goal, where the game has none, or where they come in a long run."""
    level, found = (margins == 0) & ledger.live, np.zeros(len(margins), bool)
    if not level.any():
        return found
    rows = np.flatnonzero(ledger.live)
    is_high = _is_high_scoring(ledger, scores)
    if not (is_high or level[rows[:_FEWEST]].all() or level[rows[-_FEWEST:]].all()):
        return found
    first, second = (np.nan_to_num(side[rows]) for side in both_scores(ledger.table, scores))
    empty = level[rows] & (first == 0) & (second == 0)
    if is_high:
        empty &= ~unscored[rows] | _at_an_end(empty)
    elif any(map(_is_sorted, (first, second, first / 2 + second / 2))):
        return found
    else:
        empty = _at_an_end(empty)
    found[rows[empty]] = True
    return found


def _is_high_scoring(ledger: Ledger, scores: Source) -> bool:
    higher = np.maximum(*both_scores(ledger.table.take_first(_HEAD), scores))
    return bool((higher > 0).sum() >= 10 and higher[higher > 0].min() >= _HIGH_SCORE)


def _is_sorted(values: Floats) -> bool:
    return bool((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())


def _at_an_end(empty: Mask) -> Mask:
    """The run of them that ends the table or starts it, if the rest make it too long for chance."""
    found = np.zeros(len(empty), bool)
    for step in (1, -1):
        run = int(empty[::step].argmin())
        rate = (empty.sum() - run + 1) / (len(empty) - run + 2)
        found[::step][:run] |= run >= _FEWEST and float(rate) ** run < _CHANCE
    return found
