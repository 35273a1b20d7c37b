"""Simulated contests whose true skills are known."""

import numpy as np
from scipy.special import expit, softmax

import specrank as sr

START = np.datetime64("2020-01-01")


def skills(rng, players, contests, drift=0.0, spread=1.0):
    """One row a contest, over four years; and the dates, if skills drift."""
    steps = drift * np.sqrt(4 / contests) * rng.normal(size=(contests, players))
    skill = spread * rng.normal(size=players) + steps.cumsum(axis=0)
    dates = START + (np.arange(contests) * 1_461 // contests).astype("timedelta64[D]")
    return skill, dates if drift else None


def fields(rng, players, contests, size):
    return rng.random((contests, players)).argsort(axis=1)[:, :size]


def teams(players=30, contests=400, size=2, seed=0, drift=0.0, **columns):
    rng = np.random.default_rng(seed)
    skill, dates = skills(rng, players, contests, drift)
    field = fields(rng, players, contests, 2 * size)
    own = np.take_along_axis(skill, field, axis=1)
    chance = expit(own[:, :size].sum(axis=1) - own[:, size:].sum(axis=1))
    outcome = np.sign(chance - rng.random(contests))
    a, b = field[:, :size], field[:, size:]
    return sr.Matches.from_teams(a, b, outcome, players=players, date=dates, **columns), skill[-1]


def races(players=30, contests=60, size=6, seed=0, drift=0.0, attrition=False):
    rng = np.random.default_rng(seed)
    skill, dates = skills(rng, players, contests, drift)
    field = fields(rng, players, contests, size)
    luck = rng.gumbel(size=field.shape)
    shown = np.take_along_axis(skill, field, axis=1) + (-luck if attrition else luck)
    places = 1 + (-shown).argsort(axis=1).argsort(axis=1)
    event, dates = np.arange(contests).repeat(size), dates.repeat(size) if drift else None
    matches = sr.Matches.from_rankings(
        event, field.ravel(), places.ravel(), date=dates, players=players
    )
    return matches, skill[-1]


def three_ways(gap, nu):
    return softmax(np.column_stack([gap / 2, np.full(len(gap), np.log(nu)), -gap / 2]), axis=1)


def drawn(players=30, contests=600, nu=3.0, seed=0, drift=0.0):
    """Davidson's model."""
    rng = np.random.default_rng(seed)
    skill, dates = skills(rng, players, contests, drift, spread=1.5)
    field = fields(rng, players, contests, 2)
    own = np.take_along_axis(skill, field, axis=1)
    chances = three_ways(own[:, 0] - own[:, 1], nu).cumsum(axis=1)
    outcome = 1.0 - (rng.random((contests, 1)) > chances).sum(axis=1)
    return sr.Matches(*field.T, outcome, players=players, date=dates), skill[-1]


def as_expected_results(skill, nu):
    """Davidson's skills on `auto`'s scale: the log-odds of the result, a draw counting half."""
    a, b = np.triu_indices(len(skill), 1)
    results, chances = np.tile([1, 0, -1], len(a)), three_ways(skill[a] - skill[b], nu).ravel()
    everything = sr.Matches(a.repeat(3), b.repeat(3), results, weight=chances)
    return sr.BradleyTerry(0).fit(everything).scores_


def conditioned(players=30, contests=600, seed=0, drift=0.0, bias=0.0):
    """Each day of extra rest is worth 0.3. With `bias`, the better players rest more."""
    rng = np.random.default_rng(seed)
    skill, dates = skills(rng, players, contests, drift)
    field = fields(rng, players, contests, 2)
    gap = np.take_along_axis(skill, field, axis=1) @ [1, -1]
    context = {
        "rest": bias * gap + 2 * rng.normal(size=contests),
        "noise": rng.normal(size=contests),
    }
    outcome = np.sign(expit(gap + 0.3 * context["rest"]) - rng.random(contests))
    return sr.Matches(*field.T, outcome, players=players, date=dates, context=context), skill[-1]


KINDS = {"teams": teams, "races": races, "draws": drawn, "context": conditioned}


def covered(model, truth):
    """Whether each player's 95 % interval holds their true centred skill."""
    board = model.leaderboard(0.95).sort("player")
    centred = truth - truth.mean()
    return (board["lower"].to_numpy() <= centred) & (centred <= board["upper"].to_numpy())
