import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar
from scipy.special import logit

import specrank as sr
from specrank.data.contests import as_pairs
from specrank.data.matches import entries_of
from tests.contests.leagues import covered, fields, races, skills


def scores(*columns, **options):
    return sr.BradleyTerry(1.0).fit(sr.Matches.from_rankings(*columns, **options)).scores_


@pytest.mark.parametrize("attrition", [False, True])
def test_forecasts_match_simulated_races(attrition):
    matches, truth = races(8, 3_000, 5, attrition=attrition)
    field = [6, 0, 3, 7, 2]
    table = sr.rank(matches).forecast(sr.Matches.from_rankings([0] * 5, field, [3, 1, 2, 5, 4]))
    luck = np.random.default_rng(0).gumbel(size=(100_000, 5))
    places = 1 + (-truth[field] - (-luck if attrition else luck)).argsort(axis=1).argsort(axis=1)
    assert table["player"].to_list() == field
    assert_allclose(table["win"], (places == 1).mean(axis=0), atol=0.02)
    assert_allclose(table["expected_place"], places.mean(axis=0), atol=0.08)


@pytest.mark.parametrize("attrition", [False, True])
@pytest.mark.parametrize(("drift", "finishers"), [(0, 12), (0.5, 12), (0, 7)])
def test_the_default_finds_from_which_end_places_are_settled(attrition, drift, finishers):
    matches = races(40, 300, 12, drift=drift, attrition=attrition)[0]
    field = entries_of(matches)
    places = np.where(field.values <= finishers, field.values, np.nan)
    date = matches.date[field.contests] if drift else None
    matches = sr.Matches.from_rankings(field.contests, field.players, places, date=date)
    assert sr.rank(matches).info_["attrition"] is attrition


def test_attrition_is_plackett_luce_upside_down():
    event, who, places = [0] * 4 + [1] * 3, list("ABCDDBA"), np.array([1, 2, 2, 4, 1, 2, 2])
    fits = [
        sr.HybridRank(own_scale=1, attrition=sign < 0).fit(
            sr.Matches.from_rankings(event, who, 5 + sign * places)
        )
        for sign in (1, -1)
    ]
    assert_allclose(fits[0].scores_, -fits[1].scores_, atol=1e-6)


def test_non_finishers_are_last_together_or_left_out():
    event, who = [0] * 4, list("ABCD")
    assert_allclose(scores(event, who, [1, 2, None, np.nan]), scores(event, who, [1, 2, 3, 3]))
    omitted = sr.Matches.from_rankings(event, who, [1, 2, 3, None], non_finishers="omit")
    with pytest.warns(sr.RankingWarning, match="No matches for 1 player"):
        found = sr.BradleyTerry(1.0).fit(omitted).scores_
    assert_allclose(found[:3], scores(event[:3], who[:3], [1, 2, 3]), atol=1e-6)


def test_a_top_k_list_puts_everyone_else_last():
    short = scores([0, 0, 1, 1], list("ABCD"), [1, 2, 1, 2], top_k=True)
    assert_allclose(short, scores([0] * 4 + [1] * 4, list("ABCDCDAB"), [1, 2, 3, 3] * 2))


def test_an_event_may_be_named_by_several_columns():
    event = np.array([[2020, 1], [2020, 1], [2021, 1], [2021, 1], [2021, 1]])
    assert len(sr.Matches.from_rankings(event, list("ABABC"), [1, 2, 3, 2, 1])) == 2


def test_a_second_place_in_one_event_is_announced():
    with pytest.warns(sr.RankingWarning, match="'A' at index 2. Only the best place counts"):
        twice = scores([0] * 4, list("ABAC"), [1, 2, 3, 4])
    assert_allclose(twice, scores([0] * 3, list("ABC"), [1, 2, 3]))


def test_races_of_ten_thousand():
    matches, truth = races(10_000, 4, 10_000)
    assert np.corrcoef(sr.rank(matches).scores_, truth)[0, 1] > 0.85
    pairs = as_pairs(matches)
    assert len(pairs) < 50 * 40_000
    assert pairs.weight.sum() == pytest.approx(2 * 40_000, rel=0.01)


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        (([0, 1], ["A", "B"], [1, 1]), {}, "No event has two players"),
        (([0, 0], ["A", "B"], [1]), {}, "lengths 2, 2 and 1"),
        (([0, 0], ["A", "B"], [1, 2]), {"date": [1, 2]}, "another date"),
        (([0, 0], ["A", "B"], [1, 2]), {"non_finishers": "first"}, "'last' or 'omit'"),
    ],
)
def test_bad_rankings(columns, options, message):
    with pytest.raises(sr.InputError, match=message):
        sr.Matches.from_rankings(*columns, **options)


def test_short_lists_of_many_are_not_taken_for_attrition():
    rng = np.random.default_rng(0)
    truth = rng.normal(size=300)
    tops = np.argsort(-truth - rng.gumbel(size=(100, 300)), axis=1)[:, :10].ravel()
    event, places = np.arange(100).repeat(10), np.tile(np.arange(10), 100)
    model = sr.rank(sr.Matches.from_rankings(event, tops, places, players=300, top_k=True))
    assert covered(model, truth).mean() > 0.9


def test_one_race_says_little():
    race = sr.Matches.from_rankings([0] * 100, range(100), range(100))
    model = sr.rank(race)
    assert model.win_probability(0, 50) < 0.8
    assert (np.diff(model.forecast(race)["win"]) < 0).all()


def test_a_missing_time_did_not_finish():
    times = np.array([61, "NaT", 60], "timedelta64[s]")
    assert_allclose(scores([0] * 3, list("ABC"), times), scores([0] * 3, list("ABC"), [2, 3, 1]))
    with pytest.raises(sr.InputError, match="Nobody has a place"):
        sr.Matches.from_rankings([0] * 3, list("ABC"), [None] * 3)


def test_a_new_list_leaves_out_the_models_players():
    old = sr.Matches.from_rankings([0, 0, 1, 1], list("ABCD"), [1, 2, 1, 2], top_k=True)
    model = sr.BradleyTerry(1.0).fit(old)
    model.update(sr.Matches.from_rankings([0, 0], list("BA"), [1, 2], top_k=True))
    whole = scores([0, 0, 1, 1, 2, 2], list("ABCDBA"), [1, 2] * 3, top_k=True)
    assert_allclose(model.scores_, whole, atol=1e-6)


def test_the_link_suits_the_model_as_it_is_updated_race_by_race():
    """Luck with heavy tails is not Plackett–Luce's, so the link has something to correct."""
    rng = np.random.default_rng(1)
    skill, dates = skills(rng, 30, 160, drift=0.6)
    field = fields(rng, 30, 160, 24)
    luck = rng.normal(size=field.shape) * rng.choice([0.3, 4], field.shape, p=[0.7, 0.3])
    shown = np.take_along_axis(skill, field, axis=1) + luck
    matches = sr.Matches.from_rankings(
        np.arange(160).repeat(24), field.ravel(), -shown.ravel(), date=dates.repeat(24), players=30
    )
    model = sr.rank(matches).set_params(warm_start=True).fit(matches[:112])
    ahead, behind = np.triu_indices(24, 1)
    chances = []
    for race in range(112, 160):
        order = field[race, np.argsort(-shown[race])]
        chances.append(model.win_probability(order[ahead], order[behind], date=dates[race]))
        model.update(matches[race : race + 1])
    odds = logit(np.concatenate(chances))
    best = minimize_scalar(lambda k: np.logaddexp(0, -k * odds).mean(), bounds=(0, 3)).x
    assert best == pytest.approx(1, abs=0.07)


def test_a_maximum_exists_just_if_chains_of_places_link_everyone():
    rng, linked = np.random.default_rng(0), []
    for _ in range(150):
        runners = np.array([rng.permutation(5)[:3] for _ in range(4)])
        places = np.where(rng.random((4, 3)) * [0, 1, 1] > 0.8, np.nan, [1, 2, 3])
        weights = np.append(1, rng.random(3) > 0.2)
        leads = np.eye(5)
        for field, own in zip(
            runners, np.nan_to_num(places, nan=9) * weights[:, None], strict=True
        ):
            leads[np.ix_(field, field)] += own[:, None] < own
        columns = np.repeat(range(4), 3), runners.ravel(), places.ravel()
        matches = sr.Matches.from_rankings(*columns, weight=weights.repeat(3), players=5)
        linked.append(np.linalg.matrix_power(leads, 4).all())
        if linked[-1]:
            assert np.abs(sr.BradleyTerry(0).fit(matches).scores_).max() < 10
        else:
            with pytest.raises(sr.InputError, match="never"):
                sr.BradleyTerry(0).fit(matches)
    assert 10 < sum(linked) < 140
