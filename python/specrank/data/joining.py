"""Adding matches and players to those that a model already has."""

from typing import Any

import numpy as np

from specrank._messages import count, listing, notice
from specrank.data import labels
from specrank.data.arrays import Floats, Labels, read_only
from specrank.data.covariates import Aligned, as_matrix, as_players, is_table, newcomers
from specrank.data.encoding import Encoding
from specrank.data.matches import Matches, altered, known_as, origin_of, same_kind_of_date
from specrank.errors import InputError


def joined(old: Matches, more: Matches) -> Matches:
    """The old matches and then the others. New players go to the end of the roster."""
    roster, a, b = old.players, more.a, more.b
    if not np.array_equal(more.players, roster):
        joining = known_as(more, roster)
        ids = labels.locate(joining, roster, origin_of(old).fold_case)
        roster = labels.extended(roster, joining[ids < 0])
        ids[ids < 0] = np.arange(len(old.players), len(roster))
        a, b = ids[a].astype(np.int32), ids[b].astype(np.int32)

    def column(name: str, default: Any) -> Any:
        first, second = getattr(old, name), getattr(more, name)
        if first is None and second is None:
            return None
        first = np.full(len(old), default, second.dtype) if first is None else first
        second = np.full(len(more), default, first.dtype) if second is None else second
        return np.concatenate([first, second])

    _check_dates(old, more)
    columns = {
        "players": roster,
        "a": np.concatenate([old.a, a]),
        "b": np.concatenate([old.b, b]),
        "outcome": column("outcome", 1),
        "weight": column("weight", 1),
        "home": column("home", 0),
        "date": None if old.date is None else column("date", None),
    }
    return altered(old, **{name: read_only(c) for name, c in columns.items() if c is not None})


def _check_dates(old: Matches, more: Matches) -> None:
    if old.date is None and more.date is not None:
        notice("The model's matches have no dates, so those of the new ones are not used.")
    if old.date is None:
        return
    kind = "dates" if old.date.dtype.kind == "M" else "numbers for dates"
    if not same_kind_of_date(old, more):
        raise InputError(
            f"The model's matches have {kind}, so the new ones need them too (--date)."
        )


def joined_covariates(
    x: Floats, names: Labels | None, encoding: Encoding, matches: Matches, X: Any
) -> tuple[Floats, Labels | None]:
    """Encoded covariates and names for the longer roster, from the old ones and from X.

    A table's rows replace those of the players that it lists. An array has a row for everyone, or
    for each new player.
    """
    roster, known = matches.players, len(x)
    given, names = np.zeros(len(roster), bool), _padded(names, len(roster))
    x = np.vstack([x, encoding.apply(np.full((len(roster) - known, x.shape[1]), np.nan))])
    if is_table(X):
        table = as_players(X).keyed_for(roster)
        rows = labels.locate(roster, table.ids, origin_of(matches).fold_case)
        given = rows >= 0
        listed = Aligned(None, table, rows[given])
        x[given] = listed.encode(encoding)
        if names is not None and (more_names := listed.names()) is not None:
            names[given] = more_names
    elif X is not None:
        array = as_matrix(X)
        if len(array) not in (len(roster), len(roster) - known):
            raise InputError(
                f"X has {count(len(array), 'row')}. Give one for each of the {len(roster):,} "
                f"players or of the {len(roster) - known:,} new ones, or a table with a key column."
            )
        given[len(roster) - len(array) :] = True
        x[given] = newcomers(X).encode(encoding)
    if len(lacking := roster[known:][~given[known:]]):
        notice(
            f"No covariates were given for {count(len(lacking), 'new player')} "
            f"({listing(lacking)}). They get average ones."
        )
    return x, names


def _padded(names: Labels | None, size: int) -> Labels | None:
    return None if names is None else np.append(names, np.full(size - len(names), None))
