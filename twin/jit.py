"""Compiling kernels with numba, cached so that a stale one is never loaded."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba

from twin.cache import cache_folder, code_fingerprint

P = ParamSpec("P")
R = TypeVar("R")

_OPTIONS = {"error_model": "numpy", "_nrt": False}
"""Kernels allocate nothing, so they do without numba's reference counts on their arrays."""


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """`numba.njit(cache=True)`, with the cache keyed on every module that the kernel can call.

    numba watches only the kernel's own file, so an edit to a callee would otherwise go unseen.
    `NUMBA_DISABLE_JIT=1` runs the same code as plain Python.
    """
    users_setting = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder() / "kernels" / code_fingerprint(function.__module__))
    try:
        return cast(Callable[P, R], numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # No writable folder anywhere: compile in every process instead.
        return cast(Callable[P, R], numba.njit(**_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_setting
