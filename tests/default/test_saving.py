"""Whatever the default settles on can be saved, opened and updated."""

import numpy as np
import pytest

import specrank as sr


def reopened(model, folder):
    model.save(folder / "model.specrank")
    return sr.load(folder / "model.specrank")


@pytest.mark.parametrize("seed", [33, 40, 96])
def test_dated_races_whose_drift_ends_at_zero(seed, tmp_path):
    rng = np.random.default_rng(seed)
    races, skill = int(rng.choice([10, 30, 80])), rng.normal(size=12)
    fields = np.array([rng.permutation(12)[:6] for _ in range(races)])
    days = np.sort(rng.integers(700, size=races))
    skill = skill + (rng.normal(size=(700, 12)) * rng.choice([0, 0.03, 0.05])).cumsum(axis=0)
    places = (rng.gumbel(size=fields.shape) - skill[days[:, None], fields]).argsort().argsort() + 1
    matches = sr.Matches.from_rankings(
        np.arange(races).repeat(6), fields.ravel(), places.ravel(), date=days.repeat(6)
    )
    model = sr.rank(matches)
    assert reopened(model, tmp_path).leaderboard().equals(model.leaderboard())


def test_covariates_beside_a_fixed_scale(tmp_path):
    truth = sr.simulate(40, 400)
    model = sr.rank(truth.matches, truth.X, method="hybrid", own_scale=1.0)
    assert reopened(model, tmp_path).leaderboard().equals(model.leaderboard())


def test_moving_places_that_only_show_after_an_update():
    ladder = sr.simulate(200, 4_000, kind="like-plays-like", years=2).matches
    early = sr.simulate(200, 2_000, years=2).matches
    model = sr.rank(early, method="hybrid", schedule="moving")
    assert np.isfinite(model.update(ladder).scores_).all()
    assert model.info_["schedule_scale"] > 0
