"""Standard errors, intervals and chances say what the data know, and no more."""

import warnings

import numpy as np
import pytest
from scipy.special import expit

import specrank as sr
from specrank.rankers.base import fit_of
from specrank.results import scales


def handed_league(own=0.0, seed=0):
    rng = np.random.default_rng(seed)
    left, size = rng.random(200) < 0.3, rng.normal(size=200)
    skill = 0.5 * left + size + own * rng.normal(size=200)
    a = rng.integers(200, size=20_000)
    b = (a + rng.integers(1, 200, size=20_000)) % 200
    outcome = np.sign(skill[a] - skill[b] + rng.logistic(size=20_000))
    return sr.Matches(a, b, outcome, players=200), left, size


@pytest.mark.parametrize(
    ("method", "settings", "tolerance"),
    [("btlr", {"alpha": 0}, 1e-3), ("btlr", {}, 0.03), ("hybrid", {}, 0.15)],
)
def test_a_category_is_measured_against_the_commonest(method, settings, tolerance):
    matches, left, size = handed_league()
    text, number = (
        sr.rank(
            matches, {"id": np.arange(200), "hand": hand, "size": size}, method, **settings
        ).effects()
        for hand in (np.where(left, "left", "right"), left.astype(float))
    )
    assert text["term"].to_list() == ["hand=left", "hand=right", "size"]
    assert text["against"].to_list() == ["hand=right", "hand=right", None]
    assert text.row(1)[1:3] == (0, 0)
    assert text.row(0)[1:5] == pytest.approx(number.row(0)[1:5], rel=tolerance)


def test_effects_that_the_results_cannot_tell_apart():
    matches, left, size = handed_league()
    table = {
        "id": np.arange(200),
        "left": 1.0 * left,
        "cm": size,
        "inch": size / 2.54,
        "one": [1] * 200,
    }
    with pytest.warns(sr.RankingWarning, match="cannot measure 'cm', 'inch', 'one'"):
        errors = sr.rank(matches, table, "btlr", alpha=0).effects()["std_error"].to_list()
    assert errors == [pytest.approx(0.025, abs=0.005), np.inf, np.inf, np.inf]


def test_btlr_warns_just_when_the_covariates_leave_skill_out():
    def warns(own, seed):
        matches, left, size = handed_league(own, seed)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            sr.rank(matches, np.c_[left, size], "btlr", alpha=0).effects()
        return any("too narrow" in str(warning.message) for warning in caught)

    assert [warns(0.3, seed) for seed in range(8)] == [True] * 8
    assert [warns(0.0, seed) for seed in range(8)] == [False] * 8


def test_a_listed_player_without_matches_is_a_newcomer():
    rng = np.random.default_rng(0)
    skill = rng.normal(size=300)
    a, b = rng.choice(300, (2, 3_000), p=np.exp(skill) / np.exp(skill).sum())
    matches = sr.Matches(a, b, np.sign(skill[a] - skill[b] + rng.logistic(size=3_000)), players=301)
    model = sr.HybridRank(activity=True).fit(matches)
    average = int(np.abs(model.scores_[:300]).argsort()[10])
    assert model.win_probability(300, average) == pytest.approx(0.5, abs=0.03)
    idle = model.leaderboard(0.95).filter(player=300)
    assert (idle["upper"] - idle["lower"]).item() > 2.5  # the true skills span 3.9


@pytest.mark.parametrize("method", ["svd", "serial", "rc", "svdk", "cc"])
def test_bootstrap_intervals_are_widest_for_the_least_known(method):
    truth = sr.simulate(60, 1_800, n_covariates=2, explained=0.2)
    regulars = truth.matches
    a, b, outcome = np.r_[regulars.a, 60], np.r_[regulars.b, 0], np.r_[regulars.outcome, 1]
    X = np.r_[truth.X, np.zeros((2, 2))]
    board = (
        sr.rank(sr.Matches(a, b, outcome, players=62), X, method).leaderboard(0.95).sort("player")
    )
    width = (board["upper"] - board["lower"]).to_numpy()
    assert width[60:].min() > 1.5 * np.median(width[:60])


def test_a_perfect_hierarchy_has_ratings_that_agree_with_its_chances():
    a, b = np.triu_indices(7, 1)
    model = sr.rank(sr.Matches(a, b, weight=np.full(21, 5)))
    elo = model.leaderboard(scale="elo").sort("player")["score"].to_numpy()
    implied = 1 / (1 + 10 ** ((elo[b] - elo[a]) / 400))
    # No result bounds a gap from above, so chances stay a little short of what the ratings say.
    np.testing.assert_allclose(model.win_probability(a, b), implied - 0.04, atol=0.041)


def test_capped_scores_say_so_and_the_guide_gives_their_chances():
    rng = np.random.default_rng(0)
    a, b = rng.integers(100, size=(2, 20_000))
    outcome = np.sign((a - b) / 4 + rng.logistic(size=20_000))
    model = sr.rank(sr.Matches(a, b, outcome * np.where(rng.random(20_000) < 0.1, -1, 1)))
    assert model.scale_ == "log-odds capped at 90%"
    assert model.leaderboard(scale="elo")["scale"][0] == "elo capped at 90%"
    gap = model.scores_[a] - model.scores_[b]
    chance = model.win_probability(a, b)
    assert np.abs(chance - (0.1 + 0.8 * expit(gap))).mean() < 0.01
    stated = int(scales.guide(fit_of(model)).split("%")[2].strip(", "))
    assert chance[np.abs(gap - 2) < 0.1].mean() == pytest.approx(stated / 100, abs=0.015)


def test_the_guide_speaks_of_those_who_still_play_and_of_draws():
    rng = np.random.default_rng(0)
    a, b = rng.integers(10, size=(2, 3_000))
    outcome = np.where(rng.random(3_000) < 0.3, 0, np.sign((a - b) / 3 + rng.logistic(size=3_000)))
    gone = np.arange(10, 60)  # each lost once, long ago
    dates = np.datetime64("2000-01-01") + np.append(gone, 5_000 + np.arange(3_000) // 30)
    matches = sr.Matches(
        np.append(gone % 10, a), np.append(gone, b), np.append(gone > 0, outcome), date=dates
    )
    guide = scales.guide(fit_of(sr.rank(matches, method="bt", alpha=0.1)))
    assert "62%, 73%, 88% and 98% of the time, with a draw as half a win" in guide


def test_a_win_does_not_cost_a_place_in_a_small_club():
    winners, losers = "OIORRRIISIROSSRRORIISRIRP", "PSRPPOPSRSIRRIOSSOPPIQOOO"
    before, after = (
        sr.rank(sr.Matches([*winners[:count]], [*losers[:count]])).leaderboard().filter(player="P")
        for count in (24, 25)
    )
    assert after["rank"].item() <= before["rank"].item()
    assert after["score"].item() > before["score"].item()


@pytest.mark.parametrize("method", ["svdk", "kcc", "btgp"])
def test_newcomers_are_not_scored_by_memorising(method):
    """Half of the skill is each player's own, which only a sharp kernel can follow."""
    truth = sr.simulate(450, 90_000, n_covariates=2, explained=0.5)
    matches = truth.matches
    known = matches[(matches.a < 150) & (matches.b < 150)]
    model = sr.rank(sr.Matches(known.a, known.b, known.outcome), truth.X[:150], method)
    assert np.corrcoef(model.scores_, truth.skill[:150])[0, 1] > 0.8
    assert np.corrcoef(model.predict(truth.X[150:]), truth.skill[150:])[0, 1] > 0.6


def test_a_kernel_that_the_evidence_supports_serves_newcomers_too():
    for seed in range(6):
        rng = np.random.default_rng(seed)
        X, a = rng.normal(size=(230, 2)), rng.integers(30, size=450)
        skill, b = -(X[:, 0] ** 2), (a + rng.integers(1, 30, size=450)) % 30
        matches = sr.Matches(
            a, b, np.sign(skill[a] - skill[b] + rng.logistic(size=450)), players=30
        )
        assert np.corrcoef(sr.rank(matches, X[:30]).predict(X[30:]), skill[30:])[0, 1] > 0.5
