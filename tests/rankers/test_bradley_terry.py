"""Maximum likelihood, against R's BradleyTerry2 and Evalica."""

import numpy as np
import polars as pl
import pytest
from scipy.special import expit

import specrank as sr
from tests.helpers import league

TEAMS = ["Boston", "Cleveland", "Detroit", "Milwaukee", "New York", "Toronto"]


def over_baltimore(model):
    scores = dict(zip(model.players_, model.scores_, strict=True))
    return [scores[team] - scores["Baltimore"] for team in TEAMS]


def test_baseball(real):
    model = sr.BradleyTerry(0).fit(sr.read_matches(real / "reference/baseball.csv", home=False))
    expected = [1.107698, 0.683853, 1.436408, 1.581356, 1.247618, 1.294485]
    np.testing.assert_allclose(over_baltimore(model), expected, atol=1e-5)


def test_baseball_standard_errors(real):
    """With one indicator a team but Baltimore, the coefficients are the differences from it."""
    matches = sr.read_matches(real / "reference/baseball.csv", home=False)
    model = sr.BradleyTerryCov(alpha=0).fit(
        matches, matches.players[:, None] == np.array(TEAMS, object)
    )
    expected = [0.333878, 0.331876, 0.339568, 0.343256, 0.335861, 0.336669]
    np.testing.assert_allclose(model.effects()["std_error"], expected, atol=1e-5)
    free = sr.BradleyTerry(0).fit(matches).leaderboard(0.95)
    np.testing.assert_allclose(free["upper"], model.leaderboard(0.95)["upper"], atol=1e-5)


def test_baseball_with_home_advantage(real):
    model = sr.rank(real / "reference/baseball.csv", method="bt", alpha=0)
    expected = [1.143803, 0.704694, 1.475357, 1.619555, 1.281340, 1.327110]
    np.testing.assert_allclose(over_baltimore(model), expected, atol=1e-5)
    assert model.home_advantage_ == pytest.approx(0.302261, abs=1e-5)
    assert model.effects()["std_error"][0] == pytest.approx(0.130944, abs=1e-5)


def test_chameleons(real):
    matches = sr.read_matches(real / "chameleons/matches.csv", winner="ID", loser="ID.1")
    effects = sr.rank(matches, real / "chameleons/predictors.csv", "btlr", alpha=0).effects()
    coefficients = [0.401796, -0.626192, -0.102994, 0.503915, -0.163376, -0.010481, 0.048716]
    errors = [0.248475, 0.376817, 0.041786, 0.320602, 0.065248, 0.048737, 0.032512]
    np.testing.assert_allclose(effects["effect"], coefficients, atol=1e-5)
    np.testing.assert_allclose(effects["std_error"], errors, atol=1e-4)


def test_llm_strengths(real):
    board = sr.rank(real / "llm/crowd-comparisons.csv", method="bt", alpha=0).leaderboard()
    published = pl.read_csv(real / "reference/llm-bradley-terry.csv")
    logs = np.log(
        board.join(published, left_on="player", right_on="item", maintain_order="left")[
            "score_right"
        ].to_numpy()
    )
    np.testing.assert_allclose(board["score"], logs - logs.mean(), atol=1e-3)


@pytest.mark.parametrize(
    ("winners", "losers", "named"),
    [
        ("abcU", "bcaa", "never lost to the rest .'U'"),
        ("abca", "bcaW", "never beat the rest .'W'"),
        ("abcXY", "bcaYX", "'X', 'Y' never met"),
    ],
)
def test_no_finite_maximum_names_players_and_remedy(winners, losers, named):
    matches = sr.Matches(list(winners), list(losers))
    with pytest.raises(sr.InputError, match=f"{named}.*alpha above 0"):
        sr.BradleyTerry(0).fit(matches)
    assert np.isfinite(sr.BradleyTerry().fit(matches).scores_).all()


def test_separation_by_a_covariate_is_refused():
    a, b = np.triu_indices(12, 1)
    with pytest.raises(sr.InputError, match=r"explain some results perfectly.*alpha above 0"):
        sr.BradleyTerryCov(alpha=0).fit(sr.Matches(b, a), np.arange(12))


def test_probability_is_the_logistic_of_the_gap():
    model = sr.BradleyTerry(0.5).fit(league(extras=True)[0])
    gap = model.scores_[3] - model.scores_[7]
    assert model.win_probability(3, 7) == pytest.approx(expit(gap))
    assert model.win_probability(3, 7, home=-1) == pytest.approx(expit(gap - model.home_advantage_))


@pytest.mark.parametrize("wins", [2e7, 3e9 + 1, 1e12])
@pytest.mark.parametrize("method", ["bt", "btlr"])
def test_one_defeat_among_millions_still_counts(method, wins):
    matches = sr.Matches([0, 1], [1, 0], weight=[wins, 1])
    scores = sr.rank(matches, [1.0, 0.0], method, alpha=0).scores_
    assert scores[0] - scores[1] == pytest.approx(np.log(wins), abs=1e-4)
