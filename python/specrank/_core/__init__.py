"""The C++ core. It runs the best instruction set here, or the one named in SPECRANK_ISA."""

import os

import numpy  # noqa: F401  (the core exchanges NumPy arrays)

from specrank._core import _native
from specrank._core._native import *  # noqa: F403

_INSTALLED = os.path.dirname(os.path.dirname(_native.__file__))


def get_include():
    """The folder to add to a C++ include path, for <specrank/specrank.hpp>."""
    return os.path.join(_INSTALLED, "include")


def get_cmake_dir():
    """The folder to pass to CMake as specrank_DIR, for find_package(specrank)."""
    return os.path.join(_INSTALLED, "cmake")
