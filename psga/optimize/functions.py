"""Calling the user's functions, at one point or at a batch of them.

Their values at a point form a column. Its first row is f, the rows of the nonlinear constraints
come next, and those of the linear ones last. `raw` holds only the rows that the user's functions
return. It lacks the linear rows, which we compute ourselves.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from psga.callables.results import UNDEFINED, real
from psga.core.jit import Floats
from psga.optimize.constraints import Constraint, Function

# This stands for f at an infeasible point where it has no value. It is finite, so that such points
# are still ranked by their violation, which leads the search towards feasible points.
WORST = 1e300


class ShapeError(ValueError, RuntimeError):
    """A function returned the wrong shape. SciPy raises a RuntimeError for that."""


class Functions:
    """The objective and the constraints, as one function of x.

    The constructor calls each nonlinear constraint, to learn how many values it returns. It tries
    the `samples` in turn until one raises no error.

    lb, ub, slack, keep_feasible : an entry for each row, those of f and the linear ones included.
    magnification : for each row, the factor that turns its own `slack` into the common one.
    constraint_rows : the rows of each constraint, in the user's order.
    matrix : the linear constraints' matrices, stacked.
    height : the number of rows of `raw`.
    guarded : whether any constraint has `keep_feasible`, and so guards f: where such a constraint
        is violated, f is not called.
    """

    def __init__(
        self,
        objective: Function,
        constraints: list[Constraint],
        samples: Floats,
        vectorized: bool,
        slack: float,
    ) -> None:
        self.objective = objective
        self.vectorized = vectorized

        # Give each constraint its rows. f has row 0, and the linear constraints come last.
        n = len(samples)
        nonlinear_first = sorted(constraints, key=lambda constraint: constraint.is_linear)
        calls = [(objective, slice(0, 1))]
        matrices = [np.empty((0, n))]
        rows_by_name = {}
        all_limits = []
        next_row = 1
        for constraint in nonlinear_first:
            if isinstance(constraint.c, Function):
                length = self.length(constraint.c, samples)
                calls.append((constraint.c, slice(next_row, next_row + length)))
            else:
                length = len(constraint.c)
                matrices.append(constraint.c)
            rows_by_name[constraint.name] = slice(next_row, next_row + length)
            all_limits.append(constraint.limits(length))
            next_row += length
        self.constraint_rows = [rows_by_name[constraint.name] for constraint in constraints]
        self.matrix = np.vstack(matrices)
        self.height = next_row - len(self.matrix)

        # f has no limits.
        self.lb = np.hstack([-np.inf] + [limits.lb for limits in all_limits])
        self.ub = np.hstack([np.inf] + [limits.ub for limits in all_limits])
        self.keep_feasible = np.hstack([False] + [limits.keep_feasible for limits in all_limits])
        self.slack = np.where(self.lb == self.ub, slack, 0.0)
        self.magnification = np.ones(next_row)
        self.guarded = bool(self.keep_feasible.any())

        # The constraints that guard f are called before it, and the others after it.
        guards = [(function, rows) for function, rows in calls if self.keep_feasible[rows].any()]
        rest = [(function, rows) for function, rows in calls if not self.keep_feasible[rows].any()]
        self.calls = guards + rest

    def __call__(self, x: Floats) -> Floats:
        """The raw values at x. Both are vectors, or have a column for each point if vectorised.

        Each function gets a copy of x, which it may change.
        """
        raw = np.zeros((self.height, *x.shape[1:]))
        failures = []
        for function, rows in self.calls:
            points = x
            allowed = None  # None means that the function is called at every point.
            if self.guarded and function is self.objective:
                raw[rows] = WORST  # This value stays wherever f is not called.
                # The guards were called before f, so their rows of `raw` are filled by now.
                misses_of_guards = self._misses(x, raw)[self.keep_feasible]
                guards_met = ~misses_of_guards.any(axis=0)
                if not guards_met.any():
                    continue
                if not guards_met.all():
                    allowed = guards_met
                    points = x[:, allowed]

            try:
                result = function.call(points.copy(), *function.args)
            except UNDEFINED as error:
                if _point_count(x) > 1:  # Go point by point, to find those that are to blame.
                    return np.hstack([self(point[:, None]) for point in x.T])
                raw[rows] = WORST if function is self.objective else np.nan
                failures.append((rows, error))
                continue

            out = raw[rows]  # This is a view, so writing to it fills `raw`.
            if allowed is not None:
                out[:, allowed] = self._shaped(function, result, len(out), points)
            elif isinstance(result, float) and out.size == 1:  # The usual case needs no checks.
                out[0] = result
            else:
                out[:] = self._shaped(function, result, len(out), points)

        if failures:
            self._raise_unless_infeasible(x, raw, failures)
        return raw

    def equalities(self, x: Floats) -> Floats:
        """By how much one point misses each equality. No other function is called."""
        is_equality = self.lb == self.ub
        raw = np.zeros((self.height, 1))
        for function, rows in self.calls:
            if is_equality[rows].any():
                point = x[:, None] if self.vectorized else x
                result = function.call(point.copy(), *function.args)
                raw[rows, 0] = _numbers(function, result).ravel()
        return (self.with_linear(x[:, None], raw)[:, 0] - self.lb)[is_equality]

    def tighten(self, tolerances: Floats) -> None:
        """Give each equality a tolerance of its own."""
        is_equality = self.lb == self.ub
        self.magnification[is_equality] = self.slack[is_equality] / tolerances
        self.slack[is_equality] = tolerances

    def with_linear(self, x: Floats, raw: Floats) -> Floats:
        """The raw values at some points, followed by the linear constraints' rows."""
        if len(self.matrix) == 0:
            return raw
        # This is `matrix @ x`. But with `@`, or with a varying memory layout of x, the rounding
        # would depend on the size of the batch.
        linear = np.einsum("ki,mi->km", self.matrix, np.ascontiguousarray(x.T))
        return np.vstack([raw, linear])

    def best(self, x: Floats, raw: Floats) -> int:
        """The column of the feasible point with the least f, or else of the least violating."""
        f = raw[0]
        violation = np.where(np.isfinite(f), self._misses(x, raw).sum(axis=0), np.inf)
        best_first = np.lexsort((f, violation))
        return int(best_first[0])

    def length(self, function: Function, samples: Floats) -> int:
        """How many values a function gives. If it always raises, its first error is raised."""
        errors = []
        for point in samples.T:
            x = point[:, None] if self.vectorized else point
            try:
                result = function.call(x.copy(), *function.args)
            except UNDEFINED as error:
                errors.append(error)
            else:
                return _numbers(function, result).size
        raise errors[0]

    def _raise_unless_infeasible(
        self, x: Floats, raw: Floats, failures: list[tuple[slice, Any]]
    ) -> None:
        """Raise the first error at a point, unless a constraint that did not raise is violated.

        A function need not be defined at an infeasible point, so errors there are forgiven.
        """
        misses = self._misses(x, raw)
        for rows, _ in failures:
            misses[rows] = 0
        if not misses.any():
            _, first_error = failures[0]
            raise first_error

    def _misses(self, x: Floats, raw: Floats) -> Floats:
        """By how much each row is outside its limits, with a column for each point."""
        values = self.with_linear(x.reshape(len(x), -1), raw.reshape(len(raw), -1))
        by_point = values.T
        with np.errstate(invalid="ignore"):
            outside = np.fmax(self.lb - by_point, by_point - self.ub)
            misses = np.fmax(outside - self.slack, 0).T
        undefined = np.isnan(values)
        undefined[0] = False  # f is no constraint.
        misses[undefined] = np.inf
        return misses

    def _shaped(self, function: Function, result: Any, length: int, x: Floats) -> Floats:
        """A function's result at x, as `length` rows. Another shape is an error."""
        numbers = _numbers(function, result)
        shape = (length, *x.shape[1:])
        count = _point_count(x)
        # With one value a point, or with one point, any shape of the right size is unambiguous.
        unambiguous = (length == 1 or count == 1) and numbers.size == length * count
        if numbers.shape == shape or unambiguous:
            return numbers.reshape(shape)

        if self.vectorized:
            expected_shape = (count,) if length == 1 else shape
            raise ShapeError(
                f"The vectorized function {function.name} gets x of shape {x.shape} and must "
                f"return shape {expected_shape}, not {numbers.shape}"
            )
        expected = "one number" if length == 1 else f"shape ({length},) every time"
        message = f"{function.name} must return {expected}, not shape {numbers.shape}"
        if function is self.objective:
            message += ": func(x, *args) must return a scalar value"
        raise ShapeError(message)


def _point_count(x: Floats) -> int:
    return 1 if x.ndim == 1 else x.shape[1]


def _numbers(function: Function, result: Any) -> Floats:
    """A function's result as an array of floats."""
    with suppress(TypeError, ValueError):
        return real(result, booleans=not function.refuses_booleans)
    message = f"{function.name} must return real numbers, not {result!r:.80}"
    if function.refuses_booleans:
        message += "; for x[0] > 1, return x[0] - 1"
    raise ValueError(message)
