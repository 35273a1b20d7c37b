"""The numbers behind each picture, shared by the HTML report and the Matplotlib plots."""

import numpy as np
import polars as pl

from specrank.data.arrays import Floats, Rows
from specrank.data.contests import EXTRA_PLAYER
from specrank.data.matches import unchecked
from specrank.fitting.fitted import Fit
from specrank.fitting.likelihood import Likelihood
from specrank.model.timeline import EXPERIENCE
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


def head_to_head(fit: Fit, best: Rows) -> tuple[list[str], Floats]:
    """The players' names, and the chance that the row beats the column on neutral ground."""
    a, b = (side.ravel() for side in np.meshgrid(best, best, indexing="ij"))
    chances = probabilities(fit, unchecked(fit.matches.players, a=a, b=b)).reshape(len(best), -1)
    return fit.shown_names(best), chances


def comparable_effects(fit: Fit, interval: float, top: int, shown: View) -> pl.DataFrame:
    """The largest effects, with any known bounds. A quantity's is for one standard deviation."""
    if isinstance(fit.method, Likelihood):
        whole = _COUNTED_WHOLE + _flags(fit)
        is_whole = pl.col("against").is_not_null() | pl.col("term").is_in(whole)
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
        deviations = np.nan_to_num(fit.encoding.scale, posinf=0) * fit.x.std(axis=0)
        is_flag = np.isin(fit.encoding.names, _flags(fit))
        effect = fit.coefficients * np.where(is_flag, 1, deviations)
        table = pl.DataFrame(
            {"term": fit.encoding.names, "effect": effect, "lower": effect, "upper": effect}
        )
    else:
        return pl.DataFrame(schema={"term": str, "effect": float, "lower": float, "upper": float})
    return table.sort(pl.col("effect").abs(), descending=True, maintain_order=True)[:top]


def _flags(fit: Fit) -> list[str]:
    """The encoded covariates that are 0 or 1, but for gaps."""
    if fit.x is None or (encoding := fit.encoding) is None:
        return []
    allowed = (encoding.apply(np.full((1, fit.x.shape[1]), value)) for value in (0, 1, np.nan))
    is_flag = np.any([np.isclose(fit.x, row) for row in allowed], axis=0).all(axis=0)
    return [name for name, flag in zip(encoding.names, is_flag, strict=True) if flag]
