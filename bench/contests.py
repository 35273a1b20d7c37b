"""Teams, races and draws against their peers: python -m bench.contests [SECTION ...]"""

import time
import warnings
from collections import defaultdict
from itertools import pairwise, product

import numpy as np
import polars as pl
from joblib import Parallel, delayed
from scipy import special
from scipy.optimize import minimize_scalar

import specrank as sr
from bench import datasets
from bench.harness import duration, header, medians, row, run_sections
from specrank.data.columns import results_of
from specrank.data.contests import everyone_in
from specrank.data.matches import altered, kind_of
from specrank.evaluation.scoring import kendall_tau
from tests.contests import leagues

TESTED_SHARE = 0.3


def by_day(matches):
    """The bounds of each date's contests, which must be in order."""
    return pairwise([0, *(np.flatnonzero(matches.date[1:] != matches.date[:-1]) + 1), len(matches)])


def fields_of(matches):
    """Each contest as its sides, which are lists of players, and their places."""
    entries, fields = everyone_in(matches), []
    for k, (begin, end) in enumerate(pairwise(entries.starts.tolist())):
        who, values = entries.players[begin:end], entries.values[begin:end]
        if entries.kind == "races":
            fields.append((who[:, None].tolist(), np.minimum(values, 1e6)))
        else:
            lead = 1 if matches.outcome is None else np.sign(matches.outcome[k])
            fields.append(([who[values > 0].tolist(), who[values < 0].tolist()], [-lead, lead]))
    return fields


def leads(mean, places, variance=None):
    """For each two sides with different places: how far the better placed one was ahead."""
    first, second = np.nonzero(np.less.outer(places, places))
    doubt = 1 if variance is None else np.sqrt(variance[first] + variance[second])
    return (mean[first] - mean[second]) / doubt


def elo(matches, start, k):
    """Summed over a side, and over a race's pairs."""
    ratings, fields, found = np.zeros(len(matches.players)), fields_of(matches), []

    def strengths(sides):
        return np.array([ratings[side].sum() for side in sides])

    for begin, end in by_day(matches):
        found += [leads(strengths(s), p) for s, p in fields[begin:end] if begin >= start]
        for sides, places in fields[begin:end]:
            mean = strengths(sides)
            scored = (1 + np.sign(np.subtract.outer(places, places)).T) / 2
            surprise = (scored - special.expit(np.subtract.outer(mean, mean))).sum(axis=1)
            for side, change in zip(sides, k * surprise / (len(sides) - 1), strict=True):
                ratings[side] += change
    return np.concatenate(found), ratings


def rate_with_openskill(model, ratings, fields):
    for sides, places in fields:
        rated = model.rate([[ratings[p] for p in s] for s in sides], ranks=[*map(float, places)])
        for side, new in zip(sides, rated, strict=True):
            for player, rating in zip(side, new, strict=True):
                ratings[player] = rating


def openskill(matches, start, name, beta, tau):
    from openskill import models

    model, fields, found = getattr(models, name)(beta=beta, tau=tau), fields_of(matches), []
    ratings = [model.rating() for _ in matches.players]
    for begin, end in by_day(matches):
        for sides, places in fields[begin:end] if begin >= start else ():
            mean = np.array([sum(ratings[p].mu for p in side) for side in sides])
            variance = np.array([sum(ratings[p].sigma ** 2 for p in side) for side in sides])
            found.append(leads(mean, places, variance + beta**2))
        rate_with_openskill(model, ratings, fields[begin:end])
    return np.concatenate(found), np.array([rating.mu for rating in ratings])


def ours(matches, start):
    """The log-odds of the better placed side of each pair, and the last scores."""
    if kind_of(matches) != "races":
        chance = sr.backtest(matches, since=matches.date[start])["probability"].to_numpy()
        results = results_of(matches[start:])
        return (np.log(chance / (1 - chance)) * results)[results != 0], sr.rank(matches).scores_
    model, fields, found = sr.rank(matches[:start]), fields_of(matches), []
    for begin, end in by_day(matches):
        for sides, places in fields[begin:end] if begin >= start else ():
            first, second = np.nonzero(np.less.outer(places, places))
            who = matches.players[np.ravel(sides)]
            chance = model.win_probability(who[first], who[second], matches.date[begin])
            found.append(np.log(chance / (1 - chance)))
        model = model.update(matches[begin:end]) if begin >= start else model
    return np.concatenate(found), model.scores_


def figures(gaps, scores, skill, slope=1.0):
    """Accuracy, log loss, and τ where the skills are known."""
    tau = 0 if skill is None else kendall_tau(scores, skill)
    return (1 + np.sign(gaps).mean()) / 2, log_loss(slope, gaps), tau


def log_loss(slope, gaps):
    return np.logaddexp(0, -slope * gaps).mean()


def at_its_best(peer, matches, start, skill, settings):
    """Each figure at whichever setting, and slope of the link, suits the test matches best."""
    found = []
    for gaps, scores in Parallel(-1)(delayed(peer)(matches, start, *s) for s in settings):
        slope = minimize_scalar(log_loss, bounds=(0, 10), args=(gaps,), method="bounded").x
        found.append(figures(gaps, scores, skill, slope))
    accuracy, loss, tau = np.transpose(found)
    return accuracy.max(), loss.min(), tau.max()


def forecasts():
    header(
        "Each date forecast from earlier ones, by pairs of sides: accuracy / log loss / τ",
        *("League", "Contests", "`auto`", "OpenSkill", "Elo"),
    )
    contests = {
        "tennis doubles": [(datasets.doubles(), None)],
        "NASCAR from 1995": [(datasets.nascar(1995), None)],
        "five-a-side, 3 simulations": [leagues.teams(100, 5_000, 5, s, 0.3) for s in range(3)],
        "races of 8, 3 simulations": [leagues.races(200, 1_500, 8, s, 0.3) for s in range(3)],
    }
    for name, runs in contests.items():
        cells = np.mean([side_by_side(*run) for run in runs], axis=0)
        tested = sum(len(matches) - first_tested(matches) for matches, _ in runs)
        row(name, f"{tested:,}", *(" / ".join(f"{x:.4f}" for x in cell if x) for cell in cells))


def first_tested(matches):
    return int(np.searchsorted(matches.date, matches.date[-int(TESTED_SHARE * len(matches))]))


def side_by_side(matches, skill):
    start = first_tested(matches)
    models = product(["PlackettLuce", "BradleyTerryFull"], [4, 12, 36], [0.1, 0.4, 1.2])
    steps = product([0.02, 0.04, 0.07, 0.1, 0.15, 0.25, 0.4, 0.6])
    return (
        figures(*ours(matches, start), skill),
        at_its_best(openskill, matches, start, skill, models),
        at_its_best(elo, matches, start, skill, steps),
    )


def draws():
    """A year at a time, each from all the years before it."""
    ((matches, _),) = datasets.load("internationals")
    years = matches.date.astype("datetime64[Y]").astype(int) + 1970
    model, losses = sr.rank(matches[years < 2010]), defaultdict(list)
    for year in range(2010, years.max() + 1):
        later, recent = matches[years == year], matches[(years < year) & (years >= year - 10)]
        three = model.forecast(later).to_numpy()
        rate, two_way = (recent.outcome == 0).mean(), three[:, 0] + three[:, 1] / 2
        seen = np.arange(len(later)), 1 - np.sign(later.outcome).astype(int)
        losses["ours"] += [*-np.log(three[seen])]
        shared = np.clip(two_way - rate / 2, 0.01, 0.99 - rate)  # keeps the expected result
        for name, win in (("shared", shared), ("scaled", two_way * (1 - rate))):
            flat = np.column_stack([win, np.full(len(win), rate), 1 - rate - win])
            losses[name] += [*-np.log(flat[seen])]
        model.update(later)
    header("Three-way log loss, internationals from 2010", "Matches", "`auto`", "A constant rate")
    found, *constant = map(np.mean, losses.values())
    row(f"{len(losses['ours']):,}", f"{found:.4f}", f"{min(constant):.4f}")


def covered(kind, players, contests, drift, seed):
    warnings.simplefilter("ignore")
    if kind == "draws":
        matches, truth = leagues.drawn(players, contests, 4.0, seed, drift)
        truth = leagues.as_expected_results(truth, 4.0)
    else:
        matches, truth = leagues.KINDS[kind](players, contests, seed=seed, drift=drift)
    return leagues.covered(sr.rank(matches), truth).mean()


def coverage():
    sizes = [(30, 20, 0.0), (200, 8, 0.0), (200, 40, 0.0), (200, 80, 0.5)]
    titles = (f"{n} players, {each} each{', drifting' * bool(drift)}" for n, each, drift in sizes)
    header("Coverage of `auto`'s 95 % intervals", "Contests", *titles)
    for kind, field in (("teams", 4), ("races", 6), ("draws", 2)):
        cells = (
            Parallel(-1)(delayed(covered)(kind, n, n * each // field, drift, s) for s in range(20))
            for n, each, drift in sizes
        )
        row(kind, *(f"{100 * np.mean(cell):.1f}" for cell in cells))


def speed():
    from openskill.models import PlackettLuce

    header("At fixed settings", "League", "Peer", "Its time", "`bt`", "Ratio", "Agreement")
    rng = np.random.default_rng(0)
    skill = rng.normal(size=20_000)
    field = rng.integers(0, 5_000, (1_000_000, 4)) * 4 + rng.permuted([range(4)] * 10**6, axis=1)
    won = rng.random(len(field)) < special.expit(skill[field] @ [1, 1, -1, -1])
    field[~won] = field[~won, ::-1]

    model, started = PlackettLuce(tau=0), time.perf_counter()
    ratings = [model.rating() for _ in skill]
    for a, b, c, d in field.tolist():
        sides = model.rate([[ratings[a], ratings[b]], [ratings[c], ratings[d]]])
        (ratings[a], ratings[b]), (ratings[c], ratings[d]) = sides
    theirs, ranker = time.perf_counter() - started, sr.BradleyTerry(alpha=1.0)
    (seconds,) = medians(
        lambda: ranker.fit(sr.Matches.from_teams(field[:, :2], field[:, 2:], players=len(skill)))
    )
    fits = (np.corrcoef(s, skill)[0, 1] for s in (ranker.scores_, [r.mu for r in ratings]))
    agreement = "correlation with the truth {:.3f}, against {:.3f}".format(*fits)
    times = duration(theirs), duration(seconds), f"{theirs / seconds:.0f}×"
    row("1M doubles, 20,000 players", "OpenSkill", *times, agreement)

    rows = pl.read_csv(datasets.folder() / "reference/nascar2002.csv").filter(pl.col("id") <= 83)
    against_choix("NASCAR 2002", sr.Matches.from_rankings(*rows["race", "id", "position"]), 0)
    against_choix("NASCAR from 1995", altered(datasets.nascar(1995), date=None), 0.1)


def against_choix(name, races, alpha):
    """Its penalty is of another form, so the answers are the same only without one."""
    import choix

    orders, found = [np.ravel(sides).tolist() for sides, _ in fields_of(races)], {}
    ranker, size = sr.BradleyTerry(alpha), len(races.players)
    theirs, seconds = medians(
        lambda: found.update(choix=choix.ilsr_rankings(size, orders, alpha, tol=1e-4)),
        lambda: ranker.fit(races),
    )
    busy = np.bincount(everyone_in(races).players) >= 20
    agreement = f"correlation {np.corrcoef(found['choix'][busy], ranker.scores_[busy])[0, 1]:.4f}"
    times = duration(theirs), duration(seconds), f"{theirs / seconds:.0f}×"
    row(f"{name}, {len(races):,} races", "choix", *times, f"{agreement}, from 20 starts")


if __name__ == "__main__":
    warnings.simplefilter("ignore", sr.RankingWarning)
    run_sections(forecasts, draws, coverage, speed)
