"""Which scores each contest compares, and what was seen of it, as the core takes them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from specrank import _core
from specrank.data.arrays import Rows
from specrank.data.cluster.tables import Table, table_of
from specrank.data.columns import has_home, total_weight, weights_of
from specrank.data.contests import everyone_in, native, native_entries
from specrank.data.counts import total_count
from specrank.data.matches import Matches, altered, entries_of, kind_of, unchecked
from specrank.model.form import Form
from specrank.model.observations.orders import Orders
from specrank.model.observations.wins import shares_of, weighed
from specrank.model.problem import Problem
from specrank.model.timeline import YEAR, Context

_MANY_ROWS = 20_000  # from which two-player matches are taken in floats

Compared = Table | _core.DuelArrays | _core.ContestArrays


def needs_design(matches: Matches) -> bool:
    """Whether they hold more than a table of pairs can."""
    columns = matches.context, matches.offset, matches.category
    return kind_of(matches) != "pairs" or any(column is not None for column in columns)


def likelihood_table(matches: Matches, margins: bool, threads: int) -> Table:
    """Each pair's wins and losses, apart by home side."""
    is_sided, weighs = has_home(matches), total_weight(matches) > 0

    def build(own: Matches, threads: int) -> _core.PairTable:
        own = own if is_sided else altered(own, home=None)
        if weighs and own.weight is not None and not own.weight.all():
            own = own[own.weight > 0]  # such pairs would count as having met
        return _core.PairTable(native(own), margins, True, threads)

    return table_of(matches if is_sided else altered(matches, home=None), build, threads)


def result_sums(problem: Problem) -> Table:
    return problem.keep(
        "table", "results", lambda: likelihood_table(problem.pairs, False, problem.threads)
    )


@dataclass(frozen=True)
class Design:
    matches: Matches  # in time order, if there are periods
    rows: Matches  # the same, as the likelihood weighs them, and between periods or their cells
    compared: Compared
    periods: _core.Periods | None = None
    orders: Orders | None = None

    @cached_property
    def size(self) -> int:
        """How many rows the core has."""
        if self.orders is None:
            return len(self.rows)
        return len(everyone_in(self.rows).players) * (1 + (0 < self.orders.attrition < 1))

    def between_scores(self, picked: Rows | slice = slice(None)) -> Matches:
        """Some of the rows, with their sides numbered as the scores are."""
        rows, by_cell = self.rows[picked], isinstance(self.compared, _core.DuelArrays)
        return _out_of_cells(rows, self.periods) if self.periods and by_cell else rows

    def columns(self, values: ArrayLike) -> Context:
        """From one row a column, by match or for races by entry, to what a term gives the core."""
        values = np.ascontiguousarray(values, np.float32)
        return self.orders.arranged(values) if self.orders else values


def _out_of_cells(rows: Matches, periods: _core.Periods) -> Matches:
    numbers = periods.by_cell()
    return altered(rows, a=numbers.take(rows.a), b=numbers.take(rows.b))


def plain_design(problem: Problem, draws: bool) -> Design:
    """Only who won counts. With `draws`, they follow Davidson's model."""
    matches = problem.matches
    if not (draws or problem.by_row or needs_design(matches)):
        return Design(matches, matches, result_sums(problem))
    rows = altered(matches, outcome=shares_of(matches))
    return problem.keep("design", draws, lambda: _by_row(matches, rows, None, 0.0, draws, True))


def design_for(problem: Problem, form: Form) -> Design:
    key = (
        *(form.margins, form.margin_weight, form.dispersion, form.half_life, form.attrition_share),
        *(form.follows_time, form.resolution, form.place_period),
        form.matchups,
    )
    return problem.keep("design", key, lambda: _design_for(problem, form))


def _design_for(problem: Problem, form: Form) -> Design:
    matches = problem.timeline.matches if form.follows_time else problem.matches
    rows, periods, are_shares = weighed(matches, form), None, bool(form.legacy and form.margins)
    is_table = not (form.follows_time or form.matchups or problem.by_row or needs_design(matches))
    if is_table and rows is matches and not are_shares:
        return Design(matches, rows, result_sums(problem))
    problem.forget("table")
    if are_shares or not is_table:
        rows = altered(rows, outcome=shares_of(matches, form))
    if is_table:
        return Design(matches, rows, likelihood_table(rows, are_shares, problem.threads))
    if form.follows_time:
        periods, rows = _between_periods(problem, rows, form)
    return _by_row(matches, rows, periods, form.attrition_share, False, problem.by_row)


def _between_periods(problem: Problem, rows: Matches, form: Form) -> tuple[_core.Periods, Matches]:
    """Today's periods go by the matches' own weights, so that they outlast a change of margins."""
    counted, rate, longest = rows, (form.resolution / form.unit) ** 2 / YEAR, np.inf
    if not form.legacy:
        counted, rate = problem.timeline.matches, form.resolution**2 / YEAR
    if form.place_period:
        longest = (form.place_period - 1e-6) / (form.dispersion if form.legacy else 1)
    times, columns = problem.timeline.times, {"outcome": rows.outcome, "weight": rows.weight}

    def cut() -> tuple[_core.Periods, Matches]:
        if (entries := entries_of(rows)) is None:
            periods, a, b = _core.cut_matches(
                native(counted), times, rate, longest, problem.threads
            )
            return periods, unchecked(np.broadcast_to(0, len(periods.times)), a=a, b=b)
        periods, ids = _core.cut_entries(
            native_entries(rows), times, weights_of(counted), rate, longest
        )
        return periods, unchecked(
            np.broadcast_to(0, len(periods.times)), replace(entries, players=ids)
        )

    periods, between = problem.keep("periods", (rate, longest), cut)
    return periods, altered(between, **columns)


def _by_row(
    matches: Matches,
    rows: Matches,
    periods: _core.Periods | None,
    attrition: float,
    draws: bool,
    exact: bool,
) -> Design:
    scores, count = len(rows.players), max(total_count(matches), 1)
    if (periods or len(rows) >= _MANY_ROWS) and kind_of(rows) == "pairs" and not exact:
        return Design(matches, rows, _core.DuelArrays(native(rows), count, periods), periods)
    if periods and kind_of(rows) == "pairs":
        rows = _out_of_cells(rows, periods)
    entries = everyone_in(rows)
    if kind_of(rows) == "races":
        orders = Orders(rows, attrition)
        return Design(matches, rows, orders.native(scores, entries.players), periods, orders)
    # Each player's result is blurred by the variance of all the others.
    size = len(entries.players) / len(rows)
    contests = _core.ContestArrays(
        native_entries(rows), rows.outcome, rows.weight, None, draws, count * size / (size - 1) / 2
    )
    return Design(matches, rows, contests, periods)
