"""A user's function, run as the plain Python that it is, at one point or at a batch of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from psga.callables.results import place, split
from psga.core.jit import Floats

Function = Callable[[Any], Any]


@dataclass(frozen=True)
class Plain:
    """The evaluator of `Problem.from_function`."""

    function: Function
    counts: tuple[int, int]  # of inequalities and equalities
    vectorized: bool = False

    def __call__(self, x: Floats, values: Floats) -> None:
        if self.vectorized:
            values[:] = self.values(call(self.function, x), x)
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
