"""Questions about pairs of players, named by their labels."""

from __future__ import annotations

from typing import Any

import numpy as np

from specrank._messages import count, listing, notice, quoted, suggestion
from specrank.data import labels
from specrank.data.arrays import Floats, Labels, Rows
from specrank.data.conversion import as_sides
from specrank.data.covariates import Aligned, as_players, is_table
from specrank.data.matches import Matches, native, origin_of
from specrank.errors import InputError
from specrank.fitting.fitted import Fit
from specrank.fitting.forecasts import tempering
from specrank.results.scoring import predict


def accuracy(fit: Fit, matches: Matches) -> float:
    if not isinstance(matches, Matches):
        raise InputError(f"matches is a {type(matches).__name__}; it must be a Matches.")
    scores, roster = fit.estimate.scores, fit.matches.players
    if not np.array_equal(matches.players, roster):
        rows = labels.locate(matches.players, roster)
        unseen = (rows < 0) & (native(matches).records().sum(axis=1) > 0)
        if unseen.any():
            notice(
                f"The model has not seen {count(int(unseen.sum()), 'player')} "
                f"({listing(matches.players[unseen])}); they count as average."
            )
        scores = np.where(rows >= 0, scores[rows], 0.0)
    right, wrong, tied = native(matches).agreement(scores, fit.estimate.home, fit.threads)
    if right + wrong + tied == 0:
        raise InputError("Accuracy leaves draws out, and these matches have no decided one.")
    return (right + tied / 2) / (right + wrong + tied)


def probabilities(fit: Fit, a: Rows, b: Rows, venue: Floats, new_scores: Floats) -> Floats:
    """For positions in the roster, which `new_scores` extend."""
    size = len(fit.matches.players)
    scores = np.concatenate([fit.estimate.scores, new_scores])
    gap = scores[a] - scores[b] + fit.estimate.home * venue
    if fit.estimate.variance is not None:
        doubt = fit.method.newcomer_variance(fit.settings)
        variance = np.concatenate([fit.estimate.variance, np.full(len(new_scores), doubt)])
        gap *= tempering(variance[a] + variance[b])
    result, new = np.empty(len(gap)), (a >= size).astype(int) + (b >= size)
    for newcomers in np.unique(new).tolist():
        rows = new == newcomers
        result[rows] = fit.link(newcomers)(gap[rows], venue[rows])
    return result


def win_probability(fit: Fit, a: Any, b: Any, home: Any, newcomers: Any) -> float | Floats:
    roster = fit.matches.players
    single = [_is_one_label(side, roster) for side in (a, b)]
    first, second = (
        labels.as_labels([side] if one else side, name).astype(object)
        for side, one, name in zip((a, b), single, "ab", strict=True)
    )
    sides = as_sides(home).astype(float)
    try:
        first, second, venue = np.broadcast_arrays(first, second, sides)
    except ValueError:
        raise InputError(
            f"a, b and home have lengths {len(first)}, {len(second)} and {len(sides)}. "
            "Give each one entry a pair, or a single value."
        ) from None

    codes, asked = labels.factorize(np.concatenate([first, second]), "a and b")
    rows, new_scores = _find(asked, fit), np.empty(0)
    if (rows < 0).any():
        new_scores = _newcomer_scores(fit, asked[rows < 0], newcomers)
        rows[rows < 0] = len(roster) + np.arange(len(new_scores))
    result = probabilities(
        fit, rows[codes[: len(first)]], rows[codes[len(first) :]], venue, new_scores
    )
    return float(result[0]) if all(single) and np.ndim(home) == 0 else result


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
    names = fit.names
    known = [*fit.matches.players[:10_000].tolist(), *([] if names is None else names[:10_000])]
    raise InputError(
        f"There is no player {quoted(unknown[0])} in the model.{suggestion(unknown[0], known)} "
        "For one who has not played, give covariates as newcomers= (--newcomers)."
    )
