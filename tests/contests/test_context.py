import numpy as np
import pytest
from numpy.testing import assert_allclose

import specrank as sr
from tests.contests.leagues import conditioned


def with_context(matches, context):
    return sr.Matches(matches.a, matches.b, matches.outcome, context=context)


@pytest.mark.parametrize("drift", [0.0, 0.7])
def test_effects_are_found_and_scores_are_at_equal_context(drift):
    matches, truth = conditioned(contests=6_000, drift=drift, bias=1 - drift)
    model = sr.rank(matches)
    effects = model.effects()[-2:]
    assert effects[:, 0].to_list() == ["rest", "noise"]
    assert (
        np.abs(effects["effect"].to_numpy() - [0.3, 0]) < 3 * effects["std_error"].to_numpy()
    ).all()
    assert np.polyfit(truth, model.scores_, 1)[0] == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_units_do_not_matter(unit):
    matches = conditioned()[0]
    plain, scaled = (sr.rank(with_context(matches, u * matches.context)) for u in (1, unit))
    assert_allclose(scaled.scores_, plain.scores_, atol=1e-4)
    assert_allclose(unit * scaled.effects()["effect"], plain.effects()["effect"], atol=1e-4)


def test_a_forecast_uses_the_context_by_name():
    model = sr.BradleyTerry(1.0).fit(conditioned()[0])
    chances = model.forecast(sr.Matches([0, 0], [1, 1], context={"noise": [0, 0], "rest": [0, 2]}))
    level, rested = np.log(chances["win"] / chances["loss"])
    assert rested - level == pytest.approx(2 * model.effects()["effect"][0])
    assert chances["win"][0] == pytest.approx(model.win_probability(0, 1))


@pytest.mark.parametrize(
    ("context", "message"),
    [([1.0, np.nan], "finite"), ([1, 2, 3], "context has"), ("ab", "context")],
)
def test_a_bad_context(context, message):
    with pytest.raises(sr.InputError, match=message):
        sr.Matches([0, 1], [1, 2], context=context)


def test_an_outlier_does_not_hide_the_effect():
    matches = conditioned(20, 1_500)[0]
    rest, effects = matches.context[:, 0].copy(), []
    for rest[0] in (0, 1e6 * matches.outcome[0]):
        model = sr.rank(sr.Matches(matches.a, matches.b, matches.outcome, context={"rest": rest}))
        effects.append(model.effects()["effect"][0])
    assert effects[1] == pytest.approx(effects[0], rel=0.01)
