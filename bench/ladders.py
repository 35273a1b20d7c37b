"""The sections of bench.accuracy on ladders and dated leagues."""

import warnings
from itertools import product

import numpy as np
from joblib import Parallel, delayed

import specrank as sr
from bench import datasets
from bench.harness import header, row
from specrank.evaluation.scoring import kendall_tau
from tests.rated_ladder import rated_ladder

BACKTESTS = {"tennis": "2011-08-28", "NBA": "2003-03-16", "sumo": None, "internationals": None}
SMALL_LADDER = {"kind": "like-plays-like", "drift": 0.4, "years": 2}


def against_truth(players, each, seed, league, settings):
    """τ, and the share of true skills inside the 95 % intervals."""
    warnings.simplefilter("ignore")
    if "unseen_rounds" in league:
        truth = rated_ladder(players, each, seed=seed, **league)
    else:
        truth = sr.simulate(players, players * each // 2, random_state=seed, **league)
    board = sr.rank(truth.matches, **settings).leaderboard(0.95).sort("player")
    score, lower, upper = (board[name].to_numpy() for name in ("score", "lower", "upper"))
    return kendall_tau(score, truth.skill), np.mean((lower < truth.skill) & (truth.skill < upper))


def cell(players, each, league, **settings):
    seeds = range(3 if players > 500 else 6 if "turnover" in league else 20)
    jobs = (delayed(against_truth)(players, each, seed, league, settings) for seed in seeds)
    tau, covered = np.mean(Parallel(-1)(jobs), axis=0)
    return f"{tau:.3f} / {100 * covered:.0f} %"


def ladders():
    header(
        "Kendall's τ / coverage of 95 % intervals",
        "Pairing",
        "Players",
        "Matches each",
        "`auto`",
        "`schedule=False`",
    )
    for kind, players, each in product(
        ("like-plays-like", "divisions", "regions"), (500, 5_000), (8, 20)
    ):
        league = {"kind": kind}
        row(
            kind,
            f"{players:,}",
            each,
            cell(players, each, league),
            cell(players, each, league, schedule=False),
        )


def rated():
    title = "500 players paired by a running Elo rating: τ / coverage"
    header(title, "Rounds before the record", "Matches each", "`auto`", "`schedule=False`")
    for unseen, each in product((0, 10, 150), (8, 20)):
        league = {"unseen_rounds": unseen}
        row(unseen, each, cell(500, each, league), cell(500, each, league, schedule=False))


def drifting():
    title = "Current skills of 500 players after five years of drift 0.5: τ / coverage"
    header(
        title,
        "Pairing",
        "Passing players",
        "Matches each",
        "`auto`",
        '`schedule="moving"`',
        "`glicko2`",
    )
    for kind, turnover, each in product(
        ("uniform", "like-plays-like", "divisions"), (0, 0.8), (20, 80)
    ):
        league = {"kind": kind, "drift": 0.5, "turnover": turnover}
        cells = (
            cell(500, each, league, **s)
            for s in ({}, {"schedule": "moving"}, {"method": "glicko2"})
        )
        row(kind, f"{100 * turnover:.0f} %", each, *cells)


def steadiness(seed, settings):
    """A backtest's log loss, and the median and largest move of those who sat out an update."""
    warnings.simplefilter("ignore")
    matches = sr.simulate(40, 800, random_state=seed, **SMALL_LADDER).matches
    ranker = sr.AutoRank(**settings)
    table = sr.backtest(matches, None, ranker, "2021-01-01", progress=False)
    chance = table["probability"].to_numpy()
    loss = -np.log(np.where(matches.outcome[table["row"]] > 0, chance, 1 - chance)).mean()
    model, latest = ranker.fit(matches[:-10]), matches[-10:]
    before = model.scores_
    moves = np.delete(np.abs(model.update(latest).scores_ - before), [*latest.a, *latest.b])
    return loss, np.median(moves), moves.max()


def small():
    title = "Ladders of 40 players and 800 dated matches"
    header(title, "Model", "τ / coverage", "Backtest log loss", "Median move", "Largest move")
    for settings in ({}, {"schedule": "moving"}, {"schedule": False}):
        loss, *moves = np.mean(Parallel(-1)(delayed(steadiness)(s, settings) for s in range(20)), 0)
        row(
            next((f"`{name}={value!r}`" for name, value in settings.items()), "`auto`"),
            cell(40, 40, SMALL_LADDER, **settings),
            f"{loss:.3f}",
            *(f"{400 / np.log(10) * move:.0f}" for move in moves),
        )


def measured(probability, results):
    """Accuracy and log loss."""
    p, called = probability.clip(1e-12, 1 - 1e-12), np.sign(probability - 0.5) * results
    loss = -np.mean((1 + results) * np.log(p) + (1 - results) * np.log1p(-p)) / 2
    return f"{(called[results != 0].mean() + 1) / 2:.3f} / {loss:.4f}"


def seasons():
    title = "One tennis season, its last fifth held out and no updates: accuracy / log loss"
    header(title, "Season", "`auto`", "Without dates", "Without dates or the schedule")
    ((tennis, _),) = datasets.load("tennis")
    for year in (2015, 2016, 2017):
        season = tennis[tennis.date.astype("datetime64[Y]") == np.datetime64(str(year))]
        a, b = season.players[season.a], season.players[season.b]
        later = season.date >= np.sort(season.date)[len(season) * 4 // 5]
        dated, undated = sr.Matches(a, b, date=season.date)[~later], sr.Matches(a, b)[~later]
        models = sr.rank(dated), sr.rank(undated), sr.rank(undated, schedule=False)
        row(
            year,
            *(
                measured(m.win_probability(a[later], b[later]), np.ones(later.sum()))
                for m in models
            ),
        )


def backtested(name, method):
    warnings.simplefilter("ignore")
    ((matches, _),) = datasets.load(name)
    table = sr.backtest(matches, None, method, BACKTESTS[name], progress=False)
    results = np.ones(len(matches)) if matches.outcome is None else np.sign(matches.outcome)
    return len(table), measured(table["probability"].to_numpy(), results[table["row"]])


def backtests():
    methods = "auto", "glicko2", "elo"
    header(
        "Each day forecast from earlier days: accuracy / log loss",
        "League",
        "Matches",
        *(f"`{m}`" for m in methods),
    )
    found = iter(
        Parallel(-1, return_as="generator")(
            delayed(backtested)(*job) for job in product(BACKTESTS, methods)
        )
    )
    for name in BACKTESTS:
        counts, cells = zip(*(next(found) for _ in methods), strict=True)
        row(name, f"{counts[0]:,}", *cells)
