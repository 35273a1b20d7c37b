"""The parts of a score that never move: covariates, activity and the place in the schedule."""

import numpy as np

from specrank import _core
from specrank.data.arrays import NOTHING, Floats
from specrank.fitting.likelihood import result_sums
from specrank.model.basis import Basis
from specrank.model.problem import Problem
from specrank.model.settings import Settings


def parts_of(problem: Problem, settings: Settings) -> dict[str, Basis]:
    """The model's features, under the names of their scales."""
    parts = {}
    if settings["linear_scale"] != 0:
        parts["linear_scale"] = problem.space.linear
    if counts_activity(settings):
        parts["activity_scale"] = problem.keep("activity", None, lambda: _activity(problem))
    if settings["kernel_scale"] != 0:
        rank = settings["n_components"]
        if rank == "auto":  # the other parts take up what a short factor misses
            rank = 128 if problem.size <= 20_000 else 64
        parts["kernel_scale"] = problem.space.kernel(
            settings["length_scale"], problem.space.rank(rank)
        )
    if settings["schedule"] and not settings["place_period"] and len(fixed_places(problem)[1]):
        parts["schedule_scale"] = problem.keep("schedule", None, lambda: _schedule(problem))
    return parts


def counts_activity(settings: Settings) -> bool:
    """On a dated league, activity means experience instead."""
    return bool(settings["activity"] and settings["activity_scale"] and not settings["idle_scale"])


def side_by_side(
    problem: Problem, parts: dict[str, Basis], length_scale: float | None
) -> tuple[_core.Features | None, Floats]:
    """The parts as one matrix, and its columns' roughness unless all are rough."""
    columns = [basis.features for basis in parts.values()]
    if len(columns) > 1:
        key = tuple(parts), length_scale
        joined = problem.keep("joined", key, lambda: _core.Features.join(columns, problem.threads))
        columns = [joined]
    if not columns or "schedule_scale" not in parts:
        return next(iter(columns), None), NOTHING
    smooth = parts["schedule_scale"].roughness
    return columns[0], np.append(np.ones(columns[0].columns - len(smooth)), smooth)


def fixed_places(problem: Problem) -> tuple[Floats, Floats]:
    """Where each player stands in the schedule, and the columns' roughness.

    There are no columns if anyone meets anyone.
    """
    return problem.keep(
        "places",
        None,
        lambda: _core.find_places(result_sums(problem), _core.MOST_PLACES, problem.threads),
    )


def place_widths(roughness: Floats) -> Floats:
    """Skill is thought to vary slowly along the schedule, so smoother columns get wider priors."""
    return 1 / (roughness + 0.01)


def _schedule(problem: Problem) -> Basis:
    values, roughness = fixed_places(problem)
    features = _core.Features(values * place_widths(roughness), problem.threads)
    return Basis(features, NOTHING, problem.threads, roughness=roughness)


def _activity(problem: Problem) -> Basis:
    """A player with no matches is a newcomer, of whom nothing is known: average."""
    values, active = np.log1p(problem.played)[:, None], problem.played > 0
    values[~active] = values[active].mean() if active.any() else 0
    return Basis(_core.Features(values, problem.threads), values, problem.threads)
