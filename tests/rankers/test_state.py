"""A fitted model depends on what it was fitted to, and on nothing that happens afterwards."""

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

import specrank as sr
from tests.helpers import fixed, league

MATCHES, X = league()


def answers(model):
    return model.leaderboard(0.9).to_numpy().tolist(), model.win_probability(0, 1), model.info_


@pytest.mark.parametrize("method", ["svd", "rc", "bt", "auto"])
def test_saving_between_warm_fits_changes_nothing(method, tmp_path):
    noise = sr.Matches(MATCHES.a, MATCHES.b, np.random.default_rng(0).normal(size=500))
    saved, plain = (sr.make_ranker(method, warm_start=True).fit(noise) for _ in range(2))
    saved.save(tmp_path / "model")
    expected = answers(plain.fit(MATCHES))
    assert (
        answers(saved.fit(MATCHES)) == answers(sr.load(tmp_path / "model").fit(MATCHES)) == expected
    )


def test_a_warm_fit_says_nothing_of_the_old_matches():
    info = sr.AutoRank(warm_start=True).fit(MATCHES[:100]).fit(MATCHES).info_
    assert "held_out_accuracy" not in info
    assert (info["folds"], info["reason"]) == (0, "the choice made in an earlier fit was kept")


def test_settings_changed_after_a_fit_are_not_saved(tmp_path):
    model = fixed("svdc").fit(MATCHES, X).set_params(kernel="rbf")
    model.save(tmp_path / "model")
    assert answers(sr.load(tmp_path / "model")) == answers(fixed("svdc").fit(MATCHES, X))


def test_editing_what_a_model_returns():
    model, expected = sr.rank(MATCHES, X), answers(sr.rank(MATCHES, X))
    scores = model.scores_
    scores *= 400
    with pytest.warns(sr.RankingWarning, match="scores_ is a copy"):
        model.scores_ *= 400
    model.coef_[:] = 0
    model.info_["held_out_accuracy"].clear()
    assert answers(model) == expected


@pytest.mark.parametrize("form", ["frame", "columns", "arrays"])
def test_editing_the_matches_afterwards(form):
    def fitted():
        arrays = {"a": MATCHES.a, "b": MATCHES.b, "margin": MATCHES.outcome, "weight": np.ones(500)}
        arrays = {name: array.copy() for name, array in arrays.items()}
        frame = pd.DataFrame(arrays, copy=False)
        a, b, margin, weight = (
            frame[name] if form == "columns" else arrays[name] for name in arrays
        )
        matches = frame if form == "frame" else sr.Matches(a, b, margin, weight=weight, players=40)
        return sr.rank(matches, method="svd"), arrays

    model, arrays = fitted()
    arrays["weight"][:250], arrays["margin"][250:], arrays["a"][:] = 9, -1, 0
    assert answers(model) == answers(fitted()[0])


def test_editing_a_similarity_afterwards():
    similarity = X @ X.T
    model, twin = (sr.rank(MATCHES, K, "btgp", kernel="precomputed") for K in (similarity, X @ X.T))
    similarity[:] = np.eye(40)
    assert answers(model) == answers(twin)


@pytest.mark.parametrize("names", [np.arange(40), np.array([f"p{i:02}" for i in range(40)])])
@pytest.mark.parametrize("title", [None, "size"])
def test_a_series_keeps_its_index(names, title):
    matches = sr.Matches(names[MATCHES.a], names[MATCHES.b], MATCHES.outcome)
    shuffled = pd.Series(X[:, 0], names, name=title).sample(frac=1, random_state=0)
    ours, theirs = fixed("btlr").fit(matches, shuffled), fixed("btlr").fit(matches, X[:, 0])
    np.testing.assert_allclose(ours.scores_, theirs.scores_, atol=1e-9)
    np.testing.assert_allclose(
        ours.predict(shuffled), theirs.predict(shuffled.to_numpy()), atol=1e-9
    )
    by_label, in_order = (
        sr.compare(matches, methods=["bt"], n_splits=1, truth=truth).splits()["kendall_tau"][0]
        for truth in (shuffled, X[:, 0])
    )
    assert by_label == in_order


@pytest.mark.parametrize("method", sr.METHODS)
def test_scikit_learn_can_tell_whether_it_is_fitted(method):
    model = fixed(method).fit(MATCHES, X)
    check_is_fitted(model)
    with pytest.raises(NotFittedError):
        check_is_fitted(clone(model))


def test_a_series_that_counts_its_rows_is_keyed_by_them_too():
    backward = sr.Matches(MATCHES.a, MATCHES.b, MATCHES.outcome, players=np.arange(40)[::-1])
    ours, theirs = (
        fixed("btlr").fit(backward, pd.Series(X[:, 0])),
        fixed("btlr").fit(MATCHES, X[:, 0]),
    )
    np.testing.assert_allclose(ours.scores_[::-1], theirs.scores_, atol=1e-9)


def test_a_warm_start_does_not_keep_the_scale_of_a_league_without_upsets():
    perfect = sr.Matches(*np.triu_indices(40, 1), weight=np.full(780, 5))
    warm = sr.AutoRank(warm_start=True).fit(perfect).fit(MATCHES)
    assert warm.win_probability(0, 1) == pytest.approx(
        sr.rank(MATCHES).win_probability(0, 1), abs=0.01
    )
