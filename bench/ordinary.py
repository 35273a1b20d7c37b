"""The sections of bench.accuracy on whether the default's boards are sane and steady."""

import re

import numpy as np
import polars as pl

import specrank as sr
from bench import datasets
from bench.harness import header, row
from specrank.evaluation.scoring import kendall_tau
from specrank.model.forecasts import log_losses
from tests.pairing_rules import RULES, paired, study
from tests.steadiness import (
    after_one_more_win,
    after_shuffling_each_day,
    deviations_of,
    tiny_league,
)

DIVISIONS = ["Y", "O", "S", "K", "M", "J", "Ms"]


def _matches(name):
    return datasets.load(name)[0][0]


def _year_of(matches, year):
    """With only those who played in it."""
    m = matches[matches.date.astype("datetime64[Y]") == np.datetime64(str(year))]
    return sr.Matches(m.players[m.a], m.players[m.b], m.outcome, home=m.home, date=m.date)


def _log_loss(model, test):
    """Of the matches between players whom it knows, with its scores as they stand."""
    known = np.isin(test.players, model.players_)
    test = test[known[test.a] & known[test.b]]
    home = 0 if test.home is None else test.home
    chances = model.win_probability(test.players[test.a], test.players[test.b], home=home)
    return log_losses(chances, np.sign(test.outcome)).mean()


def steadiness():
    columns = "Winner's largest fall", "Others' largest move", "Tries over 0.02 / over a half"
    header("One more win", "League", *columns, "Largest move, with each day shuffled")
    leagues = {
        "hockey": _matches("hockey"),
        "internationals of 2022": _year_of(_matches("internationals"), 2022),
        "sumo, May 1996": datasets.sumo(datasets.bouts().filter(basho="1996.05")),
        "LLM votes": _matches("LLM votes"),
    }
    found = {name: after_one_more_win(matches, 40) for name, matches in leagues.items()}
    found["150 tiny leagues"] = np.vstack(
        [after_one_more_win(tiny_league(s), 1, s) for s in range(150)]
    )
    for name, tries in found.items():
        is_dated = name in leagues and leagues[name].date is not None
        shuffled = f"{after_shuffling_each_day(leagues[name]):.3f}" if is_dated else ""
        fall, move = tries.max(axis=0).clip(0)
        row(
            name,
            f"{fall:.3f}",
            f"{move:.2f}",
            " / ".join(map(str, (tries > [0.02, 0.5]).sum(axis=0))),
            shuffled,
        )


def ordinary():
    header("Boards of ordinary leagues", "League", "Figure", "`auto`", "`schedule=False`")
    hockey, football, games = map(_matches, ("hockey", "internationals", "StarCraft"))
    is_held_out, cells = np.random.default_rng(0).random(len(games)) < 0.2, []
    for schedule in ("auto", False):
        years = {y: sr.rank(_year_of(football, y), schedule=schedule) for y in range(2004, 2023, 2)}
        starcraft = sr.rank(games[~is_held_out], schedule=schedule)
        losses = [_log_loss(model, _year_of(football, y + 1)) for y, model in years.items()]
        cells.append(
            (
                f"{sr.rank(hockey, schedule=schedule).scores_.std():.2f}",
                f"{np.mean(losses):.4f}",
                f"{max(np.abs(model.scores_).max() for model in years.values()):.1f}",
                f"{_log_loss(starcraft, games[is_held_out]):.4f}",
                f"{np.abs(starcraft.scores_).max():.1f}",
            )
        )
    titles = [
        ("hockey", "Standard deviation of the scores"),
        ("internationals, each even year of 2004–2022 alone", "Log loss in the next year"),
        ("", "Largest score, either way"),
        ("StarCraft", "Log loss on a held-out fifth"),
        ("", "Largest score, either way"),
    ]
    for title, *figures in zip(titles, *cells, strict=True):
        row(*title, *figures)


def _official(rank):
    """Lower is better."""
    division, number, side = re.match(r"(\D+)(\d+)([ew])", rank).groups()
    return 1_000 * [*DIVISIONS, division].index(division) + 2 * int(number) + (side == "w")


def sumo():
    header("Sumo", "Tournaments fitted", "Mean τ", "Lowest", "Negative")
    by_basho = datasets.bouts().sort("basho", maintain_order=True).partition_by("basho")
    for count in (1, 3, 6):
        taus = []
        for end in range(count, len(by_basho)):
            sides = (by_basho[end][f"rikishi{n}_id", f"rikishi{n}_rank"].rows() for n in (1, 2))
            ranks = {who: -_official(rank) for side in sides for who, rank in side}
            model = sr.rank(datasets.sumo(pl.concat(by_basho[end - count : end])))
            stayed = np.isin(model.players_, list(ranks))
            official = np.array([ranks[who] for who in model.players_[stayed]], float)
            taus.append(kendall_tau(model.scores_[stayed], official))
        row(
            count,
            f"{np.mean(taus):.3f}",
            f"{min(taus):.2f}",
            f"{np.less(taus, 0).sum()} of {len(taus)}",
        )


def pairing_rules():
    header("τ / coverage / slope", "Pairing", "Without dates", "With dates")

    def measured(truth):
        model = sr.rank(truth.matches)
        scores, skill = model.scores_, truth.skill
        covered = np.abs(scores - skill) < 1.96 * deviations_of(model)
        return kendall_tau(scores, skill), covered.mean(), scores @ skill / (scores @ scores)

    for rule in RULES:
        means = (np.mean([measured(paired(rule, s, d)) for s in range(20)], axis=0) for d in (0, 1))
        row(
            rule, *(f"{tau:.3f} / {100 * share:.0f} % / {slope:.2f}" for tau, share, slope in means)
        )


def effects():
    header(
        "Effects",
        "True effect",
        "Its mean estimate",
        "Covered",
        "Told from 0",
        "The other 11, covered",
    )
    for size in (0.3, 0.6, 1.0, 1.5):
        covered, tables = zip(*(study(size, seed) for seed in range(200)), strict=True)
        estimate, lower = np.array([table["effect", "lower"].row(0) for table in tables]).T
        shares = (
            np.mean(covered, axis=0)[0],
            np.mean(lower > 0),
            np.mean(covered, axis=0)[1:].mean(),
        )
        row(size, f"{estimate.mean():.2f}", *(f"{100 * share:.0f} %" for share in shares))
