"""One of the paper's problems as a user would write it: two vectorised NumPy functions."""

import ast
import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize

from psga.core.jit import Floats
from psga.problems import Benchmark

# Every optimiser may miss an equality by this much. pygmo's and pymoo's problems assume this value.
SLACK = 1e-4


class NumpyProblem:
    """`objective`, `bounds` and `constraint` are arguments for SciPy's interface."""

    def __init__(self, problem: Benchmark) -> None:
        self.objective = _extract(problem, wanted=("f",), returned="f")
        # g and h are tuples, so `g + h` joins them.
        self._g_and_h = _extract(problem, wanted=("g", "h"), returned="array(g + h)")
        self.evaluations = 0
        self.bounds = optimize.Bounds(problem.lower, problem.upper)
        lb = [-np.inf] * problem.inequalities + [-SLACK] * problem.equalities
        ub = [0.0] * problem.inequalities + [SLACK] * problem.equalities
        self.constraint = optimize.NonlinearConstraint(
            self.constraint_values, np.array(lb), np.array(ub)
        )

    def constraint_values(self, x: Floats) -> Floats:
        """Return g and h, and count the points.

        Counting in `objective` would miss points, because SciPy skips it at an infeasible point.
        """
        self.evaluations += 1 if x.ndim == 1 else x.shape[1]
        return self._g_and_h(x)


@cache
def _extract(problem: Benchmark, wanted: tuple[str, ...], returned: str) -> Callable[[Any], Any]:
    """Build a NumPy function that computes only some of f, g and h: those named in `wanted`.

    SciPy calls the objective and the constraints separately. `problem.formulas` computes f, g and h
    together, so using it for both calls would do all the work twice.

    The body of `problem.formulas` unpacks x, assigns f, g and h, and returns them. We copy the
    lines that we need into a new function, which returns the expression `returned`.
    """
    module: Any = ast.parse(inspect.getsource(problem.formulas))
    definition = module.body[0]
    unpacking, *assignments, _ = definition.body
    lines = [ast.unparse(unpacking)]
    for assignment in assignments:
        assigned_name = assignment.targets[0].id
        if assigned_name in wanted:
            lines.append(ast.unparse(assignment))
    lines.append(f"return {returned}")

    source = "def extracted(x):\n" + "".join(f"    {line}\n" for line in lines)
    # g and h default to empty tuples, for a problem that has no inequalities or no equalities.
    scope: dict[str, Any] = {"sin": np.sin, "exp": np.exp, "array": np.array, "g": (), "h": ()}
    exec(source, scope)
    return scope["extracted"]
