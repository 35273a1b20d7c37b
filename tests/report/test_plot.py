import numpy as np
import polars as pl
import pytest

import specrank as sr
from tests.helpers import league


@pytest.mark.parametrize("method", ["hybrid", "svdc"])
def test_plots_show_the_models_numbers(method):
    played, X = league()
    names = np.array([rf"$\bad{i}$" for i in range(40)])  # not valid as mathematics
    model = sr.rank(
        sr.Matches(names[played.a], names[played.b], played.outcome, players=names), X, method
    )
    board, effects = sr.plot.leaderboard(model, top=5), sr.plot.effects(model)
    grid, calibration = sr.plot.head_to_head(model, top=3), sr.plot.calibration(model)
    best = model.leaderboard().head(5)
    np.testing.assert_allclose(board.lines[0].get_xdata(), best["score"])
    assert effects.lines[0].get_xdata()[0] == pytest.approx(model.coef_[0] * X[:, 0].std())
    assert grid.images[0].get_array()[0, 2] == pytest.approx(
        model.win_probability(*best["player"][[0, 2]])
    )
    assert np.corrcoef(calibration.lines[1].get_data())[0, 1] > 0.7
    for axes in (board, effects, grid, calibration):
        axes.figure.canvas.draw()


def test_the_history_chart():
    model = sr.rank(sr.simulate(20, 600, drift=0.8).matches, drift=0.8)
    chart = sr.plot.history(model, [7, 3])
    np.testing.assert_allclose(chart.lines[1].get_ydata(), model.history(3)["score"])
    assert [text.get_text() for text in chart.get_legend().get_texts()] == ["7", "3"]
    assert len(sr.plot.history(model).collections) == 5
    chart.figure.canvas.draw()


def test_the_board_is_of_those_who_still_play():
    dates = np.repeat(np.array(["2010-01-01", "2018-01-01"], "datetime64[D]"), 30) + np.arange(60)
    matches = sr.Matches(["Old"] * 30 + ["A", "A", "B"] * 10, ["B", "C", "C"] * 20, date=dates)
    model = sr.rank(matches, method="elo")
    chart = sr.plot.leaderboard(model, interval=0.997)
    assert [text.get_text() for text in chart.get_yticklabels()] == ["A", "B", "C"]
    np.testing.assert_allclose(
        chart.lines[0].get_xdata(), model.leaderboard().filter(pl.col("player") != "Old")["score"]
    )
    assert "99.7% interval" in chart.get_xlabel()
    with pytest.raises(sr.InputError, match="top is 0"):
        sr.plot.head_to_head(model, top=0)
    for top, names in {20: ["Old", "A", "B", "C"], -1: ["Old", "A", "B"]}.items():
        chart = sr.plot.leaderboard(model, top, retired=True)
        assert [text.get_text() for text in chart.get_yticklabels()] == names


def test_a_category_shows_its_whole_effect():
    played, X = league()
    hands = np.where(X[:, 0] > 0.5, "left", "right")
    model = sr.rank(played, {"player": played.players, "hand": hands})
    whole = model.effects().filter(pl.col("effect") != 0)["effect"]
    np.testing.assert_allclose(sr.plot.effects(model).lines[0].get_xdata(), whole)


def test_held_out_figures_are_those_of_daily_forecasts():
    matches = sr.simulate(30, 6_000, drift=1.0, years=20).matches
    daily = sr.backtest(matches, since=matches.date[4_800])
    chance = daily["probability"].to_numpy()
    expected = -np.log(np.where(matches.outcome[daily["row"]] > 0, chance, 1 - chance)).mean()
    title = sr.plot.calibration(sr.rank(matches)).get_title()
    assert float(title.split()[-1]) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("method", ["hybrid", "svdc"])
def test_a_flag_shows_its_whole_effect(method):
    played, X = league()
    model = sr.rank(played, {"player": played.players, "tall": X[:, 0] > 0.5}, method)
    shown = sr.plot.effects(model, top=None).lines[0].get_xdata()
    assert shown == pytest.approx(model.coef_)
