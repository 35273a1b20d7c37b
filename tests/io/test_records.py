"""Tables that sum up each pair's matches."""

from itertools import combinations

import numpy as np
import polars as pl
import pytest

import specrank as sr

PAIRS = list(combinations("ABCDEFG", 2))
WON, DRAWN, LOST = np.random.default_rng(0).integers([0, 0, 1], [8, 3, 8], (len(PAIRS), 3)).T
PLAYED = WON + DRAWN + LOST


def table(pairs=PAIRS, **columns):
    rows = zip(*zip(*pairs, strict=True), *columns.values(), strict=True)
    return "\n".join(",".join(map(str, row)) for row in [("a", "b", *columns), *rows])


def record_of(matches):
    return [int((np.sign(matches.outcome) == result).sum()) for result in (1, 0, -1)]


@pytest.mark.parametrize("header", ["games,wins", "n,wins_a", "played,won", "total,b_wins"])
def test_wins_out_of_a_total(header, write, capsys):
    matches = sr.read_matches(write(f"a,b,{header},draws\nA,B,10,2,3\nB,C,10,4,0\nA,C,8,0,2\n"))
    board = sr.rank(matches, method="bt").leaderboard().filter(player="A")
    step = -1 if "b_" in header else 1
    assert len(matches) == 28
    assert board.select("wins", "draws", "losses").row(0) == (2, 5, 11)[::step]
    assert "A won {}, drew {} and lost {}".format(*(2, 3, 5)[::step]) in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "results"),
    [
        ("player1,player2,won,games\nA,B,1,20\nB,C,2,22\nA,C,1,18\n", [1, -1, 1]),
        ("a,b,won,games\n7,8,7,20\n8,9,9,22\n7,9,7,18\n", [1, -1, 1]),
        ("team,opponent,outcome_code,wins,games\nA,B,W,1,3\nB,C,L,3,3\nA,C,W,4,5\n", [1, -1, 1]),
        ("a,b,games_won,games_drawn,games_played\nA,B,3,1,4\n", [1, 1, 1, 0]),
    ],
)
def test_what_only_looks_like_wins_and_losses(text, results, write):
    assert np.sign(sr.read_matches(write(text)).outcome).tolist() == results


@pytest.mark.parametrize("draws", ["total_draws", "draw_count", "number_of_draws", "a_ties"])
@pytest.mark.parametrize(
    "extra",
    [
        {},
        {"leader": np.where(WON >= LOST, *np.transpose(PAIRS))},
        {"latest": ["WL"[i % 3 > 0] for i in range(len(PAIRS))]},
        {"goal_diff": 2 * (WON - LOST)},
        {"goals_for": 2 * WON + DRAWN, "goals_against": 2 * LOST + DRAWN},
        {"lost": LOST, "goals_for": 2 * WON + DRAWN, "goals_against": 2 * LOST + DRAWN},
    ],
)
def test_other_sums_do_not_displace_the_counts(draws, extra, write):
    matches = sr.read_matches(write(table(played=PLAYED, won=WON, **{draws: DRAWN}, **extra)))
    assert record_of(matches) == [WON.sum(), DRAWN.sum(), LOST.sum()]
    assert matches.date is None


@pytest.mark.parametrize(
    "flags", [{"outcome": "wins"}, {"score_a": "wins", "score_b": "games", "coding": "counts"}]
)
def test_named_wins_are_still_out_of_their_total(flags, write):
    matches = sr.read_matches(write(table(wins=WON, games=WON + LOST)), **flags)
    assert record_of(matches) == [WON.sum(), 0, LOST.sum()]


def test_a_coding_overrules_the_total(write):
    matches = sr.read_matches(write(table(wins=WON, games=PLAYED)), outcome="wins", coding="margin")
    assert matches.outcome.tolist() == WON.tolist()


def test_one_slip_is_refused_by_its_row(write):
    with pytest.raises(sr.InputError, match=r"row 7: .* at least the wins"):
        sr.read_matches(write(table(wins=WON + 50 * (np.arange(len(WON)) == 5), games=PLAYED)))


BOTH_WAYS = {
    "pairs": PAIRS + [pair[::-1] for pair in PAIRS],
    "wins": [*WON, *LOST],
    "games": [*PLAYED, *PLAYED],
}


def test_records_from_both_sides_count_once(write):
    matches = sr.read_matches(write(table(**BOTH_WAYS, draws=[*DRAWN, *DRAWN])))
    assert record_of(matches) == [WON.sum(), DRAWN.sum(), LOST.sum()]


@pytest.mark.parametrize(
    ("columns", "flags", "warning"),
    [
        (BOTH_WAYS, {}, "from both sides with the same total"),
        ({"wins": LOST, "games": PLAYED, "stalemates": WON}, {}, "If 'stalemates' counts draws"),
        ({"wins": WON, "games": PLAYED, "losses": LOST}, {}, "neither won nor lost"),
        ({"wins": WON, "games": PLAYED}, {"weight": "games"}, "counts twice"),
    ],
)
def test_counts_that_may_be_misread_are_announced(columns, flags, warning, write):
    with pytest.warns(sr.RankingWarning, match=warning):
        sr.read_matches(write(table(**columns)), **flags)


GOALS = 2 * WON + DRAWN, 2 * LOST + DRAWN


@pytest.mark.parametrize(
    "columns",
    [
        {"MP": PLAYED, "W": WON, "D": DRAWN, "L": LOST, "GF": GOALS[0], "GA": GOALS[1]},
        {"wins_a": WON, "draws": DRAWN, "wins_b": LOST, "goals_a": GOALS[0], "goals_b": GOALS[1]},
        {"tie": 1 + np.arange(len(WON)) // 2, "wins_a": WON, "wins_b": LOST, "draws": DRAWN},
    ],
)
def test_head_to_head_tables(columns, write):
    text = table(**columns).replace("a,b", "team,opponent" if "W" in columns else "a,b", 1)
    assert record_of(sr.read_matches(write(text))) == [WON.sum(), DRAWN.sum(), LOST.sum()]


@pytest.mark.parametrize("record", [{"wins": WON, "losses": LOST}, {"wins": WON, "games": PLAYED}])
def test_a_record_that_starts_again_does_not_displace_one_game(record, write):
    scores = np.random.default_rng(1).permutation(2 * len(PAIRS)).reshape(2, -1)
    for result in (
        {"score_a": scores[0], "score_b": scores[1]},
        {"winner": np.where(scores[0] > scores[1], *np.transpose(PAIRS))},
    ):
        matches = sr.read_matches(write(table(**result, **record)))
        assert np.sign(matches.outcome).tolist() == np.sign(scores[0] - scores[1]).tolist()


def test_dates_and_frequencies_beside_counts_are_no_totals(write):
    days, times = np.datetime64("2024-01-01") + np.arange(len(WON)), 1 + DRAWN
    matches = sr.read_matches(write(table(played=days, wins_a=WON, wins_b=LOST, count=times)))
    assert matches.weight.sum() == times @ (WON + LOST)
    assert matches.date.max() == days[-1]


def test_draws_count_however_many_there_are(write):
    draws = 50 + DRAWN
    text = table(wins1=WON, wins2=LOST, draw=draws, count=WON + LOST + draws)
    matches = sr.read_matches(write(text.replace("a,b", "player1,player2", 1)))
    assert record_of(matches) == [WON.sum(), draws.sum(), LOST.sum()]
    assert matches.weight is None


@pytest.mark.filterwarnings("error:Each row is taken as one match")
def test_running_wins_in_a_lopsided_league_are_no_sums(write):
    pairs, wins, rows = 4 * PAIRS, dict.fromkeys("ABCDEFG", 0), []
    for a, b in pairs:
        wins[a] += 1
        rows.append((50 + 5 * (ord(b) - ord(a)), 50 - 5 * (ord(b) - ord(a)), wins[a], wins[b]))
    columns = dict(zip(("score_a", "score_b", "wins_a", "wins_b"), np.transpose(rows), strict=True))
    assert len(sr.read_matches(write(table(pairs, **columns)))) == len(pairs)


@pytest.mark.filterwarnings("error::specrank.RankingWarning")
@pytest.mark.parametrize(
    "extra",
    [
        {"tie": np.arange(len(PAIRS), 0, -1)},
        {"tie": 101 + np.random.default_rng(0).permutation(len(PAIRS))},
        {"draw": [32] * len(PAIRS)},
        {"total_games": 22 * (WON + LOST)},
    ],
)
def test_a_cups_numbers_are_no_draws(extra, write):
    a, b = np.transpose(PAIRS)
    frame = pl.DataFrame({**extra, "a": a, "b": b, "wins_a": WON, "wins_b": LOST})
    matches = sr.read_matches(frame)
    assert record_of(matches) == [WON.sum(), 0, LOST.sum()]


@pytest.mark.parametrize("draws", [3 * np.arange(len(PAIRS), 0, -1), np.where(DRAWN, "1", "")])
def test_draws_beside_the_counts_are_counts_in_any_order(draws, write):
    matches = sr.read_matches(write(table(win=WON, draw=draws, loss=LOST)))
    assert record_of(matches) == [WON.sum(), sum(int(n or 0) for n in draws), LOST.sum()]


def test_recent_form_is_no_round_robin(write):
    scores = np.random.default_rng(1).permutation(2 * len(PAIRS)).reshape(2, -1)
    text = table(score_a=scores[0], score_b=scores[1], games=[10] * len(PAIRS), wins=WON)
    assert sr.read_matches(write(text)).outcome.tolist() == (scores[0] - scores[1]).tolist()


DAYS = np.datetime64("2024-01-01") + np.arange(len(PAIRS))
SUMS = {"score_a": GOALS[0], "score_b": GOALS[1]}
AVERAGES = {name: np.round(goals / PLAYED, 2) for name, goals in SUMS.items()}


@pytest.mark.parametrize("counts", [{"wins_a": WON, "wins_b": LOST}, {"wins": WON, "n": PLAYED}])
@pytest.mark.parametrize(
    ("rows", "scores"),
    [
        (21, {"date": DAYS, **SUMS}),
        (21, {"week": 1 + DRAWN, "goal_diff": GOALS[0] - GOALS[1]}),
        (21, AVERAGES),
        (4, SUMS),
    ],
)
def test_scores_that_may_be_sums_are_announced(rows, scores, counts, write, recwarn):
    path = write("\n".join(table(**counts, draws=DRAWN, **scores).split("\n")[: 1 + rows]))
    with pytest.warns(sr.RankingWarning, match="sums up several .* won .* coding='counts'"):
        assert len(sr.read_matches(path)) == rows
    counted = sr.read_matches(path, coding="counts")
    assert record_of(counted) == [column[:rows].sum() for column in (WON, DRAWN, LOST)]
    assert len(sr.read_matches(path, coding="margin" if "week" in scores else "scores")) == rows
    assert not [w for w in recwarn if "sums up" in str(w.message)]


def test_a_total_that_leaves_out_draws_is_no_weight(write):
    matches = sr.read_matches(write(table(wins_a=WON, wins_b=LOST, draws=DRAWN, count=WON + LOST)))
    assert record_of(matches) == [WON.sum(), DRAWN.sum(), LOST.sum()]
    assert matches.weight is None


def test_a_total_of_mostly_draws_is_announced(write):
    with pytest.warns(sr.RankingWarning, match="neither won nor lost in 21 rows"):
        sr.read_matches(write(table(games=[100] * len(PAIRS), wins=WON, losses=LOST)))


def test_won_in_a_double_round_robin_is_a_count(write):
    won = WON % 3
    matches = sr.read_matches(write(table(played=[2] * len(PAIRS), won=won)))
    assert record_of(matches) == [won.sum(), 0, (2 - won).sum()]


@pytest.mark.parametrize("header", ["draw,loss,opponent,player,win", "tie,losses,b,a,wins"])
def test_draws_may_stand_before_the_sides(header, write):
    matches = sr.read_matches(write(f"{header}\n27,3,B,A,30\n4,5,C,A,1\n"))
    assert record_of(matches) == [31, 31, 8]


def test_a_series_winner_is_announced(write):
    with pytest.warns(sr.RankingWarning, match="sums up several"):
        sr.read_matches(write("a,b,wins_a,wins_b,winner\nA,B,4,2,A\nB,C,1,4,C\nA,C,4,3,A\n"))


@pytest.mark.filterwarnings("error::specrank.RankingWarning")
def test_one_clubs_record_over_two_seasons_is_no_sum(write):
    leads = np.random.default_rng(0).choice([-9, -2, 3, 8], (2, 8))
    won, lost = ((side * leads > 0).cumsum(axis=1).ravel() for side in (1, -1))
    pairs = [("A", other) for other in "BCDE" * 4]
    text = table(pairs, pts=90 + leads.ravel(), opp_pts=[90] * 16, W=won, L=lost)
    matches = sr.read_matches(write(text.replace("a,b", "team,opponent", 1)))
    assert matches.outcome.tolist() == leads.ravel().tolist()
