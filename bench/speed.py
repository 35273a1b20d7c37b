"""One league, from arrays in memory to scores: python -m bench.speed [SECTION ...]"""

import sys

import numpy as np
from scipy.stats import spearmanr

from bench.harness import RESULTS, duration, header, league, race, row, run_sections
from bench.worker import SETTINGS

SMALL, LARGE, HUGE = (2_000, 100_000), (100_000, 2_000_000), (1_000_000, 20_000_000)
# The least agreement that counts: the same answer; another draw of landmarks; another model.
SAME, SKETCHED, RELATED = 1 - 1e-6, 0.99, 0.9
COLUMNS = "Method", "Against", "Ours", "Theirs", "Ratio", "Peak MB, ours / theirs", "Correlation"
disagreements = []


def short(size):
    return " / ".join(f"{n / 1e6:g}M" if n >= 1e6 else f"{n / 1e3:g}k" for n in size)


def table(size, contests, kind="uniform", rounds=3):
    header(f"{short(size)}, {kind} pairing", *COLUMNS)
    with league(*size, kind) as folder:
        for method, rivals in contests.items():
            timings = race(folder, [f"specrank.{method}", *rivals], rounds)
            ours = timings.pop(f"specrank.{method}")
            if ours.failure:
                sys.exit(f"{method} failed: {ours.failure}")
            for name, theirs in timings.items():
                if theirs.failure:
                    row(
                        f"`{method}`",
                        name,
                        duration(ours.seconds),
                        theirs.failure,
                        "",
                        f"{ours.peak / 1e6:.0f}",
                        "",
                    )
                    continue
                agreement = np.corrcoef(ours.scores, theirs.scores)[0, 1]
                if rivals[name] == RELATED:  # without a penalty, undefeated players run off
                    agreement = spearmanr(ours.scores, theirs.scores).statistic
                if not agreement >= rivals[name]:
                    disagreements.append(f"{method} against {name} at {short(size)}")
                times = (
                    duration(ours.seconds),
                    duration(theirs.seconds),
                    f"{theirs.seconds / ours.seconds:.1f}×",
                )
                row(
                    f"`{method}`",
                    name,
                    *times,
                    f"{ours.peak / 1e6:.0f} / {theirs.peak / 1e6:.0f}",
                    f"{agreement:.7f}",
                )


def spectral():
    exact = {name: {f"baselines.{name}": SAME} for name in ("svd", "serial", "svdc")}
    table(
        LARGE,
        exact
        | {name: {f"baselines.{name}": SKETCHED} for name in ("svdk", "cserial", "cc", "kcc")},
    )


def likelihood():
    peers = {f"peers.{name}": RELATED for name in ("evalica", "choix", "arena_rank")}
    table(SMALL, {"bt": peers})
    others = {"baselines.bradley_terry": SAME, "peers.springrank": RELATED}
    table(
        LARGE,
        {
            "bt": others | {k: v for k, v in peers.items() if "arena" not in k},
            "auto": {"peers.arena_rank": RELATED},
        },
    )


def dense():
    table(SMALL, {name: {f"baselines.dense_{name}": SKETCHED} for name in ("cserial", "svdk")})


def million():
    table(HUGE, {name: {f"baselines.{name}": SAME} for name in ("svd", "serial")}, rounds=1)


def pairings():
    for kind in ("skewed", "like-plays-like"):
        table(
            LARGE,
            {"svd": {"baselines.svd": SAME}, "bt": {"baselines.bradley_terry": SAME}},
            kind,
            rounds=1,
        )


def scaling():
    from matplotlib.figure import Figure

    sizes, timings = [(10_000, 200_000), LARGE, HUGE], []
    for size in sizes:
        with league(*size) as folder:
            timings.append(race(folder, [f"specrank.{name}" for name in SETTINGS], rounds=1))
    header(
        "Scaling",
        "Method",
        *map(short, sizes),
        "Time a match, 1M over 100k",
        "Bytes a match, 100k and 1M",
        "Peak at 1M",
    )
    axes = Figure((7, 4.5), layout="constrained").subplots()
    for name in timings[0]:
        small, large, huge = (by_name[name] for by_name in timings)
        seconds, method = [t.seconds for t in (small, large, huge)], name.split(".")[1]
        memory = (
            f"{large.peak / LARGE[1]:.0f}, {huge.peak / HUGE[1]:.0f}",
            f"{huge.peak / 1e9:.2f} GB",
        )
        row(f"`{method}`", *map(duration, seconds), f"{seconds[2] / seconds[1] / 10:.2f}×", *memory)
        axes.loglog(
            [size[1] for size in sizes],
            seconds,
            "o-" if len(axes.lines) < 10 else "s--",
            label=method,
        )
    axes.set(xlabel="matches (20 a player)", ylabel="seconds, on two threads")
    axes.legend(ncols=3, frameon=False)
    axes.figure.savefig(RESULTS / "scaling.png", dpi=110)


def tuned():
    header(f"{short(HUGE)}, with default tuning", "Method", "Peak")
    with league(*HUGE) as folder:
        for name in list(SETTINGS)[1:-1]:
            (timing,) = race(folder, [f"defaults.{name}"], rounds=1).values()
            row(f"`{name}`", timing.failure or f"{timing.peak / 1e9:.2f} GB")


def largest():
    header("5M / 100M", "Method", "Time", "Peak", "Bytes a match")
    with league(5_000_000, 100_000_000) as folder:
        for name, timing in race(folder, ["specrank.svd", "specrank.bt"], rounds=1).items():
            row(
                f"`{name.split('.')[1]}`",
                duration(timing.seconds),
                f"{timing.peak / 1e9:.2f} GB",
                f"{timing.peak / 1e8:.0f}",
            )


if __name__ == "__main__":
    run_sections(spectral, dense, likelihood, million, pairings, scaling, tuned, largest)
    if disagreements:
        sys.exit(f"The answers differ: {'; '.join(disagreements)}")
