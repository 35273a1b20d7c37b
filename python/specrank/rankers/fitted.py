"""Everything that a fit leaves behind. This, and nothing else, is what a saved model holds."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from specrank._system import thread_count
from specrank.data.arrays import Floats, Labels
from specrank.data.encoding import Encoding
from specrank.data.matches import Matches
from specrank.rankers.basis import Space
from specrank.rankers.forecasts import Link
from specrank.rankers.problem import Estimate, Problem
from specrank.rankers.settings import Settings


@dataclass(frozen=True)
class Spread:
    """Standard deviations of the centred scores and, for likelihood models, of the effects."""

    scores: Floats
    linear: Floats | None = None
    home: float | None = None


@dataclass
class Fit:
    method: str  # the one that made the scores: for `auto`, its choice
    settings: Settings  # with every "cv" and "auto" resolved
    matches: Matches
    estimate: Estimate
    encoding: Encoding | None = None
    x: Floats | None = None
    names: Labels | None = None
    frame_kind: str | None = None
    notes: dict[str, Any] = field(default_factory=dict)

    # Worked out on first use, since most fits never need them.
    links: dict[str, Link] = field(default_factory=dict)  # see Ranker._link
    spread: Spread | None = None

    @cached_property
    def positions(self) -> dict[Any, int]:
        """By label, so that asking about one pair at a time does not search the roster."""
        return {label: position for position, label in enumerate(self.matches.players.tolist())}

    @property
    def threads(self) -> int:
        return thread_count(self.settings["n_threads"])

    def problem(self) -> Problem:
        return make_problem(self.matches, self.x, self.settings)


def make_problem(matches: Matches, x: Floats | None, settings: Settings) -> Problem:
    threads, seed = thread_count(settings["n_threads"]), settings["random_state"]
    return Problem(matches, None if x is None else Space(x, seed, threads), threads, seed)
