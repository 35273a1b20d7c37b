"""Leaderboards, diagnostics and settings."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.stats import kendalltau

import specrank as sr
from specrank.rankers.base import fit_of
from tests.helpers import league


def test_leaderboard_counts_and_shared_ranks():
    matches = sr.Matches(list("aabx"), list("bccy"), [1, 1, 0, 0], weight=[2, 2, 1, 1])
    board = (
        sr.BradleyTerry(1).fit(matches).leaderboard().drop("score", "last_played", "provisional")
    )
    assert board.rows() == [
        (1, "a", 4, 4, 0, 0, 1, "log-odds"),
        (2, "x", 1, 0, 1, 0, 2, "log-odds"),
        (2, "y", 1, 0, 1, 0, 2, "log-odds"),
        (4, "b", 3, 0, 1, 2, 1, "log-odds"),
        (4, "c", 3, 0, 1, 2, 1, "log-odds"),
    ]


def test_a_thin_record_is_provisional():
    a, b = np.triu_indices(6, 1)
    board = sr.rank(sr.Matches([*a, *a, 6], [*b, *b, 5])).leaderboard()
    assert board.columns[-3:] == ["scale", "last_played", "provisional"]
    assert board.filter("provisional")["player"].to_list() == [6]
    assert board["last_played"].is_null().all()


def test_the_same_kind_of_frame_comes_out():
    columns = {"winner": ["a", "b"], "loser": ["b", "c"]}
    for kind in (pd.DataFrame, pl.DataFrame):
        assert isinstance(sr.rank(kind(columns)).leaderboard(0.9), kind)


def test_elo_scale():
    model = sr.BradleyTerry(1).fit(league()[0])
    board = model.leaderboard(scale="elo")
    assert board["score"].mean() == pytest.approx(1500)
    expected = 1 / (1 + 10 ** ((board["score"][1] - board["score"][0]) / 400))
    assert model.win_probability(*board["player"][:2]) == pytest.approx(expected)
    with pytest.raises(sr.InputError, match="Use a likelihood model"):
        sr.SVDRank().fit(league()[0]).leaderboard(scale="elo")


def test_bootstrap_matches_the_spread_over_fresh_seasons():
    rng, skill = np.random.default_rng(0), np.linspace(-2, 2, 100)

    def season():
        a, b = rng.integers(100, size=(2, 2_500))
        outcome = np.sign(skill[a] - skill[b] + rng.logistic(size=2_500))
        return sr.SVDRank(False).fit(sr.Matches(a, b, outcome, players=100))

    actual = np.std([season().scores_ for _ in range(100)], axis=0).mean()
    assert fit_of(season()).uncertainty().scores.mean() == pytest.approx(actual, rel=0.35)


def test_rank_ranges_cover_the_true_rank_in_a_large_league():
    truth = sr.simulate(2_500, 50_000)
    board = sr.BradleyTerry(1 / 1.5**2).fit(truth.matches).leaderboard(0.95).sort("player")
    true_rank = np.argsort(np.argsort(-truth.skill)) + 1
    covered = (board["best_rank"].to_numpy() <= true_rank) & (
        true_rank <= board["worst_rank"].to_numpy()
    )
    assert 0.92 <= covered.mean() <= 0.98


def test_diagnostics():
    matches = sr.Matches(list("abcUx"), list("bcaay"), players=list("abcUxyz"))
    found = sr.BradleyTerry(1).fit(matches).diagnostics()
    assert (found.groups, found.idle, found.undefeated, found.winless) == (
        2,
        ["z"],
        ["U", "x"],
        ["y"],
    )
    assert (found.on_cycles, found.cyclic_triangles, found.linked_by_covariates) == (
        0.6,
        1.0,
        False,
    )
    assert "Scores compare only within a group" in str(found)
    assert "Only covariates link them" in str(sr.rank(matches, np.arange(7)).diagnostics())


def test_a_localised_vector_warns_and_names_a_better_method():
    with pytest.warns(sr.RankingWarning, match=r"sits on about .*'hybrid'"):
        sr.SerialRank().fit(sr.simulate(20_000, 200_000).matches)


def test_unknown_player_gets_a_suggestion():
    model = sr.rank(sr.Matches(["Anabel", "Bo"], ["Bo", "Cy"]))
    with pytest.raises(sr.InputError, match=r"no player 'Annabel'.*Did you mean 'Anabel'"):
        model.win_probability("Annabel", "Bo")
    assert model.win_probability("anabel", ["Bo", "Cy"]).shape == (2,)


def test_score_counts_ties_as_half_and_leaves_draws_out():
    model = sr.BradleyTerry(1).fit(sr.Matches(["a", "a"], ["b", "c"]))
    assert model.score(sr.Matches(list("abca"), list("bcab"), [1, 1, 1, 0])) == pytest.approx(
        1.5 / 3
    )


@pytest.mark.parametrize(
    ("method", "settings", "message"),
    [
        ("svdd", {}, "Did you mean 'svd'"),
        ("svdc", {"rigde": 1}, "Did you mean 'ridge'"),
        ("svdc", {"ridge": -1}, "ridge is -1; it must be a number from 0 up or 'cv'"),
        ("svdk", {"length_scale": float("nan")}, "length_scale is nan"),
        ("bt", {"n_threads": 0}, "n_threads is 0"),
        ("hybrid", {"epsilon": 0.5}, "epsilon is 0.5"),
        ("rrc", {"kernel": "linear"}, "must not be negative"),
        ("svdk", {"kernel": "precomputed"}, "players × players"),
    ],
)
def test_bad_settings(method, settings, message):
    with pytest.raises(sr.InputError, match=message):
        sr.rank(*league(), method, **settings)


def test_missing_covariates_and_unfitted_models():
    with pytest.raises(sr.InputError, match="svdc needs covariates"):
        sr.rank(league()[0], method="svdc")
    with pytest.raises(sr.InputError, match="fitted without covariates"):
        sr.rank(league()[0]).predict([[1.0]])
    with pytest.raises(sr.InputError, match="not fitted"):
        sr.SVDRank().leaderboard()


def test_an_exact_kernel_that_cannot_fit_is_refused():
    matches = sr.Matches([0], [1], players=1_000_000)
    with pytest.raises(
        sr.InputError, match=r"exact kernel on 1,000,000 players needs about .* GB.*n_components"
    ):
        sr.rank(matches, np.arange(1e6), "svdk", n_components=None)


@pytest.mark.parametrize(("matches", "explained"), [(600, 0.95), (6_000, 0)])
def test_tuning_uses_good_covariates_and_ignores_useless_ones(matches, explained):
    truth = sr.simulate(120, matches, n_covariates=1, explained=explained)
    assert (
        kendalltau(sr.rank(truth.matches, truth.X, "cserial").scores_, truth.skill).statistic > 0.75
    )


def test_notebook_view_escapes_names():
    view = sr.rank(sr.Matches(["<script>"], ["b"]))._repr_html_()
    assert "&lt;script&gt;" in view
    assert "<script>" not in view


@pytest.mark.parametrize("kind", ["uniform", "skewed", "knock-out", "like-plays-like"])
def test_diagnostics_notice_when_like_plays_like(kind):
    model = sr.BradleyTerry(1).fit(sr.simulate(500, 2_000, kind=kind).matches)
    assert ("narrow circle" in str(model.diagnostics())) == (kind == "like-plays-like")
