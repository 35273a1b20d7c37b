"""A known edge, such as a handicap or a bookmaker's line. Nothing about it is fitted."""

from typing import Any

import numpy as np

from specrank import _core
from specrank.data.arrays import Floats, Rows
from specrank.data.matches import Matches
from specrank.model.design import Design
from specrank.model.form import Form
from specrank.model.problem import Estimate, Problem
from specrank.model.terms.term import MatchTerm


class Offsets(MatchTerm):
    name = "offsets"

    def __init__(self, offsets: Floats) -> None:
        self.offsets, self.values, self.scales = offsets, np.empty((0, 0), np.float32), []

    @classmethod
    def of(cls, problem: Problem, design: Design, form: Form) -> "Offsets | None":
        given = design.matches.offset
        return None if given is None else cls(given / (form.unit * form.stretch))

    def native(self, hyperparameters: Floats) -> _core.MatchTerm:
        return _core.Offsets(self.offsets)

    def at(self, rows: Rows, coefficients: Floats) -> Floats:
        return self.offsets[rows]

    def kept(self, coefficients: Floats, level: float) -> dict[str, Any]:
        return {}

    def errors(self, root: Floats, level: Floats) -> dict[str, Any]:
        return {}

    @staticmethod
    def edges(estimate: Estimate, fitted: Matches, duels: Matches) -> Floats | float:
        return 0.0 if duels.offset is None else duels.offset
