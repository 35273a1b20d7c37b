"""One club's own list of fixtures, where its teams stand on either side."""

from collections import Counter
from contextlib import nullcontext

import numpy as np
import pytest

import specrank as sr

SEASON = [("Ana", "Bo", 3, 1), ("Cy", "Ana", 2, 0), ("Ana", "Cy", 0, 1), ("Di", "Ana", 0, 4)]


@pytest.mark.parametrize("is_club_first", [False, True])
@pytest.mark.parametrize(
    ("title", "joint"), [("home score,away score", ","), ("score (home first)", "-")]
)
@pytest.mark.parametrize(
    "marks", ["H/A,H,A", "Where,Home,Away", "Venue,,@", "Venue,(H),(A)", "Home?,Yes,No", "Home,1,0"]
)
def test_a_clubs_fixture_list_follows_the_clubs_marks(is_club_first, title, joint, marks, write):
    venue, at_home, away = marks.split(",")
    rows = [f"fixture,{venue},{title}"]
    for host, guest, x, y in SEASON:
        sides = sorted((host, guest)) if is_club_first else (host, guest)
        rows.append(f"{' v '.join(sides)},{at_home if host == 'Ana' else away},{x}{joint}{y}")
    matches = sr.read_matches(write("\n".join(rows)))
    hosts = matches.players[np.where(matches.home > 0, matches.a, matches.b)]
    assert hosts.tolist() == [host for host, *_ in SEASON]
    assert (matches.outcome * matches.home).tolist() == [x - y for *_, x, y in SEASON]


def test_a_club_that_is_never_away_is_in_doubt(write):
    text = "fixture,home score,away score\nAna v Bo,3,1\nAna v Cy,2,0\nAna v Di,0,1"
    with pytest.warns(sr.RankingWarning, match="add a column of H and A"):
        sr.read_matches(write(text))


def test_a_club_may_have_two_teams_and_untidy_names(write):
    rows = [
        f"{host},{guest},{'H' if 'Ana' in host else 'A'},{x},{y}".replace("Ana", team)
        for team in ("Ana", "Ana II", "Ana ")
        for host, guest, x, y in SEASON
    ]
    with pytest.warns(sr.RankingWarning, match="the club of 'Ana'"):
        matches = sr.read_matches(
            write("\n".join(["team1,team2,H/A,home score,away score", *rows]))
        )
    assert matches.outcome.tolist() == [x - y for *_, x, y in SEASON] * 3
    assert (matches.home == 1).all()


@pytest.mark.parametrize(
    "text",
    [
        "game,score|Ana vs Bo,3-1|Cy @ Ana,2-0|Ana vs Di,1-0",
        "winner,loser,wloc|Ana,Bo,H|Cy,Ana,A|Ana,Di,H",
        "team1,team2,H/A,winner|Ana,Bo,H,Bo|Cy,Ana,A,Cy|Ed,Di,H,Ed|Ed,Bo,H,Ed",
    ],
)
def test_marks_that_are_no_clubs_are_the_first_sides(text, write):
    assert sr.read_matches(write(text.replace("|", "\n"))).home.tolist()[:3] == [1, -1, 1]


def test_a_long_list_may_take_home_and_away_in_turn(write):
    rows = [f"Ana v T{i},H,2,1\nT{i} v Ana,A,2,1" for i in range(1_200)]
    matches = sr.read_matches(write("\n".join(["game,venue,home score,away score", *rows])))
    assert set(matches.outcome) == set(matches.home) == {1}


CLUBS = {
    "one team": ["Wick"],
    "two spellings": ["Wick", "Wick FC"],
    "eight teams": [f"Wick U{age}" for age in range(9, 17)],
    "no shared word": ["Firsts", "Seconds", "Veterans"],
}
TOWNS = ["Alva", "Brora", "Cupar", "Duns", "Elgin", "Forres", "Girvan", "Huntly", "Insch", "Kelso",
         "Largs", "Moffat", "Nairn"]  # fmt: skip
# `x` and `y` are the goals of `host` and `guest`. The rest is from the club's view.
FORMS = {
    "Fixture,Result": "{host} v {guest},{claim}",
    "Game,Result": "{guest} @ {host},{claim}",
    "Fixture,W/L": "{host} v {guest},{claim} {ours}-{theirs}",
    "Home,Away,Result,Score": "{host},{guest},{claim},{x}-{y}",
    "Home,Away,Outcome,Score": "{host},{guest},{claim},{ours}-{theirs}",
    "Fixture,GF,GA": "{host} v {guest},{ours},{theirs}",
    "Home,Away,F,A": "{host},{guest},{ours},{theirs}",
    "Home,Away,Our score,Their score": "{host},{guest},{ours},{theirs}",
    "Home,Away,Sets won,Sets lost": "{host},{guest},{ours},{theirs}",
    "Home,Away,Team score,Opponent score": "{host},{guest},{ours},{theirs}",
    "Home,Away,Goals for home,Goals for away": "{host},{guest},{x},{y}",
    "Home,Away,Score for the match": "{host},{guest},{x}-{y}",
    "Home,Away,Result": "{host},{guest},{ours}-{theirs} ({claim})",
    "Home,Away,Result,Shots for,Shots against": "{host},{guest},{claim},{i},1{x}",
    "Home,Away,Score (F-A)": "{host},{guest},{ours}-{theirs}",
    "Home,Away,F-A": "{host},{guest},{ours}-{theirs}",
    "Game,Score (us-them)": "{guest} @ {host},{ours}-{theirs}",
    "Fixture,Margin,Result": "{host} v {guest},{lead},{claim}",
    "Team 1,Team 2,Away score,Home score": "{host},{guest},{y},{x}",
    "Team 1,Team 2,Home score,Away score": "{team},{other},{x},{y}",
    "Team,Opponent,Home score,Away score": "{team},{other},{x},{y}",
}


def season(teams, form, title=None, marks=("", "", "")):
    """The text, and each match as its two teams, the sign of the club's lead and its venue."""
    rng, rows, truth = np.random.default_rng(1), [form + f",{title}" * bool(title)], []
    has_neutral_games = marks[2] and "Home score" not in form and "Game" not in form
    for i in range(40):
        team, other, venue = teams[i % len(teams)], TOWNS[i % 13], int(rng.choice([1, -1]))
        venue *= not (has_neutral_games and i % 9 == 8)
        ours, theirs = rng.integers(6, size=2).tolist()
        (host, x), (guest, y) = [(team, ours), (other, theirs)][:: venue or 1]
        lead, claim = ours - theirs, "DWL"[np.sign(ours - theirs)]
        mark = f",{marks[[1, -1, 0].index(venue)]}" * bool(title)
        rows.append(FORMS[form].format(**locals()) + mark)
        truth.append((team, other, np.sign(lead), venue))
    return "\n".join(rows), truth


def seen_by(teams, matches):
    names, home = matches.players, np.zeros(len(matches)) if matches.home is None else matches.home
    rows = zip(names[matches.a], names[matches.b], np.sign(matches.outcome), home, strict=True)
    return [(a, b, lead, h) if a in teams else (b, a, -lead, -h) for a, b, lead, h in rows]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("club", "title", "marks"),
    [
        ("one team", "Home game", ("x", "", "")),
        ("two spellings", "Away?", ("N", "Y", "")),
        ("eight teams", "is_home", ("1", "0", "")),
        ("no shared word", "Venue", ("H", "A", "N")),
    ],
)
def test_results_and_marks_are_the_clubs(club, title, marks, form, write):
    text, truth = season(CLUBS[club], form, title, marks)
    is_open = form in ("Team 1,Team 2,Away score,Home score", "Home,Away,Outcome,Score")
    with pytest.warns(sr.RankingWarning, match="club") if is_open else nullcontext():
        assert seen_by(CLUBS[club], sr.read_matches(write(text))) == truth


@pytest.mark.parametrize("club", CLUBS)
@pytest.mark.parametrize("form", ["Fixture,Result", "Game,Result", "Home,Away,Outcome,Score"])
def test_without_marks_wins_are_taken_for_the_clubs_aloud(club, form, write):
    text, truth = season(CLUBS[club], form)
    with pytest.warns(sr.RankingWarning, match="one club's own"):
        read = seen_by(CLUBS[club], sr.read_matches(write(text)))
    assert [row[:3] for row in read] == [row[:3] for row in truth]


def test_a_score_that_bears_the_wins_out_leaves_no_doubt(write):
    text, truth = season(["Wick"], "Home,Away,Result,Score")
    assert seen_by(["Wick"], sr.read_matches(write(text))) == truth


def test_wins_that_follow_the_scores_are_the_home_sides(write):
    rows = [f"{a},{b},{x},{y},{'LW'[x > y]}" for a, b, x, y in [*SEASON, ("Ed", "Ana", 1, 0)]]
    matches = sr.read_matches(write("\n".join(["home,away,home goals,away goals,result", *rows])))
    assert matches.outcome.tolist() == [2, 2, -1, -4, 1]


@pytest.mark.parametrize(("sides", "joint"), [("game", " v "), ("model_a,model_b", ",")])
def test_a_short_or_unseated_list_keeps_side_as_wins_aloud(sides, joint, write):
    rows = "Ana v Bo,W\nCy v Ana,W\nAna v Di,L\nCy v Ana,L".replace(" v ", joint)
    with pytest.warns(sr.RankingWarning, match="give the winner's name"):
        assert sr.read_matches(write(f"{sides},result\n{rows}")).outcome.tolist() == [1, 1, -1, -1]


def test_marks_in_no_order_are_in_doubt_and_the_remedy_works(write):
    rows = ["Ana,Bo,{},2,0", "Cy,Ana,{},3,1", "Di,Ana,{},1,0", "Ana,Ed,{},0,2"]
    text = "\n".join(["team1,team2,{},home score,away score", *rows])
    with pytest.warns(sr.RankingWarning, match="a column 'home side'"):
        sr.read_matches(write(text.format("H/A", *"HHAA")))
    matches = sr.read_matches(write(text.format("home side", "Ana", "Ana", "Di", "Ed")))
    assert (matches.outcome.tolist(), matches.home.tolist()) == ([2, -2, 1, 2], [1, -1, 1, -1])


@pytest.mark.filterwarnings("ignore:.*one club's own")
def test_a_row_without_the_club_is_refused(write):
    text, _ = season(["Wick"], "Fixture,GF,GA")
    with pytest.raises(sr.InputError, match=r"row 42.*unclear which side"):
        sr.read_matches(write(text + "\nAlva v Duns,2,1"))


@pytest.mark.filterwarnings("ignore:.*keep_mirrored")
def test_one_round_from_both_sides_is_no_clubs_list(write):
    games = [(f"{town} East", f"{town} West") for town in TOWNS]
    games[::2] = [(town, town[::-1]) for town in TOWNS[::2]]
    rows = [f"2024-03-02,{a},{b},H,W\n2024-03-02,{b},{a},A,L" for a, b in games]
    matches = sr.read_matches(write("\n".join(["date,team1,team2,venue,result", *rows])))
    assert (matches.outcome.tolist(), matches.home.tolist()) == ([1] * 13, [1] * 13)


@pytest.mark.parametrize("teams", [3, 4, 6, 13])
def test_a_leagues_marks_stay_the_first_sides(teams, write):
    rng = np.random.default_rng(teams)
    for _ in range(10):
        venues = rng.choice([1, -1], 12).tolist()
        rows = [
            f"{','.join(rng.choice(TOWNS[:teams], 2, replace=False))},{' HA'[v]},{'WL'[i % 2]}"
            for i, v in enumerate(venues)
        ]
        text = "\n".join(["team1,team2,venue,result", *rows])
        matches = sr.read_matches(write(text), keep_mirrored=True)
        assert (matches.home.tolist(), matches.outcome.tolist()) == (venues, [1, -1] * 6)


def winners_of(matches):
    return " ".join(matches.players[np.where(matches.outcome > 0, matches.a, matches.b)])


@pytest.mark.filterwarnings("ignore:Skipped", "ignore:.*'h' and 'a' could be read in two ways")
@pytest.mark.parametrize(
    ("text", "winners"),
    [
        ("team1,team2,venue,result|Al,Us,H,W|Bo,Us,H,L|Cy,Us,H,L|Di,Us,H,W", "Al Us Us Di"),
        ("team1,result,team2,H/A|Us,beat,Al,H|Bo,beat,Us,A|Us,lost to,Cy,H", "Us Bo Cy"),
        ("home,away,H/A,result|Us,Al,H,W|Bo,Us,A,W|Us,Cy,H,L|Di,Us,A,L|TBA,TBC,,", "Us Us Cy Di"),
        ("home,away,h,a,GF,GA|Al,Bo,2,0,30,41|Bo,Cy,0,1,44,20|Cy,Al,3,1,25,38", "Al Cy Cy"),
        ("home,away,margin,points_for,points_against|Al,Bo,2,3,41|Bo,Cy,-4,44,20", "Al Cy"),
        ("team,opponent,venue,score,H,D,A|Al,Bo,H,2-0,3.1,3,2|Bo,Cy,A,0-1,2,3,4", "Al Cy"),
        ("model_a,model_b,win|Us,Al,true|Bo,Us,true|Us,Cy,false|Di,Us,false", "Us Bo Cy Us"),
    ],
)
def test_lists_that_look_alike_keep_their_winners(text, winners, write):
    assert winners_of(sr.read_matches(write(text.replace("|", "\n")))) == winners


@pytest.mark.parametrize(
    ("flags", "winners"),
    [
        ({}, "Us Us Al Bo"),
        ({"coding": "scores"}, "Us Us Al Bo"),
        ({"score_a": "GF", "score_b": "GA"}, "Us Bo Al Us"),
    ],
)
def test_flags_are_obeyed_though_the_list_is_a_clubs(flags, winners, write):
    text = "home,away,GF,GA\n" + "Us,Al,2,0\nBo,Us,3,1\nUs,Al,0,1\nBo,Us,0,2\n" * 2
    with pytest.warns(sr.RankingWarning, match="one club's own"):
        assert winners_of(sr.read_matches(write(text), **flags)) == f"{winners} {winners}"


def test_counts_of_wins_are_the_clubs(write):
    text = "home,away,H/A,wins,losses\nUs,Al,H,3,0\nBo,Us,A,4,0\nUs,Cy,H,0,2\nDi,Us,A,0,5"
    matches = sr.read_matches(write(text))
    assert Counter(winners_of(matches).split()) == {"Us": 7, "Cy": 2, "Di": 5}


@pytest.mark.parametrize(
    ("text", "message", "winners"),
    [
        ("home,away,F,A|U12,Al,3,1|Bo,U14,0,2|U14,Cy,0,1", "a word in common", "U12 U14 Cy"),
        ("home,away,H/A,F,A|Us,Al,H,3,1|Al,Us,A,0,2|Al,Us,A,1,0", "club", "Us Al Us"),
        ("game,result|Al v Us,W|Bo v Us,W|Cy v Us,L|Di v Us,W", "one club's own", "Al Bo Us Di"),
        (
            "game,wins,losses|Al v Us,1,0|Us v Bo,0,2|Cy v Us,0,1|Us v Di,1,0",
            "club",
            "Al Us Bo Bo Us",
        ),
    ],
)
def test_doubts_about_whose_results_they_are_are_said(text, message, winners, write):
    with pytest.warns(sr.RankingWarning, match=message):
        assert winners_of(sr.read_matches(write(text.replace("|", "\n")))) == winners
