"""Results of one day that go together neither pass for drift nor hide it."""

import numpy as np
import pytest

import specrank as sr
from tests.steadiness import deviations_of


@pytest.mark.parametrize("weight", [1.5, 3, 25])
def test_heavy_rows_do_not_pass_for_drift(weight):
    truth = sr.simulate(100, 2_000, years=2)
    m = truth.matches
    model = sr.rank(sr.Matches(m.a, m.b, m.outcome, date=m.date, weight=np.full(len(m), weight)))
    assert model.info_["drift"] == 0
    assert np.abs(model.scores_ - sr.rank(m).scores_).max() < 0.2


def test_the_form_of_the_day_does_not_pass_for_drift():
    truth, rng = sr.simulate(100, 2_000, years=2), np.random.default_rng(0)
    m, skill = truth.matches, truth.skill
    lead = (skill[m.a] - skill[m.b] + rng.normal(size=len(m))).repeat(10)
    outcome = np.sign(lead + rng.logistic(size=len(lead)))
    model = sr.rank(sr.Matches(m.a.repeat(10), m.b.repeat(10), outcome, date=m.date.repeat(10)))
    assert model.info_["drift"] < 0.3
    assert np.corrcoef(model.scores_, skill)[0, 1] > 0.98


@pytest.mark.parametrize(("heats", "weight"), [(1, 2), (1, 100), (3, 1)])
def test_nor_do_heavy_races_or_the_heats_of_a_meeting(heats, weight):
    rng = np.random.default_rng(0)
    skill, fields = rng.normal(size=30), np.array([rng.permutation(30)[:6] for _ in range(400)])
    form = (skill[fields] + rng.normal(size=fields.shape) * (heats > 1)).repeat(heats, axis=0)
    places = (rng.gumbel(size=form.shape) + form).argsort()[:, ::-1].argsort() + 1
    races, days = np.arange(len(form)).repeat(6), np.sort(rng.integers(700, size=400))
    matches = sr.Matches.from_rankings(
        races,
        fields.repeat(heats, axis=0).ravel(),
        places.ravel(),
        date=days[races // heats],
        weight=np.full(len(races), weight),
    )
    assert np.corrcoef(sr.rank(matches).scores_, skill)[0, 1] > 0.95


def test_long_series_of_independent_games_do_not_hide_drift():
    covered = []
    for seed in range(5):
        rng, (a, b) = np.random.default_rng(seed), np.triu_indices(6, 1)
        skill = 2 * rng.normal(size=6) + 0.2 * rng.normal(size=(12, 6)).cumsum(axis=0)
        month, a, b = np.arange(12).repeat(200 * len(a)), np.tile(a, 2_400), np.tile(b, 2_400)
        outcome = np.sign(skill[month, a] - skill[month, b] + rng.logistic(size=len(a)))
        model = sr.rank(sr.Matches(a, b, outcome, date=np.datetime64("2020-01-01") + 30 * month))
        assert 0.4 < model.info_["drift"] < 1
        misses = np.abs(model.scores_ - skill[-1] + skill[-1].mean())
        covered.append(misses < 1.96 * deviations_of(model))
    assert np.mean(covered) > 0.85
