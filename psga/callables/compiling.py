"""Handing a user's function to Numba, and saying briefly why if Numba refuses it.

The compiled code is never cached on disk. Numba builds into it the globals and helper functions
that the user's function reads. Those can change while the source file stays the same, so we could
not tell when a cached copy was out of date.
"""

import linecache
import re
import warnings
from pathlib import Path
from typing import Any

import numba

from psga.callables.uncompiled import Function
from psga.core.formulas import Kernels, in_blocks
from psga.core.jit import Floats

ADVICE = "Use Problem.from_function, which runs any function as plain Python."
LONGEST_CAUSE = 300  # At most this many characters of Numba's message are shown.


def compile_formulas(formulas: Function, counts: tuple[int, int]) -> Kernels:
    """The function compiled for one point and for a batch, given its numbers of constraints."""
    compiled = numba.njit(formulas, error_model="numpy", boundscheck=True, forceinline=True)

    def on_a_column(x: Floats) -> Any:
        return compiled(x)

    def on_a_copy(x: Floats) -> Any:
        return compiled(x.copy())

    # A column is not contiguous in memory, which operations such as `reshape` require. If Numba
    # refuses the function on a column, we try it on a copy, which is slower.
    for wrapper in on_a_column, on_a_copy:
        try:
            with warnings.catch_warnings(action="ignore", category=numba.NumbaPerformanceWarning):
                for_a_point = numba.njit(_signature(counts), forceinline=True)(wrapper)
            for_a_batch = numba.njit(in_blocks(for_a_point))
            return for_a_point, for_a_batch
        except Exception as error:  # Not all of Numba's refusals are of its own classes.
            cause = _cause(error) + _line_of_code(error, formulas)
    raise TypeError(f"Numba cannot compile {formulas.__name__}: {cause}\n{ADVICE}")


def _signature(counts: tuple[int, int]) -> Any:
    """A signature under which every result is a float, so that Numba converts any integers."""
    inequalities, equalities = counts
    g = numba.types.Tuple([numba.float64] * inequalities)
    h = numba.types.Tuple([numba.float64] * equalities)
    result = numba.types.Tuple([numba.float64, g, h])
    return result(numba.float64[:])  # Calling a Numba type makes a signature that returns it.


def _cause(error: Exception) -> str:
    """The first informative line of Numba's long error message."""
    lines = [line.strip() for line in _without_colours(error).splitlines()]
    lines = [line for line in lines if line and not line.startswith("Failed in ")]
    if not lines:
        lines = [repr(error)]
    cause = lines[0]
    if cause.endswith(":"):
        cause = " ".join(lines[:2])
    # "Function(<built-in function fsum>)" becomes "fsum".
    cause = re.sub(r"Function\(<(?:\S+ )*?function (\S+?)(?: at \w+)?>\)", r"\1", cause)
    # "Module(<module 'math' from …>)" becomes "module 'math'".
    cause = re.sub(r"Module\(<module ('.+?').*?>\)", r"module \1", cause)
    return cause[:LONGEST_CAUSE]


def _line_of_code(error: Exception, formulas: Function) -> str:
    """The line of the user's file that the error points to, if it points to one."""
    file = formulas.__code__.co_filename
    # Numba writes either `mine.py", line 3` or `mine.py (3)`.
    pattern = re.escape(Path(file).name) + r'(?:", line | \()(\d+)'
    found = re.search(pattern, _without_colours(error))
    if not found:
        return ""
    number = int(found[1])
    return f"\n  line {number}: {linecache.getline(file, number).strip()}"


def _without_colours(error: Exception) -> str:
    return re.sub(r"\x1b\[[\d;]*m", "", str(error))
