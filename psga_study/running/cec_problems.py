"""The 24 problems of CEC 2006, taken from pymoo, with g11 and g17 as the official code has them."""

from functools import cache, partial
from typing import Any

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Problem

SLACK = SUCCESS = 1e-4  # the protocol's tolerances, on |h| and on f


@cache
def problem(name: str) -> Problem:
    """pymoo's definition behind our interface."""
    theirs = _theirs(name)
    g_count, h_count = (0, 1) if name == "g11" else (theirs.n_ieq_constr, theirs.n_eq_constr)
    lower, upper = theirs.xl.astype(float), theirs.xu.astype(float)
    return Problem(name, lower, upper, g_count, h_count, partial(_evaluate, name), SLACK)


@cache
def _theirs(name: str) -> Any:
    from pymoo.problems import get_problem
    from pymoo.problems.single import g

    g.anp = np  # what its switch between NumPy and autograd yields, without an import at each use
    return get_problem(f"g{int(name[1:])}")


def _evaluate(name: str, x: Floats, values: Floats) -> None:
    if name == "g12":  # pymoo tries all 729 spheres, and the nearest is found by rounding
        values[0] = -1 + 0.01 * ((x - 5) ** 2).sum(axis=0)
        values[1] = ((x - x.round().clip(1, 9)) ** 2).sum(axis=0) - 0.0625
        return
    if name == "g02":  # pymoo's fourth powers take most of the time of all the suite's runs
        squares, i = np.cos(x) ** 2, np.arange(1, len(x) + 1)[:, None]
        top, bottom = (squares**2).sum(axis=0) - 2 * squares.prod(axis=0), (i * x**2).sum(axis=0)
        values[0] = -abs(top) / (np.sqrt(bottom) + (bottom == 0) * 1e-64)
        values[1:] = 0.75 - x.prod(axis=0), x.sum(axis=0) - 7.5 * len(x)
        return
    out: dict[str, Any] = {}
    with np.errstate(all="ignore"):
        _theirs(name)._evaluate(x.T, out)  # `evaluate` would cost more than the formulas
    parts = [out[key] for key in "FGH" if key in out]
    values[:] = np.vstack([part if isinstance(part, list) else part.T for part in parts])
    if name == "g17":  # the official code prices the flows that h₁ and h₂ equate with x₁ and x₂
        first, second = 30 + (x[0] >= 300), 28 + (x[1] >= 100) + (x[1] >= 200)
        values[0] += first * values[1] + second * values[2]
