"""What the user has said of a table. It is obeyed, and checked as a guess would be."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from specrank._messages import notice, quoted, settings_text
from specrank.data.frames.table import Table, distinct_names
from specrank.errors import InputError
from specrank.io.layouts.layout import CODINGS, Layout, Source
from specrank.io.layouts.sample import Sample
from specrank.io.layouts.words import lower_may_win, word_set
from specrank.io.winners.codings import scale_of
from specrank.io.winners.columns import as_result
from specrank.io.winners.evidence import Evidence, Pairing, Standing
from specrank.io.winners.scores import by_place, paired_columns

HOW_TO_NAME = (
    "Name the columns with winner= and loser=; or with a= and b=, "
    "plus outcome= or score_a= and score_b=."
)


def columns_meant(table: Table, names: dict[str, str]) -> dict[str, str]:
    """By role. A number counts the columns from 1; without a header, a first cell names one too."""
    asked = set(names.values())
    if not table.headed and len(table) and not all(map(str.isdecimal, asked)):
        firsts = distinct_names([cell or "" for cell in table.frame.row(0)])
        if asked <= set(firsts):
            return {role: table.columns[firsts.index(name)] for role, name in names.items()}
    from_zero = "0" in asked and "0" not in table.columns
    numbered = {str(j): column for j, column in enumerate(table.columns, 0 if from_zero else 1)}
    return {
        role: numbered[name]
        if name in numbered and (from_zero or name not in table.columns)
        else table.column_named(name, role.split()[0])
        for role, name in names.items()
    }


def _listed(table: Table, value: Any) -> list[str]:
    """Several columns come as a list, or with commas between."""
    if isinstance(value, list | tuple):
        return [name for item in value for name in _listed(table, item)]
    firsts = table.frame.row(0) if len(table) and not table.headed else ()
    is_one = str(value) in table.columns or str(value) in firsts
    return [str(value)] if is_one else [name.strip() for name in str(value).split(",")]


@dataclass(frozen=True)
class Given:
    columns: dict[str, str]  # by role
    coding: str | None = None
    reverse: bool = False
    teams: tuple[list[str], list[str]] | None = None  # each side's columns, if any has several
    separator: str | None = None
    event: tuple[str, ...] = ()
    context: tuple[str, ...] = ()
    offset_scale: float = 1.0

    @classmethod
    def of(cls, table: Table, columns: dict[str, Any], **rest: Any) -> "Given":
        """From read_matches' keywords. A side or an event may have several columns."""
        listed = {role: _listed(table, value) for role, value in columns.items()}
        context = tuple(listed.pop("context", ()))
        flat = {
            f"{role} {i}": name for role, names in listed.items() for i, name in enumerate(names)
        }
        found = columns_meant(table, flat)
        meant = {
            role: [found[f"{role} {i}"] for i in range(len(names))]
            for role, names in listed.items()
        }
        event, sides = (
            tuple(meant.pop("event", ())),
            ("winner", "loser") if "loser" in meant else "ab",
        )
        for role, names in meant.items():
            if len(names) != 1 and not (names and role in sides):
                raise InputError(f"{role} is {quoted(columns[role])}; it must be one column.")
        teams = meant.get(sides[0], []), meant.get(sides[1], [])
        if set(teams[0]) & set(teams[1]) or len({*teams[0], *teams[1]}) < sum(map(len, teams)):
            raise InputError(f"{sides[0]}= and {sides[1]}= need different columns. {HOW_TO_NAME}")
        firsts = {role: names[0] for role, names in meant.items()}
        several = teams if max(map(len, teams)) > 1 else None
        return cls(firsts, teams=several, event=event, context=context, **rest)

    @property
    def means_races(self) -> bool:
        return bool(self.event or self.columns.keys() & {"player", "position"})

    def __post_init__(self) -> None:
        given = self.columns
        for first, second in (("winner", "loser"), ("a", "b"), ("score_a", "score_b")):
            if second in given and given.get(first) == given[second]:
                raise InputError(f"{first}= and {second}= need different columns. {HOW_TO_NAME}")
            if (first in given) != (second in given) and (first != "winner" or second in given):
                raise InputError(f"{first}= and {second}= go together. {HOW_TO_NAME}")
        if "loser" in given and given.keys() & {"a", "outcome"}:
            raise InputError(f"Give either winner and loser, or a and b. {HOW_TO_NAME}")
        if self.means_races and (
            self.context
            or given.keys() - {"player", "position", "date", "weight", "category", "cluster"}
        ):
            raise InputError(
                "Races take only event=, player=, position=, date=, weight=, "
                "category= and cluster=. "
                "Leave out the rest."
            )
        if self.separator is not None and not (isinstance(self.separator, str) and self.separator):
            raise InputError(
                f"separator is {quoted(self.separator)}; it must be text, such as '/'."
            )
        if not (
            isinstance(self.offset_scale, int | float | np.number)
            and 0 < abs(self.offset_scale) < 1e100
        ):
            raise InputError(
                f"offset_scale is {quoted(self.offset_scale)}; give a number other than 0."
            )
        if self.offset_scale != 1 and "offset" not in given:
            raise InputError(
                "offset_scale= says what a unit of an offset is worth. Give offset= too."
            )
        if self.coding not in (None, *CODINGS):
            raise InputError(
                f"coding is {quoted(self.coding)}; it must be one of {', '.join(CODINGS)}."
            )

    @property
    def sides(self) -> Layout | None:
        given = self.columns
        if "loser" in given:
            return Layout(given["winner"], given["loser"], decided=True, as_given=True)
        return Layout(given["a"], given["b"], as_given=True) if "a" in given else None

    @property
    def outcome(self) -> str | None:
        """Beside two sides, `winner` holds the winner's name."""
        given = self.columns
        return given.get("outcome", None if "loser" in given else given.get("winner"))

    @property
    def extras(self) -> dict[str, str]:
        return {
            r: c
            for r, c in self.columns.items()
            if r in ("weight", "date", "home", "neutral", "category", "cluster")
        }

    def allows(self, sides: Layout) -> bool:
        results = {self.outcome, self.columns.get("score_a"), self.columns.get("score_b")}
        overlaps = not results.isdisjoint((sides.a, sides.b))
        return sides.as_given or not (overlaps or (sides.decided and self.outcome is not None))

    def result(self, pairing: Pairing) -> Evidence | None:
        if self.outcome is None:
            return None
        found = as_result(pairing, pairing.sample[self.outcome])
        is_named = "winner" in self.columns and found.source.coding == "name"
        return replace(found, rival=None) if is_named else found

    def scores(self, pairing: Pairing) -> Evidence | None:
        """A score stays with its own side, unless the user has named the sides too."""
        if "score_a" not in self.columns:
            return None
        pair, layout = (self.columns["score_a"], self.columns["score_b"]), pairing.layout
        own = next((p[:2] for p in paired_columns(pairing) if {*p[:2]} == {*pair}), None)
        if not layout.as_given:
            pair = own or by_place(pairing, *pair)
        elif own and own != pair:
            notice(
                f"Column {quoted(pair[0])} seems to be the score of {quoted(layout.b)}, not of "
                f"{quoted(layout.a)}. If so, say {settings_text(score_a=own[0], score_b=own[1])}."
            )
        if "wins" in word_set(pair[0]) and self.coding is None:
            notice(f"If {quoted(pair[0])} counts matches, say {settings_text(coding='counts')}.")
        if lower_may_win(pair[0]) and not self.reverse:
            notice(f"If the lower {quoted(pair[0])} wins, say {settings_text(reverse=True)}.")
        return pairing.read(Source("scores", *pair), Standing.SCORES, sized=True)

    def recoded(self, sample: Sample, layout: Layout, rival: Source | None) -> Layout:
        """With the user's coding and direction. The coding says nothing of whose side it takes."""
        result, source = layout.result, sample.table.source
        if not (self.coding or self.reverse):
            return layout
        if result is None:
            raise InputError(
                f"{source} names the winner and the loser, so it has no result to recode or "
                "reverse. Swap them with winner= and loser=."
            )
        if self.coding:
            is_paired = self.coding in ("scores", "counts")
            if result.of_total and not is_paired:
                result = Source("margin", result.column, view=result.view)
            suited = [s for s in (result, layout.margin) if s and bool(s.other) == is_paired]
            if not suited:
                raise InputError(
                    f"The coding {self.coding!r} does not suit {result} in {source}. {HOW_TO_NAME}"
                )
            own = [s for s in (*suited, rival) if s and s.coding == self.coding]
            column, other, view = suited[0].column, suited[0].other, suited[0].view
            view = 1 if {self.coding, suited[0].coding} & {"side", "index", "name"} else view
            view = layout.order if self.coding in ("side", "index") else view
            if own and own[0].column == column:
                result = own[0]
            elif self.coding == "scale":
                result = scale_of(sample[column], view)
            else:
                result = Source(self.coding, column, other, view, pivot=suited[0].pivot)
        margin = layout.margin if not self.coding or self.coding in ("name", "verdict") else None
        return replace(layout, result=replace(result, reverse=self.reverse), margin=margin)


def check_sides(sample: Sample, layout: Layout) -> None:
    """Warns if the columns do not look like two sides."""
    a, b = sample[layout.a], sample[layout.b]
    if layout.decided and layout.marks.kind == "decided" and layout.marks.backwards:
        notice(f"Column {quoted(a.name)} was given as the winner, though it is named as the loser.")
    repeats = max(len(a.distinct), len(b.distinct)) < 0.5 * len(sample)
    apart = set(a.codes.tolist()) & set(b.codes.tolist()) <= {0}
    serial = [column.name for column in (a, b) if column.is_serial]
    if a.is_numeric != b.is_numeric or (apart and (repeats or serial)):
        doubt = f", and {quoted(serial[0])} seems to number the rows" if serial else ""
        message = f"Columns {quoted(a.name)} and {quoted(b.name)} hardly share a name{doubt}."
        is_log = layout.marks.kind == "view" and len(a.distinct) == len(b.distinct) > 2
        if is_log and not layout.as_given:
            raise InputError(
                f"{sample.table.source}: {message} If one spells them another way, give aliases=. "
                f"If they are other players, say {settings_text(a=a.name, b=b.name)}."
            )
        if layout.as_given or min(len(a.distinct), len(b.distinct)) > 2:
            notice(f"{message} Check that both hold the players.")
    elif layout.as_given and a.equals(b).sum() > 2 + 0.2 * len(sample):
        notice(
            f"Columns {quoted(a.name)} and {quoted(b.name)} are often equal, as codes or scores "
            "are. Check that both hold the players."
        )
