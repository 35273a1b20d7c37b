"""Questions about pairs of players, named by their labels."""

from __future__ import annotations

from typing import Any

import numpy as np

from specrank._messages import count, listing, notice, quoted, suggestion
from specrank.data import labels
from specrank.data.arrays import NOTHING, Floats, Labels, Rows
from specrank.data.conversion import as_sides
from specrank.data.covariates import Aligned, as_players, is_table
from specrank.data.matches import (
    Matches,
    known_as,
    native,
    origin_of,
    results_of,
    same_kind_of_date,
    times_of,
    weights_of,
)
from specrank.errors import InputError
from specrank.fitting.fitted import Fit
from specrank.fitting.forecasts import tempering, venues_of
from specrank.results.history import asked_times, standing
from specrank.results.scoring import predict


def accuracy(fit: Fit, matches: Matches) -> float:
    if not isinstance(matches, Matches):
        raise InputError(f"matches is a {type(matches).__name__}; it must be a Matches.")
    scores, roster = fit.estimate.scores, fit.matches.players
    rows, course = np.arange(len(roster)), fit.estimate.course
    if not np.array_equal(matches.players, roster):
        rows = labels.locate(known_as(matches, roster), roster)
        unseen = (rows < 0) & (native(matches).records().sum(axis=1) > 0)
        if unseen.any():
            notice(
                f"The model has not seen {count(int(unseen.sum()), 'player')} "
                f"({listing(matches.players[unseen])}); "
                f"they count as {'newcomers' if course else 'average'}."
            )
        scores = np.where(rows >= 0, scores[rows], course.debut if course else 0.0)
    right, wrong, tied = agreement(fit, matches, scores, rows)
    if right + wrong + tied == 0:
        raise InputError("Accuracy leaves draws out, and these matches have no decided one.")
    return (right + tied / 2) / (right + wrong + tied)


def agreement(fit: Fit, matches: Matches, scores: Floats, rows: Rows) -> tuple[float, float, float]:
    """The weight of the matches called right, wrong and level; if scores move, at their dates.

    `scores` and `rows` (-1 if it lacks one) are the model's, for the matches' roster.
    """
    if not (fit.estimate.course and same_kind_of_date(fit.matches, matches)):
        return native(matches).agreement(scores, fit.estimate.home, fit.threads)
    unseen = fit.estimate.course.debut
    ids, times = np.where(rows >= 0, rows, len(fit.matches.players)), times_of(matches, "score")
    calls = np.sign(
        gaps(fit, ids[matches.a], ids[matches.b], venues_of(matches), np.array([unseen]), times)
    )
    decided, calls = weights_of(matches) * (results_of(matches) != 0), calls * results_of(matches)
    return (
        float(decided[calls > 0].sum()),
        float(decided[calls < 0].sum()),
        float(decided[calls == 0].sum()),
    )


def gaps(
    fit: Fit,
    a: Rows,
    b: Rows,
    venue: Floats,
    new_scores: Floats = NOTHING,
    times: Floats | None = None,
) -> Floats:
    """a's lead, tempered by doubt, for positions in the roster, which `new_scores` extend."""
    size, players = len(fit.matches.players), np.append(a, b).astype(np.int64)
    new = players >= size
    found = standing(fit, np.where(new, 0, players), None if times is None else np.tile(times, 2))
    found.scores[new] = new_scores[players[new] - size]
    gap: Floats = found.scores[: len(a)] - found.scores[len(a) :] + fit.estimate.home * venue
    if found.variance is None:
        return gap
    if new.any():
        found.variance[new] = fit.method.newcomer_variance(fit.settings)
    return gap * tempering(found.variance[: len(a)] + found.variance[len(a) :])


def probabilities(
    fit: Fit,
    a: Rows,
    b: Rows,
    venue: Floats,
    new_scores: Floats = NOTHING,
    times: Floats | None = None,
) -> Floats:
    size, gap = len(fit.matches.players), gaps(fit, a, b, venue, new_scores, times)
    result, new = np.empty(len(gap)), (a >= size).astype(int) + (b >= size)
    for newcomers in np.unique(new).tolist():
        rows, link, debut = new == newcomers, fit.link(newcomers), np.False_
        if link.debut != 1:
            known = np.append(fit.played > 0, np.zeros(len(new_scores), bool))
            debut = known[a[rows]] != known[b[rows]]
        result[rows] = link(gap[rows], venue[rows], debut)
    return result


def win_probability(
    fit: Fit, a: Any, b: Any, home: Any, newcomers: Any, date: Any
) -> float | Floats:
    roster = fit.matches.players
    single = [_is_one_label(side, roster) for side in (a, b)]
    first, second = (
        labels.as_labels([side] if one else side, name).astype(object)
        for side, one, name in zip((a, b), single, "ab", strict=True)
    )
    sides = as_sides(home).astype(float)
    dates = np.zeros(1) if date is None else asked_times(fit.matches, date, "date")
    try:
        first, second, venue, times = np.broadcast_arrays(first, second, sides, dates)
    except ValueError:
        dated = "" if date is None else f", and date has {len(dates)}"
        raise InputError(
            f"a, b and home have lengths {len(first)}, {len(second)} and {len(sides)}{dated}. "
            "Give each one entry a pair, or a single value."
        ) from None

    codes, asked = labels.factorize(np.concatenate([first, second]), "a and b")
    rows, new_scores = _find(asked, fit), np.empty(0)
    if (rows < 0).any():
        new_scores = _newcomer_scores(fit, asked[rows < 0], newcomers)
        rows[rows < 0] = len(roster) + np.arange(len(new_scores))
    result = probabilities(
        fit,
        rows[codes[: len(first)]],
        rows[codes[len(first) :]],
        venue,
        new_scores,
        None if date is None else times,
    )
    return float(result[0]) if all(single) and np.ndim(home) == np.ndim(date) == 0 else result


def positions_of(fit: Fit, players: Any) -> Rows:
    """Of one label or several, all of which must be in the roster."""
    one = _is_one_label(players, fit.matches.players)
    asked = labels.factorize(
        labels.as_labels([players] if one else players, "players").astype(object), "players"
    )[1]
    rows = _find(asked, fit)
    if (rows < 0).any():
        raise InputError(_no_such_player(fit, asked[rows < 0][0]))
    return rows


def _is_one_label(value: Any, roster: Labels) -> bool:
    if isinstance(value, tuple):
        return isinstance(roster[0], tuple) and value in set(roster.tolist())
    return isinstance(value, str | bytes) or not hasattr(value, "__iter__")


def _find(asked: Labels, fit: Fit) -> Rows:
    """Positions by label or, failing that, by a name that only one player has."""
    rows = np.array([fit.positions.get(label, -1) for label in asked.tolist()], np.int64)
    if (rows < 0).any():
        rows[rows < 0] = labels.locate(
            asked[rows < 0], fit.matches.players, origin_of(fit.matches).fold_case
        )
    if fit.names is not None and (rows < 0).any():
        by_name: dict[str, int] = {}
        for position, name in enumerate(fit.names.tolist()):
            if name is not None:
                by_name[name.casefold()] = -1 if name.casefold() in by_name else position
        rows[rows < 0] = [by_name.get(labels.as_text(x).casefold(), -1) for x in asked[rows < 0]]
    return rows


def _newcomer_scores(fit: Fit, unknown: Labels, newcomers: Any) -> Floats:
    if newcomers is not None:
        if not is_table(newcomers):
            raise InputError("newcomers must be a table with a key column, to find them by label.")
        table = as_players(newcomers).keyed_for(unknown)
        rows = labels.locate(unknown, table.ids)
        if (rows >= 0).all():
            return predict(fit, Aligned(None, table, rows))
        unknown = unknown[rows < 0]
    raise InputError(
        f"{_no_such_player(fit, unknown[0])} "
        "For one who has not played, give covariates as newcomers= (--newcomers)."
    )


def _no_such_player(fit: Fit, label: Any) -> str:
    known = [
        *fit.matches.players[:10_000].tolist(),
        *([] if fit.names is None else fit.names[:10_000]),
    ]
    return f"There is no player {quoted(label)} in the model.{suggestion(label, known)}"
