"""Each side's own log of its games: who was at home, and which rows are the same game."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest

import specrank as sr

LOG = [("A", "B", 3, 1), ("B", "C", 2, 2), ("C", "A", 0, 1), ("A", "B", 1, 4), ("C", "B", 2, 0)]


def both_sides_of(games, yes="1", no="0"):
    return [
        row
        for day, (host, guest, scored, conceded) in enumerate(games, 1)
        for row in (
            f"2024-01-0{day},{host},{guest},{yes},{scored},{conceded}",
            f"2024-01-0{day},{guest},{host},{no},{conceded},{scored}",
        )
    ]


@pytest.mark.parametrize("flags", [("1", "0"), ("Y", "N"), ("true", "false")])
@pytest.mark.parametrize("missing", [(), (1, 5)])
def test_a_log_with_a_home_flag_counts_each_game_once(flags, missing, write):
    rows = [row for i, row in enumerate(both_sides_of(LOG, *flags)) if i not in missing]
    with pytest.warns(sr.RankingWarning, match="listed once for each side"):
        matches = sr.read_matches(write("\n".join(["date,team,opponent,is_home,gf,ga", *rows])))
    assert matches.outcome.tolist() == [2, 0, -1, -3, 2]
    assert matches.home.tolist() == [1] * 5


def test_mirrors_that_are_kept_are_announced(write):
    rows = [row.partition(",")[2] for row in both_sides_of(LOG)[:-1]]
    with pytest.warns(sr.RankingWarning, match="4 rows mirror an earlier one"):
        assert len(sr.read_matches(write("\n".join(["team,opponent,home,gf,ga", *rows])))) == 9


def test_return_matches_that_agree_by_chance_both_count(write):
    rows = ["A,B,W", "B,A,L", "A,C,W", "C,A,L", "B,C,W", "C,B,W"]
    text = "\n".join(["date,team,opponent,result", *(f"2024-01-01,{row}" for row in rows)])
    assert len(sr.read_matches(write(text))) == 6


def season(neutral=0.0):
    """Date, host, guest, the host's lead and whether it was at home, for 56 games."""
    rng = np.random.default_rng(0)
    return [
        (np.datetime64("2024-01-01") + day, *pair, int(rng.choice([-1, 1])), int(at_home))
        for day, pair in enumerate(2 * list(combinations("ABCDEFGH", 2)))
        for at_home in [rng.random() >= neutral]
    ]


def logged(games, cells):
    """Both sides' rows. `cells` gives the rest of one at a neutral ground, at home and away."""
    return sorted(
        f"{own},{other},{day},{'W' if side * lead > 0 else 'L'},{cells[side * at_home]}"
        for day, host, guest, lead, at_home in games
        for own, other, side in ((guest, host, -1), (host, guest, 1))
    )


def as_games(matches):
    a, b = matches.players[matches.a], matches.players[matches.b]
    side, home = np.where(a < b, 1, -1), 0 if matches.home is None else matches.home
    columns = map(min, a, b), map(max, a, b), side * matches.outcome, side * home
    return Counter(zip(*columns, strict=True))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("home,away", ("0,0", "1,0", "0,1")),
        ("at_home,is_away", ("0,0", "1,0", "0,1")),
        ("is_away,is_home", ("N,N", "N,Y", "Y,N")),
        ("home", ("0", "1", "0")),
        ("home", ("", "Y", "")),
        ("home", ("", "x", "")),
        ("home", ("N", "H", "")),
        ("home", ("Neutral", "1", "0")),
        ("loc", ("N", "v", "@")),
        ("loc", ("N", "", "at")),
    ],
)
def test_however_home_is_marked_each_game_counts_once_at_its_ground(header, cells, write):
    games = season(neutral=0.3)
    text = "\n".join([f"team,opponent,date,result,{header}", *logged(games, cells)])
    assert as_games(sr.read_matches(write(text))) == Counter(game[1:] for game in games)


def test_an_away_flag_may_be_given_as_the_home_column(write):
    text = "\n".join(["team,opponent,date,result,away", *logged(season(), "001")])
    assert as_games(sr.read_matches(write(text), home="away")) == Counter(g[1:] for g in season())


def test_a_log_with_many_gaps_is_merged_if_the_rest_agrees(write):
    rows = [row for i, row in enumerate(logged(season(), "NHA")) if i % 5 > 1]
    matches = sr.read_matches(write("\n".join(["team,opponent,date,result,venue", *rows])))
    assert len(matches) == len({row.split(",")[2] for row in rows}) < 0.8 * len(rows)


def test_a_running_record_is_neither_result_nor_margin(write):
    rows, wins, games = ["team,opponent,date,result,venue,wins,games"], Counter(), Counter()
    for row in logged(season(), "NHA"):
        wins[row[0]] += ",W," in row
        games[row[0]] += 1
        rows.append(f"{row},{wins[row[0]]},{games[row[0]]}")
    assert as_games(sr.read_matches(write("\n".join(rows)))) == Counter(g[1:] for g in season())
