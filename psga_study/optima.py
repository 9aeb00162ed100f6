"""The exact optima, from the Karush–Kuhn–Tucker conditions in 90-digit arithmetic."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from types import FunctionType
from typing import Any

import mpmath
import pandas as pd

from psga import problems
from psga.problems import Benchmark

mp = mpmath.mp.clone()
mp.dps = 90
DIGITS = 30
STEP = mp.mpf(10) ** -30  # central differences are then good to 60 digits
RESIDUAL, STEPS = 1e-45, 100  # for Newton's method
NEAR = 0.01  # an inequality this close to the starting point is taken to be active


@dataclass(frozen=True)
class Optimum:
    f: Any
    x: list[Any]
    multipliers: dict[str, Any]  # of the active constraints, by name: "g1", "h2"


def exact_formulas(problem: Benchmark) -> Callable[[Sequence[Any]], Any]:
    """The problem's own function, with mpmath's sin and exp and its constants read as decimals."""
    code = problem.formulas.__code__
    constants = tuple(mp.mpf(repr(c)) if isinstance(c, float) else c for c in code.co_consts)
    return FunctionType(code.replace(co_consts=constants), {"sin": mp.sin, "exp": mp.exp})


def exact_values(problem: Benchmark, x: Sequence[Any]) -> tuple[Any, Any]:
    """f and the violation at a point given in decimals, with no rounding to speak of."""
    f, g, h = exact_formulas(problem)([mp.mpf(str(value)) for value in x])
    return f, mp.fsum(max(value, 0) for value in g) + mp.fsum(abs(value) for value in h)


def solve_kkt(problem: Benchmark, slack: float = 0.0, near: float = NEAR) -> Optimum:
    """The KKT point next to the paper's, with |h| ≤ slack. It is checked, or an error is raised."""
    formulas, n = exact_formulas(problem), problem.n
    lower, upper = ([mp.mpf(repr(v)) for v in b.tolist()] for b in (problem.lower, problem.upper))

    def values(x: Sequence[Any]) -> dict[str, Any]:
        f, g, h = formulas(x)
        below = [low - v for v, low in zip(x, lower, strict=True)]
        above = [v - high for v, high in zip(x, upper, strict=True)]
        rows = {"g": g, "h": h, "lower": below, "upper": above}
        return {"f": f} | {f"{k}{j + 1}": v for k, row in rows.items() for j, v in enumerate(row)}

    def gradients(x: list[Any]) -> dict[str, list[Any]]:
        ends = [[values([*x[:i], x[i] + d, *x[i + 1 :]]) for d in (STEP, -STEP)] for i in range(n)]
        return {name: [(a[name] - b[name]) / (2 * STEP) for a, b in ends] for name in ends[0][0]}

    def conditions(*unknowns: Any) -> list[Any]:
        x, multipliers = list(unknowns[:n]), unknowns[n:]
        at, slope = values(x), gradients(x)
        pull = [mp.fdot(multipliers, [slope[name][i] for name in level]) for i in range(n)]
        stationary = [slope["f"][i] + pull[i] for i in range(n)]
        return stationary + [at[name] - level[name] for name in level]

    x = [mp.mpf(repr(value)) for value in problem.paper_x]
    at, slope = values(x), gradients(x)
    active = [k for k in at if k[0] == "h" or (k != "f" and at[k] > -near * mp.norm(slope[k]))]
    if len(active) > n:
        raise ArithmeticError(f"{problem.name}: {active} are active, which is more than n = {n}")
    normals = [slope[k] for k in active]
    guess = mp.lu_solve(mp.matrix(normals).T, -mp.matrix(slope["f"])) if active else []
    # With slack, each equality settles on the side where its multiplier says f is smaller.
    side = {k: mp.sign(m) if k[0] == "h" else 0 for k, m in zip(active, guess, strict=True)}
    level = {k: side[k] * mp.mpf(repr(slack)) for k in active}

    # Newton's method. The start is so close that its Jacobian serves for every step.
    solution = mp.matrix([*x, *guess])
    try:
        inverse = mp.jacobian(conditions, solution) ** -1
    except ZeroDivisionError:
        raise ArithmeticError(f"{problem.name}: f and {active} do not fix one point") from None
    for step in count():
        residual = mp.matrix(conditions(*solution))
        if mp.norm(residual) < RESIDUAL:
            break
        solution -= inverse * residual
        # Far outside the box, mpmath would spend minutes on the sine of one huge number.
        lost = any(abs(solution[i] - x[i]) > upper[i] - lower[i] for i in range(n))
        if lost or step == STEPS:
            raise ArithmeticError(f"{problem.name}: no KKT point was found near paper_x")
    solution = list(solution)
    x, multipliers = solution[:n], dict(zip(active, solution[n:], strict=True))
    at = values(x)
    if wrong := [k for k, m in multipliers.items() if m * (side[k] or 1) <= 0]:
        raise ArithmeticError(f"{problem.name}: the multipliers of {wrong} have the wrong sign")
    if broken := [k for k in at if k != "f" and k not in active and at[k] >= 0]:
        raise ArithmeticError(f"{problem.name}: the KKT point breaks {broken}")
    return Optimum(at["f"], x, multipliers)


def optima(slack: float) -> pd.DataFrame:
    """Each problem's optimum, the optimum with slack on its equalities, and the certificate."""
    rows = []
    for problem in problems.ALL.values():
        exact = solve_kkt(problem)
        relaxed = solve_kkt(problem, slack) if problem.equalities else exact
        rows.append(
            {
                "problem": problem.name,
                "cec_name": problem.cec_name,
                "optimum": _digits(exact.f),
                "relaxed_optimum": _digits(relaxed.f),
                "multipliers": " ".join(
                    f"{k}={mp.nstr(m, 4)}" for k, m in exact.multipliers.items()
                ),
                "x": " ".join(map(_digits, exact.x)),
            }
        )
    return pd.DataFrame(rows)


def _digits(value: Any) -> str:
    return str(mp.nstr(value, DIGITS, strip_zeros=False))
