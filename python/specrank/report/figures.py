"""The numbers behind each picture, shared by the HTML report and the Matplotlib plots."""

import numpy as np
import polars as pl

from specrank.data.arrays import NOTHING, Floats
from specrank.rankers.base import Ranker
from specrank.rankers.leaderboard import effects, ranks
from specrank.rankers.pairings import probabilities


def head_to_head(model: Ranker, top: int) -> tuple[list[str], Floats]:
    """The best players' names, and the chance that the row beats the column on neutral ground."""
    best, names = ranks(model.scores_)[0][:top], model._fitted.names
    a, b = (side.ravel() for side in np.meshgrid(best, best, indexing="ij"))
    chances = probabilities(model, a, b, np.zeros(len(a)), NOTHING).reshape(len(best), -1)
    labels = [str((names is not None and names[i]) or model.players_[i]) for i in best]
    return labels, chances


def standardised_effects(model: Ranker, interval: float, top: int) -> pl.DataFrame:
    """The largest effects, per standard deviation of their covariate, with any known bounds."""
    fit = model._fitted
    if model.scale_ == "log-odds":
        size = (pl.col("standardised") / pl.col("effect")).fill_nan(0)
        table = effects(model, interval).select(
            "term",
            effect="standardised",
            lower=pl.col("lower") * size,
            upper=pl.col("upper") * size,
        )
    elif hasattr(model, "coef_") and fit.x is not None and fit.encoding is not None:
        effect = model.coef_ * np.nan_to_num(fit.encoding.scale, posinf=0) * fit.x.std(axis=0)
        table = pl.DataFrame(
            {"term": model.feature_names_, "effect": effect, "lower": effect, "upper": effect}
        )
    else:
        return pl.DataFrame(schema={"term": str, "effect": float, "lower": float, "upper": float})
    return table.sort(pl.col("effect").abs(), descending=True, maintain_order=True).head(top)
