"""Carrying a fitted model on through later matches."""

from dataclasses import replace

import numpy as np

from specrank.data.columns import times_of
from specrank.data.contests import duels_of
from specrank.data.matches import Matches, altered
from specrank.fitting.fitted import Fit
from specrank.model.forecasts import Forecasts
from specrank.model.terms.matchups import Matchups
from specrank.online.seeding import state_of


def rolled_forward(fit: Fit, later: Matches) -> Forecasts:
    """Each later match's forecast, as live ratings carry the model on from date to date.

    That stands in for updating the model every day, which is how it will be used.
    """
    state, duels = state_of(fit, None), duels_of(later)
    played, asked = (np.argsort(times_of(m, "drift"), kind="stable") for m in (later, duels))
    games, questions = (
        state.admitted(replace(state.games_of(_plain(fit, m)[order]), clock=None)).native
        for m, order in ((later, played), (duels, asked))
    )
    gap = np.empty(len(duels))
    gap[asked] = state.filter.follow(games, questions)
    return Forecasts.from_gaps(gap, duels, np.zeros(len(gap)))


def _plain(fit: Fit, matches: Matches) -> Matches:
    """With every date, and with any matchups as offsets."""
    offset = matches.offset
    if fit.settings["matchups"] and fit.x is not None:
        known = np.zeros(len(matches)) if offset is None else offset
        offset = known + Matchups.between(fit.estimate, matches, fit.x)
    return altered(matches, date=times_of(matches, "drift"), offset=offset, cluster=None)
