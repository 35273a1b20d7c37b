"""Matches that are written set by set, with a column for each set, or one for each side of it."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import polars as pl

from specrank.data.frames.table import Table, words
from specrank.io.layouts.joined import spaced
from specrank.io.layouts.layout import Layout, Source
from specrank.io.layouts.sample import Sample
from specrank.io.layouts.words import SCORES
from specrank.io.winners.decoding import scores_of
from specrank.io.winners.evidence import Pairing
from specrank.io.winners.phrases import score_lines

_SET = re.compile(r"\b(?:set|game|s|g) ([1-9])\b")

Sets = list[tuple[str, ...]]  # in order; each is one column of score lines, or a's and b's


def sets_in(pairing: Pairing) -> Sets:
    """Empty unless there are at least two."""
    by_number: dict[str, dict[int, str]] = defaultdict(dict)
    for column in pairing.free[:100]:
        title = " ".join(words(column.name))
        found, rest = _SET.search(title), _SET.sub("", title)
        if found and set(rest.split()) - set(SCORES) <= pairing.fillers:
            side = pairing.marks.side_of(rest)
            is_line = not side and any(map(score_lines, column.given[:20]))
            if is_line or column.is_whole or not column.given:
                is_own = column.is_whole and pairing.marks.kind == "view"
                by_number[found[1]][side or int(is_own)] = column.name
    in_order = [by_number[number] for number in sorted(by_number)]
    pairs: Sets = [(own[1], own[-1]) for own in in_order if own.keys() >= {1, -1}]
    lines: Sets = [(own[0],) for own in in_order if 0 in own]
    if len(lines) > 1 and not pairing.sample[lines[0][0]].is_numeric:
        return lines
    return pairs if len(pairs) > 1 else []


def with_sets_joined(table: Table, layout: Layout, sets: Sets) -> tuple[Sample, Layout]:
    """With one score line for the match, or with the number of sets that each side won."""
    names = [f"{first} to {last}" for first, last in zip(sets[0], sets[-1], strict=True)]
    if len(names) == 1:
        added = [spaced(table, (name for (name,) in sets)).alias(names[0])]
        source = Source("verdict", names[0])
    else:
        with np.errstate(invalid="ignore"):
            leads = np.array([scores_of(table, a) - scores_of(table, b) for a, b in sets])
        is_unplayed = ~(np.abs(leads) > 0).any(axis=0)
        won = (np.where(is_unplayed, np.nan, (side * leads > 0).sum(axis=0)) for side in (1, -1))
        added = [
            pl.Series(name, own, nan_to_null=True) for name, own in zip(names, won, strict=True)
        ]
        source = Source("scores", names[0], names[1])
    joined = replace(table, frame=table.frame.with_columns(added))
    return Sample(joined), replace(layout, result=source)
