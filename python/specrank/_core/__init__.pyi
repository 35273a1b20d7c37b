"""The C++ core; the headers in cpp/src document it. An empty `start` means none."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray
from polars import Series

from specrank.data.cluster.tables import Table

_Floats: TypeAlias = NDArray[np.float64]
_Ids: TypeAlias = NDArray[np.int32]
_Rows: TypeAlias = NDArray[np.int64]
_BySlot: TypeAlias = NDArray[np.float32]

ISA: str
AVAILABLE: tuple[str, ...]
MOST_PLACES: int
SINGLE_ABOVE: int
SAMPLED_RUN: int
SAMPLED_SPAN: int
MAX_WEIGHT: float
WEAK_HOME_PRECISION: float

def get_include() -> str: ...
def get_cmake_dir() -> str: ...

class MatchArrays:
    def __init__(
        self,
        players: int,
        a: _Ids,
        b: _Ids,
        outcome: _Floats | None,
        weight: _Floats | None,
        home: NDArray[np.int8] | None,
        /,
    ) -> None: ...
    def first_fault(self, threads: int, /) -> int: ...
    def agreement(
        self, scores: _Floats, home: float, threads: int, /
    ) -> tuple[float, float, float]: ...
    def votes(self, scores: _Floats, /) -> list[float]: ...
    def deal(
        self, ids: _Ids, players: int, side: int, /
    ) -> tuple[_Ids, _Ids, _Rows, list[int]]: ...
    def records(self, threads: int, /) -> _Floats: ...
    def groups(self) -> _Ids: ...

class PairTable:
    size: int
    unit: float
    def __init__(
        self, matches: MatchArrays, margins: bool, for_likelihood: bool, threads: int
    ) -> None: ...
    def average(self, totals: PairTable, threads: int, /) -> None: ...
    def power(self, x: _Floats, exponent: int, threads: int, /) -> _Floats: ...
    def sizes(self, squared: bool, /) -> _Floats: ...
    def meetings(self) -> _BySlot: ...
    def degrees(self, weights: _BySlot, /) -> _Floats: ...
    def laplacian(self, weights: _BySlot, x: _Floats, /) -> _Floats: ...
    def loss(
        self, scores: _Floats, home: float, variance: _Floats, lapse: float, expected: bool, /
    ) -> tuple[_BySlot, tuple[float, _Floats, _Floats, _Floats]]: ...
    def noise(self, curvature: _BySlot, key: int, normal: bool, /) -> _Floats: ...

def factorize(parts: Sequence[_Rows | Series], threads: int, /) -> tuple[_Ids, _Rows]: ...
def number_in_order(
    parts: Sequence[_Rows], low: int, span: int, threads: int, /
) -> tuple[_Ids, _Rows]: ...
def sorted_rows(column: Series, threads: int, /) -> _Rows: ...
def translate(codes: _Ids, table: _Ids, threads: int, /) -> _Ids: ...
def narrow(ids: _Rows, threads: int, /) -> _Ids: ...

class Features:
    columns: int
    mean: _Floats
    variance: float
    def __init__(self, values: _Floats, threads: int, /) -> None: ...
    @staticmethod
    def join(parts: Sequence[Features], threads: int, /) -> Features: ...
    def whitener(self, ridge: float, threads: int, /) -> _Floats: ...
    def times(self, coefficients: _Floats, threads: int, /) -> _Floats: ...
    def transposed_times(self, x: _Floats, threads: int, /) -> _Floats: ...
    def weighted_gram(self, weights: _Floats, threads: int, /) -> _Floats: ...
    def smooth(self, whitener: _Floats, x: _Floats, threads: int, /) -> _Floats: ...
    def cross(self, other: Features, threads: int, /) -> _Floats: ...

def median_distance(x: _Floats, seed: int, /) -> float: ...
def rbf_factor(
    x: _Floats, length_scale: float, max_rank: int, seed: int, threads: int, /
) -> tuple[Features, _Rows, _Floats]: ...
def similarity_factor(
    similarity: _Floats, max_rank: int, threads: int, /
) -> tuple[Features, _Rows, _Floats]: ...
def rbf_expansion(
    x: _Floats, landmarks: _Floats, length_scale: float, weights: _Floats, threads: int, /
) -> _Floats: ...

class Solution:
    scores: _Floats
    coefficients: _Floats
    iterations: int
    residual: float
    def orient_by(
        self, count: int, weighted: bool, vote: Callable[[_Floats, int], _Floats], /
    ) -> float: ...
    def orient(self, matches: MatchArrays, threads: int, /) -> float: ...

def default_tolerance(players: int, /) -> float: ...
def svd_rank(
    c: Table, normalize: bool, start: _Floats, tolerance: float, threads: int, /
) -> Solution: ...
def serial_rank(
    c: Table,
    kernel: Features | None,
    lam: float,
    start: _Floats,
    tolerance: float,
    threads: int,
    /,
) -> Solution: ...
def covariate_svd_rank(
    c: Table,
    features: Features,
    whitener: _Floats,
    start: _Floats,
    tolerance: float,
    threads: int,
    /,
) -> Solution: ...
def match_profiles(c: PairTable, rank: int, seed: _Floats, threads: int, /) -> _Floats: ...
def canonical_pair(
    covariates: Features,
    whitener: _Floats,
    profiles: Features,
    profile_whitener: _Floats,
    cross: _Floats,
    tolerance: float,
    threads: int,
    /,
) -> tuple[Solution, Solution]: ...
def walk_rank(
    c: PairTable,
    by_similarity: bool,
    teleport: float,
    kernel: Features | None,
    start: _Floats,
    tolerance: float,
    threads: int,
    /,
) -> Solution: ...

class Prior: ...

class Independent(Prior):
    def __init__(self, sizes: Sequence[int], variances: _Floats, /) -> None: ...

class Chain(Prior):
    def __init__(self, starts: _Rows, times: _Floats, hyperparameters: _Floats, /) -> None: ...

class PlayerEffects:
    def __init__(self, starts: _Rows, prior: Prior, /) -> None: ...

class PlayerColumns:
    mean: _Floats
    def __init__(
        self,
        features: Features,
        roughness: _Floats,
        players: PlayerEffects | None,
        prior: Independent,
        /,
    ) -> None: ...

class MatchTerm: ...

class MatchColumns(MatchTerm):
    def __init__(
        self, values: NDArray[np.float32], bounds: Sequence[int], prior: Prior
    ) -> None: ...

class Offsets(MatchTerm):
    def __init__(self, values: _Floats, /) -> None: ...

class Matchups(MatchTerm):
    def __init__(self, x: _Floats, sides: _Ids, entries: _Ids, prior: Prior, /) -> None: ...

class Categories(MatchTerm):
    def __init__(
        self,
        cells: _Ids,
        rows: EntryArrays | None,
        owners: _Ids,
        kinds: _Ids,
        players: PlayerEffects,
        prior: Independent,
    ) -> None: ...

class Model:
    coupled: bool
    def __init__(
        self,
        players: PlayerEffects | None,
        columns: PlayerColumns | None,
        effects: list[MatchTerm],
        lapse: float,
        averaged: bool,
        /,
    ) -> None: ...

class Hyperprior:
    def __init__(
        self,
        fitted: Sequence[int],
        centre: _Floats,
        precision: _Floats,
        sparsity: _Floats,
        mean: _Floats,
        highest: _Floats,
        /,
    ) -> None: ...

class Ratings:
    scores: _Floats
    variances: _Floats
    volatilities: _Floats
    loss: float
    trail: _Floats

class GameArrays:
    def __init__(
        self, label_of: Callable[[int], Any], labels: int, /, *columns: NDArray[Any] | None
    ) -> None: ...

class Filter:
    """Also a collection of its players' labels."""

    @overload
    def __init__(self) -> None: ...
    @overload
    def __init__(
        self, settings: list[float], common: list[float], labels: list[Any], players: _Floats, /
    ) -> None: ...
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Any]: ...
    def __contains__(self, label: object, /) -> bool: ...
    def settings(self) -> list[float]: ...
    def common(self) -> list[float]: ...
    def players(self, time: float, category: int, /) -> tuple[list[Any], _Floats, _Floats]: ...
    def cells(self) -> _Floats: ...
    def enrol_cells(self, rows: _Floats, /) -> None: ...
    def rating(self, label: Any, time: float, category: int, /) -> tuple[float, float]: ...
    def chances(self, duels: GameArrays, /) -> _Floats: ...
    def play(self, games: GameArrays, with_changes: bool, /) -> _Floats: ...
    def follow(self, games: GameArrays, asked: GameArrays, /) -> _Floats: ...
    def pair_adder(self) -> Callable[[Any, Any, Any, float, Any], dict[Any, float] | None]: ...

class DatedArrays:
    def __init__(self, matches: MatchArrays, times: _Floats, /) -> None: ...
    def elo(self, k: float, home: float, first_scored: int, trail: bool, /) -> Ratings: ...
    def glicko2(
        self,
        scores: _Floats,
        variances: _Floats,
        volatilities: _Floats,
        tau: float,
        home: float,
        capped: bool,
        first_scored: int,
        trail: bool,
        /,
    ) -> Ratings: ...

class EntryArrays:
    def __init__(self, scores: int, starts: _Rows, players: _Ids, values: _Floats, /) -> None: ...

class ContestArrays:
    def __init__(
        self,
        rows: EntryArrays,
        outcomes: _Floats | None,
        weights: _Floats | None,
        events: EntryArrays | None,
        draws: bool,
        comparisons: float,
        /,
    ) -> None: ...
    def derivatives(
        self, terms: list[MatchTerm], at: _Floats, direction: _Floats, stream: int, /
    ) -> tuple[float, _Floats, _Floats, _Floats, _Floats]: ...

class Periods:
    starts: _Rows
    times: _Floats
    def by_cell(self) -> _Ids: ...
    def nearest(self, begins: _Rows, ends: _Rows, times: _Floats, /) -> _Rows: ...

def cut_entries(
    entries: EntryArrays, times: _Floats, weights: _Floats, rate: float, longest: float, /
) -> tuple[Periods, _Ids]: ...
def cut_matches(
    matches: MatchArrays, times: _Floats, rate: float, longest: float, threads: int, /
) -> tuple[Periods, _Ids, _Ids]: ...
def move_places(
    periods: Periods, rows: MatchArrays, fixed: _Floats, rounds: int, most: int, threads: int, /
) -> tuple[_Floats, _Floats]: ...
def count_experience(
    matches: MatchArrays, times: _Floats, idle_scale: float, careers: _Floats, /
) -> tuple[_Floats, _Floats, _Floats, _Floats, NDArray[np.float32]]: ...
def count_entries(
    entries: EntryArrays, times: _Floats, weights: _Floats, idle_scale: float, careers: _Floats, /
) -> tuple[_Floats, _Floats, _Floats, _Floats, NDArray[np.float32]]: ...

class DuelArrays:
    def __init__(
        self, rows: MatchArrays, comparisons: float, periods: Periods | None, /
    ) -> None: ...

_Compared: TypeAlias = Table | DuelArrays | ContestArrays

class Position:
    scores: _Floats
    effects: _Floats
    variance: _Floats
    def __init__(self, scores: _Floats, effects: _Floats, variance: _Floats, /) -> None: ...

class Mode:
    cell_variances: _Floats
    position: Position
    coefficients: _Floats
    hyperparameters: _Floats
    significance: _Floats
    pulls: _Floats
    weights: _Floats
    steps: int
    residual: float
    evidence: float

def fit_link(
    gap: _Floats,
    venue: _Floats,
    won: _Floats,
    weight: _Floats,
    start: tuple[float, float, float],
    around: tuple[float, float, float],
    slope_doubt: float,
    /,
) -> tuple[float, float, float]: ...
def default_settled(matches: int) -> float: ...
def find_mode(
    compared: _Compared,
    model: Model,
    hyperprior: Hyperprior,
    start: Position,
    tolerance: float,
    settled: float,
    with_evidence: bool,
    threads: int,
    /,
) -> Mode: ...

class Uncertainty:
    scores: _Floats
    cells: _Floats
    parameters: _Floats
    level: _Floats
    today: _Floats

class Laplace:
    def __init__(
        self,
        compared: Table | DuelArrays | ContestArrays,
        model: Model,
        mode: Position,
        samples: int,
        seed: int,
        threads: int,
        /,
    ) -> None: ...
    def deviations(self, with_today: bool, /) -> Uncertainty: ...
    def sandwich(self, clusters: _Ids, count: int, with_today: bool, /) -> Uncertainty: ...
    def draws(self, count: int, seed: int, /) -> _Floats: ...
    def covariance_times(self, weights: _Floats, /) -> _Floats: ...

class Places:
    values: _Floats
    roughness: _Floats
    smoothness: _Floats
    floor: float
    meetings: float

def find_places(table: Table, most: int, plain: bool, threads: int, /) -> Places: ...
def follow_streaks(
    matches: MatchArrays, times: _Floats, state: _Floats, /
) -> tuple[_Floats, _Floats, float, _Floats, _Floats]: ...
def find_streaks(
    matches: MatchArrays, times: _Floats | None, table: PairTable, threads: int, /
) -> tuple[_Floats, _Floats, float, _Floats]: ...

class Options:
    def __init__(
        self, method: str, margins: bool = False, normalize: bool = False, alpha: float = 1.0
    ) -> None: ...

class League:
    rows: _Rows
    players: _Ids
    scores: _Floats
    home: float
    iterations: int
    residual: float
    option: int
    upset_rate: float
    ordered: bool
    error: str

def rank_leagues(
    matches: MatchArrays, league: _Ids, count: int, options: Sequence[Options], threads: int, /
) -> list[League]: ...
