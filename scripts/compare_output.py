"""Fails unless standard input has the words of the given file, and its numbers up to rounding."""

import sys
from pathlib import Path


def same(one: str, other: str) -> bool:
    try:
        return abs(float(one) - float(other)) < 1e-8
    except ValueError:
        return one == other


found, expected = sys.stdin.read(), Path(sys.argv[1]).read_text()
if len(found.split()) != len(expected.split()) or not all(
    map(same, found.split(), expected.split())
):
    sys.exit(f"Expected:\n{expected}Found:\n{found}")
