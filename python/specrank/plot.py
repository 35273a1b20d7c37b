"""The report's pictures, for Matplotlib. Each draws on `ax` or a new figure, and returns it."""

import numbers
import textwrap
from typing import Any

import numpy as np
import polars as pl

from specrank._drawing import ACCENT, axes, literal, shorten_dates
from specrank._forking import require_polars_threads
from specrank._messages import quoted
from specrank.errors import InputError
from specrank.evaluation.holdout import held_out
from specrank.rankers.base import Ranker, fit_of
from specrank.report import figures
from specrank.results import scales
from specrank.results.leaderboard import Selection, label_series, standings
from specrank.results.leaderboard import history as history_of
from specrank.results.pairings import positions_of

__all__ = ["calibration", "effects", "head_to_head", "history", "leaderboard"]


def leaderboard(
    model: Ranker, top: int = 20, interval: float = 0.95, ax: Any = None, *, retired: bool = False
) -> Any:
    """The best players' scores, with their intervals. `retired` keeps those who no longer play."""
    fit = fit_of(model)
    board = standings(fit, interval, selection=Selection(retired=retired))[: _checked(top)]
    names = pl.Series(fit.shown_names(figures.leaders(fit, top, retired)), dtype=pl.String)
    label = f"{_score_label(model, interval)}\n{textwrap.fill(scales.guide(fit), 60)}"
    return _dots(names, board["score"], board["lower"], board["upper"], label, ax)


def history(
    model: Ranker, players: Any = None, top: int = 5, interval: float = 0.95, ax: Any = None
) -> Any:
    """Scores over time, with bands. By default, of the `top` best who still play."""
    fit = fit_of(model)
    chosen = figures.leaders(fit, _checked(top)) if players is None else positions_of(fit, players)
    table, ax = history_of(fit, fit.matches.players[chosen], interval), axes(ax, (7.5, 4))
    labels = label_series("player", fit.matches.players[chosen])
    lines = []
    for label in labels:
        own = table.filter(table["player"] == label)
        dates, marker = own["date"].to_numpy(), "o" if len(own) == 1 else ""
        lines += ax.plot(dates, own["score"].to_numpy(), marker=marker)
        bounds = own["lower"].to_numpy(), own["upper"].to_numpy()
        ax.fill_between(dates, *bounds, color=lines[-1].get_color(), alpha=0.15, linewidth=0)
    ax.legend(lines, [literal(name) for name in fit.shown_names(chosen)], frameon=False)
    ax.set_ylabel(_score_label(model, interval))
    if table["date"].dtype.is_temporal():
        shorten_dates(ax)
    return ax


def effects(model: Ranker, top: int = 20, interval: float = 0.95, ax: Any = None) -> Any:
    """The largest covariate effects."""
    require_polars_threads()
    fit = fit_of(model)
    table = figures.comparable_effects(fit, interval, _checked(top), scales.view(fit))
    if table.is_empty():
        raise InputError(
            "This model has no linear effects. Fit hybrid, btlr, svdc or cc with covariates."
        )
    label = f"effect ({model.scale_}); of a quantity, for one standard deviation"
    ax = _dots(table["term"], table["effect"], table["lower"], table["upper"], label, ax)
    ax.axvline(0, color="grey", linewidth=0.8, zorder=0)
    return ax


def head_to_head(model: Ranker, top: int = 10, ax: Any = None) -> Any:
    """The chance that each of the best players beats each other."""
    fit = fit_of(model)
    if not len(best := figures.leaders(fit, _checked(top))):
        raise InputError(f"top is {top}, which leaves nobody to compare. Give 2 or more.")
    names, chances = figures.head_to_head(fit, best)
    ax, labels = (
        axes(ax, (3 + 0.4 * len(names), 2.5 + 0.4 * len(names))),
        [literal(n) for n in names],
    )
    ax.imshow(np.where(np.eye(len(names)), np.nan, chances), cmap="RdBu", vmin=-0.2, vmax=1.2)
    for (row, column), chance in np.ndenumerate(chances):
        if row != column:
            ax.text(column, row, f"{100 * chance:.0f}", ha="center", va="center", fontsize=8)
    ax.set_xticks(range(len(names)), labels, rotation=45, ha="right")
    ax.set_yticks(range(len(names)), labels)
    ax.set_title("Chance that the row beats the column (%)")
    return ax


def calibration(model: Ranker, ax: Any = None) -> Any:
    """Predicted against observed wins on held-out matches. This fits the model again."""
    result = held_out(fit_of(model))
    if result is None:
        raise InputError("There are too few results to hold any out. Give at least 20 matches.")
    ax = axes(ax, (4.5, 4.5))
    ax.plot([0.5, 1], [0.5, 1], color="grey", linewidth=0.8)
    points = [(point.predicted, point.observed) for point in result.calibration]
    ax.plot(*zip(*points, strict=True), "o-", color=ACCENT)
    ax.set(xlabel="predicted chance of the favourite", ylabel="share won, with draws as half")
    ax.set_title(f"Held out: accuracy {result.accuracy:.3f}, log loss {result.log_loss:.3f}")
    return ax


def _checked(top: int) -> int:
    """As in a slice, a negative one leaves out that many of the last."""
    if not (top is None or isinstance(top, numbers.Integral)):
        raise InputError(f"top is {quoted(top)}; it must be a whole number.")
    return top


def _score_label(model: Ranker, interval: float) -> str:
    return f"score ({model.scale_}), with {100 * interval:g}% interval"


def _dots(
    names: pl.Series, value: pl.Series, lower: pl.Series, upper: pl.Series, label: str, ax: Any
) -> Any:
    ax, rows = axes(ax, (6.5, 1 + 0.28 * len(names))), np.arange(len(names))
    ax.hlines(rows, lower.to_numpy(), upper.to_numpy(), color=ACCENT, alpha=0.4, linewidth=3)
    ax.plot(value.to_numpy(), rows, "o", color=ACCENT)
    ax.set_yticks(rows, [literal(name) for name in names])
    ax.set(xlabel=label, ylim=(len(names) - 0.5, -0.5))
    return ax
