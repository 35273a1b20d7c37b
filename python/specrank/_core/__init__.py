"""Loads the build of the C++ core that suits this processor, or the one named in SPECRANK_ISA."""

import os
from importlib import import_module

import numpy  # noqa: F401  (the core exchanges NumPy arrays)

from specrank._core import _cpu

SUPPORTED = ("baseline", "avx2", "avx512")[: _cpu.LEVEL + 1]


def _load():
    forced = os.environ.get("SPECRANK_ISA")
    if forced and forced not in SUPPORTED:
        raise ImportError(f"SPECRANK_ISA is {forced!r}; this processor runs {', '.join(SUPPORTED)}")
    for name in [forced] if forced else reversed(SUPPORTED):
        try:
            return name, import_module(f"{__name__}._{name}")
        except ModuleNotFoundError:
            continue  # a build may leave instruction sets out
    raise ImportError(f"specrank's core was not built for {forced or 'this machine'}; reinstall it")


ISA, _module = _load()
globals().update({name: value for name, value in vars(_module).items() if name[0] != "_"})

_INSTALLED = os.path.dirname(os.path.dirname(_module.__file__))


def get_include():
    """The folder to add to a C++ include path, for <specrank/specrank.hpp>."""
    return os.path.join(_INSTALLED, "include")


def get_cmake_dir():
    """The folder to pass to CMake as specrank_DIR, for find_package(specrank)."""
    return os.path.join(_INSTALLED, "cmake")
