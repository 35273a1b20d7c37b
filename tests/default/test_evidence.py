"""The default's scales, scores and deviations against the evidence worked out densely."""

import numpy as np
import pytest
from scipy.linalg import block_diag

import specrank as sr
from tests.contests.leagues import teams
from tests.reference import drift, evidence
from tests.steadiness import deviations_of

PLAIN = {"epsilon": 0.0, "schedule": False, "activity": False}


def centred_deviations(covariance):
    return np.sqrt(covariance.diagonal() - 2 * covariance.mean(axis=0) + covariance.mean())


@pytest.mark.parametrize(("players", "each"), [(6, 30), (20, 10), (100, 4), (100, 20)])
def test_one_score_a_player(players, each):
    matches = sr.simulate(players, players * each // 2, random_state=1).matches
    identity, model = np.eye(players), sr.HybridRank(**PLAIN).fit(matches)
    design, won = identity[matches.a] - identity[matches.b], 1.0 * (matches.outcome > 0)
    (scale,), scores, covariance = evidence.best_scales(
        design, won, lambda s: s**2 * identity, [1.1], 0.5
    )
    deviations = centred_deviations(covariance)
    assert model.info_["own_scale"] == pytest.approx(scale, rel=0.05 + 0.5 / players)
    assert (np.abs(model.scores_ - scores) / deviations).max() < 0.25
    np.testing.assert_allclose(deviations_of(model), deviations, rtol=0.1)


@pytest.mark.parametrize("size", [2, 10])
def test_teams(size):
    matches = teams(60, 300, size)[0]
    design = np.zeros((300, 60))
    entries = matches._entries
    design[entries.contests, entries.players] = entries.values
    model, won = sr.HybridRank(**PLAIN).fit(matches), 1.0 * (matches.outcome > 0)
    (scale,), scores, covariance = evidence.best_scales(
        design, won, lambda s: s**2 * np.eye(60), [1.1], 0.5
    )
    assert model.info_["own_scale"] == pytest.approx(scale, rel=0.1)
    assert (np.abs(model.scores_ - scores) / centred_deviations(covariance)).max() < 0.3


def test_drift():
    """Clear drift, which its prior hardly holds back."""
    rng, players, dates, count = np.random.default_rng(0), 30, 6, 2_400
    skill = rng.normal(size=(players, dates)).cumsum(axis=1)
    a, day = rng.integers(players, size=count), np.arange(count) * dates // count
    b = (a + rng.integers(1, players, count)) % players
    won = 1.0 * (skill[a, day] - skill[b, day] + rng.logistic(size=count) > 0)
    matches = sr.Matches(a, b, 2 * won - 1, date=365.25 * day)
    model, identity = sr.HybridRank(reversion=0.0, **PLAIN).fit(matches), np.eye(players * dates)

    def covariance_of(own, rate):
        return block_diag(*[drift.covariance(np.arange(dates), own**2, rate**2, 0)] * players)

    design = identity[a * dates + day] - identity[b * dates + day]
    scales, scores, _ = evidence.best_scales(design, won, covariance_of, [1.1, 1], [0.5, 9])
    np.testing.assert_allclose([model.info_["own_scale"], model.info_["drift"]], scales, rtol=0.1)
    today = scores[dates - 1 :: dates]
    assert (np.abs(model.scores_ - today + today.mean()) / deviations_of(model)).max() < 0.4
