"""Choosing settings on held-out matches."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from specrank.data.matches import Matches, times_of
from specrank.fitting.forecasts import Forecasts
from specrank.fitting.problem import Estimate, Problem
from specrank.fitting.settings import Settings

Solve = Callable[[Problem, Settings, Estimate | None], Estimate]

_MOST_HELD_OUT = 200_000


@dataclass(frozen=True)
class Axis:
    """A setting's candidates, in order, and the one to start from."""

    values: Sequence[Any]
    start: int = 0


@dataclass(frozen=True)
class Fold:
    train: Problem
    test: Matches


def random_folds(problem: Problem) -> list[Fold]:
    """Tenths of the matches: all ten for a small league, down to one for a large one."""
    return problem.keep("folds", None, lambda: _random_folds(problem))


def _random_folds(problem: Problem) -> list[Fold]:
    total = len(problem.matches)
    if total < 10:
        return []
    count = min(10, math.ceil(60_000 / total))
    size = min(total * count // 10, _MOST_HELD_OUT)
    held_out = np.random.default_rng(problem.seed).choice(total, size, replace=False)
    folds = []
    for rows in np.array_split(held_out, count):
        kept = np.ones(total, bool)
        kept[rows] = False
        folds.append(Fold(problem.on(problem.matches[kept]), problem.matches[rows]))
    return folds


def latest_fold(problem: Problem, share: float) -> list[Fold]:
    """The latest matches, by date or else by row; no fold if there are too few."""
    matches = problem.matches
    times = np.arange(len(matches)) if matches.date is None else times_of(matches, "A forecast")
    share = min(share, _MOST_HELD_OUT / len(matches))
    latest = times > np.quantile(times, 1 - share, method="lower")
    if latest.sum() < 10:
        return []
    return [Fold(problem.on(problem.matches[~latest]), problem.matches[latest])]


def validate(
    solve: Solve, folds: list[Fold], settings: Settings, start: Estimate | None = None
) -> Forecasts:
    return Forecasts.join([Forecasts.of(solve(f.train, settings, start), f.test) for f in folds])


def search(axes: dict[str, Axis], loss: Callable[[Settings], float], thorough: bool) -> Settings:
    """The candidate with the least loss; among equals, the first tried.

    A thorough search walks the last axis for every combination of the others. A quick one walks
    each axis once. The first axis changes slowest, so put the costliest setting there.
    """
    losses: dict[tuple[int, ...], float] = {}
    sizes = [len(axis.values) for axis in axes.values()]

    def settings_at(point: tuple[int, ...]) -> Settings:
        return {name: axis.values[i] for (name, axis), i in zip(axes.items(), point, strict=True)}

    def loss_at(point: tuple[int, ...]) -> float:
        if point not in losses:
            losses[point] = round(loss(settings_at(point)), 9)
        return losses[point]

    def walk(origin: tuple[int, ...], axis: int, patience: int) -> tuple[int, ...]:
        best = origin
        for indices in (range(origin[axis] + 1, sizes[axis]), range(origin[axis] - 1, -1, -1)):
            misses = 0
            for i in indices:
                point = (*origin[:axis], i, *origin[axis + 1 :])
                best, misses = (point, 0) if loss_at(best) > loss_at(point) else (best, misses + 1)
                if misses == patience:
                    break
        return best

    point = tuple(axis.start for axis in axes.values())
    if thorough:
        outward = [
            sorted(range(n), key=lambda i: abs(i - s)) for n, s in zip(sizes, point, strict=True)
        ]
        for outer in itertools.product(*outward[:-1]):
            walk((*outer, point[-1]), len(axes) - 1, patience=2)
    else:
        for axis in reversed(range(len(axes))):
            point = walk(point, axis, patience=1)
    return settings_at(min(losses, key=losses.__getitem__))
