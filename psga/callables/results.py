"""What counts as a number in a function's result, for `solve` and for `minimize` alike.

A result holds the objective f, and may hold the inequalities g and the equalities h. The function's
argument x is either one point or a batch, which is a 2-D array with a column for each point.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from psga.core.jit import Floats

# A function raises these where it has no value. `math` reports a domain error as a ValueError.
UNDEFINED = (ArithmeticError, ValueError)
# Most results are of these types, which need no closer look.
_USUAL = frozenset({float, np.float64, int})


def real(value: Any, booleans: bool = False) -> Floats:
    """A value as an array of floats, with NaN where it is masked.

    It raises a TypeError for None, "1", 1j and (unless `booleans`) True. NumPy alone would make
    numbers of all those. A masked entry is one that a `numpy.ma` array marks as missing.
    """
    if isinstance(value, list | tuple):
        items = [item if type(item) in _USUAL else real(item, booleans) for item in value]
        return np.array(items, float)
    array = np.asanyarray(value)
    if array.dtype == object:  # It may hold a Fraction, for example.
        if array.ndim == 0:
            return real(float(array.item()))
        return real(array.tolist(), booleans)
    is_number = array.dtype.kind in "iuf"  # These are NumPy's signed, unsigned and float kinds.
    if not (is_number or (booleans and array.dtype == bool)):
        raise TypeError
    return np.ma.filled(array.astype(float, copy=False), np.nan)


def split(result: Any, x: Floats) -> tuple[Any, Sequence[Any], Sequence[Any]]:
    """f, g and h, from a function's result at x.

    At one point, f and each constraint are numbers. At a batch, each is a row with a number for
    every point.
    """
    try:
        f, g, h = _three_parts(result)
        if x.ndim == 2:
            m = x.shape[1]
            (f,) = _rows(f, m)
            return f, _rows(g, m), _rows(h, m)
        if type(f) not in _USUAL:
            (f,) = _numbers(f)
        return f, _numbers(g), _numbers(h)
    except (TypeError, ValueError):
        raise ValueError(_complaint(result, x)) from None


def as_selection_sees(values: Any) -> Floats:
    """A point's f and constraints, as the algorithm takes them when it ranks points.

    Each NaN becomes infinity. If f is not finite, every value becomes infinity.
    """
    values = np.array(values, float)
    if not np.isfinite(values[0]):
        return np.full(len(values), np.inf)
    return np.where(np.isnan(values), np.inf, values)


def place(x: Floats) -> str:
    """Where a function was called, in words for a message."""
    if x.ndim == 1:
        return f"at x = {x.tolist()}"
    return f"on a batch x of shape {x.shape}"


def _three_parts(result: Any) -> tuple[Any, ...]:
    """The result, with empty tuples for the constraints that it leaves out."""
    if not isinstance(result, tuple):
        return result, (), ()
    if len(result) == 3:  # This runs for every point, so the usual case is kept quick.
        return result
    empty_parts = [()] * (3 - len(result))
    return (*result, *empty_parts)


def _numbers(part: Any) -> Sequence[float]:
    """The numbers in f, g or h at one point."""
    if type(part) in _USUAL:
        return (part,)
    if type(part) is not tuple:
        if hasattr(part, "tolist"):
            part = part.tolist()
        if not isinstance(part, (list, tuple)):
            part = (part,)
    if len(part) == 0 or _USUAL.issuperset(map(type, part)):
        return part
    return [real(value).item() for value in part]


def _rows(part: Any, m: int) -> Any:
    """The rows in f, g or h at a batch of m points."""
    rows = part if isinstance(part, list | tuple) else (part,)
    if all(getattr(row, "shape", None) == (m,) for row in rows):
        return [real(row) for row in rows]

    block = real(part)
    if block.ndim == 2 and block.shape[1] == m:
        return block
    # If m is 1, each number is a row. For a larger m, a flat block must be empty or be one whole
    # row. A single number for many points is refused, because it suggests a sum that lacks axis=0.
    fills_whole_rows = m == 1 or block.size in (0, m)
    if block.ndim < 2 and fills_whole_rows:
        return block.reshape(-1, m)
    raise ValueError


def _complaint(result: Any, x: Floats) -> str:
    """The message for a result of the wrong shape or kind."""
    each = "one real number"
    hint = "for x[0] >= 1, return 1 - x[0]"
    if x.ndim == 2:
        each = f"real numbers of shape ({x.shape[1]},)"
        hint = f"give sums axis=0; {hint}"
    return (
        f"the function must return f, (f, g) or (f, g, h), with {each} for f and for each "
        f"constraint ({hint}), but {place(x)} it returned {_sketch(result):.200}"
    )


def _sketch(value: Any) -> str:
    """A value as Python writes it, but with only the type and shape of each array."""
    if isinstance(value, list | tuple):
        items = ", ".join(_sketch(item) for item in value)
        if isinstance(value, list):
            return f"[{items}]"
        if len(value) == 1:
            return f"({items},)"
        return f"({items})"
    if np.ndim(value) > 0:
        return f"{np.asarray(value).dtype} of shape {np.shape(value)}"
    if isinstance(value, np.generic):
        value = value.item()
    return repr(value)
