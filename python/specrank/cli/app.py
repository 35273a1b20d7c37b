"""The commands, gathered."""

from typing import Annotated

import typer

from specrank._version import VERSION
from specrank.cli import comparing, following, generating, inspecting, querying, ranking

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="rich",
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"specrank {VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Rank players from pairwise results and what is known about them.

    Examples:
      specrank demo
      specrank rank matches.csv --players players.csv
    """


for command in (
    ranking.rank,
    inspecting.inspect,
    querying.predict,
    querying.versus,
    following.update,
    following.history,
    following.backtest,
    comparing.compare,
    ranking.report,
    generating.simulate,
    generating.demo,
):
    app.command()(command)
