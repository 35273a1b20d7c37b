"""Dividing a league into what a method may see and what it is tested on."""

from dataclasses import dataclass

import numpy as np

from specrank.data.arrays import Rows
from specrank.data.columns import results_of, times_of, weights_of
from specrank.data.counts import divide, held_out_size
from specrank.data.matches import Matches
from specrank.data.rosters import among
from specrank.errors import InputError
from specrank.selection.folds import period_starts

TASKS = ("inference", "prediction", "forecast")


@dataclass(frozen=True)
class Split:
    """For prediction, `known` and `new` hold each side's players; otherwise they share a roster."""

    train: Matches
    test: Matches
    known: Rows | None = None
    new: Rows | None = None


def split(
    matches: Matches, task: str, index: int, count: int, test_size: float, seed: int
) -> Split:
    """Split `index` of `count`, with a match to train on and a decided one to test."""
    rng = np.random.default_rng([seed, index])
    for _ in range(200):
        if task == "forecast":
            result = _by_date(matches, index, count, test_size)
        elif task == "prediction":
            new = _random_mask(rng, len(matches.players), test_size)
            known, held_out = np.flatnonzero(~new), np.flatnonzero(new)
            result = Split(among(matches, known), among(matches, held_out), known, held_out)
        else:
            result = Split(*divide(matches, test_size, rng))
        if len(result.train) and (
            task == "forecast" or (results_of(result.test) * weights_of(result.test)).any()
        ):
            return result
    raise InputError(
        f"There are too few decided matches{' or dates' if task == 'forecast' else ''} for the "
        f"{task} task with test_size={test_size}. Give more, or change test_size."
    )


def forecast_periods(matches: Matches, count: int, test_size: float) -> list[float]:
    """When each test period starts. A day is never divided, so there may be fewer than `count`."""
    times_of(matches, "The forecast task")
    starts = period_starts(matches, test_size, count)
    if not starts:
        raise InputError("The forecast task needs matches on at least two dates.")
    return starts


def _by_date(matches: Matches, index: int, count: int, test_size: float) -> Split:
    times = times_of(matches, "The forecast task")
    start, end = np.append(forecast_periods(matches, count, test_size), np.inf)[index : index + 2]
    return Split(matches[times < start], matches[(times >= start) & (times < end)])


def _random_mask(rng: np.random.Generator, size: int, share: float) -> np.typing.NDArray[np.bool_]:
    mask = np.zeros(size, bool)
    mask[rng.choice(size, held_out_size(size, share), replace=False)] = True
    return mask
