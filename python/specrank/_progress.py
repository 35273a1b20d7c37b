"""Progress on standard error, shown only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(
    task: str, total: int | None = None, shown: bool = True
) -> Iterator[Callable[[], None]]:
    """Yields a function to call after each step. Without a total, it is a spinner."""
    if not (shown and sys.stderr is not None and sys.stderr.isatty()):
        yield lambda: None
        return
    from rich import progress as parts
    from rich.console import Console

    columns = [parts.SpinnerColumn(), parts.TextColumn(task), parts.TimeElapsedColumn()]
    if total is not None:
        columns[2:2] = [parts.BarColumn(), parts.MofNCompleteColumn()]
    console = Console(file=sys.stderr)
    with parts.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        key = bar.add_task(task, total=total)
        yield lambda: bar.advance(key)
