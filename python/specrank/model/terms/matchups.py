"""Which kinds of player beat which: x_aᵀ·A·x_b, for a skew-symmetric A and centred covariates.

Against the average player it adds nothing, so a score stays the strength against the field. A is
fitted on the principal axes of the flags and categories, and on those of the numbers. Each of the
three blocks that this makes has its own share of the scale.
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


def _principal_axes(x: Floats, columns: Rows) -> tuple[Floats, Floats]:
    """One column an axis, and their variances."""
    variances, turn = np.linalg.eigh(x[:, columns].T @ x[:, columns] / len(x))
    kept = np.flatnonzero(variances > 1e-9 * variances.max(initial=1e-12))[::-1][:_MOST_AXES]
    axes = np.zeros((x.shape[1], len(kept)))
    axes[columns] = turn[:, kept]
    return axes, variances[kept]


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
        x = problem.space.x
        field = x[problem.played > 0] if problem.played.any() else x
        self.centre = field.mean(axis=0)
        is_flag = ((field == field.min(axis=0)) | (field == field.max(axis=0))).mean(axis=0) > 0.9
        flags, numbers = (
            _principal_axes(field - self.centre, np.flatnonzero(sort))
            for sort in (is_flag, ~is_flag)
        )
        self.axes, variances = np.hstack([flags[0], numbers[0]]), np.append(flags[1], numbers[1])
        entries = np.column_stack(np.triu_indices(len(variances), 1)).astype(np.int32)
        blocks = (entries >= len(flags[1])).sum(axis=1)
        self.entries, self.sizes = entries[np.argsort(blocks, kind="stable")], np.bincount(blocks)
        # What each block adds to the variance of a gap, if its entries have the variance 1.
        self.added = np.bincount(blocks, 2 * variances[entries].prod(axis=1))[self.sizes > 0]
        self.x, self.sides = _sides_of(design.matches, (x - self.centre) @ self.axes)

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

    def kept(self, coefficients: Floats, level: float) -> dict[str, Any]:
        matrix = self.axes @ self.on_axes(coefficients) @ self.axes.T
        return {self.name: ((matrix - matrix.T) / 2).ravel(), "field": self.centre}

    def errors(self, root: Floats, level: Floats) -> dict[str, Any]:
        squares = sum((self.axes @ self.on_axes(c) @ self.axes.T) ** 2 for c in root.T if c.any())
        return {self.name: np.sqrt(squares).ravel()}

    @staticmethod
    def between(estimate: Estimate, duels: Matches, x: Floats) -> Floats | float:
        """`x` has the encoded covariates of the duels' roster."""
        if Matchups.name not in estimate.terms or not len(duels):
            return 0.0
        centre = estimate.terms["field"]
        sides, pairs = _sides_of(duels, x - centre)
        return _gaps(sides, estimate.terms[Matchups.name].reshape(len(centre), -1), pairs)
