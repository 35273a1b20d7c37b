"""Each kind of contest with the rest of the product."""

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal
from scipy.stats import kendalltau

import specrank as sr
from specrank.data.joining import joined
from specrank.data.matches import altered
from tests.contests.leagues import KINDS, conditioned, covered, races, teams

pytestmark = pytest.mark.filterwarnings("ignore::specrank.RankingWarning")
each_kind = pytest.mark.parametrize("kind", KINDS)
still_and_drifting = pytest.mark.parametrize("drift", [0.0, 0.7])
PINNED = {"own_scale": 1.0, "epsilon": 0, "schedule": False, "draws": "half", "reversion": 0}


@each_kind
def test_the_default_finds_the_order(kind):
    matches, truth = KINDS[kind]()
    assert kendalltau(sr.rank(matches).scores_, truth).statistic > 0.65


@pytest.mark.parametrize("kind", ["teams", "races", "context"])
@still_and_drifting
def test_intervals_cover(kind, drift):
    contests = 300 if kind == "races" else 2_000
    leagues = [KINDS[kind](100, contests, seed=seed, drift=drift) for seed in range(5)]
    assert 0.92 <= np.mean([covered(sr.rank(matches), truth) for matches, truth in leagues]) <= 0.98


@each_kind
def test_drift_is_found_and_followed(kind):
    matches, truth = KINDS[kind](contests=600 if kind == "races" else 4_000, drift=1.0)
    moving, still = sr.rank(matches), sr.rank(matches, drift=0)
    assert moving.info_["drift"] > 0
    assert kendalltau(moving.scores_, truth)[0] > kendalltau(still.scores_, truth)[0]
    assert moving.history([0], interval=0.9)["score"].n_unique() > 5


@each_kind
@pytest.mark.parametrize("method", ["auto", "btlr", "btgp"])
def test_covariates_score_newcomers(kind, method):
    matches, truth = KINDS[kind]()
    X = np.column_stack([truth, np.random.default_rng(0).normal(size=30)])
    low, high = sr.make_ranker(method).fit(matches, X).predict([[-1, 0], [1, 0]])
    assert 0.5 < high - low < 3


@each_kind
@still_and_drifting
def test_a_weight_is_a_repeat(kind, drift):
    matches = KINDS[kind](drift=drift)[0]
    counts = np.resize([1, 2, 3], len(matches))
    ranker = sr.HybridRank(**PINNED, drift=drift, activity=False)
    weighted = ranker.fit(altered(matches, weight=counts.astype(float))).scores_
    repeated = ranker.fit(matches[np.arange(len(matches)).repeat(counts)]).scores_
    assert_allclose(weighted, repeated, atol=0.02)


@each_kind
@still_and_drifting
def test_a_saved_model_is_whole(kind, drift, tmp_path):
    matches = KINDS[kind](drift=drift)[0]
    model = sr.rank(matches, drift=drift)
    model.save(tmp_path / "model")
    loaded = sr.load(tmp_path / "model")
    assert_frame_equal(loaded.leaderboard(0.9), model.leaderboard(0.9))
    assert_frame_equal(loaded.forecast(matches), model.forecast(matches))
    assert_allclose(loaded.update(matches[-9:]).scores_, model.update(matches[-9:]).scores_)


@each_kind
@still_and_drifting
def test_an_update_is_a_fresh_fit(kind, drift):
    matches = KINDS[kind](drift=drift)[0]
    ranker = sr.HybridRank(**PINNED, drift=drift, activity=False)
    updated = ranker.fit(matches[:-20]).update(matches[-20:]).scores_
    assert_allclose(updated, ranker.fit(matches).scores_, atol=0.01)


@each_kind
def test_a_backtest_sees_no_later_result(kind):
    matches = KINDS[kind](drift=0.7)[0]
    since, last = matches.date[len(matches) // 2], matches.date[-len(matches) // 4]
    other = KINDS[kind](drift=0.7, seed=1)[0]
    changed = joined(matches[matches.date <= last], other[other.date > last])
    ours, theirs = (sr.backtest(m, since=since) for m in (matches, changed))
    assert_frame_equal(*(table.filter(pl.col("date") <= last) for table in (ours, theirs)))
    assert ours["probability"].std() > 0.05


@each_kind
@still_and_drifting
def test_compare_and_the_report(kind, drift, tmp_path):
    matches = KINDS[kind](drift=drift)[0]
    summary = sr.compare(matches, n_splits=2).summary()
    assert {"auto", "bt"} <= set(summary["method"])
    assert summary["accuracy"].max() > 0.65
    sr.write_report(sr.rank(matches), tmp_path / "report.html")
    assert "nan" not in (tmp_path / "report.html").read_text("utf-8").lower().split()


@each_kind
def test_threads_change_nothing(kind):
    matches = KINDS[kind](300, 4_000 if kind == "races" else 20_000)[0]
    one, three = (sr.BradleyTerry(1.0, "auto", n_threads=n).fit(matches).scores_ for n in (1, 3))
    assert np.array_equal(one, three)


@pytest.mark.parametrize("league", [teams, conditioned])
@pytest.mark.parametrize("method", ["svd", "rc", "elo"])
def test_a_method_that_cannot_names_those_that_can(league, method):
    with pytest.raises(sr.InputError, match="can: auto, hybrid, bt, btlr, btgp"):
        sr.make_ranker(method).fit(league()[0])


@pytest.mark.parametrize("method", ["svd", "serial", "rc", "elo", "glicko2"])
def test_other_methods_take_races_as_pairs(method):
    matches, truth = races(contests=150)
    assert kendalltau(sr.make_ranker(method).fit(matches).scores_, truth).statistic > 0.65
