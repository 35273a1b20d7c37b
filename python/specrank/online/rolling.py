"""Carrying a fitted model on through later matches."""

import numpy as np

from specrank.data.columns import times_of
from specrank.data.contests import duels_of
from specrank.data.matches import Matches, altered
from specrank.fitting.fitted import Fit
from specrank.model.forecasts import Forecasts
from specrank.online.seeding import state_of


def rolled_forward(fit: Fit, later: Matches) -> Forecasts:
    """Each later match's forecast, as live ratings carry the model on from date to date.

    That stands in for updating the model every day, which is how it will be used.
    """
    state, duels = state_of(fit, None), duels_of(later)
    played, asked = (np.argsort(times_of(m, "drift"), kind="stable") for m in (later, duels))
    games, questions = (
        state.games_of(altered(m, date=times_of(m, "drift"))[order]).native
        for m, order in ((later, played), (duels, asked))
    )
    gap = np.empty(len(duels))
    gap[asked] = state.filter.follow(games, questions)
    return Forecasts.from_gaps(gap, duels, np.zeros(len(gap)))
