"""The 24 problems of CEC 2006, taken from pymoo, with g11 and g17 as the official code has them."""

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
    if name == "g11":  # pymoo takes its one constraint for an inequality.
        inequalities = 0
        equalities = 1
    lower = theirs.xl.astype(float)
    upper = theirs.xu.astype(float)
    return Problem(name, lower, upper, inequalities, equalities, partial(_evaluate, name), SLACK)


@cache
def _pymoo_problem(name: str) -> Any:
    from pymoo.problems import get_problem
    from pymoo.problems.single import g

    # `anp` chooses between NumPy and autograd with an import at each use, which is slow.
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
    # pymoo gives either a list of rows, or an array with one row for each point.
    parts = [out[key] for key in ("F", "G", "H") if key in out]
    values[:] = np.vstack([part if isinstance(part, list) else part.T for part in parts])


def _evaluate_g02(x: Floats, values: Floats) -> None:
    """pymoo's formula with squares of squares, as its fourth powers would take most of our time."""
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
    """A point must lie in one of 729 spheres. pymoo tries them all, and we take the nearest."""
    nearest_centre = x.round().clip(1, 9)
    values[0] = -1 + 0.01 * ((x - 5) ** 2).sum(axis=0)
    values[1] = ((x - nearest_centre) ** 2).sum(axis=0) - 0.0625


def _correct_g17(x: Floats, values: Floats) -> None:
    """pymoo puts a price on x₁ and x₂. The official code puts it on x₁ + h₁ and x₂ + h₂."""
    first_price = np.where(x[0] >= 300, 31, 30)
    second_price = np.select([x[1] >= 200, x[1] >= 100], [30, 29], default=28)
    h1 = values[1]
    h2 = values[2]
    values[0] += first_price * h1 + second_price * h2
