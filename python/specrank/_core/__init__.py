"""Loads the build of the C++ core that suits this processor, or the one named in SPECRANK_ISA."""

import os
from importlib import import_module
from importlib.util import find_spec

import numpy  # noqa: F401  (the core exchanges NumPy arrays)

from specrank._core import _cpu

# The builds that this processor runs; a build of specrank may leave some out.
AVAILABLE = tuple(
    name
    for name in ("baseline", "avx2", "avx512")[: _cpu.LEVEL + 1]
    if find_spec(f"{__name__}._{name}")
)


ISA = os.environ.get("SPECRANK_ISA") or AVAILABLE[-1]
if ISA not in AVAILABLE:
    raise ImportError(f"SPECRANK_ISA is {ISA!r}; here it can be {', '.join(AVAILABLE)}.")

_module = import_module(f"{__name__}._{ISA}")
globals().update({name: value for name, value in vars(_module).items() if name[0] != "_"})

_INSTALLED = os.path.dirname(os.path.dirname(_module.__file__))


def get_include():
    """The folder to add to a C++ include path, for <specrank/specrank.hpp>."""
    return os.path.join(_INSTALLED, "include")


def get_cmake_dir():
    """The folder to pass to CMake as specrank_DIR, for find_package(specrank)."""
    return os.path.join(_INSTALLED, "cmake")
