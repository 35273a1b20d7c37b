"""The default finds what the simulation put in."""

import numpy as np
import pytest
from scipy.stats import kendalltau

import specrank as sr
from specrank.data.rosters import among
from specrank.model import posterior
from specrank.rankers.base import fit_of
from tests.helpers import league


def test_recovers_the_prior_scales_and_leaves_the_rest_out():
    truth = sr.simulate(2_000, 20_000, explained=0.64)
    info = sr.HybridRank().fit(truth.matches, truth.X).info_
    assert info["own_scale"] == pytest.approx(1.5 * 0.6, rel=0.12)
    assert info["linear_scale"] == pytest.approx(1.5 * 0.8, rel=0.2)
    assert (info["epsilon"], info["activity"], info["margins"]) == (0, False, False)


def test_recovers_the_flip_rate():
    rng = np.random.default_rng(0)
    a, b = rng.integers(100, size=(2, 20_000))
    outcome = np.sign(a - b) * np.where(rng.random(20_000) < 0.1, -1, 1)
    assert sr.HybridRank().fit(sr.Matches(a, b, outcome)).info_["epsilon"] == pytest.approx(
        0.1, abs=0.03
    )


def test_uses_margins_only_when_they_carry_information():
    matches, _ = league(100, 2_000)
    assert sr.HybridRank().fit(matches).info_["margins"]
    noise = np.random.default_rng(0).lognormal(sigma=2, size=2_000)
    assert (
        not sr.HybridRank()
        .fit(sr.Matches(matches.a, matches.b, np.sign(matches.outcome) * noise))
        .info_["margins"]
    )


def test_finds_a_nonlinear_skill():
    truth = sr.simulate(400, kind="paper", flip=0.2, sparsity=0.8)
    model = sr.rank(among(truth.matches, np.arange(300)), truth.X[:300])
    assert kendalltau(model.predict(truth.X[300:]), truth.skill[300:]).statistic > 0.85


def test_activity_helps_where_the_strong_play_more():
    rng = np.random.default_rng(0)
    skill = rng.normal(size=1_000)
    a, b = rng.choice(1_000, (2, 4_000), p=np.exp(skill) / np.exp(skill).sum())
    matches = sr.Matches(
        a, b, np.sign(skill[a] - skill[b] + rng.logistic(size=4_000)), players=1_000
    )
    with_it, without = (sr.HybridRank(activity=on).fit(matches) for on in ("auto", False))
    assert with_it.info_["activity"]
    assert (
        np.corrcoef(with_it.scores_, skill)[0, 1] > np.corrcoef(without.scores_, skill)[0, 1] + 0.05
    )


@pytest.mark.parametrize("half_life", [30, "cv"])
def test_half_life_follows_a_change_in_form(half_life):
    rng = np.random.default_rng(0)
    a, b, day = rng.integers(10, size=3_000), rng.integers(10, size=3_000), np.arange(3_000) // 3
    outcome = np.sign(np.where(day < 750, 1, -1) * (a - b) / 3 + rng.logistic(size=3_000))
    matches = sr.Matches(a, b, outcome, date=np.datetime64("2020-01-01") + day)
    assert kendalltau(sr.rank(matches, drift=0).scores_, np.arange(10)).statistic > 0.7
    assert kendalltau(sr.rank(matches, half_life=half_life).scores_, np.arange(10)).statistic < -0.7


def test_half_life_needs_dates():
    with pytest.raises(sr.InputError, match="half_life needs dated matches"):
        sr.rank(league()[0], half_life=30)


@pytest.mark.parametrize("per_player", [6, 20])
def test_intervals_cover_the_true_skill(per_player):
    truth = sr.simulate(1_500, 750 * per_player, random_state=per_player)
    board = sr.HybridRank().fit(truth.matches, truth.X).leaderboard(0.95).sort("player")
    covered = (board["lower"].to_numpy() < truth.skill) & (truth.skill < board["upper"].to_numpy())
    assert 0.92 <= covered.mean() <= 0.98


def test_sampled_intervals_agree_with_exact_ones(monkeypatch):
    matches, X = league(300, 3_000, extras=True)
    exact = fit_of(sr.HybridRank().fit(matches, X)).uncertainty()
    monkeypatch.setattr(posterior, "_EXACT_UP_TO", 0)
    sampled = fit_of(sr.HybridRank().fit(matches, X)).uncertainty()
    np.testing.assert_allclose(sampled.scores, exact.scores, rtol=0.12)
    np.testing.assert_allclose(
        *([*np.linalg.norm(s.linear, axis=1), s.home] for s in (sampled, exact)), rtol=0.3
    )


def test_auto_is_hybrid_and_says_how_it_does_on_matches_that_it_has_not_seen():
    truth = sr.simulate(300, 23_000)
    model = sr.rank(truth.matches[:3_000])
    assert model.info_["method"] == "hybrid"
    found = model.info_["held_out_accuracy"]["hybrid"]
    assert f"{found:.1%}" in model.info_["reason"]
    assert found == pytest.approx(model.score(truth.matches[3_000:]), abs=0.015)
    assert found < model.score(truth.matches[:3_000]) - 0.02


@pytest.mark.parametrize("method", ["auto", "svd", "rc", "svdc", "bt"])
def test_probabilities_are_calibrated(method):
    truth = sr.simulate(500, 40_000)
    model, test = sr.rank(truth.matches[:8_000], truth.X, method), truth.matches[8_000:]
    p = model.win_probability(test.a, test.b)
    for rows in np.array_split(np.argsort(p), 5):
        assert np.mean(test.outcome[rows] > 0) == pytest.approx(p[rows].mean(), abs=0.04)


@pytest.mark.parametrize("method", ["auto", "svdk"])
def test_newcomers_probabilities_are_calibrated(method):
    truth = sr.simulate(900, 60_000, n_covariates=2)
    table = {"id": np.arange(900), "u": truth.X[:, 0], "v": truth.X[:, 1]}
    model = sr.make_ranker(method).fit(among(truth.matches, np.arange(300)), table)
    test = truth.matches[(truth.matches.a >= 300) | (truth.matches.b >= 300)]
    p = model.win_probability(test.a, test.b, newcomers=table)
    for rows in np.array_split(np.argsort(p), 5):
        assert np.mean(test.outcome[rows] > 0) == pytest.approx(p[rows].mean(), abs=0.04)


def test_activity_does_not_inflate_a_pure_knock_out():
    truth = sr.simulate(512, 4_000, kind="knock-out")
    assert np.polyfit(sr.rank(truth.matches).scores_, truth.skill, 1)[0] == pytest.approx(
        1, abs=0.25
    )
