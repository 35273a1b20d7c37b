"""The model that combines everything known about a player."""

from dataclasses import dataclass
from typing import Literal

from specrank.fitting.hybrid import Hybrid
from specrank.model.settings import Draws, Switch, Tunable
from specrank.rankers.base import KernelRanker


@dataclass(kw_only=True, eq=False, repr=False)
class HybridRank(KernelRanker):
    """r = covariates + the place in the schedule + an effect of the player's own, which may drift.

    P(a wins) = ε + (1 - 2ε)·σ(r_a - r_b + home). Covariates have a linear and a kernel part.

    Parameters
    ----------
    own_scale, linear_scale, kernel_scale
        The prior standard deviation, in log-odds, that each part adds to a score. 0 leaves the
        part out; "cv" fits it by marginal likelihood.
    epsilon
        ε, the lapse rate: the chance that a result is flipped whatever the gap in skill.
    margins
        Whether a wide win weighs more than a narrow one. "auto" fits by how much.
    activity
        Whether log(1 + matches played) is a covariate, which helps where the strong play more.
        With dates it is experience instead, counted from earlier dates only.
    half_life
        The days after which a match counts half: a number, "cv", or None for no decay.
    drift
        The standard deviation of a year's change in a score, in log-odds. 0 is one score for all
        time. "auto": fitted, if there are dates.
    reversion
        The rate, a year, at which a drifting score is pulled back to the mean.
    schedule
        Whether a player's level is also learned from whom they meet, as on a ladder. "moving"
        lets that level change through time, for a ladder that pairs by current skill.
    draws
        "davidson" allows for how little results vary where draws are common, and "half" counts each
        as half a win and half a loss. "auto": the first, if there are enough draws and
        own_scale is "cv".
    attrition
        Whether a race's places are settled from the back, as where a crash can put anyone last.
        "auto": as far as the finishing orders are likelier that way.
    matchups
        "auto" or True fits which kinds of player beat which, from the two sides' covariates.
    """

    own_scale: Tunable = "cv"
    linear_scale: Tunable = "cv"
    kernel_scale: Tunable = "cv"
    epsilon: Tunable = "cv"
    margins: Switch = "auto"
    activity: Switch = "auto"
    half_life: Tunable | None = None
    drift: float | Literal["auto"] = "auto"
    reversion: Tunable = "cv"
    schedule: Switch | Literal["moving"] = "auto"
    draws: Draws = "auto"
    attrition: Switch = "auto"
    matchups: Switch = False

    _method = Hybrid()
