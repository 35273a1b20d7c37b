"""Every file here says: Ana beat Bo, Bo lost to Cy and, where it can, Ana drew with Cy."""

import numpy as np
import pytest

import specrank as sr
from tests.helpers import rows_of

EXPECTED = [("Ana", "Bo", 1), ("Bo", "Cy", -1), ("Ana", "Cy", 0)]


def sheet(header, *results):
    pairs = ("Ana,Bo", "Bo,Cy", "Ana,Cy")
    return "\n".join(
        [header, *(f"{pair},{result}" for pair, result in zip(pairs, results, strict=False))]
    )


@pytest.mark.parametrize(
    "header",
    [
        "winner,loser",
        "Winner,LOSER",
        "winner_id,loser_id",
        "WinnerName,LoserName",
        "team_winner,team_loser",
        "winning team,losing team",
        "WTeamID,LTeamID",
    ],
)
def test_winner_and_loser(header, write):
    assert rows_of(sr.read_matches(write(f"{header}\nAna,Bo\nCy,Bo\n"))) == [
        ("Ana", "Bo", 1),
        ("Cy", "Bo", 1),
    ]


@pytest.mark.parametrize(
    "lines",
    [
        ("player1,player2,winner", "Ana", "Cy", "draw"),
        ("player1,player2,winner", "player1", "Player 2", "Tie"),
        ("player1,player2,winner", "1", "2", "X"),
        ("player1,player2,result", "left", "right", "tie"),
        ("team_a,team_b,result", "A", "B", "D"),
        ("a,b,outcome", "1", "0", "0.5"),
        ("a,b,outcome", "3", "-2", "0"),
        ("a,b,margin", "1", "-1", "0"),
        ("model_a,model_b,winner", "model_a", "model_b", "tie (bothbad)"),
        ("model_a,model_b,winner_model_a,winner_model_b,winner_tie", "1,0,0", "0,1,0", "0,0,1"),
        ("left,right,winner", "L", "R", "both_bad"),
        ("HomeTeam,AwayTeam,FTR", "H", "A", "D"),
        ("hometeam,awayteam,result", "Home win", "away", "draw"),
        ("team1,team2,result", "H", "A", "D"),
        ("White,Black,Result", "1-0", "0-1", "1/2-1/2"),
        ("white_id,black_id,winner", "white", "black", "½-½"),
        ("R_fighter,B_fighter,Winner", "Red", "Blue", "Draw"),
        ("red,blue,winner", "r", "b", "d"),
        ("team,opponent,result", "W", "L", "T"),
        ("first,second,second_won", "false", "true", "draw"),
        ("home,away,score", "2-1", "0:3", "1 – 1"),
        ("home_team,away_team,home_score,away_score", "2,1", "0,3", "1,1"),
        ("team1,team2,score1,score2", "2,1", "0,3", "1,1"),
        ("player_a,player_b,goals_b,goals_a", "1,2", "3,0", "1,1"),
        ("a,b,a_score,b_score,winner", "70,72,Ana", "71,69,Cy", "70,70,tie"),
    ],
)
def test_two_sides(lines, write):
    assert rows_of(sr.read_matches(write(sheet(*lines)))) == EXPECTED


def test_players_named_like_verdicts(write):
    matches = sr.read_matches(write("a,b,winner\nB,A,A\nD,A,D\nA,B,A\nA,B,draw\n"))
    assert rows_of(matches) == [("B", "A", -1), ("D", "A", 1), ("A", "B", 1), ("A", "B", 0)]
    matches = sr.read_matches(write("a,b,winner\n0,1,1\n1,2,1\n2,0,0\n"))
    assert rows_of(matches) == [("0", "1", -1), ("1", "2", 1), ("2", "0", -1)]


def test_extras_and_the_report(write, capsys):
    text = sheet(
        "home,away,result,neutral,date,weight",
        "H,FALSE,2024-05-31,2",
        "A,true,2024-06-01,1",
        "D,0,2024-06-02,0.5",
    )
    matches = sr.read_matches(write(text))
    assert (matches.home.tolist(), matches.weight.tolist()) == ([1, 0, 1], [2, 1, 0.5])
    assert matches.date[0] == np.datetime64("2024-05-31")
    assert "a = 'home', b = 'away', outcome = 'result'" in capsys.readouterr().err
    plain = sr.read_matches(write(text), home=False, weight=False, date=False, quiet=True)
    assert (plain.home, plain.weight, plain.date, capsys.readouterr().err) == (None, None, None, "")


def test_named_columns(write):
    path = write(sheet("p,q,s,t,at", "2,1,Ana", "0,3,Cy", "1,1,"))
    matches = sr.read_matches(path, a="p", b="q", score_a="s", score_b="t", home="at")
    assert (rows_of(matches), matches.home.tolist()) == (EXPECTED, [1, -1, 0])
    with pytest.raises(sr.InputError, match=r"no column 'P1', given as a.*Columns found: 'p', 'q'"):
        sr.read_matches(path, a="P1", b="q", outcome="s")


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C\nA,0,2,0\nB,1,0,0\nC,0,1,0",
        "A,B,C\nA,NA,2,0\nB,1,NA,0\nC,0,1,NA",
        "A,B,C\nX,2,0\n1,X,0\n0,1,X",
        "won\\lost,A,B,C,Total\rC,,1,-,1\rA,-,2,,2\rB,1,-,,1\rTotal,1,3,0,4",
    ],
)
def test_square_tables(text, write):
    assert rows_of(sr.read_matches(write(text))) == [
        ("A", "B", 1),
        ("A", "B", 1),
        ("B", "A", 1),
        ("C", "B", 1),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ID,ID.1\nx,y\ny,z\nz,x", "Columns found: 'ID', 'ID.1'.*winner= and loser="),
        ("player1,player2\nx,y\ny,z\nz,x", "no column says who won"),
        (
            sheet("a,b,result", "1", "perhaps", "0"),
            "row 3: column 'result' is 'perhaps'.*skip_invalid",
        ),
        (sheet("a,b,result", "1", "7", "0"), "row 3: column 'result' is '7'"),
        (sheet("a,b,winner", "Ana", "Ana", "Cy"), "row 3: column 'winner' is 'Ana'"),
        (sheet("home,away,result", "H", "B", "A"), "row 3: column 'result' is 'B'"),
        (sheet("a,b,score_a,score_b", "1,0", "2,", "0,0"), "row 3: column 'score_b' is empty"),
        (sheet("a,b,score_a,score_b", ",", ","), "no results .2 unplayed fixtures"),
        (
            sheet("a,b,result,date", "1,2024-01-01", "0,2024-02-31", "1,2024-01-01"),
            "row 3.*not a date",
        ),
        (sheet("a,b,result,weight", "1,1", "0,-1"), "row 3: column 'weight' is '-1'"),
        ("winner,loser\nx,y\n\n,z\ny,z", "row 4: column 'winner' is empty"),
        ('winner,loser\nx,y\n"x,z\ny,z\n', "row 3: a quote opens"),
        (",A,B,C\nA,0,1,1\nB,1,0,x\nC,0,0,0", "row 3: column 'C' is 'x'"),
        (",A,B,C\nA,0,1,1\nB,1,0,1\nD,0,0,0", "rows and columns differ: 'D', 'C'"),
        ("team,W,L\nx,3,1\ny,1,3", "winner= and loser="),
        ("", "is empty"),
        ("winner,loser\n", "no results"),
    ],
)
def test_refusals(text, message, write):
    with pytest.raises(sr.InputError, match=message):
        sr.read_matches(write(text))


def test_nothing_is_dropped_in_silence(write, recwarn):
    text = "a,b,result\nAna,Bo,1\nAna,Bo,1\nDi,Di,1\nAna,Ed,\nAna,Bo,huh\n"
    matches = sr.read_matches(write(text), skip_invalid=True)
    assert (rows_of(matches), matches.players.tolist()) == ([("Ana", "Bo", 1)] * 2, ["Ana", "Bo"])
    notices = " ".join(str(caught.message) for caught in recwarn.list)
    for kind in ("1 self-match", "1 unplayed fixture", "1 invalid row"):
        assert f"Skipped {kind}" in notices


def test_names_stay_text(write):
    assert sr.read_matches(write("winner,loser\nNA,None\n007,7\n")).players.tolist() == [
        "007",
        "7",
        "NA",
        "None",
    ]
    assert sr.read_matches(
        write("winner,loser\nJos\u00e9,x\n Jose\u0301 ,x\n")
    ).players.tolist() == ["José", "x"]


def test_names_that_differ_in_case(write):
    path = write("winner,loser\nAna,x\nAna,y\nANA,x\nbo,Bo\n")
    with pytest.warns(sr.RankingWarning, match="differ only in case.*keep_case"):
        matches = sr.read_matches(path)
    assert matches.players.tolist() == ["Ana", "Bo", "bo", "x", "y"]
    assert "ANA" in sr.read_matches(path, keep_case=True).players
    table = write("player,age\nAna,1\nANA,2\nx,3\n", "players.csv")
    for source in (path, matches):
        assert sr.rank(source, table).leaderboard().filter(player="ANA")["matches"][0] == 1
