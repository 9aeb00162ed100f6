"""What counts as a number in a function's result, for `solve` and for `minimize` alike."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from psga.core.jit import Floats

UNDEFINED = (ArithmeticError, ValueError)  # `math` reports a domain error as a ValueError
_USUAL = frozenset({float, np.float64, int})  # these need no closer look


def real(value: Any, booleans: bool = False) -> Floats:
    """NumPy alone would make numbers of None, True, "1", 1j and what lies under a mask."""
    if isinstance(value, list | tuple):
        return np.array([v if type(v) in _USUAL else real(v, booleans) for v in value], float)
    array = np.asanyarray(value)
    if array.dtype.kind == "O":  # a Fraction, say
        return real(array.tolist() if array.ndim else float(array.item()), booleans)
    if array.dtype.kind not in ("biuf" if booleans else "iuf"):
        raise TypeError
    return np.ma.filled(array.astype(float, copy=False), np.nan)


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


def place(x: Floats) -> str:
    return f"at x = {x.tolist()}" if x.ndim == 1 else f"on a batch x of shape {x.shape}"


def _numbers(part: Any) -> Sequence[float]:
    if type(part) in _USUAL:
        return (part,)
    if type(part) is not tuple:
        part = part.tolist() if hasattr(part, "tolist") else part
        part = part if isinstance(part, (list, tuple)) else (part,)
    if not part or _USUAL.issuperset(map(type, part)):
        return part
    return [real(value).item() for value in part]


def _rows(part: Any, m: int) -> Any:
    parts = part if isinstance(part, list | tuple) else (part,)
    if all(getattr(row, "shape", None) == (m,) for row in parts):
        return [real(row) for row in parts]
    if (block := real(part)).ndim < 2 and (m == 1 or block.size in (0, m)):
        return block.reshape(-1, m)
    if block.shape[1:] != (m,):  # a lone number is most often a sum with no axis
        raise ValueError
    return block


def _sketch(value: Any) -> str:
    if isinstance(value, list | tuple):
        items = ", ".join(map(_sketch, value))
        return f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
    if np.ndim(value):
        return f"{np.asarray(value).dtype} of shape {np.shape(value)}"
    return repr(value.item() if isinstance(value, np.generic) else value)
