"""The limits that Linux control groups, of version 1 or 2, put on this process."""

import math
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def memory_limit(root: Path = Path("/")) -> float:
    """In bytes; infinite if there is none."""
    files = ("memory.max", "memory.limit_in_bytes")
    limits = (_numbers(folder / name) for folder in _folders(root, "memory") for name in files)
    return min((limit[0] for limit in limits if limit), default=math.inf)


def processor_limit(root: Path = Path("/")) -> float:
    """In cores; infinite if there is none."""
    shares = (
        _numbers(folder / "cpu.max")
        or _numbers(folder / "cpu.cfs_quota_us") + _numbers(folder / "cpu.cfs_period_us")
        for folder in _folders(root, "cpu")
    )
    return min((share[0] / share[1] for share in shares if len(share) == 2), default=math.inf)


def _folders(root: Path, controller: str) -> Iterator[Path]:
    """The process's own groups and all above them, since any may hold the tightest limit."""
    mount = root / "sys/fs/cgroup"
    yield from (mount, mount / controller)  # in a container, these are its own
    for line in _text(root / "proc/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if controllers and controller not in controllers.split(","):
            continue
        group = PurePosixPath(path.lstrip("/"))
        names = {controllers, controller} if controllers else {"", "unified"}
        yield from (mount / name / level for name in names for level in (group, *group.parents))


def _numbers(path: Path) -> list[int]:
    """None at all where the file says "max" or -1, which mean no limit."""
    words = _text(path).split()
    return [int(word) for word in words] if all(w.isdecimal() and int(w) for w in words) else []


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
