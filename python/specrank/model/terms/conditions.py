"""The conditions of a match: its context and, for teams, how many more players a has."""

from typing import Any

import numpy as np

from specrank.data.arrays import NOTHING, Floats, mean, product
from specrank.data.columns import weights_of
from specrank.data.contests import EXTRA_PLAYER, condition_names, conditions_of, everyone_in
from specrank.data.joining import context_like
from specrank.data.matches import Matches, kind_of
from specrank.model.design import Design
from specrank.model.form import Form
from specrank.model.problem import Estimate, Problem, StandardErrors
from specrank.model.settings import Settings
from specrank.model.terms.term import WEAK_EFFECT, Effect, MatchTerm, Scale


class Conditions(MatchTerm):
    """The solver sees each in units of its usual size."""

    name = "conditions"

    def __init__(self, design: Design, variances: Floats) -> None:
        self.units, self.has_teams = usual_sizes(design.matches), kind_of(design.matches) == "teams"
        self.values = design.columns((conditions_of(design.matches) / self.units).T)
        self.scales = [Scale("condition_scale", 1.0, factors=variances)]

    @classmethod
    def of(cls, problem: Problem, design: Design, form: Form) -> "Conditions | None":
        count = len(condition_names(design.matches))
        return cls(design, np.full(count, WEAK_EFFECT**2)) if count else None

    def start(self, estimate: Estimate) -> Floats:
        """An estimate from before there were teams lacks the last."""
        known, coefficients = estimate.conditions[: self.size], np.zeros(self.size)
        coefficients[: len(known)] = known
        if self.has_teams and estimate.trajectory:  # whose player effects are not centred
            coefficients[-1] -= estimate.trajectory.level
        return coefficients * self.units

    def kept(self, coefficients: Floats, level: float) -> dict[str, Any]:
        """An extra player's effect takes up what centring took from every score."""
        effects = coefficients / self.units
        effects[-1] += level * self.has_teams
        return {"conditions": effects}

    def errors(self, root: Floats, level: Floats) -> dict[str, Any]:
        root = root / self.units[:, None]
        root[-1] += level * self.has_teams
        return {"conditions": np.linalg.norm(root, axis=1)}

    @staticmethod
    def edges(estimate: Estimate, fitted: Matches, duels: Matches) -> Floats | float:
        if not len(estimate.conditions):
            return 0.0
        sides = everyone_in(duels) if kind_of(fitted) == "teams" else None
        extra = [] if sides is None else [sides.sums(sides.values)]
        return product(np.column_stack([context_like(duels, fitted), *extra]), estimate.conditions)

    @staticmethod
    def effects(
        problem: Problem, settings: Settings, estimate: Estimate, errors: StandardErrors
    ) -> list[Effect]:
        if errors.conditions is None:
            return []
        names, columns = condition_names(problem.matches), conditions_of(problem.matches).T
        return [
            Effect(name, effect, error if column.any() else np.inf, effect * column.std())
            for name, effect, error, column in zip(
                names, estimate.conditions, errors.conditions, columns, strict=True
            )
            if column.any() or name != EXTRA_PLAYER
        ]


def usual_sizes(matches: Matches) -> Floats:
    if not condition_names(matches):
        return NOTHING
    columns = () if matches.context is None else matches.context.T
    sizes = [_usual_size(np.abs(column), weights_of(matches)) for column in columns]
    return np.array(sizes + [1.0] * (kind_of(matches) == "teams"))


def _usual_size(sizes: Floats, weights: Floats) -> float:
    """Twice the geometric mean, which for a normal variable is its deviation. An outlier hardly
    moves it. Zeros are left out, with what is zero but for rounding.
    """
    if not (weights * (sizes > 0)).any():
        return 1.0
    kept = sizes > 1e-9 * mean(np.sqrt(sizes), weights) ** 2
    return float(2 * np.exp(mean(np.log(sizes[kept]), weights[kept])))
