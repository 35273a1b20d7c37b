"""Where like plays like, the default learns a player's level from whom they meet."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import eigsh
from scipy.stats import kendalltau

import specrank as sr
from specrank import _core
from specrank.data.contests import native
from specrank.data.rosters import among
from tests.pairing_rules import paired
from tests.rated_ladder import rated_ladder


def tau_and_coverage(model, truth):
    board = model.leaderboard(0.95).sort("player")
    covered = (board["lower"].to_numpy() < truth.skill) & (truth.skill < board["upper"].to_numpy())
    return kendalltau(model.scores_, truth.skill).statistic, covered.mean()


@pytest.mark.parametrize("n", [80, 400])
def test_places_are_the_top_eigenvectors(n):
    matches = sr.simulate(n, 10 * n, kind="like-plays-like").matches
    places = _core.find_places(_core.PairTable(native(matches), False, True, 2), 3, True, 2)
    values, roughness = places.values, places.roughness
    met = np.bincount(matches.a * n + matches.b, minlength=n * n).reshape(n, n)
    W = np.log2(1 + met + met.T)
    degree = W.sum(axis=1)
    root = np.sqrt(degree + degree.mean() / 15)
    project = np.eye(n) - np.outer(root, root) / (root @ root)
    expected = (
        np.linalg.eigh(project @ (W / np.outer(root, root)) @ project)[1][:, :-4:-1] / root[:, None]
    )
    for ours, theirs, rough in zip(values.T, expected.T, roughness, strict=True):
        assert abs(np.corrcoef(ours, theirs)[0, 1]) > 1 - 1e-4
        assert rough == pytest.approx(1 - ours @ W @ ours / (degree @ ours**2), abs=1e-5)


@pytest.mark.parametrize("shape", ["ladder", "narrow", "two camps", "two leagues"])
def test_a_large_leagues_places_span_the_top_eigenvectors(shape):
    n, rng = 21_000, np.random.default_rng(0)
    a = rng.integers(n, size=10 * n)
    steps = rng.integers(1, 300 if shape == "narrow" else 1_500, size=len(a))
    b = a + {"two camps": steps | 1, "two leagues": 2 * steps}.get(shape, steps)
    a, b = a[b < n], b[b < n]
    table = _core.PairTable(native(sr.Matches(a, b, players=n)), False, True, 2)
    values = _core.find_places(table, 12, True, 2).values
    W = sparse.csr_array((np.ones(2 * len(a)), (np.append(a, b), np.append(b, a))), (n, n))
    W.data = np.log2(1 + W.data)
    scale = (W.sum(axis=1) + W.sum() / n / 15) ** -0.5
    top = eigsh(W * scale * scale[:, None], 4, which="LA", tol=1e-5, v0=rng.random(n))[1]
    basis, expected = np.column_stack([np.ones(n), values]), scale[:, None] * top
    missed = np.linalg.lstsq(basis, expected, rcond=None)[1] / (expected**2).sum(axis=0)
    assert missed[:3].max() < 0.01
    assert np.array_equal(values, _core.find_places(table, 12, True, 1).values)


@pytest.mark.parametrize(("pairs", "step"), [(100, 1), (0, 2)])
def test_a_large_ladder_is_found_among_negative_eigenvalues(pairs, step):
    """Isolated pairs have them, and so do two camps that only play each other."""
    n, rng = 21_000, np.random.default_rng(0)
    a = rng.integers(n, size=3 * n)
    b = a + 1 + step * rng.integers(1_000 if pairs else 25, size=len(a))
    alone = np.repeat(n + 2 * np.arange(pairs), 20)
    matches = sr.Matches(np.append(a[b < n], alone), np.append(b[b < n], alone + 1))
    places = _core.find_places(_core.PairTable(native(matches), False, True, 2), 12, True, 2)
    assert places.values.shape[1] >= 5
    assert places.roughness[0] < 0.02


def test_a_player_stands_at_the_mean_of_their_opponents():
    matches = sr.simulate(80, 800, kind="like-plays-like").matches
    places = _core.find_places(_core.PairTable(native(matches), False, True, 2), 2, False, 2)
    met = np.bincount(matches.a * 80 + matches.b, minlength=6_400).reshape(80, 80)
    W = (met + met.T > 0) * (1 + np.log2(1 + ((met + met.T - 1) / 4) ** 2) / 2)
    root = np.sqrt(W.sum(axis=1) + W.sum() / 80 / 15)
    project = np.eye(80) - np.outer(root, root) / (root @ root)
    values, vectors = np.linalg.eigh(project @ (W / np.outer(root, root)) @ project)
    np.testing.assert_allclose(places.smoothness, values[:-3:-1] / max(values[-1], 15 / 16), 1e-4)
    for ours, theirs in zip(places.values.T, vectors.T[::-1], strict=False):
        assert abs(np.corrcoef(ours, W @ (theirs / root) / W.sum(axis=1))[0, 1]) > 1 - 1e-6


def test_an_era_is_not_taken_for_a_level():
    rng, count = np.random.default_rng(0), 20_000
    a, b = (np.arange(count) // 40 + rng.integers(100, size=count) for _ in "ab")
    a, b, skill = a[a != b], b[a != b], rng.normal(size=600)
    outcome = np.sign(skill[a] - skill[b] + rng.logistic(size=len(a)))
    matches = sr.Matches(a, b, outcome, date=np.arange(len(a)), players=600)
    ours, plain = (sr.rank(matches, schedule=schedule).scores_ for schedule in ("auto", False))
    assert np.abs(ours - plain).max() < 0.1


def test_winners_moving_up_say_which_way_is_up():
    """Among so few results, a ladder would otherwise often come out upside down."""
    for seed in range(10):
        truth = paired("challenge", seed)
        assert kendalltau(sr.rank(truth.matches[:200]).scores_, truth.skill).statistic > 0.3


@pytest.mark.parametrize(
    ("matches", "message"),
    [
        (sr.Matches([0], [1]), "schedule='moving' needs dated matches"),
        (sr.Matches.from_teams([[0, 1]], [[2, 3]], date=[1]), "only for matches between two"),
    ],
)
def test_places_move_only_between_two_players_with_dates(matches, message):
    with pytest.raises(sr.InputError, match=message):
        sr.rank(matches, schedule="moving")


def test_a_large_drifting_ladder_keeps_its_places():
    truth = sr.simulate(6_000, 240_000, kind="like-plays-like", drift=1.0)
    model = sr.rank(truth.matches, schedule="moving")
    assert kendalltau(model.scores_, truth.skill).statistic > 0.75


@pytest.mark.parametrize("kind", ["like-plays-like", "divisions"])
@pytest.mark.parametrize("years", [None, 2])
def test_ladders_are_ranked_and_covered(kind, years):
    truths = [
        sr.simulate(500, 5_000, kind=kind, years=years, random_state=seed) for seed in range(4)
    ]
    tau, coverage = np.mean(
        [tau_and_coverage(sr.rank(truth.matches), truth) for truth in truths], axis=0
    )
    assert tau > 0.78
    assert 0.85 < coverage < 0.99


@pytest.mark.parametrize("kind", ["like-plays-like", "divisions"])
def test_a_ladder_whose_players_climb_and_fall(kind):
    truth = sr.simulate(800, 20_000, kind=kind, drift=0.5)
    tau, coverage = tau_and_coverage(sr.rank(truth.matches, schedule="moving"), truth)
    assert tau > 0.77
    assert coverage > 0.8


@pytest.mark.parametrize("kind", ["uniform", "skewed", "knock-out", "regions"])
def test_a_schedule_that_says_nothing_costs_nothing(kind):
    truths = [sr.simulate(500, 5_000, kind=kind, random_state=seed) for seed in range(8)]
    ours, plain = (
        np.mean(
            [tau_and_coverage(sr.rank(t.matches, schedule=schedule), t) for t in truths], axis=0
        )
        for schedule in ("auto", False)
    )
    np.testing.assert_allclose(ours, plain, atol=0.02)


def test_the_setting_overrides_the_choice():
    ladder, regions = (
        sr.simulate(300, 3_000, kind=kind).matches for kind in ("like-plays-like", "regions")
    )
    assert not sr.rank(ladder, schedule=False).info_["schedule"]
    assert sr.rank(regions, schedule=True).info_["schedule_scale"] < 1


def test_newcomers_and_idle_players_on_a_ladder():
    truth = sr.simulate(600, 12_000, kind="like-plays-like")
    known = among(truth.matches, np.arange(400))
    matches = sr.Matches(known.a, known.b, known.outcome, players=401)
    model = sr.rank(matches, truth.X[:401])
    assert model.info_["schedule"]
    assert np.polyfit(model.predict(truth.X[400:]), truth.skill[400:], 1)[0] == pytest.approx(
        1, abs=0.4
    )
    board = model.leaderboard(0.95).sort("player")
    width = (board["upper"] - board["lower"]).to_numpy()
    assert width[400] > 2 * np.median(width)


@pytest.mark.parametrize("dated", [True, False])
def test_a_schedule_made_from_the_results_in_hand_adds_nothing(dated):
    truth = rated_ladder(300, 40, unseen_rounds=0, dated=dated)
    model = sr.rank(truth.matches)
    tau, covered = tau_and_coverage(model, truth)
    assert tau > tau_and_coverage(sr.rank(truth.matches, schedule=False), truth)[0] - 0.02
    assert covered > 0.9


@pytest.mark.parametrize("dated", [True, False])
def test_a_long_running_rated_ladder_keeps_its_scale_and_its_doubt(dated, tmp_path):
    truth = rated_ladder(400, 20, unseen_rounds=150, dated=dated)
    sr.rank(truth.matches).save(tmp_path / "model")
    model = sr.load(tmp_path / "model")
    tau, covered = tau_and_coverage(model, truth)
    assert tau > 0.8
    assert covered > 0.9
    assert model.scores_.std() == pytest.approx(truth.skill.std(), rel=0.3)


def test_a_drifting_ladder_gives_distant_players_their_true_chances(tmp_path):
    truth = sr.simulate(400, 8_000, kind="like-plays-like", drift=0.5, random_state=1)
    sr.rank(truth.matches, schedule="moving").save(tmp_path / "model")
    model = sr.load(tmp_path / "model")
    order = np.argsort(model.scores_)
    low, high = order[:100], order[-100:]
    true_chances = 1 / (1 + np.exp(truth.skill[low] - truth.skill[high]))
    assert model.info_["place_period"]
    assert model.win_probability(high, low).mean() == pytest.approx(true_chances.mean(), abs=0.03)
    assert tau_and_coverage(model, truth)[1] > 0.9
