"""Progress on standard error, shown only on a terminal."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from specrank._messages import is_quiet

PATIENCE = 1.5  # seconds
_on_show = threading.Lock()  # one at a time, the outermost


def _is_watched() -> bool:
    return not is_quiet.get() and sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def progress(
    task: str, total: int | None = None, shown: bool = True
) -> Iterator[Callable[[], None]]:
    """Yields a function to call after each step. Without a total, it is a spinner."""
    if not (_is_watched() and _on_show.acquire(blocking=False)):
        yield lambda: None
        return
    try:
        with ExitStack() as stack:
            yield _start(task, total, stack) if shown else lambda: None
    finally:
        _on_show.release()


@contextmanager
def progress_if_slow(task: str) -> Iterator[None]:
    """A spinner that appears once the work has taken a while. Workers show none."""
    workers = sys.modules.get("multiprocessing")
    is_worker = workers is not None and workers.parent_process() is not None
    if is_worker or not (_is_watched() and _on_show.acquire(blocking=False)):
        yield
        return
    with ExitStack() as stack:
        stack.callback(_on_show.release)
        timer = threading.Timer(PATIENCE, _start, (task, None, stack))
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()


def _start(task: str, total: int | None, stack: ExitStack) -> Callable[[], None]:
    from rich import progress as parts
    from rich.console import Console

    columns = [parts.SpinnerColumn(), parts.TextColumn(task), parts.TimeElapsedColumn()]
    if total is not None:
        columns[2:2] = [parts.BarColumn(), parts.MofNCompleteColumn()]
    console = Console(file=sys.stderr)
    bar = parts.Progress(*columns, console=console, transient=True, redirect_stdout=False)
    key = stack.enter_context(bar).add_task(task, total=total)
    return lambda: bar.advance(key)
