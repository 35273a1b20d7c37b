"""Pairs of columns that hold the two sides' scores, or their counts of wins."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from specrank.data.frames.table import TRUTH, is_unnamed
from specrank.io.layouts import words
from specrank.io.layouts.layout import Source
from specrank.io.layouts.sample import Column
from specrank.io.layouts.words import Marks, Words, word_set
from specrank.io.winners.evidence import Evidence, Pairing, Standing

_MOST_PAIRS = 6
_REPEAT = re.compile(r"([._]\d+|_duplicated_\d+)$")  # what tells two columns of one name apart


class _Grade(NamedTuple):
    standing: Standing
    preference: int  # among equals
    coding: str = "scores"


def in_pairs(pairing: Pairing) -> list[Evidence]:
    grades: dict[tuple[str, str], _Grade] = {}
    for first, second, stem in paired_columns(pairing):
        grade = _graded(pairing, pairing.sample[first], pairing.sample[second], stem)
        if grade and (second, first) not in grades:
            grades.setdefault((first, second), grade)
    found = []
    for pair in sorted(grades, key=grades.__getitem__, reverse=True)[:_MOST_PAIRS]:
        standing, _, coding = grades[pair]
        sized = standing not in (Standing.COUNTS, Standing.VERDICT)
        evidence = pairing.read(Source(coding, *pair), standing, sized)
        lower_may_win = standing is Standing.UNNAMED_PAIR and pairing.sample.table.headed
        found.append(evidence.or_else(evidence.source.turned()) if lower_may_win else evidence)
    return found


def paired_columns(pairing: Pairing) -> Iterator[tuple[str, str, Words]]:
    """Each as a's and b's, with the words that they share: by marks, or else by their places."""
    names, marks = [column.name for column in pairing.free], pairing.marks
    if not pairing.sample.table.headed:
        small = [c for c in pairing.free if c.is_numeric and c.numbers.max() < 1_000]
        if len(scores := [column.name for column in small if not column.is_serial]) == 2:
            yield *by_place(pairing, *scores), frozenset()
        return
    yield from marks.pairs(names)
    for first, second, stem in Marks.usual("order").pairs(names) if marks.kind != "order" else ():
        yield *by_place(pairing, first, second), stem
    if marks.kind != "decided":  # a's wins and losses, or the winner's score and the loser's
        for first, second, stem in Marks.usual("decided").pairs(names):
            yield first, second, stem or frozenset({"wins"})
    if marks.kind in ("order", ""):  # as team1 with home_score
        for kind in ("venue", "colour", "corner", "position"):
            for first, second, stem in Marks.usual(kind).pairs(names):
                yield (second, first, stem) if marks.backwards else (first, second, stem)
    twins = defaultdict(list)
    for name in names:
        twins[_REPEAT.sub("", name)].append(name)
    for base, pair in twins.items():
        if len(pair) == 2 and pair[0] == base and not is_unnamed(base):
            yield *by_place(pairing, *pair), word_set("goals" if base == "G" else base)


def by_place(pairing: Pairing, first: str, second: str) -> tuple[str, str]:
    """As a's and b's, where the first goes with the side that the table lists first."""
    return (second, first) if pairing.is_b_listed_first else (first, second)


def _graded(pairing: Pairing, first: Column, second: Column, stem: Words) -> _Grade | None:
    are_flags = first.distinct | second.distinct <= {*TRUTH, "0", "1"}
    if stem & words.ASIDES or not (are_flags or (_holds_scores(first) and _holds_scores(second))):
        return None
    winning = stem & (words.WINNERS | {"w"})
    unknown = stem - {*words.SCORES, "total"} - winning - pairing.fillers
    if any(word.isdigit() for word in unknown):
        return None  # one set, or one quarter
    for place, word in enumerate(words.SCORES):
        if word in stem:
            return _Grade(Standing.QUALIFIED_SCORES if unknown else Standing.SCORES, -place)
    if winning and not unknown:
        counted = "wins" in winning or not are_flags
        return _Grade(Standing.COUNTS, 0, "counts") if counted else _Grade(Standing.VERDICT, 0)
    if "id" in stem or not _varies_by_match(pairing, first, second):
        return None
    return _Grade(Standing.UNNAMED_PAIR, 0)


def _holds_scores(column: Column) -> bool:
    return column.is_numeric or not column.given


def _varies_by_match(pairing: Pairing, first: Column, second: Column) -> bool:
    """As a score does, and a rating or a height does not."""
    values = np.append(first.numbers, second.numbers)
    if not (first.is_whole and second.is_whole and 0 <= values.min() <= values.max() < 500):
        return False
    players = np.append(pairing.a.codes, pairing.b.codes).tolist()
    kinds = set(zip(players, np.append(first.codes, second.codes).tolist(), strict=True))
    return len(set(players)) == len(players) or len(kinds) > len(set(players))
