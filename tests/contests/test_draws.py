from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import specrank as sr
from tests.contests.leagues import as_expected_results, covered, drawn, three_ways
from tests.helpers import league

CASES = Path(__file__).parents[1] / "fixtures/cases"


@pytest.mark.parametrize("nu", [0.7, 3.0, 10.0])
@pytest.mark.parametrize("ranker", [sr.AutoRank(), sr.BradleyTerry(draws="davidson")])
def test_three_way_chances_are_near_the_truth(nu, ranker):
    matches, truth = drawn(contests=12_000, nu=nu)
    table = ranker.fit(matches).forecast(matches)
    expected = three_ways(truth[matches.a] - truth[matches.b], nu)
    assert np.abs(table.to_numpy() - expected).mean() < 0.02
    assert_allclose(table.to_numpy().sum(axis=1), 1)
    assert_allclose(ranker.win_probability(matches.a, matches.b), table["win"] + table["draw"] / 2)


def test_intervals_of_the_exact_model_cover():
    leagues = [drawn(100, 2_000, seed=seed) for seed in range(5)]
    ranker = sr.BradleyTerry(draws="davidson")
    assert 0.92 <= np.mean([covered(ranker.fit(m), truth) for m, truth in leagues]) <= 0.98


@pytest.mark.parametrize("nu", [1.0, 4.0])
def test_the_defaults_intervals_cover(nu):
    leagues = [drawn(100, 2_000, nu, seed) for seed in range(5)]
    inside = [covered(sr.rank(m), as_expected_results(skill, nu)) for m, skill in leagues]
    assert 0.92 <= np.mean(inside) <= 0.98


def test_many_draws_leave_little_doubt():
    (path,) = CASES.glob("25*")
    board = sr.rank(path).leaderboard(0.95, scale="elo")
    assert_allclose((board["upper"] - board["lower"]) / 2, 3.6, atol=0.5)


def test_draws_are_modelled_only_where_there_are_enough():
    assert sr.rank(drawn()[0]).info_["draws"] == "davidson"
    assert sr.rank(drawn(nu=0.01)[0]).info_["draws"] == "half"
    assert sr.BradleyTerry().fit(drawn()[0]).info_["draws"] == "half"


def test_a_league_without_draws_forecasts_none():
    matches = league()[0]
    assert sr.rank(matches).forecast(matches)["draw"].max() == 0
