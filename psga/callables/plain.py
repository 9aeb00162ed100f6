"""A user's function, run as the plain Python that it is, at one point or at a batch of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from psga.callables.confirm import FAR, beside, confirm_batch
from psga.callables.results import UNDEFINED, place, split
from psga.core.jit import Floats

Function = Callable[[Any], Any]
TRIES = 10_000  # points at which to look for a finite f; a smaller share of the box is seldom found
SAMPLE = 32  # points of a first batch, or at which a compiled function is compared with Python


@dataclass(frozen=True)
class Plain:
    """The evaluator of `Problem.from_function`."""

    function: Function
    counts: tuple[int, int]  # of inequalities and equalities
    vectorized: bool = False

    def __call__(self, x: Floats, values: Floats) -> None:
        if self.vectorized:
            for row, found in zip(values, self.values(call(self.function, x), x), strict=True):
                row[:] = found
            return
        flat: list[float] = []
        for point, own in zip(x.T, x.T.copy(), strict=True):
            try:  # as `call` does, but one copy for all the points is faster
                result = self.function(own)
            except Exception as error:
                _blame(error, point)
                raise
            flat += self.values(result, point)
        values[:] = np.fromiter(flat, float, values.size).reshape(-1, len(values)).T

    def at(self, x: Floats) -> Floats:
        return np.array(self.values(call(self.function, x), x), float)

    def values(self, result: Any, x: Floats) -> list[Any]:
        """f, each g and each h, from what the function returned at x."""
        f, g, h = split(result, x)
        if (len(g), len(h)) == self.counts:
            return [f, *g, *h]
        if x.ndim == 1 and not math.isfinite(f):  # the worst point, whatever its constraints
            return [math.nan] * (1 + sum(self.counts))
        raise ValueError(
            f"the function must always return as many constraints as at first, {self.counts[0]} in "
            f"g and {self.counts[1]} in h, but it returned {len(g)} and {len(h)} {place(x)}"
        )

    def confirm(self, x: Floats, lower: Floats, upper: Floats) -> None:
        if self.vectorized:
            confirm_batch(self.at, beside(x, lower, upper), trial_points(lower, upper, FAR).T)


@np.errstate(all="ignore")
def plain(function: Function, lower: Floats, upper: Floats, vectorized: bool = False) -> Plain:
    """The evaluator of a function, whose constraints are counted at some trial points."""
    x = trial_points(lower, upper, SAMPLE).T if vectorized else lower
    result = call(function, x) if vectorized else first_result(function, lower, upper)
    _, g, h = split(result, x)
    return Plain(function, (len(g), len(h)), vectorized)


def trial_points(lower: Floats, upper: Floats, count: int) -> Floats:
    """The box's middle and then random points, as rows. They are the same at every call."""
    points = np.random.default_rng(0).uniform(lower, upper, (count, len(lower)))
    points[0] = (lower + upper) / 2
    return points.clip(lower, upper)


def first_result(function: Function, lower: Floats, upper: Floats, lenient: bool = False) -> Any:
    """What the function returns where f is finite, as elsewhere it may leave its constraints out.

    Failing that, it is the fullest result. If `lenient`, a domain error only means "not here".
    """
    results, errors = {}, list[Exception]()
    for x in trial_points(lower, upper, TRIES):
        try:
            result = call(function, x)
        except UNDEFINED as error:
            if not lenient:
                raise
            errors = errors or [error]
            continue
        f, g, h = split(result, x)
        if math.isfinite(f):
            return result
        results[len(g) + len(h)] = result
    if not results:
        raise errors[0]
    return results[max(results)]


def call(function: Function, x: Floats) -> Any:
    """The function's result on a copy of x. An exception of its own is told the point."""
    try:
        return function(x.copy())
    except Exception as error:
        for column in x.T if x.ndim == 2 else ():  # find a point of the batch that is to blame
            try:
                function(column[:, None].copy())
            except Exception as alone:
                if type(alone) is type(error):
                    x = column
                    break
        _blame(error, x)
        raise


def _blame(error: Exception, x: Floats) -> None:
    advice = "Where it is undefined, return NaN."
    if isinstance(error, IndexError):
        advice = f"Check its indices, which count from 0: x ends at x[{len(x) - 1}]."
    error.add_note(f"The function raised this {place(x)}. {advice}")
