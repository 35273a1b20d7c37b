"""From a player table's columns to a matrix of unscaled covariates."""

import numpy as np
import polars as pl

from specrank._messages import count, listing, notice
from specrank.data.arrays import Floats, Rows
from specrank.data.encoding import Source
from specrank.data.frames.players import PlayerTable
from specrank.data.frames.table import Table, tidy
from specrank.data.frames.units import measured, unit_of

MAX_LEVELS = 100
_MOST_LEVELS = 300  # in all columns; each is a dense column of the model


def find_sources(players: PlayerTable) -> list[Source]:
    """Which columns are numbers, which are categories, and which say nothing about skill."""
    table, names = players.cells, []
    numeric: dict[str, str] = {}
    levels: dict[str, list[tuple[str, int]]] = {}
    for column in players.columns:
        if players.is_serial_number(column):
            names.append(column)
            continue
        values, stray = measured(table, column, unit := unit_of(table, column))
        if unit != "number" or np.isfinite(values).sum() > stray.sum():
            numeric[column] = unit
        elif stray.any():
            counts = _level_counts(table, column)
            filled = sum(players for _, players in counts)
            if filled > 2 and len(counts) > filled * (0.5 if len(counts) > 20 else 0.9):
                names.append(column)
            elif counts:
                levels[column] = counts
    if names:
        notice(f"Left out of the covariates, as names or ids: {listing(names)}.")
    kept = _commonest(levels)
    return [
        Source(column, None, numeric[column]) if column in numeric else Source(column, kept[column])
        for column in players.columns
        if column in numeric or column in kept
    ]


def _level_counts(table: Table, column: str) -> list[tuple[str, int]]:
    """The commonest first."""
    text = _categories(table, column).drop_nulls().alias("level").to_frame()
    counts = text.group_by(folded=pl.col("level").str.to_lowercase()).agg(
        pl.col("level").min(), count=pl.len()
    )
    return counts.sort(["count", "level"], descending=[True, False]).select("level", "count").rows()


def _commonest(levels: dict[str, list[tuple[str, int]]]) -> dict[str, list[str]]:
    """Each column's levels, as many as the table can afford."""
    most = MAX_LEVELS
    while most > 2 and sum(min(len(counts), most) for counts in levels.values()) > _MOST_LEVELS:
        most -= 1
    if cut := [column for column, counts in levels.items() if len(counts) > most]:
        notice(
            f"There are up to {max(map(len, levels.values())):,} categories in {listing(cut)}; all "
            f"but the {most} commonest of each are treated as gaps."
        )
    return {
        column: sorted(level for level, _ in counts[:most]) for column, counts in levels.items()
    }


def _categories(table: Table, column: str) -> pl.Series:
    text = tidy(table.frame[column])
    gap = text.str.to_lowercase().is_in(["na", "n/a", "#n/a", "nan", "null", "<na>"])
    if (text.str.contains("^[A-Z]{2,4}$") & ~gap).any():
        gap &= text != "NA"  # among codes such as EU and SA, it is North America
    return text.set(gap.fill_null(False), None)


def table_values(table: Table, sources: list[Source], rows: Rows | None) -> Floats:
    """The table's unscaled covariates, NaN in gaps. A row of -1 is all gaps."""
    blocks = [np.empty((len(table), 0))]
    for name, levels, unit in sources:
        column = table.column_named(name, "a covariate when the model was fitted")
        if levels is None:
            values, stray = measured(table, column, unit)
            stray = stray | (huge := np.abs(values) > 1e100)
            if stray.any():
                fault = "too large" if huge[stray.argmax()] else "not a number"
                notice(
                    f"{table.cell(stray.argmax(), column)}, which is {fault}. "
                    f"{count(int(stray.sum()), 'such cell')} became a gap, filled with the mean."
                )
            blocks.append(np.where(stray, np.nan, values)[:, None])
        else:
            index = {level.lower(): code for code, level in enumerate(levels)}
            text = _categories(table, column).str.to_lowercase()
            codes = text.replace_strict(index, default=-1, return_dtype=pl.Int32).fill_null(-1)
            one_hot = np.vstack([np.eye(len(levels)), np.full(len(levels), np.nan)])
            blocks.append(one_hot[codes.to_numpy()])
    values = np.hstack(blocks)
    if rows is not None:
        values = values[rows]
        values[rows < 0] = np.nan
    return values
