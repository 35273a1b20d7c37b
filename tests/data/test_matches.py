import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import specrank as sr
from tests.helpers import rows_of


@pytest.mark.parametrize("kind", [list, tuple, np.array, pd.Series, pl.Series, iter])
@pytest.mark.parametrize("names", [["x", "a", "m"], [30, -4, 10**12]])
def test_labels_of_any_container(kind, names):
    matches = sr.Matches(kind(names[:2]), kind(names[1:]))
    assert matches.players.tolist() == sorted(names)
    assert rows_of(matches) == [(names[0], names[1], 1), (names[1], names[2], 1)]


def test_a_roster_sets_the_order_and_may_hold_idle_players():
    matches = sr.Matches(["a"], ["b"], players=["z", "b", "a"])
    assert (matches.players.tolist(), matches.a[0], matches.b[0]) == (["z", "b", "a"], 2, 1)


def test_native_arrays_are_shared_and_left_writable():
    a, outcome = np.array([0, 1], np.int32), np.array([1.0, 2.0])
    matches = sr.Matches(a, a + 1, outcome, players=3)
    assert np.shares_memory(matches.a, a)
    assert np.shares_memory(matches.outcome, outcome)
    assert a.flags.writeable


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"outcome": [1, np.nan]}, r"outcome\[1\] is nan"),
        ({"outcome": [np.inf, 1]}, r"outcome\[0\] is inf"),
        ({"outcome": [1, "won"]}, r"outcome\[1\] is 'won'"),
        ({"outcome": [1, None]}, r"outcome\[1\]"),
        ({"outcome": [True, False]}, "false would be a draw"),
        ({"outcome": [1]}, "outcome has length 1, but a has length 2"),
        ({"weight": [1, -2]}, r"weight\[1\] is -2"),
        ({"weight": [np.nan, 1]}, r"weight\[0\] is nan"),
        ({"home": [0, 2]}, r"home\[1\] is 2"),
        ({"date": ["2024-01-01", "soon"]}, "soon"),
        ({"players": 2}, r"b\[1\] is 2; ids must be from 0 to 1"),
        ({"a": [0, -1], "players": 3}, r"a\[1\] is -1"),
        ({"a": [0, 2**32 + 1], "players": 3}, r"a\[1\] is 4294967297"),
        ({"a": [0, 0.5], "players": 3}, r"a\[1\] is 0.5"),
        ({"a": ["x", None]}, r"a\[1\] is missing"),
        ({"b": np.array([1, np.nan])}, r"b\[1\] is missing"),
        ({"b": [1]}, "b has length 1"),
        ({"a": [], "b": []}, "no matches"),
        ({"a": "xy"}, "must be a sequence"),
        ({"players": [0, 1]}, r"b\[1\] is not in players"),
        ({"players": [0, 1, 2, 1]}, r"players\[3\] is 1; it is listed twice"),
    ],
)
def test_bad_input_names_the_place(arguments, message):
    with pytest.raises(sr.InputError, match=message):
        sr.Matches(**{"a": [0, 1], "b": [1, 2], **arguments})


def test_self_matches_are_skipped_aloud():
    with pytest.warns(sr.RankingWarning, match="1 self-match, the first at index 1"):
        assert rows_of(sr.Matches([0, 1, 2], [1, 1, 0], [1, 2, -3])) == [(0, 1, 1), (2, 0, -1)]


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array, sparse.coo_matrix])
def test_from_matrix(kind):
    skew = np.array([[0, 2, 0], [-2, 0, -1], [0, 1, 0]])
    for matrix in (skew, np.triu(skew)):
        matches = sr.Matches.from_matrix(kind(matrix))
        assert (rows_of(matches), matches.outcome.tolist()) == ([(0, 1, 1), (1, 2, -1)], [2, -1])
    wins = kind([[9, 2], [1, 0]])
    assert rows_of(sr.Matches.from_matrix(wins, "wins", players=["a", "b"])) == [
        ("a", "b", 1)
    ] * 2 + [("b", "a", 1)]
    with pytest.raises(sr.InputError, match=r"M\[0, 1\] is 2.*kind='wins'"):
        sr.Matches.from_matrix(wins)
    with pytest.raises(sr.InputError, match=r"M\[1, 0\] is -2"):
        sr.Matches.from_matrix(kind(skew), "wins")


def test_a_single_value_for_a_column_is_refused_by_name():
    with pytest.raises(sr.InputError, match="context has"):
        sr.Matches([0, 1], [1, 2], context=1.0)
    with pytest.raises(sr.InputError, match="weight has length 1"):
        sr.Matches.from_rankings([0, 0, 0], [*"abc"], [1, 2, 3], weight=2)
    assert len(sr.Matches([0, 1], [1, 2])[[]]) == 0
