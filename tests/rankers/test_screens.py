"""One fit stands in for the folds only where it gives their answer."""

import numpy as np
import pytest
from scipy.special import expit

import specrank as sr
from specrank.fitting.hybrid.search import HybridSearch


def test_a_plain_league_needs_no_folds_and_loses_nothing(monkeypatch):
    truth = sr.simulate(300, 6_000)
    quick = sr.rank(truth.matches)
    monkeypatch.setattr(HybridSearch, "may_skip_folds", lambda _: False)
    slow = sr.rank(truth.matches)
    assert (quick.info_["folds"], slow.info_["folds"]) == (0, 10)
    accuracies = [model.info_["held_out_accuracy"]["hybrid"] for model in (quick, slow)]
    assert accuracies[0] == pytest.approx(accuracies[1], abs=0.01)
    pairs = truth.matches.a, truth.matches.b
    np.testing.assert_allclose(*(m.win_probability(*pairs) for m in (quick, slow)), atol=0.015)


def test_the_screens_notice_flips_margins_and_a_bend():
    flipped = sr.simulate(200, kind="paper", sparsity=0.5, flip=0.15).matches
    assert sr.rank(flipped, method="hybrid").info_["epsilon"] > 0.1
    assert sr.rank(sr.simulate(100, kind="paper", sparsity=0.8).matches).info_["margins"]
    rng = np.random.default_rng(0)
    X, a = rng.normal(size=(2_500, 2)), rng.integers(2_500, size=20_000)
    b, skill = (a + rng.integers(1, 2_500, len(a))) % 2_500, np.sin(2 * X[:, 0])
    matches = sr.Matches(a, b, np.sign(expit(skill[a] - skill[b]) - rng.random(len(a))))
    assert sr.rank(matches, X).info_["kernel_scale"] > 0
    assert sr.rank(matches, rng.normal(size=X.shape)).info_["kernel_scale"] == 0


def test_a_sample_does_not_fall_in_step_with_the_rows():
    rng = np.random.default_rng(0)
    skill, a = rng.normal(size=1_000), rng.integers(1_000, size=25_000)
    b = (a + rng.integers(1, 1_000, len(a))) % 1_000
    chance = expit(skill[a] - skill[b] + 0.5)
    wins = rng.binomial(10, chance)
    columns = {"weight": np.c_[wins, 10 - wins].ravel(), "home": np.ones(2 * len(a))}
    model = sr.rank(sr.Matches(a.repeat(2), b.repeat(2), np.tile([1, -1], len(a)), **columns))
    assert model.win_probability(a, b, home=1).mean() == pytest.approx(chance.mean(), abs=0.01)


def test_a_short_bend_is_found():
    rng = np.random.default_rng(0)
    x, a = rng.normal(size=2_500), rng.integers(2_500, size=7_500)
    b, skill = (a + rng.integers(1, 2_500, len(a))) % 2_500, np.sin(20 * x)
    matches = sr.Matches(
        a, b, np.sign(expit(skill[a] - skill[b]) - rng.random(len(a))), players=2_500
    )
    assert np.corrcoef(sr.rank(matches, x).scores_, skill)[0, 1] > 0.9
