"""Numba compilation, with a disk cache that notices changes in other files.

A kernel is a compiled function that Python can call. An inline function is compiled into each
kernel that calls it.
"""

import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.extending import register_jitable
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
F = TypeVar("F", bound=Callable[..., Any])

# Kernels work on this many points at once, which fills whole vector registers on any CPU.
LANES = 32
_CORE = Path(__file__).parent


def inline(function: F) -> F:
    """Let kernels call a function that allocates nothing. From Python it runs uncompiled."""
    # Without Numba's runtime, array arguments cost no reference counting.
    return cast(F, register_jitable(error_model="numpy", forceinline=True, _nrt=False)(function))


def kernel(function: F) -> F:
    """Compile a function on first use, and cache the code on disk."""
    # `fastmath` stays off, because it would let the order of a sum depend on the CPU.
    compiled: Any = numba.njit(function, error_model="numpy")
    # Without a source file, or a folder that can hold the cache, the kernel goes uncached.
    with suppress(OSError, RuntimeError):
        # Numba notices a change only in the kernel's own source file. It names the cache file after
        # the kernel, so we add to the kernel's name a hash of all the source files that it may use.
        # A change in any of them then leads to a new cache file.
        folder = Path(function.__code__.co_filename).parent
        function.__qualname__ += "_" + _digest(folder)
        compiled._cache = _MendingCache(function)  # `cache=True` would put Numba's own class here.
    return cast(F, compiled)


class _MendingCache(FunctionCache):
    """Numba's disk cache, made to survive a damaged file or a full disk by compiling again."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Broken data can make unpickling raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


class CompilingNotice(event.Listener):
    """Logs a notice that explains the pause when Numba first compiles our code in a process."""

    given = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.given and module.startswith("psga."):
            CompilingNotice.given = True
            logging.getLogger("psga").warning(
                "psga is compiling its kernels. That takes some seconds, and the result is kept."
            )

    def on_end(self, _: Any) -> None:
        pass


@cache
def _digest(folder: Path) -> str:
    """A short hash of all the code that a kernel in this folder may call."""
    formulas = {_CORE.with_name("problems.py"), *_CORE.with_name("cec2006").glob("*.py")}
    files = {*folder.glob("*.py"), *_CORE.glob("*.py"), *formulas}
    code = b"".join(file.read_bytes() for file in sorted(files))
    return hashlib.sha256(code).hexdigest()[:8]


@inline
def whole_lanes(count: int) -> int:
    """A count rounded up to a multiple of LANES."""
    return (count + LANES - 1) // LANES * LANES


@inline
def copy_columns(source: Floats, start: int, target: Floats, to: int, count: int) -> None:
    """target[:, to : to + count] = source[:, start : start + count], without Numba's overheads."""
    for row in range(len(source)):
        for c in range(count):  # Numba need not test an unsigned index for being negative.
            target[row, np.uint64(to + c)] = source[row, np.uint64(start + c)]
