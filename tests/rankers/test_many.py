import pickle

import numpy as np
import polars as pl
import pytest

import specrank as sr
from tests.helpers import FIXED, fixed, league

LEAGUES = {f"league {seed}": league(10 + 9 * seed, 200, seed) for seed in range(4)}


def one_table():
    return pl.concat(
        pl.DataFrame({"season": name, "a": m.a, "b": m.b, "margin": m.outcome})
        for name, (m, _) in LEAGUES.items()
    ).sample(fraction=1, shuffle=True, seed=0)


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_a_mapping_equals_one_fit_each(n_jobs):
    models = sr.rank_many(LEAGUES, method="svdc", ridge=0.01, n_jobs=n_jobs)
    assert list(models) == list(LEAGUES)
    for name, pair in LEAGUES.items():
        np.testing.assert_array_equal(models[name].scores_, fixed("svdc").fit(*pair).scores_)


@pytest.mark.parametrize(
    ("method", "settings"), [("svd", {}), *((m, FIXED[m]) for m in ("svd", "serial", "bt", "rc"))]
)
def test_one_table_equals_one_fit_each(method, settings):
    models = pickle.loads(
        pickle.dumps(sr.rank_many(one_table(), by="season", method=method, **settings))
    )
    for name, (matches, _) in LEAGUES.items():
        alone = sr.rank(matches, method=method, **settings)
        np.testing.assert_allclose(models[name].scores_, alone.scores_, atol=1e-7)
        assert models[name].leaderboard().drop("score").equals(alone.leaderboard().drop("score"))
        assert models[name].info_.keys() == alone.info_.keys()


def test_each_league_may_have_its_own_covariates():
    players = pl.concat(
        pl.DataFrame(
            {"season": name, "player": m.players, "u": X[:, 0], "v": X[:, 1], "w": X[:, 2]}
        )
        for name, (m, X) in LEAGUES.items()
    )
    models = sr.rank_many(one_table(), "svdc", players=players, by="season", ridge=0.01)
    for name, pair in LEAGUES.items():
        np.testing.assert_allclose(
            models[name].scores_, fixed("svdc").fit(*pair).scores_, atol=1e-7
        )


def test_one_bad_league_does_not_lose_the_others():
    with pytest.warns(sr.RankingWarning, match="Could not rank 1 league .'bad'"):
        models = sr.rank_many({**LEAGUES, "bad": (league()[0], np.ones((3, 2)))}, method="svdc")
    assert list(models) == list(LEAGUES)
    assert "X has 3 rows" in models.errors["bad"]


@pytest.mark.parametrize("method", ["svd", "rc"])
def test_a_bad_row_costs_only_its_own_league(method, write):
    path = write("season,a,b,result\nx,A,B,1\ny,A,B,maybe\ny,B,C,0\nz,A,C,\nx,B,C,1\n")
    models = sr.rank_many(path, by="season", method=method)
    assert list(models) == ["x"]
    assert "row 3" in models.errors["y"]
    assert "no matches" in models.errors["z"]


@pytest.mark.parametrize("by_league", [False, True])
def test_names_that_the_player_table_keeps_apart_stay_apart(by_league):
    games = {"winner": ["Ana", "ana", "Bo", "Cy"] * 2, "loser": ["Bo", "Cy", "Cy", "Bo"] * 2}
    games = pl.DataFrame(games | {"league": [*"xxxxyyyy"]})
    players = pl.DataFrame({"player": ["Ana", "ana", "Bo", "Cy"], "age": [20, 31, 25, 40]})
    if by_league:
        players = pl.concat(players.with_columns(league=pl.lit(name)) for name in "xy")
    assert len(sr.rank_many(games, players=players, by="league")["y"].players_) == 4
