"""One-sided paired Wilcoxon tests between methods, as in the paper."""

from statistics import NormalDist
from typing import Any

import numpy as np
import polars as pl

from specrank._drawing import ACCENT, axes, literal
from specrank.data.arrays import Floats

_EXACT_UP_TO = 200  # splits


def p_values(merits: dict[str, Floats]) -> pl.DataFrame:
    """For each method's results by split, where higher is better: row against column."""
    columns = {
        name: [_p_value(row - other) for row in merits.values()] for name, other in merits.items()
    }
    return pl.DataFrame({"method": list(merits), **columns})


def _p_value(differences: Floats) -> float:
    """The chance of so large a sum of positive ranks under random signs. Ties share their ranks."""
    differences = differences[np.abs(differences) > 1e-12].round(12)
    _, group, sizes = np.unique(np.abs(differences), return_inverse=True, return_counts=True)
    ranks = (2 * sizes.cumsum() - sizes + 1)[group]  # doubled, so that they are whole
    observed = int(ranks[differences > 0].sum())
    if len(ranks) > _EXACT_UP_TO:
        return NormalDist(ranks.sum() / 2, float(np.linalg.norm(ranks)) / 2).cdf(
            ranks.sum() - observed
        )
    chances = np.ones(1)  # of each sum
    for rank in ranks:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return min(float(chances[observed:].sum()), 1.0)


def draw(table: pl.DataFrame, title: str, level: float, ax: Any) -> Any:
    ax, names = axes(ax, (5.5, 5.5)), [literal(name) for name in table["method"]]
    from matplotlib.colors import ListedColormap

    better = table.drop("method").to_numpy() < level
    ax.pcolormesh(
        better,
        cmap=ListedColormap(["#f1f1ee", ACCENT]),
        vmin=0,
        vmax=1,
        edgecolors="white",
        linewidth=1,
    )
    ticks = np.arange(len(names)) + 0.5
    ax.set_xticks(ticks, names, rotation=90)
    ax.set_yticks(ticks, names)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.set(aspect="equal", ylim=(len(names), 0), title=title)
    ax.set_xlabel(f"shaded: the row beats the column (p < {level:g})")
    return ax
