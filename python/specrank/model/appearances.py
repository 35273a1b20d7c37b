"""Each player's dates, to look careers up in at any time."""

import numpy as np

from specrank.data.arrays import Floats, Rows
from specrank.data.columns import weights_of
from specrank.data.contests import everyone_in
from specrank.model.timeline import Timeline


class Appearances:
    """One entry for each player and date played, by player and then by time.

    Attributes
    ----------
    played : the player's matches up to and including that date.
    places : where the last of them stands among the timeline's entries, which run a, b, a, b, ...
    """

    def __init__(self, timeline: Timeline) -> None:
        entries = everyone_in(timeline.matches)
        places = np.argsort(entries.players, kind="stable")
        rows, weights = entries.contests[places], weights_of(timeline.matches)
        places, rows = places[weights[rows] > 0], rows[weights[rows] > 0]
        players, times = entries.players[places].astype(np.int64), timeline.times[rows]
        total = np.append(0, weights[rows].cumsum())
        closing = np.append((np.diff(players) != 0) | (np.diff(times) != 0), True)[: len(places)]
        self.players, self.times, self.places = players[closing], times[closing], places[closing]
        self.played = total[1:][closing] - total[np.searchsorted(players, self.players)]
        self._keys = self.players + 1j * self.times  # NumPy orders these by the real part first

    def up_to(self, players: Rows, times: Floats) -> tuple[Floats, Floats]:
        """The matches played by those times, and the time of the last; NaN if there is none."""
        entries = np.searchsorted(self._keys, players + 1j * times, side="right") - 1
        entries[np.append(self.players, -1)[entries] != players] = -1
        return np.append(self.played, 0)[entries], np.append(self.times, np.nan)[entries]
