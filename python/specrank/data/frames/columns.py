"""From a player table's columns to a matrix of unscaled covariates."""

import numpy as np
import polars as pl

from specrank._messages import count, listing, notice, quoted
from specrank.data.arrays import Floats, Rows
from specrank.data.encoding import Source
from specrank.data.frames.players import PlayerTable
from specrank.data.frames.table import Table, tidy
from specrank.data.frames.units import measured, unit_of

MAX_LEVELS = 100


def find_sources(players: PlayerTable) -> list[Source]:
    """Which columns are numbers, which are categories, and which say nothing about skill."""
    table = players.cells
    sources: list[Source] = []
    names = []
    for column in players.columns:
        values, stray = table.numbers(column)
        if players.is_serial_number(column):
            names.append(column)
        elif (unit := unit_of(table, column)) != "number" or np.isfinite(
            values
        ).sum() > stray.sum():
            sources.append(Source(column, None, unit))
        elif stray.any():
            text = _categories(table, column).drop_nulls().alias("level").to_frame()
            counts = text.group_by(folded=pl.col("level").str.to_lowercase()).agg(
                pl.col("level").min(), count=pl.len()
            )
            levels, filled = counts.height, int(counts["count"].sum())
            if filled > 2 and levels > filled * (0.5 if levels > 20 else 0.9):
                names.append(column)
                continue
            if levels > MAX_LEVELS:
                notice(
                    f"Column {quoted(column)} has {levels:,} categories; all but the {MAX_LEVELS} "
                    "commonest are treated as gaps."
                )
            common = counts.sort(["count", "level"], descending=[True, False]).head(MAX_LEVELS)
            if levels:
                sources.append(Source(column, sorted(common["level"])))
    if names:
        notice(f"Left out of the covariates, as names or ids: {listing(names)}.")
    return sources


def _categories(table: Table, column: str) -> pl.Series:
    text = tidy(table.frame[column])
    gap = text.str.to_lowercase().is_in(["na", "n/a", "#n/a", "nan", "null", "<na>"])
    if (text.str.contains("^[A-Z]{2,4}$") & ~gap).any():
        gap &= text != "NA"  # among codes such as EU and SA, it is North America
    return text.set(gap.fill_null(False), None)


def table_values(table: Table, sources: list[Source], rows: Rows | None = None) -> Floats:
    """The table's unscaled covariates, NaN in gaps. A row of -1 is all gaps."""
    blocks = [np.empty((len(table), 0))]
    for name, levels, unit in sources:
        column = table.column_named(name, "a covariate when the model was fitted")
        if levels is None:
            values, stray = measured(table, column, unit)
            stray = stray | (np.abs(values) > 1e100)
            if stray.any():
                notice(
                    f"{table.cell(stray.argmax(), column)}, which is not a number. "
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
