"""Rows that hold more or less than one whole result: counts of wins, or shares of one."""

import numpy as np

from specrank import _core
from specrank.data.arrays import Floats, Rows
from specrank.data.matrix import repeats
from specrank.io.layouts.layout import Layout
from specrank.io.rows.ledger import Ledger
from specrank.io.winners.decoding import records_of


def tallies_of(ledger: Ledger, layout: Layout, outcome: Floats | None) -> Floats | None:
    """a's wins, losses and draws in each row; None if every row is one result."""
    result = layout.result
    if result is None or outcome is None or layout.margin:
        return None
    if result.coding in ("share", "side") and (ledger.live & (outcome % 1 != 0)).any():
        share, level = (1 + outcome.clip(-1, 1)) / 2, outcome == 0
        return np.array([share * ~level, (1 - share) * ~level, level])
    if result.coding != "counts":
        return None
    for column in filter(None, (result.column, result.other, layout.draws)):
        counts, stray = ledger.table.numbers(column)
        invalid = stray | (counts < 0) | (counts > _core.MAX_WEIGHT)
        ledger.fault(invalid, column, "it must be a count")
    tallies = records_of(ledger.table, layout, result)
    if result.of_total and result.other:
        ledger.fault(tallies[1] < 0, result.other, "it must be at least the wins and draws")
    if result.is_backwards:
        tallies = tallies[[1, 0, 2]]
    ledger.skip("empty record", tallies.max(axis=0) == 0)
    return tallies


def one_entry_a_result(
    live: Rows, tallies: Floats, weights: Floats | None
) -> tuple[Rows, Floats, Floats | None]:
    """Each entry's row, outcome and weight."""
    entries, weight = repeats(tallies[:, live].ravel())
    rows = live[entries % len(live)]
    if weights is not None:
        weight = np.minimum(weights[rows] * (1 if weight is None else weight), _core.MAX_WEIGHT)
    return rows, np.array([1.0, -1.0, 0.0])[entries // len(live)], weight
