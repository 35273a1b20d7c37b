"""Ctrl-C in the middle of native work, and an interpreter that exits under it."""

import sys

import pytest

from tests.helpers import run_python

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

SETUP = """
import os, signal, sys, threading, time, numpy as np, specrank as sr
from specrank import _core
from specrank.data.contests import native
signal.signal(signal.SIGINT, signal.default_int_handler)
normal = np.random.default_rng(0).normal
"""

# Each defines work(threads), which spends seconds in one native call.
LONG_CALLS = {
    "eigendecomposition": """
features = _core.Features(normal(size=(1400, 1200)), 1)
work = lambda threads: features.whitener(0, threads)
""",
    "cholesky": """
features = _core.Features(normal(size=(20, 3500)), 1)
work = lambda threads: features.whitener(0.1, threads)
""",
    "exact intervals": """
table = _core.PairTable(native(sr.simulate(3500, 10_000).matches), False, False, 1)
players = _core.PlayerEffects(np.empty(0, np.int64), _core.Independent([3500], np.ones(1)))
model, zeros = _core.Model(players, None, [], 0, False), np.zeros(3500)
mode = _core.Position(zeros, zeros[:0], zeros[:0])
work = lambda threads: _core.Laplace(table, model, mode, 0, 0, threads).deviations(False)
""",
    "median distance": """
x = normal(size=(1000, 5000))
work = lambda threads: _core.median_distance(x, 0)
""",
    "one of many leagues": """
a = np.arange(240_000, dtype=np.int32)  # a chain, on which conjugate gradients are slowest
chain = _core.MatchArrays(240_001, a, a + 1, normal(size=240_000), None, None)
options = [_core.Options("bt", alpha=1e-5)]
work = lambda threads: _core.rank_leagues(chain, 0 * a, 1, options, threads)
""",
}


@pytest.mark.parametrize("name", LONG_CALLS)
def test_signals_are_handled_throughout_a_long_call(name):
    """Measured in processor time and against the whole call, so a busy machine does not matter."""
    measure = """
handled = [time.process_time()]
signal.signal(signal.SIGALRM, lambda *_: handled.append(time.process_time()))
signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
work(1)
signal.setitimer(signal.ITIMER_REAL, 0)
print(np.diff([*handled, time.process_time()]).max(), time.process_time() - handled[0])
"""
    longest_wait, whole = map(float, run_python(SETUP + LONG_CALLS[name] + measure).split())
    assert longest_wait < max(whole / 2, 0.25)


def test_ctrl_c_stops_other_threads_in_the_middle_of_their_tasks():
    code = """
halves = (a >= 80_000).astype(np.int32)
def seconds_until_it_ends():
    start = time.process_time()
    try:
        _core.rank_leagues(chain, halves, 2, options, 2)
    except KeyboardInterrupt:
        pass
    return time.process_time() - start
whole = seconds_until_it_ends()
signal.signal(signal.SIGPROF, signal.default_int_handler)
signal.setitimer(signal.ITIMER_PROF, whole / 20)
print(seconds_until_it_ends(), whole)
"""
    stopped, whole = map(
        float, run_python(SETUP + LONG_CALLS["one of many leagues"] + code).split()
    )
    assert stopped < max(whole / 2, 0.3)


# The exit lingers, as it does with much to free, so that the threads ask for the GIL during it.
SLOW_EXIT = """
class Lingering:
    def __del__(self, sleep=time.sleep):
        sleep(0.5)
sys.modules["lingering"] = Lingering()
matches, started = sr.simulate(3_000).matches, threading.Event()
table = _core.PairTable(native(matches), False, False, 1)
def one_endless_call():
    started.set()
    table.power(np.zeros(3_000), 2**31 - 1, 2)
def endless_fits():
    while True:
        sr.BradleyTerry(1).fit(matches)
        started.set()
"""


@pytest.mark.parametrize("work", ["one_endless_call", "endless_fits"])
def test_the_interpreter_exits_cleanly_under_daemon_threads(work):
    code = f"""
for _ in range(4):
    threading.Thread(target={work}, daemon=True).start()
started.wait()
time.sleep(0.2)
print("leaving")
"""
    assert run_python(SETUP + SLOW_EXIT + code) == "leaving\n"


def test_ctrl_c_under_joblibs_threads_exits_cleanly():
    code = """
from joblib import Parallel, delayed
def interrupt():
    started.wait()
    time.sleep(0.2)
    os.kill(os.getpid(), signal.SIGINT)
threading.Thread(target=interrupt).start()
try:
    Parallel(2, backend="threading")(delayed(work)() for work in (one_endless_call, endless_fits))
except KeyboardInterrupt:
    print("stopped")
"""
    assert run_python(SETUP + SLOW_EXIT + code) == "stopped\n"
