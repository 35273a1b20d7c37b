"""The core's own checks, and what only shows in a separate process."""

import json
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse import csgraph, linalg
from scipy.special import expit

import specrank as sr
from specrank import _core
from specrank.data.contests import native
from tests.helpers import FIXED, assert_same_direction, league, run_python

IDS = np.array([0, 1], np.int32)


def sparse_comparisons(matches):
    shape, cells = (len(matches.players),) * 2, (matches.a, matches.b)
    weight = np.ones(len(matches)) if matches.weight is None else matches.weight
    net, total = (sparse.csr_array((v, cells), shape) for v in (weight * matches.outcome, weight))
    total = total + total.T
    total.data = 1 / np.maximum(total.data, 1)
    return (net - net.T).multiply(total).tocsr()


@pytest.mark.parametrize(
    ("n", "count"), [(2, 1), (7, 100_000), (3_000, 80_000), (70_000, 20_000), (140_000, 400_000)]
)
@pytest.mark.parametrize("extras", [False, True])
def test_product_equals_scipy(n, count, extras):
    matches, _ = league(n, count, extras=extras)
    table = _core.PairTable(native(matches), True, False, 2)
    table.average(table, 2)
    x = np.random.default_rng(0).normal(size=n)
    np.testing.assert_allclose(
        table.unit * table.power(x, 1, 2), sparse_comparisons(matches) @ x, atol=2e-5
    )


def test_a_large_league_in_floats_is_still_right():
    matches, _ = league(60_000, 900_000, extras=True)
    C = sparse_comparisons(matches)

    def apply(x):
        y = C @ (C.T @ (x - x.mean()))
        return y - y.mean()

    top = linalg.eigsh(
        linalg.LinearOperator(C.shape, apply, dtype=float), 1, v0=C.sum(axis=1), tol=1e-9
    )[1][:, 0]
    ours = sr.SVDRank(False).fit(matches).scores_
    assert_same_direction(ours, top * np.sign(top @ ours))

    model = sr.BradleyTerry(0.5).fit(matches)
    r = model.scores_
    p = expit(r[matches.a] - r[matches.b] + model.home_advantage_ * matches.home)
    slope = matches.weight * (p - (np.sign(matches.outcome) + 1) / 2)
    assert (
        np.abs(np.bincount(matches.a, slope) - np.bincount(matches.b, slope) + 0.5 * r).max() < 2e-3
    )
    np.testing.assert_array_equal(sr.BradleyTerry(0.5, n_threads=1).fit(matches).scores_, r)


@given(st.lists(st.tuples(st.integers(0, 29), st.integers(0, 29)), min_size=1, max_size=50))
def test_groups_equal_scipy(pairs):
    a, b = np.array(pairs, np.int32).T.copy()
    expected = csgraph.connected_components(
        sparse.coo_array((np.ones(len(a)), (a, b)), (30, 30)), False
    )[1]
    found = _core.MatchArrays(30, a, b, None, None, None).groups()
    np.testing.assert_array_equal(np.unique(found, return_inverse=True)[1], expected)


@pytest.mark.parametrize("count", [0, 10, 500_001])
def test_factorize(count):
    keys = np.random.default_rng(0).integers(count // 3 + 1, size=count) << 40
    codes, first_rows = _core.factorize(np.array_split(keys, 3), 2)
    np.testing.assert_array_equal(first_rows, np.sort(np.unique(keys, return_index=True)[1]))
    np.testing.assert_array_equal(keys[first_rows][codes], keys)


@given(st.lists(st.lists(st.none() | st.text("a\0é", max_size=30), min_size=1), min_size=1))
def test_texts_are_numbered_and_sorted_in_any_chunks(chunks):
    import polars as pl  # not above, since ThreadSanitizer loads this file

    parts = [pl.Series(["x", *chunk], dtype=pl.String)[1:] for chunk in chunks]
    column = pl.concat(parts, rechunk=False)
    texts = 2 * column.to_list()
    codes = _core.factorize([column, column], 2)[0]
    assert codes.tolist() == [list(dict.fromkeys(texts)).index(text) for text in texts]
    assert column.gather(_core.sorted_rows(column, 2)).equals(column.drop_nulls().sort())


def test_leagues_on_threads_equal_one_thread():
    matches, _ = league(12, 20_000)
    numbers = np.arange(20_000, dtype=np.int32) % 200
    one, three = (
        _core.rank_leagues(native(matches), numbers, 200, [_core.Options("bt")], threads)
        for threads in (1, 3)
    )
    np.testing.assert_array_equal([x.scores for x in one], [x.scores for x in three])
    np.testing.assert_allclose(
        one[7].scores, sr.BradleyTerry(1).fit(matches[7::200]).scores_, atol=1e-7
    )


def test_entry_points_check_sizes_and_bounds():
    outside = _core.MatchArrays(2, IDS, np.array([1, -5], np.int32), None, None, None)
    good = _core.MatchArrays(2, IDS[:1], IDS[1:], None, None, None)
    table, three = _core.PairTable(good, False, False, 1), np.ones(3)
    features, nothing = _core.Features(np.eye(3), 1), np.empty(0)
    prior = _core.Independent([2], np.ones(1))
    players = _core.PlayerEffects(np.empty(0, np.int64), prior)
    model, fixed = (
        _core.Model(players, None, [], 0, False),
        _core.Hyperprior([], nothing, np.eye(0), *[nothing] * 3),
    )
    stray, start = (
        _core.Hyperprior([5], np.ones(1), np.eye(1), *np.ones((3, 1))),
        _core.Position(*[nothing] * 3),
    )
    dated = _core.DatedArrays(good, np.zeros(1))
    periods = _core.cut_matches(good, np.zeros(1), 0.1, np.inf, 1)[0]

    def solve(compared=table, hyperprior=fixed, position=start):
        return _core.find_mode(compared, model, hyperprior, position, 1e-9, 0.01, False, 1)

    assert solve().position.scores[0] > 0
    for call in [
        lambda: _core.MatchArrays(2, IDS, IDS[:1], None, None, None),
        lambda: _core.MatchArrays(2, IDS, IDS, three, None, None),
        lambda: _core.PairTable(outside, False, False, 1),
        lambda: _core.PairTable(good, False, False, 0),
        lambda: _core.translate(IDS.copy(), IDS[:1], 1),
        lambda: outside.records(1),
        outside.groups,
        lambda: outside.agreement(np.ones(2), 0, 1),
        lambda: good.agreement(three, 0, 1),
        lambda: table.power(three, 1, 1),
        lambda: _core.svd_rank(table, False, three, 1e-9, 1),
        lambda: _core.serial_rank(table, features, 1.0, np.empty(0), 1e-9, 1),
        lambda: _core.covariate_svd_rank(table, features, np.eye(3), np.empty(0), 1e-9, 1),
        lambda: _core.canonical_pair(features, np.eye(2), features, np.eye(3), np.eye(3), 1e-9, 1),
        lambda: _core.walk_rank(table, False, 0.1, features, np.empty(0), 1e-9, 1),
        lambda: solve(position=_core.Position(three, nothing, nothing)),
        lambda: solve(position=_core.Position(nothing, nothing, three)),
        lambda: solve(hyperprior=stray),
        lambda: solve(_core.DuelArrays(outside, 1, None)),
        lambda: solve(_core.DuelArrays(outside, 1, periods)),
        lambda: _core.Independent([2], three),
        lambda: _core.Chain(np.array([0, 2]), three, three),
        lambda: _core.PlayerEffects(np.array([0, 1, 5]), prior),
        lambda: _core.PlayerColumns(features, nothing, players, _core.Independent([3], np.ones(1))),
        lambda: _core.MatchColumns(np.ones((2, 4), np.float32), [0, 5], prior),
        lambda: _core.DatedArrays(good, three),
        lambda: _core.cut_matches(outside, np.zeros(2), 0, 1, 1),
        lambda: _core.find_streaks(outside, None, table, 1),
        lambda: periods.nearest(np.array([0, 0]), np.array([9, 9]), three),
        lambda: _core.move_places(periods, good, np.eye(3), 1, 1, 1),
        lambda: _core.GameArrays(str, 2, np.array([0, 2], np.int32), *[None] * 10),
        lambda: _core.GameArrays(
            str, 2, np.array([0, 1], np.int32), np.array([0, 9, 2]), *[None] * 9
        ),
        lambda: _core.Filter([1.0], [1.0], [], np.eye(0)),
        lambda: dated.glicko2(three, three, three, 0.5, 0, False, 0, False),
        lambda: _core.count_experience(outside, np.zeros(2), 1, np.zeros((4, 2))),
        lambda: _core.rbf_expansion(np.eye(2), np.eye(3), 1.0, three, 1),
        lambda: _core.rank_leagues(good, np.array([4], np.int32), 1, [_core.Options("svd")], 1),
    ]:
        with pytest.raises(sr.InputError):
            call()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_native_work_and_the_gil_is_released():
    """The work would take days. Only another Python thread can send the signal that ends it."""
    code = """
import os, signal, threading, numpy as np, specrank as sr
from specrank import _core
from specrank.data.contests import native
signal.signal(signal.SIGINT, signal.default_int_handler)
matches = sr.simulate(3_000).matches
table = _core.PairTable(native(matches), False, False, 2)
threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    table.power(np.zeros(3_000), 2**31 - 1, 2)
except KeyboardInterrupt:
    print("stopped", sr.SVDRank().fit(matches).score(matches) > 0.7)
"""
    assert run_python(code) == "stopped True\n"


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_ten_thousand_fits_do_not_grow_memory():
    code = """
import json, sys, warnings, specrank as sr
warnings.simplefilter("ignore")
league, settings = sr.simulate(18, 100, n_covariates=2), list(json.loads(sys.argv[1]).items())
def pages_after(count):
    for i in range(count):
        name, fixed = settings[i % len(settings)]
        sr.make_ranker(name, **fixed).fit(league.matches, league.X)
    return int(open("/proc/self/statm").read().split()[1])
before = pages_after(3_000)  # Python's own caches take this long to fill
print(pages_after(10_000) - before)
"""
    untuned = {name: settings for name, settings in FIXED.items() if name != "auto"}
    assert int(run_python(code, json.dumps(untuned))) < 256  # 1 MB, or 100 bytes a fit
