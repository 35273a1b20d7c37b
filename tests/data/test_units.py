"""Times mean the same however they are typed or spelled."""

import datetime as dt

import numpy as np
import pandas as pd
import polars as pl
import pytest

import specrank as sr
from tests.helpers import fixed, league

MATCHES, X = league()
SPANS = [dt.timedelta(seconds=int(90_000 + 9_000 * x)) for x in X[:, 0]]
DAYS = [dt.date(1990, 1, 13) + dt.timedelta(days=int(900 * x)) for x in X[:, 0]]


def fitted(values):
    return fixed("btlr").fit(MATCHES, pl.DataFrame({"id": range(40), "when": values}))


@pytest.mark.parametrize("unit", ["ms", "us", "ns"])
@pytest.mark.parametrize("other", ["ms", "us", "ns", "text"])
def test_durations(unit, other, tmp_path):
    fitted(pl.Series(SPANS).cast(pl.Duration(unit))).save(tmp_path / "model")
    model = sr.load(tmp_path / "model")
    spans = (
        [str(s) for s in SPANS] if other == "text" else pl.Series(SPANS).cast(pl.Duration(other))
    )
    np.testing.assert_allclose(
        model.predict(pl.DataFrame({"when": spans})), model.scores_, atol=1e-9
    )


@pytest.mark.parametrize("style", ["%Y-%m-%d", "%d/%m/%Y", "%d %b %Y", "%Y%m%d"])
def test_dates_from_a_frame_and_from_a_file(style, write):
    model = fitted(DAYS)
    table = sr.read_players(
        write("id,when\n" + "".join(f"{i},{d:{style}}\n" for i, d in enumerate(DAYS)))
    )
    np.testing.assert_allclose(model.predict(table), model.scores_, atol=1e-9)
    if style != "%Y%m%d":  # with nothing else to go by, those are numbers
        from_file = fixed("btlr").fit(MATCHES, table)
        np.testing.assert_allclose(from_file.predict({"when": DAYS}), model.scores_, atol=1e-9)


@pytest.mark.parametrize(
    ("before", "after"), [(SPANS, X[:, 0]), (X[:, 0], DAYS), (DAYS, SPANS), (DAYS, X[:, 0])]
)
def test_another_kind_of_quantity_is_refused(before, after):
    with pytest.raises(
        sr.InputError, match=r"'when' .* holds .* but held .* when the model was fitted"
    ):
        fitted(before).predict({"when": after})


@pytest.mark.parametrize(
    "date",
    [
        ["20240131", "20240201"],
        [20240131, 20240201],
        [b"20240131", b"20240201"],
        ["31/01/2024", "1 Feb 2024"],
        pd.Series(["2024-01-31", "2024-02-01"]),
        pd.Series([20240131, 20240201], dtype=object),
        pd.period_range("2024-01-31", periods=2, freq="D"),
        [dt.date(2024, 1, 31), "2024-02-01"],
    ],
)
def test_match_dates(date):
    expected = np.array(["2024-01-31", "2024-02-01"], "datetime64[s]")
    np.testing.assert_array_equal(sr.Matches([0, 1], [1, 2], date=date).date, expected)


def test_rounds_stay_numbers_and_doubtful_dates_are_refused():
    assert sr.Matches([0, 1], [1, 2], date=["9", "10"]).date.tolist() == [9, 10]
    with pytest.raises(sr.InputError, match=r"day or the month first. Write the dates as"):
        sr.Matches([0, 1], [1, 2], date=["01/02/2024", "02/03/2024"])
    with pytest.raises(sr.InputError, match=r"date\[1\] is 'soon'"):
        sr.Matches([0, 1], [1, 2], date=["2024-01-31", "soon"])


def test_pandas_periods_and_intervals():
    months = pd.period_range("2021-01", periods=40, freq="M")
    frame = pd.DataFrame({"winner": ["a", "b"], "loser": ["b", "c"], "date": months[:2]})
    assert sr.read_matches(frame).date.tolist() == [
        dt.datetime(2021, 1, 1),
        dt.datetime(2021, 2, 1),
    ]
    table = pd.DataFrame({"id": range(40), "joined": months, "band": pd.cut(X[:, 0], [-1, 0, 9])})
    model = fixed("btlr").fit(MATCHES, table)
    assert len(model.feature_names_) == 3
    np.testing.assert_allclose(model.predict(table), model.scores_, atol=1e-9)


def test_numpy_arrays_of_times():
    spans, days = np.array(SPANS, "timedelta64[ms]"), np.array(DAYS, "datetime64[ns]")
    for model, values in (
        (fixed("btlr").fit(MATCHES, spans), spans.astype("timedelta64[us]")),
        (fitted(SPANS), spans.astype("timedelta64[s]")),
        (fitted(DAYS), days),
    ):
        np.testing.assert_allclose(model.predict(values), model.scores_, atol=1e-9)
    with pytest.raises(sr.InputError, match="holds dates, but 'when' held durations"):
        fitted(SPANS).predict(days)


@pytest.mark.parametrize(
    "values", [pd.to_timedelta(SPANS), pd.period_range("2000-01", periods=40, freq="M")]
)
def test_a_frame_and_its_own_csv(values, write):
    frame = pd.DataFrame({"id": range(40), "when": values})
    model, table = (
        fixed("btlr").fit(MATCHES, frame),
        sr.read_players(write(frame.to_csv(index=False))),
    )
    np.testing.assert_allclose(model.predict(table), model.scores_, atol=1e-9)
    if values.dtype.kind == "m":
        np.testing.assert_allclose(
            fixed("btlr").fit(MATCHES, table).predict(frame), model.scores_, atol=1e-9
        )


def test_durations_as_dates_and_a_slip_among_dates():
    assert sr.Matches([0, 1], [1, 2], date=pd.to_timedelta([1, 2], "D")).date.tolist() == [1, 2]
    with pytest.raises(sr.InputError, match=r"date\[1\] is '20240231'"):
        sr.Matches([0, 1], [1, 2], date=["20240131", "20240231"])
