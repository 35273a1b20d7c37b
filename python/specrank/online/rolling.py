"""Carrying a fitted model on through later matches."""

import numpy as np

from specrank import _core
from specrank.data.arrays import product
from specrank.data.contests import conditions_of, duels_of, leads
from specrank.data.matches import Matches, altered
from specrank.model.forecasts import Forecasts
from specrank.model.form import Form
from specrank.model.observations.wins import shares_of, weighed
from specrank.model.problem import Estimate
from specrank.model.timeline import Timeline


def rolled_forward(estimate: Estimate, later: Matches, form: Form) -> Forecasts:
    """Each later match's forecast, as the filter carries the estimate on from date to date.

    That stands in for updating the model every day, which is how it will be used.
    """
    trajectory = estimate.trajectory
    assert trajectory is not None
    timeline, drift, lasts = (
        Timeline(later, trajectory.careers),
        trajectory.drift,
        trajectory.lasts,
    )
    lane = [
        drift.rate,
        drift.reversion,
        drift.first_variance,
        form.unit,
        *trajectory.experience,
    ]
    times = np.where(trajectory.careers.played > 0, trajectory.times[lasts], np.nan)
    duels, edges = timeline.duels, None
    if len(estimate.conditions):
        edges = product(conditions_of(duels), estimate.conditions)
        edges -= trajectory.level * leads(
            duels, np.ones(len(lasts))
        )  # the filter's are not centred
        lane.append(1)
    seen = altered(weighed(duels, form), outcome=shares_of(duels, form))
    gap = timeline.arrays(seen, trajectory.idle_scale, edges).follow(
        np.transpose([lane] * _core.LANES),
        np.append(trajectory.own[lasts], estimate.home),
        np.append(trajectory.variance[lasts], 1e-3),
        np.append(times, trajectory.now),
        trajectory.base,
        1.0,
        len(duels),
    )[0]
    gap = timeline.in_given_order(gap.astype(float))
    return Forecasts.from_gaps(gap, duels_of(later), np.zeros(len(gap)))
