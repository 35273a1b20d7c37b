"""Everything that a fit leaves behind. This, and nothing else, is what a saved model holds."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from specrank._system import thread_count
from specrank.data.arrays import Floats, Labels
from specrank.data.encoding import Encoding
from specrank.data.matches import Matches
from specrank.fitting.forecasts import Link
from specrank.fitting.method import Method
from specrank.fitting.newcomers import newcomer_links
from specrank.fitting.problem import Estimate, Problem, Spread, make_problem
from specrank.fitting.settings import Settings


@dataclass
class Fit:
    ranker: str  # the name that was asked for
    params: Settings  # as they were asked for
    method: Method  # the one that made the scores: for `auto`, its choice
    settings: Settings  # with every "cv" and "auto" resolved
    matches: Matches
    estimate: Estimate
    encoding: Encoding | None = None
    x: Floats | None = None
    names: Labels | None = None
    frame_kind: str | None = None
    notes: dict[str, Any] = field(default_factory=dict)

    # Worked out on first use, since most fits never need them.
    links: dict[str, Link] = field(default_factory=dict)  # see `link`
    spread: Spread | None = None

    @cached_property
    def positions(self) -> dict[Any, int]:
        """By label, so that asking about one pair at a time does not search the roster."""
        return {label: position for position, label in enumerate(self.matches.players.tolist())}

    @property
    def name(self) -> str:
        return self.method.name(self.settings)

    @property
    def coefficients(self) -> Floats | None:
        """The score that one unit of each encoded covariate adds, if there is a linear part."""
        predictor = self.estimate.predictor
        if self.encoding is None or predictor is None or predictor.linear is None:
            return None
        return predictor.linear / self.encoding.scale

    @property
    def threads(self) -> int:
        return thread_count(self.settings["n_threads"])

    def problem(self) -> Problem:
        return make_problem(self.matches, self.x, self.settings)

    def link(self, newcomers: int = 0) -> Link:
        """The link for a match with 0, 1 or 2 newcomers in it."""
        kind = ("players", "one newcomer", "two newcomers")[newcomers]
        if kind not in self.links and newcomers:
            links = newcomer_links(self.method, self.problem(), self.settings)
            self.links["one newcomer"], self.links["two newcomers"] = links
        elif kind not in self.links:
            self.links[kind] = self.method.calibrate(self.problem(), self.settings, self.estimate)
        return self.links[kind]

    def uncertainty(self, n_jobs: int | None = None) -> Spread:
        if self.spread is None:
            self.spread = self.method.spread(self.problem(), self.settings, self.estimate, n_jobs)
        return self.spread
