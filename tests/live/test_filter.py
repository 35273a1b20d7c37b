"""What live ratings compute, and what holds whatever is played."""

import copy
import datetime
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

import specrank as sr
from specrank.evaluation.scoring import kendall_tau
from specrank.model.forecasts import log_losses
from tests.contests import leagues
from tests.helpers import league
from tests.reference.filter import follow

NAMES = list("abcdefgh")
DAY = np.datetime64("2025-01-01")


def board(live):
    return live.leaderboard(0.9).drop("best_rank", "worst_rank").sort("player")


def ratings(live, players):
    return np.array([live.rating(player) for player in players])


def test_it_is_the_filter_that_the_manual_states():
    m = league(12, 400, extras=True)[0]
    days = np.sort(np.random.default_rng(0).integers(300, size=400))
    m = sr.Matches(m.a, m.b, m.outcome, home=m.home, date=days)
    live, chances = sr.Live(), []
    for a, b, outcome, home, day in zip(m.a, m.b, m.outcome, m.home, m.date, strict=True):
        chances.append(live.win_probability(a, b, day, home=home))
        live.add(a, b, outcome, date=day, home=home)
    expected, mean, variance = follow(m)
    np.testing.assert_allclose(chances, expected, atol=3e-4)
    found = np.array([live.rating(player, 0) for player in range(12)])
    np.testing.assert_allclose(found, np.c_[mean, np.sqrt(variance)], atol=2e-3)


def test_a_race_is_one_newton_step_on_plackett_luce():
    kappa = (1 + np.pi / 8 * 2.42) ** -0.5
    chances = [np.array([1, 1, 1]) / 3, np.array([0, 1, 1]) / 2]
    pulls, curvatures = [1, 1, 0] - sum(chances), kappa * sum(p * (1 - p) for p in chances)
    expected = 1.21 * pulls / (1 + curvatures * 1.21 * 1.5)
    expected[:2] *= -expected[2] / expected[:2].sum()  # the gains are cut to the losses
    assert [*sr.Live().add_ranking(["a", "b", "c"]).values()] == pytest.approx(expected)
    assert sr.Live().add_ranking(["b", "a"], [2, 1]) == sr.Live().add("a", "b")
    tied = sr.Live().add_ranking([["a", "x"], "b", "c", "d", "e"], [1, 2, 2, None, None])
    assert tied["a"] == tied["x"] > tied["b"] == tied["c"] > tied["d"] == tied["e"]


@st.composite
def results(draw):
    order, cuts = draw(st.permutations(NAMES)), sorted(draw(st.sets(st.integers(1, 8), min_size=2)))
    sides = [order[begin:end] for begin, end in zip([0, *cuts], cuts, strict=False)]
    if draw(st.booleans()):
        sides = [side[:1] for side in sides]
    date = draw(st.none() | st.integers(0, 5_000).map(lambda days: DAY + days))
    outcome = draw(st.sampled_from([1, -1, 0, 0.01, 3, -40, 1e300]))
    return sides, outcome, date, draw(st.integers(-1, 1))


@pytest.fixture(scope="module")
def starts():
    m = sr.simulate(8, 500, drift=1.0, turnover=0.5).matches
    m = sr.Matches(*np.array(NAMES)[[m.a, m.b]], m.outcome, date=m.date)
    return None, sr.Live(sr.HybridRank(activity=True, drift=1, reversion=1, epsilon=0.1).fit(m))


@given(st.lists(results(), max_size=25), st.booleans(), st.booleans())
def test_winners_rise_losers_fall_and_nobody_else_moves(starts, played, from_model, as_orders):
    live = sr.Live(starts[from_model])
    for sides, outcome, date, home in played:
        before = dict(zip(NAMES, ratings(live, NAMES)[:, 0], strict=True))
        if as_orders:
            changes, outcome = live.add_ranking(sides, date=date), 1
        else:
            changes = live.add(*(sides := sides[:2]), outcome, date=date, home=home)
        assert set(changes) == {player for side in sides for player in side}
        assert all(np.sign(outcome) * changes[player] >= 0 for player in sides[0])
        assert all(np.sign(outcome) * changes[player] <= 0 for player in sides[-1])
        for player in NAMES:
            assert live.rating(player)[0] - before[player] == changes.get(player, 0)
        assert (ratings(live, NAMES)[:, 1] > 0).all()


@given(st.lists(results(), min_size=1, max_size=25), st.booleans(), st.booleans())
def test_one_at_a_time_equals_add_many(starts, played, from_model, dated):
    rows = [(*s[:2], y, (DAY if d is None else d) if dated else None, h) for s, y, d, h in played]
    one, many, listed = (sr.Live(starts[from_model]) for _ in range(3))
    for a, b, outcome, date, home in rows:
        one.add(*(s[0] if len(s) == 1 else s for s in (a, b)), outcome, date=date, home=home)
    a, b, outcome, date, home = map(list, zip(*rows, strict=True))
    many.add_many(sr.Matches.from_teams(a, b, outcome, home=home, date=date if dated else None))
    listed.add_many(rows)
    assert board(one).equals(board(many))
    assert board(one).equals(board(listed))


@pytest.mark.parametrize("weight", [1, 1e15])
def test_a_million_lopsided_results(weight):
    live, a = sr.Live(), np.arange(10**6) % 2
    live.add_many(sr.Matches(a, a + 1, weight=np.full(len(a), weight)))
    scores, deviations = ratings(live, range(3)).T
    assert 100 > scores[0] > scores[1] > scores[2] > -100
    assert ((deviations > 0) & (deviations <= 1.1)).all()
    assert 0 <= live.add(2, 0)[2] < 4


@pytest.mark.parametrize("kind", ["pairs", "teams", "races"])
def test_it_finds_the_skills_and_its_intervals_cover(kind):
    if kind == "pairs":
        truth = sr.simulate(200, 6_000)
        matches, skill = truth.matches, truth.skill
    else:
        matches, skill = leagues.KINDS[kind](200, 4_000)
    (live := sr.Live()).add_many(matches)
    scores, deviations = ratings(live, range(200)).T
    assert kendall_tau(scores, skill) > kendall_tau(sr.rank(matches).scores_, skill) - 0.04
    assert np.mean(np.abs(scores - scores.mean() - skill) < 1.96 * deviations) > 0.88
    assert deviations.mean() < 2 * np.std(
        scores - skill
    )  # it allows for drift, and these have none


def test_it_learns_the_home_advantage():
    live, won = sr.Live(), np.random.default_rng(0).random(4_000) < expit(0.5)
    a = np.arange(4_000) % 10
    live.add_many(sr.Matches(a, (a + 3) % 10, 2.0 * won - 1, home=np.ones(4_000)))
    assert live.win_probability(1, 1, home=1) == pytest.approx(expit(0.5), abs=0.02)


@pytest.mark.parametrize("kind", ["plain", "drifting", "covariates", "teams", "races", "bt"])
def test_it_starts_where_a_model_stands(kind):
    if kind in leagues.KINDS:
        model = sr.rank(leagues.KINDS[kind](30, 400, drift=0.5)[0])
    elif kind == "drifting":
        model = sr.rank(sr.simulate(30, 2_000, drift=0.8, turnover=0.5).matches)
    else:
        matches, X = league(30, extras=True)
        model = sr.rank(
            matches, X if kind == "covariates" else None, "bt" * (kind == "bt") or "auto"
        )
    live = sr.Live(model)
    ours, theirs = board(live), board(model)
    assert ours.schema == theirs.schema
    for column in ours:
        exact = not column.dtype.is_float()
        assert (
            column.equals(theirs[column.name])
            if exact
            else np.allclose(column, theirs[column.name])
        )
    a, b = ([[0, 1, 2]], [[3, 4]]) if kind == "teams" else (range(15), range(15, 30))
    date = "2031-01-01" if kind == "drifting" else None
    chances = (m.win_probability(a, b, date, home=int(kind == "plain")) for m in (live, model))
    np.testing.assert_allclose(*chances, atol=0.03 if kind == "bt" else 1e-9)
    assert 0 < live.win_probability("a stranger", 0) < 1


def test_from_a_model_it_forecasts_nearly_as_a_backtest_does():
    matches = sr.simulate(100, 6_000, drift=0.8, years=1).matches
    start = np.searchsorted(matches.date, matches.date[5_000])
    live, chances, later = sr.Live(sr.rank(matches[:start])), [], matches[start:]
    for date in np.unique(later.date):
        day = later[later.date == date]
        chances += [*live.win_probability(day.a, day.b, date)]
        live.add_many(day)
    full = sr.backtest(matches, since=later.date[0], progress=False)["probability"].to_numpy()
    ours, theirs = (log_losses(np.array(p), later.outcome).mean() for p in (chances, full))
    assert ours < theirs + 0.004


def test_a_models_context_is_allowed_for():
    m = league(10, 2_000)[0]
    edge = np.random.default_rng(1).normal(size=2_000)
    model = sr.rank(sr.Matches(m.a, m.b, np.sign(m.outcome + 2 * edge), context={"edge": edge}))
    helped, hindered = sr.Live(model), sr.Live(model)
    helped.add_many(sr.Matches([0], [1], context={"edge": [2]}))
    hindered.add_many(sr.Matches([0], [1], context={"edge": [-2]}))
    assert helped.rating(0)[0] < hindered.rating(0)[0]
    with pytest.warns(sr.RankingWarning, match="context"):
        sr.Live().add_many(sr.Matches([0], [1], context={"edge": [2]}))


def test_idle_players_grow_less_certain_and_a_late_result_counts_now():
    live = sr.Live()
    live.add("a", "b")
    live.add("c", "d", date="2020-01-01")
    before = live.rating("a")
    live.add("c", "e", date="2024-01-01")
    assert live.rating("a")[0] == before[0]
    assert live.rating("a", "2030-01-01")[1] > live.rating("a")[1] > before[1] + 0.1
    assert sr.Live(live).add("c", "e", date="2001-01-01") == live.add("c", "e", date="2024-01-01")
    assert live.leaderboard(active_since="2023-01-01")["player"].sort().to_list() == ["c", "e"]


def test_each_way_to_write_a_date_is_the_same():
    zone = datetime.timezone(datetime.timedelta(hours=2))
    dates = [
        *("2024-03-01", 20240301, np.datetime64("2024-03-01"), datetime.date(2024, 3, 1)),
        *(datetime.datetime(2024, 3, 1, 2, tzinfo=zone), 1709251200, 1709251200.4, 1709251200000),
    ]
    (live := sr.Live()).add("a", "b", date="2023-01-01")
    assert len({sr.Live(live).add("b", "a", date=date)["a"] for date in dates}) == 1
    assert len({live.win_probability("b", "a", date) for date in dates[:4] + dates[5:]}) == 1


BAD = {
    "in both a and b": lambda live: live.add("new", "new"),
    "'a' is in both a and b": lambda live: live.add(["new", "a"], ["b", "a"]),
    "twice in a": lambda live: live.add(["a", "a"], "b"),
    "outcome is nan": lambda live: live.add("a", "new", float("nan")),
    "outcome is 'win'": lambda live: live.add("a", "new", "win"),
    "true or false": lambda live: live.add("a", "b", False),
    "b has no player": lambda live: live.add("new", []),
    "holds None": lambda live: live.add("new", None),
    "holds nan": lambda live: live.add(float("nan"), "new"),
    "holds ''": lambda live: live.add("", "new"),
    "share of 2": lambda live: live.add({"a": 2}, "new"),
    "home is 2": lambda live: live.add("a", "new", home=2),
    "date is 'soon'": lambda live: live.add("a", "new", date="soon"),
    "date is nan": lambda live: live.add("a", "new", date=float("nan")),
    "count time in dates": lambda live: live.add("a", "new", date=7),
    "two or more": lambda live: live.add_ranking(["new"]),
    "one for each of 2": lambda live: live.add_ranking(["new", "a"], [1]),
    r"places\[1\] is nan": lambda live: live.add_ranking(["new", "a"], [1, float("nan")]),
    r"in both sides\[0\] and sides\[2\]": lambda live: live.add_ranking(["a", "new", "a"]),
    r"matches\[1\]": lambda live: live.add_many([("new", "a"), ("b", "b"), ("a", "b")]),
    "must be Matches": lambda live: live.add_many("games.csv"),
    "In match 1, the outcome": lambda live: live.add_many(_spoiled()),
    "do not look back": lambda live: live.leaderboard(at="2001-01-01"),
}


def _spoiled():
    matches = sr.Matches(["new", "a"], ["a", "b"], outcome := np.ones(2))
    outcome[1] = np.nan
    return matches


@pytest.mark.parametrize("on_disk", [False, True])
@pytest.mark.parametrize("message", BAD)
def test_bad_input_changes_nothing(message, on_disk, tmp_path):
    live = sr.Live.open(tmp_path / "club.db") if on_disk else sr.Live()
    live.add("a", "b", date="2024-01-01")
    before, twin, files = board(live), sr.Live(live), [f.read_bytes() for f in tmp_path.iterdir()]
    with pytest.raises(sr.InputError, match=message):
        BAD[message](live)
    assert board(live).equals(before)
    assert [f.read_bytes() for f in tmp_path.iterdir()] == files
    assert live.add("b", "a", 3) == twin.add("b", "a", 3)


def test_what_it_cannot_do_is_refused():
    for call, message in (
        (lambda: sr.Live(sr.SVDRank().fit(league()[0])), "cannot go on from svd"),
        (lambda: sr.Live(sr.AutoRank()), "not fitted"),
        (lambda: sr.Live("club.db"), "Live.open"),
        (lambda: sr.Live().matches(), "Live.open"),
        (lambda: sr.Live().add("a", "b", id=1), "Live.open"),
    ):
        with pytest.raises(sr.InputError, match=message):
            call()
    assert sr.Live().leaderboard(0.95).is_empty()


def test_copies_go_their_own_way():
    (live := sr.Live()).add(("a", 1), "b", date="2024-01-01")
    for twin in (copy.copy(live), copy.deepcopy(live), pickle.loads(pickle.dumps(live))):
        before = live.rating("a")
        assert twin.rating("a") == before
        twin.add("a", "b")
        assert twin.rating("a") != before == live.rating("a")


def test_threads_may_share_one():
    live = sr.Live()
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda k: live.add([k % 50, 50], 51 + k) or live.add(k, -1), range(2_000)))
    assert live.leaderboard()["losses"].sum() == 2_000


def test_races_among_equals_do_not_raise_the_league():
    live, rng = sr.Live(), np.random.default_rng(0)
    for _ in range(2_000):
        live.add_ranking(rng.permutation(30)[:8].tolist())
    assert abs(live.leaderboard()["score"].mean()) < 0.1


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
def test_unix_times_come_in_any_unit(per_second):
    live, seconds = sr.Live(), 1_735_689_600
    live.add_many([("A", "B", 1, seconds), ("C", "D", 1, seconds * per_second)])
    assert live.rating("A") == pytest.approx(live.rating("C"), rel=0.2)
    assert live.rating("C") == live.rating("C", "2025-01-01") != live.rating("C", "2026-01-01")
