"""Files of teams and races that could be read in a wrong way."""

import numpy as np
import pytest

import specrank as sr
from specrank.data.contests import everyone_in
from specrank.io.reader import Reader

pytestmark = pytest.mark.filterwarnings("ignore::specrank.RankingWarning")
NAMES = np.array(["Ana", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal"])


def fields(count=30, size=4):
    rng = np.random.default_rng(0)
    return [rng.permutation(NAMES)[:size].tolist() for _ in range(count)]


def sheet(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def sides_of(matches):
    """Each match's winners and losers."""
    entries = everyone_in(matches)
    signs = entries.values * (1 if matches.outcome is None else matches.outcome[entries.contests])
    names = matches.players[entries.players]
    return [
        tuple({*names[(entries.contests == k) & (side * signs > 0)]} for side in (1, -1))
        for k in range(len(matches))
    ]


def orders_of(matches):
    entries = everyone_in(matches)
    return [p.tolist() for p in np.split(matches.players[entries.players], entries.starts[1:-1])]


@pytest.mark.parametrize(
    ("header", "order"),
    [
        ("player1,partner1,player2,partner2,score1,score2", [0, 1, 2, 3]),
        ("player1a,player1b,player2a,player2b,score1,score2", [0, 1, 2, 3]),
        ("attack1,defence1,attack2,defence2,score1,score2", [0, 1, 2, 3]),
        ("attack1,attack2,defence1,defence2,score1,score2", [0, 2, 1, 3]),
        ("a1,b1,a2,b2,score_a,score_b", [0, 2, 1, 3]),
    ],
)
def test_who_plays_with_whom(header, order, write):
    played = fields()
    rows = [[*np.take(f, order), *([10, 4] if k % 3 else [3, 10])] for k, f in enumerate(played)]
    expected = [({*f[:2]}, {*f[2:]})[:: 1 if k % 3 else -1] for k, f in enumerate(played)]
    assert sides_of(sr.read_matches(write(sheet(header, rows)))) == expected


@pytest.mark.parametrize("gap", ["", "NA", "N/A", "-", "BYE"])
def test_a_mark_of_absence_is_no_player(gap, write):
    played = fields()
    rows = [f if k % 3 else [f[0], gap, f[2], gap] for k, f in enumerate(played)]
    matches = sr.read_matches(write(sheet("winner1,winner2,loser1,loser2", rows)))
    assert sides_of(matches) == [({*r[:2]} - {gap}, {*r[2:]} - {gap}) for r in rows]


def test_two_against_one_and_ids_that_became_floats(write):
    rows = [f[:3] for f in fields()]
    matches = sr.read_matches(write(sheet("winner1,winner2,loser1", rows)))
    assert sides_of(matches) == [({*r[:2]}, {r[2]}) for r in rows]
    rows = [[NAMES.tolist().index(name) + 100 for name in f] for f in fields()]
    rows = [[a, float(b), c, float(d)] for a, b, c, d in rows]
    text = sheet("winner1_id,winner2_id,loser1_id,loser2_id", rows)
    assert len(sr.read_matches(write(text)).players) == 8


def test_paired_numbers_are_not_the_players(write):
    rows = [[*f, "red" if k % 3 else "blue", k % 5, k % 7] for k, f in enumerate(fields())]
    header = "red_1,red_2,blue_1,blue_2,winner,red_rest,blue_rest"
    assert {*sr.read_matches(write(sheet(header, rows))).players} == {*NAMES}


def test_lists_beside_single_names(write):
    text = 'winners,losers\n"[""Jos\\u00e9"", ""Bo""]","[""Cy"", ""Di""]"\nJosé,Cy\n'
    expected = [({"José", "Bo"}, {"Cy", "Di"}), ({"José"}, {"Cy"})]
    assert sides_of(sr.read_matches(write(text))) == expected
    with pytest.raises(sr.InputError, match="from_teams"):
        sr.read_matches(write('winners,losers\n"{""Ana"": 1}","{""Bo"": 0.5}"\n'))


def test_a_mirror_may_list_partners_in_another_order(write):
    rows = []
    for day, f in enumerate(fields(10), 10):
        rows += [[f"2024-01-{day}", *f, "W"], [f"2024-01-{day}", *f[::-1], "L"]]
    header = "date,player1,player2,opponent1,opponent2,result"
    assert len(sr.read_matches(write(sheet(header, rows)))) == 10


def races(header, cells, write, **options):
    rows = [
        [k, name, *cells(place)] for k, f in enumerate(fields()) for place, name in enumerate(f)
    ]
    return sr.read_matches(write(sheet(f"race,driver,{header}", rows)), **options)


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("quali_pos,finish_pos", lambda p: [4 - p, p + 1], {}),
        ("paddock_position,rank", lambda p: [4 - p, p + 1], {}),
        ("position", lambda p: [p], {}),
        ("position", lambda p: [(p + 1) % 4], {}),
        ("time", lambda p: [f"{p // 2 + 9}:1{p}"], {"position": "time", "event": "race"}),
        ("par", lambda p: [p * 3 - 6], {"position": "par", "event": "race"}),
        ("score", lambda p: [30 - 10 * p], {"position": "score", "event": "race", "reverse": True}),
    ],
)
def test_the_finishing_order(header, cells, options, write):
    assert orders_of(races(header, cells, write, **options)) == fields()


def test_a_count_weighs_a_ballot_and_a_jockeys_weight_does_not(write):
    assert (races("rank,count", lambda p: [p + 1, 10], write).weight == 10).all()
    assert races("rank,weight", lambda p: [p + 1, 55 + p], write).weight is None


def test_a_name_in_two_columns(write):
    people = [("Ana", "Li"), ("Ana", "Roy"), ("Bo", "Kim"), ("Cy", "Das")]
    rows = [[k, *people[(k + p) % 4], p + 1] for k in range(8) for p in range(4)]
    matches = sr.read_matches(write(sheet("race,first_name,last_name,position", rows)))
    assert matches.players.tolist() == ["Ana Li", "Ana Roy", "Bo Kim", "Cy Das"]


def test_top_lists_stay_in_their_league(write):
    rows = [
        [league, f"{league}{k}", f"{league} {name}", place + 1]
        for league in "xy"
        for k, f in enumerate(fields(size=2))
        for place, name in enumerate(f)
    ]
    reader = Reader(write(sheet("league,voter,candidate,rank", rows)), top_k=True)
    assert (everyone_in(reader.leagues("league").matches).sizes == 8).all()
