"""Live ratings against their peers: python -m bench.live [SECTION ...]"""

import tempfile
import time
import warnings
from itertools import product
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

import specrank as sr
from bench import datasets
from bench.contests import by_day, fields_of, first_tested, rate_with_openskill
from bench.harness import duration, header, medians, row, run_sections
from bench.ladders import BACKTESTS, backtested
from specrank.data.columns import results_of
from specrank.model.forecasts import log_losses
from tests.live.writers import killed_writers

POINTS = 400 / np.log(10)


def in_order(matches):
    return matches[np.argsort(matches.date, kind="stable")]


def loss_of(chances, matches):
    return log_losses(np.array(chances), results_of(matches)).mean()


def ours(live, matches, start):
    """Each date's chances, from the dates before it."""
    chances, names = [], matches.players
    for begin, end in by_day(matches):
        day = matches[begin:end]
        if begin >= start:
            a, b = zip(
                *([names[side] for side in sides] for sides, _ in fields_of(day)), strict=True
            )
            home = 0 if day.home is None else day.home
            chances += [*live.win_probability(list(a), list(b), day.date, home=home)]
        live.add_many(day)
    return loss_of(chances, matches[start:])


def elo(matches, start, k=32, pooled=np.mean, home=0):
    """A team has the mean of its players' ratings, or their sum."""
    ratings, fields, chances = np.zeros(len(matches.players)), fields_of(matches), []
    edges = home * (np.zeros(len(matches)) if matches.home is None else matches.home.astype(float))
    won = (results_of(matches) + 1) / 2

    def chance(at):
        a, b = fields[at][0]
        lead = ratings[a[0]] - ratings[b[0]]
        lead = lead if len(a + b) == 2 else pooled(ratings[a]) - pooled(ratings[b])
        return 1 / (1 + np.exp(-(lead + edges[at]) / POINTS))

    for begin, end in by_day(matches):
        chances += map(chance, range(begin, end) if begin >= start else ())
        for at in range(begin, end):
            change = k * (won[at] - chance(at))
            for side, sign in zip(fields[at][0], (1, -1), strict=True):
                for player in side:
                    ratings[player] += sign * change
    return loss_of(chances, matches[start:])


def openskill(matches, start, beta=25 / 6, tau=25 / 300):
    from openskill.models import PlackettLuce

    model, fields, chances = PlackettLuce(beta=beta, tau=tau), fields_of(matches), []
    ratings = [model.rating() for _ in matches.players]
    for begin, end in by_day(matches):
        for sides, _ in fields[begin:end] if begin >= start else ():
            chances.append(model.predict_win([[ratings[p] for p in side] for side in sides])[0])
        rate_with_openskill(model, ratings, fields[begin:end])
    return loss_of(chances, matches[start:])


def from_a_model():
    header("Day-by-day log loss", "League", "`Live(model)`", "The full backtest", "Difference")
    for name in ("tennis", "NBA"):
        matches = in_order(datasets.load(name)[0][0])
        start = np.searchsorted(matches.date, np.datetime64(BACKTESTS[name]))
        live = ours(sr.Live(sr.rank(matches[:start])), matches[start:], 0)
        full = float(backtested(name, "auto")[1].split()[-1])
        row(name, f"{live:.4f}", f"{full:.4f}", f"{live - full:.4f}")


def from_empty():
    peers = "OpenSkill", "Elo", "OpenSkill, tuned", "Elo, tuned"
    header("Log loss on the last 30 %", "League", "`Live()`", *peers)
    leagues = {name: in_order(datasets.load(name)[0][0]) for name in ("tennis", "NBA")}
    leagues |= {"tennis doubles": datasets.doubles(), "Halo": datasets.halo()}
    for name, matches in leagues.items():
        start, has_teams = first_tested(matches), not hasattr(matches, "a")
        steps = product(
            [32, 8, 16, 24, 48, 64, 96],
            [np.mean, np.sum][: 1 + has_teams],
            [0, 60, 100][: 1 if matches.home is None else 3],
        )
        spreads = product([25 / 6, 8, 16, 32], [25 / 300, 0.3, 0.9])
        theirs = [
            Parallel(-1)(delayed(peer)(matches, start, *each) for each in settings)
            for peer, settings in ((openskill, spreads), (elo, steps))
        ]
        losses = ours(sr.Live(), matches, start), theirs[0][0], theirs[1][0], *map(min, theirs)
        row(name, *(f"{loss:.4f}" for loss in losses))


def one_pair():
    from openskill.models import PlackettLuce

    columns = "OpenSkill's `rate`", "`add`", "Ratio", "Just looking both names up in a `dict`"
    header("One result, by name", "Players", *columns)
    for size in (1_000, 1_000_000):
        names, model = [f"player {i}" for i in range(size)], PlackettLuce()
        live, ratings = sr.Live(), {name: model.rating() for name in names}
        live.add_many(sr.Matches(names, names[1:] + names[:1]))
        a = np.random.default_rng(0).integers(size, size=300_000)
        b = (a + np.random.default_rng(1).integers(1, size, len(a))) % size
        pairs = [(names[i], names[j]) for i, j in zip(a, b, strict=True)]

        def rate(pairs=pairs[:20_000], ratings=ratings, model=model):
            for a, b in pairs:
                [ratings[a]], [ratings[b]] = model.rate([[ratings[a]], [ratings[b]]])

        def add(pairs=pairs, live=live):
            for a, b in pairs:
                live.add(a, b)

        def look_up(pairs=pairs, ratings=ratings):
            for a, b in pairs:
                ratings[a], ratings[b]

        theirs, each, least = 1e6 * medians(rate, add, look_up) / [20_000, len(a), len(a)]
        row(
            f"{size:,}",
            f"{theirs:.1f} µs",
            f"{each:.2f} µs",
            f"{theirs / each:.0f}×",
            f"{least:.2f} µs",
        )


def many():
    from riix.models.elo import Elo
    from riix.models.glicko import Glicko
    from riix.models.trueskill import TrueSkill
    from riix.models.weng_lin import WengLin
    from riix.utils.data_utils import MatchupDataset

    matches = in_order(datasets.load("tennis")[0][0])
    header(f"{len(matches):,} dated tennis matches", "riix", "Its time", "`add_many`", "Ratio")
    steps = np.unique(matches.date, return_inverse=True)[1]
    pairs, players = np.column_stack([matches.a, matches.b]), list(matches.players)
    data = MatchupDataset.init_from_arrays(steps, pairs, np.ones(len(matches)), players)
    for peer in (Elo, Glicko, TrueSkill, WengLin):
        theirs, seconds = medians(
            lambda peer=peer: peer(players, update_method="iterative").fit_dataset(data),
            lambda: sr.Live().add_many(matches),
            rounds=3,
        )
        row(peer.__name__, duration(theirs), duration(seconds), f"{theirs / seconds:.0f}×")


def in_a_file():
    header("In a file", "Work", "Result")
    with tempfile.TemporaryDirectory() as folder:
        path, matches = Path(folder) / "club.db", sr.simulate(50_000, 1_000_000).matches
        live, started = sr.Live.open(path), time.perf_counter()
        live.add_many(matches)
        row(
            "`add_many`, a million results of 50,000 players",
            duration(time.perf_counter() - started),
        )
        works = {
            "Then: `Live.open`": lambda: sr.Live.open(path),
            "`add`, synced to the disk": lambda: live.add(1, 2),
            "`rating`": lambda: live.rating(1),
            "`undo`": live.undo,
        }
        for work, seconds in zip(works, medians(*works.values(), rounds=3), strict=True):
            row(work, duration(seconds))
        counts = killed_writers(Path(folder) / "busy.db", writers=8, rounds=20)
    row(
        "Eight writers killed at random, 20 rounds",
        "{:,} acknowledged, {} lost, {} doubled".format(*counts),
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", sr.RankingWarning)
    run_sections(from_a_model, from_empty, one_pair, many, in_a_file)
