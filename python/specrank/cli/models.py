"""From a command's flags to a fitted model, and saying what it is."""

from specrank import api
from specrank._messages import say
from specrank._progress import progress
from specrank.cli import inputs
from specrank.cli.options import LeagueOptions, MethodOptions
from specrank.errors import InputError
from specrank.model.settings import checked
from specrank.rankers.base import Ranker, fit_of, method_of
from specrank.rankers.registry import load, make_ranker
from specrank.results import scales
from specrank.results.archive import is_archive
from specrank.results.explanation import explanation


def model_from(
    source: str,
    method: str,
    league: LeagueOptions,
    tuning: MethodOptions,
    interval: float | None,
    scale: str | None,
) -> Ranker:
    """A saved model, or one fitted to a file of results."""
    if not is_archive(source):
        return _fitted(checked_ranker(method, tuning, interval, scale), source, league)
    if (method, league, tuning) != ("auto", LeagueOptions(), MethodOptions()):
        raise InputError(f"{source!r} is already fitted. Leave out the reading and method flags.")
    return load(source)


def checked_ranker(
    method: str, tuning: MethodOptions, interval: float | None, scale: str | None
) -> Ranker:
    """Checks everything that can be checked before the slow part."""
    from specrank.results.leaderboard import standard_errors

    ranker = make_ranker(method, **tuning.settings())
    checked(ranker.get_params())
    scales.check_scale(method, "log-odds" if method == "auto" else method_of(ranker).scale, scale)
    if interval is not None:
        standard_errors(interval)
    return ranker


def _fitted(ranker: Ranker, path: str, league: LeagueOptions) -> Ranker:
    with progress("Ranking"):
        model = api.rank(*inputs.read_league(path, league), ranker)
    say(describe(model))
    return model


def save_model(model: Ranker, path: str) -> None:
    with progress("Saving"):
        model.save(path)
    say(f"Saved the model to {path}.")


def describe(model: Ranker) -> str:
    fit = fit_of(model)
    return explanation(fit) + (f" {scales.guide(fit)}" if fit.settings.get("epsilon") else "")
