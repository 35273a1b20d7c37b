"""Square tables, in which a cell holds what the row's player won against the column's."""

import re

import numpy as np

from specrank._messages import listing, notice
from specrank.data.arrays import Floats, Labels, Rows
from specrank.data.frames.table import Table, is_unnamed, tidy, words
from specrank.data.labels import as_text, locate
from specrank.data.matches import Matches, altered
from specrank.data.matrix import repeats
from specrank.errors import InputError
from specrank.io.layouts.words import LOSERS

_TOTALS = {"total", "totals", "sum", "wins", "losses", "draws", "points", "pts", "score", "rank",
           "place", "rating", "elo", "sb"}  # fmt: skip
_GAMES = {"1": 1, "w": 1, "+": 1, "½": 0.5, "=": 0.5, "d": 0.5, "0": 0, "l": 0}
_SCORELINE = re.compile(r"(\d{1,4})\s?[-–:]\s?(\d{1,4})")

Square = tuple[Matches, str]  # and how it was read


def read_square(table: Table) -> Square | None:
    """None if the table is not one."""
    if not 2 <= len(table.columns) <= 10_000 or len(table) > 2 * len(table.columns) + 20:
        return None
    keys = table.columns[:3] if table.headed else []  # a crosstable may start with places or titles
    for key, is_numbered in [(key, True) for key in keys] + [(key, False) for key in keys]:
        names = tidy(table.frame[key]).fill_null("").to_numpy()
        rows = np.flatnonzero([bool(name) and name.casefold() not in _TOTALS for name in names])
        columns = [column for column in table.columns if column != key and not is_unnamed(column)]
        numbered = [str(i + 1) for i in range(len(rows))]
        is_text = not all(name.rstrip(".").isdigit() for name in names[rows])
        if is_numbered:
            if len(rows) > 2 and is_text and set(numbered) <= set(columns):
                own = [table.numbers(c)[0][row] for c, row in zip(numbered, rows, strict=True)]
                by_round = (np.array(own) > 0).sum() > 1  # nobody scores against themselves
                return None if by_round else _matches(table, numbered, rows, names[rows])
            continue
        is_key = key == table.columns[0] or len(set(names[rows]) & set(columns)) == len(rows) > 2
        if is_key and (is_text or len(table.columns) <= len(rows) + 3):
            before = table.columns[: table.columns.index(key)]
            square = _labelled(table, [c for c in columns if c not in before], rows, names[rows])
            if square and set(words(key)[:1]) & LOSERS:
                turned = altered(square[0], a=square[0].b, b=square[0].a)
                return turned, square[1].replace("row over column", "column over row")
            if square:
                return square
    return None


def _labelled(table: Table, columns: list[str], rows: Rows, given: Labels) -> Square | None:
    in_rows = {name.casefold() for name in given}
    columns = [c for c in columns if c.casefold() in in_rows or not _is_total(c)]
    names = _names(columns)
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
    return _matches(table, columns, rows[order], given[order])


def _is_total(column: str) -> bool:
    return bool(_TOTALS.intersection(words(column))) or column in ("#", "%", "No", "No.")


def _names(columns: list[str]) -> Labels:
    return np.array([as_text(column) for column in columns], dtype=object)


def read_unlabelled_square(table: Table) -> Square | None:
    """Without row names it must be numbers, with a blank diagonal."""
    columns = [column for column in table.columns if not is_unnamed(column)]
    if len(table) != len(columns) or len(columns) < 2:
        return None
    values = np.column_stack([table.numbers(column)[0] for column in columns])
    if np.nan_to_num(values.diagonal()).any() or np.isfinite(values).sum() < len(columns) - 1:
        return None
    return _matches(table, columns, np.arange(len(columns)), _names(columns))


def _matches(table: Table, columns: list[str], rows: Rows, players: Labels) -> Square:
    size = len(columns)
    points, draws, lines = np.zeros((size, size)), np.zeros((size, size)), []
    played = np.zeros((size, size))  # as far as the cell shows
    # In a double round robin, "10" and "1½" are two games each.
    by_game = any(tidy(table.frame[c]).str.contains("^(0[01½]|½[01½])$").any() for c in columns)
    for j, column in enumerate(columns):
        numbers, stray = table.numbers(column)
        stray = stray | (by_game & np.isfinite(numbers))
        played[:, j] = np.isfinite(numbers[rows])
        points[:, j] = np.nan_to_num(numbers[rows], posinf=-1)
        for i in np.flatnonzero((stray[rows] | (points[:, j] < 0)) & (np.arange(size) != j)):
            cell = str(table.frame[column][int(rows[i])]).strip().casefold()
            games = [_GAMES.get(mark) for mark in re.sub(r"[\s,/]", "", cell.replace("1/2", "½"))]
            if line := _SCORELINE.fullmatch(cell):
                lines.append((i, j, int(line[1]) - int(line[2])))
            elif None in games:
                raise InputError(
                    f"{table.cell(rows[i], column)}; it must be a count of wins, or empty."
                )
            else:
                points[i, j], draws[i, j] = sum(filter(None, games)), games.count(0.5)
                played[i, j] = len(games)
    for cells in (points, played):
        np.fill_diagonal(cells, 0)
    if lines and points.any():
        raise InputError(
            f"{table.cell(rows[lines[0][0]], columns[lines[0][1]])}, but other cells hold "
            "counts. Write them all one way."
        )
    if len(set(players)) < size:
        raise InputError(
            f"{table.source} looks like a square table, but two rows have the same name. "
            "Give each player one row."
        )
    if lines:
        return _from_lines(np.array(lines), players, table.source)
    is_half = not (np.triu(played).any() and np.tril(played).any())
    if is_half and (points <= played).all() and (points < played).any() and points.any():
        matches = _from_points(points + (played - points).T, draws + draws.T, players, table.source)
        return matches[0], "half a crosstable, with 1 where the row won and 0 where it lost"
    return _from_points(points, draws, players, table.source)


def _from_lines(lines: Rows, players: Labels, source: str) -> Square:
    """A grid of home games; or, if each cell mirrors its opposite, of games listed twice."""
    a, b, lead = lines.T
    grid = np.full((len(players), len(players)), np.nan)
    grid[a, b] = lead
    odd = np.isfinite(grid[b, a]) & (grid[b, a] != -lead)
    mirrored = not odd.any()
    if 0 < odd.sum() <= np.isfinite(grid[b, a]).sum() / 5:
        raise InputError(
            f"{source} gives each game twice, but the two cells of "
            f"{listing(players[[a[odd][0], b[odd][0]]])} disagree. Mend one."
        )
    kept = (a < b) | np.isnan(grid[b, a]) if mirrored else np.ones(len(a), bool)
    home = None if mirrored else np.ones(len(a))
    matches = Matches(a[kept], b[kept], lead[kept], players=len(players), home=home)
    how = "a grid of scores, the row's first" + ("" if mirrored else " and at home")
    return altered(matches, players=players), how


def _from_points(points: Floats, draws: Floats, players: Labels, source: str) -> Square:
    """Half a point to each of two players is a draw."""
    if not points.any():
        raise InputError(
            f"{source} looks like a square table of wins, but has none. Give counts of wins."
        )
    draws = np.maximum(np.minimum(draws, draws.T), (points % 1 == 0.5) & (points.T % 1 == 0.5))
    how = "a square table of wins, row over column"
    if not draws.any():
        return Matches.from_matrix(points, "wins", players=players), how
    tallies = np.array([points - draws / 2, np.triu(draws)])
    entries, weight = repeats(tallies.ravel())
    drawn, a, b = np.unravel_index(entries, tallies.shape)
    matches = Matches(a, b, 1.0 - drawn, players=len(players), weight=weight)
    return altered(matches, players=players), f"{how}, with ½ for a draw"
