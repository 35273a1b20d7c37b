"""The commands that ask a saved model: predict and versus."""

from functools import partial
from typing import Annotated, Any

import numpy as np
import typer

from specrank._messages import printable
from specrank.cli import outputs
from specrank.cli.options import FileOptions, ModelFile, OutputOptions, Scale, Top, grouped, option
from specrank.errors import InputError
from specrank.rankers.base import fit_of
from specrank.rankers.registry import load
from specrank.results import scales


@grouped
def predict(
    model: ModelFile,
    newcomers: Annotated[
        str | None,
        typer.Argument(metavar="NEWCOMERS", help="A table of covariates, one row a player."),
    ] = None,
    *,
    players: Annotated[
        str | None, option("The same table, as a flag.", "--players", "-p", metavar="FILE")
    ] = None,
    top: Top = None,
    scale: Scale = None,
    reading: FileOptions,
    output: OutputOptions,
) -> None:
    """Score players who have not played, from their covariates.

    `rank` is the place that each would take in the fitted league.

    Examples:
      specrank rank matches.csv --players players.csv --save league.specrank
      specrank predict league.specrank newcomers.csv
    """
    import polars as pl

    from specrank.data.frames.players import table_of
    from specrank.io.players import read_players
    from specrank.results.leaderboard import label_series

    if (newcomers is None) == (players is None):
        raise InputError("Give one table of newcomers, after the model.")
    outputs.check_targets([output.output], [model, newcomers, players])
    fitted = load(model)
    shown = scales.view(fit_of(fitted), scale)
    table = table_of(read_players(newcomers or players, **vars(reading)))
    scores = fitted.predict(table)
    columns = {"player": label_series("player", table.ids if table.key else table.ids + 1)}
    if (names := table.names()) is not None:
        columns["name"] = label_series("name", names)
    place = 1 + np.searchsorted(np.sort(-fitted.scores_), -scores - 1e-9)
    frame = pl.DataFrame({**columns, "score": shown(scores), "rank": place, "scale": shown.name})
    outputs.emit(
        frame.sort("score", descending=True, maintain_order=True).head(top) if top else frame,
        output,
        partial(scales.guide, fit_of(fitted), scale, newcomers=2),
    )


@grouped
def versus(
    model: ModelFile,
    a: Annotated[
        str | None, typer.Argument(metavar="A|PAIRS", help="A player, or a file of pairs.")
    ] = None,
    b: Annotated[str | None, typer.Argument(metavar="B", help="The opponent.")] = None,
    *,
    pairs: Annotated[str | None, option("The file of pairs, as a flag.", metavar="FILE")] = None,
    a_column: Annotated[
        str | None, option("The file's column for one side.", "--a", metavar="COLUMN")
    ] = None,
    b_column: Annotated[
        str | None, option("The file's column for the other.", "--b", metavar="COLUMN")
    ] = None,
    home: Annotated[
        bool | None,
        option(
            "Whether A is at home. A file's home and away columns say so themselves.",
            "--home/--neutral",
        ),
    ] = None,
    newcomers: Annotated[
        str | None,
        option(
            "Covariates of players who have not played.", "--newcomers", "--players", metavar="FILE"
        ),
    ] = None,
    date: Annotated[
        str | None,
        option("When they meet; by default, at the last match.", "--date", metavar="DATE"),
    ] = None,
    reading: FileOptions,
    output: OutputOptions,
) -> None:
    """Give the chance that one player beats another.

    Examples:
      specrank versus league.specrank Ana Bo
      specrank versus league.specrank fixtures.csv -o chances.csv
    """
    import polars as pl

    from specrank.io.fixtures import read_fixtures
    from specrank.io.players import read_players
    from specrank.io.tables.grid import Form
    from specrank.results.leaderboard import label_series

    path = None if b is not None else pairs or a
    if (a is None) == (pairs is None):
        raise InputError("After the model, give two players or one file of pairs.")
    outputs.check_targets([output.output], [model, path, newcomers])
    fitted = load(model)
    table = read_players(newcomers, id=reading.id, encoding=reading.encoding) if newcomers else None
    sides: Any
    if path is None:
        first, second, sides = np.array([a], object), np.array([b], object), 0
    else:
        form = Form(reading.encoding, reading.sheet, reading.delimiter)
        first, second, sides = read_fixtures(path, a_column, b_column, form, fitted.players_)
    chances = fitted.win_probability(
        first, second, date, home=sides if home is None else int(home), newcomers=table
    )
    if path is None and outputs.is_printed_table(output):
        outputs.write_out(
            f"{printable(f'{a} beats {b}')} with probability {chances[0]:.3f}.\n".encode()
        )
    else:
        outputs.emit(
            pl.DataFrame(
                [
                    label_series("a", first),
                    label_series("b", second),
                    pl.Series("probability", chances),
                ]
            ),
            output,
        )
