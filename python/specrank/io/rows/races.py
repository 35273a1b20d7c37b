"""From a table with one row a finisher to Matches."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from specrank._messages import count, listing, notice
from specrank.data.arrays import Floats, Ids, Mask, Rows
from specrank.data.contests import everyone_in
from specrank.data.frames.coded import Coded
from specrank.data.frames.spelling import merged_aliases
from specrank.data.frames.table import Table, tidy
from specrank.data.matches import Matches, altered, among
from specrank.io.layouts.layout import Layout
from specrank.io.layouts.races import RaceLayout, places_of
from specrank.io.rows.conditions import Conditions
from specrank.io.rows.extraction import Leniency
from specrank.io.rows.ledger import Ledger

_NON_STARTERS = r"(?i)^(dns|dnq|dnpq|wd|scr|scratched|withdrawn|did not (start|qualify))$"


class RaceExtraction:
    """As Extraction. `named` holds the roles whose columns the user gave."""

    def __init__(
        self, table: Table, layout: RaceLayout, named: set[str], leniency: Leniency
    ) -> None:
        self.table, self.layout, self._leniency = table, layout, leniency
        self._ids, self.keys = Coded.of(table.frame[layout.player]).into_ids()
        self._shown = None
        if layout.name:
            last = np.zeros(len(self.keys) + 1, np.int64)
            last[self._ids] = np.arange(len(table))
            self._shown = tidy(table.frame[layout.name].gather(last[:-1]))
        if table.aliases:
            targets, self.keys, self._shown = merged_aliases(self.keys, self._shown, table.aliases)
            self._ids = np.append(targets, -1).astype(np.int32)[self._ids]
        self._events, self._places = (
            np.zeros(len(table), np.int64),
            places_of(table, layout.position),
        )
        parts = {name: Coded.of(table.frame[name]).into_ids() for name in layout.event}
        is_blank = (
            (self._ids < 0)
            & np.isnan(self._places)
            & np.all([c < 0 for c, _ in parts.values()], axis=0)
        )
        self.ledger = Ledger(table, ~is_blank)
        self.ledger.skip("note row", (self._ids < 0) & np.isnan(self._places))
        for name, (codes, values) in parts.items():
            self.ledger.fault(codes < 0, name, "it must name the event")
            self._events = np.unique(
                self._events * (len(values) + 1) + codes + 1, return_inverse=True
            )[1]
        self.ledger.fault(self._ids < 0, layout.player, "it must name a player")
        self.ledger.fault(self._places < 0, layout.position, "a place cannot be negative")
        self.ledger.skip("non-starter", self._says(_NON_STARTERS))
        sides = Layout(layout.player, layout.player, date=layout.date, weight=layout.weight)
        self._conditions = Conditions(self.ledger, sides, named, leniency.day_first)
        self.layout = replace(layout, date=self._conditions.layout.date)

    def _says(self, pattern: str) -> Mask:
        cells = tidy(self.table.frame[self.layout.position])
        return cells.str.contains(pattern).fill_null(False).to_numpy()

    def names(self) -> dict[Any, str] | None:
        return None if self._shown is None else dict(zip(self.keys, self._shown, strict=True))

    def matches(self, league: Ids | None = None) -> tuple[Matches, Rows]:
        """The events, and the table row that each finisher came from."""
        self.ledger.close(self._leniency.skip_invalid)
        rows, leniency = np.flatnonzero(self.ledger.live), self._leniency
        events, places = self._events[rows], self._finishing_places(rows)
        if league is not None:
            events = events * (league.max() + 1) + league[rows]
        date, weight = self._conditions.date, self._conditions.weight
        matches = Matches.from_rankings(
            events,
            self._ids[rows],
            places,
            date=None if date is None else date[rows],
            weight=None if weight is None else weight[rows],
            players=len(self.keys),
            non_finishers=leniency.non_finishers,
            top_k=leniency.top_k,
        )
        matches = altered(matches, players=self.keys.to_numpy())
        seen = np.unique(everyone_in(matches).players)
        return matches if len(seen) == len(self.keys) else among(matches, seen), rows

    def _finishing_places(self, rows: Rows) -> Floats:
        """NaN for non-finishers. Place 0 marks one, unless the places are counted from it."""
        places, events = self._places[rows], len(np.unique(self._events[rows]))
        zeros, ones = (places == 0).sum(), (places == 1).sum()
        if zeros != ones and ones > 0.9 * events:
            places = np.where(places == 0, np.nan, places)
        if (unplaced := np.isnan(places)).any():
            cells = self.table.frame[self.layout.position].gather(rows[unplaced]).drop_nulls()
            marks = f" ({listing(cells.unique().sort())})" if len(cells) else ""
            fate = "placed last together" if self._leniency.non_finishers == "last" else "left out"
            notice(f"{count(int(unplaced.sum()), 'non-finisher')}{marks}: {fate}.")
        return places

    def count_of(self, matches: Matches) -> int:
        return len(matches)

    def sentences(self, most: int, decided: bool = False) -> list[str]:
        """The first events in plain words."""
        live, sentences = np.flatnonzero(self.ledger.live), []
        shown = (self.keys if self._shown is None else self._shown).cast(pl.String)
        for event in list(dict.fromkeys(self._events[live[:100_000]].tolist()))[:most]:
            rows = live[self._events[live] == event]
            best = rows[np.argsort(self._places[rows], kind="stable")][:3]
            order = ", then ".join(str(shown[int(player)])[:60] for player in self._ids[best])
            more = f", of {len(rows):,}" * (len(rows) > 3)
            sentences.append(f"from row {self.table.first_row + rows[0]}: {order}{more}")
        return sentences
