"""Writers that run at the same time, or are killed, lose nothing and leave nothing behind."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import specrank as sr
from specrank._files import atomic_write

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs file locks")

WRITER = """
import sys
from specrank._files import atomic_write
with atomic_write(sys.argv[1]) as file:
    file.write(b"half")
    print(flush=True)
    sys.stdin.read()
"""


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_updates_at_the_same_time_all_land(tmp_path):
    model, runs = tmp_path / "club.specrank", []
    sr.rank(sr.Matches(["Ana", "Bo"], ["Bo", "Ana"])).save(model)
    for k in range(6):
        (today := tmp_path / f"{k}.csv").write_text(f"winner,loser\nAna,Guest {k}\n")
        command = [sys.executable, "-m", "specrank", "update", model, today]
        runs.append(subprocess.Popen(command, stdout=subprocess.DEVNULL))
    assert [run.wait() for run in runs] == [0] * 6
    assert sr.load(model).leaderboard()["wins"].sum() == 8


def test_a_draft_is_removed_once_its_writer_is_dead_and_not_before(tmp_path):
    command, pipe = [sys.executable, "-c", WRITER, tmp_path / "first"], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe) as writer:
        writer.stdout.readline()
        (draft,) = names_in(tmp_path)
        with atomic_write(tmp_path / "second"):
            pass
        assert names_in(tmp_path) == [draft, "second"]
        writer.kill()
    with atomic_write(tmp_path / "second"):
        pass
    assert names_in(tmp_path) == ["second"]


def test_writers_in_one_folder_leave_each_other_alone(tmp_path):
    def write(name):
        for turn in range(50):
            with atomic_write(tmp_path / name) as file:
                file.write(bytes([turn]))

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(write, "abcd"))
    assert {path.name: path.read_bytes()[0] for path in tmp_path.iterdir()} == dict.fromkeys(
        "abcd", 49
    )
