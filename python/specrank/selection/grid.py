"""Searching a grid of settings for the least loss."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from specrank.model.settings import Settings

Effort = Literal["thorough", "brisk", "quick"]


@dataclass(frozen=True)
class Axis:
    """A setting's candidates, in order, and the one to start from."""

    values: Sequence[Any]
    start: int = 0
    cautious: int | None = None  # the one that is safest for newcomers, if that is another


def search(axes: dict[str, Axis], loss: Callable[[Settings], float], effort: Effort) -> Settings:
    """The candidate with the least loss; among equals, the first tried.

    A "thorough" search walks the last axis for every combination of the others. A "quick" one walks
    each axis once. A "brisk" one does too, but walks the last afresh after each step on another.
    The first axis changes slowest, so put the costliest setting there.
    """
    if not axes:
        return {}
    losses: dict[tuple[int, ...], float] = {}
    sizes = [len(axis.values) for axis in axes.values()]

    def settings_at(point: tuple[int, ...]) -> Settings:
        return {name: axis.values[i] for (name, axis), i in zip(axes.items(), point, strict=True)}

    def loss_at(point: tuple[int, ...]) -> float:
        if point not in losses:
            losses[point] = round(loss(settings_at(point)), 9)
        return losses[point]

    last, start = len(axes) - 1, tuple(axis.start for axis in axes.values())

    def walk(origin: tuple[int, ...], axis: int, patience: int) -> tuple[int, ...]:
        best = origin
        for indices in (range(origin[axis] + 1, sizes[axis]), range(origin[axis] - 1, -1, -1)):
            misses = 0
            for i in indices:
                point = (*best[:axis], i, *best[axis + 1 :])
                if effort == "brisk" and axis != last:
                    point = walk((*point[:last], start[last]), last, 1)
                best, misses = (point, 0) if loss_at(best) > loss_at(point) else (best, misses + 1)
                if misses == patience:
                    break
            if effort == "brisk" and best != origin:
                break
        return best

    point = start
    if effort == "thorough":
        outward = [
            sorted(range(n), key=lambda i: abs(i - s)) for n, s in zip(sizes, point, strict=True)
        ]
        for outer in itertools.product(*outward[:-1]):
            walk((*outer, point[-1]), last, patience=2)
    else:
        for axis in reversed(range(len(axes))):
            point = walk(point, axis, patience=1 + (effort == "brisk" and axis != last))
    return settings_at(min(losses, key=losses.__getitem__))
