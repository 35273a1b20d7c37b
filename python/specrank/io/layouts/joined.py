"""Cells that hold more or less than a name: "Ila vs. Oren", "@ Wolves", "(5) Otters", "Ila"."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import polars as pl

from specrank.data.frames.table import Table, tidy, words
from specrank.io.layouts.layout import Layout
from specrank.io.layouts.sample import Column, Sample
from specrank.io.layouts.words import TELLING, word_set

_BEATS = r"def\.?|defeats|defeated|beats?|bt\.?|d\.|>"
_SCORE = r"\d{1,3}\s?[-–—:]\s?\d{1,3}|vs?\.?"  # or a fixture among the results
_JOINTS = (r"vs\.?|v\.?|versus|@|at|x", _BEATS, _SCORE, "[-–—]")
_BY_HOW_MUCH = r"(?:,?\s+\(?\d{1,3}[-–:]\d{1,3}\b.*)?"
_AWAY = ["@", "at"]
_VENUE = r"(?i)^(@\s*|(?:at|vs?\.?)\s+)|\s*\([han]\)$"
_SEED = r"(?i)^(\(\d\d?\)|\[\d\d?\]|#\d\d?)\s+|\s*\[(\d\d?|q|wc|ll|pr|alt)\]$"


def with_names_split(sample: Sample) -> Table | None:
    """The table with that column as two, and with the home side if "@" tells it."""
    for joint in _JOINTS:
        pattern = rf"(?i)^(.+?)\s+({joint})\s+(.+?){_BY_HOW_MUCH if joint == _BEATS else ''}$"
        pooled = {c.name: _pooled(c, pattern) for c in sample.others()[:100] if c.holds_names}
        if any(pooled.values()):  # an event may be named after its main bout
            return _split(sample.whole, max(pooled, key=pooled.__getitem__), pattern, joint)
    return None


def _pooled(column: Column, pattern: str) -> float:
    """0 unless its cells hold two names each; the higher, the more names are on both sides."""
    parts = [found for cell in column.given if (found := re.match(pattern, cell))]
    firsts, seconds = ({found[i] for found in parts} for i in (1, 3))
    telling = len(firsts & seconds) + any(found[2].startswith("v") for found in parts)
    return (telling and telling + len(column.distinct)) * (len(parts) >= 0.8 * len(column.given))


def _split(table: Table, column: str, pattern: str, kind: str) -> Table:
    cells, title = tidy(table.frame[column]), "match" if word_set(column) & TELLING else column
    first, joint, second = cells.str.extract_groups(pattern).struct.unnest()
    away = joint.is_in(_AWAY)
    marks = ("winner", "loser") if kind == _BEATS else ("first", "second")
    sides = zip(
        (first.fill_null(cells), second), ("away", "home") if away.all() else marks, strict=True
    )
    added = [side.alias(f"{title} ({mark})") for side, mark in sides]
    added += [joint.alias(f"{title} (score)")] * (kind == _SCORE)
    added += [_venues(away)] * (away.any() and not away.all())
    kept = table.without([column, *(series.name for series in added)]).frame.get_columns()
    return replace(table, frame=pl.DataFrame(added).hstack(kept))


def _venues(away: pl.Series) -> pl.Series:
    return away.replace_strict({True: "away", False: "home"}, default=None).alias("at home")


def with_full_names(sample: Sample) -> Table | None:
    """With one column for each side, if each has one for a first name and one for a last."""
    named = {words(c.name): c.name for c in sample.others()[:100] if c.holds_names}
    parts = {
        " ".join(word for word in own if word != "first"): (first, named[other])
        for own, first in named.items()
        if (other := tuple("last" if word == "first" else word for word in own)) != own
        and other in named
    }
    table = sample.whole.without([name for pair in parts.values() for name in pair])
    if len(parts) != 2 or not parts.keys().isdisjoint(table.columns):
        return None
    full = [spaced(sample.whole, pair).alias(title) for title, pair in parts.items()]
    return replace(table, frame=pl.DataFrame(full).hstack(table.frame.get_columns()))


def spaced(table: Table, columns: Iterable[str]) -> pl.Series:
    """Each row's cells with spaces between them."""
    cells = pl.DataFrame([tidy(table.frame[name]) for name in columns])
    return cells.select(pl.concat_str(pl.all(), separator=" ", ignore_nulls=True)).to_series()


def with_plain_names(sample: Sample, layout: Layout) -> Table | None:
    """Without a venue or a seed beside the names, if they have one."""
    a, b, frame = sample[layout.a], sample[layout.b], sample.whole.frame
    names = a.distinct | b.distinct
    spellings = Counter(re.sub(_SEED, "", name) for name in names)
    placed = [found[0].strip() for cell in b.given if (found := re.search(_VENUE, cell))]
    if sum(ways > 1 for ways in spellings.values()) > 1:
        naming = (c.name for c in sample.others() if (c.equals(a) | c.equals(b)).mean() > 0.5)
        columns = {a.name, b.name, *naming}
        frame = frame.with_columns(tidy(frame[c]).str.replace_all(_SEED, "") for c in columns)
    elif (
        layout.marks.kind == "view"
        and len(placed) > 0.3 * len(b.given)
        and not any(re.search(_VENUE, name) for name in a.distinct)
    ):
        opponents = tidy(frame[b.name])
        frame = frame.with_columns(opponents.str.replace(_VENUE, ""))
        if "(a)" in placed:
            letters = opponents.str.extract(r"(?i)\(([han])\)$").str.to_lowercase()
            frame = frame.with_columns(letters.alias("at home"))
        elif set(placed) & set(_AWAY):
            frame = frame.with_columns(_venues(opponents.str.contains(r"(?i)^(@|at\s)")))
    else:
        return None
    return replace(sample.whole, frame=frame)
