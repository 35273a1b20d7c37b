"""Matches that are written set by set, with a column for each set, or one for each side of it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from specrank._messages import notice
from specrank.data.arrays import Floats
from specrank.data.frames.coded import Coded
from specrank.data.frames.table import GAPS, YES_NO, Table, tidy, words
from specrank.io.layouts.layout import Layout, Source
from specrank.io.layouts.names import spaced
from specrank.io.layouts.sample import Sample
from specrank.io.layouts.words import SCORES, TELLING, word_set
from specrank.io.winners.decoding import decode, leads_of, scores_of
from specrank.io.winners.evidence import Pairing
from specrank.io.winners.phrases import score_lines

_SET = re.compile(r"\b(?:(?:set|game|s|g) [1-9]|[1-9] (?:st|nd|rd|th) (?:set|game))\b")
_TIE_BREAK = re.compile(
    r"\b(?:(?:set [35] )?(?:match |super |champions )?(?:tie ?break(?:er)?|[ms]?tb)"
    r"|decider|(?:final|deciding) set)\b"
)
_ONLY_FIGURES = re.compile(r"[-–:\d ,()\[\]/]+")
_NOT_PLAYED = (*GAPS, "x", "0-0")
_MOST_POINTS = 40  # in a usual set. Games with more, as in bowling, are added up rather than won

_Sets = list[tuple[str, ...]]  # in order; each is one column of score lines, or a's and b's


def by_sets(sample: Sample, layout: Layout) -> tuple[Sample, Layout] | None:
    """With columns for the whole match. They give the result, or check one that is in numbers."""
    pairing = Pairing(sample, replace(layout, result=None, margin=None, checks=()))
    sets = [] if layout.decided else _columns_for(pairing, _SET)
    if len(sets) < 2 or (layout.result and _is_in_words(sample, layout.result)):
        return None
    deciders = [own for own in _columns_for(pairing, _TIE_BREAK) if len(own) == len(sets[0])][:1]
    joined, source = _joined(sample.whole, sets, deciders)
    if layout.result and not _outrank(pairing, sets, deciders, layout.result):
        if layout.is_counted:  # of sets, not of matches
            layout = replace(layout, result=replace(layout.result, coding="scores"))
        return joined, replace(layout, checks=(*layout.checks, source))
    layout = replace(pairing.layout, result=source)
    if (level := leads_of(joined.table, layout) == 0).any():
        notice(
            f"Level sets count as a draw, as in {joined.whole.place(joined.rows[level.argmax()])}. "
            "If another column decides those matches, rename it 'tiebreak'."
        )
    return joined, layout


def _is_in_words(sample: Sample, result: Source) -> bool:
    column = sample[result.column]
    has_words = not (column.is_numeric or any(map(_ONLY_FIGURES.fullmatch, column.distinct)))
    return result.coding == "name" or (has_words and bool(column.given))


def _outrank(pairing: Pairing, sets: _Sets, deciders: _Sets, result: Source) -> bool:
    """Sets outrank any one of them, and their own sum if a match stops once it is won. Any other
    column outranks them if it counts the sets, or is named as a result."""
    if any(result.column in columns for columns in sets + deciders):
        return True
    own, *parts = (_margins(pairing, source) for source in (result, *map(_source, sets + deciders)))
    total, played = np.sum(parts[: len(sets)], axis=0), parts[0] != 0
    extra = parts[-1] * bool(deciders)  # a tie-break adds nothing, its points, or one game
    is_sum = np.any([own == total + more for more in (0, extra, np.sign(extra))], axis=0)
    if played.any() and is_sum[played].mean() >= 0.9:
        last, second = ((parts[i][played] == 0).mean() for i in (-1, 1))  # unplayed, or level
        stops_early = last > 0.05 + 2 * second
        return bool(stops_early and np.count_nonzero(own[~played]) <= 0.05 * played.sum())
    if result.coding == "counts":  # or else a running record
        return bool(2 * (own == np.sign(parts).sum(axis=0))[played].sum() < played.sum())
    return word_set(result.column).isdisjoint({*TELLING, "total"})


def _margins(pairing: Pairing, source: Source) -> Floats:
    """0 where there is none, and small enough to add up."""
    margins = decode(pairing.sample.table, pairing.layout, source).margins
    return np.clip(np.nan_to_num(margins), -1e99, 1e99)


def _source(columns: Sequence[str]) -> Source:
    first, *others = columns
    return Source("scores", first, others[0]) if others else Source("verdict", first)


def _joined(table: Table, sets: _Sets, deciders: _Sets) -> tuple[Sample, Source]:
    names = [f"{first} to {last}" for first, last in zip(sets[0], sets[-1], strict=True)]
    columns = (_sets_won if len(names) == 2 else _score_line)(table, sets, deciders)
    retired = _retirements(table)
    added = (cells.set(retired, None).alias(n) for cells, n in zip(columns, names, strict=True))
    return Sample(replace(table, frame=table.frame.with_columns(added))), _source(names)


def _columns_for(pairing: Pairing, part: re.Pattern[str]) -> _Sets:
    by_number: dict[str, dict[int, str]] = defaultdict(dict)
    for column in pairing.free[:100]:
        title = " ".join(words(column.name))
        found, rest = part.search(title), part.sub("", title)
        if found and set(rest.split()) - set(SCORES) <= pairing.fillers:
            side = pairing.marks.side_of(rest)
            is_line = not side and any(map(score_lines, column.given[:20]))
            numbers = column.numbers
            is_score = len(numbers) and not is_line and np.median(numbers) <= _MOST_POINTS
            if is_line or is_score or not column.given:
                is_own = is_score and pairing.marks.kind == "view"
                number = re.sub(r"\D", "", found[0]) or found[0]
                by_number[number][side or int(is_own)] = column.name
    in_order = [by_number[number] for number in sorted(by_number)]
    pairs: _Sets = [(own[1], own[-1]) for own in in_order if own.keys() >= {1, -1}]
    lines: _Sets = [(own[0],) for own in in_order if 0 in own]
    return pairs or (lines if lines and not pairing.sample[lines[0][0]].is_numeric else [])


def _score_line(table: Table, sets: _Sets, deciders: _Sets) -> list[pl.Series]:
    """A tie-break in brackets at its end counts only if the sets are level."""
    last = ["(" + _played(table, name).str.strip_chars("[]()") + ")" for (name,) in deciders]
    lines = [*(_played(table, name) for (name,) in sets), *last]
    return [spaced([line.alias(str(i)) for i, line in enumerate(lines)])]


def _sets_won(table: Table, sets: _Sets, deciders: _Sets) -> list[pl.Series]:
    """For a and for b. A cell that is no score is passed on, to be judged in its row."""
    with np.errstate(invalid="ignore"):
        leads = np.array([scores_of(table, a) - scores_of(table, b) for a, b in sets + deciders])
    if deciders:
        leads[-1, np.nansum(np.sign(leads[:-1]), axis=0) != 0] = 0
    is_open, columns = pl.Series(~(np.abs(leads) > 0).any(axis=0)), []
    for side, names in zip((1, -1), zip(*sets, strict=True), strict=True):
        won = pl.Series((side * leads > 0).sum(axis=0)).cast(pl.String).set(is_open, None)
        for name in names:
            cells = _played(table, name)
            is_stray = cells.is_not_null() & pl.Series(np.isnan(scores_of(table, name)))
            won = cells.zip_with(is_stray, won)
        columns.append(won)
    return columns


def _played(table: Table, column: str) -> pl.Series:
    cells = tidy(table.frame[column])
    return cells.set(cells.str.to_lowercase().is_in(_NOT_PLAYED).fill_null(False), None)


def _retirements(table: Table) -> pl.Series:
    """There the sets do not say who won."""
    found = np.zeros(len(table), bool)
    for name in (name for name in table.columns if word_set(name) & {"retired", "retirement"}):
        found |= Coded.of(table.frame[name]).looked_up(YES_NO) != 0
    return pl.Series(found)
