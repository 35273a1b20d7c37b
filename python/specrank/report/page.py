"""One self-contained HTML page. Users' text goes in as JSON, and is only ever shown as text."""

import base64
import hashlib
import json
from dataclasses import asdict
from html import escape
from importlib.resources import files
from string import Template
from typing import Any, Literal

import polars as pl

from specrank._forking import require_polars_threads
from specrank._messages import count, printable
from specrank._system import FilePath, atomic_write
from specrank.data.counts import total_count
from specrank.evaluation.holdout import held_out
from specrank.fitting.fitted import Fit
from specrank.rankers.base import Ranker, fit_of
from specrank.report import figures
from specrank.results import scales
from specrank.results.diagnostics import diagnose
from specrank.results.history import as_of
from specrank.results.leaderboard import standings


def write_report(
    model: Ranker,
    path: FilePath,
    *,
    title: str = "Leaderboard",
    interval: float = 0.95,
    scale: Literal["elo"] | None = None,
) -> None:
    """Write a fitted model's leaderboard, effects, head-to-head chances and checks as a web page.

    The page needs no network. Measuring held-out accuracy fits the model again, up to five times.
    """
    require_polars_threads()
    style, script, template = (
        files("specrank.report").joinpath(name).read_text("utf-8")
        for name in ("page.css", "page.js", "page.html")
    )
    data = json.dumps(
        _content(fit_of(model), interval, scale), separators=(",", ":"), allow_nan=False
    )
    page = Template(template).substitute(
        title=escape(printable(title)),
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=data.replace("<", "\\u003c"),  # so that no name can close the element
    )
    with atomic_write(path) as file:
        file.write(page.encode())


def _content(fit: Fit, interval: float, scale: str | None) -> dict[str, Any]:
    board = standings(fit, interval, scale)
    names, chances = figures.head_to_head(fit, 10)
    validation = held_out(fit)
    columns = board.drop("scale", "last_played", "provisional").with_columns(
        pl.col(pl.Float64).round(3), pl.col("player").cast(pl.String)
    )
    return {
        "summary": f"{count(len(board), 'player')} and {count(total_count(fit.matches), 'match')}, "
        f"ranked by {fit.name}" + (f" as of {date}" if (date := as_of(fit)) else ""),
        "reason": fit.notes.get("reason"),
        "scale": board["scale"][0],
        "guide": f"Scores are {scales.phrase(board['scale'][0])}. {scales.guide(fit, scale)}",
        "effectScale": scales.view(fit).name,
        "interval": f"{100 * interval:g}%",
        "board": columns.to_dict(as_series=False),
        "effects": figures.standardised_effects(fit, interval, 15).rows(named=True),
        "headToHead": {"names": names, "chances": chances.round(6).tolist()},
        "heldOut": validation and asdict(validation),
        "diagnostics": diagnose(fit).messages,
    }
