import json
import zipfile
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import specrank as sr
from specrank.rankers.base import fit_of
from tests.contests.leagues import KINDS
from tests.helpers import PREDICTING, league

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format-1"
FORMAT_2 = FIXTURES.with_name("format-2")
NEWCOMERS = {"player": ["new", "newer"], "size": [0.3, None], "colour": ["red", "unseen"]}


def fitted(method, **settings):
    """With labels, names, text covariates, gaps, draws, weights, home sides and dates."""
    played, X = league(12, 90, extras=True)
    ids = np.array([f"p{i}é" for i in range(12)])
    matches = sr.Matches(
        ids[played.a], ids[played.b], played.outcome,
        weight=played.weight, home=played.home, date=np.datetime64("2024-01-01") + np.arange(90),
    )  # fmt: skip
    size = [None, *X[1:, 0]]
    table = {
        "player": ids,
        "name": [f"={i}" for i in range(12)],
        "size": size,
        "colour": ["red", "blue"] * 6,
    }
    return sr.rank(matches, pl.DataFrame(table), method, **settings)


def answers(model, method):
    result = {
        "leaderboard": model.leaderboard().to_dict(as_series=False),
        "probability": model.win_probability("p1é", ["p2é", "p3é"], home=1).tolist(),
    }
    if method in PREDICTING:
        result["predictions"] = model.predict(NEWCOMERS).tolist()
        result["probability"].append(model.win_probability("new", "p1é", newcomers=NEWCOMERS))
    return result


@pytest.mark.parametrize("method", sr.METHODS)
def test_round_trip(method, tmp_path):
    model = fitted(method)
    model.save(tmp_path / "model")
    loaded = sr.load(tmp_path / "model")
    assert (type(loaded), loaded.get_params(), loaded.info_) == (
        type(model),
        model.get_params(),
        model.info_,
    )
    assert answers(loaded, method) == answers(model, method)
    assert loaded.leaderboard(0.9).equals(model.leaderboard(0.9))
    assert loaded.diagnostics() == model.diagnostics()
    model.save(tmp_path / "with intervals")
    assert sr.load(tmp_path / "with intervals").leaderboard(0.9).equals(model.leaderboard(0.9))


@pytest.mark.parametrize("method", sr.METHODS[:14])
def test_format_1_still_opens(method):
    """The files in this folder were written by release 1.0, and must never be written again."""
    model, expected = (
        sr.load(FIXTURES / f"{method}.specrank"),
        json.loads((FIXTURES / "answers.json").read_text())[method],
    )
    found = answers(model, method)
    board = pl.DataFrame(expected.pop("leaderboard"))
    assert_frame_equal(pl.DataFrame(found.pop("leaderboard"))[:, : board.width], board)
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, atol=1e-9)
    assert (model.leaderboard(0.95)["upper"] > model.leaderboard()["score"]).all()


def dated_answers(model):
    """As JSON holds them."""
    result = {
        "scores": model.leaderboard(0.9, at="2024-02-15").select("score", "upper").rows(),
        "history": model.history("p1é", 0.9).select("score", "upper").rows(),
        "probability": model.win_probability("p1é", ["p2é", "p3é"], "2025-01-01", home=1).tolist(),
    }
    if model.feature_names_:
        result["predictions"] = model.predict(NEWCOMERS).tolist()
    return result


@pytest.mark.parametrize("name", ["drifting", "svdk", "glicko2"])
def test_format_2_still_opens(name):
    """These too must never be written again."""
    found = dated_answers(sr.load(FORMAT_2 / f"{name}.specrank"))
    for part, values in json.loads((FORMAT_2 / "answers.json").read_text())[name].items():
        np.testing.assert_allclose(found[part], values, atol=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_format_2_holds_every_kind_of_contest(kind):
    model = sr.load(FORMAT_2 / f"{kind}.specrank")
    expected = json.loads((FORMAT_2 / "answers.json").read_text())[kind]
    found = model.forecast(KINDS[kind](8, 3, seed=1)[0])[:, -2:].rows()
    np.testing.assert_allclose(found, expected, atol=1e-7)


def format_3_models():
    """What that format's fixtures were saved from."""
    ladder = sr.simulate(40, 600, kind="like-plays-like", n_covariates=2)
    return {
        "drifting": fitted("hybrid", drift=1.0, activity=True),
        "ladder": sr.rank(ladder.matches, ladder.X),
        **{kind: sr.rank(make(8, 40)[0]) for kind, make in KINDS.items()},
    }


def format_3_answers(model):
    board, last = model.leaderboard(0.9), fit_of(model).matches[-2:]
    tables = (
        board["score", "upper"],
        model.effects()["effect", "upper"],
        model.forecast(last)[:, -2:],
    )
    return [value for table in tables for row in table.rows() for value in row]


@pytest.mark.parametrize("name", ["drifting", "ladder", *KINDS])
def test_format_3_still_opens(name):
    """Nor these."""
    folder = FIXTURES.with_name("format-3")
    expected = json.loads((folder / "answers.json").read_text())[name]
    np.testing.assert_allclose(
        format_3_answers(sr.load(folder / f"{name}.specrank")), expected, atol=2e-3
    )


@pytest.mark.parametrize("name", ["drifting", *KINDS])
def test_a_format_2_model_keeps_its_form_through_an_update_and_a_save(name, tmp_path):
    model = sr.load(FORMAT_2 / f"{name}.specrank")
    before, scores = model.info_, model.scores_
    model.update(fit_of(model).matches[-1:]).save(tmp_path / "model")
    after = sr.load(tmp_path / "model")
    assert all(after.info_[key] == before[key] for key in ("own_scale", "drift", "unit", "legacy"))
    assert 0 < np.abs(after.scores_ - scores).max() < 0.5
    assert after.leaderboard(0.9).equals(model.leaderboard(0.9))


def test_a_drifting_model_comes_back_whole(tmp_path):
    model = fitted("hybrid", drift=1.0, activity=True)
    model.save(tmp_path / "model")
    loaded = sr.load(tmp_path / "model")
    assert dated_answers(loaded) == dated_answers(model)
    more = sr.Matches(["p1é"], ["p2é"], [2], date=["2024-06-01"])
    assert dated_answers(loaded.update(more)) == dated_answers(model.update(more))


def test_a_format_1_model_can_be_updated():
    model = sr.load(FIXTURES / "auto.specrank")
    before = model.win_probability("p1é", "p2é")
    model.update(sr.Matches(["p1é"] * 5, ["p2é"] * 5, [3] * 5, date=["2024-06-01"] * 5))
    assert model.win_probability("p1é", "p2é") > before + 0.05


@pytest.mark.parametrize(
    "labels", [[3, 1, 2], ["007", "7", "\x1b\0"], [("a", 1), ("a", 2), ("b", 1)], [1, "1", 2.5]]
)
def test_labels_keep_their_types(labels, tmp_path):
    model = sr.rank(sr.Matches(labels[:2], labels[1:]))
    model.save(tmp_path / "model")
    assert sr.load(tmp_path / "model").players_.tolist() == model.players_.tolist()


def rewritten(target, change, method="hybrid"):
    folder = FORMAT_2 if method == "drifting" else FIXTURES
    with (
        zipfile.ZipFile(folder / f"{method}.specrank") as old,
        zipfile.ZipFile(target, "w") as new,
    ):
        members = {name: old.read(name) for name in old.namelist()}
        header = json.loads(members.pop("model.json"))
        change(header, members)
        for name, data in {"model.json": json.dumps(header), **members}.items():
            new.writestr(name, data)
    return target


def test_newer_format(tmp_path):
    path = rewritten(tmp_path / "model", lambda header, _: header.update(format=4))
    with pytest.raises(sr.InputError, match=r"format 4, from a newer specrank.*Upgrade"):
        sr.load(path)


def test_a_pickled_array_is_refused(tmp_path):
    np.save(tmp_path / "objects.npy", np.array([print], object))
    pickled = {"estimate.scores.npy": (tmp_path / "objects.npy").read_bytes()}
    with pytest.raises(sr.InputError, match="damaged"):
        sr.load(rewritten(tmp_path / "model", lambda _, members: members.update(pickled)))


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    (tmp_path / "model").write_text("old")

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np.lib.format, "write_array", full_disk)
    with pytest.raises(sr.InputError, match="No space left"):
        fitted("bt").save(tmp_path / "model")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def assert_refused_or_sound(path):
    try:
        model = sr.load(path)
        assert np.isfinite(model.leaderboard(0.9)["score"].to_numpy()).all()
        assert 0 <= model.win_probability(*model.players_[:2]) <= 1
        assert np.isfinite(model.predict(NEWCOMERS)).all()
        assert model._repr_html_()
    except sr.InputError:
        pass


@settings(max_examples=200)
@given(data=st.data())
def test_fuzzed_bytes(data, tmp_path):
    content = bytearray((FIXTURES / "hybrid.specrank").read_bytes())
    for _ in range(data.draw(st.integers(1, 3))):
        content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    (tmp_path / "model").write_bytes(
        content[: data.draw(st.sampled_from([None, None, -1, -99, 50]))]
    )
    assert_refused_or_sound(tmp_path / "model")


@settings(max_examples=400)
@given(data=st.data(), method=st.sampled_from(["auto", "svdk", "btlr", "drifting"]))
def test_fuzzed_contents(data, method, tmp_path):
    def change(header, members):
        if data.draw(st.booleans()):
            names = st.sampled_from(sorted(members))
            members[data.draw(names)] = members[data.draw(names)]
            members.pop(data.draw(names))
            return
        parent = header
        while (
            isinstance(parent[key := data.draw(st.sampled_from(list(parent)))], dict)
            and parent[key]
            and data.draw(st.integers(0, 5))
        ):
            parent = parent[key]
        parent[key] = data.draw(
            st.sampled_from([None, 0, -1, 7, float("nan"), "cv", "x", [], [1], {}, True])
        )

    assert_refused_or_sound(rewritten(tmp_path / "model", change, method))


def test_a_round_robin_whose_activity_says_nothing_opens_again(tmp_path):
    model = sr.rank(sr.Matches(*np.triu_indices(8, 1)), method="hybrid", activity=True)
    model.save(tmp_path / "model")
    assert sr.load(tmp_path / "model").leaderboard(0.9).equals(model.leaderboard(0.9))
