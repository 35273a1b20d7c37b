"""Cells that hold more than a name: "Ila vs. Oren", "@ Wolves" or "(5) Otters"."""

import re
from dataclasses import replace

import polars as pl

from specrank.data.frames.table import Table, tidy
from specrank.io.layouts.layout import Layout
from specrank.io.layouts.sample import Column, Sample

_JOINTS = (r"vs\.?|v\.?|versus|@|at|x", r"def\.?|defeats|defeated|beats?|bt\.?|d\.|>", "[-–—]")
_AWAY = ["@", "at"]
_VENUE, _SEED = r"(?i)^(@\s*|(?:at|vs?\.?)\s+)", r"^(\(\d\d?\)|#\d\d?)\s+"


def with_names_split(sample: Sample) -> Table | None:
    """The table with that column as two, and with the home side if "@" tells it."""
    for kind, joint in enumerate(_JOINTS):
        pattern = rf"(?i)^(.+?)\s+({joint})\s+(.+)$"
        pooled = {c.name: _pooled(c, pattern) for c in sample.others()[:100] if c.holds_names}
        if any(pooled.values()):  # an event may be named after its main bout
            return _split(sample.whole, max(pooled, key=pooled.__getitem__), pattern, kind == 1)
    return None


def _pooled(column: Column, pattern: str) -> float:
    """0 unless its cells hold two names each; the higher, the more names are on both sides."""
    parts = [found for cell in column.given if (found := re.match(pattern, cell))]
    firsts, seconds = ({found[i] for found in parts} for i in (1, 3))
    telling = len(firsts & seconds) + any(found[2].startswith("v") for found in parts)
    return (telling and telling + len(column.distinct)) * (len(parts) >= 0.8 * len(column.given))


def _split(table: Table, column: str, pattern: str, decided: bool) -> Table:
    cells = tidy(table.frame[column])
    first, joint, second = cells.str.extract_groups(pattern).struct.unnest()
    away, marks = joint.is_in(_AWAY), ("winner", "loser") if decided else ("first", "second")
    sides = zip(
        (first.fill_null(cells), second), ("away", "home") if away.all() else marks, strict=True
    )
    added = [side.alias(f"{column} ({mark})") for side, mark in sides]
    added += [_venues(away)] * (away.any() and not away.all())
    kept = table.without([column, *(series.name for series in added)]).frame.get_columns()
    return replace(table, frame=pl.DataFrame(added).hstack(kept))


def _venues(away: pl.Series) -> pl.Series:
    return away.replace_strict({True: "away", False: "home"}, default=None).alias("at home")


def with_plain_names(sample: Sample, layout: Layout) -> Table | None:
    """Without a venue or a seed before the names, if they have one."""
    a, b, frame = sample[layout.a], sample[layout.b], sample.whole.frame
    names = a.distinct | b.distinct
    seeded = {re.sub(_SEED, "", name) for name in names if re.match(_SEED, name)}
    placed = [found[0].strip() for cell in b.given if (found := re.match(_VENUE, cell))]
    if len(seeded & names) > 1:
        frame = frame.with_columns(tidy(frame[c.name]).str.replace(_SEED, "") for c in (a, b))
    elif (
        layout.marks.kind == "view"
        and len(placed) > 0.3 * len(b.given)
        and not any(re.match(_VENUE, name) for name in a.distinct)
    ):
        opponents = tidy(frame[b.name])
        frame = frame.with_columns(opponents.str.replace(_VENUE, ""))
        if set(placed) & set(_AWAY):
            frame = frame.with_columns(_venues(opponents.str.contains(r"(?i)^(@|at\s)")))
    else:
        return None
    return replace(sample.whole, frame=frame)
