"""Scores that move: what the default finds, and asking it about other dates."""

import datetime as dt

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit
from scipy.stats import kendalltau

import specrank as sr
from tests.rankers.test_folds import change_of_form

TRUTH = sr.simulate(200, 16_000, drift=0.6, turnover=0.5)


@pytest.fixture(scope="module")
def model():
    return sr.rank(TRUTH.matches)


def test_finds_the_drift_and_todays_skills(model):
    assert model.info_["drift"] == pytest.approx(0.6, rel=0.2)
    assert "ranked as of 2024-12-31" in model.info_["reason"]
    board = model.leaderboard(0.95).sort("player")
    covered = (board["lower"].to_numpy() < TRUTH.skill) & (TRUTH.skill < board["upper"].to_numpy())
    assert 0.91 <= covered.mean() <= 0.99
    still = sr.rank(TRUTH.matches, drift=0)
    assert (
        kendalltau(model.scores_, TRUTH.skill).statistic
        > kendalltau(still.scores_, TRUTH.skill).statistic + 0.05
    )
    assert still.history(0)["score"].n_unique() == 1


def test_steady_skills_get_one_score():
    info = sr.rank(sr.simulate(200, 8_000, years=5).matches).info_
    assert (info["drift"], info["activity"], "as_of" in info) == (0, False, False)


@pytest.mark.parametrize("seconds", [1e-3, 1e5])
def test_the_unit_of_time_hardly_matters(model, seconds):
    m = TRUTH.matches
    numbered = sr.Matches(
        m.a, m.b, m.outcome, players=200, date=(m.date - m.date[0]).astype(float) / seconds + 0.5
    )
    np.testing.assert_allclose(sr.rank(numbered).scores_, model.scores_, atol=0.02)


def test_order_sides_and_threads_change_nothing():
    m = sr.simulate(300, 40_000, drift=0.5).matches
    ranker = sr.HybridRank(drift=0.5, reversion=0.1, activity=True, epsilon=0, n_threads=1)
    one = ranker.fit(m).scores_
    np.testing.assert_array_equal(ranker.set_params(n_threads=3).fit(m).scores_, one)
    turned = sr.Matches(m.b, m.a, -m.outcome, players=300, date=m.date)[::-1]
    np.testing.assert_allclose(ranker.fit(turned).scores_, one, atol=2e-3)


def test_history_and_the_board_at_a_date_follow_a_change_in_form():
    model = sr.rank(change_of_form())
    # A random walk expects no sudden reversal, so it follows one with some doubt.
    assert model.win_probability(0, 9) == pytest.approx(expit(3), abs=0.08)
    assert model.win_probability(0, 9, date="2020-09-01") == pytest.approx(expit(-3), abs=0.08)
    assert model.score(change_of_form()) > 0.72
    history = model.history([9, 0], 0.95)
    assert history.columns == ["player", "date", "score", "lower", "upper"]
    assert history["player"].unique(maintain_order=True).to_list() == [9, 0]
    for player, date, *values in history.sample(5, seed=0).rows():
        row = model.leaderboard(0.95, at=date).filter(player=player)
        assert row.select("score", "lower", "upper").row(0) == pytest.approx(values)
        assert row["last_played"].item() == date
    assert model.leaderboard(0.9, at="2022-09-26").equals(model.leaderboard(0.9))
    assert (
        model.leaderboard(at="2020-01-10")["matches"].sum()
        == 2 * (change_of_form().date <= np.datetime64("2020-01-10")).sum()
    )


@pytest.mark.parametrize("method", ["elo", "glicko2"])
def test_a_ratings_history_is_as_it_stood(method):
    matches = change_of_form()
    model = sr.rank(matches, method=method)
    tuned = {name: model.info_[name] for name in model.info_["tuned"]}
    then = sr.rank(matches[matches.date <= np.datetime64("2021-03-04")], method=method, **tuned)
    scores = model.leaderboard(at="2021-03-04").sort("player")["score"].to_numpy()
    np.testing.assert_allclose(scores - scores.mean(), then.scores_, atol=1e-9)


def test_an_idle_players_interval_widens(model):
    gone = model.leaderboard().filter(pl.col("matches") > 50).sort("last_played").row(0, named=True)
    boards = (
        model.leaderboard(0.95, at=date).filter(player=gone["player"])
        for date in (gone["last_played"], "2024-12-31", "2030-01-01")
    )
    then, now, later = ((board["upper"] - board["lower"]).item() for board in boards)
    assert 1.5 * then < now < later / 1.2
    best, worst = model.leaderboard()["player"][[0, -1]]
    assert (
        0.5 < model.win_probability(best, worst, "2060-01-01") < model.win_probability(best, worst)
    )


def test_filters_rank_the_rest_among_themselves(model):
    everyone = model.leaderboard()
    board = model.leaderboard(0.9, min_matches=100, active_since="2024-10-01")
    expected = everyone.filter(
        pl.col("matches") >= 100, pl.col("last_played") >= dt.date(2024, 10, 1)
    )
    assert 20 < len(board) < len(everyone) == 200
    assert board["player"].equals(expected["player"])
    assert board["rank"].to_list() == list(range(1, len(board) + 1))
    assert model.leaderboard(0.9, min_matches=1e9).is_empty()


def test_covariates_margins_home_weights_and_draws():
    rng, count = np.random.default_rng(0), 12_000
    X, season = rng.normal(size=(60, 1)), np.arange(count) * 50 // count
    skill = X[:, 0] + (0.15 * rng.normal(size=(50, 60))).cumsum(axis=0)
    a, home = rng.integers(60, size=count), rng.integers(-1, 2, count)
    b = (a + rng.integers(1, 60, count)) % 60
    edge = np.where(season < 25, 0.5, 0.3)
    margin = np.round(
        3 * (skill[season, a] - skill[season, b] + edge * home + rng.logistic(size=count))
    )
    matches = sr.Matches(
        a, b, margin, home=home, weight=rng.choice([0.8, 1.2], count), date=np.arange(count) // 7
    )
    model = sr.rank(matches, X)
    assert (model.info_["margins"], model.info_["drift"]) == (True, pytest.approx(0.49, rel=0.3))
    assert model.coef_[0] == pytest.approx(1, abs=0.2)
    assert model.home_advantage_ == pytest.approx(0.3, abs=0.1)
    first, second = np.triu_indices(60, 1)
    ours, still = (
        np.abs(m.win_probability(first, second) - expit(skill[-1, first] - skill[-1, second]))
        for m in (model, sr.rank(matches, X, drift=0))
    )
    assert ours.mean() < 0.65 * still.mean()
    table = {"id": [99], "x0": [2.0]}
    assert model.win_probability(
        99, int(np.abs(model.scores_).argmin()), newcomers=table
    ) == pytest.approx(0.86, abs=0.07)


def test_experience_is_learned_from_earlier_matches():
    rng, count = np.random.default_rng(0), 20_000
    a, b = (np.arange(count) // 40 + rng.integers(100, size=count) for _ in "ab")
    a, b = a[a != b], b[a != b]
    skill, played, outcome = 0.5 * rng.normal(size=600), np.zeros(600), np.empty(len(a))
    for k, (i, j) in enumerate(zip(a, b, strict=True)):
        outcome[k] = np.sign(
            skill[i] - skill[j] + 0.5 * np.log((1 + played[i]) / (1 + played[j])) + rng.logistic()
        )
        played[[i, j]] += 1
    effects = sr.rank(sr.Matches(a, b, outcome, date=np.arange(len(a)))).effects()
    assert effects["term"][0] == "experience: log(1 + matches)"
    assert effects["effect"][0] == pytest.approx(0.5, abs=0.08)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: sr.rank(sr.Matches([0], [1]), drift=0.5), "drift needs dated matches"),
        (lambda _: sr.rank(TRUTH.matches, drift=0.5, half_life=30), "cannot drift with half_life"),
        (lambda _: sr.rank(TRUTH.matches, drift=-1), "drift is -1"),
        (lambda _: sr.rank(sr.Matches([0], [1])).history(), "history needs dated matches"),
        (lambda _: sr.rank(sr.Matches([0], [1])).leaderboard(at="2020-01-01"), "at needs dated"),
        (lambda m: m.leaderboard(at="1999-01-01"), "before the first match. Give 2020-01-01"),
        (lambda m: m.leaderboard(at="soon"), "at is 'soon'.*a date such as"),
        (lambda m: m.leaderboard(active_since=12), "active_since is 12"),
        (lambda m: m.leaderboard(min_matches="many"), "min_matches is 'many'"),
        (lambda m: m.win_probability([0, 1], 2, ["2024-01-01"] * 3), "date has 3"),
        (lambda m: m.history("nobody"), "no player 'nobody'"),
    ],
)
def test_bad_questions(model, call, message):
    with pytest.raises(sr.InputError, match=message):
        call(model)


@settings(max_examples=80)
@given(
    data=st.data(), form=st.sampled_from([{}, {"drift": 3.0, "activity": True}, {"schedule": True}])
)
def test_any_small_dated_league_gets_finite_answers(data, form):
    n = data.draw(st.integers(2, 20))
    row = st.tuples(
        st.integers(0, n - 1), st.integers(1, n - 1), st.integers(-2, 2),
        st.sampled_from([0, 1, 1, 1000]), st.integers(-1, 1),
        st.sampled_from([0, 1, 2, 50, 9_000, np.nan]),
    )  # fmt: skip
    a, step, outcome, weight, home, date = np.array(
        data.draw(st.lists(row, min_size=1, max_size=60))
    ).T
    matches = sr.Matches(a, (a + step) % n, outcome, players=n, weight=weight, home=home, date=date)
    model = sr.rank(matches, method="hybrid", **form)
    assert abs(model.scores_.mean()) < 1e-8 * max(1, np.abs(model.scores_).max())
    for table in (model.leaderboard(0.9), model.history(interval=0.9)):
        assert np.isfinite(table.select("score", "lower", "upper").to_numpy()).all()
    assert 0 <= model.win_probability(0, 1, 20_000) <= 1


def test_wide_margins_and_fast_drift_keep_their_scale():
    rng = np.random.default_rng(0)
    skill = rng.normal(size=100) + (0.175 * rng.normal(size=(300, 100))).cumsum(axis=0)
    day, a = np.arange(6_000) // 20, rng.integers(100, size=6_000)
    b = (a + rng.integers(1, 100, 6_000)) % 100
    margin = np.round(3 * (skill[day, a] - skill[day, b] + rng.logistic(size=6_000)))
    model = sr.rank(sr.Matches(a, b, margin, date=5 * day))
    assert model.scores_.std() == pytest.approx(skill[-1].std(), rel=0.3)


def test_small_leagues_with_margins_keep_their_scale():
    for seed in range(15):
        rng = np.random.default_rng(seed)
        skill, a = rng.normal(size=20), rng.integers(20, size=380)
        b = (a + rng.integers(1, 20, 380)) % 20
        margin = np.round(2 * (skill[a] - skill[b] + rng.logistic(size=380)))
        model = sr.rank(sr.Matches(a, b, margin, date=np.arange(380)))
        assert 0.6 < model.scores_.std() / skill.std() < 1.5


@pytest.mark.parametrize("method", ["elo", "glicko2"])
def test_counts_are_no_streaks(method):
    model = sr.rank(sr.Matches(["A", "B"], ["B", "A"], weight=[70, 30]), method=method)
    assert model.win_probability("A", "B") == pytest.approx(0.7, abs=0.07)


def test_a_long_rating_period_does_not_see_its_own_future():
    dates = ["2024-01-01", "2024-01-10", "2024-01-11", "2024-01-12"]
    matches = sr.Matches([*"ABBB"], [*"BAAA"], date=dates)
    ranker = sr.Glicko2(deviation=350, volatility=0.06, rating_period=30)
    then = ranker.fit(matches[:1]).scores_
    board = ranker.fit(matches).leaderboard(at=dates[0]).sort("player")
    np.testing.assert_allclose(board["score"], then, atol=1e-3)


def test_a_stray_year_is_pointed_out():
    m = sr.simulate(20, 300, years=2).matches
    date = np.append(m.date[:-1], np.datetime64("2107-09-17"))
    with pytest.warns(sr.RankingWarning, match="but for 1 match from 2107-09-17"):
        sr.rank(sr.Matches(m.a, m.b, m.outcome, date=date))


def test_intervals_where_experience_stands_in_for_skill():
    """The strong play more, and one listed player has yet to play."""
    rng = np.random.default_rng(5)
    skill = rng.normal(size=200)
    a, b = rng.choice(200, (2, 3_000), p=np.exp(skill) / np.exp(skill).sum())
    a, b = a[a != b], b[a != b]
    won = np.where(rng.random(len(a)) < 1 / (1 + np.exp(skill[b] - skill[a])), 1, -1)
    date = np.datetime64("2020-01-01") + np.arange(len(a)) // 3
    model = sr.rank(sr.Matches(a, b, won, players=201, date=date))
    lower, upper = model.leaderboard(0.95).sort("player")["lower", "upper"].to_numpy().T
    skill -= skill.mean()
    assert model.info_["activity"]
    assert np.mean((lower[:200] < skill) & (skill < upper[:200])) > 0.88
    assert lower[200] < model.scores_[200] < -1 < -0.1 < upper[200]
    for since in (2022, "2022", "2022-01"):
        assert model.leaderboard(active_since=since).equals(
            model.leaderboard(active_since="2022-01-01")
        )
