"""The results to rank from."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from specrank import _core
from specrank._messages import count, listing, notice, quoted
from specrank._system import require_memory, thread_count
from specrank.data import labels
from specrank.data.arrays import Floats, Ids, Labels, as_floats, is_integer, read_only
from specrank.errors import InputError

COLUMNS = ("a", "b", "outcome", "weight", "home", "date")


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

    Contiguous int32 ids and float64 values are shared with the caller, not copied. A fitted model
    keeps its matches, so do not change those arrays afterwards.
    """

    players: Labels
    a: Ids
    b: Ids
    outcome: Floats | None
    weight: Floats | None
    home: NDArray[np.int8] | None
    date: NDArray[Any] | None

    _frame_kind: str | None = None  # the library of the data frame that these came from
    _as_spelled: Matches | None = None  # before names that differ in case were merged
    _fold_case = True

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
        self.outcome = None if outcome is None else _as_margins(outcome)
        self.weight = None if weight is None else as_floats(weight, "weight")
        self.home = None if home is None else as_sides(home)
        self.date = None if date is None else _as_dates(date)
        self.a, self.b = first, second
        self._check_lengths()
        self.players, self.a, self.b = _encode(first, second, players)
        self._check_values(first, second)
        for name in ("players", *COLUMNS):
            if getattr(self, name) is not None:
                setattr(self, name, read_only(getattr(self, name)))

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
        from specrank.data.matrix import matrix_entries

        size, a, b, outcome, weight = matrix_entries(M, kind)
        matches = cls(a, b, outcome, players=size, weight=weight)
        if players is None:
            return matches
        roster = as_roster(players)
        if len(roster) != size:
            raise InputError(f"players has {len(roster)} entries, but M has {size} rows.")
        return matches._replace(players=roster)

    def __len__(self) -> int:
        return len(self.a)

    def __repr__(self) -> str:
        return f"<Matches: {count(len(self), 'match')}, {count(len(self.players), 'player')}>"

    def __getitem__(self, rows: slice | ArrayLike) -> Matches:
        """Some of the matches, by slice, mask or positions, with the same roster."""
        index: Any = rows if isinstance(rows, slice) else np.atleast_1d(rows)
        columns = {name: getattr(self, name) for name in COLUMNS}
        return self._replace(
            **{name: np.ascontiguousarray(c[index]) for name, c in columns.items() if c is not None}
        )

    __iter__ = None  # slicing alone would make Python iterate, one array a match

    def _replace(self, **fields: Any) -> Matches:
        """A copy with other fields, which the caller vouches for."""
        other = object.__new__(type(self))
        other.__dict__ = {**self.__dict__, **fields, "_as_spelled": None}
        return other

    def _among(self, kept: NDArray[np.integer[Any]]) -> Matches:
        """The matches between the players at these positions, who become the roster."""
        ids = np.full(len(self.players), -1, np.int32)
        ids[kept] = np.arange(len(kept))
        renumbered = self._replace(players=self.players[kept], a=ids[self.a], b=ids[self.b])
        return renumbered[(renumbered.a >= 0) & (renumbered.b >= 0)]

    @property
    def _native(self) -> _core.MatchArrays:
        size = len(self.players)
        return _core.MatchArrays(size, self.a, self.b, self.outcome, self.weight, self.home)

    @property
    def _weights(self) -> Floats:
        return np.ones(len(self)) if self.weight is None else self.weight

    @property
    def _results(self) -> Floats:
        """+1 where a won, 0 for a draw, -1 where b won."""
        return np.ones(len(self)) if self.outcome is None else np.sign(self.outcome)

    def _times(self, purpose: str) -> Floats:
        """The dates as numbers, in days if they are real dates. A missing one counts as oldest."""
        if self.date is None:
            raise InputError(f"{purpose} needs dated matches. Give date= (--date).")
        times = self.date
        if times.dtype.kind == "M":
            times = (times - np.datetime64(0, "s")) / np.timedelta64(1, "D")
        known = np.isfinite(times)
        return np.where(known, times, times[known].min() if known.any() else 0.0)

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
        if self._native.first_fault(thread_count()) < 0:
            return
        last = len(self.players) - 1
        for name, ids, given in (("a", self.a, first), ("b", self.b, second)):
            _refuse((ids < 0) | (ids > last), name, given, f"ids must be from 0 to {last}")
        if self.outcome is not None:
            rule = "it must be finite. Remove matches that have no result"
            _refuse(~np.isfinite(self.outcome), "outcome", self.outcome, rule)
        if self.weight is not None:
            valid = (self.weight >= 0) & (self.weight <= _core.MAX_WEIGHT)
            _refuse(~valid, "weight", self.weight, f"it must be from 0 to {_core.MAX_WEIGHT:g}")
        alone = self.a == self.b
        if alone.all():
            raise InputError("There are no matches: a and b are the same player in every row.")
        row = alone.argmax()
        notice(
            f"Skipped {count(int(alone.sum()), 'self-match')}, the first at index {row}: "
            f"{quoted(first[row])} cannot play itself."
        )
        vars(self).update(vars(self[~alone]))


def _refuse(bad: NDArray[np.bool_], name: str, values: NDArray[Any], rule: str) -> None:
    if bad.any():
        raise InputError(f"{name}[{bad.argmax()}] is {quoted(values[bad.argmax()])}; {rule}.")


def _as_margins(outcome: Any) -> Floats:
    margins = as_floats(outcome, "outcome")
    if margins is not outcome and np.asarray(outcome).dtype == bool:
        raise InputError("outcome is true or false, and false would be a draw. Give +1 or -1.")
    return margins


def as_sides(home: Any) -> NDArray[np.int8]:
    sides = np.atleast_1d(
        home if getattr(home, "dtype", None) == "int8" else as_floats(home, "home")
    )
    valid = (sides == 0) | (sides == 1) | (sides == -1)
    _refuse(~valid.ravel(), "home", sides.ravel(), "it must be +1, -1 or 0")
    return np.ascontiguousarray(sides, np.int8)


def _as_dates(date: Any) -> NDArray[Any]:
    dates = np.asarray(date)
    if dates.dtype.kind in "iuf":
        return dates.astype(np.float64)
    try:
        return dates.astype("datetime64[s]")
    except (TypeError, ValueError) as error:
        raise InputError(f"date must hold dates such as 2024-05-31, or numbers: {error}.") from None


def as_roster(players: Any) -> Labels:
    roster = labels.as_labels(players, "players")
    codes, distinct = labels.factorize(roster, "players")
    _refuse(codes != np.arange(len(roster)), "players", roster, "it is listed twice")
    return distinct


def _as_ids(values: Labels, name: str) -> Ids:
    if values.dtype == object:
        whole = np.fromiter((is_integer(v) and 0 <= v < 2**31 for v in values), bool)
        _refuse(
            ~whole, name, values, "when players is a number, ids must be whole numbers below it"
        )
    if values.dtype == np.int32:
        return np.require(values, requirements=["C", "A"])
    return _core.narrow(np.require(values, np.int64, ["C", "A"]), thread_count())


def _encode(first: Labels, second: Labels, players: Any) -> tuple[Labels, Ids, Ids]:
    if is_integer(players):
        if not 2 <= players < 2**31:
            raise InputError(f"players is {players}; it must be from 2 to {2**31 - 1:,}.")
        require_memory(100 * int(players), f"A league of {players:,} players", "Check players=.")
        return np.arange(players), _as_ids(first, "a"), _as_ids(second, "b")

    sides = {"a": labels.factorize(first, "a"), "b": labels.factorize(second, "b")}
    if players is None:
        roster = labels.sorted_roster(sides["a"][1], sides["b"][1])
    else:
        roster = as_roster(players)
    ids = []
    for name, (codes, distinct) in sides.items():
        found = labels.locate_exactly(distinct, roster)
        if (found < 0).any():
            raise InputError(
                f"{name}[{np.argmax(found[codes] < 0)}] is not in players. "
                f"Add {listing(distinct[found < 0])} to the roster."
            )
        ids.append(_core.translate(codes, found.astype(np.int32), thread_count()))
    return roster, ids[0], ids[1]
