"""One-sided paired Wilcoxon tests between methods, as in the paper."""

import warnings
from typing import Any

import numpy as np
import polars as pl

from specrank._drawing import ACCENT, axes, literal
from specrank.data.arrays import Floats


def p_values(merits: dict[str, Floats]) -> pl.DataFrame:
    """For each method's results by split, where higher is better: row against column."""
    from scipy.stats import wilcoxon

    def p_value(differences: Floats) -> float:
        differences = differences[np.abs(differences) > 1e-12].round(12)
        if not len(differences):
            return 1.0
        # With ties, SciPy's default permutes, which takes seconds a pair.
        tied = len(np.unique(np.abs(differences))) < len(differences)
        method: Any = "exact" if not tied and len(differences) <= 50 else "approx"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # older SciPy objects to approximating small samples
            return float(wilcoxon(differences, alternative="greater", method=method).pvalue)

    columns = {
        name: [p_value(row - other) for row in merits.values()] for name, other in merits.items()
    }
    return pl.DataFrame({"method": list(merits), **columns})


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
