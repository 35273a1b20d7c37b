"""The numbers behind each picture, shared by the HTML report and the Matplotlib plots."""

import numpy as np
import polars as pl

from specrank.data.arrays import Floats, Rows
from specrank.data.contests import EXTRA_PLAYER
from specrank.data.matches import unchecked
from specrank.fitting.dated.chronicle import EXPERIENCE
from specrank.fitting.fitted import Fit
from specrank.fitting.likelihood import Likelihood
from specrank.results.effects import effects
from specrank.results.history import has_retired
from specrank.results.leaderboard import ranks
from specrank.results.pairings import probabilities
from specrank.results.scales import View

_COUNTED_WHOLE = [EXTRA_PLAYER, EXPERIENCE[1]]


def leaders(fit: Fit, top: int, retired: bool = False) -> Rows:
    """The best of those who still play, or with `retired`, of everyone."""
    order = ranks(fit.estimate.scores)[0]
    return order[retired | ~has_retired(fit)[order]][:top]


def head_to_head(fit: Fit, top: int) -> tuple[list[str], Floats]:
    """The best players' names, and the chance that the row beats the column on neutral ground."""
    best = leaders(fit, top)
    a, b = (side.ravel() for side in np.meshgrid(best, best, indexing="ij"))
    chances = probabilities(fit, unchecked(fit.matches.players, a=a, b=b)).reshape(len(best), -1)
    return fit.shown_names(best), chances


def comparable_effects(fit: Fit, interval: float, top: int, shown: View) -> pl.DataFrame:
    """The largest effects, with any known bounds. A quantity's is for one standard deviation."""
    if isinstance(fit.method, Likelihood):
        is_whole = pl.col("against").is_not_null() | pl.col("term").is_in(_COUNTED_WHOLE)
        deviation = (pl.col("standardised") / pl.col("effect")).fill_nan(0)
        size = shown.unit * pl.when(is_whole).then(1).otherwise(deviation)
        measured = pl.col("std_error").is_finite() & pl.col("term").ne_missing(pl.col("against"))
        table = (
            effects(fit, interval)
            .filter(measured)
            .select(
                term=pl.concat_str("term", "against", separator=" against ", ignore_nulls=True),
                effect=pl.col("effect") * size,
                lower=pl.col("lower") * size,
                upper=pl.col("upper") * size,
            )
        )
    elif fit.coefficients is not None and fit.x is not None and fit.encoding is not None:
        effect = fit.coefficients * np.nan_to_num(fit.encoding.scale, posinf=0) * fit.x.std(axis=0)
        table = pl.DataFrame(
            {"term": fit.encoding.names, "effect": effect, "lower": effect, "upper": effect}
        )
    else:
        return pl.DataFrame(schema={"term": str, "effect": float, "lower": float, "upper": float})
    return table.sort(pl.col("effect").abs(), descending=True, maintain_order=True)[:top]
