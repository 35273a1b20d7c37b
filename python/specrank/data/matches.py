"""The results to rank from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from specrank import _core
from specrank._messages import count, notice, quoted
from specrank._system import thread_count
from specrank.data import labels
from specrank.data.arrays import Floats, Ids, Labels, Rows, as_floats, read_only
from specrank.data.conversion import as_dates, as_margins, as_roster, as_sides, encode, refuse
from specrank.data.matrix import matrix_entries
from specrank.errors import InputError

COLUMNS = ("a", "b", "outcome", "weight", "home", "date")
_MOST_COPIED = 1_000_000  # matches


@dataclass(frozen=True)
class Origin:
    """How some matches were read."""

    frame_kind: str | None = None  # the library of the data frame that they came from
    fold_case: bool = True  # whether "ana" may mean "Ana"
    rows: Rows | None = None  # each match's in the table, unless that is just its position
    as_spelled: Matches | None = None  # before names that differ in case were merged
    names: Mapping[Any, str] | None = None  # to show, by label, where the labels are ids


class Matches:
    """Pairwise results, one entry a match.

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

    Attributes
    ----------
    players : the roster.
    a, b : int32 positions in the roster.
    outcome, weight, home, date : arrays, or None where left out.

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

    _origin = Origin()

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
    ) -> None:
        first, second = labels.as_labels(a, "a"), labels.as_labels(b, "b")
        self.outcome = None if outcome is None else as_margins(outcome)
        self.weight = None if weight is None else as_floats(weight, "weight")
        self.home = None if home is None else as_sides(home)
        self.date = None if date is None else as_dates(date)
        self.a, self.b = first, second
        self._check_lengths()
        self.players, self.a, self.b = encode(first, second, players)
        self._check_values(first, second)
        given = (None, a, b, outcome, weight, home, date)
        for name, source in zip(("players", *COLUMNS), given, strict=True):
            if (array := getattr(self, name)) is not None:
                in_frame = hasattr(source, "to_numpy") and not array.flags.owndata
                setattr(self, name, read_only(array.copy() if in_frame else array))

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
        return len(self.a)

    def __repr__(self) -> str:
        return f"<Matches: {count(len(self), 'match')}, {count(len(self.players), 'player')}>"

    def __getitem__(self, rows: slice | ArrayLike) -> Matches:
        """Some of the matches, by slice, mask or positions, with the same roster."""
        index: Any = rows if isinstance(rows, slice) else np.atleast_1d(rows)
        columns = {name: getattr(self, name) for name in COLUMNS}
        return altered(
            self,
            **{
                name: np.ascontiguousarray(c[index]) for name, c in columns.items() if c is not None
            },
        )

    __iter__ = None  # slicing alone would make Python iterate, one array a match

    def _check_lengths(self) -> None:
        for name in COLUMNS[1:]:
            column = getattr(self, name)
            if column is not None and column.shape != self.a.shape:
                size = f"length {len(column)}" if column.ndim == 1 else f"shape {column.shape}"
                raise InputError(
                    f"{name} has {size}, but a has length {len(self)}. Give one entry a match."
                )
        if not len(self):
            raise InputError("There are no matches: a and b are empty. Give at least one.")

    def _check_values(self, first: Labels, second: Labels) -> None:
        if native(self).first_fault(thread_count()) < 0:
            return
        last = len(self.players) - 1
        for name, ids, given in (("a", self.a, first), ("b", self.b, second)):
            refuse((ids < 0) | (ids > last), name, given, f"ids must be from 0 to {last}")
        if self.outcome is not None:
            rule = "it must be finite. Remove matches that have no result"
            refuse(~np.isfinite(self.outcome), "outcome", self.outcome, rule)
        if self.weight is not None:
            valid = (self.weight >= 0) & (self.weight <= _core.MAX_WEIGHT)
            refuse(~valid, "weight", self.weight, f"it must be from 0 to {_core.MAX_WEIGHT:g}")
        alone = self.a == self.b
        if alone.all():
            raise InputError("There are no matches: a and b are the same player in every row.")
        row = alone.argmax()
        notice(
            f"Skipped {count(int(alone.sum()), 'self-match')}, the first at index {row}: "
            f"{quoted(first[row])} cannot play itself."
        )
        vars(self).update(vars(self[~alone]))


# What the rest of the package needs of Matches. These are functions, so that the class shows users
# only what is theirs.


def altered(matches: Matches, origin: Origin | None = None, /, **fields: Any) -> Matches:
    """A copy with other fields, which the caller vouches for."""
    other = object.__new__(type(matches))
    origin = origin or replace(origin_of(matches), rows=None, as_spelled=None)
    vars(other).update(vars(matches), _origin=origin, **fields)
    return other


def among(matches: Matches, kept: NDArray[np.integer[Any]]) -> Matches:
    """The matches between the players at these positions, who become the roster."""
    ids = np.full(len(matches.players), -1, np.int32)
    ids[kept] = np.arange(len(kept))
    renumbered = altered(matches, players=matches.players[kept], a=ids[matches.a], b=ids[matches.b])
    return renumbered[(renumbered.a >= 0) & (renumbered.b >= 0)]


def snapshot(matches: Matches) -> Matches:
    """Matches that no later edit reaches. Only a large league's NumPy arrays stay shared."""
    if len(matches) > _MOST_COPIED and origin_of(matches).frame_kind is None:
        return altered(matches)
    columns = {name: getattr(matches, name) for name in ("players", *COLUMNS)}
    return altered(matches, **{n: read_only(c.copy()) for n, c in columns.items() if c is not None})


def origin_of(matches: Matches) -> Origin:
    return matches._origin  # noqa: SLF001


def names_of(matches: Matches) -> Labels | None:
    """What to show beside each id, if the matches were read with both."""
    names = origin_of(matches).names
    return (
        None if names is None else np.array([*map(names.get, matches.players.tolist()), None])[:-1]
    )


def completed_names(names: Labels | None, matches: Matches) -> Labels | None:
    """These names of the roster, with the matches' own wherever they lack one."""
    own = names_of(matches)
    if names is None or own is None:
        return own if names is None else names
    return np.where(np.equal(names, np.array(None)), own, names)


def known_as(matches: Matches, keys: Labels) -> Labels:
    """The roster as ids or as names, whichever finds more of its players among these keys."""
    names = names_of(matches)
    if names is None:
        return matches.players
    names = np.where(np.equal(names, np.array(None)), matches.players, names)
    return max((matches.players, names), key=lambda own: (labels.locate(own, keys) >= 0).sum())


def native(matches: Matches) -> _core.MatchArrays:
    """The arrays, as the core borrows them."""
    return _core.MatchArrays(
        len(matches.players), matches.a, matches.b, matches.outcome, matches.weight, matches.home
    )


def weights_of(matches: Matches) -> Floats:
    return np.ones(len(matches)) if matches.weight is None else matches.weight


def results_of(matches: Matches) -> Floats:
    """+1 where a won, 0 for a draw, -1 where b won."""
    return np.ones(len(matches)) if matches.outcome is None else np.sign(matches.outcome)


def times_of(matches: Matches, purpose: str) -> Floats:
    """The dates as numbers, in days if they are real dates. A missing one counts as oldest."""
    if matches.date is None:
        raise InputError(f"{purpose} needs dated matches. Give date= (--date).")
    times = as_times(matches.date)
    known = np.isfinite(times)
    return (
        times if known.all() else np.where(known, times, times[known].min() if known.any() else 0)
    )


def as_times(dates: NDArray[Any]) -> Floats:
    if dates.dtype.kind != "M":
        return dates
    times: Floats = dates.astype("datetime64[s]", copy=False).view(np.int64) / 86_400
    times[np.isnat(dates)] = np.nan
    return times


def has_home(matches: Matches) -> bool:
    return matches.home is not None and bool(np.any(matches.home))


def same_kind_of_date(first: Matches, second: Matches) -> bool:
    """Whether both have dates, or both have numbers for them."""
    return (
        first.date is not None
        and second.date is not None
        and first.date.dtype.kind == second.date.dtype.kind
    )
