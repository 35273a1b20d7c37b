import numpy as np
import pandas as pd
import polars as pl
import pytest

import specrank as sr
from tests.helpers import league

MATCHES, X = league(12, 200)
COLUMNS = {"id": np.arange(12), "size": X[:, 0], "colour": ["red", "blue", "green"] * 4}


def fit(table, matches=MATCHES):
    return sr.BradleyTerryCov(alpha=1).fit(matches, table)


@pytest.mark.parametrize(
    "kind",
    [
        pd.DataFrame,
        pl.DataFrame,
        dict,
        lambda c: pd.DataFrame(c).set_index("id"),
        lambda c: pd.DataFrame(c).drop(columns="id"),
    ],
)
def test_a_table_equals_its_encoding_by_hand(kind):
    one_hot = np.array(COLUMNS["colour"])[:, None] == ["blue", "green", "red"]
    by_hand = np.column_stack([(X[:, 0] - X[:, 0].mean()) / X[:, 0].std(), one_hot])
    expected = sr.BradleyTerryCov(alpha=1, standardize=False).fit(MATCHES, by_hand)
    model = fit(kind(COLUMNS))
    assert model.feature_names_ == ["size", "colour=blue", "colour=green", "colour=red"]
    np.testing.assert_allclose(model.scores_, expected.scores_, atol=1e-9)


def test_rows_are_found_by_key_and_outsiders_do_not_shift_the_encoding():
    table = pl.concat(
        [
            pl.DataFrame({"id": [99], "size": [1e6], "colour": ["pink"]}),
            pl.DataFrame(COLUMNS).reverse(),
        ],
        how="vertical_relaxed",
    )
    np.testing.assert_allclose(fit(table).scores_, fit(COLUMNS).scores_, atol=1e-9)
    assert sr.rank(MATCHES, table, "btlr").players_.tolist() == [*range(12), 99]


def test_predict_reuses_the_encoding():
    model, mean = fit(COLUMNS), X[:, 0].mean()
    scores = model.predict(
        {"colour": ["unseen", None, "red", " Red"], "size": [mean, None, 0.0, 1.0]}
    )
    np.testing.assert_allclose(scores[:2], 0, atol=1e-9)
    assert scores[3] - scores[2] == pytest.approx(model.coef_[0])
    with pytest.raises(sr.InputError, match="no column 'colour'"):
        model.predict({"size": [1.0]})


def test_a_name_like_column_is_left_out_aloud():
    with pytest.warns(sr.RankingWarning, match="names or ids: 'Name'"):
        model = fit({**COLUMNS, "Name": list("abcdefghijkl")})
    assert len(model.coef_) == 4
    assert model.leaderboard().sort("player")["name"].to_list() == list("abcdefghijkl")


def test_a_stray_word_becomes_a_gap():
    size = [str(value) for value in X[:, 0]]
    with pytest.warns(
        sr.RankingWarning, match="row 4: column 'size' is 'tall', which is not a number"
    ):
        model = fit({**COLUMNS, "size": [*size[:4], "tall", *size[5:]]})
    np.testing.assert_allclose(
        model.scores_, fit({**COLUMNS, "size": [*size[:4], "NA", *size[5:]]}).scores_
    )
    assert len(model.coef_) == 4


def test_a_missing_player_is_kept_and_a_duplicate_is_an_error():
    with pytest.warns(sr.RankingWarning, match=r"lacks 1 player \(0\)"):
        assert fit(pl.DataFrame(COLUMNS)[1:]).scores_[0] == pytest.approx(0, abs=1e-9)
    with pytest.raises(sr.InputError, match="row 11: column 'id' is 3, a duplicate of row 3"):
        fit({**COLUMNS, "id": [*range(11), 3]})


def test_the_key_is_the_column_that_holds_the_players():
    names = np.array(list("abcdefghijkl"))
    matches = sr.Matches(names[MATCHES.a], names[MATCHES.b], MATCHES.outcome)
    np.testing.assert_allclose(
        fit({**COLUMNS, "who": names}, matches).scores_, fit(COLUMNS).scores_
    )
    with pytest.raises(sr.InputError, match=r"No player of the matches.*id="):
        fit(COLUMNS, matches)


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        (X[:5], "X has 5 rows, but the roster has 12"),
        (np.where(X[3, 1] == X, np.inf, X), r"X\[3, 1\] is inf"),
        ([["a"]] * 12, r"X\[0, 0\] is 'a'"),
    ],
)
def test_bad_arrays(covariates, message):
    with pytest.raises(sr.InputError, match=message):
        fit(covariates)


def test_row_numbers_are_never_matched_to_ids_that_start_at_one():
    shifted = sr.Matches(MATCHES.a + 1, MATCHES.b + 1, MATCHES.outcome)
    with pytest.warns(sr.RankingWarning, match="rows are taken in roster order"):
        np.testing.assert_allclose(fit({"size": X[:, 0]}, shifted).scores_, fit(X[:, 0]).scores_)
    with pytest.raises(sr.InputError, match="No player of the matches"):
        fit({"player": list("abcdefghijkl"), "size": X[:, 0]}, shifted)
