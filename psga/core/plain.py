"""A user's function, run as the plain Python that it is, at one point or at a batch of them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from psga.core.jit import Floats

Function = Callable[[Any], Any]
_USUAL = frozenset({float, np.float64, int})  # these need no closer look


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


def place(x: Floats) -> str:
    return f"at x = {x.tolist()}" if x.ndim == 1 else f"on a batch x of shape {x.shape}"


def split(result: Any, x: Floats) -> tuple[Any, Sequence[Any], Sequence[Any]]:
    """f, g and h. Each value is a number at one point, and a row of numbers at a batch."""
    try:
        parts = result if isinstance(result, tuple) else (result,)
        f, g, h = parts + ((),) * (3 - len(parts))
        if x.ndim == 2:
            (f,) = _rows(f, x.shape[1])
            return f, _rows(g, x.shape[1]), _rows(h, x.shape[1])
        if type(f) not in _USUAL:
            (f,) = _numbers(f)
        return f, _numbers(g), _numbers(h)
    except (TypeError, ValueError):
        pass
    each, hint = "one real number", "for x[0] >= 1, return 1 - x[0]"
    if x.ndim == 2:
        each, hint = f"real numbers of shape ({x.shape[1]},)", f"give sums axis=0; {hint}"
    raise ValueError(
        f"the function must return f, (f, g) or (f, g, h), with {each} for f and for each "
        f"constraint ({hint}), but {place(x)} it returned {_sketch(result):.200}"
    )


def _numbers(part: Any) -> Sequence[float]:
    if type(part) in _USUAL:
        return (part,)
    if type(part) is not tuple:
        part = part.tolist() if hasattr(part, "tolist") else part
        part = part if isinstance(part, (list, tuple)) else (part,)
    if not part or _USUAL.issuperset(map(type, part)):
        return part
    return [_real(value).item() for value in part]


def _rows(part: Any, m: int) -> list[Floats]:
    if not isinstance(part, list | tuple):
        part = np.atleast_2d(part) if np.size(part) else ()
    rows = [_real(row) for row in part]
    if any(row.shape != (m,) for row in rows):  # a lone number is most often a sum with no axis
        raise ValueError
    return rows


def _real(value: Any) -> Floats:
    """NumPy alone would make numbers of None, True, "1", 1j and what lies under a mask."""
    array = np.asanyarray(value)
    if array.dtype.kind == "O":  # a Fraction, say
        array = np.array([float(item) for item in array.flat]).reshape(array.shape)
    if array.dtype.kind not in "iuf":
        raise TypeError
    return np.ma.filled(array.astype(float), np.nan)


def _sketch(value: Any) -> str:
    if isinstance(value, list | tuple):
        items = ", ".join(map(_sketch, value))
        return f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
    if np.ndim(value):
        return f"{np.asarray(value).dtype} of shape {np.shape(value)}"
    return repr(value.item() if isinstance(value, np.generic) else value)
