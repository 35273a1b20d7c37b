import numpy as np
import pytest
from scipy.special import expit

import specrank as sr
from tests.contests.leagues import teams


def test_chances_of_line_ups_are_near_the_truth():
    matches, truth = teams(contests=5_000)
    model, (a, b) = sr.rank(matches), np.arange(28).reshape(2, 7, 2)
    expected = expit(truth[a].sum(axis=1) - truth[b].sum(axis=1))
    chances = model.win_probability(a, b)
    assert np.abs(chances - expected).max() < 0.12
    assert model.forecast(sr.Matches.from_teams(a, b))["win"].to_numpy() == pytest.approx(chances)


@pytest.mark.parametrize("method", ["auto", "bt"])
@pytest.mark.parametrize("dated", [False, True])
def test_an_extra_player_is_worth_something(method, dated):
    rng = np.random.default_rng(0)
    skill, sizes = 1 + rng.normal(size=20) / 2, rng.integers(1, 4, (3_000, 2))
    sides = [np.split(rng.permutation(20)[: n + m], [n]) for n, m in sizes]
    gaps = np.array([skill[a].sum() - skill[b].sum() for a, b in sides])
    outcome, date = np.sign(expit(gaps) - rng.random(3_000)), np.arange(3_000) // 10
    matches = sr.Matches.from_teams(
        *zip(*sides, strict=True), outcome, date=date if dated else None
    )
    model = sr.rank(matches, method=method, **{"drift": 0.1} if dated and method == "auto" else {})
    assert np.abs(model.forecast(matches)["win"].to_numpy() - expit(gaps)).mean() < 0.035
    assert model.effects()["effect"][-1] == pytest.approx(skill.mean(), abs=0.15)


def test_shorter_line_ups_may_be_padded():
    padded = sr.Matches.from_teams([["A", None], ["A", "B"]], [["B", "C"], ["C", np.nan]])
    ragged = sr.Matches.from_teams([["A"], ["A", "B"]], [["B", "C"], "C"])
    assert padded.players.tolist() == ["A", "B", "C"]
    assert np.array_equal(*(sr.BradleyTerry(1.0).fit(m).scores_ for m in (padded, ragged)))


def test_a_player_twice_on_one_side_counts_once():
    with pytest.warns(sr.RankingWarning, match="first 'A' in row 1. They count once"):
        twice = sr.Matches.from_teams([["B"], ["A", "A"]], [["A", "C"], ["B", "C"]])
    once = sr.Matches.from_teams([["B"], ["A"]], [["A", "C"], ["B", "C"]])
    assert np.array_equal(*(sr.BradleyTerry(1.0).fit(m).scores_ for m in (twice, once)))


def test_inseparable_partners_are_named():
    a, b = [["Ana", "Bo"], ["Ana", "Bo"], ["Cy", "Ed"]], [["Cy", "Di"], ["Di", "Ed"], ["Bo", "Ana"]]
    with pytest.warns(sr.RankingWarning, match="only ever appear together.*'Ana'.*'Bo'"):
        sr.BradleyTerry(1.0).fit(sr.Matches.from_teams(a, b))


@pytest.mark.parametrize(
    ("a", "b", "message"),
    [
        ([["A", "B"], ["A", "B"]], [["C", "D"], ["C", "A"]], "Row 1 has 'A' on both sides"),
        ([["A"], []], [["B"], ["C"]], r"a\[1\] has no player"),
        ([{"A": 90}], [["B"]], "share of 90; it must be from 0 to 1"),
        ([["A"]], [["B"], ["C"]], "b has length 2"),
        ([], [], "no matches"),
    ],
)
def test_bad_line_ups(a, b, message):
    with pytest.raises(sr.InputError, match=message):
        sr.Matches.from_teams(a, b)


def test_the_error_of_one_more_player():
    rng, design = np.random.default_rng(0), np.zeros((500, 6))
    for row, (a, b) in zip(design, rng.integers(1, 4, (500, 2)), strict=True):
        row[rng.permutation(6)[: a + b]] = [1] * a + [-1] * b
    won = rng.random(500) < expit(design @ rng.normal(0.5, 0.5, 6))
    sides = ([np.flatnonzero(row == side) for row in design] for side in (1, -1))
    model = sr.BradleyTerry(0).fit(sr.Matches.from_teams(*sides, 2.0 * won - 1))
    effect, error = model.effects().select("effect", "std_error").row(0)
    chance = expit(design @ (model.scores_ + effect))
    covariance = np.linalg.inv(design.T * chance * (1 - chance) @ design)
    assert error == pytest.approx(covariance.mean() ** 0.5, rel=1e-3)


def test_an_update_does_not_take_a_line_up_for_a_player():
    model = sr.rank(sr.Matches.from_teams([["A", "B"], ["A", "C"]], [["C", "D"], ["B", "D"]]))
    with pytest.raises(sr.InputError, match="separator"):
        model.update(sr.Matches(["A / B"], ["C / D"]))
