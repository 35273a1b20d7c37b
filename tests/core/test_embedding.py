"""The programs in cpp/examples, which `make test-wheel` builds against the installed package."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

import specrank as sr
from specrank import _core
from tests.helpers import PREDICTING

MATCHES = sr.Matches([0, 0, 1, 2, 3, 4, 1, 4], [1, 2, 2, 3, 4, 0, 3, 2], [2, 1, 1, 3, 1, -4, -1, 0])


def output_of(program, *arguments):
    if "SPECRANK_EXAMPLES" not in os.environ:
        pytest.skip("the examples are built by `make test-wheel`")
    command = [Path(os.environ["SPECRANK_EXAMPLES"], program), *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return dict(line.split(": ", 1) for line in lines)


def assert_printed(text, expected, atol=1e-7):
    np.testing.assert_allclose([float(word) for word in text.split()], expected, atol=atol)


def test_the_installed_folders():
    assert Path(sr.get_include(), "specrank", "specrank.hpp").is_file()
    assert Path(sr.get_cmake_dir(), "specrank-config.cmake").is_file()


def test_core_only():
    printed = output_of("core_only")
    assert_printed(printed["bt"], sr.BradleyTerry(1).fit(MATCHES).scores_)
    assert_printed(printed["svd"], sr.SVDRank(False, margins=False).fit(MATCHES).scores_)
    assert_printed(printed["serial"], sr.SerialRank().fit(MATCHES).scores_)
    assert printed["caught"].startswith("match 3 ")


def test_live():
    printed, live = output_of("live"), sr.Live()
    live.add("Ana", "Bo")
    live.add("Cy", "Bo", 0, date=1, home=1)
    live.add(["Ana", "Di"], {"Bo": 1, "Cy": 0.5}, -3, date=2)
    live.add_ranking(["Di", ["Ana", "Ed"], "Bo"], [1, 2, 2], date=40)
    for player in live.leaderboard()["player"]:
        assert_printed(printed[player], live.rating(player))
    assert_printed(printed["newcomer"], [live.win_probability("Flo", "Di")])
    assert "twice" in printed["caught"]


KERNEL = {"length_scale": "median"}
RIDGE = {"ridge": 0.01, "margins": False}
WITH_COVARIATES = {
    "cserial": {"lam": 1, **KERNEL},
    "svdc": RIDGE,
    "svdk": RIDGE | KERNEL,
    "cc": {"match_ridge": 1, **RIDGE},
    "kcc": {"match_ridge": 1, **RIDGE, **KERNEL},
    "rrc": {"teleport": 0.1, **KERNEL},
    "btlr": {"alpha": 1},
    "btgp": {"alpha": 1, **KERNEL},
    "hybrid": {"own_scale": 1, "linear_scale": 1, "kernel_scale": 0.5, "epsilon": 0,
               "margins": False, "activity": False, "schedule": False, **KERNEL},
}  # fmt: skip


@pytest.mark.parametrize("players", [12, 900])  # exact, and at low rank
def test_covariates_from_the_library(players):
    printed, i, k = (
        output_of("covariates", str(players)),
        np.arange(players),
        np.arange(12 * players),
    )
    X = np.column_stack([180 + 9 * np.sin(i), 30 + 6 * np.cos(0.7 * i)])
    a, b = k % players, (k + 1 + k * 7 % 1009 % (players - 1)) % players
    matches = sr.Matches(a, b, X[a, 0] - X[b, 0] + 12 * np.sin(2.3 * k), home=1 * (k % 5 < 2))
    for method, settings in WITH_COVARIATES.items():
        model = sr.rank(matches, X, method, **settings)
        assert_printed(printed[f"{method} scores"], model.scores_, 1e-5)
        if method in PREDICTING:
            assert_printed(
                printed[f"{method} newcomers"], model.predict([[188, 25], [171, 33]]), 1e-5
            )
        else:
            assert "cannot score players" in printed[f"{method} caught"]


def test_the_library_chooses_among_the_same_instruction_sets(monkeypatch):
    monkeypatch.setenv("SPECRANK_ISA", "mmx")
    with pytest.raises(subprocess.CalledProcessError) as failure:
        output_of("core_only")
    assert f"here it can be {', '.join(_core.AVAILABLE)}." in failure.value.stderr


@pytest.mark.parametrize("method", sr.METHODS)
def test_embedded_python(method):
    printed, model = (
        output_of("embed_python", method),
        sr.rank(MATCHES, [1.9, 1.7, 1.8, 1.5, 1.2], method),
    )
    assert printed["copied"] == "no"
    assert_printed(printed["scores"], model.scores_)
    if method in PREDICTING:
        assert_printed(printed["newcomer"], model.predict([1.85]))
    assert ("a[4] is 3" if method in PREDICTING else "cannot score players") in printed["caught"]
