"""What a term of the model gives: its design, its scales, its effects and what it keeps."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from specrank import _core
from specrank.data.arrays import Floats, Rows
from specrank.data.matches import Matches
from specrank.model.basis import Basis, Predictor
from specrank.model.design import Design
from specrank.model.form import Form
from specrank.model.problem import Estimate, Problem, StandardErrors
from specrank.model.settings import Settings
from specrank.model.timeline import Context

WEAK_EFFECT = 2.5  # the deviation of a prior that says little, for a column of its usual size


@dataclass(frozen=True)
class Scale:
    """A standard deviation in log-odds. The core's hyperparameters are factors · value^power.

    If `value` is "cv" or "auto" it is fitted, with a log-normal prior around `typical`. With a
    `sparsity`, it stays at 0 instead, until the evidence rises by that many standard errors.
    """

    name: str  # of its setting
    value: float | str
    typical: float = 1.0
    width: float = 1.0  # the prior's standard deviation of its logarithm
    factors: Floats = field(default_factory=lambda: np.ones(1))
    each: float = 0.0  # the same, for how far each hyperparameter strays from their common value
    power: int = 2  # or 1, for a rate
    sparsity: float = 0.0
    large: float = 2.0  # with sparsity: its square is the mean of an exponential prior
    most: float = 1_000.0  # times the typical value
    follows: bool = False  # whether its prior's centre moves with the hyperparameter before it


class Effect(NamedTuple):
    """A row of `effects()`."""

    term: str
    effect: float
    error: float
    standardised: float
    against: str | None = None
    apart: tuple[float, float] | None = None  # as in with_own_scale, if its scale was fitted


class Term:
    name: ClassVar[str]
    scales: list[Scale]


class PlayerTerm(Term):
    """Columns with a row for each player. A hyperparameter is the variance of a block of them."""

    basis: Basis

    @classmethod
    def of(cls, problem: Problem, form: Form) -> PlayerTerm | None:
        """None if the model lacks it."""
        raise NotImplementedError

    @property
    def sizes(self) -> list[int]:
        count = len(self.scales[0].factors)
        return [self.basis.features.columns // count] * count

    @property
    def mean(self) -> Floats:
        """Of its coefficients' prior."""
        return np.zeros(self.basis.features.columns)

    def predictor(self, coefficients: Floats) -> Predictor | None:
        """What it says of a newcomer."""
        return None

    def shared(self, count: int = 1) -> Floats:
        """The factors with which its scale is the standard deviation that it adds to a score."""
        return np.full(count, 1 / (self.basis.features.variance or 1.0))


class MatchTerm(Term):
    """Columns with a row for each match. By default they are independent, with one variance.

    A new one sets `name`, `values` and `scales` in `of`, and defines `edges` and `effects`. Its
    coefficients are then fitted, saved and used as a start, in `Estimate.terms[name]`.
    """

    values: Context  # one row a column

    @classmethod
    def of(cls, problem: Problem, design: Design, form: Form) -> MatchTerm | None:
        """None if the model lacks it."""
        raise NotImplementedError

    @property
    def size(self) -> int:
        return len(self.values)

    def native(self, hyperparameters: Floats) -> _core.MatchTerm:
        blocks = [self.size // len(hyperparameters)] * len(hyperparameters)
        prior = _core.Independent(blocks, hyperparameters)
        return _core.MatchColumns(self.values, [0, self.values.shape[1]], prior)

    def beside(
        self, players: _core.PlayerEffects | None, hyperparameters: Floats
    ) -> _core.MatchTerm:
        """The same, for a term that competes with the player effects."""
        return self.native(hyperparameters)

    def at(self, rows: Rows, coefficients: Floats) -> Floats:
        """What it adds to the gaps of these rows."""
        added: Floats = np.einsum("jk,j->k", self.values.take(rows, axis=1), coefficients)
        return added

    def start(self, estimate: Estimate) -> Floats:
        """Its coefficients, from an estimate of any form."""
        known = estimate.terms.get(self.name, ())
        return np.array(known) if len(known) == self.size else np.zeros(self.size)

    def kept(self, coefficients: Floats, level: float) -> dict[str, Any]:
        """Fields of the Estimate, or else entries of its `terms`. Centring took off `level`."""
        return {self.name: coefficients}

    def errors(self, root: Floats, level: Floats) -> dict[str, Any]:
        """The same for StandardErrors, from rows of a root of the covariance."""
        return {self.name: np.linalg.norm(root, axis=1)}

    @staticmethod
    def edges(estimate: Estimate, fitted: Matches, duels: Matches) -> Floats | float:
        """What it adds to a's lead in matches to come."""
        return 0.0

    @staticmethod
    def effects(
        problem: Problem, settings: Settings, estimate: Estimate, errors: StandardErrors
    ) -> list[Effect]:
        return []


def with_own_scale(
    effects: Floats, errors: Floats, prior: Floats | float, squares: Floats | float
) -> tuple[Floats, Floats]:
    """Each effect in turn, and its standard error, with a weak prior in place of the fitted one.

    A scale that is fitted to many idle effects is small. It would erase the one that is real, and
    be sure of it. `prior` is that scale's variance, and `squares` are the columns' variances.
    """
    weak = prior + WEAK_EFFECT**2 / np.maximum(squares, 1e-300)
    shrunk = np.maximum(1 - errors**2 / prior, 0) + errors**2 / weak + 1e-300
    return effects / shrunk, errors / np.sqrt(shrunk)
