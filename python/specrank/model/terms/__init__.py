"""The terms that a gap is the sum of. A new kind of effect is one file, and an entry below."""

from specrank.data.arrays import Floats
from specrank.data.matches import Matches
from specrank.model.problem import Estimate
from specrank.model.terms.activity import Activity, Experience
from specrank.model.terms.categories import Categories
from specrank.model.terms.conditions import Conditions
from specrank.model.terms.covariates import Covariates, Kernel
from specrank.model.terms.home import Home
from specrank.model.terms.matchups import Matchups
from specrank.model.terms.offsets import Offsets
from specrank.model.terms.schedule import MovingSchedule, Schedule
from specrank.model.terms.term import MatchTerm, PlayerTerm

PLAYER_TERMS: list[type[PlayerTerm]] = [Covariates, Activity, Kernel, Schedule]
MATCH_TERMS: list[type[MatchTerm]] = [
    *(Home, Conditions, Experience, MovingSchedule, Offsets, Matchups),
    Categories,  # the core takes them last
]


def edges(estimate: Estimate, fitted: Matches, duels: Matches, x: Floats | None) -> Floats | float:
    """What a's lead owes to the match, and not to its players' scores. `x` has their covariates."""
    found = sum((term.edges(estimate, fitted, duels) for term in MATCH_TERMS), 0.0)
    return found if x is None else found + Matchups.between(estimate, duels, x)
