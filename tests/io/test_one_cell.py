"""Both names in one cell, as in a pasted list of results."""

import numpy as np
import pytest

import specrank as sr
from tests.io.test_sheets import GOALS, LEADS, PAIRS, WINS, pairs_of


def test_a_sentence_gives_only_the_names(write):
    rows = [f"{a} def. {b} 6-{x} 6-{y}" for (a, b), (x, y) in zip(PAIRS, GOALS, strict=True)]
    assert pairs_of(sr.read_matches(write("\n".join(["Result", *rows])))) == PAIRS


@pytest.mark.parametrize("note", ["", ",rain"])
def test_a_pasted_list_keeps_its_first_match(note, write):
    rows = [f"{a} {x}-{y} {b}" for (a, b), (x, y) in zip(PAIRS, GOALS, strict=True)]
    rows = [row + note * (i % 3 == 2) for i, row in enumerate(rows)]
    matches = sr.read_matches(write("\n".join(rows)))
    assert (pairs_of(matches), matches.outcome.tolist()) == (PAIRS, LEADS)


@pytest.mark.parametrize("joint", ["beat", "7-5"])
def test_a_pasted_list_keeps_a_first_match_of_players_who_never_return(joint, write):
    pairs = [("Gus", "Hal"), *PAIRS]
    rows = [f"{a} {joint} {b}" + ",rain" * (i % 3 == 2) for i, (a, b) in enumerate(pairs)]
    rows[1:] = [row.replace("7-5", "2-1") for row in rows[1:]]
    assert pairs_of(sr.read_matches(write("\n".join(rows)))) == pairs


@pytest.mark.parametrize("header", [None, False])
def test_a_headerless_list_of_fixtures_is_not_turned_round(header, write):
    rows = [f"{a} v {b},{x}-{y}" for (a, b), (x, y) in zip(PAIRS, GOALS, strict=True)]
    matches = sr.read_matches(write("\n".join(rows)), header=header)
    assert (pairs_of(matches), matches.outcome.tolist()) == (PAIRS, LEADS)


@pytest.mark.parametrize("remark", ["by 5 wickets", "in straight sets", "6/3 6/4", "3&2"])
def test_a_remark_is_no_part_of_a_name(remark, write):
    rows = [f"{a} beat {b} {remark}" for a, b in PAIRS]
    assert pairs_of(sr.read_matches(write("\n".join(["Result", *rows])))) == PAIRS


def test_a_name_that_begins_with_another_stays(write):
    text = "match,score\nNova vs Orca,1-0\nNova vs Nova mini,0-1\nOrca vs Nova mini,0-1\n"
    assert sr.read_matches(write(text)).players.tolist() == ["Nova", "Nova mini", "Orca"]


@pytest.mark.parametrize("name", ["Year 3/4", "Year 1/2", "Court 3&4", "Boys 11-12"])
@pytest.mark.parametrize("remark", ["", " 2-1", " 6/3 6/4", " (3&2)"])
def test_a_name_may_end_like_a_remark(name, remark, write):
    pairs = [tuple(side.replace("Fay", name) for side in pair) for pair in PAIRS]
    text = "\n".join(["Result", *(f"{a} beat {b}{remark}" for a, b in pairs)])
    assert pairs_of(sr.read_matches(write(text))) == pairs


def test_an_age_group_beside_a_score_is_no_score(write):
    text = "Result\nBoys 9-10 2-0 Cy\nCy 0-1 Bo\nBo 3-1 Boys 9-10"
    matches = sr.read_matches(write(text))
    assert pairs_of(matches) == [("Boys 9-10", "Cy"), ("Cy", "Bo"), ("Bo", "Boys 9-10")]
    assert matches.outcome.tolist() == [2, -1, 2]


@pytest.mark.parametrize(
    "names", [("Year 1/2", "Year 3/4", "Year 5/6"), ("U 7-8", "U 8-9", "U 9-10")]
)
def test_a_winless_name_may_end_as_the_others_do(names, write):
    text = "Result\n{2} beat {1}\n{2} beat {0}\n{1} beat {0}".format(*names)
    matches = sr.read_matches(write(text))
    assert (tuple(matches.players), matches.outcome) == (names, None)


@pytest.mark.filterwarnings("ignore:.*two ways", "ignore:.*the home side", "ignore:Skipped 1 un")
@pytest.mark.parametrize(
    "text",
    [
        "game,result|Ana @ Bo,W 3-1|Bo @ Cy,1-2|Cy @ Ana,2-0",
        "game,result|Ana @ Bo,W 3-1|Bo @ Cy,L 1-2|Cy @ Ana,2-0",
        "game,winner|Ana @ Bo,1|Bo @ Cy,2|Cy @ Ana,1",
        "game,away_score,home_score|Ana v Bo,0,3|Bo v Cy,2,1|Cy v Ana,0,1",
        "game,venue,home score,away score|Ana v Bo,away,1,3|Bo v Cy,home,1,2|Cy v Ana,home,1,0",
        "game,score (home-away)|Ana @ Bo,1-3|Bo @ Cy,2-1|Cy @ Ana,0-1",
        "game,score (away-home)|Ana v Bo,1-3|Bo v Cy,2-1|Cy v Ana,0-1",
        "away,home,score (away-home)|Ana,Bo,3-1|Bo,Cy,1-2|Cy,Ana,1-0",
        "game,away score,home score,venue|Ana v Bo,0,3,Park|Bo v Cy,2,1,Rec|Cy v Ana,0,1,Park",
        "game,score (home-away)|Ana @ Bo,1-3|Bo @ Cy,2-1|Cy v Ana,1-0",
        "team,opponent,venue,score (away-home)|Ana,Bo,away,3-1|Bo,Cy,home,2-1|Cy,Ana,home,0-1",
        "home,away,score (visitor-home)|Ana,Bo,1-3|Bo,Cy,2-1|Cy,Ana,0-1",
        "Result|Ana 3-1 V Patel|V Patel 0-2 Cy|Cy 1-0 Ana",
        "game,score (A-H)|Ana v Bo,1-3|Bo v Cy,2-1|Cy v Ana,0-1",
        "home,away,score (V-H)|Ana,Bo,1-3|Bo,Cy,2-1|Cy,Ana,0-1",
        "game,score (away first)|Ana v Bo,1-3|Bo v Cy,2-1|Cy v Ana,0-1",
        "game,HG,AG|Ana v Bo,3,1|Bo @ Cy,2,1|Cy @ Ana,0,1",
        "game,venue,score (away-home)|Ana v Bo,Ana,1-3|Bo v Cy,Bo,2-1|Cy v Ana,Cy,0-1",
        "team,opponent,venue,score (home-away)|Ana,Bo,Bo,1-3|Bo,Cy,Bo,1-2|Cy,Ana,Cy,1-0",
        "game,home,away,result|Ana v Bo,3,1,H|Bo v Cy,1,2,A|Cy v Ana,2,0,H",
        "team,opponent,home,away,result|Ana,Bo,3,1,W|Bo,Cy,1,2,L|Cy,Ana,2,0,W",
        "Result|Ana 3-1 Bo|Bo 0-2 Cy|Cy 1-0 Ana|Bo V Ana",
        "game,venue,away score,home score|Ana v Bo,1,1,3|Bo v Cy,2,2,0|Cy v Ana,1,0,1",
        "game,home score,away score|Ana vs Bo,3,1|Cy @ Ana,0,2|Cy @ Ana,0,1",
        "team1,team2,home,home score,away score|Ana,Bo,0,1,3|Bo,Cy,1,1,2|Cy,Ana,1,1,0",
        "game,away_win|Ana v Bo,0|Bo v Cy,1|Cy v Ana,0",
    ],
)
def test_results_keep_their_sides(text, write):
    matches = sr.read_matches(write(text.replace("|", "\n")))
    winners = np.where(matches.outcome > 0, matches.a, matches.b)
    assert matches.players[winners].tolist() == ["Ana", "Cy", "Cy"]


def test_a_result_beside_a_visit_is_the_visitors(write):
    rows = [f"{a} @ {b},{'LW'[win > 0]}" for (a, b), win in zip(PAIRS, WINS, strict=True)]
    with pytest.warns(sr.RankingWarning, match="reverse=True"):
        matches = sr.read_matches(write("\n".join(["game,result", *rows])))
    assert (pairs_of(matches), (-matches.outcome).tolist()) == ([p[::-1] for p in PAIRS], WINS)


@pytest.mark.parametrize(
    ("top", "players", "message"),
    [
        ("Result\nAna 1-0 Bo (cup)", 7, "'Bo .cup.' may be 'Bo' with a remark"),
        ("Result\nAna 1-0 Gus 3/4", 7, "'Gus 3/4' may be 'Gus' with a remark"),
        ("Gus 2-1 Hal", 6, "'Gus 2-1 Hal' was read as a title"),
        ("Club\nUnder 9-11 League", 8, "row 2 was read as a match of 'Under' and 'League'"),
    ],
)
def test_doubts_about_a_pasted_list_are_said(top, players, message, write):
    rows = [f"{a} {x}-{y} {b}" for (a, b), (x, y) in zip(PAIRS, GOALS, strict=True)]
    with pytest.warns(sr.RankingWarning, match=message):
        assert len(sr.read_matches(write("\n".join([top, *rows]))).players) == players


def test_goals_under_home_and_away_are_no_players(write):
    text = "opponent,home,away,result\nBo,3,1,W\nCy,1,2,L\nDi,2,0,W"
    with pytest.raises(sr.InputError):
        sr.read_matches(write(text))


@pytest.mark.parametrize("joint", ["beat", "d.", "v", "v.", "V"])
@pytest.mark.parametrize("name", ["Smith D.", "Rao V.", "D. Smith", "V. Rao"])
def test_an_initial_is_no_joint(joint, name, write):
    pairs = [(name, "Lee J."), (name, "Ng A."), ("Lee J.", name), (name, "Ng A."), (name, "Lee J.")]
    rows = [
        f"{a} {joint} {b},{2 - i % 2 * (joint[0] in 'vV') * 2}-1" for i, (a, b) in enumerate(pairs)
    ]
    assert pairs_of(sr.read_matches(write("\n".join(["match,score", *rows])))) == pairs


def test_a_score_after_a_winless_name_is_no_age_group(write):
    text = (
        "Result\nU 11-12 beat U 4-1\nOwls beat U 11-12 3-2\nU 11-12 beat Owls 2-0\nOwls beat U 3-0"
    )
    assert sr.read_matches(write(text)).players.tolist() == ["Owls", "U", "U 11-12"]


def test_ids_stay_players_beside_a_title(write):
    text = "title,home,away,home_score,away_score\nDay 1: A vs B,11,12,3,1\nDay 2: B vs C,12,13,2,0"
    assert sr.read_matches(write(text)).players.tolist() == ["11", "12", "13"]
