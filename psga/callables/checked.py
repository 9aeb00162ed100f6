"""A user's function, compiled afresh by Numba and held to what Python computes.

The two can differ, as Numba has 64-bit integers, frozen globals and a generator of its own.
"""

import inspect
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from uuid import UUID, uuid4

import numpy as np

from psga.callables.compiling import ADVICE, compile_formulas
from psga.callables.results import UNDEFINED, as_selection_sees, place
from psga.callables.uncompiled import SAMPLE, Function, Uncompiled, call, first_result, trial_points
from psga.core.formulas import Kernels
from psga.core.jit import Floats

# Values that differ by this share of their size are equal. It allows a long sum in another order.
ROUNDING = 1e-12
# Python's own values may scatter by this share of their typical size. More is a step in the
# function, and no rounding.
MOST_SCATTER = 1e-9
# Two sets of so many draws of one random value almost never lie wholly apart.
DRAWS = 30
# A step of this share of a variable's size reaches beyond a limit at which a run has stopped.
BESIDE = 1e-3

_COMPILING = threading.Lock()  # The threads of a Dask worker wait for the first of them.
_KERNELS: dict[UUID, Kernels] = {}  # Entries are never removed, as Numba never frees its code.


class Checked:
    """The evaluator of `Problem.compile`.

    Its copies share a token, by which a worker knows that it has compiled this function already.
    """

    @np.errstate(all="ignore")
    def __init__(self, formulas: Function, lower: Floats, upper: Floats) -> None:
        self.formulas = getattr(formulas, "py_func", formulas)  # This undoes Numba's decorator.
        self.lower = lower
        self.upper = upper
        self.token = uuid4()
        self.counts = self._count_constraints()
        self.python = Uncompiled(self.formulas, self.counts)

        # The sample records what the function is now, for the process that compiles it.
        self.sample = self._take_sample()
        values = list(self.sample.values())
        values_again = list(self._take_sample().values())
        self.is_random = not np.array_equal(values, values_again, equal_nan=True)
        self.typical_size = np.zeros(1)
        if values:
            sizes = np.nan_to_num(np.abs(values), posinf=0.0)
            self.typical_size = np.median(sizes, axis=0)

    def __call__(self, x: Floats, values: Floats) -> None:
        for_a_point, for_a_batch = self.kernels()
        try:
            for_a_batch(x, values)
        except Exception:
            for point in x.T:  # The point to blame raises it again, with a note of where.
                call(for_a_point, point)
            raise

    def kernels(self) -> Kernels:
        """The compiled function. In each process it is first compared with Python on the sample."""
        with _COMPILING:
            if self.token not in _KERNELS:
                kernels = compile_formulas(self.formulas, self.counts)
                for point, values in self.sample.items():
                    self._refuse_a_change(np.array(point), values)
                    self._refuse_a_difference(kernels, np.array(point))
                _KERNELS[self.token] = kernels
        return _KERNELS[self.token]

    def confirm(self, x: Floats, values: Floats, lower: Floats, upper: Floats) -> None:
        """Raise an error unless Python gives the same at x. Warn if it differs just beside x."""
        call(self.formulas, x)  # Python may raise where Numba gave NaN or infinity.
        self._refuse_a_difference(self.kernels(), x)
        for point in _beside(x, lower, upper):
            difference = None
            with suppress(Exception):  # The answer is true, so it must not be lost to a check.
                difference = self._difference(self.kernels(), point)
            if difference:
                warnings.warn(difference, RuntimeWarning, stacklevel=2)
                return

    def _count_constraints(self) -> tuple[int, int]:
        """The numbers of inequalities and equalities. It refuses what Numba cannot take."""
        if not inspect.isfunction(self.formulas):
            kind = type(self.formulas).__name__
            raise TypeError(f"Numba compiles a def or a lambda, not this {kind}.\n{ADVICE}")
        _, result = first_result(self.formulas, self.lower, self.upper, skip_domain_errors=True)
        if isinstance(result, tuple) and len(result) == 3:
            _, g, h = result
            if isinstance(g, tuple) and isinstance(h, tuple):
                return len(g), len(h)
        raise TypeError(
            "Problem.compile needs a function that returns f and two tuples, as in "
            f"`return f, (g1, g2), ()` or, with its comma, `f, (g,), ()`.\n{ADVICE}"
        )

    def _take_sample(self) -> dict[tuple[float, ...], Floats]:
        """Python's values at each trial point where it has some."""
        sample = {}
        for x in trial_points(self.lower, self.upper, SAMPLE):
            with suppress(*UNDEFINED):
                sample[tuple(x)] = self.python.at(x)
        return sample

    def _refuse_a_change(self, x: Floats, sampled: Floats) -> None:
        if self.is_random:
            return
        if self._row_that_differs(lambda: sampled, x) is not None:
            raise ValueError(
                f"{self.formulas.__name__} has changed since Problem.compile, {place(x)}. "
                "Compile it again.\nA worker imports a module for itself, and keeps it: "
                "it sees no later edit, and no assignment to the module's variables."
            )

    def _refuse_a_difference(self, kernels: Kernels, x: Floats) -> None:
        difference = self._difference(kernels, x)
        if difference:
            raise ValueError(difference)

    def _difference(self, kernels: Kernels, x: Floats) -> str | None:
        """How the compiled function differs from Python at x, in words, if it does."""
        for_a_point, _ = kernels
        compiled = Uncompiled(for_a_point, self.counts)  # This only calls it and reads the result.
        row = self._row_that_differs(lambda: compiled.at(x), x)
        if row is None:
            return None
        inequalities, equalities = self.counts
        names = ["f"]
        names += [f"g[{j}]" for j in range(inequalities)]
        names += [f"h[{j}]" for j in range(equalities)]
        return (
            f"Compiled, {self.formulas.__name__} gives {names[row]} = {compiled.at(x)[row]} "
            f"{place(x)}, but Python gives {self.python.at(x)[row]}.\nIn Numba, integers wrap "
            f"at 2**63, 2**-1 is 0, and globals stay as they were at Problem.compile.\n{ADVICE}"
        )

    @np.errstate(all="ignore")
    def _row_that_differs(self, other: Callable[[], Floats], x: Floats) -> int | None:
        """The first of f, g… and h… on which Python at x differs from `other`, if there is one.

        Both are drawn again until the ranges of their values meet, so that a random function
        agrees with itself. Python's later draws are a rounding away from x, which shows how much
        its values scatter by rounding there.
        """
        shifts = ROUNDING * np.random.default_rng(0).uniform(-1, 1, (DRAWS - 1, len(x)))
        shifted = np.clip(x + x * shifts, self.lower, self.upper)
        python_draws = []
        other_draws = []
        for point in [x, *shifted]:
            try:
                python_draws.append(as_selection_sees(self.python.at(point)))
                other_draws.append(as_selection_sees(other()))
            except UNDEFINED:  # Numba gives NaN or infinity there, which is no difference.
                return None
            apart = self._ranges_apart(np.array(python_draws), np.array(other_draws))
            if not apart.any():
                return None
        return int(apart.argmax())

    def _ranges_apart(self, python_draws: Floats, other_draws: Floats) -> np.ndarray:
        """For each column of the draws, whether more than rounding lies between the two ranges."""
        gap_start = np.minimum(python_draws.max(axis=0), other_draws.max(axis=0))
        gap_end = np.maximum(python_draws.min(axis=0), other_draws.min(axis=0))
        has_gap = gap_start < gap_end

        scatter = np.fmin(np.ptp(python_draws, axis=0), MOST_SCATTER * self.typical_size)
        # A value near 0 may be what is left of larger terms, and have their rounding.
        least_size = np.minimum(self.typical_size, 1.0)
        size = np.maximum(np.minimum(abs(gap_start), abs(gap_end)), least_size)
        is_rounding = gap_end - gap_start < scatter + ROUNDING * size
        return has_gap & ~is_rounding


def _beside(x: Floats, lower: Floats, upper: Floats) -> Floats:
    """The points one step to either side of x along each variable, as rows."""
    size = np.minimum(np.maximum(abs(x), 1), upper - lower)
    steps = np.diag(BESIDE * size)
    return np.vstack([x + steps, x - steps]).clip(lower, upper)
