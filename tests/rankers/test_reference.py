"""Every method against dense NumPy."""

import numpy as np
import pytest
from scipy.stats import kendalltau

import specrank as sr
from specrank.rankers.base import fit_of
from tests.helpers import assert_same_direction, fixed, league
from tests.reference import likelihood
from tests.reference import spectral as dense

SIZES = [3, 5, 17, 60, 250, 700]


@pytest.fixture(params=SIZES, scope="module")
def case(request):
    n = request.param
    matches, X = league(n, 25 * n, seed=n, columns=2)
    return matches, X, dense.standardised(X)


def check(model, expected, matches):
    assert_same_direction(model.scores_, dense.oriented(expected, matches))


@pytest.mark.parametrize("margins", [False, True])
def test_serial(case, margins):
    matches, _, _ = case
    check(
        sr.SerialRank(margins=margins).fit(matches),
        dense.serial(dense.comparisons(matches, margins)[0]),
        matches,
    )


@pytest.mark.parametrize(("kernel", "margins"), [("rbf", False), ("rbf", True), ("linear", False)])
def test_cserial(case, kernel, margins):
    matches, X, Z = case
    K = dense.rbf(Z, Z, dense.median_distance(Z)) if kernel == "rbf" else Z @ Z.T
    model = sr.CSerialRank(3.0, kernel=kernel, length_scale="median", margins=margins).fit(
        matches, X
    )
    check(model, dense.serial(dense.comparisons(matches, margins)[0], K, 3.0), matches)


def test_svd(case):
    matches, _, _ = case
    C = dense.comparisons(matches)[0]
    both = [dense.oriented(dense.svd(C, normalize), matches) for normalize in (False, True)]
    for normalize, expected in enumerate(both):
        check(sr.SVDRank(bool(normalize)).fit(matches), expected, matches)
    check(sr.SVDRank().fit(matches), min(both, key=lambda r: dense.upsets(r, matches)), matches)


@pytest.mark.parametrize("ridge", [0, 0.1])
def test_svdc(case, ridge):
    matches, X, Z = case
    scores, beta = dense.covariate_svd(dense.comparisons(matches)[0], Z, ridge)
    model = sr.SVDCovRank(ridge=ridge).fit(matches, X)
    check(model, scores, matches)
    expected = beta / X.std(axis=0) * (model.scores_ @ scores) / (scores @ scores)
    np.testing.assert_allclose(model.coef_, expected, atol=1e-5)


def test_svdk_and_its_predictions(case):
    matches, X, Z = case
    features = dense.root(dense.rbf(Z, Z, 1.5))
    scores, beta = dense.covariate_svd(dense.comparisons(matches)[0], features, 0.01)
    model = sr.SVDCovRank("rbf", 0.01, length_scale=1.5).fit(matches, X)
    check(model, scores, matches)
    new = np.random.default_rng(0).normal(size=(9, 2))
    dual = np.linalg.pinv(features.T) @ beta
    expected = (
        dense.rbf((new - X.mean(axis=0)) / X.std(axis=0), Z, 1.5) @ dual - (features @ beta).mean()
    )
    np.testing.assert_allclose(
        model.predict(new), expected * (model.scores_ @ scores) / (scores @ scores), atol=2e-3
    )


@pytest.mark.parametrize("kernel", ["linear", "rbf"])
def test_canonical(case, kernel):
    matches, X, Z = case
    features = Z if kernel == "linear" else dense.root(dense.rbf(Z, Z, 1.5))
    pair = dense.canonical(dense.comparisons(matches)[0], features, 0.01, 0.1, kernel == "rbf")
    pair = [dense.oriented(embedding, matches) for embedding in pair]
    model = sr.CCRank(kernel, 0.01, 0.1, length_scale=1.5).fit(matches, X)
    assert_same_direction(model.scores_, min(pair, key=lambda r: dense.upsets(r, matches)))
    assert_same_direction(model.predict(X), pair[0])


@pytest.mark.parametrize("transitions", ["wins", "similarity"])
def test_centrality(case, transitions):
    matches, X, Z = case
    C, totals = dense.comparisons(matches, margins=False)
    plain = sr.RankCentrality(transitions, teleport=0.05).fit(matches)
    smooth = sr.RegularizedRankCentrality(transitions, teleport=0.05, length_scale=0.3).fit(
        matches, X
    )
    for model, K in ((plain, None), (smooth, dense.rbf(Z, Z, 0.3))):
        expected = dense.centrality(C, totals, 0.05, transitions, K)
        np.testing.assert_allclose(model.scores_, expected - expected.mean(), atol=1e-5)


@pytest.mark.parametrize("n", [3, 17, 250])
@pytest.mark.parametrize("method", ["bt", "btlr", "btgp"])
def test_bradley_terry_with_draws_weights_and_home(method, n):
    matches, X = league(n, 12 * n, extras=True)
    Z = dense.standardised(X)
    features = {"bt": np.eye(n), "btlr": Z, "btgp": dense.root(dense.rbf(Z, Z, 2.0))}[method]
    theta, covariance = likelihood.logistic(
        matches, features, np.append(np.full(features.shape[1], 0.5), 1e-3)
    )
    model, centred = fixed(method).fit(matches, X), dense.centring(n) @ features
    np.testing.assert_allclose(model.scores_, centred @ theta[:-1], atol=1e-6)
    assert model.home_advantage_ == pytest.approx(theta[-1], abs=1e-6)
    board = model.leaderboard(0.95).sort("player")
    deviations = np.sqrt(np.diag(centred @ covariance[:-1, :-1] @ centred.T))
    np.testing.assert_allclose(
        (board["upper"] - board["lower"]) / (2 * 1.959964), deviations, rtol=1e-4
    )
    assert model.effects()["std_error"][-1] == pytest.approx(covariance[-1, -1] ** 0.5, rel=1e-4)


@pytest.mark.parametrize("epsilon", [0.0, 0.08])
def test_hybrid(epsilon):
    matches, X = league(14, 300, extras=True)
    model = fixed("hybrid", epsilon=epsilon, own_scale=0.7, linear_scale=2.0).fit(matches, X)
    Z, H = dense.standardised(X), dense.centring(14)
    parts = [(np.eye(14), 1.0, 0.7)]
    parts += [
        (F, F.var(axis=0).sum(), s) for F, s in ((Z, 2.0), (dense.root(dense.rbf(Z, Z, 2.0)), 0.5))
    ]
    features = np.hstack([F for F, _, _ in parts])
    precisions = np.concatenate(
        [np.full(F.shape[1], spread / s**2) for F, spread, s in parts] + [[1.0]]
    )
    variance = fit_of(model).estimate.variance
    kappa = (1 + np.pi / 8 * (variance[matches.a] + variance[matches.b])) ** -0.5
    theta = likelihood.flipped(matches, features, precisions, epsilon, kappa)
    np.testing.assert_allclose(model.scores_, H @ features @ theta[:-1], atol=1e-4)
    np.testing.assert_allclose(model.coef_, theta[14:17] / X.std(axis=0), atol=1e-4)
    np.testing.assert_allclose(model.predict(X), H @ features[:, 14:] @ theta[14:-1], atol=1e-4)

    # The variance that tempers the loss is each player effect's, with Bethe's correction δ.
    s = 1 / (1 + np.exp(-kappa * (likelihood.design(matches, features) @ theta)))
    p = epsilon + (1 - 2 * epsilon) * s
    won = (np.sign(matches.outcome) + 1) / 2
    genuine = (1 - 2 * epsilon) * (won * s / p + (1 - won) * (1 - s) / (1 - p))
    information = matches.weight * kappa * genuine * s * (1 - s)
    by_player = np.bincount(matches.a, information) + np.bincount(matches.b, information)
    low, high = np.sort([matches.a, matches.b], axis=0)
    pairs = len({*zip(low, high, np.where(matches.a == low, 1, -1) * matches.home, strict=True)})
    delta = 0.0
    for _ in range(20):
        marginal = 1 / (by_player / (1 + delta) + 0.7**-2)
        delta = by_player @ marginal / (2 * pairs)
    np.testing.assert_allclose(variance, marginal / (1 + delta), rtol=0.02)


@pytest.mark.parametrize("n", [3, 4, 16, 17, 18, 33, 101, 300, 700])
@pytest.mark.parametrize("scale", [1e-12, 1.0, 1e12])
def test_noiseless_complete_margins_have_rank_two(n, scale):
    skill = np.random.default_rng(n).normal(size=n)
    a, b = np.triu_indices(n, 1)
    matches, X = sr.Matches(a, b, scale * (skill[a] - skill[b])), np.column_stack([skill, skill**2])
    assert_same_direction(sr.SVDRank(False).fit(matches).scores_, skill)
    assert_same_direction(sr.SVDCovRank(ridge=0).fit(matches, X).scores_, skill)
    if scale == 1:
        C, Z = dense.comparisons(matches)[0], dense.standardised(X)
        K = dense.rbf(Z, Z, 2.0)
        check(sr.SerialRank().fit(matches), dense.serial(np.sign(C)), matches)
        check(sr.SerialRank(margins=True).fit(matches), dense.serial(C), matches)
        check(fixed("cserial").fit(matches, X), dense.serial(np.sign(C), K, 1.0), matches)
        check(
            fixed("svdk").fit(matches, X), dense.covariate_svd(C, dense.root(K), 0.01)[0], matches
        )


@pytest.mark.parametrize("method", ["cserial", "svdk", "cc", "kcc", "rrc", "btgp", "hybrid"])
def test_low_rank_agrees_with_exact_on_a_mid_sized_league(method):
    matches, X = league(1_100, 22_000, columns=3)
    settings = {
        "cserial": {"lam": 0.5},
        "cc": {"match_ridge": 1.0},
        "kcc": {"match_ridge": 1.0},
    }.get(method, {})
    exact = fixed(method, n_components=None, **settings).fit(matches, X)
    assert (
        kendalltau(fixed(method, **settings).fit(matches, X).scores_, exact.scores_).statistic
        >= 0.95
    )


@pytest.mark.parametrize("method", ["cserial", "svdk", "kcc", "rrc", "btgp"])
def test_precomputed_kernel_equals_rbf(method):
    matches, X = league()
    Z, ours = dense.standardised(X), fixed(method).fit(matches, X)
    K = dense.rbf(Z, Z, ours.length_scale)
    brought = fixed(method, kernel="precomputed").fit(matches, K)
    np.testing.assert_allclose(brought.scores_, ours.scores_, atol=1e-5)
    if method in ("svdk", "kcc", "btgp"):
        np.testing.assert_allclose(brought.predict(K[:5]), ours.predict(X[:5]), atol=1e-5)


@pytest.mark.parametrize("method", ["svdc", "cc", "btlr"])
def test_constant_and_collinear_columns_change_nothing(method):
    matches, X = league()
    settings = {"alpha": 0} if method == "btlr" else {"ridge": 0}
    wide = np.column_stack([X, np.full(40, 0.1), X[:, 0] - 2 * X[:, 1], X[:, 2]])
    expected = fixed(method, **settings).fit(matches, X).scores_
    np.testing.assert_allclose(
        fixed(method, **settings).fit(matches, wide).scores_, expected, atol=1e-5
    )


def test_more_covariates_than_players_without_a_ridge_is_plain_svd():
    matches, X = league(20, columns=50)
    assert_same_direction(
        sr.SVDCovRank(ridge=0).fit(matches, X).scores_, sr.SVDRank(False).fit(matches).scores_
    )


@pytest.mark.parametrize("kind", ["uniform", "skewed", "like-plays-like", "knock-out"])
@pytest.mark.parametrize(("count", "lam"), [(4_000, 0), (12_000, 0), (60_000, 0), (12_000, 0.2)])
def test_the_preconditioned_solver_finds_the_fiedler_vector(kind, count, lam):
    truth = sr.simulate(1_024, count, kind=kind, n_covariates=2)
    Z, C = dense.standardised(truth.X), dense.comparisons(truth.matches)[0]
    ours = sr.CSerialRank(lam, length_scale=2.0, n_components=None).fit(truth.matches, Z).scores_
    expected = dense.serial(C, dense.rbf(Z, Z, 2.0), lam)
    assert_same_direction(ours, expected * np.sign(expected @ ours))
