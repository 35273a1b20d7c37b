"""The numbers behind each picture, shared by the HTML report and the Matplotlib plots."""

import numpy as np
import polars as pl

from specrank.data.arrays import Floats, Rows
from specrank.data.matches import unchecked
from specrank.fitting.fitted import Fit
from specrank.fitting.likelihood import Likelihood
from specrank.results.effects import effects
from specrank.results.history import has_retired
from specrank.results.leaderboard import ranks
from specrank.results.pairings import probabilities


def leaders(fit: Fit, top: int) -> Rows:
    """The best of those who still play."""
    order = ranks(fit.estimate.scores)[0]
    return order[~has_retired(fit)[order]][:top]


def head_to_head(fit: Fit, top: int) -> tuple[list[str], Floats]:
    """The best players' names, and the chance that the row beats the column on neutral ground."""
    best = leaders(fit, top)
    a, b = (side.ravel() for side in np.meshgrid(best, best, indexing="ij"))
    chances = probabilities(fit, unchecked(fit.matches.players, a=a, b=b)).reshape(len(best), -1)
    return fit.shown_names(best), chances


def standardised_effects(fit: Fit, interval: float, top: int) -> pl.DataFrame:
    """The largest effects, per standard deviation of their covariate, with any known bounds."""
    if isinstance(fit.method, Likelihood):
        size = (pl.col("standardised") / pl.col("effect")).fill_nan(0)
        measured = pl.col("std_error").is_finite() & pl.col("term").ne_missing(pl.col("against"))
        table = (
            effects(fit, interval)
            .filter(measured)
            .select(
                term=pl.concat_str("term", "against", separator=" against ", ignore_nulls=True),
                effect="standardised",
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
    return table.sort(pl.col("effect").abs(), descending=True, maintain_order=True).head(top)
