"""The results to rank from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from specrank import _core
from specrank._messages import count, notice, quoted
from specrank._system import thread_count
from specrank.data import labels
from specrank.data.arrays import Floats, Ids, Labels, Rows, as_floats, read_only
from specrank.data.conversion import (
    as_context,
    as_dates,
    as_groups,
    as_margins,
    as_offsets,
    as_roster,
    as_sides,
    encode,
    refuse,
    refuse_strangers,
)
from specrank.data.entries import Entries
from specrank.data.matrix import matrix_entries
from specrank.data.races import by_event, race_entries
from specrank.data.teams import team_entries
from specrank.errors import InputError

COLUMNS = (
    "a",
    "b",
    "outcome",
    "weight",
    "home",
    "date",
    "context",
    "category",
    "offset",
    "cluster",
)
GROUPS = {"category": "categories", "cluster": "clusters"}  # columns of positions, and in what
_MOST_COPIED = 1_000_000  # matches


@dataclass(frozen=True)
class Origin:
    """How some matches were read."""

    frame_kind: str | None = None  # the library of the data frame that they came from
    fold_case: bool = True  # whether "ana" may mean "Ana"
    rows: Rows | None = None  # each match's in the table, unless that is just its position
    as_spelled: Matches | None = None  # before names that differ in case were merged
    names: Mapping[Any, str] | None = None  # to show, by label, where the labels are ids
    aliases: Mapping[str, str] = field(default_factory=dict)  # other spellings, which were merged
    top_k: bool = False  # whether each list leaves out everyone who is last on it
    schema: Mapping[str, Any] | None = None  # as plain data, to read more results in the same way


class Matches:
    """Results, one entry a match. See `from_teams` and `from_rankings` for more than two players.

    Parameters
    ----------
    a, b
        The two players of each match: any hashable labels.
    outcome
        a's margin over b: positive if a won, 0 for a draw. Left out, a won every match.
    players
        The roster and its order. An integer n means ids 0..n-1, and skips the label look-up.
        Left out, it is everyone who played, sorted.
    weight
        How many matches each entry counts as.
    home
        +1 where a is at home, -1 where b is, 0 on neutral ground.
    date
        Dates, or numbers that grow with time.
    context
        Conditions of each match, in a's favour, such as a's days of rest less b's: a table or an
        array with one row a match.
    category
        Such as the surface, map or task. Each player gets a score in each. It may have gaps.
    offset
        A known edge for a, in log-odds, such as a handicap.
    cluster
        Such as the prompt or the judge, where its matches are not independent. It widens intervals.

    Attributes
    ----------
    players : the roster.
    a, b : int32 positions in the roster. Teams and races have neither.
    outcome, weight, home, date, context, offset : arrays, or None where left out.
    context_names : the names of the context's columns.
    category, cluster : int32 positions in `categories` and `clusters`, with -1 for a gap; or None.

    Contiguous NumPy arrays of int32 ids and float64 values are shared with the caller. A fitted
    model copies up to a million matches; beyond that, do not change those arrays afterwards.
    """

    players: Labels
    a: Ids
    b: Ids
    outcome: Floats | None
    weight: Floats | None
    home: NDArray[np.int8] | None
    date: NDArray[Any] | None
    context: Floats | None = None
    context_names: tuple[str, ...] = ()
    category: Ids | None = None
    categories: Labels = np.empty(0, object)
    offset: Floats | None = None
    cluster: Ids | None = None
    clusters: Labels = np.empty(0, object)

    _origin = Origin()
    _entries: Entries | None = None

    def __init__(
        self,
        a: ArrayLike,
        b: ArrayLike,
        outcome: ArrayLike | None = None,
        *,
        players: int | ArrayLike | None = None,
        weight: ArrayLike | None = None,
        home: ArrayLike | None = None,
        date: ArrayLike | None = None,
        context: Any = None,
        category: Any = None,
        offset: ArrayLike | None = None,
        cluster: Any = None,
    ) -> None:
        first, second = labels.as_labels(a, "a"), labels.as_labels(b, "b")
        self.a, self.b = first, second
        self._set_columns(outcome, weight, home, date, context, category, offset, cluster)
        self.players, self.a, self.b = encode(first, second, players)
        self._check_values(first, second)
        self._protect(None, a, b, outcome, weight, home, date, context, None, offset, None)

    @classmethod
    def from_teams(
        cls,
        a: Any,
        b: Any,
        outcome: ArrayLike | None = None,
        *,
        players: int | ArrayLike | None = None,
        weight: ArrayLike | None = None,
        home: ArrayLike | None = None,
        date: ArrayLike | None = None,
        context: Any = None,
        category: Any = None,
        offset: ArrayLike | None = None,
        cluster: Any = None,
    ) -> Matches:
        """Matches between sides of any size, whose score is the sum of their players'.

        `a` and `b` hold one line-up a match: a sequence of players, or a mapping from each to
        their share of the playing time. The rest is as for Matches.
        """
        matches = object.__new__(cls)
        matches.players, entries = team_entries(a, b, players)
        if entries.are_pairs:
            matches.a, matches.b = entries.players[::2].copy(), entries.players[1::2].copy()
        else:
            matches._entries = entries
        matches._set_columns(outcome, weight, home, date, context, category, offset, cluster)
        matches._check_results()
        matches._protect(None, None, None, outcome, weight, home, date, context, None, offset, None)
        return matches

    @classmethod
    def from_rankings(
        cls,
        event: Any,
        player: ArrayLike,
        position: ArrayLike,
        *,
        date: ArrayLike | None = None,
        weight: ArrayLike | None = None,
        players: int | ArrayLike | None = None,
        non_finishers: Literal["last", "omit"] = "last",
        top_k: bool = False,
        category: Any = None,
        cluster: Any = None,
    ) -> Matches:
        """Finishing orders, from one row a finisher. Each event becomes one entry of the result.

        Parameters
        ----------
        event
            What names the race or ballot: one column, or a table of several.
        position
            The lower, the better. Equal ones are tied, and a missing one did not finish.
        date, weight, category, cluster
            For each row, alike within an event.
        non_finishers
            They are "last" together, or "omit" leaves them out.
        top_k
            Whether each event lists only its best, and everyone else in the roster is last.
        """
        matches = object.__new__(cls)
        matches.players, entries = race_entries(
            event, player, position, players, non_finishers, top_k
        )
        matches._entries, rows = entries, len(labels.as_labels(player, "player"))
        dates = by_event(None if date is None else as_dates(date), entries, rows, "date")
        weights = by_event(
            None if weight is None else as_floats(weight, "weight"), entries, rows, "weight"
        )
        matches._set_columns(None, weights, *[None] * 6)
        if category is not None:
            codes, matches.categories = as_groups(category, "category")
            matches.category = by_event(codes, entries, rows, "category")
        if cluster is not None:
            codes, matches.clusters = as_groups(cluster, "cluster")
            matches.cluster = by_event(codes, entries, rows, "cluster")
        matches.date = dates
        matches._check_results()
        matches._protect(*[None] * (1 + len(COLUMNS)))
        matches._origin = Origin(top_k=top_k)
        return matches

    @classmethod
    def from_matrix(
        cls,
        M: Any,
        kind: Literal["comparisons", "wins"] = "comparisons",
        *,
        players: ArrayLike | None = None,
    ) -> Matches:
        """Matches from a square matrix, dense or SciPy sparse.

        With "comparisons", M[i, j] is i's margin over j, and 0 means that they did not meet. M is
        skew-symmetric, or gives each pair once. With "wins", M[i, j] counts i's wins over j.
        """
        size, a, b, outcome, weight = matrix_entries(M, kind)
        matches = cls(a, b, outcome, players=size, weight=weight)
        if players is None:
            return matches
        roster = as_roster(players)
        if len(roster) != size:
            raise InputError(f"players has {len(roster)} entries, but M has {size} rows.")
        return altered(matches, players=roster)

    def __len__(self) -> int:
        return len(self.a if self._entries is None else self._entries)

    def __repr__(self) -> str:
        noun = {"pairs": "match", "teams": "team match", "races": "event"}[kind_of(self)]
        return f"<Matches: {count(len(self), noun)}, {count(len(self.players), 'player')}>"

    def __getitem__(self, rows: slice | ArrayLike) -> Matches:
        """Some of the matches, by slice, mask or positions, with the same roster."""
        index: Any = rows if isinstance(rows, slice) else np.atleast_1d(rows)
        if not (isinstance(index, slice) or index.size):
            index = slice(0)  # NumPy takes an empty list for floats
        columns = {name: np.ascontiguousarray(c[index]) for name, c in columns_of(self).items()}
        entries = None if self._entries is None else self._entries[index]
        return altered(self, _entries=entries, **columns)

    __iter__ = None  # slicing alone would make Python iterate, one array a match

    def _set_columns(
        self,
        outcome: Any,
        weight: Any,
        home: Any,
        date: Any,
        context: Any,
        category: Any,
        offset: Any,
        cluster: Any,
    ) -> None:
        self.outcome = None if outcome is None else as_margins(outcome)
        self.weight = None if weight is None else as_floats(weight, "weight")
        self.home = None if home is None else as_sides(home)
        self.date = None if date is None else as_dates(date)
        if context is not None:
            self.context, self.context_names = as_context(context)
        if category is not None:
            self.category, self.categories = as_groups(category, "category")
        if offset is not None:
            self.offset = as_offsets(offset)
        if cluster is not None:
            self.cluster, self.clusters = as_groups(cluster, "cluster")
        for name, column in columns_of(self).items():
            if column.shape[: 1 if name == "context" else None] != (len(self),):
                size = f"length {len(column)}" if column.ndim == 1 else f"shape {column.shape}"
                raise InputError(
                    f"{name} has {size}, but a has length {len(self)}. Give one entry a match."
                )
        if not len(self):
            raise InputError("There are no matches: a and b are empty. Give at least one.")

    def _protect(self, *given: Any) -> None:
        """From edits through our arrays, and through a data frame that the caller gave."""
        for name, source in zip(("players", *COLUMNS), given, strict=True):
            if (array := getattr(self, name, None)) is not None:
                in_frame = hasattr(source, "to_numpy") and not array.flags.owndata
                setattr(self, name, read_only(array.copy() if in_frame else array))

    def _check_results(self) -> None:
        if self.outcome is not None:
            rule = "it must be finite. Remove matches that have no result"
            refuse(~np.isfinite(self.outcome), "outcome", self.outcome, rule)
        if self.weight is not None:
            valid = (self.weight >= 0) & (self.weight <= _core.MAX_WEIGHT)
            refuse(~valid, "weight", self.weight, f"it must be from 0 to {_core.MAX_WEIGHT:g}")

    def _check_values(self, first: Labels, second: Labels) -> None:
        columns = self.a, self.b, self.outcome, self.weight, self.home
        if _core.MatchArrays(len(self.players), *columns).first_fault(thread_count()) < 0:
            return
        for name, ids, given in (("a", self.a, first), ("b", self.b, second)):
            refuse_strangers(ids, len(self.players), name, given)
        self._check_results()
        alone = self.a == self.b
        if alone.all():
            raise InputError("There are no matches: a and b are the same player in every row.")
        row = alone.argmax()
        notice(
            f"Skipped {count(int(alone.sum()), 'self-match')}, the first at index {row}: "
            f"{quoted(first[row])} cannot play itself."
        )
        vars(self).update(vars(self[~alone]))


# The package's own ways into Matches. They are functions, so that the class shows users only what
# is theirs.


def altered(matches: Matches, origin: Origin | None = None, /, **fields: Any) -> Matches:
    """A copy with other fields, which the caller vouches for."""
    other = object.__new__(type(matches))
    origin = origin or replace(origin_of(matches), rows=None, as_spelled=None)
    vars(other).update(vars(matches), _origin=origin, **fields)
    return other


def unchecked(players: Labels, entries: Entries | None = None, /, **columns: Any) -> Matches:
    """From arrays that the caller vouches for."""
    matches = object.__new__(Matches)
    optional = dict.fromkeys(("outcome", "weight", "home", "date"))
    vars(matches).update(optional, players=players, _entries=entries, **columns)
    return matches


def columns_of(matches: Matches) -> dict[str, NDArray[Any]]:
    return {name: c for name in COLUMNS if (c := getattr(matches, name, None)) is not None}


def column_names_of(matches: Matches) -> dict[str, Any]:
    return {name: getattr(matches, name) for name in ("context_names", *GROUPS.values())}


def entries_of(matches: Matches) -> Entries | None:
    """None for matches between two players."""
    return matches._entries  # noqa: SLF001


def kind_of(matches: Matches) -> Literal["pairs", "teams", "races"]:
    return "pairs" if (entries := entries_of(matches)) is None else entries.kind


def snapshot(matches: Matches) -> Matches:
    """Matches that no later edit reaches. Only a large league's NumPy arrays stay shared."""
    if len(matches) > _MOST_COPIED and origin_of(matches).frame_kind is None:
        return altered(matches)
    columns = {"players": matches.players, **columns_of(matches)}
    return altered(matches, **{name: read_only(c.copy()) for name, c in columns.items()})


def origin_of(matches: Matches) -> Origin:
    return matches._origin  # noqa: SLF001
