"""Live ratings in SQLite: the same answers, and nothing lost."""

import json
import multiprocessing
import shutil
import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import specrank as sr
from specrank.data.matches import entries_of
from tests.cli.test_commands import rows, run
from tests.helpers import league, rows_of
from tests.live.test_filter import board, results
from tests.live.writers import killed_writers

FIXTURES = Path(__file__).parents[1] / "fixtures" / "live-1"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "club.db"


def sql(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)


def enter(live, result):
    sides, outcome, date, home = result
    if len(sides) > 2:
        return live.add_ranking(sides, date=date)
    return live.add(*sides, outcome, date=date, home=home)


@settings(max_examples=25)
@given(st.lists(results(), min_size=2, max_size=8), st.data())
def test_a_file_is_as_memory_and_undoing_is_never_having_added(tmp_path_factory, played, data):
    path, memory, without = tmp_path_factory.mktemp("live") / "club.db", sr.Live(), sr.Live()
    wrong = data.draw(st.integers(1, len(played)))
    for number, result in enumerate(played, 1):
        with sr.Live.open(path) as live:
            assert enter(live, result) == enter(memory, result)
        if number != wrong:
            enter(without, result)
    live = sr.Live.open(path)
    assert board(live).drop("group").equals(board(memory).drop("group"))
    groups = {*zip(board(live)["group"], board(memory)["group"], strict=True)}
    assert len(groups) == board(live)["group"].n_unique() == board(memory)["group"].n_unique()
    live.undo(number=wrong)
    assert board(live).equals(board(without))


def test_from_a_model(path):
    matches = sr.simulate(30, 1_200, drift=0.8).matches
    model = sr.rank(matches[:1_000])
    memory = sr.Live(model)
    for part in (matches[1_000:1_100], matches[1_100:]):
        sr.Live.open(path, model).add_many(part)
        memory.add_many(part)
    (live := sr.Live.open(path)).add(3, "a stranger")
    live.undo()
    assert board(live).equals(board(memory))
    assert rows_of(live.matches()) == rows_of(matches[1_000:])
    with pytest.warns(sr.RankingWarning, match="its log lacks"):
        sr.read_matches(path, quiet=True)
    with pytest.raises(sr.InputError, match="cannot start again"):
        sr.Live.open(path, sr.rank(matches))


def test_a_resent_result_counts_once(path):
    live = sr.Live.open(path)
    changes = live.add("Ana", "Bo", id="game 1", date="2024-01-01")
    live.add_ranking(["Bo", "Cy", "Ana"], id=2)
    assert live.add("Ana", "Bo", id="game 1", date="2024-01-02") == changes
    with pytest.raises(sr.InputError, match="Another result has the id"):
        live.add("Bo", "Ana", id="game 1")
    assert len(live.matches()) == 2
    assert live.undo("game 1")["Ana"] < 0
    assert live.add("Bo", "Ana", id="game 1")["Bo"] > 0
    with pytest.raises(sr.InputError, match="no result with the id '3'"):
        live.undo(3)


def test_the_log_comes_back_as_matches(path):
    m, live = league(extras=True)[0], sr.Live.open(path)
    m = sr.Matches(m.a, m.b, m.outcome, weight=m.weight, home=m.home, date=np.arange(500) + 0.5)
    live.add_many(m)
    for name in ("players", "a", "b", "outcome", "weight", "home", "date"):
        np.testing.assert_array_equal(getattr(live.matches(), name), getattr(m, name))
    np.testing.assert_array_equal(sr.rank(path).scores_, sr.rank(m).scores_)


def test_a_log_of_mixed_contests(path):
    live = sr.Live.open(path)
    live.add("b", "a", -1)
    live.add_ranking(["c", "a", "b"], [2, 1, None], date="2024-01-01")
    races = entries_of(log := live.matches())
    assert [*log.players[races.players]] == list("abacb")
    assert [*races.values] == [1, 2, 1, 2, np.inf]
    assert log.date.astype(str).tolist() == ["2024-01-01T00:00:00"] * 2
    live.add_ranking([["c", "d"], {"b": 0.5}, "a"], [2, 2, 1])
    with pytest.warns(sr.RankingWarning, match="Split 2 finishing orders"):
        log = live.matches()
    assert log.outcome.tolist() == [-1, 1, 1, 1, 1, 1]  # those who are last together are no pair
    assert sr.rank(log).leaderboard()["player"][0] == "a"


def test_names_stay_what_they_are(path):
    names = ["x'); DROP TABLE players; --", "Ana", "ana", "7", 7, "\0é😀", 2**62]
    sr.Live.open(path).add_ranking(names)
    live = sr.Live.open(path)
    assert np.all(np.diff([live.rating(name)[0] for name in names]) < 0)
    for name in ("\ud800", 2**70, 1.5):
        with pytest.raises(sr.InputError, match="cannot be kept"):
            live.add(name, "Ana")


def test_threads_may_write_at_once(path):
    shared = sr.Live.open(path)

    def add(k):
        (shared if k % 2 else sr.Live.open(path)).add("Ana", f"guest {k}")

    with ThreadPoolExecutor(6) as threads:
        list(threads.map(add, range(60)))
    assert shared.leaderboard()["wins"][0] == len(shared.matches()) == 60


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_forked_children_may_write(path):
    live, context = sr.Live.open(path), multiprocessing.get_context("fork")
    children = [context.Process(target=live.add, args=("Ana", k)) for k in range(4)]
    for child in children:
        child.start()
    for child in children:
        child.join()
    assert len(live.matches()) == 4


def test_killed_writers_lose_and_double_nothing(path):
    acknowledged, lost, doubled = killed_writers(path, writers=4, rounds=3)
    assert acknowledged > 0 == lost == doubled


def _spoil(path, at, data):
    with open(path, "r+b") as file:
        file.seek(at)
        file.write(data)


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda p: p.write_text("winner,loser\n"), "no database"),
        (lambda p: (p.unlink(), sql(p, "CREATE TABLE players (x)")), "another program's"),
        (lambda p: (p.unlink(), sql(p, "PRAGMA journal_mode=WAL; CREATE TABLE t (x)")), "another"),
        (lambda p: sql(p, "PRAGMA user_version = 2"), "newer specrank"),
        (lambda p: p.write_bytes(p.read_bytes()[:9_000]), "damaged"),
        (lambda p: _spoil(p, 4_096 * 3, b"\xff" * 4_096), "damaged"),
        (lambda p: sql(p, "UPDATE league SET fields = '{}'"), "damaged"),
        (lambda p: sql(p, "UPDATE players SET variance = -1"), "damaged"),
        (lambda p: sql(p, "DROP TABLE seats"), "damaged"),
    ],
)
def test_any_other_file_is_refused_and_left_alone(path, harm, message):
    sr.Live.open(path).add("Ana", "Bo")
    harm(path)
    before = path.read_bytes()
    with pytest.raises(sr.InputError, match=f"club.db.*{message}"):
        sr.Live.open(path).add("Ana", "Bo")
    assert {file: file.read_bytes() for file in path.parent.iterdir()} == {path: before}


def test_a_closed_or_missing_file(path):
    with sr.Live.open(path) as live:
        pass
    with pytest.raises(sr.InputError, match="closed"):
        live.add("Ana", "Bo")
    with pytest.raises(sr.InputError, match="folder exists"):
        sr.Live.open(path.with_name("nowhere") / "club.db")


@pytest.mark.parametrize("name", ["empty", "model"])
def test_files_of_format_1_open_whole(name, path):
    shutil.copy(FIXTURES / f"{name}.db", path)
    live, saved = sr.Live.open(path), json.loads((FIXTURES / "answers.json").read_text())[name]
    for player, rating in saved["ratings"]:
        assert live.rating(player) == pytest.approx(rating)
    assert len(live.matches()) == saved["matches"]
    assert live.add("Ana", "Bo", id="first") == pytest.approx(saved["first"])
    assert live.add("Bo", "Ana", 2, date="2026-01-01", home=1) == pytest.approx(saved["next"])
    live.undo()
    assert live.rating(saved["ratings"][0][0]) == pytest.approx(saved["ratings"][0][1])


def test_the_command_line(path):
    first = rows(run("record", path, "Ana", "Bo", "--date", "2024-01-01").stdout)
    assert {row["player"]: float(row["change"]) for row in first} == sr.Live().add("Ana", "Bo")
    run("record", path, "Ana+Cy", "Bo+C++", "--draw", "--separator", "/")
    assert "Took out result 2" in run("undo", path).stderr
    run("record", path, "Ana+Cy", "Bo + Di", "--margin", "3", "--home", "--id", "x")
    again = run("record", path, "Ana+Cy", "Bo+Di", "--margin", "3", "--home", "--id", "x")
    assert "nothing was added" in again.stderr
    run("record", path, "Cy", "Di", "--draw")
    live = sr.Live.open(path)
    assert live.matches().outcome.tolist() == [1, 3, 0]

    shown = rows(run("rank", path, "--live").stdout)
    assert [float(row["score"]) for row in shown] == live.leaderboard()["score"].to_list()
    fitted = rows(run("rank", path).stdout)
    assert [float(row["score"]) for row in fitted] == sr.rank(path).leaderboard()["score"].to_list()
    (chances,) = rows(run("versus", path, "Ana+Di", "a stranger").stdout)
    assert float(chances["probability"]) == live.win_probability([["Ana", "Di"]], "a stranger")[0]
    assert float(chances["draw"]) > 0
    assert len(rows(run("history", path, "Ana").stdout)) == 2
    run("report", path, "-o", page := path.with_name("club.html"))
    assert "Ana" in page.read_text("utf-8")


def test_the_command_line_with_numbered_players_and_no_dates(path):
    sr.Live.open(path).add_many(league(10, 60)[0])
    assert len(rows(run("history", path, 3).stdout)) > 5
    run("record", path, 3, 4, 77, "--places", "1,1,DNF")
    assert sr.Live.open(path).rating(77)[0] < 0


def test_a_slip_on_the_command_line_makes_no_file(path):
    for slip in (
        ["Ana"],
        ["Ana", "Ana"],
        ["Ana", "Bo", "--date", "x"],
        ["A", "B", "--places", "1"],
    ):
        run("record", path, *slip, status=1)
    run("undo", path, status=1)
    assert not path.exists()


@pytest.mark.parametrize("in_file", [False, True])
def test_an_id_is_one_player_as_a_number_and_as_text(path, in_file):
    model = sr.rank(sr.Matches([*"121"], [*"233"], category=[7, 7, 8]))
    live, spelled = sr.Live.open(path, model) if in_file else sr.Live(model), sr.Live(model)
    assert live.win_probability(1, 2, category="7") == spelled.win_probability("1", "2", category=7)
    changes = spelled.add("1", "2")
    assert live.add(1, 2) == pytest.approx({1: changes["1"], 2: changes["2"]})
    assert live.rating(1) == pytest.approx(spelled.rating("1"))
    assert len(live.leaderboard()) == 3


def test_saving_never_writes_over_a_log(path):
    sr.Live.open(path).add("Ana", "Bo")
    before = path.read_bytes()
    with pytest.raises(sr.InputError, match="is a database"):
        sr.rank(sr.Matches(["Ana"], ["Bo"])).save(path)
    assert path.read_bytes() == before
    path.write_bytes(before[:-10])
    with pytest.raises(sr.InputError, match="cut short"):
        sr.Live.open(path)


@pytest.mark.filterwarnings("ignore::specrank.RankingWarning")
@pytest.mark.parametrize("has_races", [False, True])
def test_a_log_suits_the_model_that_it_started_from(path, has_races):
    dates = ["2024-01-01", "2024-02-01"]
    model = sr.rank(
        sr.Matches.from_rankings([*"111222"], [*"ABCBAC"], [1, 2, 3] * 2, date=np.repeat(dates, 3))
        if has_races
        else sr.Matches([*"AB"], [*"BC"], date=dates)
    )
    (live := sr.Live.open(path, model)).add_ranking([*"CB"] if has_races else [*"CBA"])
    before = model.scores_[2]
    assert model.update(live.matches()).scores_[2] > before


def test_a_model_of_other_results_is_refused(path):
    sr.Live.open(path, sr.rank(sr.Matches([*"AB"], [*"BC"])))
    with pytest.raises(sr.InputError, match="cannot start again"):
        sr.Live.open(path, sr.rank(sr.Matches([*"BC"], [*"AB"])))
