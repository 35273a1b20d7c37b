"""Real files, checked against plain parsing of their known layouts."""

import csv

import numpy as np
import pytest

import specrank as sr
from specrank.rankers.base import fit_of
from tests.helpers import rows_of


def records(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("football/international.csv", ("home_team", "away_team", "home_score", "away_score")),
        ("football/Premier_1993-1994.csv", ("HomeTeam", "AwayTeam", "FTHG", "FTAG")),
        ("football/Premier_2018-2019.csv", ("HomeTeam", "AwayTeam", "FTHG", "FTAG")),
        *(
            (f"nfl/{year}/matches.csv", ("team_home", "team_away", "score_home", "score_away"))
            for year in range(2000, 2019)
        ),
    ],
)
def test_scores(real, name, columns):
    a, b, first, second = columns
    rows, matches = [row for row in records(real / name) if row[a]], sr.read_matches(real / name)
    margins = [float(row[first]) - float(row[second]) for row in rows]
    assert rows_of(matches) == [
        (row[a], row[b], np.sign(m)) for row, m in zip(rows, margins, strict=True)
    ]
    assert matches.outcome.tolist() == margins
    assert matches.home.tolist() == [row.get("neutral") != "TRUE" for row in rows]


def test_dates(real):
    assert sr.read_matches(real / "football/Premier_1993-1994.csv").date[0] == np.datetime64(
        "1993-08-14"
    )
    assert sr.read_matches(real / "football/Premier_2018-2019.csv").date[0] == np.datetime64(
        "2018-08-10"
    )


def test_results_by_name_and_by_side(real):
    path = real / "pokemon/combats.csv"
    assert rows_of(sr.read_matches(path)) == [
        (a, b, 1 if w == a else -1) for a, b, w in map(dict.values, records(path))
    ]
    path, sides = real / "llm/crowd-comparisons.csv", {"left": 1, "right": -1, "tie": 0}
    assert rows_of(sr.read_matches(path)) == [
        (r["left"], r["right"], sides[r["winner"]]) for r in records(path)
    ]


@pytest.mark.parametrize("name", ["bonobos", "Dubosq2013f", "Kurvers-2009"])
def test_dominance_tables(real, name):
    path = real / "dominance" / f"{name}.csv"
    rows = list(csv.reader(path.read_text().splitlines()))[1:]
    wins = {row[0]: sum(int(cell) for cell in row[1:] if cell.isdigit()) for row in rows if row}
    assert dict(sr.rank(path).leaderboard().select("player", "wins").rows()) == wins


def test_files_that_cannot_be_ranked(real):
    with pytest.raises(sr.InputError, match="no results"):
        sr.read_matches(real / "nfl/2019/matches.csv")
    with pytest.raises(sr.InputError, match=r"'ID', 'ID.1'.*winner="):
        sr.read_matches(real / "chameleons/matches.csv")


def test_player_tables(real, recwarn):
    lizards = sr.rank(real / "lizards/contest.csv", real / "lizards/predictors.csv", "btlr")
    assert (len(lizards.players_), len(lizards.coef_), "id" in lizards.feature_names_) == (
        77,
        18,
        False,
    )
    pokemon = sr.rank(real / "pokemon/combats.csv", real / "pokemon/pokemon.csv", "svdc")
    assert len(pokemon.leaderboard()) == 800
    assert (
        pokemon.feature_names_[np.argmax(pokemon.coef_ * fit_of(pokemon).encoding.scale)] == "Speed"
    )
    for year in range(2000, 2019):
        model = sr.rank(
            real / f"nfl/{year}/matches.csv", real / f"nfl/{year}/stats.csv", "btlr", alpha=1
        )
        assert len(model.players_) == (31 if year < 2002 else 32)
        assert (len(model.coef_), "Rk" in model.feature_names_) == (19, False)
    assert not any("lacks" in str(caught.message) for caught in recwarn.list)
    assert any("'33:60'" in str(caught.message) for caught in recwarn.list)
