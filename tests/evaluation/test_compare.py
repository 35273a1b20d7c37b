from itertools import product

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.stats import rankdata, wilcoxon

import specrank as sr
from specrank.evaluation.significance import p_values
from specrank.evaluation.splits import split
from tests.helpers import PREDICTING, fixed, league, rows_of

TRUTH = sr.simulate(60, 900, n_covariates=2)
DATED = sr.Matches(
    TRUTH.matches.a, TRUTH.matches.b, TRUTH.matches.outcome, date=np.arange(900) // 9
)


def test_splits_share_nothing():
    parts = split(DATED, "inference", 0, 5, 0.3, 0)
    assert sorted(rows_of(parts.train) + rows_of(parts.test)) == sorted(rows_of(DATED))
    assert len(parts.test) == 270
    parts = split(DATED, "prediction", 0, 5, 0.3, 0)
    assert (len(parts.known), len(parts.new)) == (42, 18)
    assert rows_of(parts.test) == [row for row in rows_of(DATED) if set(row[:2]) <= set(parts.new)]
    assert not set(parts.train.players) & set(parts.test.players)
    periods = [split(DATED, "forecast", i, 5, 0.3, 0) for i in range(5)]
    assert all(p.train.date.max() < p.test.date.min() for p in periods)
    assert sum(len(p.test) for p in periods) == 270


@pytest.mark.parametrize("task", ["inference", "prediction", "forecast"])
def test_metrics_equal_a_fit_by_hand(task):
    result = sr.compare(
        DATED, TRUTH.X, task=task, methods={"it": fixed("btlr")}, n_splits=2, truth=TRUTH.skill
    )
    parts, row = split(DATED, task, 1, 2, 0.3, 0), result.splits().row(1, named=True)
    model = fixed("btlr").fit(parts.train, TRUTH.X[parts.train.players])
    scores = model.predict(TRUTH.X[parts.test.players])
    calls = (scores[parts.test.a] - scores[parts.test.b]) * parts.test.outcome
    assert (row["accuracy"], row["upsets"]) == pytest.approx(
        (np.mean(calls > 0), np.sum(calls < 0))
    )
    assert row["log_loss"] == pytest.approx(
        np.log1p(np.exp(-calls)).mean(), abs=0.03 if task == "prediction" else 1e-9
    )
    assert row["kendall_tau"] > 0.3


def test_a_constant_ranking_scores_one_half():
    result = sr.compare(DATED, np.ones(60), methods=["btlr"], n_splits=2)
    assert result.summary()["accuracy"].to_list() == [0.5]


def test_default_methods_suit_the_task():
    matches, X = league(20, 100)
    assert set(sr.compare(matches, n_splits=1).summary()["method"]) == {
        "serial",
        "svd",
        "rc",
        "bt",
        "hybrid",
        "auto",
        "elo",
        "glicko2",
    }
    assert set(sr.compare(matches, X, task="prediction", n_splits=1).summary()["method"]) == set(
        PREDICTING
    )
    with pytest.raises(sr.InputError, match="svd cannot score unseen players"):
        sr.compare(matches, X, task="prediction", methods=["svd"])
    with pytest.raises(sr.InputError, match="needs dated matches"):
        sr.compare(matches, task="forecast")


def test_a_failing_method_is_reported_and_left_out():
    with pytest.warns(sr.RankingWarning, match="Left out svdc"):
        result = sr.compare(DATED, methods=["bt", "svdc"], n_splits=2)
    assert (result.summary()["method"].to_list(), list(result.errors)) == (["bt"], ["svdc"])


def test_wilcoxon_and_jobs():
    methods = {"good": fixed("bt"), "poor": fixed("rrc", length_scale=5)}
    result = sr.compare(DATED, TRUTH.X, methods=methods)
    good, poor = (result.splits().filter(method=name)["log_loss"] for name in methods)
    table = result.wilcoxon("log_loss")
    assert table["poor"][0] == pytest.approx(wilcoxon(good, poor, alternative="less").pvalue)
    assert table["poor"][0] < 0.05 < table["good"][1]
    assert result.plot().collections[0].get_array().ravel().tolist() == [False, True, False, False]
    parallel = sr.compare(DATED, TRUTH.X, methods=methods, n_jobs=2)
    assert parallel.splits().drop("fit_seconds").equals(result.splits().drop("fit_seconds"))
    assert "good" in repr(result)


def test_the_papers_league():
    truth = sr.simulate(200, kind="paper", skill_noise=0, sparsity=0.9, flip=0.2)
    matches, x = truth.matches, truth.X[:, 0]
    skill = np.sin(3 * np.pi * x) - 1.5 * x**2
    assert len({frozenset(row[:2]) for row in rows_of(matches)}) == len(matches) == 1_990
    ratio = matches.outcome / (skill[matches.a] - skill[matches.b])
    np.testing.assert_allclose(np.abs(ratio), 1)
    assert np.mean(ratio < 0) == pytest.approx(0.2, abs=0.03)


def test_pairings():
    leagues = {
        kind: sr.simulate(1_000, 10_000, kind=kind)
        for kind in ("uniform", "skewed", "like-plays-like", "knock-out")
    }
    played = {
        kind: np.bincount([*s.matches.a, *s.matches.b], minlength=1_000)
        for kind, s in leagues.items()
    }
    alike = {
        kind: np.corrcoef(s.skill[s.matches.a], s.skill[s.matches.b])[0, 1]
        for kind, s in leagues.items()
    }
    assert all(len(s.matches) == 10_000 for s in leagues.values())
    assert played["skewed"].max() > 10 * played["uniform"].max()
    assert abs(alike["uniform"]) < 0.05 < 0.8 < alike["like-plays-like"]
    assert np.corrcoef(played["knock-out"], leagues["knock-out"].skill)[0, 1] > 0.6
    assert len(sr.simulate(1_000_000, 100, kind="paper").matches) == 100


@pytest.mark.parametrize("method", ["svdk", "kcc", "btgp"])
def test_kernel_methods_recover_the_papers_skill(method):
    from scipy.stats import kendalltau

    truth = sr.simulate(1_000, kind="paper", flip=0.2)
    assert kendalltau(sr.rank(truth.matches, truth.X, method).scores_, truth.skill).statistic >= 0.9


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=9))
@example([1, 1, 1])
def test_wilcoxon_with_ties_equals_counting_every_sign(differences):
    differences = np.array(differences, float)
    kept = differences[differences != 0]
    ranks = rankdata(np.abs(kept))
    sums = [ranks[list(signs)].sum() for signs in product([False, True], repeat=len(kept))]
    table = p_values({"row": differences, "column": 0 * differences})
    assert table["column"][0] == pytest.approx(np.mean(sums >= ranks[kept > 0].sum()))


def test_wilcoxon_on_many_splits():
    differences = np.random.default_rng(0).integers(-4, 6, 300).astype(float)
    table = p_values({"row": differences, "column": 0 * differences})
    assert table["column"][0] == pytest.approx(wilcoxon(differences, alternative="greater").pvalue)
