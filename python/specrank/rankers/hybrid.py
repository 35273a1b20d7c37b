"""The model that combines everything known about a player."""

from dataclasses import dataclass

from specrank.fitting.hybrid.model import Hybrid
from specrank.fitting.settings import Switch, Tunable
from specrank.rankers.base import KernelRanker


@dataclass(kw_only=True, eq=False, repr=False)
class HybridRank(KernelRanker):
    """r = a linear part + a kernel part + a term of the player's own.

    P(a wins) = ε + (1 - 2ε)·σ(r_a - r_b + home). Without covariates only the last part remains.

    Parameters
    ----------
    own_scale, linear_scale, kernel_scale
        The prior standard deviation, in log-odds, that each part adds to a score. 0 leaves the
        part out; "cv" fits it by marginal likelihood.
    epsilon
        ε, the chance that a result is flipped whatever the gap in skill.
    margins
        Whether a wide win counts for more than a narrow one. "auto": if that validates better.
    activity
        Whether log(1 + matches played) is a covariate, which helps where winners play on.
    half_life
        The days after which a match counts half: a number, "cv", or None for no decay.
    """

    own_scale: Tunable = "cv"
    linear_scale: Tunable = "cv"
    kernel_scale: Tunable = "cv"
    epsilon: Tunable = "cv"
    margins: Switch = "auto"
    activity: Switch = "auto"
    half_life: Tunable | None = None

    _method = Hybrid()
