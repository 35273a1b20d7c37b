"""Both names in one cell, as in "Ila vs. Oren"."""

import re
from dataclasses import replace

import polars as pl

from specrank.data.frames.table import Table, tidy
from specrank.io.layouts.sample import Sample

_JOINTS = (r"vs\.?|v\.?|versus|@|at|x", r"def\.?|defeats|defeated|beats?|bt\.?|d\.|>", "[-–—]")


def with_names_split(sample: Sample) -> Table | None:
    """The table with that column as two, and with the home side if "@" tells it."""
    for kind, joint in enumerate(_JOINTS):
        pattern = rf"(?i)^(.+?)\s+({joint})\s+(.+)$"
        for column in sample.others()[:100]:
            parts = (
                [found for cell in column.given if (found := re.match(pattern, cell))]
                if column.holds_names
                else []
            )
            firsts, seconds = ({found[i] for found in parts} for i in (1, 3))
            telling = firsts & seconds or any(found[2].startswith("v") for found in parts)
            if telling and len(parts) >= 0.8 * len(column.given):
                return _split(sample.whole, column.name, pattern, decided=kind == 1)
    return None


def _split(table: Table, column: str, pattern: str, decided: bool) -> Table:
    first, joint, second = tidy(table.frame[column]).str.extract_groups(pattern).struct.unnest()
    marks = ("winner", "loser") if decided else ("first", "second")
    added = [
        side.alias(f"{column} ({mark})") for side, mark in zip((first, second), marks, strict=True)
    ]
    if (away := joint.is_in(["@", "at"])).any():
        added.append(
            away.replace_strict({True: "away", False: "home"}, default=None).alias("at home")
        )
    kept = table.without([column, *(series.name for series in added)]).frame.get_columns()
    return replace(table, frame=pl.DataFrame(added).hstack(kept))
