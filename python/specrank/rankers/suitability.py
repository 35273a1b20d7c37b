"""Which methods can take which matches."""

from specrank.data.cluster.shards import Sharded, refuse
from specrank.data.matches import Matches, kind_of
from specrank.errors import InputError
from specrank.fitting.method import Method
from specrank.model.settings import Settings


def require_matches(matches: object) -> None:
    if not isinstance(matches, Matches):
        raise InputError(
            f"matches is a {type(matches).__name__}; it must be a Matches. "
            "Use read_matches() or rank() for a file or a data frame."
        )
    if not len(matches):
        raise InputError("There are no matches. Give at least one.")


def require_shardable(method: Method, name: str, params: Settings, matches: Sharded) -> None:
    if not method.takes_shards or params.get("kernel", "linear") != "linear":
        refuse(f"The method {name}", "These run there: auto, hybrid, bt, btlr, svd, svdc, serial.")
    if matches.was_dated and "drift" in params:
        refuse(f"With dates, the method {name}", "To rank them undated, say date=False.")
    if params.get("matchups"):
        refuse("matchups=")


def _lacking(method: Method, matches: Matches) -> tuple[str, str] | None:
    """What of these matches it cannot use, and the methods that can."""
    if matches.category is not None and not method.takes_categories:
        return "a category", "auto, hybrid"
    if matches.cluster is not None and not method.takes_clusters:
        return "a cluster", "all the others"
    held = {
        "teams": kind_of(matches) == "teams",
        "a context": matches.context is not None,
        "an offset": matches.offset is not None,
    }
    what = None if method.takes_any_contest else next(filter(held.get, held), None)
    return None if what is None else (what, "auto, hybrid, bt, btlr, btgp")


def is_suitable(method: Method, matches: Matches) -> bool:
    return _lacking(method, matches) is None


def require_suitable(method: Method, name: str, matches: Matches) -> None:
    if lacking := _lacking(method, matches):
        raise InputError("{} cannot take {}. These methods can: {}.".format(name, *lacking))
