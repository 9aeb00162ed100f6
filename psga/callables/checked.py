"""A user's function, compiled by Numba and checked against the same function run by Python.

The two can differ, because Numba has 64-bit integers, freezes globals when it compiles, and has its
own random generator. A "draw" is one evaluation of a function whose values may be random.

The function returns the objective f, the inequalities g and the equalities h. Its "values" at a
point are those numbers in one array, in that order.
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

# Values within this relative difference count as equal, because a sum may be reordered.
ROUNDING = 1e-12
# Rounding may scatter Python's own values by up to this share of their typical magnitude. We take
# a larger scatter to be a jump in the function.
MOST_SCATTER = 1e-9
# Two sets of this many draws from one distribution almost always have ranges that overlap.
DRAWS = 30
# A run may stop just short of a region where the compiled function is wrong. So we also compare at
# this relative distance from its answer.
BESIDE = 1e-3

_COMPILING = threading.Lock()  # One thread of a Dask worker compiles, and the others wait.
_KERNELS: dict[UUID, Kernels] = {}  # Entries are never removed, because Numba never frees its code.


class Checked:
    """The evaluator of `Problem.compile`.

    Calling it evaluates each column of x, and writes into the same column of `values`.

    In a parallel run, a worker process gets a new copy of the evaluator with each task. All the
    copies have the same `token`, so the worker can find the code that it has already compiled.
    """

    @np.errstate(all="ignore")
    def __init__(self, formulas: Function, lower: Floats, upper: Floats) -> None:
        self.formulas = getattr(formulas, "py_func", formulas)  # This undoes Numba's decorator.
        self.lower = lower
        self.upper = upper
        self.token = uuid4()
        self.counts = self._count_constraints()
        self.python = Uncompiled(self.formulas, self.counts)

        # The sample maps some trial points to Python's values there. A worker compiles later, and
        # uses the sample to see whether the function has changed.
        self.sample = self._take_sample()
        values = list(self.sample.values())
        values_again = list(self._take_sample().values())
        self.is_random = not np.array_equal(values, values_again, equal_nan=True)
        # This holds the median magnitude of f and of each constraint, or 0 if the sample is empty.
        self.typical_size = np.zeros(1)
        if len(values) > 0:
            sizes = np.nan_to_num(np.abs(values), posinf=0.0)
            self.typical_size = np.median(sizes, axis=0)

    def __call__(self, x: Floats, values: Floats) -> None:
        for_a_point, for_a_batch = self.kernels()
        try:
            for_a_batch(x, values)
        except Exception:
            for point in x.T:  # The failing point raises again, and `call` notes its x.
                call(for_a_point, point)
            raise

    def kernels(self) -> Kernels:
        """The function compiled for a point and for a batch. Each process checks it once."""
        with _COMPILING:
            if self.token not in _KERNELS:
                kernels = compile_formulas(self.formulas, self.counts)
                for point, values in self.sample.items():
                    self._refuse_a_change(np.array(point), values)
                    self._refuse_a_difference(kernels, np.array(point))
                _KERNELS[self.token] = kernels
        return _KERNELS[self.token]

    def confirm(self, x: Floats, values: Floats, lower: Floats, upper: Floats) -> None:
        """Compare the compiled function with Python at x, which is a run's answer.

        A difference at x raises an error. A difference just beside x gives only a warning.
        `Problem.confirm` passes every evaluator the run's `values`, which this one does not need.
        """
        call(self.formulas, x)  # Python may raise where Numba gave NaN or infinity.
        self._refuse_a_difference(self.kernels(), x)
        for point in _beside(x, lower, upper):
            difference = None
            with suppress(Exception):  # x has passed, so an error nearby must not lose the result.
                difference = self._difference(self.kernels(), point)
            if difference:
                warnings.warn(difference, RuntimeWarning, stacklevel=2)
                return

    def _count_constraints(self) -> tuple[int, int]:
        """The numbers of inequalities and equalities.

        This raises a TypeError unless `formulas` is a def or a lambda that returns f and two
        tuples.
        """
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
        """Python's values at each trial point where the function is defined."""
        sample = {}
        for x in trial_points(self.lower, self.upper, SAMPLE):
            with suppress(*UNDEFINED):
                sample[tuple(x)] = self.python.at(x)
        return sample

    def _refuse_a_change(self, x: Floats, sampled: Floats) -> None:
        """Raise an error if Python no longer gives the values that were sampled at x."""
        if self.is_random:  # One stored draw cannot show a change in a random function.
            return
        # The comparison may ask for several draws, and each is the one stored sample.
        if self._value_that_differs(lambda: sampled, x) is not None:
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
        # `Uncompiled` can wrap any callable. Here it gives the compiled function the method `at`.
        compiled = Uncompiled(for_a_point, self.counts)
        index = self._value_that_differs(lambda: compiled.at(x), x)
        if index is None:
            return None
        inequalities, equalities = self.counts
        names = ["f"]
        names += [f"g[{j}]" for j in range(inequalities)]
        names += [f"h[{j}]" for j in range(equalities)]
        return (
            f"Compiled, {self.formulas.__name__} gives {names[index]} = {compiled.at(x)[index]} "
            f"{place(x)}, but Python gives {self.python.at(x)[index]}.\nIn Numba, integers wrap "
            f"at 2**63, 2**-1 is 0, and globals stay as they were at Problem.compile.\n{ADVICE}"
        )

    @np.errstate(all="ignore")
    def _value_that_differs(self, other: Callable[[], Floats], x: Floats) -> int | None:
        """The index of the first of f, g… and h… that differs between Python at x and `other()`.

        It returns None if they agree. Both sides are drawn up to DRAWS times, and they agree once
        the ranges of their draws overlap. That lets a random function agree with itself.

        `other()` always stays at x, but Python's later draws are at points very slightly shifted
        from x. So Python's range also shows how far rounding alone can move a value.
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
        return int(np.flatnonzero(apart)[0])

    def _ranges_apart(self, python_draws: Floats, other_draws: Floats) -> np.ndarray:
        """For each column of the draws, whether more than rounding lies between the two ranges.

        Each row is one draw, and the columns are f and the constraints.
        """
        # A gap runs from the top of the lower range to the bottom of the higher range.
        gap_start = np.minimum(python_draws.max(axis=0), other_draws.max(axis=0))
        gap_end = np.maximum(python_draws.min(axis=0), other_draws.min(axis=0))
        has_gap = gap_start < gap_end

        # Two allowances explain a gap. The first is the scatter of Python's own draws. We cap it,
        # because a large scatter comes from a step in the function, and not from rounding.
        python_range = np.ptp(python_draws, axis=0)
        scatter = np.fmin(python_range, MOST_SCATTER * self.typical_size)
        # The second is the share ROUNDING of the value's size.
        size_at_gap = np.minimum(abs(gap_start), abs(gap_end))
        # A value near 0 may be a difference of larger terms, and carry their rounding error.
        least_size = np.minimum(self.typical_size, 1.0)
        size = np.maximum(size_at_gap, least_size)
        is_rounding = gap_end - gap_start < scatter + ROUNDING * size
        return has_gap & ~is_rounding


def _beside(x: Floats, lower: Floats, upper: Floats) -> Floats:
    """The points one step to either side of x along each variable, as rows."""
    # A step is relative to |x|, taken as at least 1 but at most the width of the bounds.
    size = np.minimum(np.maximum(abs(x), 1), upper - lower)
    steps = np.diag(BESIDE * size)
    return np.vstack([x + steps, x - steps]).clip(lower, upper)
