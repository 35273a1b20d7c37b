"""Held-out matches are held out: one at a time, unseen, and later where time matters."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

import specrank as sr
from specrank.data.counts import divide, total_count
from specrank.evaluation.holdout import held_out
from specrank.rankers.base import fit_of

TRUTH = sr.simulate(10, 4_000, random_state=3)


def as_counts(matches):
    won = matches.outcome > 0
    pairs = np.where(won, [matches.a, matches.b], [matches.b, matches.a])
    (winner, loser), count = np.unique(pairs, axis=1, return_counts=True)
    return sr.Matches(winner, loser, weight=count, players=len(matches.players))


@pytest.mark.parametrize("method", ["bt", "auto", "svd", "rc"])
def test_counts_give_the_true_chances(method):
    a, b = np.triu_indices(10, 1)
    chances = sr.rank(as_counts(TRUTH.matches), method=method).win_probability(a, b)
    assert np.abs(chances - expit(TRUTH.skill[a] - TRUTH.skill[b])).mean() < 0.05


def test_counts_give_intervals_that_cover():
    covered = []
    for seed in range(10):
        truth = sr.simulate(10, 4_000, random_state=seed)
        board = sr.rank(as_counts(truth.matches), method="bt").leaderboard(0.95).sort("player")
        lower, upper = board["lower"].to_numpy(), board["upper"].to_numpy()
        covered += [*(lower < truth.skill) & (truth.skill < upper)]
    assert np.mean(covered) >= 0.88


def test_compare_and_the_report_split_counts():
    forms = TRUTH.matches, as_counts(TRUTH.matches)
    rows, counts = (sr.compare(m, methods=["bt"]).summary().row(0, named=True) for m in forms)
    for metric in ("accuracy", "log_loss", "upsets"):
        assert counts[metric] == pytest.approx(rows[metric], rel=0.05)
    rows, counts = (held_out(fit_of(sr.rank(m, method="bt"))) for m in forms)
    assert counts.matches == rows.matches == 4_000
    assert counts.log_loss == pytest.approx(rows.log_loss, abs=0.005)


@given(st.lists(st.sampled_from([0, 0.3, 1, 2.5, 43, 1e9, 1e15]), min_size=1, max_size=9))
def test_dividing_loses_no_weight(weights):
    rows = np.arange(len(weights))
    matches = sr.Matches(rows, rows + 1, weight=weights)
    parts = divide(matches, 0.3, np.random.default_rng(0))
    total = sum(np.bincount(part.a, part.weight, len(rows)) for part in parts)
    np.testing.assert_allclose(total, weights)
    if total_count(matches) >= 40:
        assert total_count(parts[1]) / total_count(matches) == pytest.approx(0.3, abs=0.03)


def change_of_form():
    rng = np.random.default_rng(0)
    a, b, day = rng.integers(10, size=3_000), rng.integers(10, size=3_000), np.arange(3_000) // 3
    outcome = np.sign(np.where(day < 750, 1, -1) * (a - b) / 3 + rng.logistic(size=3_000))
    return sr.Matches(a, b, outcome, date=np.datetime64("2020-01-01") + day)


@pytest.mark.parametrize("method", ["auto", "hybrid"])
@pytest.mark.parametrize("half_life", [30, "cv"])
def test_faded_models_give_todays_chances(method, half_life):
    model = sr.rank(change_of_form(), method=method, half_life=half_life)
    assert model.win_probability(0, 9) == pytest.approx(expit(3), abs=0.05)
    assert held_out(fit_of(model)).accuracy > 0.68


@pytest.mark.parametrize("half_life", [30, "cv"])
def test_fading_between_whole_seasons(half_life):
    rng = np.random.default_rng(0)
    a, b, day = (
        rng.integers(10, size=3_000),
        rng.integers(10, size=3_000),
        365 * (np.arange(3_000) >= 2_000),
    )
    outcome = np.sign(np.where(day, -1, 1) * (a - b) / 3 + rng.logistic(size=3_000))
    model = sr.rank(sr.Matches(a, b, outcome, date=day), half_life=half_life)
    assert model.win_probability(0, 9) == pytest.approx(expit(3), abs=0.04)
    assert model.scores_[0] == pytest.approx(1.5, abs=0.4)
