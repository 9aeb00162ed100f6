"""A user's function, compiled afresh by Numba and held to what Python computes.

Numba has 64-bit integers, frozen globals and a generator of its own, and no digest of files can
follow all that a function reads. So nothing here goes to the disk cache.
"""

import inspect
import linecache
import re
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import UUID, uuid4

import numba
import numpy as np

from psga.callables.confirm import DRAWS, ROUNDING, apart, beside
from psga.callables.plain import SAMPLE, Function, Plain, call, first_result, trial_points
from psga.callables.results import UNDEFINED, place
from psga.core.jit import Floats
from psga.core.problem import Kernels, in_blocks

ADVICE = "Use Problem.from_function, which runs any function as plain Python."
_COMPILING = threading.Lock()  # the threads of a Dask worker wait for the first of them
_COMPILED: dict[UUID, Kernels] = {}  # Numba keeps compiled code for as long


class Checked:
    """The evaluator of `Problem.compile`. Copies share a token, so a worker compiles it once."""

    @np.errstate(all="ignore")
    def __init__(self, formulas: Function, lower: Floats, upper: Floats) -> None:
        self.formulas = formulas = getattr(formulas, "py_func", formulas)  # undo Numba's decorator
        if not inspect.isfunction(formulas):
            kind = type(formulas).__name__
            raise TypeError(f"Numba compiles a def or a lambda, not this {kind}.\n{ADVICE}")
        match first_result(formulas, lower, upper, lenient=True):
            case tuple([_, tuple(g), tuple(h)]):
                self.counts = len(g), len(h)
            case _:
                raise TypeError(
                    "Problem.compile needs a function that returns f and two tuples, as in "
                    f"`return f, (g1, g2), ()` or, with its comma, `f, (g,), ()`.\n{ADVICE}"
                )
        self.plain = Plain(formulas, self.counts)
        self.lower, self.upper, self.token = lower, upper, uuid4()
        # What the function is now, for the process that compiles it to compare with.
        self.sample, again = self._sampled(), self._sampled()
        self.random = not np.array_equal([*self.sample.values()], [*again.values()], equal_nan=True)
        sizes = np.abs([*self.sample.values()] or [np.zeros(1)])
        self.typical = np.median(np.nan_to_num(sizes, posinf=0.0), axis=0)

    def __call__(self, x: Floats, values: Floats) -> None:
        single, batch = self.kernels()
        try:
            batch(x, values)
        except Exception:
            for point in x.T:  # raise it again, with its point
                call(single, point)
            raise

    def kernels(self) -> Kernels:
        """The compiled function. In each process it is first compared with Python on the sample."""
        with _COMPILING:
            if self.token not in _COMPILED:
                kernels = _compile(self.formulas, self.counts)
                for point, values in self.sample.items():
                    self._refuse_change(np.array(point), values)
                    self._compare(kernels, np.array(point))
                _COMPILED[self.token] = kernels
        return _COMPILED[self.token]

    def confirm(self, x: Floats, lower: Floats, upper: Floats) -> None:
        """Raise an error unless Python has a value at x, and agrees there and beside it."""
        call(self.formulas, x)
        for point in beside(x, lower, upper).T:
            self._compare(self.kernels(), point)

    def _refuse_change(self, x: Floats, values: Floats) -> None:
        if not self.random and self._apart(values.copy, x) is not None:
            raise ValueError(
                f"{self.formulas.__name__} has changed since Problem.compile, {place(x)}. "
                "Compile it again.\nA worker imports a module for itself, and keeps it: "
                "it sees no later edit, and no assignment to the module's variables."
            )

    def _compare(self, kernels: Kernels, x: Floats) -> None:
        compiled = Plain(kernels[0], self.counts)
        if (row := self._apart(lambda: compiled.at(x), x)) is not None:
            g, h = (range(count) for count in self.counts)
            name = ["f", *(f"g[{j}]" for j in g), *(f"h[{j}]" for j in h)][row]
            raise ValueError(
                f"Compiled, {self.formulas.__name__} gives {name} = {compiled.at(x)[row]} "
                f"{place(x)}, but Python gives {self.plain.at(x)[row]}.\nIn Numba, integers wrap "
                f"at 2**63, 2**-1 is 0, and globals stay as they were at Problem.compile.\n{ADVICE}"
            )

    def _apart(self, other: Callable[[], Any], x: Floats) -> int | None:
        """Compare with Python at x, and then a rounding away, which shows how it rounds there."""
        shifts = ROUNDING * np.random.default_rng(0).uniform(-1, 1, (DRAWS, len(x)))
        points = iter([x, *np.clip(x + x * shifts, self.lower, self.upper)])
        with suppress(*UNDEFINED):  # where Numba gives NaN or infinity
            return apart(lambda: self.plain.at(next(points)), other, ROUNDING, self.typical)
        return None

    def _sampled(self) -> dict[tuple[float, ...], Floats]:
        found = {}
        for x in trial_points(self.lower, self.upper, SAMPLE):
            with suppress(*UNDEFINED):
                found[tuple(x)] = self.plain.at(x)
        return found


def _compile(formulas: Function, counts: tuple[int, int]) -> Kernels:
    inner = numba.njit(formulas, error_model="numpy", boundscheck=True, forceinline=True)
    g, h = (numba.types.Tuple([numba.float64] * count) for count in counts)
    floats = numba.types.Tuple([numba.float64, g, h])  # Numba converts integers to these
    # A copy is slower than a column of a block, but `reshape` and its kind need one.
    for outer in lambda x: inner(x), lambda x: inner(x.copy()):
        try:
            with warnings.catch_warnings(action="ignore", category=numba.NumbaPerformanceWarning):
                point = numba.njit(floats(numba.float64[:]), forceinline=True)(outer)
            return point, numba.njit(in_blocks(point))
        except Exception as error:  # not all of Numba's refusals are of its own classes
            cause = _cause(error, formulas)
    raise TypeError(f"Numba cannot compile {formulas.__name__}: {cause}\n{ADVICE}")


def _cause(error: Exception, formulas: Function) -> str:
    """Of Numba's dozens of lines, the first that says something, and the user's line of code."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))  # without colours
    lines = (line.strip() for line in text.splitlines())
    said = [line for line in lines if line and not line.startswith("Failed in ")] or [repr(error)]
    cause = " ".join(said[:2]) if said[0].endswith(":") else said[0]
    cause = re.sub(r"Function\(<(?:\S+ )*?function (\S+?)(?: at \w+)?>\)", r"\1", cause)[:300]
    cause = re.sub(r"Module\(<module ('.+?').*?>\)", r"module \1", cause)
    file = formulas.__code__.co_filename
    if found := re.search(rf'{re.escape(Path(file).name)}(?:", line | \()(\d+)', text):
        cause += f"\n  line {found[1]}: {linecache.getline(file, int(found[1])).strip()}"
    return cause
