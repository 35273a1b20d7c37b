"""A model's scales, side by side as the core's hyperparameters."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from specrank import _core
from specrank.data.arrays import Floats
from specrank.model.problem import Estimate
from specrank.model.terms.term import Scale

_AS_GOOD_AS_0 = 0.1  # standard errors


@dataclass(frozen=True)
class Scales:
    scales: list[Scale]
    unit: float

    def factors(self, scale: Scale) -> Floats:
        return scale.factors / self.unit**2 if scale.power == 2 else scale.factors

    @cached_property
    def places(self) -> list[slice]:
        """Of each scale's hyperparameters."""
        ends = accumulate((len(scale.factors) for scale in self.scales), initial=0)
        return [slice(*bounds) for bounds in pairwise(ends)]

    @cached_property
    def fitted(self) -> list[tuple[Scale, slice]]:
        pairs = zip(self.scales, self.places, strict=True)
        return [(scale, own) for scale, own in pairs if isinstance(scale.value, str)]

    def values(self, start: Estimate | None) -> list[Floats]:
        """By scale. One that is fitted starts where it was found before."""
        found = []
        for scale in self.scales:
            value, factors = scale.value, self.factors(scale)
            if isinstance(value, str):
                value = (start and start.settings.get(scale.name)) or scale.typical
            shares = start.terms.get(scale.name, ()) if start and scale.each else ()
            found.append(
                value**scale.power * factors * (shares if len(shares) == len(factors) else 1)
            )
        return found

    def hyperprior(self) -> _core.Hyperprior:
        kept = [at for _, own in self.fitted for at in range(own.start, own.stop)]
        size, at = len(kept), 0
        centre, sparsity, mean = np.zeros(size), np.zeros(size), np.full(size, np.inf)
        precision, highest = np.zeros((size, size)), np.zeros(size)
        for scale, _ in self.fitted:
            usual = self.factors(scale) * scale.typical**scale.power
            own, at = slice(at, at + len(usual)), at + len(usual)
            centre[own], tightness = np.log(usual), (scale.power * scale.width) ** -2
            highest[own] = centre[own] + scale.power * np.log(scale.most)
            if scale.sparsity:
                sparsity[own], mean[own] = (
                    scale.sparsity,
                    usual * (scale.large / scale.typical) ** scale.power,
                )
            elif scale.follows:
                precision[at - 2 : at, at - 2 : at] += tightness * np.array([[1, -1], [-1, 1]])
            elif scale.each:  # the inverse of width²·11ᵀ + each²·I
                common = 1 / (len(usual) + (scale.each / scale.width) ** 2)
                precision[own, own] = (np.eye(len(usual)) - common) / (
                    scale.power * scale.each
                ) ** 2
            else:
                precision[own, own] = tightness
        return _core.Hyperprior(kept, centre, precision, sparsity, mean, highest)

    def found(self, mode: _core.Mode) -> dict[str, float]:
        """The settings that were fitted. One that its prior holds at 0 only tends to that."""
        values, significance = mode.hyperparameters, mode.significance
        return {
            scale.name: 0.0
            if scale.sparsity and significance[own.start] < _AS_GOOD_AS_0
            else float((values[own] / self.factors(scale)).mean() ** (1 / scale.power))
            for scale, own in self.fitted
        }

    def shares(self, hyperparameters: Floats) -> dict[str, Floats]:
        """How a scale with several parts is shared among them."""
        pairs = zip(self.scales, self.places, strict=True)
        parts = {
            scale.name: hyperparameters[own] / scale.factors for scale, own in pairs if scale.each
        }
        return {name: values / values.mean() for name, values in parts.items()}
