"""The 24 problems of CEC 2006, from pymoo, with g11 and g17 corrected to the official code."""

from functools import cache, partial
from typing import Any

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Problem

# The protocol counts an equality as met if |h| is at most this.
SLACK = 1e-4
# It counts a feasible point as a success if f is at most this far above the best-known value.
SUCCESS = 1e-4


@cache
def problem(name: str) -> Problem:
    """A problem of the suite, such as "g07", as a `Problem` of ours."""
    theirs = _pymoo_problem(name)
    inequalities = theirs.n_ieq_constr
    equalities = theirs.n_eq_constr
    if name == "g11":  # Its one constraint is an equality, but pymoo declares an inequality.
        inequalities = 0
        equalities = 1
    lower = theirs.xl.astype(float)
    upper = theirs.xu.astype(float)
    return Problem(name, lower, upper, inequalities, equalities, partial(_evaluate, name), SLACK)


@cache
def _pymoo_problem(name: str) -> Any:
    from pymoo.problems import get_problem
    from pymoo.problems.single import g

    # pymoo's formulas call `anp`, a proxy for NumPy or autograd. The proxy runs an import at each
    # use, which is slow, so we replace it with NumPy.
    g.anp = np
    number = int(name.removeprefix("g"))
    return get_problem(f"g{number}")


def _evaluate(name: str, x: Floats, values: Floats) -> None:
    """Fill the rows of `values` with f, each g and each h. A column of `x` is one point."""
    if name == "g02":
        _evaluate_g02(x, values)
    elif name == "g12":
        _evaluate_g12(x, values)
    else:
        _evaluate_with_pymoo(name, x, values)
    if name == "g17":
        _correct_g17(x, values)


def _evaluate_with_pymoo(name: str, x: Floats, values: Floats) -> None:
    out: dict[str, Any] = {}
    with np.errstate(all="ignore"):
        # The checks in pymoo's public `evaluate` would cost more than the formulas.
        _pymoo_problem(name)._evaluate(x.T, out)
    parts = [out[key] for key in ("F", "G", "H") if key in out]
    # Each row of `values` is one function. pymoo gives either a list of such rows, or an array with
    # a column for each function, which must be transposed.
    blocks = [part if isinstance(part, list) else part.T for part in parts]
    values[:] = np.vstack(blocks)


def _evaluate_g02(x: Floats, values: Floats) -> None:
    """Evaluate pymoo's formula for g02, but square twice, because a fourth power is far slower."""
    n = len(x)
    i = np.arange(1, n + 1)[:, np.newaxis]
    cos_squared = np.cos(x) ** 2
    numerator = (cos_squared**2).sum(axis=0) - 2 * cos_squared.prod(axis=0)
    denominator = np.sqrt((i * x**2).sum(axis=0))
    denominator[denominator == 0] = 1e-64  # pymoo avoids a division by zero in this way.
    values[0] = -abs(numerator) / denominator
    values[1] = 0.75 - x.prod(axis=0)
    values[2] = x.sum(axis=0) - 7.5 * n


def _evaluate_g12(x: Floats, values: Floats) -> None:
    """Evaluate g12, where a point must lie in one of 729 spheres of radius 0.25.

    pymoo tests every sphere. Their centres are the points with whole coordinates from 1 to 9, so
    rounding finds the nearest one.
    """
    nearest_centre = x.round().clip(1, 9)
    values[0] = -1 + 0.01 * ((x - 5) ** 2).sum(axis=0)
    values[1] = ((x - nearest_centre) ** 2).sum(axis=0) - 0.0625


def _correct_g17(x: Floats, values: Floats) -> None:
    """Turn pymoo's f for g17 into that of the official code.

    pymoo has f = p₁x₁ + p₂x₂, where each price pᵢ is a step function of xᵢ. The official code has
    f = p₁(x₁ + h₁) + p₂(x₂ + h₂), where h₁ and h₂ are the first two equality constraints.
    """
    first_price = np.where(x[0] >= 300, 31, 30)
    second_price = np.select([x[1] >= 200, x[1] >= 100], [30, 29], default=28)
    # Row 0 of `values` is f. The equalities come next, because g17 has no inequalities.
    h1 = values[1]
    h2 = values[2]
    values[0] += first_price * h1 + second_price * h2
