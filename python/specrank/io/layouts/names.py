"""Sides' cells that hold more or less than a name: "@ Wolves", "(5) Otters", or a first name."""

import re
from collections import Counter
from dataclasses import replace

import polars as pl

from specrank.data.frames.table import Table, tidy, words
from specrank.io.layouts.joined import AWAY, venues_of
from specrank.io.layouts.layout import Layout
from specrank.io.layouts.sample import Column, Sample
from specrank.io.winners.venues import FIRST_AT_HOME

_VENUE = r"(?i)^(@\s*|(?:at|vs?\.?)\s+)"
_VENUE_LETTER = r"(?i)\s*\(([han])\)$"
_RANK = r"^(\(\d\d?\)|\[\d\d?\]|#\d\d?)\s+"
_SEED = r"\s+\[(?i:\d\d?|q|wc|ll|pr|alt)\]$"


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
    frame = sample.whole.frame
    full = [spaced([tidy(frame[n]) for n in pair]).alias(title) for title, pair in parts.items()]
    kept = {series.name: series for series in table.frame.iter_columns()}
    for a, b in zip(*parts.values(), strict=True):
        for name in _naming(sample, sample[a], sample[b]) & kept.keys():  # a winner, by one part
            cells = tidy(kept[name])
            firsts, seconds = (cells.eq_missing(tidy(frame[side])) for side in (a, b))
            winners = full[0].zip_with(firsts, full[1]).zip_with(firsts != seconds, cells)
            kept[name] = winners.alias(name)
    return replace(table, frame=pl.DataFrame([*full, *kept.values()]))


def spaced(columns: list[pl.Series]) -> pl.Series:
    """Each row's cells with spaces between them."""
    joined = pl.concat_str(pl.all(), separator=" ", ignore_nulls=True)
    return pl.DataFrame(columns).select(joined).to_series()


def with_plain_names(sample: Sample, layout: Layout) -> Sample:
    """Without a venue or a seed beside the names, or both, as in "at #19 Wolves"."""
    for columns in (_venue_apart, _without_seeds):
        if added := columns(sample, layout):
            sample = Sample(replace(sample.whole, frame=sample.whole.frame.with_columns(added)))
    return sample


def _without_seeds(sample: Sample, layout: Layout) -> list[pl.Series]:
    a, b = sample[layout.a], sample[layout.b]
    marks = "|".join(mark for mark in (_RANK, _SEED) if _comes_and_goes(mark, a, b))
    columns = {a.name, b.name, *_naming(sample, a, b)} if marks else ()
    return [tidy(sample.whole.frame[name]).str.replace_all(marks, "") for name in columns]


def _naming(sample: Sample, a: Column, b: Column) -> set[str]:
    """The columns that mostly name one of the two."""
    return {c.name for c in sample.others() if (c.equals(a) | c.equals(b)).mean() > 0.5}


def _comes_and_goes(mark: str, a: Column, b: Column) -> bool:
    """Whether several players have it only at times, and none then meets their namesake."""
    names = a.distinct | b.distinct
    plain = {name: re.sub(mark, "", name) for name in names}
    # A number in square brackets may also tell namesakes apart, but then they all have one.
    ways = Counter(own for own in plain.values() if mark == _RANK or own in names)
    rows = ((x, y) for x, y in zip(a.cells, b.cells, strict=True) if x != y)
    have_met = (plain.get(x, x) == plain.get(y, y) for x, y in rows)
    return sum(count > 1 for count in ways.values()) > 1 and not any(have_met)


def _venue_apart(sample: Sample, layout: Layout) -> list[pl.Series]:
    """A log's opponents, and where they were met, from "at Wolves" or "Wolves (H)"."""
    a, b = sample[layout.a], sample[layout.b]
    for pattern in (_VENUE, _VENUE_LETTER) if layout.marks.kind == "view" else ():
        placed = [found[1].strip() for cell in b.given if (found := re.search(pattern, cell))]
        if len(placed) <= 0.3 * len(b.given) or any(re.search(pattern, n) for n in a.distinct):
            continue
        opponents = tidy(sample.whole.frame[b.name])
        plain = opponents.str.replace(pattern, "")
        if pattern == _VENUE:
            away = opponents.str.contains(r"(?i)^(@|at\s)")
            return [plain, venues_of(away)] if set(placed) & set(AWAY) else [plain]
        # Beside a (B), or with no rows of its own, an (A) is a club's first team.
        has_own_rows = {re.sub(pattern, "", name) for name in b.distinct} <= a.distinct
        if "h" in placed or has_own_rows:
            return [plain, opponents.str.extract(pattern).alias(FIRST_AT_HOME)]
    return []
