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
from specrank.data.matches import Matches, altered
from specrank.data.rosters import among, with_entries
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
        who = table.frame[layout.player]
        if layout.surname:
            who = tidy(who).fill_null("") + " " + tidy(table.frame[layout.surname]).fill_null("")
        self._ids, self.keys = Coded.of(who).into_ids()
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
        # Times and scores may be 0 or below. Places start again at 1 in nearly every event.
        winners = np.unique(self._events[self._places == 1])
        self._are_places = not layout.reverse and len(winners) > 0.8 * self._events.max(initial=0)
        if self._are_places:
            self.ledger.fault(self._places < 0, layout.position, "a place cannot be negative")
        self._places = -self._places if layout.reverse else self._places
        self.ledger.skip("non-starter", self._says(_NON_STARTERS))
        sides = Layout(
            layout.player,
            layout.player,
            date=layout.date,
            weight=layout.weight,
            category=layout.category,
            cluster=layout.cluster,
        )
        self._conditions = Conditions(self.ledger, sides, named, leniency.day_first)
        self.layout = replace(layout, date=self._conditions.layout.date)

    def _says(self, pattern: str) -> Mask:
        cells = tidy(self.table.frame[self.layout.position])
        return cells.str.contains(pattern).fill_null(False).to_numpy()

    def names(self) -> dict[Any, str] | None:
        return None if self._shown is None else dict(zip(self.keys, self._shown, strict=True))

    def matches(self, league: Ids | None = None) -> tuple[Matches, Rows]:
        """The events, and the table row that each finisher came from."""
        self._skip_second_places(league)
        self.ledger.close(self._leniency.skip_invalid)
        rows, leniency = np.flatnonzero(self.ledger.live), self._leniency
        events, places = self._events[rows], self._finishing_places(rows)
        if league is not None:
            events = events * (league.max() + 1) + league[rows]
        date, weight = self._conditions.date, self._conditions.weight
        groups = self._conditions.groups(rows)
        matches = Matches.from_rankings(
            events,
            self._ids[rows],
            places,
            date=None if date is None else date[rows],
            weight=None if weight is None else weight[rows],
            players=len(self.keys),
            non_finishers=leniency.non_finishers,
            top_k=leniency.top_k,
            **{role: np.array([*names, None])[codes] for role, (codes, names) in groups.items()},
        )
        matches = altered(matches, players=self.keys.to_numpy())
        if league is not None and leniency.top_k:
            matches = _within_leagues(matches, league[rows])
        seen = np.unique(everyone_in(matches).players)
        return matches if len(seen) == len(self.keys) else among(matches, seen), rows

    def _skip_second_places(self, league: Ids | None) -> None:
        """Only a player's best place in an event counts."""
        keys: list[Any] = [self._ids, self._events, *([] if league is None else [league])]
        order = np.lexsort([self._places, *keys])
        order = order[self.ledger.live[order]]
        again = np.zeros(len(self._ids), bool)
        again[order[1:]] = np.all([np.diff(key[order]) == 0 for key in keys], axis=0)
        self.ledger.skip("repeated finisher", again)

    def _finishing_places(self, rows: Rows) -> Floats:
        """NaN for non-finishers. Place 0 marks one, unless the places are counted from it."""
        places, events = self._places[rows], self._events[rows]
        if self._are_places and (zeros := places == 0).any():
            is_last = np.append(events[1:] != events[:-1], True)
            in_all = len(np.unique(events[zeros])) > 0.9 * len(np.unique(events))
            in_order = (np.diff(places) >= 0)[~is_last[:-1] & ~zeros[1:]].all()
            come_last = in_order and (places[is_last] == 0).mean() > 0.9
            if not in_all or come_last or zeros.sum() > 1.5 * (places == 1).sum():
                places = np.where(zeros, np.nan, places)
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


def _within_leagues(lists: Matches, league: Ids) -> Matches:
    """Those whom a list leaves out are last on it only if they are of its league."""
    entries = everyone_in(lists)
    assert entries.sources is not None
    leagues = league[entries.source_rows].astype(np.int64)
    members = leagues[entries.contests] * len(lists.players) + entries.players
    own, remain = entries.only(np.isin(members, members[entries.sources >= 0]))
    return with_entries(lists[remain], own, lists.players)
