"""What every registered ranker promises."""

import multiprocessing
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.base import clone

import specrank as sr
from specrank.data.rosters import among
from tests.helpers import FIXED, PREDICTING, SEQUENTIAL, fixed, league

MATCHES, X = league()


@pytest.fixture(params=sr.METHODS)
def method(request):
    return request.param


def scores(method, matches=MATCHES, covariates=X, **settings):
    return fixed(method, **settings).fit(matches, covariates).scores_


def assert_close(ours, theirs):
    np.testing.assert_allclose(ours, theirs, atol=1e-6)


def test_the_suite_covers_the_registry():
    assert tuple(FIXED) == sr.METHODS


def test_fitted_attributes(method):
    ranker = fixed(method)
    params = ranker.get_params()
    assert not hasattr(ranker, "scores_")
    assert ranker.fit(MATCHES, X) is ranker
    assert ranker.get_params() == params
    assert ranker.scores_.shape == ranker.players_.shape == (40,)
    assert abs(ranker.scores_.mean()) < 1e-9
    assert {"method", "iterations", "residual"} <= ranker.info_.keys()
    gaps = ranker.scores_[MATCHES.a] - ranker.scores_[MATCHES.b]
    assert ranker.score(MATCHES) == pytest.approx(np.mean(gaps * MATCHES.outcome > 0))
    assert ranker.score(MATCHES) > 0.6


def test_renaming_and_reordering_players(method):
    order = np.random.default_rng(1).permutation(40)
    names = np.array([f"p{7919 * i % 101}" for i in range(40)])
    renamed = sr.Matches(names[MATCHES.a], names[MATCHES.b], MATCHES.outcome, players=names[order])
    assert_close(scores(method, renamed, X[order]), scores(method)[order])


def test_swapping_sides(method):
    assert_close(scores(method, sr.Matches(MATCHES.b, MATCHES.a, -MATCHES.outcome)), scores(method))


@pytest.mark.parametrize("method", [m for m in sr.METHODS if m not in ("rc", "rrc")])
def test_reversing_results_reverses_the_ranking(method):
    assert_close(
        scores(method, sr.Matches(MATCHES.a, MATCHES.b, -MATCHES.outcome)), -scores(method)
    )


@pytest.mark.parametrize("tuned", [False, True])
def test_a_count_is_that_many_rows(method, tuned):
    weight = np.resize([1, 2, 0, 1, 7], 500)
    counted = sr.Matches(MATCHES.a, MATCHES.b, MATCHES.outcome, weight=weight)
    ours, theirs = (
        (sr.make_ranker(method) if tuned else fixed(method)).fit(matches, X)
        for matches in (counted, MATCHES[np.repeat(np.arange(500), weight)])
    )
    np.testing.assert_allclose(
        ours.scores_, theirs.scores_, atol=1e-4 if tuned or method == "auto" else 1e-6
    )
    assert ours.win_probability(0, 1) == pytest.approx(theirs.win_probability(0, 1), abs=1e-3)
    if method in PREDICTING:
        np.testing.assert_allclose(ours.predict(X), theirs.predict(X), atol=1e-3)


def test_thread_count_changes_nothing(method):
    matches, covariates = league(3_000, 90_000, extras=True)
    one, three = (scores(method, matches, covariates, n_threads=count) for count in (1, 3))
    np.testing.assert_array_equal(one, three)


def test_read_only_and_strided_arrays(method):
    def awkward(array):
        view = np.repeat(array[::-1], 2, axis=0)[::-2]
        view.flags.writeable = False
        return view

    matches = sr.Matches(*map(awkward, (MATCHES.a, MATCHES.b, MATCHES.outcome)), players=40)
    assert_close(scores(method, matches, awkward(X)), scores(method))
    assert_close(scores(method, matches, np.asfortranarray(X)), scores(method))


@pytest.mark.parametrize("factor", [1e-12, 1e12])
def test_units_of_margins_and_covariates(method, factor):
    scaled = sr.Matches(MATCHES.a, MATCHES.b, factor * MATCHES.outcome)
    expected = sr.rank(MATCHES, X, method).scores_
    np.testing.assert_allclose(
        sr.rank(scaled, X * [factor, 1, 1 / factor], method).scores_, expected, atol=1e-4
    )


def test_pickle_and_clone(method):
    model = fixed(method).fit(MATCHES, X)
    assert pickle.loads(pickle.dumps(model)).leaderboard().equals(model.leaderboard())
    twin = clone(model)
    assert not hasattr(twin, "scores_")
    np.testing.assert_array_equal(twin.fit(MATCHES, X).scores_, model.scores_)


def _fit_on_threads(method):
    return scores(method, *league(1_200, 40_000), n_threads=2)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:.*fork")
def test_fit_fork_fit(method):
    before = _fit_on_threads(method)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        np.testing.assert_array_equal(pool.apply_async(_fit_on_threads, [method]).get(120), before)


def test_fits_from_several_python_threads(method):
    leagues = [league(seed=seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda pair: scores(method, *pair), leagues))
    np.testing.assert_array_equal(together, [scores(method, *pair) for pair in leagues])


def test_predicts_or_names_the_methods_that_do(method):
    model = fixed(method).fit(MATCHES, X)
    if method not in PREDICTING:
        with pytest.raises(sr.InputError, match=", ".join(PREDICTING)):
            model.predict(X)
        return
    assert np.corrcoef(model.predict(X), model.scores_)[0, 1] > 0.7
    assert_close(model.predict(X[:1]), model.predict(X)[:1])
    if method in ("svdc", "svdk", "btlr", "btgp"):
        assert_close(model.predict(X), model.scores_)


def test_probabilities_and_intervals(method):
    model = fixed(method).fit(MATCHES, X)
    p = model.win_probability(MATCHES.a, MATCHES.b)
    assert_close(p + model.win_probability(MATCHES.b, MATCHES.a), 1)
    np.testing.assert_array_equal(p > 0.5, model.scores_[MATCHES.a] > model.scores_[MATCHES.b])
    board = model.leaderboard(0.95)
    assert ((board["lower"] < board["score"]) & (board["score"] < board["upper"])).all()
    assert ((board["best_rank"] <= board["rank"]) & (board["rank"] <= board["worst_rank"])).all()
    assert (model.leaderboard(0.5)["upper"] < board["upper"]).all()


def test_warm_start_gives_the_same_answer(method):
    matches, covariates = league(200, 6_000)
    earlier = among(matches, np.arange(198))
    model = fixed(method, warm_start=True).fit(earlier, covariates[:198]).fit(matches, covariates)
    cold = scores(method, matches, covariates)
    np.testing.assert_allclose(
        model.scores_, cold, atol={"auto": 0.1, "hybrid": 1e-2}.get(method, 1e-6)
    )


DEGENERATE = {
    "one match": (sr.Matches([0], [1]), None),
    "two players": (sr.Matches([0] * 30, [1] * 30, [1, 2, -1] * 10), None),
    "all draws": (
        sr.Matches(np.arange(30), np.roll(np.arange(30), 1), np.zeros(30)),
        "cannot order",
    ),
    "a cycle": (sr.Matches([0, 1, 2], [1, 2, 0]), "cannot order"),
    "a long cycle": (sr.Matches(np.arange(50), np.roll(np.arange(50), 1)), "cannot order"),
    "disconnected": (sr.Matches([0, 0, 1, 3, 3], [1, 2, 2, 4, 5]), "2 groups never meet"),
    "idle players": (sr.Matches([0, 1], [1, 2], players=25), "No matches for 22 players"),
    "no weight": (sr.Matches([0, 1], [1, 2], weight=[0, 0]), "cannot order"),
}


@pytest.mark.parametrize("case", DEGENERATE)
def test_degenerate_leagues(method, case, recwarn):
    matches, warning = DEGENERATE[case]
    covariates = np.random.default_rng(0).normal(size=(len(matches.players), 2))
    model = sr.rank(matches, covariates, method)
    assert np.isfinite(model.leaderboard(0.95).select("score", "lower", "upper").to_numpy()).all()
    assert 0 < model.win_probability(0, 1) < 1
    if method in SEQUENTIAL and "cycle" in case:
        assert np.ptp(model.scores_) > 0  # the later a result, the more it counts
    elif warning:
        assert any(warning in str(caught.message) for caught in recwarn.list)
    else:
        assert model.scores_[0] > model.scores_[1]


@settings(max_examples=25)
@given(data=st.data())
def test_any_small_league_gets_finite_centred_scores(method, data):
    n = data.draw(st.integers(2, 24))
    row = st.tuples(
        st.integers(0, n - 1),
        st.integers(1, n - 1),
        st.integers(-2, 2),
        st.sampled_from([0, 1, 1, 1000]),
        st.integers(-1, 1),
    )
    a, step, outcome, weight, home = np.array(data.draw(st.lists(row, min_size=1, max_size=40))).T
    matches = sr.Matches(a, (a + step) % n, outcome, players=n, weight=weight, home=home)
    covariates = np.random.default_rng(n).integers(0, data.draw(st.integers(1, 4)), (n, 2))
    result = sr.rank(matches, covariates, method).scores_
    assert np.isfinite(result).all()
    assert abs(result.mean()) < 1e-8 * max(1, np.abs(result).max())
