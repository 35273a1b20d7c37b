"""Running jobs through joblib, and sharing the cores between them."""

from collections.abc import Iterable
from typing import Any

from specrank._messages import quoted
from specrank._system import thread_count
from specrank.data.arrays import is_integer
from specrank.errors import InputError


def threads_per_job(n_jobs: int | None, n_threads: int | None) -> int | None:
    """A ranker's n_threads when it runs as one of several jobs, unless the user set it."""
    from joblib import effective_n_jobs

    if n_jobs is not None and (not is_integer(n_jobs) or n_jobs == 0):
        raise InputError(f"n_jobs is {quoted(n_jobs)}; it must be a number of jobs, or -1 for all.")
    jobs = effective_n_jobs(n_jobs)
    return n_threads if n_threads is not None or jobs == 1 else max(1, thread_count() // jobs)


def run_jobs(jobs: Iterable[Any], n_jobs: int | None) -> Iterable[Any]:
    """The results in order, and one by one if the active back end can deliver them so."""
    from joblib import Parallel

    try:
        parallel = Parallel(n_jobs, return_as="generator")
    except ValueError:
        parallel = Parallel(n_jobs)
    results: Iterable[Any] = parallel(jobs)
    return results
