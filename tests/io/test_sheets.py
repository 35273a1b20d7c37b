"""Sheets as clubs keep them: with fixtures to come, a column a set, and marks beside the names."""

import re
from itertools import permutations

import numpy as np
import pytest

import specrank as sr

PAIRS = list(permutations(["Ana", "Bo", "Cy", "Di", "Eli", "Fay"], 2))
GOALS = np.random.default_rng(0).poisson(1.6, (len(PAIRS), 2)).tolist()
LEADS = [x - y for x, y in GOALS]
WINS = [1 if i % 3 else -1 for i in range(len(PAIRS))]


def sheet(header, cells, values=GOALS, fixture=None):
    """A row for each pair, and then 15 fixtures."""
    rows = [f"{a},{b},{cells(a, b, value)}" for (a, b), value in zip(PAIRS, values, strict=True)]
    rows += [f"{a},{b},{fixture.format(b=b)}" for a, b in PAIRS[:15] if fixture]
    return "\n".join([header, *rows])


def pairs_of(matches):
    return list(zip(matches.players[matches.a], matches.players[matches.b], strict=True))


def goals(a, b, score):
    return "{},{}".format(*score)


def goals_and(more):
    return lambda a, b, score: f"{goals(a, b, score)},{more(a, b, np.sign(score[0] - score[1]))}"


NAME = goals_and(lambda a, b, lead: ("Draw", a, b)[lead])


@pytest.mark.parametrize(
    ("header", "cells", "fixture"),
    [
        ("hg,ag", goals, "0,0"),
        ("hg,ag,winner", NAME, ",,Draw"),
        ("hg,ag,winner", NAME, "0,0,"),
        ("hg,ag,winner", NAME, ",,{b}"),
        ("hg,ag,margin", lambda a, b, s: f"{s[0]},{s[1]},{s[0] - s[1]}", ",,0"),
        ("hg,ag,home_pts,away_pts", goals_and(lambda a, b, x: ("1,1", "3,0", "0,3")[x]), ",,0,0"),
        ("result", lambda a, b, s: "{}-{}".format(*s), "0-0"),
        ("result", lambda a, b, s: "{}-{}".format(*s), "19:45"),
        ("result", lambda a, b, s: "{}-{}".format(*s), "3:00"),
        ("result", lambda a, b, s: "{}:{}".format(*s), "15:30"),
    ],
)
def test_fixtures_to_come_are_no_results(header, cells, fixture, write):
    with pytest.warns(sr.RankingWarning, match="Skipped 15 unplayed fixtures"):
        matches = sr.read_matches(write(sheet(f"home,away,{header}", cells, fixture=fixture)))
    assert matches.outcome.tolist() == LEADS


def test_goalless_draws_count_in_any_order_unless_the_game_has_none(write):
    scores = sorted([*GOALS[8:], *[[0, 0]] * 8])
    assert len(sr.read_matches(write(sheet("home,away,hg,ag", goals, scores)))) == len(PAIRS)
    points = [[0, 0] if i == 7 else [90 + x, 90 + y] for i, (x, y) in enumerate(GOALS)]
    with pytest.warns(sr.RankingWarning, match="Skipped 1 unplayed fixture, first .* row 9"):
        sr.read_matches(write(sheet("home,away,home_score,away_score", goals, points)))


def test_a_handball_score_is_no_time_of_day(write):
    text = "home,away,result\nAna,Bo,21:30\nBo,Cy,28:27\nCy,Ana,19:15\n"
    assert sr.read_matches(write(text)).outcome.tolist() == [-9, 1, 4]


@pytest.mark.parametrize(
    ("header", "won", "lost"),
    [
        ("p1,p2,Set 1,Set 2,Set 3", "0-6,7-6(4),6-4", "3-6,4-6,"),
        ("p1,p2,P1 Set 1,P2 Set 1,P1 Set 2,P2 Set 2,P1 Set 3,P2 Set 3", "0,6,7,6,6,4", "3,6,4,6,,"),
        ("p1,p2,set1,set2,set3,tiebreak", "6-0,4-6,-,10-8", "6-7,7-6,4-6,7-5"),
        ("p1,p2,s1_p1,s1_p2,s2_p1,s2_p2,mtb_p1,mtb_p2", "6,0,4,6,10,8", "3,6,6,7,7,5"),
        ("p1,p2,1st Set,2nd Set,Final Set", "6-0,4-6,6-3", "6-7,4-6,x"),
        ("player,opponent,W/L,Set 1,Set 2", "W,6-0,6-1", "L,6-2,6-3"),
        ("p1,p2,g1_p1,g1_p2,g2_p1,g2_p2,points_p1,points_p2", "9,1,2,3,11,4", "1,9,3,2,4,11"),
        ("p1,p2,set1,set2,tb,games1,games2", "0-6,7-6,10-8,7,12", "3-6,4-6,,7,12"),
        ("p1,p2,set1,set2,set3,aces1,aces2", "0-6,7-6,6-4,1,5", "3-6,4-6,,7,2"),
        ("away,home,awayGame1,homeGame1,awayGame2,homeGame2", "11,2,11,9", "4,11,5,11"),
        ("player,opponent,result", "beat", "lost to"),
        ("player,opponent,,score", "def.,6-1 6-2", "lost to,6-3 6-4"),
        ("home,away,result", "Won by 23 runs", "Lost by 5 wickets"),
        ("player,opponent,result", "Won 2-0-0", "Lost 1-2-0"),
        ("p1,p2,result", "{a} 3-1", "{b} 3-2"),
        ("left_model,right_model,vote", "leftvote", "rightvote"),
        ("model_a,model_b,verdict", "A much better", "B slightly better"),
        ("model_0,model_1,has_label,label_0,label_1", "true,1.0,0.0", "true,0.0,1.0"),
        ("home,away,home_games,away_games,home_rubbers,away_rubbers", "20,25,3,2", "9,30,1,4"),
        ("home,away,home_q1,home_q2,home_total,away_q1,away_total", "1,2,9,3,7", "4,3,8,2,9"),
        ("home_team,away_team,home_wins,home_losses,hg,ag", "1,0,2,1", "0,1,0,3"),
    ],
)
def test_ways_to_say_who_won(header, won, lost, write):
    text = sheet(header, lambda a, b, win: (won if win > 0 else lost).format(a=a, b=b), WINS)
    matches = sr.read_matches(write(text))
    winners = matches.players[np.where(matches.outcome > 0, matches.a, matches.b)]
    assert winners.tolist() == [pair[win < 0] for pair, win in zip(PAIRS, WINS, strict=True)]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Match", "2024-01-13,{a} {x}-{y} {b}"),
        ("Result", "{a} {x} - {y} {b}"),
        ("Date,Home,,,,Away", "2024-01-13,{a},{x},v,{y},{b}"),
        ("team,opponent,gf,ga", "{a},{b} (H),{x},{y}"),
        ("team,opponent,gf,ga", "{a},@ #{x} {b},{x},{y}"),
        ("home,away,hg,ag", "{a} [{x}],{b},{x},{y}"),
        ("home,away,hg,ag", "({x}) {a},({y}) {b},{x},{y}"),
        ("Division 2", "{a} {x}-{y} {b} (aet)"),
        ("home,away,hg,ag,result", "{a},{b},{x},{y},{a} {x}-{y} {b}"),
        ("home,,score,,away", "{a},{y},{x}-{y},{x},{b}"),
    ],
)
def test_names_among_scores_and_marks(header, row, write):
    rows = [row.format(a=a, b=b, x=x, y=y) for (a, b), (x, y) in zip(PAIRS, GOALS, strict=True)]
    matches = sr.read_matches(write("\n".join([header, *rows])))
    assert (pairs_of(matches), matches.outcome.tolist()) == (PAIRS, LEADS)


@pytest.mark.parametrize("last", ["12:15", "15:10", "13:15"])
@pytest.mark.filterwarnings("ignore:Skipped 1 unplayed", "ignore:.*next to kick-off times")
def test_the_last_score_before_the_fixtures_stays(last, write):
    cells = ["11:5", "7:11", "11:9", "11:3", "8:11", last, "18:00"]
    rows = [f"{a},{b},{cell}" for (a, b), cell in zip(PAIRS, cells, strict=False)]
    assert len(sr.read_matches(write("\n".join(["home,away,result", *rows])))) == 6


def test_scores_by_venue_follow_a_column_of_h_and_a(write):
    cells = [f"H,{x},{y}" if i % 2 else f"A,{y},{x}" for i, (x, y) in enumerate(GOALS)]
    text = sheet("player1,player2,H/A,home score,away score", lambda a, b, cell: cell, cells)
    assert sr.read_matches(write(text)).outcome.tolist() == LEADS


@pytest.mark.parametrize(
    ("scores", "times"),
    [
        (["2:1", "0:10", "1:15", "3:3"], ["15:00", "19:45", "20:15", "3pm"]),
        (["15:10", "10:15", "15:3", "13:15"], ["18:00", "09:30"]),
        (["31:19", "9:35", "25:27", "28:22"], ["19:30"] * 5),
        (["7:5", "0:2", "3:7", "1:0"], ["12:15", "15:15"]),
        (["31:19", "19:23", "25:27", "18:32"], ["18:30", "19:30", "20:15", "18:30", "19:30"]),
        (["31:19", "25:27", "28:22", "30:30"], ["18:00", "19:30", "20:30"]),
        (["11:5", "7:11", "11:2", "11:8"], ["18:00", "20:15", "", "19:00"]),
        (["11:5", "13:15", "12:10", "7:11", "11:2"], ["18:00"]),
        (["21:9", "22:20", "7:21", "21:12"], ["18:00"]),
        (["15:8", "6:15", "15:7", "15:12", "3:15", "16:14"], ["19:30"]),
        (["64:76", "88:90", "73:66"], ["15:30", "19:45"]),
    ],
)
def test_a_time_is_what_fits_none_of_the_scores(scores, times, write):
    rows = [f"{a},{b},{cell}" for (a, b), cell in zip(PAIRS, scores * 3 + times, strict=False)]
    with pytest.warns(sr.RankingWarning, match=f"Skipped {len(times)} unplayed"):
        matches = sr.read_matches(write("\n".join(["home,away,result", *rows])))
    leads = [int(x) - int(y) for x, y in (score.split(":") for score in scores)]
    assert matches.outcome.tolist() == leads * 3


@pytest.mark.parametrize("flag", ["is_same", "same team"])
def test_a_flag_is_no_count_of_draws(flag, write):
    text = f"team_a,team_b,wins_a,wins_b,{flag}\nAna,Bo,3,2,0\nBo,Cy,2,6,1\nCy,Ana,1,4,1"
    assert sr.read_matches(write(text)).outcome.all()


def test_sets_won_are_not_matches_won(write):
    cells = {1: "0-6,6-3,6-1,2,1", -1: "4-6,1-6,,0,2"}
    text = sheet("p1,p2,Set 1,Set 2,Set 3,P1 Won,P2 Won", lambda a, b, win: cells[win], WINS)
    assert np.sign(sr.read_matches(write(text)).outcome).tolist() == WINS


@pytest.mark.parametrize("even", ["no preference", "same", "n_equal", "about the same"])
def test_no_preference_counts_as_draws(even, write):
    text = f"A,B,A preferred,B preferred,{even}\nAna,Bo,30,27,4\nBo,Cy,2,2,5\nCy,Ana,6,5,0"
    assert (sr.read_matches(write(text)).outcome == 0).sum() == 9


@pytest.mark.parametrize("total", ["total", "agg"])
def test_a_total_decides_where_every_game_is_played(total, write):
    header = f"p1,p2,g1_p1,g1_p2,g2_p1,g2_p2,g3_p1,g3_p2,{total}_p1,{total}_p2"
    text = sheet(header, lambda a, b, win: ("9,1,2,3,2,3,13,7", "1,9,3,2,3,2,7,13")[win < 0], WINS)
    with pytest.warns(sr.RankingWarning, match="the other side won"):
        assert np.sign(sr.read_matches(write(text)).outcome).tolist() == WINS


def test_wins_without_a_score_and_numbered_namesakes_stay(write):
    rows = [
        f"{a},{b},{'' if i > 15 else 2},{'' if i > 15 else 1}" for i, (a, b) in enumerate(PAIRS)
    ]
    assert len(sr.read_matches(write("\n".join(["winner,loser,w_goals,l_goals", *rows])))) == 30
    text = "winner,loser\nppo [1],ppo\nsac [1],sac\nppo,sac [1]\n"
    assert len(sr.read_matches(write(text)).players) == 4


def test_first_and_last_names_are_joined(write):
    text = "Winner First,Winner Last,Loser First,Loser Last\nBo,Li,Bo,Ng\nAna,Li,Bo,Li\n"
    assert pairs_of(sr.read_matches(write(text))) == [("Bo Li", "Bo Ng"), ("Ana Li", "Bo Li")]
    text = "white_first,white_last,black_first,black_last,winner\nBo,Li,Bo,Ng,Ng\nCy,Wu,Bo,Li,Wu\n"
    matches = sr.read_matches(write(text))
    assert pairs_of(matches) == [("Bo Li", "Bo Ng"), ("Cy Wu", "Bo Li")]
    assert matches.outcome.tolist() == [-1, 1]


@pytest.mark.parametrize(
    ("text", "outcomes"),
    [
        ("p1,p2,score1,score2,Walkover?\nA,B,5,3,False\nB,C,0,0,True\nC,A,1,5,False", [2, -4]),
        ("model_a,model_b,chosen,both_equal\nx,y,x,false\ny,z,,true\nz,x,x,false", [1, 0, -1]),
        ("p1,p2,winner\nAna,Bo,Ana\nBo,Cy,Halved\nCy,Ana,Ana", [1, 0, -1]),
        ("team,opponent,gf,ga\nA,B (H),2,1\nA,C (A),0,3\nA,B (A),1,1", [1, -3, 0]),
    ],
)
def test_walkovers_and_draws_by_other_names(text, outcomes, write):
    assert sr.read_matches(write(text)).outcome.tolist() == outcomes


def logs_with_short_opponents():
    rows = [
        f"2024-01-{day:02},{own},{other.replace('Ana', 'A.')},{scored},{conceded}"
        for day, ((a, b), (x, y)) in enumerate(zip(PAIRS, GOALS, strict=True), 1)
        for own, other, scored, conceded in ((a, b, x, y), (b, a, y, x))
    ]
    return "\n".join(["date,team,opponent,gf,ga", *rows])


def maps_of_series(a, b, i):
    return f"{16 * (i % 2)},{16 - 16 * (i % 2)},{2 - i % 2},{1 + (i % 5 < 2)}"


@pytest.mark.parametrize(
    ("text", "flags", "warning"),
    [
        (logs_with_short_opponents(), {}, "'Ana' is only in column 'team', and 'A.' only in"),
        ("p1,p2,set1,set2,last\nA,B,6-1,2-6,10-8\nB,C,6-1,6-2,", {}, "Level sets count as a draw"),
        (
            "p1,p2,set1,set2,set3,pts1,pts2\nA,B,9-8,9-8,1-9,19,25\nB,C,9-1,9-2,9-3,27,6",
            {},
            "Going by 'set1 to set3', the other side won 1 match",
        ),
        (
            sheet("home,away,hg,ag,winner", NAME, fixture=",,home"),
            {},
            "first side wins every match",
        ),
        (
            "A,B,wins_a,wins_b,ties,neither\nAna,Bo,30,27,4,2\nBo,Cy,2,6,5,1",
            {},
            "'neither' was left",
        ),
        ("game,visitor_score,home_score\nAna vs Bo,3,1\nBo vs Ana,2,4", {}, "for the home side"),
        ("winner,loser\nAna (3),Bo\nAna,Cy\nBo,Ana", {}, "'Ana (3)' and 'Ana' may be one player"),
        (sheet("p1,p2,net_score_1,net_score_2", goals), {}, "reverse=True"),
        (sheet("p1,p2,time1,time2", goals), {"score_a": "time1", "score_b": "time2"}, "the lower"),
        (
            sheet("team1,team2,rounds1,rounds2,map_winner,match_winner", maps_of_series, range(30)),
            {},
            "Going by 'map_winner', the other side won",
        ),
    ],
)
def test_doubts_are_announced(text, flags, warning, write):
    with pytest.warns(sr.RankingWarning, match=re.escape(warning)):
        sr.read_matches(write(text), **flags)


def test_a_score_that_became_a_date_is_explained(write):
    with pytest.raises(sr.InputError, match=r"row 3: .* made a date or a time of a score"):
        sr.read_matches(write("home,away,score\nA,B,2-0\nB,C,2-Mar\nC,A,0-1\nA,C,0-0\n"))
