"""Categories, matchups, offsets and clusters against dense fits, written from their formulas."""

import numpy as np
import pytest
from scipy.special import expit

import specrank as sr
from specrank.data.matches import altered
from specrank.model import posterior
from specrank.rankers.base import fit_of
from tests.steadiness import deviations_of
from tests.terms.leagues import pairs, with_categories, with_clusters, with_matchups

PLAIN = {"epsilon": 0, "schedule": False, "activity": False, "kernel_scale": 0, "linear_scale": 0}


def dense_fit(Z, variances, matches, doubt=0.0, offset=0.0):
    """The mode of Σ ℓ(κη)/κ + the prior, its covariance, and each match's slope."""
    kappa, won = (1 + np.pi / 8 * doubt) ** -0.5, (matches.outcome + 1) / 2
    theta = np.zeros(Z.shape[1])
    for _ in range(30):
        p = expit(kappa * (Z @ theta + offset))
        hessian = Z.T * (kappa * p * (1 - p)) @ Z + np.diag(1 / variances)
        theta += np.linalg.solve(hessian, Z.T @ (won - p) - theta / variances)
    return theta, np.linalg.inv(hessian), p - won


def sides(matches):
    players = np.eye(len(matches.players))
    return players[matches.a] - players[matches.b]


def doubts(model, matches):
    return np.abs(sides(matches)) @ fit_of(model).estimate.variance


@pytest.mark.parametrize("sampled", [False, True])
def test_categories(sampled, monkeypatch):
    monkeypatch.setattr(posterior, "_EXACT_UP_TO", 0 if sampled else 2_000)
    size = 80 if sampled else 25  # sampling leaves out a part of 1 / size
    matches = with_categories(size, 60 * size, 4, 0.7)[0]
    model, Z = sr.HybridRank(**PLAIN).fit(matches), sides(matches)
    design = np.hstack([Z, *(Z * (matches.category == k)[:, None] for k in range(4))])
    variances = (
        np.repeat([model.info_["own_scale"], model.info_["category_scale"]], [size, 4 * size]) ** 2
    )
    theta, covariance, _ = dense_fit(design, variances, matches, doubts(model, matches))
    centring = np.eye(size) - 1 / size
    for category in (None, 0, 3):
        rows = centring @ np.hstack(
            [np.eye(size) * (k in ("own", category)) for k in ("own", *range(4))]
        )
        board = model.leaderboard(0.95, category=category).sort("player")
        np.testing.assert_allclose(board["score"], rows @ theta, atol=1e-4)
        widths = (board["upper"] - board["lower"]) / 3.92
        expected = np.sqrt(np.diag(rows @ covariance @ rows.T))
        np.testing.assert_allclose(widths, expected, rtol=0.08 if sampled else 1e-3)


@pytest.mark.parametrize(("scale", "kinds"), [(0.3, 3), (0.7, 3), (0.7, 40)])
def test_the_categories_scale_is_found(scale, kinds):
    model = sr.rank(with_categories(300, 30_000, kinds, scale)[0])
    assert model.info_["category_scale"] == pytest.approx(scale, rel=0.12)
    assert model.info_["own_scale"] == pytest.approx(1, rel=0.12)


def test_matchups():
    rng = np.random.default_rng(0)
    X, (a, b) = rng.normal(size=(30, 4)) @ rng.normal(size=(4, 4)), pairs(rng, 30, 1_500)
    x = (X - X.mean(axis=0)) / X.std(axis=0)
    i, j = np.triu_indices(4, 1)
    columns = x[a][:, i] * x[b][:, j] - x[a][:, j] * x[b][:, i]
    outcome = np.sign(
        x[a, 0]
        - x[b, 0]
        + np.sign(x[a, 1] - x[b, 1])
        + columns @ rng.normal(size=6) / 2
        + rng.logistic(size=1_500)
    )
    matches = sr.Matches(a, b, outcome)
    model = sr.HybridRank(matchups="auto", **PLAIN).fit(matches, X)
    knots = np.quantile(x, (np.arange(64) + 0.5) / 64, axis=0, method="nearest")
    quantiles = ((knots < x[:, None] - 1e-9) / 2 + (knots < x[:, None] + 1e-9) / 2).mean(axis=1)
    curves = [np.cos(np.pi * np.outer(q, np.arange(1, 13))) for q in quantiles.T]
    blocks, added = [], []
    for own in (x, *(curve - curve.mean(axis=0) for curve in curves)):
        k, m = np.triu_indices(own.shape[1], 1)
        blocks.append(own[a][:, k] * own[b][:, m] - own[a][:, m] * own[b][:, k])
        spread = np.linalg.eigvalsh(own.T @ own / 30)
        added.append(2 * (spread[k] * spread[m]).sum())
    # The blocks' variances, as the fit shared them out.
    each = fit_of(model).estimate.terms["matchup_scale"] * model.info_["matchup_scale"] ** 2
    each /= len(added) * np.array(added)
    variances = np.repeat([model.info_["own_scale"] ** 2, *each], [30, 6, *[66] * 4])
    Z = np.hstack([sides(matches), *blocks])
    theta, covariance, _ = dense_fit(Z, variances, matches, doubt := doubts(model, matches))
    np.testing.assert_allclose(model.scores_, theta[:30], atol=1e-4)
    np.testing.assert_allclose(
        model.win_probability(a, b), expit(Z @ theta / np.sqrt(1 + np.pi / 8 * doubt)), atol=1e-5
    )
    errors = fit_of(model).uncertainty().terms["matchup_edges"].reshape(4, 4)
    np.testing.assert_allclose(errors[i, j], np.sqrt(np.diag(covariance)[30:36]), rtol=1e-3)


@pytest.mark.parametrize("count", [600, 25_000])
@pytest.mark.parametrize("method", ["bt", "hybrid"])
def test_offsets(method, count):
    matches = with_matchups(20, count)[0]
    matches = altered(matches, offset=np.random.default_rng(0).normal(0.5, 1, count))
    if method == "bt":
        model, doubt = sr.BradleyTerry(1.0).fit(matches), 0.0
    else:
        model = sr.HybridRank(own_scale=1.0, **PLAIN).fit(matches)
        doubt = doubts(model, matches)
    Z = sides(matches)
    theta = dense_fit(Z, np.ones(20), matches, doubt, matches.offset)[0]
    np.testing.assert_allclose(model.scores_, theta, atol=1e-3)
    expected = expit((Z @ theta + matches.offset) / np.sqrt(1 + np.pi / 8 * doubt))
    np.testing.assert_allclose(model.forecast(matches)["win"], expected, atol=1e-3)


@pytest.mark.parametrize(("clusters", "sampled"), [(20, False), (20, True), (600, False)])
def test_clusters(clusters, sampled, monkeypatch):
    monkeypatch.setattr(posterior, "_EXACT_UP_TO", 0 if sampled else 2_000)
    matches = with_clusters(12, 12_000, clusters, 1.0)[0]
    model, Z = sr.BradleyTerry(1.0).fit(matches), sides(matches)
    theta, covariance, slopes = dense_fit(Z, np.ones(12), matches)
    sums = np.eye(clusters)[matches.cluster].T @ (Z * slopes[:, None])
    meat = np.cov(sums.T) * clusters + np.eye(12)
    rows = (np.eye(12) - 1 / 12) @ covariance
    np.testing.assert_allclose(model.scores_, theta, atol=1e-6)
    expected = np.sqrt(np.diag(rows @ meat @ rows.T))
    np.testing.assert_allclose(deviations_of(model), expected, rtol=0.01 if clusters == 20 else 0.1)
    assert (
        expected > 1.1 * deviations_of(sr.BradleyTerry(1.0).fit(altered(matches, cluster=None)))
    ).all()
