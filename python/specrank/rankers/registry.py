"""The one list of methods, which the command line, compare, load and the tests all read."""

from typing import Any

from specrank._files import FilePath
from specrank._messages import quoted, suggestion
from specrank.errors import InputError
from specrank.rankers.auto import AutoRank
from specrank.rankers.base import Ranker, method_of, with_fit
from specrank.rankers.bradley_terry import BradleyTerry, BradleyTerryCov
from specrank.rankers.canonical import CCRank
from specrank.rankers.centrality import RankCentrality, RegularizedRankCentrality
from specrank.rankers.hybrid import HybridRank
from specrank.rankers.ratings import Elo, Glicko2
from specrank.rankers.serial import CSerialRank, SerialRank
from specrank.rankers.svd import SVDCovRank, SVDRank
from specrank.saving import storage

_UNFITTED: dict[str, Ranker] = {
    "serial": SerialRank(),
    "cserial": CSerialRank(),
    "svd": SVDRank(),
    "svdc": SVDCovRank("linear"),
    "svdk": SVDCovRank("rbf"),
    "cc": CCRank("linear"),
    "kcc": CCRank("rbf"),
    "rc": RankCentrality(),
    "rrc": RegularizedRankCentrality(),
    "bt": BradleyTerry(),
    "btlr": BradleyTerryCov("linear"),
    "btgp": BradleyTerryCov("rbf"),
    "hybrid": HybridRank(),
    "auto": AutoRank(),
    "elo": Elo(),
    "glicko2": Glicko2(),
}

METHODS = tuple(_UNFITTED)


def make_ranker(name: str, **settings: Any) -> Ranker:
    """An unfitted ranker for one of METHODS."""
    if name not in METHODS:
        raise InputError(
            f"There is no method {quoted(name)}.{suggestion(name, METHODS)} "
            f"The methods are {', '.join(METHODS)}."
        )
    return fresh(_UNFITTED[name], **settings)


def fresh(method: str | Ranker, **settings: Any) -> Ranker:
    """An unfitted ranker, from a name or as a copy of another."""
    if not isinstance(method, Ranker):
        return make_ranker(method, **settings)
    return type(method)(**method.get_params()).set_params(**settings)


def load(path: FilePath) -> Ranker:
    """The model that `save` wrote, with this or any earlier release."""
    known = {name: (method_of(ranker), ranker.get_params()) for name, ranker in _UNFITTED.items()}
    fit = storage.load(path, known)
    return with_fit(make_ranker(fit.ranker, **fit.params), fit)
