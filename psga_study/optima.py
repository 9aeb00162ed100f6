"""The exact optima, from the Karush–Kuhn–Tucker (KKT) conditions in 90-digit arithmetic.

A constraint is active if it is at its limit. At a KKT point, the gradient of f and the gradients
of the active constraints, each times a multiplier, add up to zero. We start from the point that
the paper quotes as the known optimum (`paper_x`), and see which constraints are active there. We
then solve the KKT equations by Newton's method, and check the solution.

A problem has inequalities g ≤ 0 and equalities h = 0.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import FunctionType
from typing import Any

import mpmath
import pandas as pd

from psga import problems
from psga.problems import Benchmark

mp = mpmath.mp.clone()
mp.dps = 90

DIGITS = 30  # The results are written with this many digits.
STEP = mp.mpf(10) ** -30  # With this step, central differences are good to 60 digits.
RESIDUAL = 1e-45  # Newton's method stops at this residual, far below the digits written.
STEPS = 100  # If Newton's method needs more steps than this, it has failed.
NEAR = 0.01  # An inequality whose limit is this close to the paper's point is taken to be active.


@dataclass(frozen=True)
class Optimum:
    f: Any
    x: list[Any]
    multipliers: dict[str, Any]  # Each active constraint has one, under a name such as "g1".


def optima(slack: float) -> pd.DataFrame:
    """Return a row for each problem, with its optimal f and x and the multipliers.

    The column `relaxed_optimum` is the optimal f if each equality h = 0 is relaxed to |h| ≤ slack.
    """
    rows = []
    for problem in problems.ALL.values():
        exact = solve_kkt(problem)
        relaxed = solve_kkt(problem, slack) if problem.equalities else exact
        multipliers = [f"{name}={mp.nstr(value, 4)}" for name, value in exact.multipliers.items()]
        rows.append(
            {
                "problem": problem.name,
                "cec_name": problem.cec_name,
                "optimum": _digits(exact.f),
                "relaxed_optimum": _digits(relaxed.f),
                "multipliers": " ".join(multipliers),
                "x": " ".join(_digits(value) for value in exact.x),
            }
        )
    return pd.DataFrame(rows)


def exact_formulas(problem: Benchmark) -> Callable[[Sequence[Any]], Any]:
    """Return a copy of the problem's own function that computes in 90 digits.

    It uses mpmath's sin and exp, and takes each constant, such as 0.1, as the decimal written.
    """
    # The copy keeps the function's bytecode, and swaps its float constants and its global names.
    code = problem.formulas.__code__
    constants = [_exact(value) if isinstance(value, float) else value for value in code.co_consts]
    exact_code = code.replace(co_consts=tuple(constants))
    return FunctionType(exact_code, globals={"sin": mp.sin, "exp": mp.exp})


def exact_values(problem: Benchmark, x: Sequence[Any]) -> tuple[Any, Any]:
    """Return f and the violation in 90 digits, at a point that is given in decimals."""
    formulas = exact_formulas(problem)
    f, g, h = formulas([_exact(value) for value in x])
    violation = mp.fsum(max(value, 0) for value in g) + mp.fsum(abs(value) for value in h)
    return f, violation


def solve_kkt(problem: Benchmark, slack: float = 0.0, near: float = NEAR) -> Optimum:
    """Return the KKT point close to the paper's point, with each h = 0 relaxed to |h| ≤ slack.

    An inequality is taken to be active if its limit is within `near` of the paper's point. Raise an
    ArithmeticError if no KKT point is found, or if the point fails its checks.
    """
    functions = _Functions(problem)
    start = [_exact(value) for value in problem.paper_x]
    guesses = _guess_multipliers(functions, start, near)

    signs = {}  # Each active constraint's multiplier must have this sign.
    limits = {}  # Each active constraint must take this value.
    for name, guess in guesses.items():
        if _is_equality(name):
            # The optimum has h = +slack if the multiplier is positive, and otherwise h = −slack.
            signs[name] = mp.sign(guess)
            limits[name] = signs[name] * _exact(slack)
        else:
            signs[name] = 1
            limits[name] = 0

    x, multipliers = _newton(functions, start, guesses, limits)
    f, constraints = functions.values(x)

    wrong = [name for name in multipliers if multipliers[name] * signs[name] <= 0]
    if wrong:
        raise ArithmeticError(f"{problem.name}: the multipliers of {wrong} have the wrong sign")
    inactive = [name for name in constraints if name not in multipliers]
    broken = [name for name in inactive if constraints[name] >= 0]
    if broken:
        raise ArithmeticError(f"{problem.name}: the KKT point breaks {broken}")
    return Optimum(f, x, multipliers)


class _Functions:
    """A problem's objective and constraints in 90 digits. Its bounds count as inequalities."""

    def __init__(self, problem: Benchmark) -> None:
        self.name = problem.name
        self.formulas = exact_formulas(problem)
        self.lower = [_exact(value) for value in problem.lower.tolist()]
        self.upper = [_exact(value) for value in problem.upper.tolist()]

    def values(self, x: list[Any]) -> tuple[Any, dict[str, Any]]:
        """Return f, and each constraint's value by a name such as "g1", "h2" or "lower3"."""
        f, g, h = self.formulas(x)
        below = [bound - value for value, bound in zip(x, self.lower, strict=True)]
        above = [value - bound for value, bound in zip(x, self.upper, strict=True)]
        constraints = {}
        for kind, values in {"g": g, "h": h, "lower": below, "upper": above}.items():
            for number, value in enumerate(values, start=1):
                constraints[f"{kind}{number}"] = value
        return f, constraints

    def gradients(self, x: list[Any]) -> tuple[list[Any], dict[str, list[Any]]]:
        """Return the gradient of f and that of each constraint, by central differences."""
        of_f = []
        of_constraints: dict[str, list[Any]] = {}
        for variable in range(len(x)):
            f_ahead, ahead = self.values(_shifted(x, variable, STEP))
            f_behind, behind = self.values(_shifted(x, variable, -STEP))
            of_f.append((f_ahead - f_behind) / (2 * STEP))
            for name in ahead:
                slope = (ahead[name] - behind[name]) / (2 * STEP)
                of_constraints.setdefault(name, []).append(slope)
        return of_f, of_constraints


def _guess_multipliers(functions: _Functions, x: list[Any], near: float) -> dict[str, Any]:
    """Return a multiplier for each constraint that is active at x, by least squares."""
    _, constraints = functions.values(x)
    f_gradient, gradients = functions.gradients(x)
    active = []
    for name, value in constraints.items():
        # To first order, the distance to the limit of an inequality g ≤ 0 is −g / |gradient of g|.
        is_near = -value < near * mp.norm(gradients[name])
        if _is_equality(name) or is_near:
            active.append(name)
    if len(active) > len(x):
        raise ArithmeticError(
            f"{functions.name}: {active} are active, which is more than n = {len(x)}"
        )
    if not active:
        return {}
    # The KKT condition is normals @ multipliers = −f_gradient, with a column for each constraint.
    # If there are more equations than multipliers, `lu_solve` gives the least-squares solution.
    normals = mp.matrix([gradients[name] for name in active]).T
    multipliers = mp.lu_solve(normals, -mp.matrix(f_gradient))
    return dict(zip(active, multipliers, strict=True))


def _newton(
    functions: _Functions, start: list[Any], guesses: dict[str, Any], limits: dict[str, Any]
) -> tuple[list[Any], dict[str, Any]]:
    """Solve the KKT equations, and return the point and the multipliers.

    For each active constraint, `guesses` has a first multiplier, and `limits` has the value that
    the constraint must take.
    """
    n = len(start)
    active = list(guesses)

    def residuals(*unknowns: Any) -> list[Any]:
        """Return each equation's residual. `unknowns` is x followed by the multipliers."""
        x = list(unknowns[:n])
        multipliers = unknowns[n:]
        _, constraints = functions.values(x)
        f_gradient, gradients = functions.gradients(x)
        imbalance = []  # This is the gradient of f + Σ multiplier × constraint, which must be zero.
        for variable in range(n):
            slopes = [gradients[name][variable] for name in active]
            imbalance.append(f_gradient[variable] + mp.fdot(multipliers, slopes))
        return imbalance + [constraints[name] - limits[name] for name in active]

    unknowns = mp.matrix([*start, *guesses.values()])
    # The start is so close to the solution that the Jacobian at the start serves for every step.
    try:
        inverse_jacobian = mp.jacobian(residuals, unknowns) ** -1
    except ZeroDivisionError:
        raise ArithmeticError(f"{functions.name}: f and {active} do not fix one point") from None

    widths = [high - low for low, high in zip(functions.lower, functions.upper, strict=True)]
    for _ in range(STEPS + 1):
        residual = mp.matrix(residuals(*unknowns))
        if mp.norm(residual) < RESIDUAL:
            solution = list(unknowns)
            return solution[:n], dict(zip(active, solution[n:], strict=True))
        unknowns -= inverse_jacobian * residual
        # Give up if x diverges, because mpmath can spend minutes on the sine of one huge number.
        has_diverged = any(abs(unknowns[i] - start[i]) > widths[i] for i in range(n))
        if has_diverged:
            break
    raise ArithmeticError(f"{functions.name}: no KKT point was found near paper_x")


def _is_equality(name: str) -> bool:
    return name.startswith("h")


def _shifted(x: list[Any], variable: int, step: Any) -> list[Any]:
    shifted = list(x)
    shifted[variable] += step
    return shifted


def _exact(value: Any) -> Any:
    """Return the decimal that a number is written as, and not the nearest binary fraction."""
    return mp.mpf(str(value))


def _digits(value: Any) -> str:
    return str(mp.nstr(value, DIGITS, strip_zeros=False))
