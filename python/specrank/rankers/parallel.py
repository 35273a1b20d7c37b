"""Sharing the cores between jobs."""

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
