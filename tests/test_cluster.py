"""One league across the workers of a cluster, against the same league in one process."""

import os
import pickle
import signal
import time

import numpy as np
import pandas as pd
import polars as pl
import pytest

import specrank as sr
from specrank import _core
from specrank.data.cluster import shards
from specrank.data.cluster.tables import RemoteLoss
from specrank.data.contests import native
from specrank.io import partitions
from tests.cli.test_commands import run

dd = pytest.importorskip("dask.dataframe")
pytestmark = pytest.mark.filterwarnings("ignore::specrank.RankingWarning")


def league(players=300, matches=12_000, rich=False, **how):
    """With `rich`: names, margins, draws, home sides and weights, of which some are 0."""
    truth, rng = sr.simulate(players, matches, **how), np.random.default_rng(0)
    a, b, result = truth.matches.a, truth.matches.b, np.sign(truth.matches.outcome)
    table, X = {"a": a, "b": b, "margin": result}, {"player": np.arange(players)}
    if rich:
        X["player"] = names = np.array([f"p{k}" for k in range(players)])
        is_home = rng.random(matches) < 0.7
        result = np.where(is_home & (rng.random(matches) < 0.1), 1, result)
        table = {"a": names[a], "b": names[b], "margin": result * rng.poisson(2, matches)}
        table |= {"home": 1 * is_home, "weight": rng.choice([0, 0.5, 1, 1, 3], matches)}
    X |= {f"x{k}": column for k, column in enumerate(truth.X.T[:3])}
    return pl.DataFrame(table).to_pandas(), pl.DataFrame(X)


def split(table, cuts=(0, 0, 7, 7, 5_000)):
    """Into partitions, some of them empty."""
    bounds = zip((0, *cuts), (*cuts, len(table)), strict=True)
    return dd.from_map(lambda rows: table.iloc[slice(*rows)], [*bounds], meta=table[:0])


def assert_alike(remote, local):
    assert remote.players_.tolist() == local.players_.tolist()
    np.testing.assert_allclose(remote.scores_, local.scores_, rtol=0, atol=1e-5)


@pytest.fixture(scope="module")
def rich(client):
    table, X = league(rich=True)
    return sr.read_matches(split(table)), sr.read_matches(table), X


@pytest.mark.parametrize("method", ["svd", "serial", "bt", "btlr", "svdc", "auto"])
def test_the_scores_are_those_of_one_process(rich, method):
    *both, X = rich
    fixed = {"btlr": {"alpha": 1.0}, "svdc": {"ridge": 0.01}}.get(method, {})
    remote, local = (sr.rank(matches, X, method, **fixed) for matches in both)
    assert_alike(remote, local)
    assert remote.info_.get("alpha") == local.info_.get("alpha")
    columns = ["player", "matches", "wins", "draws", "losses", "group"]
    boards = (model.leaderboard().sort_values("player")[columns] for model in (remote, local))
    assert next(boards).to_numpy().tolist() == next(boards).to_numpy().tolist()


def test_chances_and_intervals(client):
    table, _ = league(20, 6_000, rich=True)
    remote, local = sr.rank(split(table)), sr.rank(table)
    assert remote.home_advantage_ == pytest.approx(local.home_advantage_, abs=1e-5)
    assert remote.win_probability("p1", "p2") == pytest.approx(local.win_probability("p1", "p2"))
    boards = [model.leaderboard(0.95)["lower"] for model in (remote, local)]
    np.testing.assert_allclose(*boards, atol=1e-5)
    np.testing.assert_allclose(*(m.effects()["std_error"] for m in (remote, local)), atol=1e-5)
    assert remote._repr_html_() == local._repr_html_()


def test_a_ladder_with_its_rows_in_either_order(client):
    table, _ = league(400, 12_000, kind="like-plays-like", drift=0.3)
    for rows in (table, table[::-1]):
        remote, local = sr.rank(split(rows, (4_000,))), sr.rank(rows)
        assert local.info_["schedule"]
        assert_alike(remote, local)


def test_a_league_that_is_computed_in_floats(client):
    table, _ = league(60_000, 600_000)
    for method in ("svd", "auto"):
        assert_alike(sr.rank(split(table), method=method), sr.rank(table, method=method))


def test_the_workers_may_share_out_the_vectors(client, monkeypatch):
    monkeypatch.setattr(shards, "_MOST_SENT_DIRECTLY", 0)
    table, _ = league(40, 6_000, rich=True)
    for method in ("svd", "auto"):
        assert_alike(sr.rank(split(table), method=method), sr.rank(table, method=method))


def test_shards_without_a_match_and_groups_that_never_meet(client):
    rows = {"winner": [*"ACACEE"], "loser": [*"CACAFG"]}
    table = pl.DataFrame(rows).to_pandas()
    listed = pl.DataFrame({"player": [*"ACEFGZ"], "height": [1.0, 3, 2, 5, 4, 0]})
    for method in ("svd", "bt", "auto"):
        remote, local = (
            sr.rank(split(table, (1, 1, 3)), listed, method),
            sr.rank(table, listed, method),
        )
        assert_alike(remote, local)
        assert remote.leaderboard()["group"].tolist() == local.leaderboard()["group"].tolist()


def test_the_matches_stay_apart(rich, client):
    remote, local, _ = rich
    sizes = remote.ask(lambda shard: len(shard.rows), remote.shards)
    assert sum(sizes) == len(local)
    assert max(sizes) < 0.6 * len(local)
    assert remote[[5, 2, 5, -1]].outcome.tolist() == local[[5, 2, 5, -1]].outcome.tolist()


def test_a_table_can_be_sent_or_spilled():
    matches = sr.read_matches(league(3_000, 60_000, rich=True)[0])
    table = _core.PairTable(native(matches), True, True, 1)
    copy, x = pickle.loads(pickle.dumps(table, 5)), np.sin(np.arange(3_000.0))
    assert (copy.size, copy.unit) == (table.size, table.unit)
    point = x, 0.3, np.empty(0), 0.0, False
    assert copy.loss(*point)[1][1].tolist() == table.loss(*point)[1][1].tolist()


def test_what_a_cluster_cannot_do_is_refused_by_name(rich, tmp_path):
    matches, _, X = rich
    for method in {*sr.METHODS} - {"svd", "serial", "bt", "btlr", "svdc", "auto", "hybrid"}:
        with pytest.raises(sr.InputError, match=f"The method {method} needs"):
            sr.rank(matches, X, method)
    model, table = sr.rank(matches, method="svd", normalize=False), league(20, 100)[0]
    dated = split(table.assign(date="2024-05-01"), (50,))
    refused = {
        "alpha=0": lambda: sr.rank(matches, method="bt", alpha=0),
        "davidson": lambda: sr.rank(matches, method="bt", draws="davidson"),
        "matchups": lambda: sr.rank(matches, X, matchups=True),
        "save": lambda: model.save(tmp_path / "model"),
        "update": lambda: model.update(table),
        "diagnostics": model.diagnostics,
        "bootstrap": lambda: model.leaderboard(0.95),
        "compare": lambda: sr.compare(matches),
        "With dates": lambda: sr.rank(dated),
        "category=": lambda: sr.read_matches(split(table.assign(map=1), (50,)), category="map"),
        "score": lambda: model.score(matches),
        "forecast": lambda: model.forecast(matches),
        "dominance": lambda: sr.dominance(matches),
        "The report": lambda: sr.write_report(model, tmp_path / "page.html"),
        "history needs the": sr.rank(dated, method="bt", alpha=1).history,
        "its compute": lambda: model.forecast(dated),
        "on a cluster": lambda: np.asarray(matches.a),
    }
    for cause, attempt in refused.items():
        with pytest.raises(sr.InputError, match=cause):
            attempt()


def test_a_bad_row_is_placed_and_a_skipped_one_is_told(client):
    table = league(20, 6_000, rich=True)[0]
    table.loc[5_500, "a"] = None
    with pytest.raises(sr.InputError, match=r"Partition 5: .*column 'a'"):
        sr.read_matches(split(table))
    with pytest.warns(sr.RankingWarning, match="Partition 5: Skipped 1 invalid row"):
        assert len(sr.read_matches(split(table), skip_invalid=True)) == 5_999
    table.loc[5_500, "a"] = "P1"
    with pytest.raises(sr.InputError, match="differ only in case"):
        sr.read_matches(split(table))


def test_the_command_takes_a_folder(client, tmp_path):
    table = pl.from_pandas(league()[0])
    (folder := tmp_path / "league").mkdir()
    for number, part in enumerate((table[:5], table[:0], table[5:])):
        part.write_parquet(folder / f"{number}.parquet")
    for name, flags in (("local", ()), ("remote", ("--scheduler", client.scheduler.address))):
        said = run("rank", folder, "-m", "svd", "-o", tmp_path / f"{name}.csv", *flags).stderr
        assert ("on the cluster" in said) == bool(flags)
    boards = (pl.read_csv(tmp_path / f"{name}.csv").sort("player") for name in ("local", "remote"))
    np.testing.assert_allclose(*(board["score"] for board in boards), atol=1e-5)


def ranked_both_ways(client, folder, status=0):
    """The command's runs, without the cluster and with it."""
    flags = (), ("--scheduler", client.scheduler.address)
    return [run("rank", folder, "-m", "bt", "--alpha", 1, *own, status=status) for own in flags]


def test_a_folder_is_read_as_one_process_reads_it(client, tmp_path):
    table = pl.from_pandas(league(30, 2_000)[0]).rename({"a": "home", "b": "away"})
    parts = {"false": table[:1_000], "true": table[1_000:].rename({"home": "Home"})}
    for (value, part), zone in zip(parts.items(), (None, "UTC"), strict=True):
        part = part.with_columns(written=pl.lit(0, pl.Datetime(time_zone=zone)))
        part = part.with_columns(date=pl.lit("2024-05-01")) if zone else part
        (folder := tmp_path / f"neutral={value}").mkdir()
        part.write_parquet(folder / "0.parquet")
    boards = [pl.read_csv(done.stdout.encode()) for done in ranked_both_ways(client, tmp_path)]
    np.testing.assert_allclose(*(board["score"] for board in boards), atol=1e-5)
    flags = "--scheduler", client.scheduler.address
    assert "`--ignore date`" in run("rank", tmp_path, *flags, status=1).stderr
    (bad := tmp_path / "1.parquet").write_text("Access Denied\n")
    assert all("1.parquet" in done.stderr for done in ranked_both_ways(client, tmp_path, 1))
    bad.unlink()
    (tmp_path / "_delta_log").mkdir()
    assert all("Delta table" in done.stderr for done in ranked_both_ways(client, tmp_path, 1))


def test_what_the_first_rows_do_not_show(client):
    table = league(2_000, 100_000)[0].rename(columns={"margin": "result"})
    ordered = table.assign(result=table["result"].where(table.index % 9 > 0, 0))
    ordered = ordered.sort_values("result", ascending=False)
    assert sr.read_matches(split(ordered, ()))[[0, -1]].outcome.tolist() == [1, -1]
    mirrors = table.assign(a=table["b"], b=table["a"], result=-table["result"])
    both = dd.concat([split(table, ()), split(mirrors[::-1], (9,))])
    with pytest.raises(sr.InputError, match="mirrored"):
        sr.read_matches(both)
    assert len(sr.read_matches(both, keep_mirrored=True)) == 200_000


def test_a_sample_takes_in_every_kind_of_file_and_any_partition_with_rows(client, tmp_path):
    table = league(30, 40_000)[0].rename(columns={"a": "home", "b": "away"})
    assert len(sr.read_matches(split(table[:50], (0, *[50] * 40)))) == 50
    for number, part in enumerate(pl.from_pandas(table).iter_slices(1_000)):
        part = part.with_columns(neutral=True) if number == 1 else part
        part.write_parquet(tmp_path / f"{number}.parquet")
    boards = [pl.read_csv(done.stdout.encode()) for done in ranked_both_ways(client, tmp_path)]
    np.testing.assert_allclose(*(board["score"] for board in boards), atol=1e-5)


def test_an_alias_may_turn_some_ids_into_text(client):
    table, _ = league(30, 600)
    both = (sr.read_matches(rows, aliases={1: "Bo"}) for rows in (split(table, (3,)), table))
    assert_alike(*(sr.rank(matches, method="svd", normalize=False) for matches in both))


def test_a_worker_killed_in_the_middle_changes_nothing(rich, client, monkeypatch):
    whole, product, calls = sr.rank(rich[0]).scores_, RemoteLoss.hessian_times, []

    def killing(loss, *direction):
        calls.append(None)
        if len(calls) == 4:
            holder = client.who_has(loss._points[:1]).popitem()[1][0]
            os.kill(client.run(os.getpid, workers=[holder])[holder], signal.SIGKILL)
            while holder in client.nthreads():
                time.sleep(0.02)
        return product(loss, *direction)

    monkeypatch.setattr(RemoteLoss, "hessian_times", killing)
    assert sr.rank(rich[0]).scores_.tolist() == whole.tolist()
    assert len(calls) > 4


def test_a_long_file_is_read_in_slices_as_it_is_whole(client, tmp_path, monkeypatch):
    monkeypatch.setattr(partitions, "_SLICE_ROWS", 700)
    table = league(30, 2_000)[0]
    written = pd.Timestamp("2024-05-01T12:00+05:30")  # a zone that Polars alone cannot read
    table.assign(written=written).to_parquet(tmp_path / "0.parquet")
    slices = partitions.Partitions.in_folder(str(tmp_path))
    assert len(slices.loaders) == 3
    assert_alike(*(sr.rank(source, method="bt", alpha=1) for source in (slices, tmp_path)))
