"""How numba compiles the kernels' functions."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {
    "nogil": True,
    # Division by zero is not tested for.
    "error_model": "numpy",
    # Sums may be taken in any order, without which no loop over individuals vectorises.
    "fastmath": {"reassoc", "contract", "arcp", "nsz", "nnan", "ninf"},
    # No references are counted, so a slice costs nothing, and nothing can be allocated.
    "_nrt": False,
    # There are no array expressions to fuse, and looking for them takes time.
    "no_rewrites": True,
}
_NOT_FROM_PYTHON = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def loop(function: F) -> F:
    """For a function that calls few others. It is compiled once, and the machine code is copied to each call."""
    return njit(forceinline=True, **_NOT_FROM_PYTHON, **_OPTIONS)(function)


def routine(function: F) -> F:
    """For a function that does so much that calling it costs nothing. Not copying it saves time in compiling."""
    return njit(**_NOT_FROM_PYTHON, **_OPTIONS)(function)


def step(function: F) -> F:
    """For a function that ties others together. Its source is copied to each call, and compiled only there.

    As a `loop` it would run as fast, but all that it calls would be optimised once more for every level of calls.
    """
    return njit(inline="always", **_NOT_FROM_PYTHON, **_OPTIONS)(function)


def entry(function: F) -> F:
    """For the function that Python calls. `loading.py` keeps its machine code."""
    return njit(**_OPTIONS)(function)
