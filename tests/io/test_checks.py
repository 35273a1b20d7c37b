"""What the reading notices about itself, and the rows that are no matches."""

import gzip
import io
import tracemalloc

import numpy as np
import polars as pl
import pytest

import specrank as sr
from tests.helpers import rows_of
from tests.io.test_exports import played, written


def notices(recwarn):
    return " ".join(str(caught.message) for caught in recwarn.list)


def test_a_side_that_never_loses_is_suspect(write, recwarn):
    text = written("team1,team2,margin", lambda g: [g.h, g.v, g.ws + 0.5], played(30, False))
    assert len(sr.read_matches(write(text))) == 30
    assert "'team1' never loses, in 30 decided matches" in notices(recwarn)


def test_a_winner_that_cannot_be_read_is_not_replaced_by_a_margin(write):
    text = written("t1,t2,winner,margin", lambda g: [g.h, g.v, g.w[:4], g.ws], played(30, False))
    with pytest.raises(sr.InputError, match=r"row 2: column 'winner'.* of 30 rows") as error:
        sr.read_matches(write(text))
    assert "skip" not in str(error.value)


def test_a_toss_alone_is_no_result(write):
    text = written("team1,team2,toss_winner", lambda g: [g.h, g.v, g.toss], played(30, False))
    with pytest.raises(sr.InputError, match="no column says who won"):
        sr.read_matches(write(text))


def test_a_named_winner_outranks_the_scores_aloud(write, recwarn):
    games = list(played(40, False))
    text = written(
        "a,b,a_score,b_score,winner",
        lambda g: [g.h, g.v, g.hs, g.vs, g.w if g.i > 2 else g.l],
        games,
    )
    expected = [(g.hs - g.vs) * (1 if g.i > 2 else -1) for g in games]
    assert sr.read_matches(write(text)).outcome.tolist() == expected
    assert "overrules the scores in 'a_score' and 'b_score' in 3 rows" in notices(recwarn)


@pytest.mark.parametrize("sides", ["white,black", "home,away", "left,right"])
def test_a_return_game_is_no_mirror(sides, write):
    text = f"date,{sides},result\n2031-01-01,A,B,1-0\n2031-01-01,B,A,0-1\n"
    assert len(sr.read_matches(write(text))) == 2


@pytest.mark.parametrize("count", [2_000, 120_000])
@pytest.mark.parametrize("sides", [("team", "opponent"), ("team1", "team2")])
def test_mirrors_are_told_from_chance(sides, count):
    games = sr.simulate(12, count, years=count / 4_000).matches
    a, b, won = games.a, games.b, games.outcome

    def read(a, b, won, date):
        frame = pl.DataFrame(
            {sides[0]: a, sides[1]: b, "margin": won, "date": date.astype("M8[ms]")}
        )
        return len(sr.read_matches(frame))

    assert read(a, b, won, games.date) == count
    twice = np.r_[a, b], np.r_[b, a], np.r_[won, -won], np.r_[games.date, games.date]
    assert read(*twice) == count
    if sides[0] == "team":  # the logs of only some teams
        assert read(*(column[twice[0] < 6] for column in twice)) == (np.minimum(a, b) < 6).sum()


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("winner,loser,score\nA,B,6-1 6-2\nB,C,W/O\nC,A,6-4 6-4\n", "walkover"),
        ("winner,loser,comment\nA,B,Completed\nB,C,Walkover\nC,A,Retired\n", "walkover"),
        ("white,black,result\nA,B,1-0\nB,C,+/-\nC,A,1-0\n", "walkover"),
        ("a,b,result\nA,B,W/L\nB,C,NC/NC\nC,A,W/L\n", "no-contest"),
        ("team1,team2,result,winner\nA,B,normal,A\nB,C,no result,\nC,A,normal,C\n", "no-contest"),
        ("a,b,result\nA,B,1-0\nD,,bye\nC,A,1-0\n", "bye"),
        ("winner,loser\nA,B\nD,(bye)\nC,A\n", "bye"),
        ("a,b,result\nA,B,W\na,b,result\nC,A,W\n", "repeated header"),
    ],
)
def test_rows_that_are_no_matches_are_counted(text, kind, write, recwarn):
    assert rows_of(sr.read_matches(write(text))) == [("A", "B", 1), ("C", "A", 1)]
    assert f"Skipped 1 {kind}, first" in notices(recwarn)


def test_look_alikes_of_those_are_matches(write):
    text = "winner,loser,state\nBye,A,NC\nA,Bye,NC\nB,A,WO\n"
    assert len(sr.read_matches(write(text))) == 3


IDS = (
    "winner_id,winner_name,loser_id,loser_name\n1,Ann Li,2,Bo Wu\n3,Ann Li,2,Bo Wu\n2,Bo Wu,4,Cy\n"
)


def test_ids_are_the_keys_and_names_are_shown(write, tmp_path):
    sr.rank(write(IDS)).save(tmp_path / "model")
    model = sr.load(tmp_path / "model")
    model.update(sr.read_matches(write(IDS.split("\n")[0] + "\n5,Di,4,Cy\n")))
    shown = dict(model.leaderboard().select("player", "name").rows())
    assert shown == {"1": "Ann Li", "2": "Bo Wu", "3": "Ann Li", "4": "Cy", "5": "Di"}
    assert model.win_probability("Bo Wu", "Cy") == model.win_probability("2", "4")


def test_what_is_keyed_by_name_still_meets_them(write):
    text = IDS.replace("3,Ann Li", "3,Di")
    by_id = sr.read_matches(write(text))
    by_name = sr.read_matches(write(text), winner="winner_name", loser="loser_name")
    table = {"player": ["Ann Li", "Bo Wu", "Cy", "Di"], "age": [20, 30, 45, 22]}
    fits = (sr.rank(source, table, "btlr", alpha=1) for source in (by_id, by_name, write(text)))
    assert np.ptp([fit.coef_[0] for fit in fits]) < 1e-9
    model = sr.rank(by_name)
    assert model.score(by_id) == model.score(by_name)
    assert model.update(by_id).leaderboard()["matches"].sum() == 12
    assert len(model.players_) == 4


SPELLED = (
    "a,b,winner\nWolves,Owls,Wolves.\nWolves.,Elks,Wolves.\nElks,Ｗolves,Elks\nWolves,Owls,Owls\n"
)


@pytest.mark.parametrize(
    "aliases",
    [
        {"Wolves.": "Wolves", "Ｗolves": "Wolves."},
        "Wolves.,Wolves\nＷolves,Wolves\n",
        "name;alias\nWolves;Wolves.\nWolves;Ｗolves\n",
        '{"Wolves.": "Wolves", "Ｗolves": "Wolves"}',
        pl.DataFrame({"alias": ["Wolves.", "Ｗolves"], "name": ["Wolves"] * 2}),
    ],
)
def test_aliases_merge_names(aliases, write):
    given = write(aliases, "aliases") if isinstance(aliases, str) else aliases
    matches = sr.read_matches(write(SPELLED), aliases=given)
    assert matches.players.tolist() == ["Elks", "Owls", "Wolves"]
    assert matches.outcome.tolist() == [1, 1, 1, -1]


def test_aliases_by_name_merge_ids_and_reach_square_tables(write):
    assert sr.read_matches(write(IDS), aliases={"Cy": "Ann Li"}).players.tolist() == ["1", "2", "3"]
    square = sr.read_matches(write(",A,B,C\nA,,1,2\nB,,,\nC,,,\n"), aliases={"C": "B"})
    assert rows_of(square) == [("A", "B", 1)] * 3


def test_bad_aliases(write, recwarn):
    with pytest.raises(sr.InputError, match="run in a circle"):
        sr.read_matches(write(SPELLED), aliases={"Elks": "Owls", "Owls": "Elks"})
    with pytest.raises(sr.InputError, match="both 'Owls' and 'Wolves'"):
        sr.read_matches(write(SPELLED), aliases=write("Elks,Owls\nElks,Wolves\n", "aliases"))
    sr.read_matches(write(SPELLED), aliases={"Moose": "Elks"})
    assert "1 of the aliases ('Moose')" in notices(recwarn)
    assert "may be one player" in notices(recwarn)


@pytest.mark.parametrize(
    "text",
    [
        "#,Name,Elo,1,2,3,Pts\n1,A,2100,*,1 ½,1,2.5\n2,B,2000,0 ½,*,=,1\n3,C,1900,0,=,*,0.5\n",
        ",A,B,C,Points\nA,x,1.5,1,2.5\nB,0.5,x,0.5,1\nC,0,0.5,x,0.5\n",
    ],
)
def test_crosstables(text, write):
    expected = [("A", "B", 0), ("A", "B", 1), ("A", "C", 1), ("B", "C", 0)]
    assert sorted(rows_of(sr.read_matches(write(text)))) == expected


def test_a_grid_of_home_scores(write):
    matches = sr.read_matches(write("Home \\ Away,A,B\nA,—,2–0\nB,1–1,—\n"))
    assert (rows_of(matches), matches.home.tolist()) == ([("B", "A", 0), ("A", "B", 1)], [1, 1])


@pytest.mark.parametrize(
    ("delimiter", "named"), [(" ", "space"), (":", ":"), ("\t", "\\t"), ("§", "§")]
)
def test_a_delimiter_can_be_named(delimiter, named, write):
    text = "winner_loser\nA,x_B;y\n".replace("_", delimiter)
    assert rows_of(sr.read_matches(write(text), delimiter=named)) == [("A,x", "B;y", 1)]


def test_columns_by_number_lose_no_row(write, recwarn):
    assert len(sr.read_matches(write("A,B\nC,D\nC,E\n"), winner=1, loser=2)) == 3
    assert "header=True" in notices(recwarn)
    assert len(sr.read_matches(write("A,B\nC,D\nC,E\n"), winner=1, loser=2, header=True)) == 2
    assert rows_of(sr.read_matches(write("2,1\n3,1\n"), winner=1, loser=2))[0] == ("2", "1", 1)


GAME = '[Event "x"]\n[Date "{}"]\n[White "{}"]\n[Black "{}"]\n[Result "{}"]\n\n{} {}\n\n'


def test_pgn_with_comments_gaps_and_both_encodings(write):
    games = [
        ("2031.02.03", "Müller", r"O\"Neil", "1-0", '1. e4 {a note\n[White "Nobody"]\n} e5 ; {'),
        ("2031.??.??", "Müller", "Li, Bo", "0-1", "1. d4 { never closed"),
        ("????.??.??", "Li, Bo", "Müller", "1/2-1/2", "1. c4 {closed}"),
        ("2031.02.05", "Li, Bo", "Müller", "*", "1. f4"),
        ("2031.02.05", "?", "Müller", "1-0", ""),
    ]
    text = "".join(GAME.format(*game, game[3]) for game in games)
    for data in (
        text.encode(),
        text.replace("\n", "\r\n").encode("latin-1"),
        text.encode("utf-16"),
    ):
        matches = sr.read_matches(write(data))
        expected = [("Müller", 'O"Neil', 1), ("Müller", "Li, Bo", -1), ("Li, Bo", "Müller", 0)]
        assert (rows_of(matches), matches.home.tolist()) == (expected, [1, 1, 1])
        assert matches.date.astype("M8[D]").astype(str).tolist() == [
            "2031-02-03",
            "2031-01-01",
            "NaT",
        ]


def test_pgn_is_streamed():
    game = GAME.format("2031.02.03", "A", "B", "1-0", "1. e4 e5 " * 3_000, "1-0").encode()
    packed = io.BytesIO(gzip.compress(game * 4_000, 1))  # 108 MB
    tracemalloc.start()
    matches, peak = sr.read_matches(packed), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (len(matches), peak < 40e6) == (4_000, True)


def test_naming_the_coding_that_was_found_changes_nothing(write):
    path = write(
        written("home,away,away_win", lambda g: [g.h, g.v, int(g.lead < 0)], played(30, False))
    )
    assert rows_of(sr.read_matches(path, coding="share")) == rows_of(sr.read_matches(path))


def test_a_fixture_at_nil_nil_is_no_draw(write, recwarn):
    text = (
        "home,away,home_score,away_score,status\nA,B,0,0,Final\nB,C,2,1,Final\nC,A,0,0,Postponed\n"
    )
    assert rows_of(sr.read_matches(write(text))) == [("A", "B", 0), ("B", "C", 1)]
    assert "1 unplayed fixture" in notices(recwarn)


def test_a_log_that_spells_opponents_another_way_is_refused(write):
    text = written("Team,Opp,W/L", lambda g: [g.h, g.v[:3], "WL"[g.coin]], played(90, False))
    with pytest.raises(sr.InputError, match=r"hardly share a name.*aliases"):
        sr.read_matches(write(text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",A,B,C\nA,,1,0\nB,,,½\nC,,,\n", {("A", "B", 1), ("C", "A", 1), ("B", "C", 0)}),
        ("loser \\ winner,A,B,C\nA,,0,0\nB,1,,0\nC,0,1,\n", {("A", "B", 1), ("B", "C", 1)}),
        (
            "No,Player,1,2,3\n1,A,*,10,½0\n2,B,01,*,\n3,C,½1,,*\n",
            {("A", "B", 1), ("B", "A", 1), ("A", "C", 0), ("C", "A", 1)},
        ),
    ],
)
def test_half_turned_and_double_crosstables(text, expected, write):
    assert set(rows_of(sr.read_matches(write(text)))) == expected


def test_nested_json(write):
    game = '{"home": {"name": "%s"}, "away": {"name": "%s"}, "score": {"ft": [%d, %d]}}\n'
    path = write(game % ("A", "B", 2, 1) + game % ("B", "C", 0, 3), "games.jsonl")
    assert rows_of(sr.read_matches(path)) == [("A", "B", 1), ("B", "C", -1)]


def test_a_saved_model_knows_its_players_by_name_and_alias(write, tmp_path):
    text = "winner_id,winner_name,loser_id,loser_name\n1,Ila,2,Oren\n2,Oren,3,Pim\n3,Pim,1,Ila\n"
    matches = sr.read_matches(write(text), aliases={"I. Marsh": "Ila"})
    sr.rank(matches).save(tmp_path / "model")
    model = sr.load(tmp_path / "model").update(sr.Matches(["I. Marsh"], ["Pim"]))
    assert model.leaderboard().sort("name")["wins"].to_list() == [2, 1, 1]


@pytest.mark.filterwarnings("always::specrank.RankingWarning")
def test_neutral_grounds_without_a_home_side_get_advice(write):
    path = write("team1,team2,score1,score2,neutral\nA,B,2,1,False\nB,C,0,1,True\nC,A,3,1,False\n")
    with pytest.warns(sr.RankingWarning, match="say neutral='neutral'"):
        assert sr.read_matches(path).home is None
    assert sr.read_matches(path, neutral="neutral").home.tolist() == [1, 0, 1]


def test_the_first_goal_is_not_the_result(write):
    text = "team1,team2,score1,score2,first_goal\nA,B,3,1,B\nB,C,2,1,B\nC,A,1,2,C\nA,C,4,1,A\n"
    assert sr.read_matches(write(text)).outcome.tolist() == [2, 1, -1, 3]


def test_two_games_of_one_side_are_no_pair_of_scores(write):
    text = "a,b,game1_a,game1_b,game2_a,game2_b\nA,B,1,7,4,1\nB,C,5,9,5,5\nC,A,8,6,6,6\n"
    assert sr.read_matches(write(text), coding="scores").outcome.tolist() == [0, -1, 1]


@pytest.mark.parametrize(
    ("delimiter", "cells", "margins"),
    [
        (",", ['"1,250"', "300", '"1,200,500"'], [1_250, 300, 1_200_500]),
        (",", ['"1,250"', "300", '"2,5"'], [1.25, 300, 2.5]),
        (";", ["1,250", "300", "12,500"], [1.25, 300, 12.5]),
    ],
)
def test_commas_in_a_margin(delimiter, cells, margins, write):
    rows = zip(
        ("winner", "Al", "Bo", "Cy"), ("loser", "Bo", "Cy", "Al"), ("margin", *cells), strict=True
    )
    path = write("".join(f"{delimiter.join(row)}\n" for row in rows))
    assert sr.read_matches(path).outcome.tolist() == margins
