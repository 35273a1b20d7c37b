"""Where like plays like, whom a player meets says where they stand."""

from copy import copy
from typing import Any

import numpy as np

from specrank import _core
from specrank.data.arrays import NOTHING, Floats, product, thinned
from specrank.data.contests import native
from specrank.model.basis import Basis
from specrank.model.design import Design
from specrank.model.embedding import Embedding, embedding, top_places
from specrank.model.form import Form
from specrank.model.problem import Estimate, Problem
from specrank.model.terms.term import MatchTerm, PlayerTerm, Scale

_MOST_MOVING = 5


class Schedule(PlayerTerm):
    """Winners move up, so the direction in which results move players is the prior's mean."""

    name = "schedule"

    def __init__(self, problem: Problem, found: Embedding) -> None:
        features, self.upward = _core.Features(found.values, problem.threads), found.upward
        self.basis = Basis(features, NOTHING, problem.threads, roughness=found.roughness)

    @classmethod
    def of(cls, problem: Problem, form: Form) -> "Schedule | None":
        if not form.schedule or form.place_period:
            return None

        def make() -> Schedule | None:
            found = _before_format_3(problem) if form.legacy else embedding(problem)
            return cls(problem, found) if found else None

        if term := copy(problem.keep("schedule", form.legacy, make)):
            old = Scale("schedule_scale", form.schedule_scale, 2.0, 0.75, term.shared())
            term.scales = [
                old if form.legacy else Scale("schedule_scale", form.schedule_scale, 0.5, 1.0)
            ]
        return term

    @property
    def mean(self) -> Floats:
        return self.upward


def _before_format_3(problem: Problem) -> Embedding | None:
    places = top_places(problem)
    rough = places.roughness
    return Embedding(places.values * _widths(rough), rough, 0 * rough) if len(rough) else None


def _widths(roughness: Floats) -> Floats:
    """Skill is thought to vary slowly along the schedule, so smoother columns get wider priors."""
    return 1 / (roughness + 0.01)


class MovingSchedule(MatchTerm):
    """A place for each period. It is part of a score, so a Trajectory holds what it adds."""

    name = "moving"
    usual = 1.5
    places: Floats  # one row a period

    @classmethod
    def of(cls, problem: Problem, design: Design, form: Form) -> "MovingSchedule | None":
        periods = design.periods
        if not (
            form.place_period
            and form.schedule_scale
            and periods
            and len(top_places(problem).roughness)
        ):
            return None

        rows = design.between_scores()

        def moved() -> Floats:
            rounds = 12 if problem.size <= 20_000 else 8  # many players' places start nearer
            fixed, threads = top_places(problem).values, problem.threads
            places, rough = _core.move_places(
                periods, native(rows), fixed, rounds, _MOST_MOVING, threads
            )
            return places * (_widths(rough) / (np.linalg.norm(_widths(rough)) or 1))

        term = cls()
        term.places = problem.keep("moving", periods, moved)
        single = term.places.T.astype(np.float32)
        term.values = design.columns(single.take(rows.a, axis=1) - single.take(rows.b, axis=1))
        term.scales = [Scale("schedule_scale", form.schedule_scale, cls.usual, 0.5)]
        return term if term.size else None

    def explaining(self, scores: Floats) -> Floats:
        """The coefficients that account for most of these scores, one a period."""
        some = self.places[rows := thinned(len(self.places), 100_000)]
        gram, moments = np.einsum("ki,kj->ij", some, some), product(some.T, scores[rows])
        return np.linalg.solve(gram + 1e-6 * np.eye(len(gram)), moments)

    def start(self, estimate: Estimate) -> Floats:
        return np.zeros(self.size)

    def kept(self, coefficients: Floats, level: float) -> dict[str, Any]:
        return {}

    def errors(self, root: Floats, level: Floats) -> dict[str, Any]:
        return {}
