"""Ranking many leagues at once."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from specrank import _core
from specrank._messages import collect_notices, count, listing, notice, quoted
from specrank._system import thread_count
from specrank.data.arrays import Ids
from specrank.data.contests import everyone_in, native
from specrank.data.covariates import Aligned
from specrank.data.matches import Matches, altered, columns_of, kind_of, origin_of, snapshot
from specrank.data.rosters import among, names_of
from specrank.errors import ConvergenceError, InputError
from specrank.fitting.fitted import Fit
from specrank.fitting.parallel import run_jobs, threads_per_job
from specrank.model.problem import Estimate
from specrank.model.settings import checked
from specrank.rankers import registry
from specrank.rankers.base import Ranker, method_of, name_of, with_fit
from specrank.rankers.svd import normalizations


class Rankings(Mapping[Any, Ranker]):
    """What rank_many returns: a mapping from each league's name to its fitted model.

    Attributes
    ----------
    errors : for each league that could not be ranked, the reason.
    """

    def __init__(
        self,
        results: dict[Any, Any],
        errors: dict[Any, str],
        build: Callable[[Any], Ranker] | None = None,
    ) -> None:
        self._results, self.errors, self._build = results, errors, build
        if errors:
            name, reason = next(iter(errors.items()))
            notice(
                f"Could not rank {count(len(errors), 'league')} ({listing(errors)}); see `errors`. "
                f"For {quoted(name)}: {reason}"
            )

    def __getitem__(self, name: Any) -> Ranker:
        # A batch leaves scores; a model around each costs as much again, so it waits until now.
        if self._build and not isinstance(self._results[name], Ranker):
            self._results[name] = self._build(self._results[name])
        model: Ranker = self._results[name]
        return model

    def __iter__(self) -> Iterator[Any]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return f"<Rankings: {count(len(self), 'league')} ranked, {len(self.errors):,} failed>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Rankings, (dict(self), {}), {"errors": self.errors}


def batch_options(ranker: Ranker) -> list[_core.Options]:
    """The ranker as options for the core's own loop over leagues; empty if it needs Python."""
    from joblib.parallel import get_active_backend

    name, settings = name_of(ranker), checked(ranker.get_params())
    if type(get_active_backend()[0]).__name__ == "DaskDistributedBackend":
        return []
    if name == "bt" and settings["alpha"] not in ("cv", 0) and settings["draws"] == "half":
        return [_core.Options(name, alpha=settings["alpha"])]
    if name in ("svd", "serial") and settings["margins"] != "auto":
        choices = normalizations(settings) if name == "svd" else [False]
        return [_core.Options(name, settings["margins"], normalize) for normalize in choices]
    return []


def rank_batch(
    ranker: Ranker,
    matches: Matches,
    league: Ids,
    names: list[Any],
    errors: dict[Any, str],
    n_jobs: int | None,
) -> Rankings:
    """All leagues in one native call. `league` numbers each match's league in `names`."""
    name, params = name_of(ranker), checked(ranker.get_params())
    threads = thread_count(n_jobs if n_jobs and n_jobs > 0 else params["n_threads"])
    leagues = _core.rank_leagues(
        native(matches), league, len(names), batch_options(ranker), threads
    )
    results, doubtful = {}, []
    for key, result in zip(names, leagues, strict=True):
        if key in errors or result.error:
            errors.setdefault(key, result.error)
            continue
        results[key] = result
        if not result.ordered:
            doubtful.append(key)
    if doubtful:
        notice(
            f"The data cannot order all players in {count(len(doubtful), 'league')} "
            f"({listing(doubtful)}); see diagnostics()."
        )

    matches = snapshot(matches)  # the models are made later
    choices = normalizations(params) if name == "svd" else []
    settings = [{**params, "normalize": choice} for choice in choices] or [params]

    def build(result: _core.League) -> Ranker:
        estimate = Estimate(result.scores, result.iterations, result.residual, result.home,
                            upset_rate=None if name == "bt" else result.upset_rate)  # fmt: skip
        own = own_matches(matches, result.rows, result.players)
        fit = Fit(name, params, method_of(ranker), settings[result.option], own, estimate)
        fit.frame_kind, fit.names = origin_of(own).frame_kind, names_of(own)
        return with_fit(type(ranker)(**params), fit)

    return Rankings(results, errors, build)


def own_matches(matches: Matches, rows: Any, players: Any = None) -> Matches:
    """Some rows, with only their own players (given in ascending order, if known) as the roster."""
    if kind_of(matches) != "pairs":
        return among(matches[rows], np.unique(everyone_in(matches[rows]).players))
    own = {name: column[rows] for name, column in columns_of(matches).items()}
    players = np.union1d(own["a"], own["b"]) if players is None else players
    ids = np.empty(len(matches.players), np.int32)  # only the touched pages are ever allocated
    ids[players] = np.arange(len(players))
    own.update(a=ids.take(own["a"]), b=ids.take(own["b"]))
    return altered(matches, players=matches.players.take(players), **own)


def rank_each(
    ranker: Ranker,
    leagues: dict[Any, Callable[[], tuple[Matches, Aligned]]],
    errors: dict[Any, str],
    n_jobs: int | None,
    on_progress: Callable[[], None],
) -> Rankings:
    """One job a league. Each is given as a function, so that its reading can fail alone too."""
    from joblib import delayed

    worker = registry.fresh(ranker, n_threads=threads_per_job(n_jobs, ranker.n_threads))
    jobs = (delayed(_fit_one)(worker, prepare) for prepare in leagues.values())
    results, noticed = {}, {}
    for name, (model, notices) in zip(leagues, run_jobs(jobs, n_jobs), strict=True):
        if isinstance(model, str):
            errors[name] = model
        else:
            results[name] = model
        if notices:
            noticed[name] = notices[0]
        on_progress()
    if noticed:
        name, first = next(iter(noticed.items()))
        notice(
            f"There are notices for {count(len(noticed), 'league')} ({listing(noticed)}). For "
            f"{quoted(name)}: {first}"
        )
    return Rankings(results, errors)


def _fit_one(
    ranker: Ranker, prepare: Callable[[], tuple[Matches, Aligned]]
) -> tuple[Ranker | str, list[str]]:
    with collect_notices() as notices:
        try:
            return registry.fresh(ranker).fit(*prepare()), notices
        except (InputError, ConvergenceError) as error:
            return str(error), []
