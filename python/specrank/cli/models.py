"""From a command's flags to a fitted model, and saying what it is."""

from specrank import api
from specrank._messages import say
from specrank._progress import progress
from specrank.cli import inputs
from specrank.cli.options import LeagueOptions, MethodOptions
from specrank.errors import InputError
from specrank.fitting.settings import checked
from specrank.rankers.base import Ranker, fit_of, method_of
from specrank.rankers.registry import load, make_ranker
from specrank.results import scales
from specrank.results.archive import is_archive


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
    info = model.info_
    shown = dict.fromkeys([*info.get("tuned", ()), "epsilon", "half_life", "drift"])
    settings = [
        f"{name} = {info[name]:.3g}"
        for name in shown
        if info.get(name) and not isinstance(info[name], bool)
    ]
    if info["method"] == "hybrid":
        activity = "experience" if info["idle_scale"] else "activity"
        used = {
            "margins": info["margins"],
            activity: info["activity"],
            "the schedule": info["schedule"],
            "places settled from the back": info["attrition"],
        }
        settings += [f"with {name}" for name, is_used in used.items() if is_used]
    if getattr(model, "home_advantage_", 0):
        settings.append(f"home advantage {model.home_advantage_:.3g}")
    detail = f" ({', '.join(settings)})" if settings else ""
    reason = f", because {info['reason']}" if "reason" in info else ""
    if "as_of" in info and not reason:
        reason = f"; players are ranked as of {info['as_of']}"
    capped = f" {scales.guide(fit_of(model))}" if info.get("epsilon") else ""
    return f"Ranked with {info['method']}{detail}{reason}.{capped}"
