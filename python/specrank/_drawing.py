"""What the Matplotlib plots share."""

from typing import Any

from specrank._messages import printable
from specrank.errors import InputError

ACCENT = "#2456a6"


def axes(ax: Any, size: tuple[float, float]) -> Any:
    """The caller's axes, or those of a new figure."""
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError:
        raise InputError("Plots need Matplotlib: install specrank's extra 'plot'.") from None
    ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def literal(label: object) -> str:
    """Text that Matplotlib will not read as mathematics, cut to fit an axis."""
    text = printable(str(label))
    return (text if len(text) <= 32 else text[:31] + "…").replace("$", r"\$")


def shorten_dates(ax: Any) -> None:
    """Whole dates would run into each other."""
    from matplotlib.dates import ConciseDateFormatter

    concise: Any = ConciseDateFormatter  # it has no annotations
    ax.xaxis.set_major_formatter(concise(ax.xaxis.get_major_locator()))
