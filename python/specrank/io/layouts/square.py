"""Square tables of wins, in which the row beats the column."""

import numpy as np

from specrank._messages import listing, notice
from specrank.data.arrays import Floats, Labels
from specrank.data.frames.table import Table, is_unnamed, tidy
from specrank.data.labels import as_text, locate
from specrank.data.matches import Matches
from specrank.errors import InputError

_TOTALS = ("total", "totals", "sum", "wins", "losses")


def read_square(table: Table, without_row_names: bool) -> Matches | None:
    """None if the table is not one. Without row names it must be numbers, with a blank diagonal."""
    if not 2 <= len(table.columns) <= 10_000 or len(table) > 2 * len(table.columns) + 20:
        return None
    cells = [tidy(series) for series in table.frame.iter_columns()]
    rows = np.flatnonzero(np.any([series.is_not_null().to_numpy() for series in cells], axis=0))
    if without_row_names:
        columns = [column for column in table.columns if not is_unnamed(column)]
        return _unlabelled(table, columns) if len(table) == len(columns) else None

    columns = [c for c in table.columns[1:] if not is_unnamed(c) and c.casefold() not in _TOTALS]
    row_names = cells[0].fill_null("").to_numpy()
    rows = np.array([row for row in rows if row_names[row].casefold() not in _TOTALS], np.int64)
    names, given = _names(columns), row_names[rows]
    position = locate(given, names)
    if len(columns) < 2 or len(set(position[position >= 0])) <= max(len(rows), len(columns)) / 2:
        return None
    if (position < 0).any() or len(set(position)) != len(rows) or len(rows) != len(columns):
        odd = [*given[position < 0], *np.delete(names, position[position >= 0])]
        raise InputError(
            f"{table.source} looks like a square table of wins, but its rows and columns differ: "
            f"{listing(odd or given.tolist())}. Give each player one row and one column."
        )
    if (respelled := given != names[position]).any():
        notice(
            f"Rows {listing(given[respelled])} were matched to columns "
            f"{listing(names[position][respelled])}, which differ only in case."
        )
    order = np.argsort(position)
    return Matches.from_matrix(_wins(table, columns, rows[order]), "wins", players=given[order])


def _names(columns: list[str]) -> Labels:
    return np.array([as_text(column) for column in columns], dtype=object)


def _unlabelled(table: Table, columns: list[str]) -> Matches | None:
    values = np.column_stack([table.numbers(column)[0] for column in columns])
    if np.nan_to_num(values.diagonal()).any() or np.isfinite(values).sum() < len(columns) - 1:
        return None
    wins = _wins(table, columns, np.arange(len(columns)))
    return Matches.from_matrix(wins, "wins", players=_names(columns))


def _wins(table: Table, columns: list[str], rows: Labels) -> Floats:
    wins = np.zeros((len(columns), len(columns)))
    for j, column in enumerate(columns):
        numbers, stray = table.numbers(column)
        values = numbers[rows]
        bad = (stray[rows] | (values < 0) | np.isinf(values)) & (np.arange(len(rows)) != j)
        if bad.any():
            raise InputError(
                f"{table.cell(rows[bad.argmax()], column)}; it must be a count of wins, or empty."
            )
        wins[:, j] = np.nan_to_num(values)
    return wins
