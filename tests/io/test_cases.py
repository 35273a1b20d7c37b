"""Small forms of files that people keep, which were once misread or refused."""

import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pytest

import specrank as sr
from tests.cli.test_commands import rows, run

CASES = Path(__file__).parents[1] / "fixtures" / "cases"


def case(number):
    return min(CASES.glob(f"{number}-*"))


def ranked(number, *flags):
    """Each player's wins, draws and losses from best to worst, and what was said."""
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        done = run("rank", case(number), "-m", "bt", "--alpha", 0.5, *flags)
    board = [
        f"{row['player']} {'-'.join(f'{float(row[c]):g}' for c in ('wins', 'draws', 'losses'))}"
        for row in rows(done.stdout)
    ]
    return ", ".join(board), done.stderr


@pytest.mark.parametrize(
    ("number", "board", "said"),
    [
        ("01", "Herons 3-0-0, Otters 1-0-2, Lynxes 0-0-2", "a = 'team', b = 'opponent'"),
        ("02", "Otters 4-0-0, Lynxes 1-0-2, Herons 0-0-3", "row 2: Otters beat Herons by 12"),
        ("03", "Ila 2-0-0, Oren 1-0-1, Pim 0-0-2", "overrules it in 2 rows"),
        ("03b", "Ila 2-0-0, Oren 1-0-1, Pim 0-0-2", "row 2: Ila beat Oren 3–1"),
        ("04", "Herons 2-0-0, Otters 1-0-1, Lynxes 0-0-2", "Herons beat Otters 101–88"),
        ("05", "Ila 3-0-0, Oren 2-0-2, Pim 0-0-3", "1 for a, 2 for b"),
        ("06", "nova 3.42-0-0.58, base 1.25-0-1.75, puny 0.33-0-2.67", "Read 5 matches"),
        ("06c", "Ila 4-1-0, Oren 2-1-1, Pim 0-0-5", "league points"),
        ("07", "Herons 2-0-0, Otters 1-0-1, Lynxes 0-0-2", "3 mirrored rows"),
        ("08", "Birch 88-0-32, Alder 41-0-38, Cedar 12-0-71", "Read 141 matches"),
        ("09", "Quartz 15-183-2, Slate 6-186-8, Tuff 3-183-14", "Read 300 matches"),
        ("10", "Alder 90-0-5, Birch 37-0-41, Cedar 4-0-85", "weight = 'wins'"),
        ("12", "Worst 2-0-0, Mid 2-0-1, Best 0-0-3", "--reverse"),
        ("13", "Lynxes 2-0-0, Otters 1-0-1, Herons 0-0-2", "--reverse"),
        ("14", "Ila 2-0-0, Oren 1-0-1, Pim 0-0-2", "Skipped 3 byes"),
        ("15", "Herons 2-0-0, Lynxes 0-1-1, Otters 0-1-1", "Read 3 matches"),
        ("16", "Ila 125-0-0, Quen 265-0-0, Oren 125-0-125", "--ignore weight"),
        ("18", "Otters 2-0-0, Lynxes 1-1-1, Herons 0-1-2", "row 1: Otters beat Herons 2–0"),
        ("19", "s04 2-0-0, s09 1-0-1, s11 0-0-2", "winner = 'candidate_chosen'"),
        ("19b", "s04 2-0-0, s09 1-0-1, s11 0-0-2", "winner = 'Won'"),
        ("20", "Ila 1-0-0, Pim 0-1-0, Oren 0-1-1", "a is at home"),
        ("21", "Ila 1-1-0, Oren 1-0-1, Pim 0-1-1", "½ for a draw"),
        ("22", "Ila 2-0-0, Oren 1-0-1, Pim 0-0-2", "row 2: Ila beat Oren"),
        ("22b", "Ila 2-0-0, Oren 1-0-1, Pim 0-0-2", "row 2: Ila beat Oren"),
        ("22c", "nova 1-1-0, base 1-0-1, puny 0-1-1", "row 1: nova beat base"),
        ("22d", "Herons 2-0-0, Otters 1-0-1, Lynxes 0-0-2", "Herons beat Otters 31–17"),
        ("22e", "Ila 2-1-0, Oren 2-1-1, Pim 0-0-3", "1 for a, 2 for b"),
        ("22f", "nova 3.05-0-0.95, base 3.82-0-3.18, puny 0.13-0-2.87", "97% of the win"),
        ("22g", "Ila 2-0-0, Oren 0-1-1, Pim 0-1-1", "row 2: Ila beat Oren"),
        ("23", "Herons 1-0-0, Otters 1-0-1, Lynxes 0-0-1", "80–71"),
        ("24", "Ila 1-0-0, Oren 1-0-1, Pim 0-0-1", "--day-first"),
        ("30b", "Ila 2-0-0, Oren 0-0-1, Pim 0-0-1", "row 2: Ila beat Oren"),
        ("31", "Ila 2-0-0, Oren 1-0-1, Pim 0-0-2", "differ only in case"),
        ("32", "Herons 2-0-0, Otters 1-0-1, Lynxes 0-0-2", "home = 'Wloc'"),
        ("33", "nova 1-1-0, base 1-0-1, puny 0-1-1", "Read 3 matches"),
        ("36", "Ila 2-0-0, Oren 1-0-1, Pim 0-0-2", "No margin for 1 match"),
        ("37", "Ila 1-0-0, Oren 1-0-1, Pim 0-0-1", "Read 2 matches"),
    ],
)
def test_read_right(number, board, said):
    found, stderr = ranked(number)
    assert set(board.split(", ")) <= set(found.split(", "))
    assert said in stderr


@pytest.mark.parametrize(
    ("number", "flags", "leader"),
    [
        ("04", "--score-a PTS --score-b PTS.3", "Herons 2-0-0"),
        ("04", "--a Visitor --b Home --score-a PTS --score-b PTS.3", "Herons 2-0-0"),
        ("07", "--keep-mirrored", "Herons 4-0-0"),
        ("12", "--reverse", "Best 3-0-0"),
        ("13", "--reverse", "Herons 2-0-0"),
        ("16", "--ignore weight", "Ila 1-0-0"),
        ("18", "--a Herons --b Otters --score-a 0 --score-b 2", "Otters 2-0-0"),
        ("18", "--a 1 --b 2 --score-a 3 --score-b 4", "Otters 2-0-0"),
        ("18", "--no-header --a 0 --b 1 --score-a 2 --score-b 3", "Otters 2-0-0"),
    ],
)
def test_with_flags(number, flags, leader):
    board, stderr = ranked(number, *flags.split())
    assert board.startswith(leader)
    assert "two ways" not in stderr


@pytest.mark.parametrize(
    ("number", "flags", "said"),
    [
        ("01", "--a 1 --b opponent --outcome result", "seems to number the rows"),
        ("02", "--outcome margin", "Going by 'winning_team', the other side won 5 matches"),
        ("03", "--winner player1 --loser player2", "the other side won 2 matches"),
        ("04", "--a Home --b Visitor --score-a PTS --score-b PTS.3", "score of 'Visitor'"),
        ("08", "--winner player2 --loser player1", "winner = 'player2'"),
        ("09", "--score-a wins_a --score-b wins_b", "--coding counts"),
        ("11", "--a 1 --b 3 --score-a score1 --score-b score2", "doubles"),
        ("17", "--winner loser --loser winner", "named as the loser"),
    ],
)
def test_flags_are_obeyed_and_checked(number, flags, said):
    assert said in ranked(number, *flags.split())[1]


def offered(path):
    """The flags that an error offers, each with the sentence that it promises."""
    error = run("rank", path, status=1).stderr
    options = re.findall(r"`(--[^`]*)`, (row \d+: [^.]*)\.", error)
    assert len(options) == 2, error
    return [(shlex.split(flags), sentence) for flags, sentence in options]


@pytest.mark.parametrize(
    "text",
    [
        case("06b").read_text(),
        "team1,team2,opened,closed\nA,B,A,B\nB,C,C,C\nC,A,A,C\nA,B,B,A\nB,C,B,C\n",
        "player1,player2,team1,team2,score1,score2\n"
        + "".join(
            f"P{i % 3},P{(i + 1) % 3},T{i % 5},T{(i + 2) % 5},{i % 2},{i % 4 + 2}\n"
            for i in range(15)
        ),
        "a,b,a_kicks,b_kicks,a_fouls,b_fouls\nA,B,1,2,5,3\nB,C,4,2,1,3\nC,A,3,1,2,6\nA,B,2,0,1,4\n",
        "team,opponent,result\nA,B,2\nB,C,1\nC,A,0\nA,C,1\n",
    ],
)
def test_where_two_readings_remain_each_offer_gives_what_it_says(text, write):
    path, boards = write(text), set()
    for flags, sentence in offered(path):
        assert sentence.split(" by ")[0] in run("inspect", path, "--rows", 20, *flags).stdout
        boards.add(run("rank", path, *flags).stdout)
    assert len(boards) == 2


@pytest.mark.parametrize(
    ("number", "message"),
    [
        ("11b", "who plays with whom"),
        ("35", "row 3: a quote opens"),
        ("35b", "row 2: a quote opens"),
    ],
)
def test_refused_by_name(number, message):
    with pytest.raises(sr.InputError, match=message):
        sr.read_matches(case(number))


def test_margins_and_home_sides():
    assert sr.read_matches(case("02")).outcome.tolist() == [-12, -5, -30, -4, -7]
    assert sr.read_matches(case("36")).outcome.tolist() == [8, 6, 4]
    assert sr.read_matches(case("32")).home.tolist() == [1, 1, -1]
    assert sr.read_matches(case("24")).date is None
    assert sr.read_matches(case("24"), day_first=True).date[0] == np.datetime64("2031-04-03")


def test_a_header_with_line_breaks():
    players = sr.read_players(case("34"))
    assert (len(players), players.columns) == (3, ["Height (cm)", "Weight (kg)"])


def test_covariates_with_units_and_dates(tmp_path):
    matches, players = case("29"), CASES / "29-units-players.csv"
    sr.rank(matches, players, "btlr", alpha=1).save(tmp_path / "model")
    model = sr.load(tmp_path / "model")
    born = np.array(["1991-03-02", "1994-07-19", "1988-01-30", "1997-10-11"], "M8[D]")
    plain = {"player": ["Ila", "Oren", "Pim", "Quen"], "reach": [74, 72, 70, 68], "born": born}
    np.testing.assert_allclose(model.coef_, sr.rank(matches, plain, "btlr", alpha=1).coef_)
    reaches = ["80 in", "203.2 cm", "6' 8\"", "2.032m", "80"]
    scores = model.predict({"reach": reaches, "born": ["Mar 02, 1992"] * 5})
    newcomers = sr.read_players(CASES / "29-units-newcomers.csv")
    np.testing.assert_allclose(scores, model.predict(newcomers)[0])


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        (["20 yrs", "31 yrs", "25 yrs", "40 yrs"], ["x"]),
        (["70kg", "155 lbs.", "--", "80 kg"], ["x"]),
        (["1st", "2nd", "1st", "2nd"], ["x=1st", "x=2nd"]),
        (["3A", "3B", "3A", "3B"], ["x=3A", "x=3B"]),
    ],
)
def test_an_amount_is_a_number_and_a_class_is_not(cells, names):
    table = {"player": ["Ila", "Oren", "Pim", "Quen"], "x": cells}
    assert sr.rank(case("29"), table, "btlr", alpha=1).feature_names_ == names
