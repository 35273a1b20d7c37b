"""Threads, memory and files."""

import contextlib
import math
import os
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import IO

from specrank import _cgroups
from specrank.errors import InputError

FilePath = str | os.PathLike[str]


def thread_count(requested: int | None = None) -> int:
    """By default every usable core up to 16, or OMP_NUM_THREADS, which job runners set."""
    if requested is not None and requested != -1:
        return int(requested)
    limit = os.environ.get("OMP_NUM_THREADS", "")
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min(cores, _allowed_cores(), int(limit) or 1 if limit.isdecimal() else 16)


@cache
def _allowed_cores() -> int:
    return math.ceil(min(_cgroups.processor_limit(), 1024))


def _memory_limit() -> float:
    limits = [_cgroups.memory_limit()]
    if sys.platform != "win32":
        import resource

        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def require_memory(size: float, work: str, remedy: str) -> None:
    if size > 2**28 and size > (limit := _memory_limit()):
        raise InputError(
            f"{work} needs about {size / 1e9:,.1f} GB of memory, and {limit / 1e9:,.1f} GB are "
            f"available. {remedy}"
        )


def _inherited_stream(path: str) -> int | None:
    """The descriptor that a path such as /dev/stdout stands for."""
    for _ in range(8):  # links
        path = os.path.join(os.path.realpath(os.path.dirname(path)), os.path.basename(path))
        if found := re.fullmatch(r"/(?:dev|proc/\d+(?:/task/\d+)?)/fd/(\d+)", path):
            return int(found[1]) if os.path.exists(path) else None
        if not os.path.islink(path):
            break
        path = os.path.join(os.path.dirname(path), os.readlink(path))
    return None


@contextlib.contextmanager
def atomic_write(path: FilePath) -> Iterator[IO[bytes]]:
    """Write a file that appears whole or not at all."""
    path = os.path.expanduser(path)
    try:
        if (stream := _inherited_stream(path)) is not None:
            with open(os.dup(stream), "wb") as device:  # opening it afresh would undo a >>
                yield device
        elif os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path):
            with open(path, "wb") as device:  # a pipe or device cannot be replaced
                yield device
        else:
            with _replacing(Path(path).resolve()) as file:
                yield file
    except OSError as error:
        raise InputError(
            f"Cannot write {path!r}: {error.strerror or error}. Choose another path."
        ) from error


@contextlib.contextmanager
def _replacing(target: Path) -> Iterator[IO[bytes]]:
    draft = target.with_name(f".specrank-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            draft.chmod(target.stat().st_mode)
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
