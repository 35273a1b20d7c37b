"""The one list of methods, which the command line, compare, load and the tests all read."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from specrank._messages import quoted, suggestion
from specrank.errors import InputError

if TYPE_CHECKING:
    from specrank.rankers.base import Ranker


class _Entry(NamedTuple):
    module: str
    class_name: str
    kernel: str | None = None  # tells apart two methods of one class


_ENTRIES = {
    "serial": _Entry("serial", "SerialRank"),
    "cserial": _Entry("serial", "CSerialRank"),
    "svd": _Entry("svd", "SVDRank"),
    "svdc": _Entry("svd", "SVDCovRank", "linear"),
    "svdk": _Entry("svd", "SVDCovRank", "rbf"),
    "cc": _Entry("canonical", "CCRank", "linear"),
    "kcc": _Entry("canonical", "CCRank", "rbf"),
    "rc": _Entry("centrality", "RankCentrality"),
    "rrc": _Entry("centrality", "RegularizedRankCentrality"),
    "bt": _Entry("bradley_terry", "BradleyTerry"),
    "btlr": _Entry("bradley_terry", "BradleyTerryCov", "linear"),
    "btgp": _Entry("bradley_terry", "BradleyTerryCov", "rbf"),
    "hybrid": _Entry("hybrid", "HybridRank"),
    "auto": _Entry("auto", "AutoRank"),
}

METHODS = tuple(_ENTRIES)


def make_ranker(name: str, **settings: Any) -> Ranker:
    """An unfitted ranker for one of METHODS."""
    if name not in METHODS:
        raise InputError(
            f"There is no method {quoted(name)}.{suggestion(name, METHODS)} "
            f"The methods are {', '.join(METHODS)}."
        )
    kernel = _ENTRIES[name].kernel
    ranker = class_of(name)().set_params(**({"kernel": kernel} if kernel else {}))
    return ranker.set_params(**settings)


def fresh(method: str | Ranker, **settings: Any) -> Ranker:
    """An unfitted ranker, from a name or as a copy of another."""
    if isinstance(method, str) or not hasattr(method, "_solve") or isinstance(method, type):
        return make_ranker(method, **settings)  # type: ignore[arg-type]
    return type(method)(**method.get_params()).set_params(**settings)


@cache
def class_of(name: str) -> type[Ranker]:
    entry = _ENTRIES[name]
    found: type[Ranker] = getattr(
        import_module(f"specrank.rankers.{entry.module}"), entry.class_name
    )
    return found


def name_of(ranker: Ranker) -> str:
    lineage = {cls.__name__ for cls in type(ranker).__mro__}
    kernel = "linear" if getattr(ranker, "kernel", None) == "linear" else "rbf"
    return next(
        name
        for name, entry in _ENTRIES.items()
        if entry.class_name in lineage and entry.kernel in (None, kernel)
    )


def predicting() -> list[str]:
    return [name for name in METHODS if class_of(name)._predicts]
