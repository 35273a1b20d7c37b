"""Matches that are written set by set, with a column for each set, or one for each side of it."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import polars as pl

from specrank.data.frames.coded import Coded
from specrank.data.frames.table import GAPS, Table, tidy, words
from specrank.io.layouts.extras import YES_NO
from specrank.io.layouts.layout import Layout, Source
from specrank.io.layouts.names import spaced
from specrank.io.layouts.sample import Sample
from specrank.io.layouts.words import SCORES, TELLING, word_set
from specrank.io.winners.decoding import scores_of
from specrank.io.winners.evidence import Pairing
from specrank.io.winners.phrases import score_lines

_SET = re.compile(r"\b(?:set|game|s|g) [1-9]\b")
_TIE_BREAK = re.compile(r"\b(?:(?:match |super |champions )?tie ?break(?:er)?|[ms]tb|decider)\b")
_MOST_POINTS = 40  # in a usual set. Games with more, as in bowling, are added up rather than won

_Sets = list[tuple[str, ...]]  # in order; each is one column of score lines, or a's and b's


def by_sets(sample: Sample, layout: Layout) -> tuple[Sample, Layout] | None:
    """With columns for the whole match, unless the layout has a result that outranks the sets."""
    pairing = Pairing(sample, replace(layout, result=None, margin=None, checks=()))
    sets = [] if layout.decided else _columns_for(pairing, _SET)
    if len(sets) < 2 or (layout.result and _outranks(layout.result, sets)):
        return None
    names = [f"{first} to {last}" for first, last in zip(sets[0], sets[-1], strict=True)]
    table = sample.whole
    deciders = [own for own in _columns_for(pairing, _TIE_BREAK) if len(own) == len(names)][:1]
    joined = (_sets_won if len(names) == 2 else _score_line)(table, sets, deciders)
    frame = table.frame.with_columns(map(pl.Series.alias, joined, names))
    source = (
        Source("scores", names[0], names[1]) if len(names) == 2 else Source("verdict", names[0])
    )
    return Sample(replace(table, frame=frame)), replace(pairing.layout, result=source)


def _outranks(result: Source, sets: _Sets) -> bool:
    is_telling = word_set(result.column) & (TELLING - {"points", "pts", "games"})
    is_a_set = any(result.column in columns for columns in sets)
    return result.coding == "name" or bool(is_telling and not is_a_set)


def _columns_for(pairing: Pairing, part: re.Pattern[str]) -> _Sets:
    by_number: dict[str, dict[int, str]] = defaultdict(dict)
    for column in pairing.free[:100]:
        title = " ".join(words(column.name))
        found, rest = part.search(title), part.sub("", title)
        if found and set(rest.split()) - set(SCORES) <= pairing.fillers:
            side = pairing.marks.side_of(rest)
            is_line = not side and any(map(score_lines, column.given[:20]))
            is_score = column.is_whole and np.median(column.numbers) <= _MOST_POINTS
            if is_line or is_score or not column.given:
                is_own = is_score and pairing.marks.kind == "view"
                by_number[found[0][-1]][side or int(is_own)] = column.name
    in_order = [by_number[number] for number in sorted(by_number)]
    pairs: _Sets = [(own[1], own[-1]) for own in in_order if own.keys() >= {1, -1}]
    lines: _Sets = [(own[0],) for own in in_order if 0 in own]
    return pairs or (lines if lines and not pairing.sample[lines[0][0]].is_numeric else [])


def _score_line(table: Table, sets: _Sets, deciders: _Sets) -> list[pl.Series]:
    """A tie-break in brackets at its end counts only if the sets are level."""

    def cells(name: str) -> pl.Series:
        text = tidy(table.frame[name])
        return text.set(text.str.to_lowercase().is_in(GAPS).fill_null(False), None)

    last = ["(" + cells(name).str.strip_chars("[]()") + ")" for (name,) in deciders]
    lines = [*(cells(name) for (name,) in sets), *last]
    return [spaced([line.alias(str(i)) for i, line in enumerate(lines)])]


def _sets_won(table: Table, sets: _Sets, deciders: _Sets) -> list[pl.Series]:
    """For a and for b. A cell that is no score is passed on, to be judged in its row."""
    with np.errstate(invalid="ignore"):
        leads = np.array([scores_of(table, a) - scores_of(table, b) for a, b in sets + deciders])
    if deciders:
        leads[-1, np.nansum(np.sign(leads[:-1]), axis=0) != 0] = 0
    is_open = ~(np.abs(leads) > 0).any(axis=0)
    for name in (name for name in table.columns if word_set(name) & {"retired", "retirement"}):
        is_open |= Coded.of(table.frame[name]).looked_up(YES_NO) != 0
    columns = []
    for side, names in zip((1, -1), zip(*sets, strict=True), strict=True):
        won = (
            pl.Series((side * leads > 0).sum(axis=0)).cast(pl.String).set(pl.Series(is_open), None)
        )
        for name in names:
            is_stray = table.numbers(name)[1] & np.isnan(scores_of(table, name))
            won = tidy(table.frame[name]).zip_with(pl.Series(is_stray), won)
        columns.append(won)
    return columns
