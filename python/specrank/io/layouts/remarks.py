"""What follows the second name in a cell that holds a whole match: "6-4", "(cup)", "by 5 runs"."""

import re
from collections.abc import Set

import polars as pl

from specrank._messages import notice, quoted
from specrank.data.frames.table import Table

# What is surely a remark on a result, as a part of a pattern.
REMARK = (
    r"(?:,?\s+\(?((?:\d{1,3}[-–:]\d{1,3}|\d\d?[/&]\d\d?|aet|a\.e\.t|(?-i:\d?OT|SO|FT|pens?)"
    r"|on pen[a-z]*|by (?:\d+|an innings)|in \w+ (?:sets|games)|after (?:extra|overtime)"
    r"|ret|retired|w/o|walkover|forfeit)\b.*?)\)?"
    r"|\s+\([^()]{0,40}\b(?:\d?ot|so|et|[fh]t|agg|pens?|penalties|n\.[vpe])\b.*)?"
)


def announce_remarks(table: Table, first: pl.Series, second: pl.Series) -> None:
    """A name that never stands first, and begins with that of one it never met, may be that one."""
    firsts, seconds = (set(side.drop_nulls().unique()) for side in (first, second))
    known = firsts | seconds
    stems = {name: stem for name in seconds - firsts if (stem := _stem_of(name, known))}
    if not stems:
        return
    met = second.filter(first == second.replace_strict(stems, default=None))
    if suspects := stems.keys() - set(met):
        row = second.is_in(list(suspects)).arg_true()[0]
        others = f" The like holds for {len(suspects) - 1} more." * (len(suspects) > 1)
        notice(
            f"{table.place(row)}: {quoted(second[row])} may be {quoted(stems[second[row]])} with a "
            f"remark.{others} If so, merge them with aliases=."
        )


def _stem_of(name: str, known: Set[str]) -> str | None:
    """The longest known name that it begins with."""
    starts = [name[: gap.start()] for gap in re.finditer(r"[,;]?\s+|\(", name[:100])]
    return next((start for start in reversed(starts) if start in known), None)
