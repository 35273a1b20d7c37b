"""Which kinds of player beat which: x_aᵀ·A·x_b, for a skew-symmetric A and centred covariates.

Against the average player it adds nothing, so a score stays the strength against the field. A is
fitted on the principal axes of the flags and categories, and on those of the numbers, which makes
three blocks. Each number also meets itself, on cosines of its quantile: that block can say that the
faster wins, by however little. Each block has its own share of the scale.
"""

from typing import Any

import numpy as np

from specrank import _core
from specrank._system import require_memory
from specrank.data.arrays import Floats, Rows
from specrank.data.matches import Matches, entries_of
from specrank.model.design import Design
from specrank.model.form import Form
from specrank.model.problem import Estimate, Problem
from specrank.model.terms.term import MatchTerm, Scale

_MOST_AXES = 48  # of either sort
_MOST_CURVED = 16  # numbers; more are an embedding, whose columns mean nothing alone
_WAVES = np.pi * np.arange(1, 13)
_KNOTS = (np.arange(64) + 0.5) / 64
_NEIGHBOURS = 0.55, 0.45  # the quantiles of a little more and a little less


def _with_curves(x: Floats, curved: Floats) -> Floats:
    """A row of `curved` has the position of a column, and then its quantiles."""
    parts = [x]
    for column, *knots in curved.reshape(-1, 1 + len(_KNOTS)):
        levels, counts = np.unique(knots, return_counts=True)
        quantile = np.interp(x[:, int(column)], levels, (counts.cumsum() - counts / 2) / len(knots))
        parts.append(np.cos(np.outer(quantile, _WAVES)))
    return np.hstack(parts)


def _principal_axes(x: Floats, columns: Rows) -> tuple[Floats, Floats]:
    """One column an axis, and their variances."""
    variances, turn = np.linalg.eigh(x[:, columns].T @ x[:, columns] / len(x))
    kept = np.flatnonzero(variances > 1e-9 * variances.max(initial=1e-12))[::-1][:_MOST_AXES]
    axes = np.zeros((x.shape[1], len(kept)))
    axes[columns] = turn[:, kept]
    return axes, variances[kept]


def _typical(field: Floats, flags: Rows) -> Floats:
    """A row for each column: a player of that kind, or with one unit more, less the average one."""
    rows = np.eye(field.shape[1])
    levels = flags[np.isclose(np.ptp(field[:, flags], axis=0), 1)]
    own = field[:, levels]
    has = 1.0 * (own == own.max(axis=0))
    lacks = (has.T @ has == 0) * (own.min(axis=0) - own.mean(axis=0))
    rows[np.ix_(levels, levels)] = lacks + np.diag(own.max(axis=0) - own.mean(axis=0))
    return rows


def _sides_of(duels: Matches, x: Floats) -> tuple[Floats, Any]:
    """A row of covariates for each player or line-up, and the two of each match."""
    if (teams := entries_of(duels)) is None:
        return x, np.column_stack([duels.a, duels.b])
    require_memory(48 * len(teams.players) * x.shape[1], "Matchups of teams", "Leave them out.")
    begins = np.flatnonzero(np.diff(np.sign(teams.values), prepend=0))
    lineups = np.add.reduceat(np.abs(teams.values)[:, None] * x[teams.players], begins)
    return lineups, np.arange(len(lineups), dtype=np.int32).reshape(-1, 2)


def _gaps(x: Floats, matrix: Floats, sides: Any) -> Floats:
    turned, pieces = x @ matrix, np.array_split(sides, len(sides) // 50_000 + 1)
    return np.concatenate([np.einsum("ki,ki->k", turned[s[:, 0]], x[s[:, 1]]) for s in pieces])


class Matchups(MatchTerm):
    name = "matchups"

    def __init__(self, problem: Problem, design: Design) -> None:
        x, is_seen = problem.space.x, (problem.played > 0) | ~problem.played.any()
        field = x[is_seen]
        # A flag has a third value where it is missing.
        is_flag = np.count_nonzero(np.diff(np.sort(field, axis=0), axis=0), axis=0) < 3
        flags, numbers = np.flatnonzero(is_flag), np.flatnonzero(~is_flag)
        curved = numbers if len(numbers) <= _MOST_CURVED else numbers[:0]
        self.typical = _typical(field, flags)
        knots = np.quantile(field, _KNOTS, axis=0, method="nearest")[:, curved]
        self.curved = np.vstack([curved, knots]).T.ravel()
        x = _with_curves(x, self.curved)
        self.centre = x[is_seen].mean(axis=0)
        x -= self.centre
        self.curves = np.arange(field.shape[1], x.shape[1]).reshape(-1, len(_WAVES))
        groups = [_principal_axes(x[is_seen], own) for own in (flags, numbers, *self.curves)]
        self.axes, variances = (np.hstack(parts) for parts in zip(*groups, strict=True))
        group = np.repeat(np.arange(len(groups)), [len(own) for _, own in groups])
        entries = np.column_stack(np.triu_indices(len(variances), 1)).astype(np.int32)
        first, second = group[entries].T
        meets = (second < 2) | (first == second)
        entries, blocks = entries[meets], (first + second)[meets]
        self.entries, self.sizes = entries[np.argsort(blocks, kind="stable")], np.bincount(blocks)
        # What each block adds to the variance of a gap, if its entries have the variance 1.
        self.added = np.bincount(blocks, 2 * variances[entries].prod(axis=1))[self.sizes > 0]
        self.x, self.sides = _sides_of(design.matches, x @ self.axes)

    @classmethod
    def of(cls, problem: Problem, design: Design, form: Form) -> "Matchups | None":
        if not (form.matchups and form.matchup_scale):
            return None
        term = cls(problem, design)
        if not term.size:
            return None
        factors = 1 / (term.added * len(term.added))
        term.scales = [Scale("matchup_scale", form.matchup_scale, 0.3, 1.0, factors, 1.0, most=100)]
        return term

    @property
    def size(self) -> int:
        return len(self.entries)

    def native(self, hyperparameters: Floats) -> _core.MatchTerm:
        prior = _core.Independent(self.sizes[self.sizes > 0].tolist(), hyperparameters)
        return _core.Matchups(self.x.T, self.sides, self.entries, prior)

    def on_axes(self, coefficients: Floats) -> Floats:
        upper = np.zeros((self.axes.shape[1],) * 2)
        upper[tuple(self.entries.T)] = coefficients
        return upper - upper.T

    def at(self, rows: Rows, coefficients: Floats) -> Floats:
        return _gaps(self.x, self.on_axes(coefficients), self.sides[rows])

    def start(self, estimate: Estimate) -> Floats:
        width = len(self.centre)
        if len(known := estimate.terms.get(self.name, ())) != width**2:
            return np.zeros(self.size)
        found: Floats = (self.axes.T @ np.reshape(known, (width, width)) @ self.axes)[
            tuple(self.entries.T)
        ]
        return found

    def readings(self, coefficients: Floats) -> dict[str, Floats]:
        """What each kind has on each other, and what a little more of a curved number is worth."""
        turned = self.on_axes(coefficients)
        kinds = self.typical @ self.axes[: len(self.typical)]
        neighbours = np.cos(np.outer(_NEIGHBOURS, _WAVES))[:, None] - self.centre[self.curves]
        more, less = np.einsum("sci,cij->scj", neighbours, self.axes[self.curves])
        steps = np.einsum("cj,cj->c", more @ turned, less)
        return {"matchup_edges": (kinds @ turned @ kinds.T).ravel(), "matchup_steps": steps}

    def kept(self, coefficients: Floats, level: float) -> dict[str, Any]:
        matrix = self.axes @ self.on_axes(coefficients) @ self.axes.T
        whole = {self.name: ((matrix - matrix.T) / 2).ravel(), "field": self.centre}
        return self.readings(coefficients) | whole | {"curved": self.curved}

    def errors(self, root: Floats, level: Floats) -> dict[str, Any]:
        squares = self.readings(np.zeros(self.size))
        for column in root.T[root.any(axis=0)]:
            for name, values in self.readings(column).items():
                squares[name] += values**2
        return {name: np.sqrt(values) for name, values in squares.items()}

    @staticmethod
    def is_whole(estimate: Estimate, width: int) -> bool:
        """Whether what a saved model has of them fits its covariates."""
        terms = estimate.terms
        names = {Matchups.name, "matchup_edges", "matchup_steps", "field", "curved"}
        if not names <= terms.keys():
            return names.isdisjoint(terms)
        count = len(terms["matchup_steps"])
        size = width + count * len(_WAVES)
        sizes = tuple(
            len(terms[name]) for name in ("field", Matchups.name, "matchup_edges", "curved")
        )
        is_inside = np.isin(Matchups.curved_columns(estimate), np.arange(width)).all()
        return bool(is_inside) and sizes == (size, size**2, width**2, count * (1 + len(_KNOTS)))

    @staticmethod
    def curved_columns(estimate: Estimate) -> Rows:
        return estimate.terms["curved"][:: 1 + len(_KNOTS)].astype(np.int64)

    @staticmethod
    def kinds(estimate: Estimate, x: Floats) -> tuple[Floats, Floats]:
        """From encoded covariates, those that A is in; and A. A row of NaN is an average player."""
        centred = np.nan_to_num(_with_curves(x, estimate.terms["curved"]) - estimate.terms["field"])
        return centred, estimate.terms[Matchups.name].reshape(centred.shape[1], -1)

    @staticmethod
    def between(estimate: Estimate, duels: Matches, x: Floats) -> Floats | float:
        """`x` has the encoded covariates of the duels' roster."""
        if Matchups.name not in estimate.terms or not len(duels):
            return 0.0
        centred, matrix = Matchups.kinds(estimate, x)
        sides, pairs = _sides_of(duels, centred)
        return _gaps(sides, matrix, pairs)
