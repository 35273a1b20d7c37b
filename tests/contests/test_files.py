import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import specrank as sr
from tests.cli.test_commands import run
from tests.io.test_cases import case

pytestmark = pytest.mark.filterwarnings("ignore::specrank.RankingWarning")
SIDES = [("AB", "CD"), ("AC", "BD"), ("DA", "BE"), ("EC", "AB"), ("BD", "CE"), ("AE", "DC")]
RACES = "Season,Round,Start,Driver,Team,Pos\n" + "".join(
    f"{season},{race},{4 - place},{driver},Team {place % 2},{place if place < 4 else 'DNF'}\n"
    for season, race, order in [(1, 1, "ABCD"), (1, 2, "BADE"), (2, 1, "CEAB"), (2, 2, "AEDC")]
    for place, driver in enumerate(order, 1)
)


def scores(matches):
    return sr.BradleyTerry(1.0).fit(matches).scores_


@pytest.mark.parametrize(
    ("header", "row", "flags"),
    [
        ("winner1_name,winner2_name,loser1_name,loser2_name", "{0},{1},{2},{3}", {}),
        (
            "team1_player1,team1_player2,team2_player1,team2_player2,score1,score2",
            "{2},{3},{0},{1},3,9",
            {},
        ),
        ("red_1,blue_1,red_2,blue_2,winner", "{0},{2},{1},{3},red", {}),
        ("winners,losers", "{0} / {1},{2}/{3}", {"separator": "/"}),
        ("w,x,y,z", "{0},{2},{1},{3}", {"winner": ["w", "y"], "loser": "x,z"}),
    ],
)
def test_line_ups(header, row, flags, write):
    text = "\n".join([header, *(row.format(*a, *b) for a, b in SIDES)])
    expected = sr.Matches.from_teams(*([list(sides[i]) for sides in SIDES] for i in (0, 1)))
    assert_allclose(scores(sr.read_matches(write(text), **flags)), scores(expected), atol=1e-6)


def test_lists_in_json(write):
    records = [
        {"winners": list(a), "losers": list(b[:n])}
        for n, (a, b) in zip([1, 2] * 3, SIDES, strict=True)
    ]
    expected = sr.Matches.from_teams(
        *([r[side] for r in records] for side in ("winners", "losers"))
    )
    assert_allclose(scores(sr.read_matches(write(json.dumps(records), "a.json"))), scores(expected))


@pytest.mark.parametrize("number", ["11", "11c", "11d"])
def test_the_doubles_cases(number):
    board = sr.rank(case(number)).leaderboard()
    assert (len(board), board["player"][0], board["losses"][0]) == (4, "Ila", 0)


def test_a_player_on_both_sides_names_the_row(write):
    with pytest.raises(sr.InputError, match=r"row 3.*both sides"):
        sr.read_matches(write("winners,losers\nA+B,C+D\nA+B,C+A\n"), separator="+")


@pytest.mark.parametrize(
    "flags", [{}, {"event": ["Season", "Round"], "player": "Driver", "position": "Pos"}]
)
def test_races(flags, write):
    places = np.tile([1, 2, 3, np.nan], 4)
    expected = sr.Matches.from_rankings(np.arange(4).repeat(4), list("ABCDBADECEABAEDC"), places)
    assert_allclose(scores(sr.read_matches(write(RACES), **flags)), scores(expected))


def test_context_is_used_only_if_asked_for(write):
    path = write("left,right,winner,left_words,right_words,rain\nA,B,left,9,2,1\nB,A,left,4,7,0\n")
    assert sr.read_matches(path).context is None
    matches = sr.read_matches(path, context=["left_words", "rain"])
    assert matches.context_names == ("words", "rain")
    assert matches.context.tolist() == [[7, 1], [-3, 0]]


def test_versus_takes_line_ups_and_gives_draws(write, tmp_path):
    rows = [f"{'+'.join(a)},{'+'.join(b)},{i % 3},1" for i, (a, b) in enumerate(SIDES)]
    path, saved = write("\n".join(["team1,team2,score1,score2", *rows])), tmp_path / "model"
    run("rank", path, "--separator", "+", "--save", saved)
    (found,) = json.loads(run("versus", saved, "A+B", "C+E", "--format", "json").stdout)
    expected = sr.load(saved).forecast(sr.Matches.from_teams([["A", "B"]], [["C", "E"]]))
    assert expected["draw"][0] > 0.1
    assert [found[name] for name in expected.columns] == pytest.approx(expected.row(0))


def test_the_real_files(real):
    doubles = sr.read_matches(real / "tennis/doubles.csv.gz")
    races = sr.read_matches(real / "nascar/cup.csv.gz")
    assert (len(doubles), len(races)) == (25_790, 2_822)
