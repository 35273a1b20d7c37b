"""What follows the second name in a cell that holds a whole match: "6-4", "(cup)", "by 5 runs"."""

import re
from collections.abc import Set

import polars as pl

from specrank._messages import notice, quoted
from specrank.data.frames.table import Table

# What is a remark after any name, as a part of a pattern.
ASIDE = (
    r"(?:,?\s+\(?((?:\d{1,3}[-–:]\d{1,3}|aet|a\.e\.t|(?-i:\d?OT|SO|FT|pens?)|on pen[a-z]*"
    r"|ret|retired|w/o|walkover|forfeit)\b.*?)\)?"
    r"|\s+\([^()]{0,40}\b(?:\d?ot|so|et|[fh]t|pens?|penalties|n\.[vpe])\b.*)?"
)
_UNLIKE_A_NAME = re.compile(r"[-–*]|\(?(\d+[-–/&:]\d|(?P<word>[a-z]))")


def without_remarks(table: Table, first: pl.Series, second: pl.Series) -> pl.Series:
    """A name that never stands first, and begins with another's, may be that one with a remark."""
    firsts, seconds = (set(side.drop_nulls().unique()) for side in (first, second))
    known = firsts | seconds
    stems = {name: found for name in seconds - firsts if (found := _stem_of(name, known))}
    cut = {name: stem for name, (stem, is_sure) in stems.items() if is_sure}
    for names, verdict in (
        (cut.keys(), "was read as {} with a remark."),
        (stems.keys() - cut.keys(), "may be {} with a remark. If so, merge them with aliases=."),
    ):
        if names:
            row = second.is_in(list(names)).arg_true()[0]
            others = f" The like holds for {len(names) - 1} more." * (len(names) > 1)
            said = verdict.format(quoted(stems[second[row]][0]))
            notice(f"{table.place(row)}: {quoted(second[row])} {said}{others}")
    return second.replace(cut) if cut else second


def _stem_of(name: str, known: Set[str]) -> tuple[str, bool] | None:
    """The known name that it begins with, and whether the rest is surely no part of a name."""
    found = None
    for gap in re.finditer(r"[,;]?\s+", name[:100]):
        if (stem := name[: gap.start()]) in known:
            rest = _UNLIKE_A_NAME.match(name, gap.end())
            if rest and (stem[0].isupper() or not rest["word"]):
                return stem, True
            found = stem, False
    return found
