"""The commands that fit a model: rank and report."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from specrank import api
from specrank._messages import say
from specrank._progress import progress
from specrank.cli import inputs, outputs
from specrank.cli.options import (
    Interval,
    Jobs,
    LeagueOptions,
    MatchFile,
    Method,
    MethodOptions,
    OutputOptions,
    Scale,
    Scheduler,
    grouped,
    option,
)
from specrank.errors import InputError
from specrank.fitting.settings import checked
from specrank.rankers.base import Ranker, fit_of, method_of
from specrank.rankers.registry import load, make_ranker
from specrank.results import scales
from specrank.results.archive import is_archive

Top = Annotated[int | None, option("Show only the best N.", metavar="N", min=1)]


@grouped
def rank(
    matches: MatchFile,
    *,
    method: Method = "auto",
    top: Top = None,
    interval: Interval = None,
    scale: Scale = None,
    save: Annotated[
        str | None, option("Save the model, for predict, versus and report.", metavar="MODEL")
    ] = None,
    by: Annotated[
        str | None, option("Rank each value of this column as its own league.", metavar="COLUMN")
    ] = None,
    n_jobs: Jobs = None,
    scheduler: Scheduler = None,
    league: LeagueOptions,
    output: OutputOptions,
    tuning: MethodOptions,
) -> None:
    """Rank the players in a file of results.

    Examples:
      specrank rank matches.csv --top 10 --interval 0.95
      specrank rank matches.csv --players players.csv --save league.specrank
      specrank rank contests.csv --winner ID --loser ID.1 --method bt --alpha 0.5
      specrank rank seasons.parquet --by season -o boards.csv
    """
    import polars as pl

    from specrank.results.leaderboard import standings

    outputs.check_targets([output.output, save], [matches, league.players])
    outputs.format_of(output)
    if by and save:
        raise InputError("--save writes one model, and --by makes many. Leave one of them out.")
    ranker = _ranker(method, tuning, interval, scale)
    with inputs.cluster(scheduler, n_jobs) as jobs:
        if by is None:
            model = _fit(ranker, matches, league)
            with progress("Working out intervals", shown=interval is not None):
                board = standings(fit_of(model), interval, scale, jobs)
            if save:
                with progress("Saving"):
                    model.save(save)
                say(f"Saved the model to {save}.")
            outputs.emit(
                board.head(top or len(board)), output, partial(scales.guide, fit_of(model), scale)
            )
            return
        reader, players = inputs.open_league(matches, league)
        rankings = api.rank_table(reader.leagues(by), players, by, ranker, jobs)
        boards = [
            board.head(top or len(board)).select(
                pl.lit(name).alias("league" if by in board.columns else by), pl.all()
            )
            for name, model in rankings.items()
            for board in [standings(fit_of(model), interval, scale, jobs)]
        ]
    if boards:
        outputs.emit(pl.concat(boards, how="diagonal_relaxed"), output)
    for name, reason in rankings.errors.items():
        say(f"Error in league {name!r}: {reason}")
    if rankings.errors:
        raise typer.Exit(1)


@grouped
def report(
    source: Annotated[
        str, typer.Argument(metavar="MATCHES|MODEL", help="A file of results, or a saved model.")
    ],
    *,
    output: Annotated[
        str, option("The page to write.", "--output", "-o", metavar="FILE")
    ] = "report.html",
    method: Method = "auto",
    title: Annotated[
        str | None, option("The heading; by default the file's name.", metavar="TEXT")
    ] = None,
    interval: Annotated[float, option("The intervals' level.", metavar="LEVEL")] = 0.95,
    scale: Scale = None,
    league: LeagueOptions,
    tuning: MethodOptions,
) -> None:
    """Write a web page with the leaderboard, effects, head-to-head chances and checks.

    Examples:
      specrank report matches.csv --players players.csv -o league.html
      specrank report league.specrank --title "Spring ladder" --scale elo
    """
    from specrank.report.page import write_report

    outputs.check_targets([output], [source, league.players])
    if not is_archive(source):
        model = _fit(_ranker(method, tuning, interval, scale), source, league)
    elif (method, league, tuning) == ("auto", LeagueOptions(), MethodOptions()):
        model = load(source)
    else:
        raise InputError(f"{source!r} is already fitted. Leave out the reading and method flags.")
    options: dict[str, Any] = {"interval": interval, "scale": scale}
    with progress("Writing the report"):
        write_report(
            model,
            output,
            title=title or (Path(source).stem if source != "-" else "Leaderboard"),
            **options,
        )
    say(f"Wrote {output}.")


def _ranker(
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


def _fit(ranker: Ranker, path: str, league: LeagueOptions) -> Ranker:
    with progress("Ranking"):
        model = api.rank(*inputs.read_league(path, league), ranker)
    say(describe(model))
    return model


def describe(model: Ranker) -> str:
    info = model.info_
    shown = dict.fromkeys([*info.get("tuned", ()), "epsilon", "half_life"])
    settings = [
        f"{name} = {info[name]:.3g}"
        for name in shown
        if info.get(name) and not isinstance(info[name], bool)
    ]
    if info["method"] == "hybrid":
        settings += [f"with {name}" for name in ("margins", "activity") if info[name]]
    if getattr(model, "home_advantage_", 0):
        settings.append(f"home advantage {model.home_advantage_:.3g}")
    detail = f" ({', '.join(settings)})" if settings else ""
    reason = f", because {info['reason']}" if "reason" in info else ""
    capped = f" {scales.guide(fit_of(model))}" if info.get("epsilon") else ""
    return f"Ranked with {info['method']}{detail}{reason}.{capped}"
