"""How much a player has played: in all, or where there are dates, before each match."""

from typing import Any

import numpy as np

from specrank import _core
from specrank.data.arrays import Floats
from specrank.model.basis import Basis
from specrank.model.design import Design
from specrank.model.form import Form
from specrank.model.problem import Estimate, Problem, StandardErrors
from specrank.model.settings import Settings
from specrank.model.terms.term import Effect, MatchTerm, PlayerTerm, Scale, with_own_scale
from specrank.model.timeline import EXPERIENCE


class Activity(PlayerTerm):
    """log(1 + matches played). A player with none is a newcomer, and gets the average."""

    name = "activity"
    sparsity = 5.0

    def __init__(self, problem: Problem) -> None:
        values, active = np.log1p(problem.played)[:, None], problem.played > 0
        values[~active] = values[active].mean() if active.any() else 0
        self.basis = Basis(_core.Features(values, problem.threads), values, problem.threads)

    @classmethod
    def of(cls, problem: Problem, form: Form) -> "Activity | None":
        if not (form.activity and form.activity_scale) or form.idle_scale:
            return None
        term = cls(problem)
        sparsity = 0.0 if form.activity is True else cls.sparsity + form.playing_on**2
        term.scales = [
            Scale(
                "activity_scale", form.activity_scale, 0.5, 0.75, term.shared(), sparsity=sparsity
            )
        ]
        return term


class Experience(MatchTerm):
    """From strictly earlier dates. It is part of a score, so a Trajectory holds its effects."""

    name = "experience"

    @classmethod
    def of(cls, problem: Problem, design: Design, form: Form) -> "Experience | None":
        if not form.idle_scale:
            return None
        term = cls()
        term.values = design.columns(problem.timeline.experience(form.idle_scale))
        term.scales = [
            Scale(
                "activity_scale",
                form.activity_scale,
                0.15,
                sparsity=1.5 * (form.activity == "auto"),
                large=0.3,
            )
        ]
        return term

    def start(self, estimate: Estimate) -> Floats:
        known = estimate.trajectory
        return known.effects[known.homes :] if known and known.idle_scale else np.zeros(self.size)

    def kept(self, coefficients: Floats, level: float) -> dict[str, Any]:
        return {}

    @staticmethod
    def effects(
        problem: Problem, settings: Settings, estimate: Estimate, errors: StandardErrors
    ) -> list[Effect]:
        if (trajectory := estimate.trajectory) is None or errors.experience is None:
            return []
        of_one_side = problem.timeline.experience(trajectory.idle_scale).std(axis=1) / np.sqrt(2)
        found, deviations = trajectory.experience, errors.experience
        rows = list(map(Effect, EXPERIENCE, found, deviations, found * of_one_side))
        if settings["legacy"]:
            return rows
        apart = zip(
            *with_own_scale(found, deviations, settings["activity_scale"] ** 2, 1), strict=True
        )
        return [row._replace(apart=each) for row, each in zip(rows, apart, strict=True)]
