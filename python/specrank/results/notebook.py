"""How a fitted model shows itself in a notebook."""

from __future__ import annotations

from html import escape

from specrank._forking import require_polars_threads
from specrank._messages import count, printable
from specrank.data.contests import counted
from specrank.data.counts import total_count
from specrank.fitting.fitted import Fit
from specrank.results import scales
from specrank.results.history import as_of
from specrank.results.leaderboard import standings

_SHOWN = 10


def summary_html(fit: Fit) -> str:
    require_polars_threads()
    board = standings(fit).head(_SHOWN).drop("scale", "group", "last_played", "provisional")

    def row(tag: str, cells: list[object]) -> str:
        texts = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells)
        return f"<tr>{''.join(f'<{tag}>{escape(printable(text))}</{tag}>' for text in texts)}</tr>"

    body = "".join(row("td", list(cells)) for cells in board.rows())
    contests = counted(fit.matches, total_count(fit.matches))
    size = f"{count(len(fit.matches.players), 'player')}, {contests}"
    size += f", ranked as of {date}" if (date := as_of(fit)) else ""
    reason = (
        f"<p>Chosen because {escape(fit.notes['reason'])}.</p>" if "reason" in fit.notes else ""
    )
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>specrank {fit.name}</strong>: '
        f"{size}; scores are {scales.phrase(scales.view(fit).name)}. {scales.guide(fit)}</p>"
        f"{reason}<table><thead>{row('th', list(board.columns))}</thead>"
        f"<tbody>{body}</tbody></table></div>"
    )
