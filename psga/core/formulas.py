"""A problem's formulas, compiled into a loop over many points."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from psga.core.jit import LANES, Floats, copy_columns, inline, kernel
from psga.core.lanes import store_column

# "Formulas" are one function of one point. It returns the objective f, a tuple of the values of the
# inequalities g, and a tuple of the values of the equalities h.
Formulas = Callable[[Any], tuple[Any, tuple[Any, ...], tuple[Any, ...]]]
# An evaluator takes points as the columns of x, and fills the rows f, g… and h… of `values`.
Evaluator = Callable[[Floats, Floats], None]
# A compiled problem offers its formulas as well as its evaluator, because the rival method KM calls
# the formulas from its own compiled code.
Kernels = tuple[Formulas, Evaluator]


@dataclass(frozen=True)
class BuiltIn:
    """The evaluator of G1–G5 and of the CEC 2006 suite.

    The tests check that these formulas give the same values compiled as in plain Python, so a run
    need not check that. The compiled code is cached on disk. Only the formulas are pickled, and a
    worker process loads the code from the cache.
    """

    formulas: Formulas

    def __call__(self, x: Floats, values: Floats) -> None:
        evaluate = _compile(self.formulas)
        evaluate(x, values)

    def kernels(self) -> Kernels:
        return self.formulas, _compile(self.formulas)


@cache
def jitable(formulas: Formulas) -> Formulas:
    """Let kernels call these formulas. The cache keeps Numba from registering them twice."""
    return inline(formulas)


@cache
def _compile(formulas: Formulas) -> Evaluator:
    evaluate = in_blocks(jitable(formulas))
    # Numba names its cache file after the function, so each problem needs a name of its own.
    evaluate.__qualname__ = f"evaluate_{formulas.__name__}"
    return kernel(evaluate)


def in_blocks(formulas: Formulas) -> Evaluator:
    """An evaluator for Numba to compile. It works on blocks of LANES points, which vectorise."""

    def evaluate(x: Floats, values: Floats) -> None:
        # The compiler vectorises the formulas only between arrays that it knows cannot overlap.
        block_x = np.empty((len(x), LANES))
        block_values = np.empty((len(values), LANES))
        for start in range(0, x.shape[1], LANES):
            count = min(LANES, x.shape[1] - start)
            copy_columns(x, start, block_x, 0, count)
            # The last block may be short, but the formulas run on all its columns. So we fill the
            # spare columns with the block's first point.
            for c in range(count, LANES):
                copy_columns(x, start, block_x, c, 1)
            for c in range(LANES):
                # With `block_x[:, c]`, Numba would count references at every point.
                f, g, h = formulas(block_x.T[c])
                point_values = (f,) + g + h  # noqa: RUF005 (Numba cannot unpack an empty tuple)
                store_column(block_values, c, point_values)  # type: ignore[call-arg]
            copy_columns(block_values, 0, values, start, count)

    return evaluate
