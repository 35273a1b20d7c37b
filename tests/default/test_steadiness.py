"""One match never turns a board over, and what should not matter does not."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import specrank as sr
from tests.contests.leagues import teams
from tests.helpers import league
from tests.pairing_rules import RULES, paired
from tests.steadiness import (
    after_one_more_win,
    after_shuffling_each_day,
    deviations_of,
    tiny_league,
    with_one_more_win,
)


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_one_more_win_never_lowers_the_winner_of_a_tiny_league(seed):
    assert after_one_more_win(tiny_league(seed), 2, seed)[:, 0].max() <= 0.02


@settings(max_examples=100)
@given(st.integers(0, 10**6))
def test_a_win_that_was_to_be_expected_moves_nobody_else_far(seed):
    matches = tiny_league(seed)
    model = sr.rank(matches)
    sides = [matches.a[0], matches.b[0]]
    side = 1 if model.scores_[sides[0]] >= model.scores_[sides[1]] else -1
    moves = np.abs(sr.rank(with_one_more_win(matches, 0, side)).scores_ - model.scores_)
    assert np.delete(moves / deviations_of(model), sides).max() <= 0.5


@pytest.mark.parametrize("rule", ["uniform", "ladder", "conferences", "swiss", "challenge"])
def test_one_more_win_in_an_ordinary_league(rule):
    fall, others = after_one_more_win(paired(rule, 0, dated=True).matches, 15).max(axis=0)
    assert fall <= 0.02
    assert others <= 0.5


def test_a_narrow_win_by_a_heavy_favourite_is_no_loss():
    truth = sr.simulate(30, 900)
    a, b, rng = truth.matches.a, truth.matches.b, np.random.default_rng(0)
    matches = sr.Matches(
        a, b, np.round(3 * (truth.skill[a] - truth.skill[b] + rng.logistic(size=900)))
    )
    model, row = sr.rank(matches), np.argmax(truth.skill[a] - truth.skill[b])
    assert model.info_["margins"]
    assert (
        sr.rank(with_one_more_win(matches, row, 1)).scores_[a[row]] > model.scores_[a[row]] - 0.02
    )


def test_one_upset_does_not_collapse_a_hierarchy():
    hierarchy = sr.Matches(*np.repeat(np.triu_indices(6, 1), 4, axis=1))
    before, after = (sr.rank(m) for m in (hierarchy, with_one_more_win(hierarchy, 4, -1)))
    assert after.info_["epsilon"] < 0.02
    assert np.ptp(after.scores_) > 0.6 * np.ptp(before.scores_)


@pytest.mark.parametrize("rule", ["matchmade", "challenge", "knockouts"])
def test_the_order_of_one_days_rows_changes_nothing(rule):
    assert after_shuffling_each_day(paired(rule, 0, dated=True).matches) < 0.01


def test_nor_where_scores_drift():
    assert after_shuffling_each_day(sr.simulate(100, 8_000, drift=2.0, years=0.2).matches) < 0.01


@pytest.mark.parametrize("by", ["a", "winner"])
def test_rows_sorted_by_player_are_not_taken_for_the_order_played(by):
    truth = sr.simulate(300, 3_000, kind="like-plays-like")
    m = truth.matches
    key = m.a if by == "a" else np.where(m.outcome > 0, m.a, m.b)
    model = sr.rank(m)
    moves = sr.rank(m[np.argsort(truth.skill[key], kind="stable")]).scores_ - model.scores_
    assert (np.abs(moves) / deviations_of(model)).max() < 0.5


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize("rule", RULES)
def test_scores_keep_their_scale_and_intervals_cover(rule, dated):
    found = []
    for seed in range(4):
        truth = paired(rule, seed, dated)
        model = sr.rank(truth.matches)
        scores, errors = model.scores_, np.abs(model.scores_ - truth.skill)
        found.append(
            (
                np.mean(errors < 1.96 * deviations_of(model)),
                scores @ truth.skill / (scores @ scores),
            )
        )
    covered, slope = np.mean(found, axis=0)
    assert 0.85 < covered < 0.98
    assert 0.75 < slope < 1.35


def test_large_teams_show_no_drift_where_there_is_none():
    for seed in range(3):
        matches = teams(200, 1_500, size=40, seed=seed, drift=1e-9)[0]
        assert sr.rank(matches).info_["drift"] < 0.1


@pytest.mark.parametrize("games", [30, 100, 125])
def test_a_chain_of_long_series_keeps_its_order(games):
    lower, wins = np.arange(29), np.random.default_rng(0).binomial(games, 0.6, 29)
    ends = np.r_[lower + 1, lower], np.r_[lower, lower + 1]
    model = sr.rank(sr.Matches(*ends, weight=np.r_[wins, games - wins]))
    assert np.corrcoef(model.scores_, np.arange(30))[0, 1] > 0.98


def test_a_knock_outs_extra_rounds_are_not_counted_twice():
    rng, rows = np.random.default_rng(0), []
    skill = 0.5 * rng.normal(size=256)
    left = rng.permutation(256)
    while len(left) > 1:
        a, b = left[::2], left[1::2]
        won = skill[a] - skill[b] + rng.logistic(size=len(a)) > 0
        left = np.where(won, a, b)
        rows.append([left, np.where(won, b, a)])
    assert sr.rank(sr.Matches(*np.hstack(rows))).scores_.std() < 1


def test_a_new_day_leaves_the_periods_where_they_were():
    matches = sr.simulate(300, 6_000, drift=0.5).matches
    models = [sr.rank(matches[:end], method="hybrid", drift=0.5) for end in (5_900, 6_000)]
    assert models[0].info_["as_of"] < models[1].info_["as_of"]
    assert models[0].info_["resolution"] == models[1].info_["resolution"]


@pytest.mark.parametrize("drift", [0.0, 0.5])
def test_a_large_league_is_the_same_with_its_rows_in_any_order(drift):
    matches = sr.simulate(2_000, 120_000, years=2, drift=drift, flip=0.1).matches
    model = sr.rank(matches)
    shuffled = sr.rank(matches[np.random.default_rng(0).permutation(len(matches))])
    assert shuffled.info_["epsilon"] == pytest.approx(model.info_["epsilon"], abs=1e-4)
    assert (np.abs(shuffled.scores_ - model.scores_) / deviations_of(model)).max() < 0.01


@pytest.mark.parametrize("rule", ["challenge", "matchmade", "knockouts"])
def test_undated_rows_may_be_newest_first(rule):
    matches = paired(rule, 0, dated=False).matches
    model = sr.rank(matches)
    assert (np.abs(sr.rank(matches[::-1]).scores_ - model.scores_) / deviations_of(model)).max() < 1


def test_a_ladder_dated_only_by_its_season_still_covers():
    covered = []
    for seed in range(4):
        m, skill = (truth := paired("matchmade", seed, dated=False)).matches, truth.skill
        model = sr.rank(sr.Matches(m.a, m.b, m.outcome, date=2 * np.arange(len(m)) // len(m)))
        covered.append(np.mean(np.abs(model.scores_ - skill) < 1.96 * deviations_of(model)))
    assert np.mean(covered) > 0.85


def test_one_mistyped_margin_does_not_rescale_the_league():
    m = league(20, 200)[0]
    model = sr.rank(m)
    best, worst = model.scores_.argmax(), model.scores_.argmin()
    more = sr.Matches(np.r_[m.a, best], np.r_[m.b, worst], np.r_[m.outcome, 1e6])
    assert (np.abs(sr.rank(more).scores_ - model.scores_) / deviations_of(model)).max() < 0.3
