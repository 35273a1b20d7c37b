"""Terms work with every observation, and say what the results cannot tell."""

from pathlib import Path

import numpy as np
import pytest

import specrank as sr
from specrank.data.contests import everyone_in
from specrank.data.matches import kind_of
from specrank.model import terms
from specrank.model.terms.term import Effect, MatchTerm, Scale
from tests.pairing_rules import study

CASES = Path(__file__).parents[1] / "fixtures" / "cases"


class Rivalry(MatchTerm):
    """An effect that the package does not have: players 0 to 9 rise on odd days."""

    name = "rivalry"

    @classmethod
    def of(cls, problem, design, form):
        term, matches = cls(), design.matches
        entries = everyone_in(matches)
        days = problem.timeline.times if design.periods else matches.date
        values = (entries.players < 10) * (days[entries.contests] % 2)
        is_race = kind_of(matches) == "races"
        term.values = design.columns([values if is_race else entries.sums(values * entries.values)])
        term.scales = [Scale("rivalry_scale", 2.0)]
        return term

    @staticmethod
    def effects(problem, settings, estimate, errors):
        return [Effect("rivalry", estimate.terms["rivalry"][0], errors.terms["rivalry"][0], 0.0)]


def contests(kind, drift, edge, count=4_000):
    """edge(day, field) is what is added to each player's strength."""
    rng, size = np.random.default_rng(0), {"teams": 4, "orders": 5}.get(kind, 2)
    day = np.arange(count) // 4
    skill = rng.normal(size=30) + drift * rng.normal(size=(count, 30)).cumsum(axis=0) / 38
    field = rng.random((count, 30)).argsort(axis=1)[:, :size]
    strength = np.take_along_axis(skill, field, axis=1) + edge(day[:, None], field)
    if kind == "orders":
        places = (-strength - rng.gumbel(size=field.shape)).argsort(axis=1).argsort(axis=1)
        return sr.Matches.from_rankings(
            np.arange(count).repeat(size),
            field.ravel(),
            places.ravel(),
            date=day.repeat(size),
            players=30,
        )
    lead = strength @ np.repeat([1, -1], size // 2) + rng.logistic(size=count)
    outcome = {"margins": np.ceil(2 * lead) - 0.5, "draws": np.sign(lead) * (np.abs(lead) > 0.5)}
    outcome = outcome.get(kind, np.sign(lead))
    if kind == "teams":
        return sr.Matches.from_teams(field[:, :2], field[:, 2:], outcome, date=day, players=30)
    return sr.Matches(
        *field.T, outcome, date=day, players=30, context={"noise": rng.normal(size=count)}
    )


@pytest.mark.parametrize("drift", [0, 1])
@pytest.mark.parametrize("kind", ["wins", "draws", "margins", "orders", "teams"])
def test_a_new_term_needs_nothing_but_its_own_class(kind, drift, tmp_path):
    matches = contests(kind, drift, lambda day, field: 0.8 * (field < 10) * (day % 2))
    terms.MATCH_TERMS.append(Rivalry)
    try:
        model = sr.rank(matches, drift="auto" if drift else 0)
        found = model.effects().filter(term="rivalry").row(0, named=True)
        model.save(tmp_path / "model")
        assert sr.load(tmp_path / "model").effects().equals(model.effects())
    finally:
        terms.MATCH_TERMS.remove(Rivalry)
    assert bool(model.info_["drift"]) == bool(drift)
    assert found["effect"] == pytest.approx(0.8, abs=3 * found["std_error"])
    assert found["std_error"] < 0.15


@pytest.mark.parametrize("kind", ["wins", "teams"])
def test_the_home_advantage_changes_beside_context_and_teams(kind):
    size = 4 if kind == "teams" else 2
    is_home = (np.arange(size) == 0) * 1.0
    matches = contests(kind, 1, lambda day, _: is_home * (1 - day / 4_000), 16_000)
    matches.home = np.ones(len(matches), np.int8)
    assert sr.rank(matches).home_advantage_ == pytest.approx(0.05, abs=0.17)
    assert sr.rank(matches, drift=0).home_advantage_ > 0.25


@pytest.mark.parametrize("size", [0.3, 0.6, 1.2])
def test_one_true_effect_among_twelve_is_covered(size):
    covered = [study(size, seed)[0] for seed in range(50)]
    assert np.mean(covered, axis=0)[0] >= 0.88
    assert 0.92 < np.mean(covered) < 0.98


def test_the_lizards_throats_matter(real):
    effects = sr.rank(real / "lizards/contest.csv", real / "lizards/predictors.csv").effects()
    effect, lower, upper = effects.filter(term="throat.PC3")["effect", "lower", "upper"].row(0)
    assert 0 < lower < effect < upper
    assert effect == pytest.approx(0.33, abs=0.15)


@pytest.mark.parametrize("method", ["auto", "bt"])
def test_a_handicap_that_follows_from_the_players_says_so(method):
    matches = sr.read_matches(CASES / "42-handicap.csv", context="stones")
    with pytest.warns(sr.RankingWarning, match="'stones' cannot be told from skill"):
        model = sr.rank(matches, method=method)
    assert model.effects()["std_error"].to_list() == [np.inf]


def test_so_does_a_home_side_that_never_travels():
    a, b = np.repeat(np.mgrid[:3, 3:6].reshape(2, -1), 5, axis=1)
    model = sr.rank(sr.Matches(a, b, np.resize([1, 1, -1], 45), home=np.ones(45)))
    with pytest.warns(sr.RankingWarning, match="'home advantage' cannot be told from skill"):
        model.effects()


def test_a_context_that_varies_between_the_same_players_does_not(recwarn):
    sr.rank(contests("wins", 0, lambda *_: 0, 300)).effects()
    assert not recwarn
