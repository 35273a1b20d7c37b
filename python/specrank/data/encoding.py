"""Covariates as numbers. The encoding is learned from the fitted players and reused afterwards."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from specrank.data.arrays import Floats
from specrank.errors import InputError

_METRES = {"mm": 0.001, "cm": 0.01, "m": 1, "km": 1_000, "in": 0.0254, "ft": 0.3048}
_POUND = 0.45359237
_KILOGRAMS = {"mg": 1e-6, "g": 0.001, "kg": 1, "oz": _POUND / 16, "lb": _POUND, "st": 14 * _POUND}
MEASURES = {
    **{unit: ("lengths", size) for unit, size in _METRES.items()},
    **{unit: ("masses", size) for unit, size in _KILOGRAMS.items()},
}
UNITS = {
    **{unit: kind for unit, (kind, _) in MEASURES.items()},
    "number": "plain numbers",
    "days": "dates",
    "clock": "times of day",
    **dict.fromkeys(("ms", "us", "ns"), "durations, such as 1:30:00"),
}


class Source(NamedTuple):
    """A column of the user's."""

    name: str
    levels: list[str] | None = None  # its categories, if it holds text
    unit: str | None = "number"  # None if the model is older than units


@dataclass(frozen=True)
class Encoding:
    """Encoded = (value, or `fill` in a gap, - centre) / scale, after text is made one-hot."""

    sources: list[Source]
    fill: Floats
    centre: Floats
    scale: Floats

    @classmethod
    def learn(cls, sources: list[Source], raw: Floats, standardize: bool) -> Encoding:
        fill = np.einsum("ij->j", raw) / len(raw)
        if np.isnan(fill).any():
            fill = np.nansum(raw, axis=0) / np.maximum((~np.isnan(raw)).sum(axis=0), 1)
        centre, scale = np.zeros_like(fill), np.ones_like(fill)
        if standardize:
            numeric = np.array([levels is None for _, levels, _ in sources for _ in levels or [""]])
            spread = _spread(raw, fill)
            constant = spread <= 1e-13 * np.abs(fill)  # what is left of it is rounding
            centre = np.where(numeric, fill, 0.0)
            scale = np.where(numeric, np.where(constant, np.inf, spread), 1.0)
        return cls(sources, fill, centre, scale)

    @property
    def names(self) -> list[str]:
        return [
            name if levels is None else f"{name}={level}"
            for name, levels, _ in self.sources
            for level in levels or [""]
        ]

    def apply(self, raw: Floats) -> Floats:
        encoded = raw - self.centre
        if np.isnan(encoded.sum()):
            encoded = np.where(np.isnan(encoded), self.fill - self.centre, encoded)
        encoded /= self.scale
        return encoded


def _spread(raw: Floats, mean: Floats) -> Floats:
    deviations = raw - mean
    if np.isnan(deviations.sum()):
        deviations[np.isnan(deviations)] = 0
    spread: Floats = np.sqrt(np.einsum("ij,ij->j", deviations, deviations) / len(raw))
    return spread


def check_magnitudes(raw: Floats) -> None:
    if raw.size and max(np.fmax.reduce(raw, None), -np.fmin.reduce(raw, None)) > 1e100:
        row, column = np.argwhere(np.abs(raw) > 1e100)[0]
        raise InputError(
            f"X[{row}, {column}] is {raw[row, column]}; covariates must be finite and under "
            "1e100. Use NaN for a gap."
        )


def tick_of(X: object) -> np.dtype[Any] | None:
    """The type of a NumPy array of dates or durations."""
    return X.dtype if isinstance(X, np.ndarray) and X.dtype.kind in "Mm" else None


def tick_unit(tick: np.dtype[Any] | None) -> str:
    if tick is None:
        return "number"
    unit = np.datetime_data(tick)[0]
    return "days" if tick.kind == "M" else unit if unit in UNITS else "ms"


def from_ticks(ticks: Floats, tick: np.dtype[Any], sources: list[Source]) -> Floats:
    """Each column in the unit that it was fitted in."""
    columns, own = [], tick_unit(tick)
    for column, (name, _, unit) in zip(ticks.T, sources, strict=True):
        if unit is not None and UNITS[unit] != UNITS[own]:
            raise InputError(
                f"X holds {UNITS[own]}, but {name!r} held {UNITS[unit]} when the model was fitted. "
                f"Give {UNITS[unit]} again."
            )
        if unit == "days":
            days = column.astype(tick).astype("datetime64[D]") - np.datetime64(0, "D")
            column = days / np.timedelta64(1, "D")
        elif unit is not None:
            column = column.astype(tick) / np.ones((), f"timedelta64[{unit}]")
        columns.append(column)
    return np.column_stack(columns)
