"""The commands and flags for dated leagues."""

import contextlib
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import specrank as sr
from tests.cli.test_commands import COMMAND, rows, run


@pytest.fixture
def dated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run(
        "simulate",
        "--n-players",
        40,
        "--n-matches",
        3_000,
        "--drift",
        0.8,
        "--turnover",
        0.5,
        "-o",
        "all.csv",
    )
    header, *lines = Path("all.csv").read_text().splitlines(keepends=True)
    Path("old.csv").write_text("".join([header, *lines[:-20]]))
    Path("new.csv").write_text("".join([header, *lines[-20:], "joiner,3,1,2024-12-31\n"]))
    return run("rank", "old.csv", "--save", "model")


def test_rank_says_when_and_a_pipe_keeps_everyone(dated):
    assert f"ranked as of {sr.load('model').info_['as_of']}" in dated.stderr
    assert len(rows(dated.stdout)) == 40
    assert "as of" not in run("rank", "old.csv", "--drift", 0).stderr
    flags = "--at", "2022-06-30", "--min-matches", 20, "--active-since", "2022-05-01", "-f", "json"
    board = sr.load("model").leaderboard(at="2022-06-30", min_matches=20, active_since="2022-05-01")
    assert (
        json.loads(run("rank", "model", *flags).stdout)
        == board.cast({"last_played": str}).to_dicts()
    )


@pytest.mark.skipif(sys.platform == "win32", reason="needs a terminal")
def test_a_terminal_leaves_out_the_long_retired(dated):
    def on_screen(*flags):
        screen, terminal = os.openpty()
        with subprocess.Popen(
            [*COMMAND, "rank", "model", *flags], stdout=terminal, stderr=terminal
        ):
            os.close(terminal)
            shown = b""
            with contextlib.suppress(OSError):
                while piece := os.read(screen, 4096):
                    shown += piece
        return shown.decode()

    last = sr.load("model").leaderboard()["last_played"]
    retired = ((last.max() - last).dt.total_days() > 365).sum()
    usual, everyone = on_screen(), on_screen("--all")
    assert f"Left out {retired} long retired players. See them with --all." in usual
    assert everyone.count("  202") == 40 == usual.count("  202") + retired


def test_update_history_and_versus(dated):
    expected = sr.load("model").update(sr.read_matches("new.csv"))
    done = run("update", "model", "new.csv")
    assert "Added 21 matches and 1 player; players are ranked as of 2024-12-31." in done.stderr
    assert sr.load("model").leaderboard().equals(expected.leaderboard())
    assert len(rows(done.stdout)) == 41
    history = rows(run("history", "model", 3, "joiner", "--interval", 0.9).stdout)
    assert [float(row["upper"]) for row in history] == pytest.approx(
        expected.history(["3", "joiner"], 0.9)["upper"].to_list()
    )
    chance = rows(run("versus", "model", 3, 4, "--date", "2021-01-01").stdout)[0]["probability"]
    assert float(chance) == pytest.approx(expected.win_probability("3", "4", "2021-01-01"))


def test_a_failed_update_leaves_the_model(dated, write):
    before = Path("model").read_bytes()
    assert "need them too" in run("update", "model", write("winner,loser\n1,2\n"), status=1).stderr
    run("update", "model", "new.csv", "--at", "1990-01-01", status=1)
    run("update", "model", "new.csv", "-o", "model", status=1)
    assert Path("model").read_bytes() == before


def test_backtest(dated):
    done = run("backtest", "all.csv", "--since", "2024-12-01", "-m", "elo", "--k", 30)
    expected = sr.backtest("all.csv", method="elo", since="2024-12-01", k=30)
    assert [float(row["probability"]) for row in rows(done.stdout)] == expected[
        "probability"
    ].to_list()
    assert f"Forecast {len(expected)} matches" in done.stderr


def test_a_league_that_starts_after_the_date_spares_the_others(write):
    path = write("cup,winner,loser,date\nold,A,B,2020-01-05\nnew,C,D,2023-02-01\n")
    done = run("rank", path, "--by", "cup", "--at", "2021-01-01", status=1)
    assert [row["player"] for row in rows(done.stdout)] == ["A", "B"]
    assert "Error in league 'new': --at is '2021-01-01', before the first match" in done.stderr


@pytest.mark.parametrize(("asked", "meant"), [("2022", "2022-12-31"), ("2024-02", "2024-02-29")])
def test_a_year_or_month_is_taken_at_its_end(dated, asked, meant):
    assert run("rank", "model", "--at", asked).stdout == run("rank", "model", "--at", meant).stdout
