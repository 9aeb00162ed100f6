"""A user's function, run as plain Python, at one point or at a batch of them.

The function returns the objective f, and may return the inequalities g and the equalities h. A
batch is a 2-D array with a column for each point.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from psga.callables.confirm import WITNESSES, Refutation, refute_uncompiled, witnesses
from psga.callables.results import UNDEFINED, place, split
from psga.core.jit import Floats

Function = Callable[[Any], Any]

# We try up to this many points to find a finite f. If all fail, a run would probably fail too.
TRIES = 10_000
# A trial batch has this many points. So does the sample that compares compiled code with Python.
SAMPLE = 32


@dataclass(frozen=True)
class Uncompiled:
    """The evaluator of `Problem.from_function`.

    Calling it on a batch x fills `values`, which has a column for each point. The rows are f, each
    g and each h.
    """

    function: Function
    counts: tuple[int, int]  # These are the numbers of inequalities and of equalities.
    vectorized: bool = False

    def __call__(self, x: Floats, values: Floats) -> None:
        if self.vectorized:
            result = call(self.function, x)
            for j, row in enumerate(self._read(result, x)):
                values[j] = row
            return

        # The function gets a copy of each point, which it may change. We do not use `call`, which
        # copies one point at a time, because it is faster to copy all the points at once.
        copies = x.T.copy()
        numbers: list[float] = []
        for point, copy in zip(x.T, copies, strict=True):
            try:
                result = self.function(copy)
            except Exception as error:
                _note_the_point(error, point)
                raise
            numbers += self._read(result, point)
        flat = np.fromiter(numbers, float, values.size)
        by_point = flat.reshape(-1, len(values))
        values[:] = by_point.T

    def at(self, x: Floats) -> Floats:
        """f, each g and each h at x. For a batch, each is a row."""
        result = call(self.function, x)
        return np.array(self._read(result, x), float)

    def alone(self, x: Floats) -> Floats:
        """f, each g and each h at one point, with no other point beside it."""
        if not self.vectorized:
            return self.at(x)
        with suppress(Exception):
            return self.at(x[:, None])[:, 0]
        return self.at(np.column_stack([x, x]))[:, 0]  # Some functions cannot take one column.

    def confirm(self, x: Floats, values: Floats, lower: Floats, upper: Floats) -> Refutation | None:
        """Check the `values` that a run has found at its answer x."""
        if not self.vectorized:
            with suppress(Exception):
                if np.array_equal(self.at(x), values):
                    return None
        others = trial_points(lower, upper, 1 + WITNESSES).T
        other_values = np.full((len(values), others.shape[1]), np.nan)
        with suppress(Exception), np.errstate(all="ignore"):
            self(others, other_values)
        others, other_values = witnesses(others, other_values)
        points = np.column_stack([x, others])
        claimed = np.column_stack([values, other_values])
        return refute_uncompiled(self.alone, points, claimed, self.vectorized)

    def _read(self, result: Any, x: Floats) -> list[Any]:
        """f, each g and each h, from what the function returned at x."""
        f, g, h = split(result, x)
        if (len(g), len(h)) == self.counts:
            return [f, *g, *h]
        inequalities, equalities = self.counts
        # A point whose f is not finite ranks last anyway, so it may leave out its constraints.
        if x.ndim == 1 and not math.isfinite(f):
            return [math.nan] * (1 + inequalities + equalities)
        raise ValueError(
            f"the function must always return as many constraints as at first, {inequalities} in "
            f"g and {equalities} in h, but it returned {len(g)} and {len(h)} {place(x)}"
        )


@np.errstate(all="ignore")
def evaluator_of(function: Function, lower: Floats, upper: Floats, vectorized: bool) -> Uncompiled:
    """The evaluator of a function, whose constraints are counted at some trial points."""
    if vectorized:
        x = trial_points(lower, upper, SAMPLE).T
        result = call(function, x)
    else:
        x, result = first_result(function, lower, upper)
    _, g, h = split(result, x)
    return Uncompiled(function, (len(g), len(h)), vectorized)


def trial_points(lower: Floats, upper: Floats, count: int) -> Floats:
    """The middle of the bounds and then random points, as rows. They are the same at every call."""
    points = np.random.default_rng(0).uniform(lower, upper, (count, len(lower)))
    points[0] = (lower + upper) / 2
    return points.clip(lower, upper)


def first_result(
    function: Function, lower: Floats, upper: Floats, skip_domain_errors: bool = False
) -> tuple[Floats, Any]:
    """A trial point, and a result of the function there that shows all its constraints.

    Where f is not finite, a function may leave its constraints out. So this takes the first point
    with a finite f or, if there is none, a point whose result has the most constraints.
    With `skip_domain_errors`, points where the function raises one of UNDEFINED are passed over.
    """
    by_constraint_count = {}  # This maps a number of constraints to a point and its result.
    first_error = None
    for x in trial_points(lower, upper, TRIES):
        try:
            result = call(function, x)
        except UNDEFINED as error:
            if not skip_domain_errors:
                raise
            first_error = first_error or error
            continue
        f, g, h = split(result, x)
        if math.isfinite(f):
            return x, result
        by_constraint_count[len(g) + len(h)] = x, result
    if first_error is not None and len(by_constraint_count) == 0:
        raise first_error
    most = max(by_constraint_count)
    return by_constraint_count[most]


def call(function: Function, x: Floats) -> Any:
    """The function's result on a copy of x. An exception gets a note that names the point."""
    try:
        return function(x.copy())
    except Exception as error:
        if x.ndim == 2:
            x = _point_to_blame(function, x, error)
        _note_the_point(error, x)
        raise


def _point_to_blame(function: Function, batch: Floats, error: Exception) -> Floats:
    """The first point that raises the same type of error on its own, or else the whole batch."""
    for point in batch.T:
        try:
            function(point[:, None].copy())
        except Exception as error_alone:
            if type(error_alone) is type(error):
                return point
    return batch


def _note_the_point(error: Exception, x: Floats) -> None:
    if isinstance(error, IndexError):
        advice = f"Check its indices, which count from 0: x ends at x[{len(x) - 1}]."
    else:
        advice = "Where it is undefined, return NaN."
    error.add_note(f"The function raised this {place(x)}. {advice}")
