"""From a table with a known layout to Matches, accounting for every row."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from specrank import _core
from specrank._messages import count, notice
from specrank.data.arrays import Floats, Labels, Mask, Rows
from specrank.data.frames.coded import Coded
from specrank.data.frames.dates import read_dates
from specrank.data.frames.table import GAPS, TRUTH, Table, tidy
from specrank.data.matches import Matches, altered, among
from specrank.data.matrix import repeats
from specrank.errors import InputError
from specrank.io.layouts import results as reading
from specrank.io.layouts.layout import Layout
from specrank.io.layouts.results import Results

_YES_NO = {**TRUTH, "1": 1, "0": 0, "1.0": 1, "0.0": 0, "t": 1, "f": 0, "y": 1, "n": 0, "": 0}
_VENUES = {"1": 1, "+1": 1, "-1": -1, "0": 0, "h": 1, "home": 1, "a": -1, "away": -1, "n": 0,
           "neutral": 0, "true": 1, "yes": 1, "false": -1, "no": -1, "": 0}  # fmt: skip


class Extraction:
    """Reads every row at once. Each ends up as a match, a counted skip, or one of `faults`."""

    def __init__(
        self, table: Table, layout: Layout, named: set[str], day_first: bool | None
    ) -> None:
        self.table, self.layout, self._named = table, layout, named
        self.faults: list[tuple[Mask, str, str]] = []  # the rows, their column, the rule
        self.reading = ""
        self._skipped: dict[str, Mask] = {}
        ids, self.names = Coded.of(table.frame[layout.a], table.frame[layout.b]).into_ids()
        self._roster = self.names.to_numpy()
        self._a, self._b = ids[: len(table)], ids[len(table) :]
        self._live = (self._a >= 0) & (self._b >= 0)
        if not self._live.all():
            self._account_for_nameless()
        if layout.is_complete:
            self._skip("self-match", self._a == self._b)
            self._outcome = self._margins()
        self._weight, self._home, self._date = (
            self._weights(),
            self._venues(),
            self._dates(day_first),
        )

    def describe(self, fault: tuple[Mask, str, str], row: int | np.integer[Any]) -> str:
        return f"{self.table.cell(row, fault[1])}; {fault[2]}."

    def fixtures(self) -> tuple[Labels, Labels, NDArray[np.int8] | None]:
        """The two players and the home side of each row, for a layout without results."""
        if self.faults:
            raise InputError(self.describe(self.faults[0], self.faults[0][0].argmax()))
        rows = self._kept_rows(skip_invalid=False)
        return self._roster[self._a[rows]], self._roster[self._b[rows]], _at(self._home, rows)

    def _kept_rows(self, skip_invalid: bool) -> Rows | slice:
        """Also reports the others."""
        if self.faults:
            first = min(self.faults, key=lambda fault: fault[0].argmax())
            total = count(sum(int(fault[0].sum()) for fault in self.faults), "invalid row")
            message = self.describe(first, first[0].argmax())
            if not skip_invalid:
                raise InputError(
                    f"{message} Mend it, or skip the {total} with skip_invalid=True "
                    "(--skip-invalid)."
                )
            notice(f"Skipped {total}. The first: {message}")
        if not self._live.any():
            causes = ", ".join(count(int(rows.sum()), kind) for kind, rows in self._skipped.items())
            raise InputError(
                f"{self.table.source} has no results{f' ({causes})' if causes else ''}. "
                "Give a file with matches that have been played."
            )
        for kind, skipped in self._skipped.items():
            notice(
                f"Skipped {count(int(skipped.sum()), kind)}, first "
                f"{self.table.place(skipped.argmax())}."
            )
        return slice(None) if self._live.all() else np.flatnonzero(self._live)

    def matches(self, skip_invalid: bool) -> tuple[Matches, Rows | slice]:
        """The matches, and the table row that each came from."""
        rows = self._kept_rows(skip_invalid)
        outcome, weight = _at(self._outcome, rows), _at(self._weight, rows)
        if self.layout.counts:
            rows, outcome, weight = self._one_row_a_win()
        a, b, roster = self._a[rows], self._b[rows], self._roster
        home, date = _at(self._home, rows), _at(self._date, rows)
        matches = Matches(a, b, outcome, players=len(roster), weight=weight, home=home, date=date)
        matches = altered(matches, players=roster)
        if not isinstance(rows, slice):  # a name seen only in skipped rows is no player
            seen = np.zeros(len(roster), bool)
            seen[a] = seen[b] = True
            matches = matches if seen.all() else among(matches, np.flatnonzero(seen))
        return matches, rows

    def _skip(self, kind: str, rows: Mask) -> None:
        if (rows := rows & self._live).any():
            self._skipped[kind] = rows
            self._live &= ~rows

    def fault(self, rows: Mask, column: str, rule: str) -> None:
        if (rows := rows & self._live).any():
            self.faults.append((rows, column, rule))
            self._live &= ~rows

    def _account_for_nameless(self) -> None:
        rows, cells = np.flatnonzero(~self._live), np.zeros(len(self.table), np.int32)
        for series in self.table.frame[rows].iter_columns():
            cells[rows] += tidy(series).is_not_null().to_numpy()
        last_match = len(cells) - self._live[::-1].argmax() if self._live.any() else len(cells)
        nobody = (self._a < 0) & (self._b < 0)
        footer = (np.arange(len(cells)) >= last_match) & (cells > 0) & ((cells == 1) | nobody)
        self._live |= cells > 0
        self._skip("footer row", footer)
        self._skip("note row", nobody & (cells == 1))
        self.fault(self._a < 0, self.layout.a, "it must name a player")
        self.fault(self._b < 0, self.layout.b, "it must name a player")

    def _margins(self) -> Floats | None:
        table, layout = self.table, self.layout
        scores = reading.from_scores(table, layout) if layout.score_a else None
        if layout.decided:
            return self._winning_margins(scores)
        results = scores
        if layout.outcome and not layout.counts:
            stated = reading.from_column(table, layout, self._a, self._b, self._roster)
            results = self._reconcile(scores, stated) if scores else stated
        assert results is not None
        self.reading = results.reading
        self._skip("unplayed fixture", results.unplayed)
        rule = "it must be a number" if results is scores else "that is not a known result"
        self.fault(results.unknown, results.column, rule)
        return results.margins

    def _reconcile(self, scores: Results, stated: Results) -> Results:
        """Scores carry margins, but a stated result knows of shoot-outs and forfeits."""
        if stated.unknown[self._live].sum() > self._live.sum() / 2:
            return scores  # not a result column after all
        verdict = np.sign(stated.margins)
        differs = np.isfinite(verdict) & (np.sign(scores.margins) != verdict) & self._live
        if not differs.any():
            return scores
        notice(
            f"The result overrules the scores in {count(int(differs.sum()), 'row')}, first "
            f"{self.table.cell(differs.argmax(), stated.column)}."
        )
        size = np.where(np.abs(scores.margins) > 0, np.abs(scores.margins), 1.0)
        margins = np.where(differs, verdict * size, scores.margins)
        return Results(margins, scores.unplayed & ~differs, scores.column)

    def _winning_margins(self, scores: Results | None) -> Floats | None:
        margins = None
        if scores is not None and (scores.margins[self._live] >= 0).all():
            margins = np.where(scores.margins > 0, scores.margins, 1.0)
        drawn = np.zeros(len(self.table), bool)
        if self.layout.draw:
            drawn |= (
                self._lookup(self.layout.draw, _YES_NO, "draw", "it must be true or false") == 1
            )
        if self.layout.outcome:
            cells = Coded.of(self.table.frame[self.layout.outcome])
            drawn |= np.array([bool(reading.DRAW.fullmatch(w)) for w in cells.words()], bool)[
                cells.codes
            ]
        return np.where(drawn, 0.0, 1.0 if margins is None else margins) if drawn.any() else margins

    def _one_row_a_win(self) -> tuple[Rows, Floats, Floats | None]:
        live, layout = np.flatnonzero(self._live), self.layout
        wins = np.concatenate(
            [self.table.numbers(str(c))[0][live] for c in (layout.score_a, layout.score_b)]
        )
        if (wins < 0).any() or not wins.any():
            raise InputError(
                f"{self.table.source}: counts of wins must not be negative, nor all 0."
            )
        entries, weight = repeats(wins)
        rows = live[entries % len(live)]
        if self._weight is not None:
            weight = self._weight[rows] * (1 if weight is None else weight)
        return rows, np.where(entries < len(live), 1.0, -1.0), weight

    def _is_other_data(self, role: str, bad: Mask) -> bool:
        """A column that was only guessed at, and mostly does not fit its role."""
        if role in self._named or 2 * (bad & self._live).sum() <= self._live.sum():
            return False
        self.layout = self.layout.assign({role: None})
        return True

    def _lookup(self, column: str, meanings: dict[str, Any], role: str, rule: str) -> Floats:
        cells = Coded.of(self.table.frame[column])
        by_code = [meanings.get("" if word in GAPS else word, np.nan) for word in cells.words()]
        values: Floats = np.array(by_code, float)[cells.codes]
        if role == "home" and np.isnan(values).any():  # it may name the side that is at home
            named = reading.from_column(
                self.table,
                Layout(self.layout.a, self.layout.b, outcome=column),
                self._a,
                self._b,
                self._roster,
            )
            values = np.where(
                np.isnan(values) | ("name" in named.reading and np.isfinite(named.margins)),
                np.sign(named.margins),
                values,
            )
        if self._is_other_data(role, np.isnan(values)):
            return np.zeros(len(values))
        self.fault(np.isnan(values), column, rule)
        return np.nan_to_num(values)

    def _weights(self) -> Floats | None:
        if not (column := self.layout.weight):
            return None
        weights = self.table.numbers(column)[0]
        if self._is_other_data("weight", np.isnan(weights)):
            return None
        valid = (weights >= 0) & (weights <= _core.MAX_WEIGHT)
        self.fault(~valid, column, f"a weight must be from 0 to {_core.MAX_WEIGHT:g}")
        return weights

    def _venues(self) -> NDArray[np.int8] | None:
        layout = self.layout
        if layout.home is None and not ("neutral" in self._named and not layout.decided):
            self.layout = replace(layout, neutral=None)
            return None
        home = np.full(len(self.table), -1 if layout.home == layout.b else 1, np.int8)
        if layout.home and layout.home not in (layout.a, layout.b):
            rule = "it must be +1, -1 or 0; H, A or N; or the name of the side at home"
            home = self._lookup(layout.home, _VENUES, "home", rule).astype(np.int8)
        if layout.neutral:
            home[
                self._lookup(layout.neutral, _YES_NO, "neutral", "it must be true or false") == 1
            ] = 0
        return home if home.any() else None

    def _dates(self, day_first: bool | None) -> NDArray[Any] | None:
        if not (column := self.layout.date):
            return None
        dates, unreadable = read_dates(self.table, column, day_first)
        missing = ~np.isfinite(dates)
        if self._is_other_data("date", missing):
            return None
        self.fault(unreadable, column, "that is not a date. Write dates like 2024-05-31")
        if (undated := missing & self._live).any():
            notice(
                f"No date for {count(int(undated.sum()), 'match')}, first "
                f"{self.table.place(undated.argmax())}. They count as the oldest."
            )
        return dates


def _at(column: NDArray[Any] | None, rows: Rows | slice) -> NDArray[Any] | None:
    return None if column is None else column[rows]
