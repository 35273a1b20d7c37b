"""Looking into a file, and writing what was asked for."""

import csv
import gzip
import io
import json
import subprocess
import sys
import zipfile
from itertools import pairwise
from pathlib import Path

import pytest

import specrank as sr
from tests.cli.test_commands import COMMAND, rows, run

NAMES = ["x;=1+1", "=2+2", "a|b <i>", 'y; "@z']


@pytest.fixture
def matches(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = io.StringIO()
    dated = [(a, b, "2031-01-05") for a, b in pairwise(NAMES)]
    csv.writer(text).writerows([("winner", "loser", "date"), *dated])
    return write(text.getvalue())


def test_inspect_shows_the_reading_and_its_aliases_can_be_used(write, tmp_path):
    path = write(
        "home,away,home_goals,away_goals\nHerons,Otters,1,3\nWolves,Herons,0,0\nWolves.,Otters,2,1\n"
        "Wolves,Ｏtters,2,0\nOtters,Wolves,1,0\n"
        "Great Heron,Otters,1,0\nGreat Herons,Great Heron,1,0\n"
        '"Li, Bo",Otters,1,0\nBo Li,Herons,1,0\nGPT 3.5,Otters,1,0\nGPT 35,Herons,1,0\n'
    )
    shown = run("inspect", path, "-o", tmp_path / "aliases.csv").stdout
    for line in (
        "a = 'home', b = 'away'",
        "row 2: Otters beat Herons 3–1",
        "Wolves drew with Herons 0–0",
    ):
        assert line in shown
    merged = {
        row["alias"]: row["name"] for row in rows((tmp_path / "aliases.csv").read_text("utf-8"))
    }
    assert merged == {"Wolves.": "Wolves", "Ｏtters": "Otters", "Li, Bo": "Bo Li"}
    again = run("inspect", path, "--aliases", tmp_path / "aliases.csv").stdout
    assert ("among 8 players" in again, "No name looks like another" in again) == (True, True)


@pytest.mark.filterwarnings("always")
def test_inspect_tells_of_an_unused_neutral_column(write):
    path = write("team1,team2,score1,score2,neutral\nAl,Bo,2,1,0\nBo,Cy,0,1,1\nCy,Al,3,1,0\n")
    assert "--neutral neutral" in run("inspect", path).stderr
    assert "Note" not in run("inspect", path, "--neutral", "neutral").stderr


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("winner,loser,score\nAl,Bo,2-5 RET\nBo,Cy,6-3\nAl,Cy,6-1\nCy,Bo,7-5\n", "Bo beat Cy 6–3"),
        ("winner,loser,margin\nAl,Bo,0\nBo,Cy,4\nCy,Bo,3\nAl,Bo,2\n", "Bo beat Cy by 4"),
        (
            "team,opponent,venue,result,home_score,away_score\n"
            "Al,Bo,N,W,1,4\nAl,Bo,A,W,1,3\nAl,Bo,H,W,4,1\nAl,Cy,A,L,2,0\nAl,Di,H,L,1,3\n",
            "Al beat Bo 3–1",
        ),
    ],
)
def test_inspect_invents_no_margin(text, second, write):
    assert f"row 2: Al beat Bo\n  row 3: {second}\n" in run("inspect", write(text)).stdout


def test_inspect_keeps_generations_apart(write):
    path = write("winner,loser\nAl Moss Jr.,Bo\nAl Moss Sr.,Bo\nAl Moss Jr,Bo\nAl Moss Jr.,Cy\n")
    shown = run("inspect", path).stdout.split("may be one player:")[1]
    assert "'Al Moss Jr' and 'Al Moss Jr.'" in shown
    assert "Sr" not in shown


def test_inspect_does_not_count_how_often_the_winner_won(write):
    shown = run("inspect", write("winner,loser,score\nAl,Bo,3-1\nBo,Cy,2-0\n")).stdout
    assert ("Al beat Bo 3–1" in shown, "Side a won" in shown) == (True, False)


def test_inspect_a_square_table(write):
    assert (
        "A won 2, drew 1 and lost 0 against B"
        in run("inspect", write(",A,B\nA,,2.5\nB,½,\n")).stdout
    )


def test_each_ending_writes_its_format(matches):
    for ending in ("xlsx", "md", "jsonl", "tsv", "csv.gz", "jsonl.gz"):
        assert "Note" not in run("rank", matches, "-o", f"board.{ending}").stderr
    lines = Path("board.jsonl").read_bytes()
    assert [json.loads(line)["player"] for line in lines.splitlines()] == NAMES
    assert gzip.decompress(Path("board.jsonl.gz").read_bytes()) == lines
    assert (
        gzip.decompress(Path("board.csv.gz").read_bytes()).decode() == run("rank", matches).stdout
    )
    assert Path("board.tsv").read_text().startswith("rank\tplayer\t")
    table = Path("board.md").read_text().splitlines()
    assert (table[1][:13], r"| a\|b \<i\> |" in table[4]) == ("| ---: | :---", True)
    assert sr.read_players("board.xlsx").ids.tolist() == NAMES
    assert b"<f>" not in zipfile.ZipFile("board.xlsx").read("xl/worksheets/sheet1.xml")


@pytest.mark.filterwarnings("always")
def test_an_unknown_ending_is_said_aloud(matches):
    assert (
        "'.xls' is no known ending, so it holds CSV" in run("rank", matches, "-o", "b.xls").stderr
    )
    assert "It holds json" in run("rank", matches, "-o", "b.csv", "-f", "json").stderr


@pytest.mark.parametrize("format", ["csv", "tsv"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_no_cell_is_a_formula_however_it_is_split(matches, format, delimiter):
    text = run("rank", matches, "-f", format).stdout
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]
    assert not [cell for cell in cells if cell.strip(' "').startswith(("=", "+", "@"))]


@pytest.mark.parametrize("flag", ["--players", "--aliases"])
def test_an_input_under_the_home_folder_is_not_overwritten(matches, flag, monkeypatch, tmp_path):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    Path("p.csv").write_text("player,age\n=2+2,3\n")
    for given, output in (("~/p.csv", "p.csv"), ("p.csv", "~/p.csv")):
        assert (
            "would overwrite"
            in run("rank", matches, f"{flag}={given}", "-o", output, status=1).stderr
        )
    assert Path("p.csv").read_text() == "player,age\n=2+2,3\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs /dev")
@pytest.mark.parametrize("path", ["/dev/stdout", "/dev/fd/1"])
def test_standard_output_by_name_is_appended_to(matches, path):
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        subprocess.run([*COMMAND, "rank", matches, "-o", path], stdout=log, check=True)
    assert Path("log").read_text().startswith("earlier\nrank,player")


@pytest.mark.parametrize("format", ["csv", "table", "json", "parquet", "xlsx"])
def test_a_league_column_that_looks_like_a_pattern(write, tmp_path, format):
    path = write("^s$,winner,loser\n1,x,y\n2,y,x\n")
    assert "Wrote" in run("rank", path, "--by", "^s$", "-f", format, "-o", tmp_path / "out").stderr


def test_a_model_in_the_home_folder(matches, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    ranked = run("rank", matches, "--save", "m.specrank", "--format", "csv")
    assert run("rank", "~/m.specrank", "--format", "csv").stdout == ranked.stdout


@pytest.mark.filterwarnings("always")
def test_compare_tries_only_the_methods_that_take_teams(write):
    games = "A,B,C,D\nA,C,B,D\nB,C,A,D\nA,D,B,C\n" * 6
    result = run("compare", write("winner1,winner2,loser1,loser2\n" + games), "--n-splits", "2")
    assert "hybrid" in result.stdout
    assert "failed" not in result.stderr


@pytest.mark.filterwarnings("always")
def test_neutral_ground_in_a_file_of_pairs(write, tmp_path):
    games = "Ana,Bo,2,1,false\nBo,Ana,2,1,false\nAna,Bo,1,0,true\nAna,Bo,0,1,true\n" * 20
    results, model = write("team1,team2,score1,score2,neutral\n" + games), tmp_path / "m.specrank"
    assert "--neutral" not in run("rank", results, "--ignore", "home").stderr
    run("rank", results, "--neutral", "neutral", "--save", model)
    pairs = write("team1,team2,neutral\nAna,Bo,true\nAna,Bo,false\n", "pairs.csv")
    assert "say --home" in run("versus", model, pairs).stderr
    chances = [float(r["probability"]) for r in rows(run("versus", model, pairs, "--home").stdout)]
    expected = sr.load(model).win_probability("Ana", "Bo", home=[0, 1])
    assert chances == pytest.approx(expected, abs=1e-4)
    assert chances[1] > chances[0] + 0.2
