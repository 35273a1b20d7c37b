"""Times one contender in a process of its own: worker CONTENDER FOLDER SECONDS."""

import json
import resource
import sys
import time
import warnings
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from bench.baselines import ALPHA, LAMBDA, LENGTH_SCALE, MATCH_RIDGE, RIDGE

MEMORY_CAP = 16 * 2**30
KERNEL = {"length_scale": LENGTH_SCALE}
SETTINGS = {
    "serial": {},
    "cserial": {"lam": LAMBDA, **KERNEL},
    "svd": {"normalize": False},
    "svdc": {"ridge": RIDGE},
    "svdk": {"ridge": RIDGE, **KERNEL},
    "cc": {"ridge": RIDGE, "match_ridge": MATCH_RIDGE},
    "kcc": {"ridge": RIDGE, "match_ridge": MATCH_RIDGE, **KERNEL},
    "rc": {"teleport": 0.1},
    "rrc": {"teleport": 0.1, **KERNEL},
    "bt": {"alpha": ALPHA},
    "btlr": {"alpha": ALPHA},
    "btgp": {"alpha": ALPHA, **KERNEL},
    "auto": {},
}


def contender(name):
    """Ours, such as "specrank.svd", are at fixed settings; others are functions in bench."""
    module, function = name.split(".")
    if module != "specrank":
        return getattr(import_module(f"bench.{module}"), function)
    import specrank as sr

    ranker = sr.make_ranker(function, n_threads=2, **SETTINGS[function])
    return lambda data: (
        ranker.fit(sr.Matches(data.a, data.b, data.y, players=data.n), data.X).scores_
    )


def status(field):
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(1024 * int(line.split()[1]) for line in lines if line.startswith(field))


def main(name, folder, seconds):
    warnings.simplefilter("ignore")
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
    data = SimpleNamespace(**{key: np.load(folder / f"{key}.npy") for key in "abyX"})
    data.n = len(data.X)
    run, before, times, peak = contender(name), status("VmRSS"), [], None
    # The first run pays for imports and compiling. It is left out, unless it is far longer.
    while len(times) < 2 or sum(times[1:]) < seconds:
        started, data.left_out = time.perf_counter(), 0.0
        scores = run(data)
        times.append(time.perf_counter() - started - data.left_out)
        peak = peak or status("VmHWM") - before
        if times[0] > 10 and "arena" not in name:
            break
    np.save(folder / f"{name}.npy", scores)
    print(json.dumps({"times": times[1:] or times, "peak": peak}))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), float(sys.argv[3]))
