"""Φ, the columns that a covariate model's scores are made of, and scoring newcomers with them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from specrank import _core
from specrank._system import require_memory
from specrank.data.arrays import NOTHING, Floats, Rows, product
from specrank.errors import InputError
from specrank.model.settings import Settings

EXACT_UP_TO = 750  # players, for n_components="auto"
LOW_RANK = 256


@dataclass(frozen=True)
class Predictor:
    """score(x) = x·linear + Σ dual_j · k(x, landmark_j) - offset, for encoded covariates x."""

    offset: float = 0.0
    linear: Floats | None = None
    landmarks: Floats | None = None
    dual: Floats | None = None
    length_scale: float = 1.0

    def __call__(self, x: Floats, threads: int) -> Floats:
        scores = np.full(len(x), -self.offset)
        if self.linear is not None:
            scores += product(x, self.linear)
        if self.landmarks is not None and self.dual is not None:
            scores += _core.rbf_expansion(x, self.landmarks, self.length_scale, self.dual, threads)
        return scores

    def times(self, factor: float) -> Predictor:
        linear, dual = (
            None if part is None else factor * part for part in (self.linear, self.dual)
        )
        return Predictor(factor * self.offset, linear, self.landmarks, dual, self.length_scale)

    def plus_constant(self, constant: float) -> Predictor:
        return replace(self, offset=self.offset - constant)

    def plus(self, other: Predictor) -> Predictor:
        """Of two, of which the first has no kernel, and at most one is linear."""
        linear = other.linear if self.linear is None else self.linear
        return replace(other, offset=self.offset + other.offset, linear=linear)


@dataclass
class Basis:
    features: _core.Features
    x: Floats
    threads: int
    landmarks: Rows | None = None  # None for the linear kernel
    transform: Floats | None = None
    length_scale: float | None = None  # None unless the kernel is RBF
    roughness: Floats = field(default_factory=lambda: NOTHING)  # of places in the schedule
    _whiteners: dict[float, Floats] = field(default_factory=dict)

    @property
    def roughnesses(self) -> Floats:
        return self.roughness if len(self.roughness) else np.ones(self.features.columns)

    def whitener(self, ridge: float) -> Floats:
        if ridge not in self._whiteners:
            self._whiteners[ridge] = self.features.whitener(ridge, self.threads)
        return self._whiteners[ridge]

    def predictor(self, coefficients: Floats) -> Predictor:
        offset = float((self.features.mean * coefficients).sum())
        if self.transform is None:
            return Predictor(offset, coefficients)
        dual = product(self.transform, coefficients)
        if self.length_scale is not None:
            return Predictor(offset, None, self.x[self.landmarks], dual, self.length_scale)
        weights = np.zeros(len(self.x))  # a newcomer's x is a row of similarities
        weights[self.landmarks] = dual
        return Predictor(offset, weights)


class Space:
    """Encoded covariates, with the bases that every fold and candidate shares."""

    def __init__(self, x: Floats, seed: int, threads: int) -> None:
        self.x, self._seed, self._threads = x, seed, threads
        self._latest: tuple[object, Basis] | None = None  # one at a time: a factor can take 1 GB

    @cached_property
    def median(self) -> float:
        return _core.median_distance(self.x, self._seed)

    @cached_property
    def linear(self) -> Basis:
        return Basis(_core.Features(self.x, self._threads), self.x, self._threads)

    def rank(self, n_components: int | str | None) -> int:
        size = len(self.x)
        if n_components == "auto":
            return size if size <= EXACT_UP_TO else LOW_RANK
        return min(size, int(n_components or size))

    def basis(self, settings: Settings) -> Basis:
        if settings["kernel"] == "linear":
            return self.linear
        length_scale = settings["length_scale"] if settings["kernel"] == "rbf" else None
        return self.kernel(length_scale, self.rank(settings["n_components"]))

    def kernel(self, length_scale: float | None, rank: int) -> Basis:
        """An RBF factor or, without a length scale, a factor of x as a similarity."""
        if self._latest is None or self._latest[0] != (length_scale, rank):
            self._latest = None
            require_kernel_memory(len(self.x), rank)
            if length_scale is None:
                factor = _core.similarity_factor(self.x, rank, self._threads)
            else:
                factor = _core.rbf_factor(self.x, length_scale, rank, self._seed, self._threads)
            basis = Basis(factor[0], self.x, self._threads, factor[1], factor[2], length_scale)
            self._latest = (length_scale, rank), basis
        return self._latest[1]


def require_kernel_memory(players: int, rank: int) -> None:
    kind = "An exact kernel" if rank >= players else f"A kernel factor of rank {rank:,}"
    require_memory(
        4 * players * rank + 60 * rank * rank,
        f"{kind} on {players:,} players",
        f"Set n_components to 'auto' or to a number such as {LOW_RANK}.",
    )


def check_similarity(similarity: Floats | None) -> Floats:
    if similarity is None or similarity.shape[0] != similarity.shape[1]:
        raise InputError("With kernel='precomputed', X must be a players × players array.")
    size = np.abs(similarity).max()
    bad = (
        ~(np.abs(similarity - similarity.T) <= 1e-6 * size)
        if np.isfinite(size)
        else np.isnan(similarity)
    )
    if bad.any():
        i, j = np.argwhere(bad)[0]
        raise InputError(
            f"X[{i}, {j}] is {similarity[i, j]}; a similarity must be finite and symmetric."
        )
    sample = similarity[:2000, :2000]
    lowest = np.linalg.eigvalsh(sample)[0]
    if lowest < -1e-6 * size * len(sample):
        raise InputError(
            f"X has the eigenvalue {lowest:.3g}; a precomputed kernel must be positive "
            f"semidefinite. Add at least {-lowest:.3g} to its diagonal."
        )
    return similarity
