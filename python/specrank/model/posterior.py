"""A list of terms on a design: its mode, and the Laplace approximation around that."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from specrank import _core
from specrank.data.arrays import NOTHING, Floats, Ids
from specrank.data.contests import everyone_in
from specrank.model.basis import Predictor
from specrank.model.design import Design
from specrank.model.problem import Estimate, Problem, StandardErrors
from specrank.model.scales import Scales
from specrank.model.terms.players import PlayerEffects
from specrank.model.terms.term import MatchTerm, PlayerTerm

_EXACT_UP_TO = 2_000  # parameters
_SAMPLES = 64


class Spread(NamedTuple):
    """The deviations of the scores and cells; and rows of a root of the covariance, for the mean
    score and for each term."""

    scores: Floats
    cells: Floats
    level: Floats
    roots: dict[str, Floats]


@dataclass(frozen=True)
class Posterior:
    """With one score a player. The terms' values are in log-odds, and the core's in `unit`s."""

    problem: Problem
    design: Design
    players: PlayerEffects | None
    columns: list[PlayerTerm] = field(default_factory=list)
    effects: list[MatchTerm] = field(default_factory=list)
    lapse: float = 0.0
    averaged: bool = False  # whether the loss is averaged over the players' variance
    unit: float = 1.0
    legacy: bool = False

    @cached_property
    def scales(self) -> Scales:
        terms = [*filter(None, [self.players]), *self.columns, *self.effects]
        return Scales([scale for term in terms for scale in term.scales], self.unit)

    @cached_property
    def features(self) -> _core.Features | None:
        parts = [term.basis.features for term in self.columns]
        if len(parts) < 2:
            return next(iter(parts), None)
        return self.problem.keep(
            "joined", tuple(parts), lambda: _core.Features.join(parts, self.problem.threads)
        )

    def model(self, start: Estimate | None) -> _core.Model:
        values = iter(self.scales.values(start))

        def taken(*terms: PlayerEffects | PlayerTerm | MatchTerm) -> Floats:
            return np.concatenate([NOTHING, *(next(values) for term in terms for _ in term.scales)])

        players, columns = self.players.native(taken(self.players)) if self.players else None, None
        if self.features:
            sizes = [size for term in self.columns for size in term.sizes]
            roughness = np.concatenate([term.basis.roughnesses for term in self.columns])
            prior = _core.Independent(sizes, taken(*self.columns))
            columns = _core.PlayerColumns(self.features, roughness, players, prior)
            columns.mean = np.concatenate([term.mean for term in self.columns]) / self.unit
        effects = [term.beside(players, taken(term)) for term in self.effects]
        model = _core.Model(players, columns, effects, self.lapse, self.averaged)
        model.coupled = not self.legacy
        return model

    def position(self, estimate: Estimate) -> _core.Position:
        variance = NOTHING if estimate.variance is None else estimate.variance
        return self.in_units(estimate.scores, self.starts(estimate), variance)

    def starts(self, estimate: Estimate) -> dict[str, Floats]:
        return {term.name: term.start(estimate) for term in self.effects}

    def in_units(
        self, scores: Floats, effects: dict[str, Floats], variance: Floats
    ) -> _core.Position:
        joined = np.concatenate([NOTHING, *effects.values()])
        return _core.Position(scores / self.unit, joined / self.unit, variance / self.unit**2)

    @property
    def tolerance(self) -> float:
        return 10 * self.problem.tolerance

    def mode(
        self, start: Estimate | None, evidence: bool = False, draft: bool = False
    ) -> _core.Mode:
        """A `draft` is only the start of another solve."""
        position = self.position(start) if start else _core.Position(NOTHING, NOTHING, NOTHING)
        model, hyperprior, threads = (
            self.model(start),
            self.scales.hyperprior(),
            self.problem.threads,
        )
        settled = _core.default_settled(len(self.problem.matches))
        accuracy = (0.0, 0.15) if draft else (self.tolerance, settled)
        return _core.find_mode(
            self.design.compared, model, hyperprior, position, *accuracy, evidence, threads
        )

    def by_term(self, shared: Floats) -> dict[str, Floats]:
        """Cuts rows for the coefficients and then the effects into each term's."""
        sizes = {term.name: term.basis.features.columns for term in self.columns}
        sizes |= {term.name: term.size for term in self.effects}
        bounds = pairwise(accumulate(sizes.values(), initial=0))
        return {name: shared[begin:end] for name, (begin, end) in zip(sizes, bounds, strict=True)}

    def coefficients(self, mode: _core.Mode) -> dict[str, Floats]:
        return self.by_term(self.unit * np.append(mode.coefficients, mode.position.effects))

    def estimate(self, mode: _core.Mode) -> Estimate:
        scores, variance = self.unit * mode.position.scores, self.unit**2 * mode.position.variance
        level = float(scores.mean())
        return self.summary(mode, scores - level, variance if len(variance) else None, level)

    def summary(
        self, mode: _core.Mode, scores: Floats, variance: Floats | None, level: float
    ) -> Estimate:
        coefficients, settings = self.coefficients(mode), self.scales.found(mode)
        kept: dict[str, Any] = self.scales.shares(mode.hyperparameters)
        predictor = None if self.problem.covariates is None or not self.averaged else Predictor()
        for column in self.columns:
            if part := column.predictor(coefficients[column.name]):
                predictor = part if predictor is None else predictor.plus(part)
        for term in self.effects:
            kept |= term.kept(coefficients[term.name], level)
        if len(mode.cell_variances):
            kept["cell_variances"] = self.unit**2 * mode.cell_variances
        return Estimate(
            scores,
            mode.steps,
            mode.residual,
            predictor=predictor,
            variance=variance,
            evidence=mode.evidence,
            settings=settings,
            **_sorted_into(Estimate, kept),
        )

    def uncertainty(self, estimate: Estimate) -> StandardErrors:
        return self.errors(self.spread(estimate))

    def is_exact(self, estimate: Estimate) -> bool:
        """Whether it has few enough parameters for their covariance to be worked out."""
        scores = len(self.design.rows.players) * bool(self.players)
        return scores + sum(map(len, self.starts(estimate).values())) <= _EXACT_UP_TO

    def laplace(self, estimate: Estimate) -> _core.Laplace:
        """In the core's units."""
        mode, problem = self.position(estimate), self.problem
        accuracy = (0 if self.is_exact(estimate) else _SAMPLES), problem.seed, problem.threads
        return _core.Laplace(self.design.compared, self.model(estimate), mode, *accuracy)

    def clusters(self) -> tuple[Ids, int] | None:
        """By row of the loss, and how many there are. A match with none is alone in one."""
        if (given := self.design.matches.cluster) is None:
            return None
        distinct, ids = np.unique(
            np.where(given < 0, -1 - np.arange(len(given)), given), return_inverse=True
        )
        if orders := self.design.orders:
            ids = orders.arranged(ids[everyone_in(orders.races).contests], odd=False)
        return ids.astype(np.int32), len(distinct)

    def spread(self, estimate: Estimate) -> Spread:
        """Clusters only ever widen it: their sandwich is too narrow where matches are few."""
        laplace = self.laplace(estimate)
        found = laplace.deviations(False)
        scores, cells, level, root = found.scores, found.cells, found.level, found.parameters
        if clusters := self.clusters():
            wider = laplace.sandwich(*clusters, False)
            scores, cells = np.maximum(scores, wider.scores), np.maximum(cells, wider.cells)
            own, least = (
                np.linalg.norm(r, axis=1, keepdims=True) for r in (wider.parameters, root)
            )
            level, root = wider.level, wider.parameters * np.maximum(least / (own + 1e-300), 1)
        unit = self.unit
        return Spread(unit * scores, unit * cells, unit * level, self.by_term(unit * root))

    def errors(self, spread: Spread) -> StandardErrors:
        roots, found = spread.roots, dict[str, Any]()
        for term in self.effects:
            found |= term.errors(roots[term.name], spread.level)
        if len(spread.cells):
            found["cell_errors"] = spread.cells
        linear = _square_root(roots["covariates"]) if "covariates" in roots else None
        return StandardErrors(spread.scores, linear, **_sorted_into(StandardErrors, found))


def _sorted_into(kind: type[Estimate | StandardErrors], values: dict[str, Any]) -> dict[str, Any]:
    """Those that it has no field for go to its `terms`."""
    names = {f.name for f in fields(kind)}
    rest = {name: value for name, value in values.items() if name not in names}
    return {name: value for name, value in values.items() if name in names} | {"terms": rest}


def _square_root(root: Floats) -> Floats:
    """A square R with the same RRᵀ. Forming that product would lose its small directions."""
    padded = np.hstack([root, np.zeros((len(root), len(root)))])
    return np.asarray(np.linalg.qr(padded.T, mode="r")).T
