"""Davidson's log ν. The observation takes it as one more row, after those of the matches."""

from typing import Any

import numpy as np

from specrank import _core
from specrank.data.arrays import Floats
from specrank.model.design import Design
from specrank.model.problem import Estimate
from specrank.model.terms.term import MatchTerm, Scale


class DrawRate(MatchTerm):
    name = "nu"

    def __init__(self, design: Design, scale: float) -> None:
        self.row, self.values = design.size, np.ones((1, 1), np.float32)
        self.scales = [Scale("nu_scale", scale)]

    def native(self, hyperparameters: Floats) -> _core.MatchTerm:
        prior = _core.Independent([1], hyperparameters)
        return _core.MatchColumns(self.values, [self.row, self.row + 1], prior)

    def start(self, estimate: Estimate) -> Floats:
        return np.log([estimate.nu or 1.0])

    def kept(self, coefficients: Floats, level: float) -> dict[str, Any]:
        return {"nu": float(np.exp(coefficients[0].clip(-300, 300)))}

    def errors(self, root: Floats, level: Floats) -> dict[str, Any]:
        return {}
