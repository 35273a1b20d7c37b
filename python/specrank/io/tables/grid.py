"""Finding the table in a grid of cells: below any title, above any footer."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import polars as pl

from specrank._messages import notice, quoted
from specrank.data.frames.table import Table, is_unnamed, tidy

Row = Sequence[str]
HeaderTest = Callable[[Row], bool]

SAMPLE_ROWS = 60


def filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def usual(sizes: list[int]) -> int:
    """The commonest size; among equals, the largest."""
    return max(Counter(sizes).items(), key=lambda item: item[::-1], default=(0, 0))[0]


def header_position(rows: Sequence[Row], is_header: HeaderTest | None) -> int:
    """The first row that names known columns or, failing that, is as full as those below it."""
    sizes = [filled(row) for row in rows]
    typical = usual([size for size in sizes if size > 1] or sizes)
    # A header may lack one cell, above a column of row names.
    enough = max(typical * 3 // 4, min(typical, 2), 1)
    full = (i for i, size in enumerate(sizes) if size and size + (not rows[i][0].strip()) >= enough)
    first = next(full, 0)
    if is_header is None:
        return first
    # A title may be as wide as the table, so look a little further for known names.
    known = (
        i for i, row in enumerate(rows[: first + 4]) if 2 * sizes[i] >= typical and is_header(row)
    )
    return next(known, first)


def trimmed(table: Table) -> Table:
    """Without empty unnamed columns, trailing empty rows, or a footer of lone cells."""
    frame = table.frame
    unnamed = [series for series in frame.iter_columns() if is_unnamed(series.name)]
    frame = frame.drop(
        series.name
        for series in unnamed
        if series.null_count() >= len(series) or (series.drop_nulls().str.strip_chars() == "").all()
    )
    tail = frame.tail(2_000)
    cells = [tidy(series).to_list() for series in tail.iter_columns()]
    end, footer = frame.height, None
    for row in reversed(list(zip(*cells, strict=True))):
        present = [cell for cell in row if cell is not None]
        if present and not (len(present) == 1 and row[0] and len(row) > 2 and _is_prose(row[0])):
            break
        end, footer = end - 1, (f"{table.place(end - 1)}, {quoted(row[0])}" if present else footer)
    if footer:
        notice(f"Skipped a footer: {footer}.")
    return replace(table, frame=frame.head(end))


def _is_prose(cell: str) -> bool:
    """Unlike a name, which may stand alone in a row whose covariates are all missing."""
    return ":" in cell or cell.startswith(("#", "*", "(", "`")) or len(cell.split()) > 3


def from_rows(rows: Sequence[Row], width: int) -> pl.DataFrame:
    return pl.DataFrame(
        [
            pl.Series(
                str(j), [(row[j] or None) if j < len(row) else None for row in rows], pl.String
            )
            for j in range(width)
        ]
    )
