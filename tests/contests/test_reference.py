"""Against dense NumPy, and against other programs' answers."""

from functools import partial

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import specrank as sr
from specrank.model.problem import Problem
from specrank.model.terms.conditions import usual_sizes
from specrank.rankers.bradley_terry import FreeScores
from tests.helpers import FIXED, fixed, league
from tests.reference import contests as dense

SIZE = 9


def random_teams(rng, count=40):
    """Unequal sides with shares, draws, weights, home and a context; and their dense design."""
    a, b, A = [], [], np.zeros((count, SIZE))
    for row in A:
        who = rng.permutation(SIZE)[: rng.integers(2, 7)]
        cut, shares = rng.integers(1, len(who)), rng.choice([0.25, 1.0], len(who))
        row[who] = np.where(np.arange(len(who)) < cut, shares, -shares)
        a.append(dict(zip(who[:cut].tolist(), shares[:cut], strict=True)))
        b.append(dict(zip(who[cut:].tolist(), shares[cut:], strict=True)))
    home, context = rng.integers(-1, 2, count), 50 * rng.normal(size=(count, 2))
    results, weight = rng.integers(-1, 2, count), rng.choice([0.5, 1, 3], count)
    matches = sr.Matches.from_teams(
        a, b, results, players=SIZE, weight=weight, home=home, context=context
    )
    return matches, np.column_stack([A, home, context, A.sum(axis=1)])


def random_races(rng, count=15):
    """With ties, non-finishers and weights."""
    events, rows, weights = [], [], rng.choice([0.5, 1, 3], count)
    for event, weight in enumerate(weights):
        who = rng.permutation(SIZE)[: rng.integers(2, SIZE + 1)]
        places = rng.choice([1, 2, 3, 4, 5, 6, np.inf], len(who))
        events.append((who, places))
        rows += [(event, *finisher, weight) for finisher in zip(who, places, strict=True)]
    event, player, place, weight = map(np.array, zip(*rows, strict=True))
    matches = sr.Matches.from_rankings(event, player, place, weight=weight, players=SIZE)
    return matches, dense.plackett_luce(SIZE, events, weights)


def derivatives_of(matches, draws):
    settings = {"alpha": 1.0, "draws": "davidson" if draws else "half"}
    posterior = FreeScores().posterior(Problem(matches, None, 1), settings)
    terms = [term.native(np.ones(1)) for term in posterior.effects]
    return partial(posterior.design.compared.derivatives, terms)


def random_loss(kind, rng):
    if kind == "orders":
        matches, reference = random_races(rng)
        return derivatives_of(matches, False), reference, SIZE
    matches, A = random_teams(rng)
    A[:, -3:] /= usual_sizes(matches)
    formula = dense.davidson if kind == "draws" else dense.wins
    reference = formula(A, matches.outcome, matches.weight)
    return derivatives_of(matches, kind == "draws"), reference, A.shape[1] + (kind == "draws")


@given(st.sampled_from(["wins", "draws", "orders"]), st.integers(0, 10**6))
def test_gradients_and_hessians(kind, seed):
    rng = np.random.default_rng(seed)
    ours, reference, size = random_loss(kind, rng)
    at, direction = rng.normal(size=(2, size))
    loss, gradient, hessian = reference(at)
    expected = loss, gradient, hessian.diagonal(), hessian @ direction
    for found, wanted in zip(ours(at, direction, 0), expected, strict=False):
        assert_allclose(found, wanted, rtol=1e-5, atol=1e-4)


@pytest.mark.parametrize("kind", ["wins", "draws", "orders"])
def test_the_noise_has_the_hessian_as_its_covariance(kind):
    rng = np.random.default_rng(1)
    ours, reference, size = random_loss(kind, rng)
    at, streams = rng.normal(size=size) / 2, rng.integers(0, 2**63, 8_000).tolist()
    noise = np.array([ours(at, at, stream)[-1] for stream in streams])
    hessian = reference(at)[2]
    scale = np.sqrt(np.outer(hessian.diagonal(), hessian.diagonal()))
    assert np.abs((noise.T @ noise / len(noise) - hessian) / scale).max() < 0.06


def half_widths(model):
    board = model.leaderboard(0.95).sort("player")
    return (board["upper"] - board["lower"]).to_numpy() / 2 / 1.959964


def centred_deviations(covariance):
    centring = np.eye(SIZE) - 1 / SIZE
    return np.sqrt((centring @ covariance[:SIZE, :SIZE] @ centring).diagonal())


@pytest.mark.parametrize("draws", ["half", "davidson"])
def test_teams_with_everything(draws):
    matches, A = random_teams(np.random.default_rng(0), 200)
    model, A = sr.BradleyTerry(alpha=0, draws=draws).fit(matches), A[:, :-1]
    formula = dense.davidson if draws == "davidson" else dense.wins
    precisions = np.zeros(A.shape[1] + (draws == "davidson"))
    theta, covariance = dense.mode(formula(A, matches.outcome, matches.weight), precisions)
    assert_allclose(model.scores_, theta[:SIZE] - theta[:SIZE].mean(), atol=1e-5)
    assert_allclose(half_widths(model), centred_deviations(covariance), rtol=1e-3)
    effects = model.effects()
    assert_allclose(effects["effect"][:3], theta[SIZE : SIZE + 3], rtol=1e-4)
    assert_allclose(effects["std_error"][:3], covariance.diagonal()[SIZE:][:3] ** 0.5, rtol=1e-3)
    assert_allclose(effects["effect"][3], theta[:SIZE].mean(), atol=1e-5)


def test_races_with_everything():
    matches, reference = random_races(np.random.default_rng(0), 30)
    model = sr.BradleyTerry(alpha=0.5).fit(matches)
    theta, covariance = dense.mode(reference, np.full(SIZE, 0.5))
    assert_allclose(model.scores_, theta, atol=1e-5)
    assert_allclose(half_widths(model), centred_deviations(covariance), rtol=1e-3)


@pytest.mark.parametrize("method", FIXED)
def test_teams_of_one_and_races_of_two_are_plain_matches(method):
    matches, X = league(matches=300)
    plain = sr.Matches(matches.a, matches.b, np.sign(matches.outcome), players=40)
    ones = sr.Matches.from_teams(plain.a[:, None], plain.b[:, None], plain.outcome, players=40)
    twos = sr.Matches.from_rankings(
        np.tile(np.arange(300), 2),
        np.append(plain.a, plain.b),
        np.append(-plain.outcome, plain.outcome),
        players=40,
    )
    expected = fixed(method).fit(plain, X).scores_
    assert_allclose(fixed(method).fit(ones, X).scores_, expected, atol=1e-9)
    assert_allclose(fixed(method).fit(twos, X).scores_, expected, atol=1e-4)


def by_name(model):
    return dict(zip(model.players_.tolist(), model.scores_, strict=True))


def test_nascar_2002(real):
    rows = pl.read_csv(real / "reference/nascar2002.csv").filter(pl.col("id") <= 83)
    matches = sr.Matches.from_rankings(rows["race"], rows["driver"], rows["position"])
    scores = by_name(sr.BradleyTerry(alpha=0).fit(matches))
    hunter = {"PJ Jones": 4.15, "Scott Pruett": 3.62, "Mark Martin": 2.08, "Dave Marcis": 0.03,
              "Dick Trickle": -0.31, "Joe Varde": -0.15}  # fmt: skip
    assert {name: round(scores[name] - scores["Austin Cameron"], 2) for name in hunter} == hunter


def test_pudding(real):
    matches = sr.read_matches(real / "reference/pudding.csv", quiet=True)
    model = sr.BradleyTerry(alpha=0, draws="davidson").fit(matches)
    expected = [0.22024, 0.15298, 0.17514, 0.13387, 0.37713]
    assert_allclose(model.scores_[1:] - model.scores_[0], expected, atol=6e-6)
    assert np.log(model.info_["nu"]) == pytest.approx(-0.29193, abs=6e-6)


def test_ice_hockey(real):
    rows = pl.read_csv(real / "reference/icehockey.csv")
    home = -rows["home.ice"].cast(int)
    matches = sr.Matches(rows["visitor"], rows["opponent"], rows["result"] - 0.5, home=home)
    model = sr.BradleyTerry(alpha=0).fit(matches)
    scores = by_name(model)
    assert scores["Denver"] - scores["Alaska Anchorage"] == pytest.approx(1.658061, abs=1e-6)
    assert_allclose(model.effects()["effect", "std_error"].row(0), [0.402899, 0.070868], atol=1e-6)


def test_the_style_of_answers(real):
    matches = sr.read_matches(real / "llm/style.csv.gz", context=["words", "lists"], quiet=True)
    effects = sr.BradleyTerry(alpha=0).fit(matches).effects()
    assert effects[:, 0].to_list() == ["words", "lists"]
    assert_allclose(effects["effect"], [0.00078342, -0.02249782], atol=1e-8)
    assert_allclose(effects["std_error"], [0.00032578, 0.0047197], rtol=2e-5)
